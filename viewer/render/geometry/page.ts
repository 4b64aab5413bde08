import { vertexFormat } from "../../../core/flat/mesh.ts";
import type { Corners } from "../../../core/scene/primitives.ts";
import { fence, type Gpu } from "../gpu/gpu.ts";
import { RangeAllocator } from "../gpu/range_allocator.ts";
import type { VertexSource } from "../shaders/variant.ts";
import { upload } from "../gpu/upload.ts";

const STAGING_WORDS = 1 << 18;
/** The driver keeps a copy of each upload until it is done. Past this, a large load waits for that. */
const MOST_STAGED_WORDS = 1 << 20;

/** Gathers writes to neighbouring parts of a buffer into few uploads. */
export class Uploader {
  /** Where `reserve` says to write. Read it after each call, since it can grow. */
  words: Uint32Array = new Uint32Array(STAGING_WORDS);
  #buffer: GPUBuffer | undefined;
  #start = 0;
  #length = 0;
  #staged = 0;

  constructor(private readonly gpu: Gpu) {}

  /** The index in `words` for `count` words that go to `buffer` from word `start` on. */
  reserve(buffer: GPUBuffer, start: number, count: number): number {
    const follows = buffer === this.#buffer && start === this.#start + this.#length;
    if (!follows || this.#length + count > this.words.length) {
      this.#send();
      this.#buffer = buffer;
      this.#start = start;
      if (count > this.words.length) this.words = new Uint32Array(count);
    }
    this.#length += count;
    return this.#length - count;
  }

  /** Ends a series of writes. */
  flush(): void {
    this.#send();
    this.#staged = 0;
  }

  #send(): void {
    if (this.#buffer) {
      const { queue } = this.gpu.device;
      upload(queue, this.#buffer, 4 * this.#start, this.words.subarray(0, this.#length));
      if ((this.#staged += this.#length) > MOST_STAGED_WORDS) {
        queue.submit([]);
        fence(this.gpu);
        this.#staged = 0;
      }
    }
    this.#buffer = undefined;
    this.#length = 0;
  }
}

/** The most that a page can come to hold. */
export interface PageLimits {
  readonly vertices: number;
  readonly primitives: number;
}

/**
 * Buffers that hold many meshes of one vertex layout. Indices count from the page's first vertex, so
 * one draw can span neighbours. Unless the page is `instanced`, each vertex has its transform's slot.
 */
export class Page implements VertexSource, Disposable {
  readonly layout: number;
  readonly corners: Corners;
  readonly instanced: boolean;
  /** Words in a vertex. */
  readonly stride: number;
  /** Equal for pages that can share pipelines. Below 2²⁷. */
  readonly kind: number;
  readonly vertexSlots: RangeAllocator;
  readonly primitiveSlots: RangeAllocator;
  /** The rows of the meshes or items that have slots here but are not uploaded yet. */
  readonly pending: number[] = [];
  vertices: GPUBuffer | undefined;
  indices: GPUBuffer | undefined;
  transformSlots: GPUBuffer | undefined;
  #storage: GPUBindGroup | undefined;

  constructor(
    private readonly device: GPUDevice,
    readonly id: number,
    source: VertexSource,
    limits: PageLimits,
  ) {
    ({ layout: this.layout, corners: this.corners, instanced: this.instanced } = source);
    this.stride = vertexFormat(source.layout).stride;
    this.kind = kindOf(source);
    this.vertexSlots = new RangeAllocator(limits.vertices);
    this.primitiveSlots = new RangeAllocator(limits.primitives);
  }

  /** Makes the buffers large enough for all slots in use, and keeps what they hold. */
  reserve(): void {
    const { VERTEX, INDEX } = GPUBufferUsage;
    this.vertices = this.#fit(this.vertices, this.vertexSlots, this.stride, VERTEX);
    this.indices = this.#fit(this.indices, this.primitiveSlots, this.corners, INDEX);
    if (!this.instanced) {
      this.transformSlots = this.#fit(this.transformSlots, this.vertexSlots, 1, VERTEX);
    }
  }

  /** The buffers, for a shader that fetches vertices itself; none if they are too large for that. */
  storage(layout: GPUBindGroupLayout): GPUBindGroup | undefined {
    if (this.#storage) return this.#storage;
    const buffers = [this.vertices!, this.indices!, this.transformSlots ?? this.indices!];
    if (buffers.some(({ size }) => size > this.device.limits.maxStorageBufferBindingSize)) return;
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    return this.#storage = this.device.createBindGroup({ layout, entries });
  }

  [Symbol.dispose](): void {
    for (const buffer of [this.vertices, this.indices, this.transformSlots]) buffer?.destroy();
  }

  #fit(old: GPUBuffer | undefined, slots: RangeAllocator, words: number, usage: number): GPUBuffer {
    const needed = 4 * words * slots.end;
    if (old && old.size >= needed) return old;
    const { STORAGE, COPY_SRC, COPY_DST } = GPUBufferUsage;
    const buffer = this.device.createBuffer({
      size: Math.min(Math.max(needed, 2 * (old?.size ?? 0)), 4 * words * slots.limit),
      usage: usage | STORAGE | COPY_SRC | COPY_DST,
    });
    if (old) {
      const encoder = this.device.createCommandEncoder();
      encoder.copyBufferToBuffer(old, 0, buffer, 0, old.size);
      this.device.queue.submit([encoder.finish()]);
      old.destroy();
    }
    this.#storage = undefined;
    return buffer;
  }
}

/** `Page.kind`. */
export function kindOf({ layout, corners, instanced }: VertexSource): number {
  return (layout & 0x7fffff) << 4 | corners << 2 | (instanced ? 1 : 0);
}
