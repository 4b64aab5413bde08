/** Past this many ranges, the narrowest gaps are closed until half as many are left. */
const MOST_RANGES = 4096;

/** Parts of an array of bytes. It may cover more than was added, never less. */
export class ByteRanges implements Iterable<readonly [start: number, end: number]> {
  #ranges: [start: number, end: number][] = [];
  #isSorted = true;

  get isEmpty(): boolean {
    return this.#ranges.length === 0;
  }

  /** Adds the bytes from `start` up to, but without, `end`. */
  add(start: number, end: number): this {
    if (!(start < end)) return this;
    const last = this.#ranges.at(-1);
    if (last && start >= last[0] && start <= last[1]) last[1] = Math.max(last[1], end);
    else {
      if (last && start < last[0]) this.#isSorted = false;
      if (this.#ranges.push([start, end]) > MOST_RANGES) this.#coarsen();
    }
    return this;
  }

  clear(): void {
    this.#ranges = [];
    this.#isSorted = true;
  }

  /** In ascending order. No two touch. */
  [Symbol.iterator](): Iterator<readonly [start: number, end: number]> {
    if (!this.#isSorted) this.#merge(0);
    return this.#ranges.values();
  }

  #merge(widestGap: number): void {
    const merged: [number, number][] = [];
    for (const range of this.#ranges.sort((a, b) => a[0] - b[0])) {
      const last = merged.at(-1);
      if (last && range[0] - last[1] <= widestGap) last[1] = Math.max(last[1], range[1]);
      else merged.push(range);
    }
    this.#ranges = merged;
    this.#isSorted = true;
  }

  #coarsen(): void {
    this.#merge(0);
    const ranges = this.#ranges, excess = ranges.length - MOST_RANGES / 2;
    if (excess <= 0) return;
    const gaps = Float64Array.from(ranges.slice(1), ([start], i) => start - ranges[i][1]).sort();
    this.#merge(gaps[excess - 1]);
  }
}
