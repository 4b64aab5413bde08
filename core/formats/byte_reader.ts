import { InputError } from "../base/errors.ts";

/** Reads a binary file from front to back. Reading past its end is an InputError. */
export class ByteReader {
  /** Where the next read starts. */
  offset = 0;
  readonly view: DataView;

  constructor(readonly bytes: Uint8Array, readonly source: string, public littleEndian = true) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** How many bytes are still to come. */
  get left(): number {
    return this.bytes.length - this.offset;
  }

  /** An error at the present place. */
  fault(reason: string): InputError {
    const place = `byte ${Math.min(this.offset, this.bytes.length)}`;
    return new InputError(reason, { source: this.source, place });
  }

  /** Refuses a file with fewer than `count` bytes left. Call it before allocating by a count. */
  expect(count: number): void {
    if (count >= 0 && count <= this.left) return;
    throw this.fault(
      `the file is cut short: expected ${count} more bytes, found ${Math.max(0, this.left)}`,
    );
  }

  /** Passes over `count` bytes and returns where they start. */
  skip(count: number): number {
    this.expect(count);
    return (this.offset += count) - count;
  }

  /** Goes to a place from the start of the file. */
  seek(offset: number): this {
    this.offset = offset;
    return this;
  }

  /** A view of the next bytes. */
  take(count: number): Uint8Array {
    return this.bytes.subarray(this.skip(count), this.offset);
  }

  /** The next bytes as characters, for short tags. */
  tag(count: number): string {
    return String.fromCharCode(...this.take(count));
  }

  uint8(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.view.getUint16(this.skip(2), this.littleEndian);
  }

  uint32(): number {
    return this.view.getUint32(this.skip(4), this.littleEndian);
  }

  int32(): number {
    return this.uint32() | 0;
  }
}

/** Whether the bytes begin with the characters of `magic`. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  for (let i = 0; i < magic.length; i++) if (bytes[i] !== magic.charCodeAt(i)) return false;
  return true;
}
