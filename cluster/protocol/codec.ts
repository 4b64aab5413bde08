import { Buffer } from "node:buffer";
import { Packr } from "msgpackr/pack";
// This build never compiles readers from what it is sent.
// @ts-types="msgpackr"
import { Unpackr } from "msgpackr/unpack-no-eval";
import { messageOf } from "../../core/base/errors.ts";

/** The other side sent what the protocol does not allow. The connection is closed. */
export class ProtocolError extends Error {
  override name = "ProtocolError";
}

/** How many bytes the length that leads each message takes. */
export const PREFIX_BYTES = 4;

const USUAL_BUFFER = 16 * 1024;

const packer = new Packr({ useRecords: false, moreTypes: true, variableMapSize: true });
const unpacker = new Unpackr({ useRecords: false, copyBuffers: true, structuredClone: false });

/** A view of the packer's buffer. It stays valid, as the packer never writes over what it gave out. */
function packShared(value: unknown): Uint8Array {
  const bytes = packer.pack(value);
  // The packer would go on allocating buffers of its largest size for ever.
  if (bytes.length > USUAL_BUFFER) packer.useBuffer(Buffer.allocUnsafeSlow(4 * USUAL_BUFFER));
  return bytes;
}

/** Plain data as msgpack, in memory of its own. */
export function pack(value: unknown): Uint8Array {
  return new Uint8Array(packShared(value));
}

/** Plain data from msgpack. Nothing in it shares memory with `bytes`. */
export function unpack(bytes: Uint8Array, start = 0, end = bytes.length): unknown {
  try {
    return unpacker.unpack(bytes, { start, end });
  } catch (error) {
    throw new ProtocolError(`unreadable message (${messageOf(error).slice(0, 80)})`);
  }
}

let slab = new Uint8Array(0);
let slabUsed = 0;

/** Small arrays are cut from a shared one, since making a buffer costs more than filling it. */
function allocate(size: number): Uint8Array {
  if (size > USUAL_BUFFER / 8) return new Uint8Array(size);
  if (slabUsed + size > slab.length) [slab, slabUsed] = [new Uint8Array(USUAL_BUFFER), 0];
  return slab.subarray(slabUsed, slabUsed += size);
}

/** Messages as they go on the wire, each led by its length. */
export function encode(...messages: readonly (readonly unknown[])[]): Uint8Array {
  const bodies = messages.map(packShared);
  let size = 0;
  for (const body of bodies) size += PREFIX_BYTES + body.length;
  const bytes = allocate(size);
  let at = 0;
  for (const body of bodies) {
    for (let shift = 24; shift >= 0; shift -= 8) bytes[at++] = body.length >>> shift;
    bytes.set(body, at);
    at += body.length;
  }
  return bytes;
}

/** The parts, one after the other. */
export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  const bytes = allocate(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** A buffer that one large message made larger than this is given up afterwards. */
const LARGEST_KEPT_BUFFER = 8 * 2 ** 20;

/** Cuts a stream of bytes into messages. Read into `space`, call `filled`, then `next` until empty. */
export class MessageDecoder {
  /** The longest message that it accepts, in bytes. */
  limit: number;
  #buffer = new Uint8Array(USUAL_BUFFER);
  #start = 0;
  #end = 0;

  constructor(limit: number) {
    this.limit = limit;
  }

  /** Whether part of a message has come. */
  get partial(): boolean {
    return this.#end > this.#start;
  }

  /** Where the next bytes go. It grows with the bytes that came, not with the length they claim. */
  get space(): Uint8Array {
    const held = this.#end - this.#start;
    if (held === 0) {
      this.#start = this.#end = 0;
      if (this.#buffer.length > LARGEST_KEPT_BUFFER) this.#buffer = new Uint8Array(USUAL_BUFFER);
      return this.#buffer;
    }
    if (this.#end === this.#buffer.length) {
      const before = this.#buffer;
      if (2 * held > before.length) this.#buffer = new Uint8Array(2 * before.length);
      this.#buffer.set(before.subarray(this.#start, this.#end));
      this.#start = 0;
      this.#end = held;
    }
    return this.#buffer.subarray(this.#end);
  }

  /** Says how many bytes were put into `space`. */
  filled(count: number): void {
    this.#end += count;
  }

  /** The next whole message, if there is one. Throws a ProtocolError on anything else. */
  next(): unknown[] | undefined {
    const buffer = this.#buffer;
    const body = this.#start + PREFIX_BYTES;
    if (body > this.#end) return undefined;
    let size = 0;
    for (let at = this.#start; at < body; at++) size = size * 256 + buffer[at];
    if (size === 0 || size > this.limit) {
      throw new ProtocolError(`a message of ${size} bytes; expected 1 to ${this.limit}`);
    }
    if (body + size > this.#end) return undefined;
    this.#start = body + size;
    const message = unpack(buffer, body, body + size);
    if (!Array.isArray(message)) throw new ProtocolError("a message that is not a list");
    return message;
  }
}
