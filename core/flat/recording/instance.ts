import { identity, type Mat4 } from "../../base/math.ts";
import { type EditKind, type SceneObject, Watcher } from "../../base/scene_object.ts";
import { Camera, Projection } from "../../scene/camera.ts";
import { AutoTransform, Billboard } from "../../scene/facing.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Geode, Group } from "../../scene/group.ts";
import { LOD, PagedLOD, ProxyNode } from "../../scene/lod.ts";
import { ALL_BITS, type Node } from "../../scene/node.ts";
import type { Corners } from "../../scene/primitives.ts";
import { MatrixTransform, Transform } from "../../scene/transform.ts";
import { AFFINE } from "../matrix_codec.ts";
import {
  type ConditionRecord,
  EYE_ROOT,
  type FacingRecord,
  ITEM,
  ITEM_COLUMNS,
  MAIN_STAGE,
  NEVER_CULL,
  NONE,
  type Space,
  WORLD_ROOT,
} from "../records.ts";
import type { ChangeLog } from "./change_log.ts";
import { extentOf, UNKNOWN_EXTENT } from "./extent.ts";
import { type MeshRecorder, primitiveKinds, type RecordedMesh } from "./mesh_recorder.ts";
import {
  autoFacing,
  billboardFacing,
  childCondition,
  fixturesOf,
  isSameCondition,
  ownProjection,
  stageSettings,
} from "./node_records.ts";
import { Relay } from "./relay.ts";
import { copied } from "./state_record.ts";
import {
  NEW_BINS,
  type StateBranch,
  type StateRecorder,
  type StateUser,
} from "./state_recorder.ts";
import type { TextureRecorder } from "./texture_recorder.ts";

/** What all the instances of one scene write to. */
export interface Recording {
  readonly log: ChangeLog;
  readonly states: StateRecorder;
  readonly meshes: MeshRecorder;
  readonly textures: TextureRecorder;
  /** The instances of PagedLODs and ProxyNodes. */
  readonly paged: Set<Instance>;
  /** The instances with edits to record. */
  readonly edited: Instance[];
  /** Those of them with more than a matrix edited. */
  readonly reshaped: Instance[];
}

/** The part of what a node inherits that seldom changes down the graph. */
interface Scope {
  readonly recording: Recording;
  readonly stage: number;
  readonly space: Space;
  /** The instance whose projection is in force. */
  readonly projector?: Instance;
  readonly itemFlags: number;
  /** The nearest LOD above, whose centre follows its children. */
  readonly lod?: Instance;
}

interface Condition {
  readonly id: number;
  record: ConditionRecord;
}

/** What only some instances have. */
class Extras {
  /** The condition through which the parent shows it. */
  childCondition: Condition | undefined = undefined;
  maskCondition: Condition | undefined = undefined;
  /** Write the records that follow the node's settings. */
  readonly refreshers: (() => void)[] = [];
  readonly cleanups: (() => void)[] = [];
}

/** One of a geometry's meshes at one place. A geometry with lines and triangles has two. */
interface Item {
  readonly id: number;
  readonly mesh: RecordedMesh;
  readonly next: Item | undefined;
}

const EDIT_BITS = { matrix: 1, selection: 2, content: 4, children: 8, structure: 16 } as const;
/** An extent is found again after this many uses, and then at twice the age for as long as it holds. */
const EXTENT_AGES = { least: 32, most: 1024 } as const;
const NO_INSTANCES: Instance[] = [];
const matrix = identity();
const affine = new Float64Array(AFFINE);
const transformRow = new Int32Array(2);
const itemRow = new Int32Array(1 + ITEM_COLUMNS);

/** A node at one place in the graph, and the rows that it has put into the flat scene. */
export class Instance extends Watcher implements StateUser {
  // These four are what its children inherit.
  #transform = WORLD_ROOT;
  #condition = NONE;
  #state: StateBranch;
  #scope: Scope;

  /** An only child, which most are, has no array. */
  #below: Instance | readonly Instance[] = NO_INSTANCES;
  #item: Item | undefined = undefined;
  #extras: Extras | undefined = undefined;
  #extent = UNKNOWN_EXTENT;
  #extentAge = 0;
  /** `NONE` once it is destroyed. Scenes have millions of these, so each field counts. */
  #order = 0;
  #edits = 0;
  userIndex: number = NONE;

  /** Records `node` and all below it. The root's own matrices and masks do not count. */
  constructor(readonly node: Node, readonly parent: Instance | Recording, index = 0) {
    super();
    if (parent instanceof Instance) {
      this.#state = parent.#state;
      this.#scope = parent.#scope;
      this.#transform = parent.#transform;
      this.#condition = parent.#condition;
      if (!isPlain(parent.node)) this.#enterFrom(parent.node, index);
      if (!isPlain(node)) this.#enterSpecial();
      else if (node instanceof Transform) this.#addTransform(node);
    } else {
      this.#state = parent.states.root;
      this.#scope = { recording: parent, stage: MAIN_STAGE, space: "world", itemFlags: 0 };
    }
    if (node.stateSet) this.#state = this.#scope.recording.states.enter(this.#state, node.stateSet);
    node.watch(this);
    if (node instanceof Geometry) this.#addItems(node);
    else if (node instanceof Group && node.children.length > 0) {
      this.#below = node.children.length === 1
        ? new Instance(node.children[0], this)
        : node.children.map((child, index) => new Instance(child, this, index));
    }
  }

  get #isAlive(): boolean {
    return this.#order !== NONE;
  }

  get #children(): readonly Instance[] {
    return this.#below instanceof Instance ? [this.#below] : this.#below;
  }

  edited(kind: EditKind): void {
    const { edited, reshaped } = this.#scope.recording;
    if (this.#edits === 0) edited.push(this);
    if (kind === "matrix") return void (this.#edits |= EDIT_BITS.matrix);
    if (this.#edits <= EDIT_BITS.matrix) reshaped.push(this);
    this.#edits |= EDIT_BITS[kind];
  }

  /**
   * Records the edits that add or remove rows, and returns whether there were any. Parents go first,
   * so that nothing is made only to be destroyed in the same commit.
   */
  static recordStructure({ reshaped, meshes }: Recording): boolean {
    const parents = new Set<Instance>();
    for (const instance of reshaped) {
      const edits = instance.#edits;
      if (!instance.#isAlive) continue;
      if (edits & EDIT_BITS.content) {
        for (let item = instance.#item; item; item = item.next) meshes.invalidate(item.mesh);
      }
      if (instance.parent instanceof Instance && instance.#hasOutgrownRows()) {
        instance.destroy();
        parents.add(instance.parent);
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
    if (edits & EDIT_BITS.selection) this.#refreshConditions();
    if (edits & EDIT_BITS.content) this.#refresh();
    const { lod } = this.parent.#scope;
    if (lod && !(lod.node as LOD).center) lod.edited("selection");
  }

  restate(): void {
    for (let item = this.#item; item; item = item.next) this.#writeItem(item);
  }

  /** Numbers the items of `TRAVERSAL_ORDER` bins from `next` on, and returns the next number. */
  renumber(next: number): number {
    if (this.#item && this.#state.shared?.record.sortMode === "TRAVERSAL_ORDER") {
      const isNew = this.#order !== next;
      this.#order = next++;
      if (isNew) this.restate();
    }
    for (const child of this.#children) next = child.renumber(next);
    return next;
  }

  /** Takes everything that it and those below it recorded out of the flat scene. */
  destroy(): void {
    if (!this.#isAlive) return;
    this.#order = NONE;
    const { log, states, meshes } = this.#scope.recording;
    for (const child of this.#children) child.destroy();
    this.node.unwatch(this);
    for (let item = this.#item; item; item = item.next) {
      // The mesh may live on at a new place, whose instance has not heard of this edit.
      if (this.#edits & EDIT_BITS.content) meshes.invalidate(item.mesh);
      log.remove("items", item.id);
      meshes.release(item.mesh);
    }
    states.dismiss(this.#state, this);
    const { parent } = this;
    const above = parent instanceof Instance ? parent.#state : states.root;
    for (let branch = this.#state; branch !== above; branch = branch.parent!) states.leave(branch);
    if (this.node instanceof Transform && parent instanceof Instance) {
      log.discard("transforms", this.#transform);
    }
    for (const cleanup of this.#extras?.cleanups ?? []) cleanup();
  }

  #hasOutgrownRows(): boolean {
    const { node } = this;
    const edits = this.#edits;
    if (edits & EDIT_BITS.structure) return true;
    if (edits & EDIT_BITS.children && node instanceof Billboard) return true;
    if (edits & EDIT_BITS.selection && node.nodeMask !== ALL_BITS && !this.#extras?.maskCondition) {
      return true;
    }
    if (!(edits & EDIT_BITS.content)) return false;
    if (!(node instanceof Geometry)) {
      return (this.#scope.projector === this) !== (ownProjection(node) !== undefined);
    }
    let kinds = 0;
    for (let item = this.#item; item; item = item.next) kinds |= 1 << item.mesh.corners;
    return (primitiveKinds(node) & ~kinds) !== 0;
  }

  /** Keeps the instances of the children that are still there, wherever they now stand. */
  #matchChildren(): void {
    const nodes = (this.node as Group).children;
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

  get #own(): Extras {
    return this.#extras ??= new Extras();
  }

  /** Adds what a Switch, LOD or Billboard puts between itself and its child. */
  #enterFrom(parent: Node, index: number): void {
    const record = childCondition(parent, index, this.#condition, this.#transform);
    if (record) this.#own.childCondition = this.#addCondition(record);
    if (!(parent instanceof Billboard)) return;
    const { log } = this.#scope.recording;
    const id = this.#newTransform();
    affine.set([1, 0, 0, 0, 1, 0, 0, 0, 1, ...parent.positionOf(index)]);
    log.matrices.write(id, affine, 0, 0, Math.max(0, this.node.bound.radius));
    this.#addFacing(billboardFacing(parent));
    this.#own.cleanups.push(() => log.discard("transforms", id));
  }

  #enterSpecial(): void {
    const { node } = this;
    if (node.nodeMask !== ALL_BITS) {
      this.#own.maskCondition = this.#addCondition({
        kind: "mask",
        parent: this.#condition,
        mask: node.nodeMask,
      });
    }
    if (!node.cullingActive) this.#scope = { ...this.#scope, itemFlags: NEVER_CULL };
    const isAbsolute = node instanceof Transform && node.referenceFrame === "ABSOLUTE_RF";
    if (isAbsolute) this.#transform = EYE_ROOT;
    if (isAbsolute || node instanceof Camera || node instanceof Projection) {
      this.#addStage(isAbsolute);
    }
    if (node instanceof Transform) this.#addTransform(node);
    if (node instanceof AutoTransform) this.#addFacing(autoFacing(node));
    if (node instanceof LOD) this.#scope = { ...this.#scope, lod: this };
    if (node instanceof PagedLOD || node instanceof ProxyNode) this.#addPaged();
    this.#addFixtures();
  }

  #addCondition(record: ConditionRecord): Condition {
    const { log } = this.#scope.recording;
    const id = this.#condition = log.allocate("conditions");
    log.set("conditions", id, record);
    this.#own.cleanups.push(() => log.discard("conditions", id));
    return { id, record };
  }

  #refreshConditions(): void {
    const update = (condition: Condition, record: ConditionRecord): void => {
      if (isSameCondition(condition.record, record)) return;
      this.#scope.recording.log.set("conditions", condition.id, condition.record = record);
    };
    const mask = this.#extras?.maskCondition;
    if (mask) update(mask, { kind: "mask", parent: mask.record.parent, mask: this.node.nodeMask });
    if (!this.#children[0] || !this.#children[0].#extras?.childCondition) return;
    this.#children.forEach((child, index) => {
      update(
        child.#extras!.childCondition!,
        childCondition(this.node, index, this.#condition, this.#transform)!,
      );
    });
  }

  #newTransform(): number {
    const { log } = this.#scope.recording;
    const id = log.allocate("transforms");
    transformRow[0] = id;
    transformRow[1] = this.#transform;
    log.setRow("transforms", transformRow);
    return this.#transform = id;
  }

  #addTransform(node: Transform): void {
    this.#newTransform();
    this.#writeMatrix(node);
  }

  #writeMatrix(node: Transform): void {
    // The extent only chooses a precision, so one that is some frames old will do.
    const age = this.#extentAge++;
    if (age === 0 || age >= EXTENT_AGES.least && (age & age - 1) === 0) {
      const extent = extentOf(node);
      // Ids spread the work over frames.
      if (extent !== this.#extent) this.#extentAge = 1 + this.#transform % (EXTENT_AGES.least / 2);
      else if (age === 2 * EXTENT_AGES.most) this.#extentAge -= EXTENT_AGES.most;
      this.#extent = extent;
    }
    if (node instanceof AutoTransform) node.computePlacement(matrix);
    else node.computeMatrix(matrix);
    for (let i = 0; i < 3; i++) {
      affine[i] = matrix[i];
      affine[3 + i] = matrix[4 + i];
      affine[6 + i] = matrix[8 + i];
      affine[9 + i] = matrix[12 + i];
    }
    const { reach, size } = this.#extent;
    this.#scope.recording.log.matrices.write(this.#transform, affine, 0, reach, size);
  }

  #addFacing(record: FacingRecord): void {
    const { log } = this.#scope.recording;
    const id = this.#transform;
    log.set("facings", id, record);
    this.#own.cleanups.push(() => log.discard("facings", id));
  }

  #addStage(isAbsolute: boolean): void {
    const { node } = this;
    const { recording: { log, states, textures }, stage: parent, space, projector } = this.#scope;
    const scope = this.#scope = {
      ...this.#scope,
      stage: log.allocate("stages"),
      space: isAbsolute ? "eye" : space,
      projector: ownProjection(node) ? this : projector,
    };
    const targets = node instanceof Camera ? [node.colorTexture, node.depthTexture] : [];
    const [colorTexture = NONE, depthTexture = NONE] = targets.map((each) =>
      each && textures.acquire(each)
    );
    const place = {
      parent,
      condition: this.#condition,
      space: scope.space,
      colorTexture,
      depthTexture,
    };
    this.#keepWritten(scope.projector?.node, () => {
      const projection: Mat4 | undefined = scope.projector && ownProjection(scope.projector.node);
      log.set("stages", scope.stage, copied({ ...stageSettings(node), ...place, projection }));
    });
    this.#own.cleanups.push(() => {
      log.remove("stages", scope.stage);
      for (const target of targets) if (target) textures.release(target);
    });
    if (stageSettings(node).renderOrder !== "NESTED_RENDER") {
      this.#state = states.enter(this.#state, NEW_BINS);
    }
  }

  #addFixtures(): void {
    const { recording: { log }, stage } = this.#scope;
    for (const { content, attribute, isAbsolute } of fixturesOf(this.node)) {
      const id = log.allocate("fixtures");
      const place = {
        transform: isAbsolute ? EYE_ROOT : this.#transform,
        condition: this.#condition,
        stage,
      };
      this.#keepWritten(
        attribute,
        () => log.set("fixtures", id, { ...copied(content()), ...place }),
      );
      this.#own.cleanups.push(() => log.remove("fixtures", id));
    }
  }

  /** Calls `write` now, and again after each edit of the node's content or of `other`. */
  #keepWritten(other: SceneObject | undefined, write: () => void): void {
    write();
    this.#own.refreshers.push(write);
    if (!other || other === this.node) return;
    const relay = new Relay(other, () => this.edited("content"));
    this.#own.cleanups.push(() => relay.stop());
  }

  #refresh(): void {
    for (const write of this.#extras?.refreshers ?? []) write();
  }

  get #depth(): number {
    return this.parent instanceof Instance ? this.parent.#depth + 1 : 0;
  }

  #addPaged(): void {
    const { paged } = this.#scope.recording;
    paged.add(this);
    this.#own.cleanups.push(() => paged.delete(this));
  }

  #addItems(geometry: Geometry): void {
    const { log, meshes, states } = this.#scope.recording;
    const kinds = primitiveKinds(geometry);
    for (let corners = 3; corners > 0; corners--) {
      if (!(kinds & 1 << corners)) continue;
      const mesh = meshes.acquire(geometry, corners as Corners);
      this.#item = { id: log.allocate("items"), mesh, next: this.#item };
      this.#writeItem(this.#item);
    }
    states.enlist(this.#state, this);
  }

  #writeItem({ id, mesh }: Item): void {
    const { recording: { log, states }, stage, itemFlags } = this.#scope;
    itemRow[0] = id;
    itemRow[1 + ITEM.mesh] = mesh.id;
    itemRow[1 + ITEM.transform] = this.#transform;
    itemRow[1 + ITEM.state] = states.idOf(this.#state);
    itemRow[1 + ITEM.condition] = this.#condition;
    itemRow[1 + ITEM.stage] = stage;
    itemRow[1 + ITEM.flags] = itemFlags;
    itemRow[1 + ITEM.order] = this.#order;
    log.setRow("items", itemRow);
  }
}

/** Whether a node is one of the common ones that only group, place or draw. */
function isPlain(node: Node): boolean {
  const type = node.constructor;
  return node.nodeMask === ALL_BITS && node.cullingActive &&
    (type === Geometry || type === Geode || type === Group ||
      type === MatrixTransform && (node as Transform).referenceFrame === "RELATIVE_RF");
}
