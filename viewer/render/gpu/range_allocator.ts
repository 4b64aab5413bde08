import { NONE } from "../../../core/flat/records.ts";

/** How many holes of nearly the right size are tried before a larger one is split. */
const TRIES = 8;

/** Hands out stretches of a row of slots, in constant time. Freed neighbours join up. */
export class RangeAllocator {
  /** Nothing from here on is in use. */
  end = 0;
  readonly #sizeByStart = new Map<number, number>();
  readonly #startByEnd = new Map<number, number>();
  /** The starts of the holes, by the highest bit of their size. */
  readonly #holes: Set<number>[] = [];

  constructor(readonly limit: number) {}

  /** The start of `size` free slots, or `NONE`. */
  allocate(size: number): number {
    for (let rank = rankOf(size); rank < this.#holes.length && this.#sizeByStart.size; rank++) {
      let tries = TRIES;
      for (const start of this.#holes[rank] ?? []) {
        const spare = this.#sizeByStart.get(start)! - size;
        if (spare >= 0) {
          this.#fill(start);
          if (spare > 0) this.#dig(start + size, spare);
          return start;
        }
        if (--tries === 0) break;
      }
    }
    if (this.end + size > this.limit) return NONE;
    this.end += size;
    return this.end - size;
  }

  /** Takes back what `allocate` gave. */
  free(start: number, size: number): void {
    let end = start + size;
    if (this.#sizeByStart.has(end)) end += this.#fill(end);
    const before = this.#startByEnd.get(start);
    if (before !== undefined) this.#fill(start = before);
    if (end === this.end) this.end = start;
    else this.#dig(start, end - start);
  }

  #dig(start: number, size: number): void {
    this.#sizeByStart.set(start, size);
    this.#startByEnd.set(start + size, start);
    (this.#holes[rankOf(size)] ??= new Set()).add(start);
  }

  #fill(start: number): number {
    const size = this.#sizeByStart.get(start)!;
    this.#sizeByStart.delete(start);
    this.#startByEnd.delete(start + size);
    this.#holes[rankOf(size)].delete(start);
    return size;
  }
}

function rankOf(size: number): number {
  return 31 - Math.clz32(size);
}
