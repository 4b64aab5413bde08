import { messageOf } from "../../base/errors.ts";
import { formatBytes, MAX_FILE_BYTES } from "../../base/files.ts";
import { quote } from "../../base/text.ts";
import type { FileContext } from "../reader_writer.ts";
import { type Brackets, Input, type NumberArray, type NumberArrayType } from "./input.ts";

const MAGIC = [0x6c910ea1, 0x1afb4545];
const HAS_DOMAINS = 1;
const HAS_SCHEMA = 2;
const HAS_BRACKETS = 4;
const LAST_VERSION_WITH_SHORT_BRACKETS = 148;
const UNKNOWN_END = -1;
const FEW_NUMBERS = 128;
/** Compressed data may grow to this many times its size, or to `ALWAYS_INFLATED` if that is more. */
const MAX_INFLATION = 200;
const ALWAYS_INFLATED = 256 << 20;

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function startsObjectName(bytes: Uint8Array, at: number): boolean {
  return bytes[at] === 0x6f && bytes[at + 1] === 0x73 && bytes[at + 2] === 0x67;
}

/** Whether a file starts as an `.osgb` file does, in either byte order. */
export function isBinaryFile(bytes: Uint8Array): boolean {
  if (bytes.length < 8) return false;
  const view = viewOf(bytes);
  return [true, false].some((little) =>
    MAGIC.every((word, index) => view.getUint32(index * 4, little) === word)
  );
}

/** The values of an `.osgb` file. */
export class BinaryInput extends Input {
  readonly binary = true;
  /** The file's byte order. */
  readonly littleEndian: boolean;
  #view: DataView;
  /** The bytes that give a block's size; 0 in files whose blocks cannot be skipped. */
  #bracketSize = 0;
  #inflated = false;
  #scannedTo = 0;

  constructor(bytes: Uint8Array, context: FileContext) {
    super(bytes, context);
    this.#view = viewOf(bytes);
    this.littleEndian = this.#view.getUint32(0, true) === MAGIC[0];
  }

  /** Reads everything before the first object. */
  async readHeader(): Promise<void> {
    this.#take(12);
    this.version = this.int();
    const flags = this.int();
    if (flags & HAS_BRACKETS) {
      this.#bracketSize = this.version > LAST_VERSION_WITH_SHORT_BRACKETS ? 8 : 4;
    }
    if (flags & HAS_DOMAINS) this.list("never", () => [this.string(), this.int()]);
    const compressor = this.string();
    if (compressor === "zlib") await this.#inflate();
    else if (compressor === "null") this.int();
    else if (compressor !== "0") {
      this.fail(`expected the compressor "zlib" or none, found ${quote(compressor)}`);
    }
    // A schema only repeats the order of fields that the version implies.
    if (flags & HAS_SCHEMA) this.blob();
  }

  async #inflate(): Promise<void> {
    const { unzipSync } = await import("node:zlib");
    const packed = this.bytes.subarray(this.position);
    const maxOutputLength = Math.min(
      MAX_FILE_BYTES,
      Math.max(ALWAYS_INFLATED, packed.length * MAX_INFLATION),
    );
    try {
      const { buffer, byteOffset, length } = unzipSync(packed, {
        maxOutputLength,
        chunkSize: 1 << 20,
      });
      this.bytes = new Uint8Array(buffer, byteOffset, length);
    } catch (error) {
      this.fail(
        error instanceof RangeError
          ? `the compressed data grows past the limit of ${formatBytes(maxOutputLength)}`
          : `the compressed data is damaged or cut short (${messageOf(error)})`,
      );
    }
    this.#view = viewOf(this.bytes);
    this.position = 0;
    this.#inflated = true;
  }

  protected get place(): string {
    return `byte ${this.position}${this.#inflated ? " after decompression" : ""}`;
  }

  /** Passes `size` bytes, and returns where they start. */
  #take(size: number): number {
    const start = this.position;
    if (start + size > this.bytes.length) this.fail("the file ends too early");
    this.position = start + size;
    return start;
  }

  /** Passes the next value if it is `size` bytes (1 or 4) long and equals `value`. */
  passes(size: number, value: number): boolean {
    const start = this.#take(size);
    const found = size === 1 ? this.bytes[start] : this.#view.getInt32(start, this.littleEndian);
    if (found !== value) this.position = start;
    return found === value;
  }

  bool(): boolean {
    return this.bytes[this.#take(1)] !== 0;
  }

  int(): number {
    return this.#view.getInt32(this.#take(4), this.littleEndian);
  }

  float(): number {
    return this.#view.getFloat32(this.#take(4), this.littleEndian);
  }

  double(): number {
    return this.#view.getFloat64(this.#take(8), this.littleEndian);
  }

  number(type: NumberArrayType): number {
    return this.#numbers(type, 1)[0];
  }

  /** Bytes that follow their count. They are part of the file's, so copy what should last. */
  blob(): Uint8Array {
    return this.bytes.subarray(this.#takeCounted(), this.position);
  }

  #takeCounted(): number {
    return this.#take(this.checkCount(this.int(), 1));
  }

  word(): string {
    return this.wordAt(this.#takeCounted(), this.position);
  }

  string(): string {
    return this.textAt(this.#takeCounted(), this.position);
  }

  symbol(): number {
    return this.int();
  }

  label(): void {}

  get isAtObject(): boolean {
    return startsObjectName(this.bytes, this.position + 4);
  }

  open(): number {
    if (this.#bracketSize === 0) return UNKNOWN_END;
    const start = this.position;
    let size = this.int() >>> 0;
    if (this.#bracketSize === 8) {
      const second = this.int() >>> 0;
      size = this.littleEndian ? size + second * 2 ** 32 : size * 2 ** 32 + second;
    }
    if (start + size > this.bytes.length) {
      this.fail(
        `the file ends at byte ${this.bytes.length}, inside a block of ${size} bytes that starts here`,
      );
    }
    return start + size;
  }

  close(): void {}

  leave(end: number, className: string): void {
    if (end === this.position) return;
    if (end === UNKNOWN_END) {
      this.fail(
        `cannot skip ${quote(className)}, because this file does not record the sizes of its ` +
          "objects; convert it with osgconv first",
      );
    }
    this.#refuseOverrun(end);
    this.#noteObjects(end);
    this.position = end;
  }

  /** Ends an object whose known fields have been read; a newer version may have added others. */
  endObject(end: number): void {
    if (end !== UNKNOWN_END) this.leave(end, "");
  }

  #refuseOverrun(end: number): void {
    if (end < this.position) this.fail(`an object runs past its end at byte ${end}`);
  }

  isAtEnd(end: number): boolean {
    return end === this.position;
  }

  /** Finds what looks like the start of an object: a length, `osg::…`, a size and an identifier. */
  #noteObjects(end: number): void {
    const { bytes, littleEndian } = this;
    for (let at = Math.max(this.position, this.#scannedTo) + 4; at + 8 < end; at++) {
      if (!startsObjectName(bytes, at)) continue;
      const length = this.#view.getUint32(at - 4, littleEndian);
      if (length > 64 || at + length > end) continue;
      const className = this.wordAt(at, at + length);
      const idAt = at + length + (className.startsWith("osg::Image") ? 0 : this.#bracketSize);
      if (idAt + 4 > end || !className.includes("::")) continue;
      const id = this.#view.getUint32(idAt, littleEndian);
      if (!this.skipped.has(id)) this.skipped.set(id, { className, position: idAt + 4 });
    }
    this.#scannedTo = Math.max(this.#scannedTo, end);
  }

  openList(brackets: Brackets): number {
    const count = this.checkCount(this.int(), 1);
    if (brackets === "always" || (brackets === "unlessEmpty" && count > 0)) this.open();
    return count;
  }

  more(left: number): boolean {
    return left > 0;
  }

  array(type: NumberArrayType, width: number, brackets: Brackets): NumberArray {
    const count = this.checkCount(this.openList(brackets), width * type.BYTES_PER_ELEMENT);
    return this.#numbers(type, count * width);
  }

  #numbers(type: NumberArrayType, length: number): NumberArray {
    const start = this.#take(length * type.BYTES_PER_ELEMENT);
    const numbers = this.allocate(type, length);
    if (length > FEW_NUMBERS || !this.#copyFew(start, numbers)) this.#copyBytes(start, numbers);
    return numbers;
  }

  /** Copies the commonest kinds of short array without making the views that a bulk copy needs. */
  #copyFew(start: number, into: NumberArray): boolean {
    const view = this.#view;
    const { littleEndian } = this;
    if (into instanceof Float32Array) {
      for (let i = 0; i < into.length; i++) into[i] = view.getFloat32(start + 4 * i, littleEndian);
    } else if (into instanceof Uint16Array) {
      for (let i = 0; i < into.length; i++) into[i] = view.getUint16(start + 2 * i, littleEndian);
    } else return false;
    return true;
  }

  #copyBytes(start: number, numbers: NumberArray): void {
    const each = numbers.BYTES_PER_ELEMENT;
    const into = new Uint8Array(numbers.buffer, numbers.byteOffset, numbers.byteLength);
    into.set(this.bytes.subarray(start, this.position));
    if (!this.littleEndian && each > 1) {
      for (let at = 0; at < into.length; at += each) into.subarray(at, at + each).reverse();
    }
  }
}
