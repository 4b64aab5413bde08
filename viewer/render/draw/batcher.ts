import { grown } from "../../../core/flat/id_set.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { Draw } from "../geometry/draw.ts";
import { ALLOCATION, ALLOCATION_COLUMNS } from "../geometry/allocation.ts";
import type { GeometryStore } from "../geometry/geometry_store.ts";
import type { Page } from "../geometry/page.ts";
import { TRAIT } from "../state/traits.ts";
import type { BackFaceCulling } from "./back_faces.ts";

/** A range with fewer indices than this is cheaper to copy than to draw on its own. */
const SHORT_RANGE = 768;
/** A mesh with meshlets and more instances than this is drawn whole. */
const MOST_CULLED_INSTANCES = 16;

/** The items of a run that can share draws. */
interface DrawGroup {
  /** Decides the order of groups, in the same way on every tile. */
  rank: number;
  count: number;
  next: number;
}

/** Turns runs of items into as few draws as their states allow. */
export class Batcher {
  /** Only the first `drawCount` are in use. */
  readonly draws: Draw[] = [];
  drawCount = 0;
  /** Gathered indices and instances' transform slots. */
  words: Uint32Array = new Uint32Array(0);
  wordCount = 0;
  /** For each item of a run: its page, mesh if instanced, and solidity, as one number. */
  #keys = new Int32Array(0);
  #sorted = new Int32Array(0);

  constructor(
    private readonly scene: RenderScene,
    private readonly store: GeometryStore,
    private readonly backFaces: BackFaceCulling,
  ) {}

  clear(): void {
    this.drawCount = this.wordCount = 0;
  }

  /** Adds the draws of items that have one state, which allows these `TRAIT` bits. */
  addRun(run: Int32Array, traits: number): void {
    const { store } = this;
    const keys = this.#keys = grown(this.#keys, 2 * run.length);
    const items = this.#sorted = grown(this.#sorted, 2 * run.length);
    let count = 0, isMixed = false;
    for (let i = 0; i < run.length; i++) {
      const item = run[i];
      const page = store.place(item);
      if (!page) continue;
      const mesh = this.scene.items[item * ITEM_COLUMNS + ITEM.mesh];
      const isSolid = (traits & TRAIT.opaque) !== 0 && store.analyzer.isSolid(mesh) &&
        this.backFaces.add(item);
      keys[count] = (page.instanced ? mesh << 2 | 2 : page.id << 2) | (isSolid ? 1 : 0);
      isMixed ||= keys[count] !== keys[0];
      items[count++] = item;
    }
    const first = isMixed && traits & TRAIT.unordered ? this.#group(count) : 0;
    for (let from = first, to = first; from < first + count; from = to) {
      while (to < first + count && keys[to] === keys[from]) to++;
      if (!(keys[from] & 2)) this.#addMerged(from, to, traits);
      else if (this.scene.records.instancing.has(keys[from] >> 2)) {
        for (let i = from; i < to; i++) this.#addInstances(i, i + 1, traits).counted = keys[i] >> 2;
      } else this.#addInstances(from, to, traits);
    }
  }

  /** Writes the items and keys again after themselves, equal keys together, and returns where. */
  #group(count: number): number {
    const keys = this.#keys, items = this.#sorted;
    const groups = new Map<number, DrawGroup>();
    for (let i = 0; i < count; i++) {
      const key = keys[i];
      let group = groups.get(key);
      if (!group) {
        const rank = key & 2 ? 2 ** 28 + key : 2 * this.store.pages[key >> 2]!.kind + (key & 1);
        groups.set(key, group = { rank, count: 0, next: 0 });
      }
      group.count++;
    }
    let next = count;
    for (const group of [...groups.values()].sort((a, b) => a.rank - b.rank)) {
      group.next = next;
      next += group.count;
    }
    for (let i = 0; i < count; i++) {
      const to = groups.get(keys[i])!.next++;
      keys[to] = keys[i];
      items[to] = items[i];
    }
    return count;
  }

  #addInstances(from: number, to: number, traits: number): Draw {
    const { shared, pages, meshlets, matrices } = this.store;
    const mesh = this.#keys[from] >> 2, row = mesh * ALLOCATION_COLUMNS;
    const page = pages[shared[row + ALLOCATION.page]]!;
    const first = shared[row + ALLOCATION.primitive] * page.corners;
    const draw = this.#add(
      page,
      from,
      first,
      shared[row + ALLOCATION.primitiveCount] * page.corners,
    );
    draw.firstInstance = this.wordCount;
    draw.instances = to - from;
    const words = this.words = grown(this.words, this.wordCount + draw.instances);
    for (let i = from; i < to; i++) {
      words[this.wordCount++] = matrices.slotOf(
        this.scene.items[this.#sorted[i] * ITEM_COLUMNS + ITEM.transform],
      );
    }
    const wanted = TRAIT.unordered | TRAIT.plain;
    if ((traits & wanted) === wanted && draw.instances <= MOST_CULLED_INSTANCES) {
      draw.meshlets = meshlets.get(mesh);
    }
    return draw;
  }

  /** Draws neighbours in the page together, and gathers the indices of those that are scattered. */
  #addMerged(from: number, to: number, traits: number): void {
    const { merged } = this.store;
    const items = this.#sorted;
    const page = this.store.pages[this.#keys[from] >> 2]!;
    const canGather = (traits & TRAIT.pulled << page.corners) === 0;
    let gathered: Draw | undefined;
    for (let start = from, end = from; start < to; start = end) {
      const first = merged[items[start] * ALLOCATION_COLUMNS + ALLOCATION.primitive];
      let next = first;
      for (
        ;
        end < to && merged[items[end] * ALLOCATION_COLUMNS + ALLOCATION.primitive] === next;
        end++
      ) {
        next += merged[items[end] * ALLOCATION_COLUMNS + ALLOCATION.primitiveCount];
      }
      const count = (next - first) * page.corners;
      if (count >= SHORT_RANGE || !canGather || (end === to && !gathered)) {
        this.#add(page, from, first * page.corners, count);
        gathered = undefined;
        continue;
      }
      gathered ??= this.#add(page, from, this.wordCount, 0);
      gathered.isGathered = true;
      gathered.count += count;
      const words = this.words = grown(this.words, this.wordCount + count);
      for (let i = start; i < end; i++) {
        const row = items[i] * ALLOCATION_COLUMNS;
        this.store.uploader.copyIndices(page, merged, row, words, this.wordCount);
        this.wordCount += merged[row + ALLOCATION.primitiveCount] * page.corners;
      }
    }
  }

  /** Adds a draw, in an object from an earlier plan if there is one. `at` is its key's index. */
  #add(page: Page, at: number, first: number, count: number): Draw {
    const draw = this.draws[this.drawCount++] ??= {} as Draw;
    draw.page = page;
    draw.isSolid = (this.#keys[at] & 1) === 1;
    draw.isGathered = false;
    draw.first = first;
    draw.count = count;
    draw.firstInstance = 0;
    draw.instances = 1;
    draw.meshlets = undefined;
    draw.counted = NONE;
    return draw;
  }
}
