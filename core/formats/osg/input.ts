import { InputError } from "../../base/errors.ts";
import { decodeText } from "../../base/text.ts";
import type { FileContext } from "../reader_writer.ts";

/** The kinds of number that OSG's files hold, named by the array that stores them. */
export type NumberArrayType =
  | Int8ArrayConstructor
  | Uint8ArrayConstructor
  | Int16ArrayConstructor
  | Uint16ArrayConstructor
  | Int32ArrayConstructor
  | Uint32ArrayConstructor
  | Float32ArrayConstructor
  | Float64ArrayConstructor;

/** An array of any `NumberArrayType`. */
export type NumberArray = NumberArrayType["prototype"];

/** When a binary file puts brackets around a list. Text shows by itself whether it has them. */
export type Brackets = "always" | "unlessEmpty" | "never";

/** An object inside a block that was skipped, which the rest of the file may still refer to. */
export interface SkippedObject {
  readonly className: string;
  /** Where its first field is. */
  readonly position: number;
}

const SLAB_BYTES = 1 << 18;
const CACHED_WORDS = 4096;

/** The values of a file in order, whether it spells them in text or in binary. */
export abstract class Input {
  abstract readonly binary: boolean;
  /** The next byte. */
  position = 0;
  /** The version of the format, which decides what fields a class has. */
  version = 0;
  /** The objects in skipped blocks, by identifier. */
  readonly skipped: Map<number | string, SkippedObject> = new Map();
  #words: string[] = new Array(CACHED_WORDS).fill("");
  #slab = new ArrayBuffer(0);
  #slabUsed = 0;

  constructor(public bytes: Uint8Array, readonly context: FileContext) {}

  /** The current place, for people. */
  protected abstract get place(): string;

  abstract bool(): boolean;
  abstract int(): number;
  abstract float(): number;
  abstract double(): number;
  abstract number(type: NumberArrayType): number;
  /** A class name or other string without spaces. Repeats cost no memory. */
  abstract word(): string;
  /** Any string. */
  abstract string(): string;
  /** A member of an enumeration: its number, or in text usually its name. */
  abstract symbol(): string | number;
  /** Passes a word that only text has. */
  abstract label(word: string): void;
  /** Whether an object of OSG's own comes next. */
  abstract get isAtObject(): boolean;
  /** Enters a block. The result is for `leave`. */
  abstract open(): number;
  /** Ends a block whose contents have all been read. */
  abstract close(): void;
  /** Ends a block, skipping what is left of it. `className` names it if that cannot be done. */
  abstract leave(block: number, className: string): void;
  /** Whether nothing is left of a block. */
  abstract isAtEnd(block: number): boolean;
  /** Enters a list. Loop with `for (let left = input.openList(…); input.more(left--);)`. */
  abstract openList(brackets: Brackets): number;
  /** Whether the list has another item; if not, ends it. */
  abstract more(left: number): boolean;
  /** A list whose items are `width` numbers each. */
  abstract array(type: NumberArrayType, width: number, brackets: Brackets): NumberArray;

  /** The items of a list. */
  list<T>(brackets: Brackets, readItem: (index: number) => T): T[] {
    const items: T[] = [];
    for (let left = this.openList(brackets); this.more(left--);) items.push(readItem(items.length));
    return items;
  }

  /** Refuses the file at the current place. */
  fail(reason: string): never {
    throw new InputError(reason, { source: this.context.source, place: this.place });
  }

  /** Refuses a count of things, each at least `bytesEach` long, that the file has no room for. */
  protected checkCount(count: number, bytesEach: number): number {
    if (count >= 0 && Number.isInteger(count)) {
      if (count * bytesEach <= this.bytes.length - this.position) return count;
      this.fail(`the file ends before the ${count} items that it announces here`);
    }
    this.fail(`expected a count, found ${count}`);
  }

  /** A new array. Small ones share a buffer, since a buffer each would cost more than its numbers. */
  protected allocate(type: NumberArrayType, length: number): NumberArray {
    const size = (length * type.BYTES_PER_ELEMENT + 7) & ~7;
    if (length > SLAB_BYTES / 64) return new type(length);
    if (this.#slabUsed + size > this.#slab.byteLength) {
      this.#slab = new ArrayBuffer(Math.max(size, Math.min(SLAB_BYTES, this.bytes.length >> 2)));
      this.#slabUsed = 0;
    }
    this.#slabUsed += size;
    return new type(this.#slab, this.#slabUsed - size, length);
  }

  /** The text of some bytes. */
  protected textAt(start: number, end: number): string {
    const { bytes } = this;
    if (end - start > 64) return decodeText(bytes.subarray(start, end));
    const codes = new Array<number>(end - start);
    for (let at = start; at < end; at++) {
      if (bytes[at] > 126 || bytes[at] === 13) return decodeText(bytes.subarray(start, end));
      codes[at - start] = bytes[at];
    }
    return String.fromCharCode.apply(null, codes);
  }

  /** The same, for words that come again and again. */
  protected wordAt(start: number, end: number): string {
    const { bytes } = this;
    let hash = 0;
    for (let at = start; at < end; at++) hash = (hash * 31 + bytes[at]) & 0xffffff;
    const slot = (hash ^ hash >> 12) & (CACHED_WORDS - 1);
    const known = this.#words[slot];
    let same = known.length === end - start;
    for (let at = start; same && at < end; at++) same = known.charCodeAt(at - start) === bytes[at];
    return same ? known : this.#words[slot] = this.textAt(start, end);
  }
}
