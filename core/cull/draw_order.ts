import { areEqual, grown } from "../flat/id_set.ts";
import { ITEM, ITEM_COLUMNS } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";
import type { SortMode } from "../state/state_set.ts";
import { distanceSquared, ITEM_BOX } from "./box_tree.ts";
import type { Bucket } from "./buckets.ts";
import type { SceneIndex } from "./scene_index.ts";
import type { Vec3 } from "../base/math.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import type { DrawList } from "./draw_list.ts";
import { RUN_COLUMNS } from "./draw_list.ts";
import { RUN } from "./draw_list.ts";

/** Items in drawing order. */
export type Arrangement = Pick<DrawList, "items" | "runs" | "triangles">;

/** Puts visible items into drawing order. Ties go to the lower id, so all tiles agree. */
export class DrawOrder {
  /** For each bucket: how many of its items are visible, and where the next one goes. */
  #counts = new Int32Array(0);
  #next = new Int32Array(0);
  /** For each item, what it is sorted by. */
  #keys = new Float64Array(0);
  #visible = new Int32Array(0);
  /** The last order, unless depth had a part in it, and what it was made from. */
  #last: { found: Int32Array; revision: number; mode: SortMode; order: Arrangement } | undefined;

  constructor(private readonly scene: RenderScene, private readonly index: SceneIndex) {}

  /** `found` has a bit for each visible item. The same items in the same order give the same arrays. */
  arrange(found: Int32Array, viewpoint: Viewpoint, headInWorld: Vec3): Arrangement {
    const { bucketOf, trianglesOf, buckets, stages, revision } = this.index;
    const last = this.#last, mode = viewpoint.settings.defaultSortMode;
    if (last?.revision === revision && last.mode === mode && areEqual(last.found, found)) {
      return last.order;
    }
    const visible = listBits(found, this.#visible = grown(this.#visible, this.scene.itemLimit));
    const counts = this.#counts = grown(this.#counts, buckets.all.length).fill(0);
    const next = this.#next = grown(this.#next, buckets.all.length).fill(-1);
    for (let i = 0; i < visible.length; i++) counts[bucketOf[visible[i]]]++;
    const bins = buckets.bins(stages);
    let total = 0;
    for (const bin of bins) {
      for (const { index } of bin.buckets) {
        next[index] = total;
        total += counts[index];
      }
    }
    const items = new Int32Array(total);
    let triangles = 0;
    for (let i = 0; i < visible.length; i++) {
      const item = visible[i], bucket = bucketOf[item];
      if (next[bucket] < 0) continue;
      items[next[bucket]++] = item;
      triangles += trianglesOf[item];
    }
    const runs: number[] = [];
    let start = 0, isByState = true;
    for (const bin of bins) {
      const end = next[bin.buckets[bin.buckets.length - 1].index];
      const sortMode = bin.sortMode ?? mode;
      if (sortMode === "SORT_BY_STATE") {
        for (const bucket of bin.buckets) addRun(runs, bucket, counts[bucket.index]);
      } else if (end > start) {
        isByState = false;
        const sorted = items.subarray(start, end);
        this.#sort(sorted, sortMode, viewpoint, headInWorld);
        for (const item of sorted) addRun(runs, buckets.all[bucketOf[item]], 1);
      }
      start = end;
    }
    const order = { items, runs: new Int32Array(runs), triangles };
    this.#last = isByState ? { found: found.slice(), revision, mode, order } : undefined;
    return order;
  }

  #sort(items: Int32Array, mode: SortMode, viewpoint: Viewpoint, headInWorld: Vec3): void {
    const { bucketOf, buckets } = this.index;
    const keys = this.#keys = grown(this.#keys, bucketOf.length);
    for (const item of items) {
      keys[item] = mode === "TRAVERSAL_ORDER"
        ? this.scene.items[item * ITEM_COLUMNS + ITEM.order]
        : this.#depth(item, viewpoint, headInWorld) * (mode === "SORT_BACK_TO_FRONT" ? -1 : 1);
    }
    items.sort((a, b) => keys[a] - keys[b] || a - b);
    if (mode !== "SORT_BY_STATE_THEN_FRONT_TO_BACK") return;
    // States in the order of their nearest items.
    const byState = Map.groupBy(items, (item) => buckets.all[bucketOf[item]]);
    items.set([...byState.values()].flat());
  }

  #depth(item: number, { viewMatrix: m, settings }: Viewpoint, headInWorld: Vec3): number {
    const { tree: { boxes }, stages } = this.index;
    const at = item * ITEM_BOX;
    const place = stages.places.get(this.scene.items[item * ITEM_COLUMNS + ITEM.stage])!;
    if (settings.surround && place.record?.space !== "eye" && !place.record?.projection) {
      return Math.sqrt(distanceSquared(boxes, at, headInWorld));
    }
    const z = (boxes[at + 2] + boxes[at + 5]) / 2;
    if (place.record?.space === "eye") return -z;
    const x = (boxes[at] + boxes[at + 3]) / 2, y = (boxes[at + 1] + boxes[at + 4]) / 2;
    return -(m[2] * x + m[6] * y + m[10] * z + m[14]);
  }
}

/** The numbers of the set bits, in ascending order, as the start of `out`. */
export function listBits(words: Int32Array, out: Int32Array): Int32Array {
  let count = 0;
  for (let word = 0; word < words.length; word++) {
    for (let bits = words[word]; bits !== 0; bits &= bits - 1) {
      out[count++] = 32 * word + 31 - Math.clz32(bits & -bits);
    }
  }
  return out.subarray(0, count);
}

function addRun(runs: number[], { stage, state }: Bucket, count: number): void {
  if (count === 0) return;
  const last = runs.length - RUN_COLUMNS;
  if (last >= 0 && runs[last + RUN.stage] === stage && runs[last + RUN.state] === state) {
    runs[last + RUN.count] += count;
  } else runs.push(stage, state, count);
}
