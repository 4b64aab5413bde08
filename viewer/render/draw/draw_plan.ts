import { type DrawList, RUN, RUN_COLUMNS } from "../../../core/cull/draw_list.ts";
import type { NearSphere } from "../../../core/cull/near_sphere.ts";
import { areEqual, grown } from "../../../core/flat/id_set.ts";
import { NONE } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { Draw } from "../geometry/draw.ts";
import type { GeometryStore } from "../geometry/geometry_store.ts";
import { upload } from "../gpu/upload.ts";
import { BackFaceCulling, type Motion } from "./back_faces.ts";
import { Batcher } from "./batcher.ts";

/** The draws of one DrawList. They hold for as long as its items and their states stay the same. */
export class DrawPlan implements Disposable {
  /** The draws of run `n` are `draws[starts[n]]` up to `draws[starts[n + 1]]`. */
  starts: Int32Array = new Int32Array(1);
  /** Has the `words`. */
  buffer: GPUBuffer | undefined;
  /** The frame in which it was last used. */
  frame = NONE;
  #items: Int32Array = new Int32Array(0);
  #runs: Int32Array = new Int32Array(0);
  #traits: Uint16Array = new Uint16Array(0);
  #version = NONE;
  readonly #backFaces: BackFaceCulling;
  readonly #batcher: Batcher;

  constructor(
    private readonly device: GPUDevice,
    scene: RenderScene,
    private readonly store: GeometryStore,
  ) {
    this.#backFaces = new BackFaceCulling(scene);
    this.#batcher = new Batcher(scene, store, this.#backFaces);
  }

  get draws(): readonly Draw[] {
    return this.#batcher.draws;
  }

  /** Gathered indices and instances' transform slots. */
  get words(): Uint32Array {
    return this.#batcher.words;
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
  refresh(sphere: NearSphere, motion: Motion): void {
    if (this.#version === this.store.version && this.#backFaces.isValid(sphere, motion)) return;
    this.#version = this.store.version;
    this.#backFaces.reset(sphere, motion);
    this.#batch();
    this.store.upload();
    this.#upload();
  }

  [Symbol.dispose](): void {
    this.buffer?.destroy();
  }

  #batch(): void {
    const batcher = this.#batcher, runCount = this.#runs.length / RUN_COLUMNS;
    batcher.clear();
    this.starts = grown(this.starts, runCount + 1);
    for (let run = 0, start = 0; run < runCount; run++) {
      const end = start + this.#runs[run * RUN_COLUMNS + RUN.count];
      if (this.#traits[run]) batcher.addRun(this.#items.subarray(start, end), this.#traits[run]);
      this.starts[run + 1] = batcher.drawCount;
      start = end;
    }
    batcher.draws.length = batcher.drawCount;
  }

  #upload(): void {
    const { words, wordCount } = this.#batcher;
    if (wordCount === 0) return;
    if (!this.buffer || this.buffer.size < 4 * wordCount) {
      this.buffer?.destroy();
      const usage = GPUBufferUsage.INDEX | GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST;
      this.buffer = this.device.createBuffer({ size: words.byteLength, usage });
    }
    upload(this.device.queue, this.buffer, 0, words.subarray(0, wordCount));
  }
}
