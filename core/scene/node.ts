import { passError } from "../base/application_errors.ts";
import { type BoundingSphere, EMPTY_SPHERE, sphereOfSpheres } from "../base/bounds.ts";
import {
  BOOLEAN,
  type Check,
  fields,
  instanceOf,
  NUMBER,
  optional,
  satisfying,
  VEC3,
} from "../base/checks.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { accept, assignOptions } from "../base/properties.ts";
import { type EditKind, type Options, SceneObject } from "../base/scene_object.ts";
import { StateSet } from "../state/state_set.ts";
import { isAnimated, stateObjectsOf } from "../state/state_callbacks.ts";
import { CALLBACK } from "../state/state_object.ts";
import { ClusterCullingCallback } from "./cluster_culling.ts";
import type { Group } from "./group.ts";
import {
  addListener,
  boundBy,
  type ComputeBoundCallback,
  type EventCallback,
  type NodeCallbacks,
} from "./node_callbacks.ts";
import type { NodeVisitor } from "./node_visitor.ts";

/** Runs once a frame on the master, before the node's children are updated. */
export type UpdateCallback =
  | ((node: Node, stamp: FrameStamp) => void)
  | { update(node: Node, stamp: FrameStamp): void };

/** Hears what a node's update callback threw. */
export type UpdateErrorHandler = (error: unknown, node: Node) => void;

/** The node mask and cull mask that let everything through. */
export const ALL_BITS = 0xffffffff;

const STATE_SET = optional(instanceOf(StateSet));
const BOUND = fields<BoundingSphere>({ center: VEC3, radius: NUMBER });
const UPDATE_CALLBACK = optional(satisfying<UpdateCallback>(
  "a function, or an object with update()",
  (value) => typeof value === "function" || typeof (value as Node).update === "function",
));
const MASK: Check<number> = (value) => NUMBER(typeof value === "boolean" ? +value : value);

const CULL_CALLBACK = optional(instanceOf(ClusterCullingCallback));
const NO_PARENTS: Group[] = [];

/** A member of the scene graph. It may have several parents, and is then drawn under each. */
export class Node extends SceneObject {
  #parents = NO_PARENTS;
  #stateSet: StateSet | undefined = undefined;
  // Signed: V8 would keep a number past 2³¹ in an object of its own.
  #nodeMask = ALL_BITS | 0;
  #cullingActive = true;
  #updateCallback: UpdateCallback | undefined = undefined;
  #callbacks: NodeCallbacks | undefined = undefined;
  #initialBound = EMPTY_SPHERE;
  #bound: BoundingSphere | undefined = undefined;

  constructor(options?: Options<Node>) {
    super();
    assignOptions(this, options);
  }

  /** The groups that hold this node, once for each time they hold it. */
  get parents(): readonly Group[] {
    return this.#parents;
  }

  /** State for this node and everything below it. */
  get stateSet(): StateSet | undefined {
    return this.#stateSet;
  }
  set stateSet(value: StateSet | undefined) {
    if (value === this.#stateSet) return;
    const wasAnimated = isAnimated(this.#stateSet);
    this.#stateSet = accept(this, "stateSet", STATE_SET, value, this.#stateSet);
    if (wasAnimated || isAnimated(this.#stateSet)) {
      for (const parent of this.#parents) parent.forgetUpdateList();
    }
    this.dirty("structure");
  }

  /** The node's StateSet, made if it has none. */
  getOrCreateStateSet(): StateSet {
    return this.stateSet ??= new StateSet();
  }

  /** A camera or visitor passes over the node unless its mask shares a bit with this one. */
  get nodeMask(): number {
    return this.#nodeMask >>> 0;
  }
  set nodeMask(value: number) {
    value = accept(this, "nodeMask", MASK, value, this.#nodeMask);
    if ((value | 0) === this.#nodeMask) return;
    this.#nodeMask = value | 0;
    this.dirty("selection");
  }

  /** False draws everything below whatever its bounds, as a shader that moves vertices needs. */
  get cullingActive(): boolean {
    return this.#cullingActive;
  }
  set cullingActive(value: boolean) {
    value = accept(this, "cullingActive", BOOLEAN, value, this.#cullingActive);
    if (value === this.#cullingActive) return;
    this.#cullingActive = value;
    this.dirty("structure");
  }

  /** Runs once a frame while the node is in a viewer's scene. */
  get updateCallback(): UpdateCallback | undefined {
    return this.#updateCallback;
  }
  set updateCallback(value: UpdateCallback | undefined) {
    this.#updateCallback = accept(this, "updateCallback", UPDATE_CALLBACK, value, undefined);
    for (const parent of this.#parents) parent.forgetUpdateList();
  }

  /** Hears the input of each view that shows the node. */
  get eventCallback(): EventCallback | undefined {
    return this.#callbacks?.event;
  }
  set eventCallback(value: EventCallback | undefined) {
    if (value === this.eventCallback) return;
    (this.#callbacks ??= {}).event = accept(this, "eventCallback", CALLBACK, value, undefined);
    addListener(this);
  }

  /** Hides the node while it faces away. No other kind is possible: slaves run no application code. */
  get cullCallback(): ClusterCullingCallback | undefined {
    return this.#callbacks?.cull;
  }
  set cullCallback(value: ClusterCullingCallback | undefined) {
    if (value === this.cullCallback) return;
    (this.#callbacks ??= {}).cull = accept(this, "cullCallback", CULL_CALLBACK, value, undefined);
    this.dirty("structure");
  }

  /** Gives `bound`, and widens what culling goes by. `dirtyBound` has it asked again. */
  get computeBoundCallback(): ComputeBoundCallback | undefined {
    return this.#callbacks?.computeBound;
  }
  set computeBoundCallback(value: ComputeBoundCallback | undefined) {
    if (value === this.computeBoundCallback) return;
    (this.#callbacks ??= {}).computeBound = accept(
      this,
      "computeBoundCallback",
      CALLBACK,
      value,
      undefined,
    );
    this.dirty("bound");
  }

  /** @internal What the application says of the node's extent, by `initialBound` or a callback. */
  get givenBound(): BoundingSphere {
    return this.#callbacks?.computeBound ? this.bound : this.initialBound;
  }

  /** Whether the update traversal has anything to do here or below. */
  get needsUpdate(): boolean {
    return this.#updateCallback !== undefined || isAnimated(this.#stateSet);
  }

  /**
   * The update traversal: runs the callbacks here and below, and visits nothing else. With `onError`
   * it goes on after a callback that throws.
   */
  update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    if (isAnimated(this.#stateSet)) this.#updateState(stamp, onError);
    const callback = this.#updateCallback;
    try {
      const result: unknown = typeof callback === "function"
        ? callback(this, stamp)
        : callback?.update(this, stamp);
      if (result !== undefined && onError) reportRejection(result, this, onError);
    } catch (error) {
      if (!onError) throw error;
      onError(error, this);
    }
  }

  #updateState(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    for (const state of stateObjectsOf(this.#stateSet!)) {
      try {
        const result = state.runCallback(stamp);
        if (result !== undefined && onError) reportRejection(result, this, onError);
      } catch (error) {
        if (!onError) throw error;
        onError(error, this);
      }
    }
  }

  /**
   * A sphere that `bound` always includes. Culling goes by it too: give it to a geometry whose vertex
   * shader draws beyond its vertices, or to a group of such geometries.
   */
  get initialBound(): BoundingSphere {
    return this.#initialBound;
  }
  set initialBound(value: BoundingSphere) {
    if (value === EMPTY_SPHERE && value === this.#initialBound) return;
    this.#initialBound = value === EMPTY_SPHERE
      ? value
      : accept(this, "initialBound", BOUND, value, this.#initialBound);
    this.dirty("bound");
  }

  /** A sphere around the node, in its parent's coordinates. */
  get bound(): BoundingSphere {
    try {
      return this.#bound ??= this.#initialBound.radius < 0
        ? this.#ownBound()
        : sphereOfSpheres([this.#initialBound, this.#ownBound()]);
    } catch (error) {
      passError(error, this);
      return this.#bound = EMPTY_SPHERE;
    }
  }

  #ownBound(): BoundingSphere {
    const computed = this.computeBound();
    return this.#callbacks?.computeBound ? boundBy(this.#callbacks, this, computed) : computed;
  }

  /** Works out `bound` afresh. */
  protected computeBound(): BoundingSphere {
    return EMPTY_SPHERE;
  }

  /** Makes this node and those above it compute their bounds again when next asked. */
  dirtyBound(): void {
    if (!this.#bound) return;
    this.#bound = undefined;
    if (this.#callbacks?.computeBound) super.dirty("bound");
    for (const parent of this.#parents) parent.dirtyBound();
  }

  override dirty(kind: EditKind = "content"): void {
    this.dirtyBound();
    super.dirty(kind);
  }

  /** Sends a visitor through this node. */
  accept(visitor: NodeVisitor): void {
    visitor.visit(this);
  }

  /** Keeps `parents` true; only a Group calls this. */
  linkParent(parent: Group): void {
    if (this.#parents === NO_PARENTS) this.#parents = [parent];
    else this.#parents.push(parent);
  }

  /** Undoes one `linkParent`. */
  unlinkParent(parent: Group): void {
    const index = this.#parents.lastIndexOf(parent);
    if (index >= 0) this.#parents.splice(index, 1);
  }
}

/** Apart from `update`, where the closure would cost an allocation in every call. */
function reportRejection(result: unknown, node: Node, onError: UpdateErrorHandler): void {
  if (result instanceof Promise) result.catch((error) => onError(error, node));
}
