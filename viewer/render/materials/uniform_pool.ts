import { NONE } from "../../../core/flat/records.ts";
import { RangeAllocator } from "../gpu/range_allocator.ts";
import { upload } from "../gpu/upload.ts";

/** Words in a slot: the alignment that WebGPU asks of a binding. */
const SLOT = 64;
const PAGE_SLOTS = 256;

interface UniformPage {
  readonly buffer: GPUBuffer;
  readonly words: Uint32Array;
  readonly slots: RangeAllocator;
  /** The words not yet uploaded. */
  from: number;
  to: number;
}

/** A range of a buffer. */
export interface Slice {
  readonly page: UniformPage;
  readonly slot: number;
  readonly length: number;
}

/** The small uniform and storage blocks of all states, in few buffers and few uploads. */
export class UniformPool implements Disposable {
  readonly #pages = new Set<UniformPage>();
  readonly #dirty = new Set<UniformPage>();
  /** The pages that may have room. */
  readonly #open = new Set<UniformPage>();

  constructor(private readonly device: GPUDevice) {}

  /** Stores `words`: in `slice` if that has their length, else in a new one that replaces it. */
  write(slice: Slice | undefined, words: Uint32Array): Slice {
    if (slice?.length !== words.length) {
      this.free(slice);
      slice = this.#allocate(words.length);
    }
    const { page, slot } = slice;
    page.words.set(words, slot * SLOT);
    page.from = Math.min(page.from, slot * SLOT);
    page.to = Math.max(page.to, slot * SLOT + words.length);
    this.#dirty.add(page);
    return slice;
  }

  free(slice: Slice | undefined): void {
    if (!slice) return;
    const { page } = slice;
    page.slots.free(slice.slot, Math.ceil(slice.length / SLOT));
    this.#open.add(page);
    if (page.slots.end > 0) return;
    page.buffer.destroy();
    for (const set of [this.#pages, this.#dirty, this.#open]) set.delete(page);
  }

  /** Uploads what was written. */
  flush(): void {
    for (const page of this.#dirty) {
      const words = page.words.subarray(page.from, page.to);
      upload(this.device.queue, page.buffer, 4 * page.from, words);
      page.from = Infinity;
      page.to = 0;
    }
    this.#dirty.clear();
  }

  [Symbol.dispose](): void {
    for (const { buffer } of this.#pages) buffer.destroy();
  }

  #allocate(length: number): Slice {
    const count = Math.ceil(length / SLOT);
    for (const page of this.#open) {
      const slot = page.slots.allocate(count);
      if (slot !== NONE) return { page, slot, length };
      this.#open.delete(page);
    }
    const slots = new RangeAllocator(Math.max(PAGE_SLOTS, count));
    const words = new Uint32Array(slots.limit * SLOT);
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
    const buffer = this.device.createBuffer({ size: words.byteLength, usage });
    const page = { buffer, words, slots, from: Infinity, to: 0 };
    this.#pages.add(page);
    this.#open.add(page);
    return { page, slot: slots.allocate(count), length };
  }
}

/** A slice as a bind group takes it. */
export function bindingOf({ page, slot, length }: Slice): GPUBufferBinding {
  return { buffer: page.buffer, offset: 4 * SLOT * slot, size: 4 * length };
}
