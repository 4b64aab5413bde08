import { NONE } from "../../../core/flat/records.ts";
import { RangeAllocator } from "../range_allocator.ts";
import { upload } from "../upload.ts";

/** Words in a slot: the alignment that WebGPU asks of a binding. */
const SLOT = 64;
const SHEET_SLOTS = 256;

interface Sheet {
  readonly buffer: GPUBuffer;
  readonly words: Uint32Array;
  readonly slots: RangeAllocator;
  /** The words not yet uploaded. */
  from: number;
  to: number;
}

/** A stretch of a buffer. */
export interface Slice {
  readonly sheet: Sheet;
  readonly slot: number;
  readonly length: number;
}

/** The small uniform and storage blocks of all states, in few buffers and few uploads. */
export class UniformPool implements Disposable {
  readonly #sheets = new Set<Sheet>();
  readonly #dirty = new Set<Sheet>();
  /** The sheets that may have room. */
  readonly #open = new Set<Sheet>();

  constructor(private readonly device: GPUDevice) {}

  /** Stores `words`: in `slice` if that has their length, else in a new one that replaces it. */
  write(slice: Slice | undefined, words: Uint32Array): Slice {
    if (slice?.length !== words.length) {
      this.free(slice);
      slice = this.#allocate(words.length);
    }
    const { sheet, slot } = slice;
    sheet.words.set(words, slot * SLOT);
    sheet.from = Math.min(sheet.from, slot * SLOT);
    sheet.to = Math.max(sheet.to, slot * SLOT + words.length);
    this.#dirty.add(sheet);
    return slice;
  }

  free(slice: Slice | undefined): void {
    if (!slice) return;
    const { sheet } = slice;
    sheet.slots.free(slice.slot, Math.ceil(slice.length / SLOT));
    this.#open.add(sheet);
    if (sheet.slots.end > 0) return;
    sheet.buffer.destroy();
    for (const set of [this.#sheets, this.#dirty, this.#open]) set.delete(sheet);
  }

  /** Uploads what was written. */
  flush(): void {
    for (const sheet of this.#dirty) {
      const words = sheet.words.subarray(sheet.from, sheet.to);
      upload(this.device.queue, sheet.buffer, 4 * sheet.from, words);
      sheet.from = Infinity;
      sheet.to = 0;
    }
    this.#dirty.clear();
  }

  [Symbol.dispose](): void {
    for (const { buffer } of this.#sheets) buffer.destroy();
  }

  #allocate(length: number): Slice {
    const count = Math.ceil(length / SLOT);
    for (const sheet of this.#open) {
      const slot = sheet.slots.allocate(count);
      if (slot !== NONE) return { sheet, slot, length };
      this.#open.delete(sheet);
    }
    const slots = new RangeAllocator(Math.max(SHEET_SLOTS, count));
    const words = new Uint32Array(slots.limit * SLOT);
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
    const buffer = this.device.createBuffer({ size: words.byteLength, usage });
    const sheet = { buffer, words, slots, from: Infinity, to: 0 };
    this.#sheets.add(sheet);
    this.#open.add(sheet);
    return { sheet, slot: slots.allocate(count), length };
  }
}

/** A slice as a bind group takes it. */
export function bindingOf({ sheet, slot, length }: Slice): GPUBufferBinding {
  return { buffer: sheet.buffer, offset: 4 * SLOT * slot, size: 4 * length };
}
