/**
 * Hands out stretches of shared arrays. Objects that are made one after another then have their numbers
 * side by side, where a loop reads them fastest and the garbage collector need not look. An array is
 * freed with the last of its users.
 */
export class Sheets {
  /** The array that has the latest stretch. */
  numbers: Float64Array = new Float64Array(0);
  #used = 0;

  /** An array has `length` numbers, unless one stretch needs more. */
  constructor(private readonly length: number) {}

  /** Where `count` unused zeros start in `numbers`, which may be another array afterwards. */
  take(count: number): number {
    if (this.#used + count > this.numbers.length) {
      this.numbers = new Float64Array(Math.max(count, this.length));
      this.#used = 0;
    }
    return (this.#used += count) - count;
  }
}
