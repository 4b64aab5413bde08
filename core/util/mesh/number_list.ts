type Numbers = Float32Array | Int32Array | Uint32Array;

/** A typed array that grows. */
export class NumberList<T extends Numbers> {
  /** The storage, of which the first `length` numbers are in use. It is replaced as it grows. */
  data: T;
  length = 0;
  readonly #type: new (length: number) => T;

  constructor(type: new (length: number) => T) {
    this.#type = type;
    this.data = new type(12);
  }

  push(value: number): void {
    if (this.length === this.data.length) {
      const larger = new this.#type(2 * this.length);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[this.length++] = value;
  }

  push3(a: number, b: number, c: number): void {
    this.push(a);
    this.push(b);
    this.push(c);
  }

  /** The numbers in use, without copying. */
  view(): T {
    return this.data.subarray(0, this.length) as T;
  }

  /** The numbers in use, in storage of their own size. */
  copy(): T {
    return this.data.slice(0, this.length) as T;
  }
}
