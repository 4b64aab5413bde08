/** A typed array that can grow. */
type Column = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

/** `array` if it has `length` elements, else a longer copy whose new elements are `fill`. */
export function grown<T extends Column>(array: T, length: number, fill = 0): T {
  if (length <= array.length) return array;
  const type = array.constructor as new (length: number) => T;
  const longer = new type(Math.max(length, Math.ceil(array.length * 1.5)));
  longer.set(array);
  if (fill !== 0) longer.fill(fill, array.length);
  return longer;
}

/** Whether two arrays have the same elements. */
export function areEqual<T extends ArrayLike<number>>(a: T, b: T): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** A set of small integers that allocates nothing once it has reached its size. */
export class IdSet {
  #ids = new Int32Array(16);
  #member = new Uint8Array(16);
  #size = 0;

  get size(): number {
    return this.#size;
  }

  /** The members in order of arrival, valid until the set changes. */
  get ids(): Int32Array {
    return this.#ids.subarray(0, this.#size);
  }

  has(id: number): boolean {
    return id < this.#member.length && this.#member[id] === 1;
  }

  add(id: number): void {
    if (id >= this.#member.length) this.#member = grown(this.#member, id + 1);
    else if (this.#member[id] === 1) return;
    if (this.#size === this.#ids.length) this.#ids = grown(this.#ids, this.#size + 1);
    this.#member[id] = 1;
    this.#ids[this.#size++] = id;
  }

  clear(): void {
    for (let i = 0; i < this.#size; i++) this.#member[this.#ids[i]] = 0;
    this.#size = 0;
  }
}
