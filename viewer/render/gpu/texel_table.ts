import { grown } from "../../../core/flat/id_set.ts";

/** How many entries a row of the texture holds. */
const ENTRIES_PER_ROW = 1024;
/** The floats of an entry: four texels. */
export const ENTRY_FLOATS = 16;

/** The WGSL for the place of one of an entry's texels. */
export function texelAt(entry: string, texel: number | string): string {
  return `vec2u(${entry} % ${ENTRIES_PER_ROW} * 4 + ${texel}, ${entry} / ${ENTRIES_PER_ROW})`;
}

/**
 * An array that vertex shaders index. It is a texture because the software GPU reads a storage buffer
 * one vertex at a time, which made frames half as long again. Hardware reads either through one cache.
 */
export class TexelTable implements Disposable {
  /** Another object once the table has grown. */
  view!: GPUTextureView;
  /** The entries. Another array once the table has grown. */
  values: Float32Array<ArrayBuffer> = new Float32Array(0);
  #texture: GPUTexture | undefined;

  constructor(private readonly device: GPUDevice) {}

  /** Makes room in `values` for `count` entries. */
  extend(count: number): void {
    this.values = grown(this.values, count * ENTRY_FLOATS);
  }

  /** Makes room on the GPU for `count` entries. Returns whether that took a new, empty texture. */
  reserve(count: number): boolean {
    const rows = Math.ceil(count / ENTRIES_PER_ROW);
    if (this.#texture && this.#texture.height >= rows) return false;
    this.#texture?.destroy();
    const { TEXTURE_BINDING, COPY_DST, STORAGE_BINDING } = GPUTextureUsage;
    this.#texture = this.device.createTexture({
      size: [4 * ENTRIES_PER_ROW, rows],
      format: "rgba32float",
      usage: TEXTURE_BINDING | COPY_DST | STORAGE_BINDING,
    });
    this.view = this.#texture.createView();
    return true;
  }

  /** Uploads entries: the rest of the first row, then whole rows, then the start of the last. */
  write(first: number, end: number): void {
    while (first < end) {
      const column = first % ENTRIES_PER_ROW;
      const width = Math.min(ENTRIES_PER_ROW - column, end - first);
      const height = width < ENTRIES_PER_ROW
        ? 1
        : Math.min(64, Math.floor((end - first) / ENTRIES_PER_ROW));
      const count = width * height;
      this.device.queue.writeTexture(
        { texture: this.#texture!, origin: [4 * column, Math.floor(first / ENTRIES_PER_ROW)] },
        this.values.subarray(first * ENTRY_FLOATS, (first + count) * ENTRY_FLOATS),
        { bytesPerRow: 4 * ENTRY_FLOATS * width },
        [4 * width, height],
      );
      first += count;
    }
  }

  [Symbol.dispose](): void {
    this.#texture?.destroy();
  }
}
