/** Small blocks are cut from buffers of this size. */
const SLAB_BYTES = 1 << 20;
const SMALLEST_BLOCK = 64;

/**
 * Hands out shared memory and takes it back. V8 does not count shared buffers when it decides to
 * collect garbage, so ones that were merely dropped would pile up.
 */
export class SharedPool {
  /** The bytes that it has taken from the system. */
  reserved = 0;
  /** By block size. */
  readonly #free = new Map<number, Uint8Array[]>();
  #slab = new SharedArrayBuffer(0);
  #slabUsed = 0;

  /** A copy of `bytes` in shared memory, at a multiple of 8 bytes. */
  copy(bytes: Uint8Array): Uint8Array {
    const size = blockSize(bytes.length);
    const { buffer, byteOffset } = this.#free.get(size)?.pop() ?? this.#reserve(size);
    const copy = new Uint8Array(buffer, byteOffset, bytes.length);
    copy.set(bytes);
    return copy;
  }

  /** Takes back a copy that no thread will read again. */
  release(copy: Uint8Array): void {
    const size = blockSize(copy.length);
    const free = this.#free.get(size);
    if (free) free.push(copy);
    else this.#free.set(size, [copy]);
  }

  #reserve(size: number): Uint8Array {
    if (size > SLAB_BYTES / 8) return new Uint8Array(this.#allocate(size));
    if (this.#slabUsed + size > this.#slab.byteLength) {
      this.#slab = this.#allocate(SLAB_BYTES);
      this.#slabUsed = 0;
    }
    this.#slabUsed += size;
    return new Uint8Array(this.#slab, this.#slabUsed - size, size);
  }

  #allocate(size: number): SharedArrayBuffer {
    this.reserved += size;
    return new SharedArrayBuffer(size);
  }
}

/** The next power of two. What a large block leaves unused is never touched, and so costs nothing. */
function blockSize(length: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(length, SMALLEST_BLOCK)));
}
