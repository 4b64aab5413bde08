import { length, subtract } from "../../../core/base/math.ts";
import type { DrawList } from "../../../core/cull/draw_list.ts";
import { RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import { RUN } from "../../../core/cull/draw_list.ts";
import { areEqual, grown, IdSet } from "../../../core/flat/id_set.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import { upload } from "../gpu/upload.ts";
import { clearanceOf, type NearBall } from "../geometry/exposure.ts";
import { type GeometryStore, PLACE, PLACE_COLUMNS } from "../geometry/geometry_store.ts";
import type { Page } from "../geometry/page.ts";
import { SIFTED_ITEMS, SiftedDraws } from "./sifted_draws.ts";
import { inSpatialOrder } from "./spatial_order.ts";
import { TRAIT } from "../state/traits.ts";
import type { Draw } from "../geometry/draw.ts";

/** A stretch with fewer indices than this is cheaper to copy than to draw on its own. */
const SHORT_STRETCH = 768;
/** A mesh in clusters with more instances than this is drawn whole. */
const MOST_CLUSTERED_INSTANCES = 16;

/** The items of a run that can share draws. */
interface DrawGroup {
  /** Decides the order of groups, in the same way on every tile. */
  rank: number;
  count: number;
  next: number;
}

/** How often transforms have moved, and which did the last time. */
export interface Motion {
  count: number;
  latest: IdSet;
}

/** The draws of one DrawList. They hold for as long as its items and their states stay the same. */
export class DrawPlan implements Disposable {
  /** The draws of run `n` are `draws[starts[n]]` up to `draws[starts[n + 1]]`. */
  readonly draws: Draw[] = [];
  starts: Int32Array = new Int32Array(1);
  /** Gathered indices and instances' transform slots, and the buffer that has them. */
  words: Uint32Array = new Uint32Array(0);
  buffer: GPUBuffer | undefined;
  /** The frame in which it was last used. */
  frame = NONE;
  #drawCount = 0;
  #wordCount = 0;
  #items: Int32Array = new Int32Array(0);
  #runs: Int32Array = new Int32Array(0);
  #traits: Uint16Array = new Uint16Array(0);
  #version = NONE;
  /** The solid items of opaque runs, and those of them that were exposed to `#ball`. */
  readonly #solids = new IdSet();
  readonly #exposed = new IdSet();
  #ball: NearBall = { center: [0, 0, 0], radius: 0 };
  /** How far from the ball's centre the nearest solid is that is not exposed. */
  #clearance = 0;
  #motion = NONE;
  /** For each item of a run: its page, mesh if instanced, and solidity, as one number. */
  #keys = new Int32Array(0);
  #sorted = new Int32Array(0);
  /** The items that are drawn in pools. */
  readonly #pooled = new IdSet();
  /** Their indices follow the other words. */
  readonly #sifted: SiftedDraws | undefined;

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly store: GeometryStore,
  ) {
    this.#sifted = store.sieve && new SiftedDraws(store.sieve, scene, store.matrices);
  }

  /** Whether it was made for such a list. */
  matches({ items, runs }: DrawList, traits: Uint16Array): boolean {
    return areEqual(this.#runs, runs) && areEqual(this.#traits, traits) &&
      areEqual(this.#items, items);
  }

  /** Takes on another list. It keeps the arrays, which must not change. */
  assign({ items, runs }: DrawList, traits: Uint16Array): void {
    this.#items = items;
    this.#runs = runs;
    this.#traits = traits;
    this.#version = NONE;
  }

  /** Brings the draws up to date. */
  refresh(ball: NearBall, { count: motion, latest }: Motion): void {
    const isCurrent = this.#version === this.store.version;
    const gap = length(subtract(ball.center, this.#ball.center));
    if (isCurrent && motion === this.#motion + 1) {
      this.#clearOf(latest.ids);
      this.#motion = motion;
    }
    // The other eye, and a camera that has not come near anything, can use the last answer.
    if (!(isCurrent && motion === this.#motion && gap + ball.radius < this.#clearance)) {
      if (motion !== this.#motion) this.#sifted?.moved(NONE);
      this.#ball = ball;
      this.#clearance = Infinity;
      this.#motion = motion;
      if (!isCurrent || this.#isExposureStale()) this.#build();
    }
    this.#sifted?.refresh(
      ball,
      this.#clearance,
      this.words,
      this.#wordCount,
      this.#upload,
    );
  }

  [Symbol.dispose](): void {
    this.buffer?.destroy();
  }

  #isExposed(item: number): boolean {
    const clearance = clearanceOf(this.scene, item, this.#ball.center);
    if (!(clearance > this.#ball.radius)) return true;
    if (clearance < this.#clearance) this.#clearance = clearance;
    return false;
  }

  /** Lowers the clearance to that of the solids that have moved. One that was exposed may be no more. */
  #clearOf(transforms: Int32Array): void {
    const { scene } = this, lists = scene.itemsByTransform;
    const sifted = this.#sifted?.movedMany(transforms.length) ? undefined : this.#sifted;
    for (let i = 0; i < transforms.length; i++) {
      for (let item = lists.firstOf(transforms[i]); item !== NONE; item = lists.after(item)) {
        if (!this.#solids.has(item)) continue;
        sifted?.moved(item);
        const isExposed = this.#isExposed(item);
        if (isExposed !== this.#exposed.has(item)) this.#clearance = 0;
      }
    }
  }

  #isExposureStale(): boolean {
    return this.#solids.ids.some((item) => this.#isExposed(item) !== this.#exposed.has(item));
  }

  #build(): void {
    const runCount = this.#runs.length / RUN_COLUMNS;
    this.#version = this.store.version;
    this.#drawCount = this.#wordCount = 0;
    this.#exposed.clear();
    this.#sifted?.clear();
    this.#solids.clear();
    this.#pooled.clear();
    this.starts = grown(this.starts, runCount + 1);
    for (let run = 0, start = 0; run < runCount; run++) {
      const end = start + this.#runs[run * RUN_COLUMNS + RUN.count];
      const traits = this.#traits[run];
      if (traits & TRAIT.pooled && !(traits & TRAIT.joined)) this.#planPool(run, start);
      if (traits) this.#planRun(this.#items.subarray(start, end), traits);
      this.starts[run + 1] = this.#drawCount;
      start = end;
    }
    this.draws.length = this.#drawCount;
    this.store.upload();
    const words = this.#wordCount + (this.#sifted?.wordCount ?? 0);
    if (words === 0) return;
    this.words = grown(this.words, words);
    if (!this.buffer || this.buffer.size < 4 * words) {
      this.buffer?.destroy();
      const usage = GPUBufferUsage.INDEX | GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST;
      this.buffer = this.device.createBuffer({ size: this.words.byteLength, usage });
    }
    this.#upload(0, this.#wordCount);
  }

  /**
   * Plans the merged solids of a run, and of those joined to it. A software GPU sorts triangles into
   * tiles of the screen, and then spends a quarter of its time waiting for memory unless those that
   * it stored together also lie together.
   */
  #planPool(first: number, start: number): void {
    const { store, scene } = this;
    let run = first, end = start;
    do end += this.#runs[run++ * RUN_COLUMNS + RUN.count]; while (this.#traits[run] & TRAIT.joined);
    const candidates = this.#items.subarray(start, end).filter((item) => store.maybeSolid(item));
    const pool = inSpatialOrder(scene, candidates).filter((item) =>
      store.place(item)?.instanced === false && store.surveyor.isSolid(this.#meshOf(item))
    );
    const from = this.#drawCount;
    this.#planRun(pool, this.#traits[first]);
    for (let i = from; i < this.#drawCount; i++) this.draws[i].usesPalette = run > first + 1;
    for (let i = 0; i < pool.length; i++) this.#pooled.add(pool[i]);
  }

  #meshOf(item: number): number {
    return this.scene.items[item * ITEM_COLUMNS + ITEM.mesh];
  }

  #planRun(run: Int32Array, traits: number): void {
    const { store } = this;
    const keys = this.#keys = grown(this.#keys, 2 * run.length);
    const items = this.#sorted = grown(this.#sorted, 2 * run.length);
    let count = 0, isMixed = false;
    for (let i = 0; i < run.length; i++) {
      const item = run[i];
      const page = !this.#pooled.has(item) && store.place(item);
      if (!page) continue;
      const mesh = this.#meshOf(item);
      let isSolid = (traits & TRAIT.opaque) !== 0 && store.surveyor.isSolid(mesh);
      if (isSolid) {
        this.#solids.add(item);
        isSolid = !this.#isExposed(item);
        if (!isSolid) this.#exposed.add(item);
      }
      keys[count] = (page.instanced ? mesh << 2 | 2 : page.id << 2) | (isSolid ? 1 : 0);
      isMixed ||= keys[count] !== keys[0];
      items[count++] = item;
    }
    const first = isMixed && traits & TRAIT.unordered ? this.#group(count) : 0;
    for (let from = first, to = first; from < first + count; from = to) {
      while (to < first + count && keys[to] === keys[from]) to++;
      if (keys[from] & 2) this.#planInstances(from, to, traits);
      else this.#planMerged(from, to, traits);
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

  #planInstances(from: number, to: number, traits: number): void {
    const { shared, pages, clusters, matrices } = this.store;
    const mesh = this.#keys[from] >> 2, row = mesh * PLACE_COLUMNS;
    const page = pages[shared[row + PLACE.page]]!;
    const first = shared[row + PLACE.primitive] * page.corners;
    const draw = this.#add(page, from, first, shared[row + PLACE.primitiveCount] * page.corners);
    draw.firstInstance = this.#wordCount;
    draw.instances = to - from;
    const words = this.words = grown(this.words, this.#wordCount + draw.instances);
    for (let i = from; i < to; i++) {
      words[this.#wordCount++] = matrices.slotOf(
        this.scene.items[this.#sorted[i] * ITEM_COLUMNS + ITEM.transform],
      );
    }
    const wanted = TRAIT.unordered | TRAIT.plain;
    if ((traits & wanted) !== wanted || !clusters.has(mesh)) return;
    if (draw.instances <= MOST_CLUSTERED_INSTANCES) draw.clustered = mesh;
    else draw.first += draw.count;
  }

  /** Draws neighbours in the page together, and gathers the indices of those that are scattered. */
  #planMerged(from: number, to: number, traits: number): void {
    const { merged } = this.store;
    const items = this.#sorted;
    const page = this.store.pages[this.#keys[from] >> 2]!;
    const canGather = (traits & TRAIT.pulled << page.corners) === 0;
    const isSolid = (this.#keys[from] & 1) === 1;
    if (isSolid && canGather && traits & TRAIT.plain && this.#planSifted(page, from, to)) return;
    let gathered: Draw | undefined;
    for (let start = from, end = from; start < to; start = end) {
      const first = merged[items[start] * PLACE_COLUMNS + PLACE.primitive];
      let next = first;
      for (; end < to && merged[items[end] * PLACE_COLUMNS + PLACE.primitive] === next; end++) {
        next += merged[items[end] * PLACE_COLUMNS + PLACE.primitiveCount];
      }
      const count = (next - first) * page.corners;
      if (count >= SHORT_STRETCH || !canGather || (end === to && !gathered)) {
        this.#add(page, from, first * page.corners, count);
        gathered = undefined;
        continue;
      }
      gathered ??= this.#add(page, from, this.#wordCount, 0);
      gathered.isGathered = true;
      gathered.count += count;
      const words = this.words = grown(this.words, this.#wordCount + count);
      for (let i = start; i < end; i++) {
        const row = items[i] * PLACE_COLUMNS;
        this.store.copyIndices(page, merged, row, words, this.#wordCount);
        this.#wordCount += merged[row + PLACE.primitiveCount] * page.corners;
      }
    }
  }

  /** Plans nothing, and returns false, unless the sieve takes all of the items. */
  #planSifted(page: Page, from: number, to: number): boolean {
    const { store } = this;
    if (!this.#sifted) return false;
    for (let i = from; i < to; i++) if (store.sieveRecordOf(this.#sorted[i]) === NONE) return false;
    for (let start = from; start < to; start += SIFTED_ITEMS) {
      const items = this.#sorted.subarray(start, Math.min(start + SIFTED_ITEMS, to));
      let primitives = 0;
      for (let i = 0; i < items.length; i++) {
        primitives += store.merged[items[i] * PLACE_COLUMNS + PLACE.primitiveCount];
      }
      const draw = this.#add(page, from, 0, 0);
      draw.isGathered = true;
      this.#sifted.add(draw, items, 3 * primitives);
    }
    return true;
  }

  readonly #upload = (from: number, to: number): void => {
    if (to > from) upload(this.device.queue, this.buffer!, 4 * from, this.words.subarray(from, to));
  };

  /** Adds a draw, in an object from an earlier plan if there is one. `at` is its key's index. */
  #add(page: Page, at: number, first: number, count: number): Draw {
    const draw = this.draws[this.#drawCount++] ??= {} as Draw;
    draw.page = page;
    draw.isSolid = (this.#keys[at] & 1) === 1;
    draw.usesPalette = draw.isGathered = false;
    draw.first = first;
    draw.count = count;
    draw.firstInstance = 0;
    draw.instances = 1;
    draw.clustered = NONE;
    return draw;
  }
}
