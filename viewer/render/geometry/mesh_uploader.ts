import { MESH_HEADER_WORDS, wordsOf } from "../../../core/flat/mesh.ts";
import { MESH, MESH_COLUMNS, type RenderScene } from "../../../core/flat/render_scene.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { upload } from "../gpu/upload.ts";
import { ALLOCATION, type MeshShape, shapeOf } from "./allocation.ts";
import type { MatrixTable } from "./matrix_table.ts";
import { type Page, Uploader } from "./page.ts";

/** More words than this are uploaded straight from their blob, if they need no change. */
const MOST_COPIED_WORDS = 4096;

/** Copies meshes from their blobs to their allocations. `table` and `row` name an allocation. */
export class MeshUploader {
  readonly #words = new Map<number, Uint32Array>();
  readonly #uploader: Uploader;
  readonly #queue: GPUQueue;

  constructor(
    gpu: Gpu,
    private readonly scene: RenderScene,
    private readonly matrices: MatrixTable,
  ) {
    this.#uploader = new Uploader(gpu);
    this.#queue = gpu.device.queue;
  }

  /** Says that blobs were added, replaced or removed. */
  forgetBlobs(): void {
    this.#words.clear();
  }

  /** Unset if the mesh has not arrived, or has nothing to draw. */
  shapeOf(mesh: number): MeshShape | undefined {
    const words = this.scene.hasMesh(mesh) ? this.#wordsOf(mesh) : undefined;
    const shape = words && shapeOf(words, this.#headerOf(mesh));
    return shape?.vertices && shape.primitives ? shape : undefined;
  }

  /** Writes the allocations that are pending in a page. */
  writePending(page: Page, table: Int32Array): void {
    page.reserve();
    for (const row of page.pending) this.#writeVertices(page, table, row, 0, Infinity);
    for (const row of page.pending) this.#writeIndices(page, table, row, 0, Infinity);
    for (const row of page.instanced ? [] : page.pending) {
      const count = table[row + ALLOCATION.vertexCount];
      const slot = this.matrices.slotOf(table[row + ALLOCATION.transform]);
      const to = this.#uploader.reserve(
        page.transformSlots!,
        table[row + ALLOCATION.vertex],
        count,
      );
      this.#uploader.words.fill(slot, to, to + count);
    }
    page.pending.length = 0;
  }

  /** Writes what lies in these ranges of a mesh's blob. Returns whether any index did. */
  writeRanges(
    page: Page,
    table: Int32Array,
    row: number,
    ranges: Iterable<readonly [start: number, end: number]>,
  ): boolean {
    const vertices = this.#headerOf(table[row + ALLOCATION.mesh]) + MESH_HEADER_WORDS;
    const indices = vertices + table[row + ALLOCATION.vertexCount] * page.stride;
    let hasIndices = false;
    for (const [start, end] of ranges) {
      const from = start / 4, to = end / 4;
      this.#writeVertices(page, table, row, Math.max(0, from - vertices), to - vertices);
      this.#writeIndices(page, table, row, Math.max(0, from - indices), to - indices);
      hasIndices ||= to > indices;
    }
    return hasIndices;
  }

  /** Copies indices, counted from their page's start, to `out[to]`: `count` from the `first` on. */
  copyIndices(
    page: Page,
    table: Int32Array,
    row: number,
    out: Uint32Array,
    to: number,
    first = 0,
    count: number = table[row + ALLOCATION.primitiveCount] * page.corners,
  ): void {
    const words = this.#wordsOf(table[row + ALLOCATION.mesh]);
    if (!words) return;
    const from = this.#firstIndex(page, table, row) + first, base = table[row + ALLOCATION.vertex];
    for (let i = 0; i < count; i++) out[to + i] = base + words[from + i];
  }

  /** Ends a series of writes. */
  flush(): void {
    this.#uploader.flush();
  }

  /** The blob that holds a mesh. */
  #wordsOf(mesh: number): Uint32Array | undefined {
    const id = this.scene.meshes[mesh * MESH_COLUMNS + MESH.blob];
    let words = this.#words.get(id);
    const blob = words ? undefined : this.scene.records.blobs.get(id);
    if (blob) {
      this.#words.set(id, words = wordsOf(blob));
    }
    return words;
  }

  #headerOf(mesh: number): number {
    return this.scene.meshes[mesh * MESH_COLUMNS + MESH.byteOffset] >> 2;
  }

  #firstIndex(page: Page, table: Int32Array, row: number): number {
    return this.#headerOf(table[row + ALLOCATION.mesh]) + MESH_HEADER_WORDS +
      table[row + ALLOCATION.vertexCount] * page.stride;
  }

  /** `first` and `end` count words from the mesh's first vertex. */
  #writeVertices(page: Page, table: Int32Array, row: number, first: number, end: number): void {
    const count = Math.min(end, table[row + ALLOCATION.vertexCount] * page.stride) - first;
    if (count <= 0) return;
    const mesh = table[row + ALLOCATION.mesh], words = this.#wordsOf(mesh)!;
    const from = this.#headerOf(mesh) + MESH_HEADER_WORDS + first;
    const start = table[row + ALLOCATION.vertex] * page.stride + first;
    if (count > MOST_COPIED_WORDS) {
      return upload(this.#queue, page.vertices!, 4 * start, words.subarray(from, from + count));
    }
    const to = this.#uploader.reserve(page.vertices!, start, count);
    const out = this.#uploader.words;
    for (let i = 0; i < count; i++) out[to + i] = words[from + i];
  }

  #writeIndices(page: Page, table: Int32Array, row: number, first: number, end: number): void {
    const count = Math.min(end, table[row + ALLOCATION.primitiveCount] * page.corners) - first;
    if (count <= 0) return;
    const start = table[row + ALLOCATION.primitive] * page.corners + first;
    if (table[row + ALLOCATION.vertex] === 0 && count > MOST_COPIED_WORDS) {
      const words = this.#wordsOf(table[row + ALLOCATION.mesh])!;
      const from = this.#firstIndex(page, table, row) + first;
      return upload(this.#queue, page.indices!, 4 * start, words.subarray(from, from + count));
    }
    const to = this.#uploader.reserve(page.indices!, start, count);
    this.copyIndices(page, table, row, this.#uploader.words, to, first, count);
  }
}
