/** A file of blocks that are appended, and read back in any order. */
import { crc32 } from "node:zlib";

/** Where a block is, and its checksum. */
export type BlockPlace = readonly [offset: number, bytes: number, crc: number];

/** The last block holds the place of the one before it, as three doubles. */
const TRAILER_BYTES = 24;

/** The bytes of an array. */
export function asBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** It stays open, so it can be read to the end although another process removes it. */
export class BlockFile implements Disposable {
  readonly #file: Deno.FsFile;
  /** Reads that do not block have a position of their own, and take turns. */
  #reader: Deno.FsFile | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #size: number;

  constructor(path: string, mode: "create" | "read") {
    const isNew = mode === "create";
    this.#file = Deno.openSync(path, { read: true, write: isNew, createNew: isNew, mode: 0o600 });
    if (!isNew) this.#reader = Deno.openSync(path);
    this.#size = this.#file.statSync().size;
  }

  /** In bytes. */
  get size(): number {
    return this.#size;
  }

  append(data: ArrayBufferView): BlockPlace {
    const bytes = asBytes(data), offset = this.#size;
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    for (let at = 0; at < bytes.length;) at += this.#file.writeSync(bytes.subarray(at));
    this.#size += bytes.length;
    return [offset, bytes.length, crc32(bytes)];
  }

  /** Ends the file with an index, which `readIndex` finds again. */
  finish(index: unknown): void {
    this.append(Float64Array.from(this.append(new TextEncoder().encode(JSON.stringify(index)))));
  }

  /** What `finish` was given. */
  async readIndex(): Promise<unknown> {
    const trailer = new Float64Array(3);
    this.#fill(this.#size - TRAILER_BYTES, asBytes(trailer));
    const [offset, bytes, crc] = trailer;
    if (offset + bytes !== this.#size - TRAILER_BYTES || !(offset >= 0)) throw damaged();
    return JSON.parse(new TextDecoder().decode(await this.read([offset, bytes, crc])));
  }

  /** A block, after checking it. */
  read([offset, size, crc]: BlockPlace): Promise<Uint8Array> {
    const reading = this.#turn.then(async () => {
      const bytes = new Uint8Array(size);
      this.#reader!.seekSync(offset, Deno.SeekMode.Start);
      for (let at = 0; at < size;) at += await this.#reader!.read(bytes.subarray(at)) ?? size;
      if (crc32(bytes) !== crc) throw damaged();
      return bytes;
    });
    this.#turn = reading.catch(() => {});
    return reading;
  }

  /** As `read`, at once. */
  readNow([offset, size, crc]: BlockPlace, bytes: Uint8Array = new Uint8Array(size)): Uint8Array {
    this.#fill(offset, bytes);
    if (crc32(bytes) !== crc) throw damaged();
    return bytes;
  }

  [Symbol.dispose](): void {
    this.#file[Symbol.dispose]();
    this.#reader?.[Symbol.dispose]();
  }

  #fill(offset: number, bytes: Uint8Array): void {
    this.#file.seekSync(offset, Deno.SeekMode.Start);
    for (let at = 0; at < bytes.length;) at += this.#file.readSync(bytes.subarray(at)) ?? Infinity;
  }
}

function damaged(): Error {
  return new Error("a checksum is wrong");
}
