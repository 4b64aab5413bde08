import { type BoundingSphere, sphereOfSpheres } from "../base/bounds.ts";
import { expected } from "../base/checks.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { refuseMistake, warnOfMistake } from "../base/mistakes.ts";
import { assignOptions } from "../base/properties.ts";
import type { Options } from "../base/scene_object.ts";
import { StateObject } from "../state/state_object.ts";
import { Node, type UpdateErrorHandler } from "./node.ts";

/** A node with children. */
export class Group extends Node {
  #children: Node[] = [];
  #updateList: readonly Node[] | undefined = undefined;
  #stateCallbackEdits = 0;

  constructor(options?: Options<Group>) {
    super();
    assignOptions(this, options);
  }

  /** The children, in traversal order. Assign a list or use the methods; do not edit it in place. */
  get children(): readonly Node[] {
    return this.#children;
  }
  set children(nodes: readonly Node[]) {
    if (typeof nodes?.[Symbol.iterator] !== "function") {
      refuseMistake(this, "children", expected("a list of nodes", nodes).problem);
    }
    const children = [...nodes];
    for (const node of children) this.#refuseCycle(node);
    for (const child of this.#children) child.unlinkParent(this);
    this.#children = children;
    for (const child of this.#children) child.linkParent(this);
    this.#childrenEdited();
  }

  /** Appends a child and returns it. */
  addChild<T extends Node>(child: T): T {
    return this.insertChild(this.#children.length, child);
  }

  /** Puts a child before the one at `index` and returns it. */
  insertChild<T extends Node>(index: number, child: T): T {
    this.#refuseCycle(child);
    if (this.#children.length === 0) this.#children = [child];
    else if (index >= this.#children.length) this.#children.push(child);
    else this.#children.splice(index, 0, child);
    child.linkParent(this);
    this.#childrenEdited();
    return child;
  }

  /** Removes the first occurrence of `child`; false if there is none. */
  removeChild(child: Node): boolean {
    const index = this.#children.indexOf(child);
    if (index >= 0) this.removeChildren(index, 1);
    return index >= 0;
  }

  /** Removes `count` children from `index` on, by default all of them. */
  removeChildren(index = 0, count = Infinity): void {
    if (index > this.#children.length) this.checkChildIndex("removeChildren", index);
    for (const child of this.#children.splice(index, count)) child.unlinkParent(this);
    this.#childrenEdited();
  }

  /** Puts `replacement` in the place of `child`; false if that is not a child. */
  replaceChild(child: Node, replacement: Node): boolean {
    const index = this.#children.indexOf(child);
    if (index < 0) return false;
    this.#refuseCycle(replacement);
    child.unlinkParent(this);
    this.#children[index] = replacement;
    replacement.linkParent(this);
    this.#childrenEdited();
    return true;
  }

  /** Whether the child at `index` is switched on, whatever the viewpoint. */
  isChildActive(_index: number): boolean {
    return true;
  }

  override get needsUpdate(): boolean {
    return this.#childrenToUpdate().length > 0 || super.needsUpdate;
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    super.update(stamp, onError);
    for (const child of this.#childrenToUpdate()) {
      if (child.nodeMask !== 0) child.update(stamp, onError);
    }
  }

  /** Makes the update traversal look again for callbacks below this group. */
  forgetUpdateList(): void {
    if (!this.#updateList) return;
    this.#updateList = undefined;
    for (const parent of this.parents) parent.forgetUpdateList();
  }

  /** @internal Follows an edit that was made in `children` itself, which held `before`. */
  relinkChildren(before: readonly Node[]): void {
    for (const child of before) child.unlinkParent(this);
    const edited = this.#children.splice(0);
    try {
      for (const child of edited) {
        this.#refuseCycle(child);
        this.#children.push(child);
        child.linkParent(this);
      }
    } finally {
      this.#childrenEdited();
    }
  }

  /** @internal Warns unless a child has this index. */
  protected checkChildIndex(method: string, index: number): void {
    const { length } = this.#children;
    if (Number.isInteger(index) && index >= 0 && index < length) return;
    const what = `the index of one of its ${length} children`;
    warnOfMistake(this, method, expected(what, index).problem);
  }

  protected override computeBound(): BoundingSphere {
    if (this.#children.length === 1) return this.#children[0].bound;
    return sphereOfSpheres(this.#children.map((child) => child.bound));
  }

  #childrenToUpdate(): readonly Node[] {
    if (!this.#updateList || this.#stateCallbackEdits !== StateObject.callbackEdits) {
      this.#stateCallbackEdits = StateObject.callbackEdits;
      const list = this.#children.filter((child) => child.needsUpdate);
      this.#updateList = list.length > 0 ? list : NO_NODES;
    }
    return this.#updateList;
  }

  #childrenEdited(): void {
    this.forgetUpdateList();
    this.dirty("children");
  }

  #refuseCycle(child: Node): void {
    if (!(child instanceof Node)) {
      const hint = (child as unknown) instanceof Promise ? "; is an await missing?" : "";
      refuseMistake(this, "children", expected("a Node", child).problem + hint);
    }
    const mayHoldThis = child instanceof Group && child.#children.length > 0;
    if (child === this || (mayHoldThis && this.parents.length > 0 && isBelow(this, child))) {
      throw new RangeError(`Cannot add node "${child.name}" below itself: a scene has no cycles`);
    }
  }
}

const NO_NODES: readonly Node[] = [];

function isBelow(node: Node, ancestor: Node): boolean {
  const above = new Set<Node>(node.parents);
  for (const each of above) for (const parent of each.parents) above.add(parent);
  return above.has(ancestor);
}

/** A group of drawables. As in OSG 3.6, a Geometry may also hang directly under any Group. */
export class Geode extends Group {
  /** Appends a drawable and returns it. */
  addDrawable<T extends Node>(drawable: T): T {
    return this.addChild(drawable);
  }
}
