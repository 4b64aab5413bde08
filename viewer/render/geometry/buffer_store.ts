import type { RenderScene, SceneDamage } from "../../../core/flat/render_scene.ts";
import { upload } from "../gpu/upload.ts";

/** A buffer of the scene that has been asked for. */
interface ResidentBuffer {
  blob: number;
  buffer: GPUBuffer;
  /** The same object for as long as the data keeps its place and length. */
  binding: GPUBufferBinding;
  /** The most bytes that it is bound with as a uniform buffer. */
  least: number;
  /** Its bindings as a uniform buffer, by their size. */
  starts: Map<number, GPUBufferBinding>;
}

/** A scene's storage buffers on the GPU. Each goes there when it is first drawn, and is edited in place. */
export class BufferStore implements Disposable {
  /** Rises when `get` may give another answer. */
  version = 0;
  readonly #resident = new Map<number, ResidentBuffer>();
  readonly #zeros = new Map<number, GPUBufferBinding>();
  readonly #outgrown: GPUBuffer[] = [];
  #isAwaiting = false;

  constructor(private readonly device: GPUDevice, private readonly scene: RenderScene) {}

  /** Takes the scene's edits. */
  update({ buffers, blobs, ranges }: SceneDamage): void {
    for (const buffer of this.#outgrown.splice(0)) buffer.destroy();
    if (buffers.size + blobs.size + ranges.size === 0) return;
    if (this.#isAwaiting && buffers.size + blobs.size > 0) {
      this.#isAwaiting = false;
      this.version++;
    }
    for (const [id, resident] of this.#resident) {
      const blob = this.scene.records.buffers.get(id)?.blob;
      const bytes = this.scene.records.blobs.get(blob!);
      if (!bytes || bytes.length > this.device.limits.maxStorageBufferBindingSize) {
        resident.buffer.destroy();
        this.#resident.delete(id);
        this.version++;
      } else if (blob !== resident.blob || blobs.has(blob)) {
        if (this.#write(id, blob!, bytes).binding !== resident.binding) this.version++;
      } else {
        for (const [start, end] of ranges.get(blob) ?? []) {
          upload(this.device.queue, resident.buffer, start, bytes.subarray(start, end));
        }
      }
    }
  }

  /**
   * A buffer as an array of elements of `stride` bytes, unless it is still on its way. WebGPU has no
   * empty arrays, so an empty one is one element of zeros. Throws a RangeError that names `what`.
   */
  get(id: number, stride: number, what: string): GPUBufferBinding | undefined {
    const blob = this.scene.records.buffers.get(id)?.blob;
    const bytes = this.scene.records.blobs.get(blob!);
    const most = this.device.limits.maxStorageBufferBindingSize;
    if (!bytes || bytes.length > most) this.#isAwaiting = true;
    if (!bytes) return undefined;
    if (Math.max(bytes.length, stride) > most) {
      throw new RangeError(
        `${what} has ${bytes.length || stride} bytes, and this GPU takes ${most}`,
      );
    }
    const { binding } = this.#resident.get(id) ?? this.#write(id, blob!, bytes);
    if (bytes.length % stride !== 0) {
      throw new RangeError(
        `${what}: expected whole elements of ${stride} bytes, got ${bytes.length} bytes`,
      );
    }
    return bytes.length > 0 ? binding : this.#zeros.getOrInsertComputed(
      stride,
      () => ({ buffer: this.#create(stride) }),
    );
  }

  /** The same for the buffer's first `size` bytes, which may be more than it has. */
  startOf(id: number, stride: number, what: string, size: number): GPUBufferBinding | undefined {
    if (!this.get(id, stride, what)) return undefined;
    let resident = this.#resident.get(id)!;
    resident.least = Math.max(resident.least, size);
    if (resident.buffer.size < size) {
      // Other states may be bound to the old buffer until they are read again.
      this.#outgrown.push(resident.buffer);
      this.#resident.delete(id);
      this.version++;
      resident = this.#write(id, resident.blob, this.scene.records.blobs.get(resident.blob)!, size);
    }
    return resident.starts.getOrInsert(size, { buffer: resident.buffer, size });
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#outgrown) buffer.destroy();
    for (const { buffer } of [...this.#resident.values(), ...this.#zeros.values()]) {
      buffer.destroy();
    }
  }

  /** Uploads all of a buffer. One that grows gets room to grow further. */
  #write(id: number, blob: number, bytes: Uint8Array, least = 0): ResidentBuffer {
    const old = this.#resident.get(id), size = bytes.length;
    least = old?.least ?? least;
    let buffer = old?.buffer;
    if (!buffer || size > buffer.size || 8 * Math.max(size, least) + 4096 < buffer.size) {
      buffer?.destroy();
      const roomy = Math.min(old ? 2 * size : size, this.device.limits.maxStorageBufferBindingSize);
      buffer = this.#create(Math.max(roomy, least));
    }
    upload(this.device.queue, buffer, 0, bytes.subarray(0, size - size % 4));
    const isSame = buffer === old?.buffer && size === old.binding.size;
    const binding = isSame ? old.binding : { buffer, size };
    const resident = { blob, buffer, binding, least, starts: isSame ? old.starts : new Map() };
    this.#resident.set(id, resident);
    return resident;
  }

  #create(bytes: number): GPUBuffer {
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    return this.device.createBuffer({ size: Math.max(4, 4 * Math.ceil(bytes / 4)), usage });
  }
}
