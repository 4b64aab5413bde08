import { passError } from "../../base/application_errors.ts";
import { identity } from "../../base/math.ts";
import { type EditKind, Watcher } from "../../base/scene_object.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import { ALL_BITS, type Node } from "../../scene/node.ts";
import { Transform } from "../../scene/transform.ts";
import { EYE_ROOT, MAIN_STAGE, NEVER_CULL, NONE, WORLD_ROOT } from "../records.ts";
import "./built_in_kinds.ts";
import "./drawable_kind.ts";
import { boundItems, inheritBound } from "./explicit_bounds.ts";
import { extentOf, UNKNOWN_EXTENT } from "./extent.ts";
import {
  addItems,
  invalidateMeshes,
  type Item,
  lacksItems,
  removeItems,
  writeItem,
} from "./items.ts";
import { kindOf, type NodeKind } from "./node_kind.ts";
import { NodePlace } from "./node_place.ts";
import type { Recording, Scope } from "./recording.ts";
import { addStage } from "./stage_kind.ts";
import type { StateBranch, StateUser } from "./state_recorder.ts";
import { addClusterCondition } from "./cluster_condition.ts";
import { addTransform, writeMatrix } from "./transforms.ts";

const EDIT_BITS = {
  matrix: 1,
  selection: 2,
  content: 4,
  children: 8,
  structure: 16,
  bound: 32,
} as const;
/** An extent is found again after this many uses, and then at twice the age for as long as it holds. */
const EXTENT_AGES = { least: 32, most: 1024 } as const;
const NOTHING: readonly never[] = [];
const matrix = identity();

/**
 * A node at one place in the graph. It follows the node's edits, and knows of groups, transforms and
 * geometry; every other class speaks through its NodeKind. Scenes have millions of these, so each
 * field counts.
 */
export class Instance extends Watcher implements StateUser {
  // These four are what its children inherit.
  transform: number = WORLD_ROOT;
  condition: number = NONE;
  state: StateBranch;
  scope: Scope;

  item: Item | undefined = undefined;
  /** Its items' place in traversal order; `NONE` once it is destroyed. */
  order = 0;
  userIndex: number = NONE;
  /** An only child, which most are, has no array. */
  #below: Instance | readonly Instance[] = NOTHING;
  #place: NodePlace | undefined = undefined;
  #extent = UNKNOWN_EXTENT;
  #extentAge = 0;
  #edits = 0;

  /** Records `node` and all below it. The root's own matrices and masks do not count. */
  constructor(readonly node: Node, readonly parent: Instance | Recording, index = 0) {
    super();
    let kind: NodeKind | undefined;
    if (parent instanceof Instance) {
      this.state = parent.state;
      this.scope = parent.scope;
      this.transform = parent.transform;
      this.condition = parent.condition;
      if ((kind = kindOf(node))) this.#place = new NodePlace(this, kind);
      if (parent.#place?.kind) this.#enterFrom(parent.#place.kind, parent.node, index);
      this.#enter(parent);
    } else {
      this.state = parent.states.root;
      this.scope = { recording: parent, stage: MAIN_STAGE, space: "world", itemFlags: 0 };
    }
    if (node.stateSet) this.state = this.scope.recording.states.enter(this.state, node.stateSet);
    node.watch(this);
    try {
      if (node instanceof Geometry) {
        node.settleArrays();
        addItems(this, node);
        if (this.scope.groupBound || node.givenBound.radius >= 0) boundItems(this.#own);
      }
      kind?.draw?.(node, this.#own);
    } catch (error) {
      passError(error, node);
    }
    const nodes = this.#nodesBelow;
    if (nodes.length === 1) this.#below = new Instance(nodes[0], this);
    else if (nodes.length > 1) this.#below = nodes.map((each, i) => new Instance(each, this, i));
  }

  /** The instance of its parent; none for the root. */
  get above(): Instance | undefined {
    return this.parent instanceof Instance ? this.parent : undefined;
  }

  edited(kind: EditKind): void {
    const { edited, reshaped } = this.scope.recording;
    if (this.#edits === 0) edited.push(this);
    if (kind === "matrix") return void (this.#edits |= EDIT_BITS.matrix);
    if (this.#edits <= EDIT_BITS.matrix) reshaped.push(this);
    this.#edits |= EDIT_BITS[kind];
  }

  /**
   * Records the edits that add or remove rows, and returns whether there were any. Parents go first,
   * so that nothing is made only to be destroyed in the same commit.
   */
  static recordStructure({ reshaped }: Recording): boolean {
    const parents = new Set<Instance>();
    for (const instance of reshaped) {
      const edits = instance.#edits;
      if (!instance.#isAlive) continue;
      if (edits & EDIT_BITS.content) {
        if (instance.node instanceof Geometry) instance.node.settleArrays();
        invalidateMeshes(instance);
      }
      if (instance.above && instance.#hasOutgrownRows()) {
        instance.destroy();
        parents.add(instance.above);
      } else if (edits & EDIT_BITS.children) parents.add(instance);
    }
    const byDepth = [...parents].map((parent) => ({ parent, depth: parent.#depth }));
    for (const { parent } of byDepth.sort((a, b) => a.depth - b.depth)) {
      if (parent.#isAlive) parent.#matchChildren();
    }
    return parents.size > 0;
  }

  /** Records the edits that only change what rows hold. */
  recordValues(): void {
    const edits = this.#edits;
    this.#edits = 0;
    if (!this.#isAlive || !(this.parent instanceof Instance)) return;
    if (edits & EDIT_BITS.matrix) this.#writeMatrix(this.node as Transform);
    try {
      if (edits & EDIT_BITS.selection) this.#refreshConditions();
      if (edits & (EDIT_BITS.content | EDIT_BITS.bound)) this.#place?.refresh();
    } catch (error) {
      passError(error, this.node);
    }
    this.parent.scope.onEditBelow?.();
  }

  restate(): void {
    for (let { item } = this; item; item = item.next) writeItem(this, item);
  }

  /** Numbers the items of `TRAVERSAL_ORDER` bins from `next` on, and returns the next number. */
  renumber(next: number): number {
    if (this.item && this.state.shared?.record.sortMode === "TRAVERSAL_ORDER") {
      const isNew = this.order !== next;
      this.order = next++;
      if (isNew) this.restate();
    }
    for (const child of this.#children) next = child.renumber(next);
    return next;
  }

  /** Takes everything that it and those below it recorded out of the flat scene. */
  destroy(): void {
    if (!this.#isAlive) return;
    this.order = NONE;
    const { above, node, scope: { recording: { log, states } } } = this;
    for (const child of this.#children) child.destroy();
    node.unwatch(this);
    // The mesh may live on at a new place, whose instance has not heard of this edit.
    if (this.#edits & EDIT_BITS.content) invalidateMeshes(this);
    removeItems(this);
    const outer = above?.state ?? states.root;
    for (let branch = this.state; branch !== outer; branch = branch.parent!) states.leave(branch);
    if (node instanceof Transform && above) log.discard("transforms", this.transform);
    this.#place?.leave();
  }

  get #isAlive(): boolean {
    return this.order !== NONE;
  }

  get #children(): readonly Instance[] {
    return this.#below instanceof Instance ? [this.#below] : this.#below;
  }

  get #nodesBelow(): readonly Node[] {
    const { node } = this;
    return this.#place?.kind?.below?.(node) ?? (node instanceof Group ? node.children : NOTHING);
  }

  get #own(): NodePlace {
    return this.#place ??= new NodePlace(this, undefined);
  }

  get #depth(): number {
    return this.above ? this.above.#depth + 1 : 0;
  }

  /** Adds what the parent puts between itself and its child. */
  #enterFrom(kind: NodeKind, parent: Node, index: number): void {
    const record = kind.childCondition?.(parent, index, this.condition, this.transform);
    if (record) this.#own.childCondition = this.#own.addCondition(record);
    kind.enterChild?.(parent, index, this.#own);
  }

  #enter(parent: Instance): void {
    const { node } = this;
    const mask = node.nodeMask;
    if (mask !== ALL_BITS) {
      const record = { kind: "mask", parent: this.condition, mask } as const;
      this.#own.maskCondition = this.#own.addCondition(record);
      this.scope.enterMasked?.(this.#own);
    }
    if (!node.cullingActive) this.scope = { ...this.scope, itemFlags: NEVER_CULL };
    if (node.givenBound.radius >= 0 && this.#passesBoundDown) inheritBound(this.#own);
    let isAbsolute = false;
    if (node instanceof Transform) {
      if ((isAbsolute = node.referenceFrame === "ABSOLUTE_RF")) {
        this.transform = EYE_ROOT;
        this.#own.narrow({ space: "eye", groupBound: undefined });
      }
      this.transform = addTransform(this.scope.recording.log, this.transform);
      this.#writeMatrix(node);
    }
    try {
      if (node.cullCallback) addClusterCondition(this.#own, node.cullCallback);
      this.#place?.kind?.enter?.(node, this.#place);
    } catch (error) {
      passError(error, node);
    }
    if (isAbsolute && this.scope.stage === parent.scope.stage) addStage(this.#own);
  }

  get #passesBoundDown(): boolean {
    return this.node instanceof Group || this.#place?.kind?.below !== undefined;
  }

  #hasOutgrownRows(): boolean {
    const { node } = this;
    const edits = this.#edits, place = this.#place;
    if (edits & EDIT_BITS.structure || place?.isOutgrown) return true;
    if (edits & EDIT_BITS.children && place?.kind?.enterChild) return true;
    if (edits & EDIT_BITS.bound && !place?.isBounded) return true;
    if (edits & EDIT_BITS.selection && node.nodeMask !== ALL_BITS && !place?.maskCondition) {
      return true;
    }
    return (edits & EDIT_BITS.content) !== 0 && node instanceof Geometry && lacksItems(this, node);
  }

  /** Keeps the instances of the children that are still there, wherever they now stand. */
  #matchChildren(): void {
    const nodes = this.#nodesBelow;
    const old = this.#children;
    this.#extentAge = 0;
    const stays = (from: number, to: number): boolean =>
      old[from].#isAlive && old[from].node === nodes[to];
    const shared = Math.min(old.length, nodes.length);
    let head = 0, tail = 0;
    while (head < shared && stays(head, head)) head++;
    while (head + tail < shared && stays(old.length - 1 - tail, nodes.length - 1 - tail)) tail++;
    const spare = Map.groupBy(
      old.slice(head, old.length - tail).filter((child) => child.#isAlive),
      (child) => child.node,
    );
    const middle = nodes.slice(head, nodes.length - tail)
      .map((node, index) => spare.get(node)?.pop() ?? new Instance(node, this, head + index));
    for (const children of spare.values()) for (const child of children) child.destroy();
    this.#below = old.slice(0, head).concat(middle, old.slice(old.length - tail));
    this.#refreshConditions();
  }

  #refreshConditions(): void {
    const { node } = this, place = this.#place;
    if (!place) return;
    const { maskCondition: mask, kind } = place;
    if (mask) {
      const { parent } = mask.record;
      place.updateCondition(mask, { kind: "mask", parent, mask: node.nodeMask });
    }
    if (!kind?.childCondition) return;
    this.#children.forEach((child, index) => {
      const record = kind.childCondition!(node, index, this.condition, this.transform);
      place.updateCondition(child.#place!.childCondition!, record);
    });
  }

  #writeMatrix(node: Transform): void {
    try {
      this.#computeMatrix(node);
    } catch (error) {
      passError(error, node);
      matrix.set(identity());
    }
    writeMatrix(this.scope.recording.log, this.transform, matrix, this.#extent);
  }

  #computeMatrix(node: Transform): void {
    const kind = this.#place?.kind;
    if (kind?.matrix) kind.matrix(node, matrix);
    else {
      // The extent only chooses a precision, so one that is some frames old will do.
      const age = this.#extentAge++;
      if (age === 0 || age >= EXTENT_AGES.least && (age & age - 1) === 0) {
        const extent = extentOf(node);
        // Ids spread the work over frames.
        if (extent !== this.#extent) this.#extentAge = 1 + this.transform % (EXTENT_AGES.least / 2);
        else if (age === 2 * EXTENT_AGES.most) this.#extentAge -= EXTENT_AGES.most;
        this.#extent = extent;
      }
      node.computeMatrix(matrix);
    }
  }
}
