import { grown } from "../flat/id_set.ts";
import { AFFINE } from "../flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS, NEVER_CULL, NONE } from "../flat/records.ts";
import { MESH, MESH_COLUMNS, type RenderScene, type SceneDamage } from "../flat/render_scene.ts";
import { BoxTree, ITEM_BOX } from "./box_tree.ts";
import { Buckets } from "./buckets.ts";
import { ExplicitBounds } from "./explicit_bounds.ts";
import { BOX } from "./frustum.ts";
import { StageTree } from "./stages.ts";

/** What culling derives from a scene, kept up to date at the cost of what changed. */
export class SceneIndex {
  /** Has the boxes of all drawable items, and holds those that the passes' frusta apply to. */
  readonly tree = new BoxTree();
  /** The drawable items that are not in the tree. */
  readonly loose = new Set<number>();
  readonly buckets: Buckets;
  stages: StageTree;
  /** Each item's bucket, or `NONE` while it has nothing to draw. */
  bucketOf: Int32Array = new Int32Array(0);
  /** Each item's condition and number of triangles: the columns that a cull reads for all it finds. */
  conditionOf: Int32Array = new Int32Array(0);
  trianglesOf: Int32Array = new Int32Array(0);
  /** No line or point of the scene is wider than this many pixels. */
  widestPixels = 1;
  /** Whether any item has ever had a condition. */
  hasConditions = false;
  /** Rises with each edit that may change the order or the triangles of items. */
  revision = 0;
  /** Whether each item belongs in the tree while its box is finite. */
  #isCullable = new Uint8Array(0);
  readonly #damage: SceneDamage;
  readonly #explicit: ExplicitBounds;

  constructor(private readonly scene: RenderScene) {
    this.#damage = scene.track();
    this.#explicit = new ExplicitBounds(scene);
    this.buckets = new Buckets(scene.records.states);
    this.stages = new StageTree(new Map());
  }

  /** Catches up with the scene, whose world matrices must be up to date. */
  refresh(): void {
    const { scene } = this;
    const damage = this.#damage;
    const limit = scene.itemLimit;
    this.tree.reserve(limit);
    this.bucketOf = grown(this.bucketOf, limit, NONE);
    this.conditionOf = grown(this.conditionOf, limit);
    this.trianglesOf = grown(this.trianglesOf, limit);
    this.#isCullable = grown(this.#isCullable, limit);
    if (damage.stages.size > 0) this.#refreshStages();
    for (const id of damage.states.ids) this.#refreshState(id);
    const { itemsByMesh, itemsByTransform } = scene;
    for (const item of this.#explicit.changed(damage)) if (item < limit) damage.items.add(item);
    for (const mesh of damage.instancing.ids) damage.meshes.add(mesh);
    // The first time, every item is damaged anyway.
    for (const mesh of this.revision > 0 ? damage.meshes.ids : []) {
      for (let item = itemsByMesh.firstOf(mesh); item !== NONE; item = itemsByMesh.after(item)) {
        damage.items.add(item);
      }
    }
    const items = damage.items.ids;
    if (items.length + damage.states.size + damage.stages.size > 0) this.revision++;
    for (let i = 0; i < items.length; i++) this.#refreshItem(items[i]);
    const moved = damage.transforms.ids;
    for (let i = 0; i < moved.length; i++) {
      let item = itemsByTransform.firstOf(moved[i]);
      for (; item !== NONE; item = itemsByTransform.after(item)) {
        if (this.bucketOf[item] !== NONE && !damage.items.has(item)) this.#place(item);
      }
    }
    this.tree.settle();
    for (const set of Object.values(damage)) set.clear();
  }

  /** Whether an item's box says where it draws. */
  isBounded(item: number): boolean {
    const { items, records } = this.scene, row = item * ITEM_COLUMNS;
    if (items[row + ITEM.flags] & NEVER_CULL) return false;
    return records.instancing.size === 0 || !records.instancing.has(items[row + ITEM.mesh]) ||
      this.#explicit.has(item);
  }

  #refreshStages(): void {
    const before = this.stages.places;
    this.stages = new StageTree(this.scene.records.stages);
    const changed = new Set(
      [...before.keys(), ...this.stages.places.keys()].filter((id) =>
        before.get(id)?.followsPasses !== this.stages.places.get(id)?.followsPasses
      ),
    );
    const { all } = this.buckets;
    if (!all.some((bucket) => bucket.items > 0 && changed.has(bucket.stage))) return;
    this.bucketOf.forEach((bucket, item) => {
      if (bucket !== NONE && changed.has(all[bucket].stage)) this.#damage.items.add(item);
    });
  }

  #refreshState(id: number): void {
    this.buckets.stateChanged(id);
    const { LineWidth, Point } = this.scene.records.states.get(id)?.attributes ?? {};
    for (const pixels of [LineWidth?.width, Point?.size, Point?.maxSize]) {
      if (pixels !== undefined && pixels > this.widestPixels) this.widestPixels = pixels;
    }
  }

  #refreshItem(item: number): void {
    const { items, meshes, records: { instancing } } = this.scene;
    const row = item * ITEM_COLUMNS;
    const mesh = items[row + ITEM.mesh];
    const indices = this.scene.hasMesh(mesh) ? meshes[mesh * MESH_COLUMNS + MESH.indexCount] : 0;
    const before = this.bucketOf[item];
    const stage = items[row + ITEM.stage];
    this.bucketOf[item] = indices > 0 ? this.buckets.join(stage, items[row + ITEM.state]) : NONE;
    if (before !== NONE) this.buckets.leave(before);
    this.conditionOf[item] = items[row + ITEM.condition];
    this.hasConditions ||= indices > 0 && this.conditionOf[item] !== NONE;
    this.trianglesOf[item] = indices > 0
      ? Math.min(this.scene.triangleCount(mesh) * (instancing.get(mesh)?.count ?? 1), 2 ** 31 - 1)
      : 0;
    const isCullable = indices > 0 && this.isBounded(item) &&
      this.stages.places.get(stage)?.followsPasses;
    this.#isCullable[item] = isCullable ? 1 : 0;
    if (!isCullable) this.tree.remove(item);
    if (indices > 0 && !isCullable) this.loose.add(item);
    else this.loose.delete(item);
    if (indices > 0) this.#place(item);
  }

  /** Computes the box around the item's transformed mesh box and explicit bounds. */
  #place(item: number): void {
    const { items, meshBoxes, records, transforms: { world } } = this.scene;
    const { boxes } = this.tree;
    const from = items[item * ITEM_COLUMNS + ITEM.mesh] * BOX;
    const matrix = items[item * ITEM_COLUMNS + ITEM.transform] * AFFINE;
    const dx = (meshBoxes[from + 3] - meshBoxes[from]) / 2, x = meshBoxes[from] + dx;
    const dy = (meshBoxes[from + 4] - meshBoxes[from + 1]) / 2, y = meshBoxes[from + 1] + dy;
    const dz = (meshBoxes[from + 5] - meshBoxes[from + 2]) / 2, z = meshBoxes[from + 2] + dz;
    const at = item * ITEM_BOX;
    let radiusSquared = 0, sum = 0;
    for (let axis = 0, m = matrix; axis < 3; axis++, m++) {
      const centre = world[m] * x + world[m + 3] * y + world[m + 6] * z + world[m + 9];
      const half = Math.abs(world[m]) * dx + Math.abs(world[m + 3]) * dy +
        Math.abs(world[m + 6]) * dz;
      boxes[at + axis] = centre - half;
      boxes[at + 3 + axis] = centre + half;
      radiusSquared += half * half;
      sum += centre;
    }
    if (records.bounds.size > 0 && this.#explicit.widen(item, boxes, at)) {
      radiusSquared = sum = 0;
      for (let i = at; i < at + 3; i++) radiusSquared += ((boxes[i + 3] - boxes[i]) / 2) ** 2;
    }
    // Lines and points have a width in pixels, so they are never too small.
    boxes[at + BOX] = radiusSquared;
    if (this.trianglesOf[item] === 0) boxes[at + BOX] = Infinity;
    if (!this.#isCullable[item]) return;
    if (Number.isFinite(sum + radiusSquared)) this.tree.put(item);
    else this.tree.remove(item);
  }
}
