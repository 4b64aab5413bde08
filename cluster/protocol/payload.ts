import { sha256 } from "../../core/base/disk_cache.ts";
import { CHUNK_BYTES, HASH_BYTES, type Manifest } from "./messages.ts";

const payloads = new WeakMap<ArrayBufferView, Payload>();
let nextId = 0;

/** A large array that travels by the hashes of its chunks, so that a slave's cache can supply it. */
export class Payload {
  readonly id: number = nextId++;
  readonly bytes: Uint8Array;
  /** Each chunk by its hash in hexadecimal; complete once `manifest` is set. */
  readonly chunks: Map<string, Uint8Array> = new Map();
  /** Set once it is hashed. */
  manifest: Manifest | undefined;
  #hashing: Promise<Manifest> | undefined;

  private constructor({ buffer, byteOffset, byteLength }: ArrayBufferView) {
    this.bytes = new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** The one payload of an array that nobody edits. */
  static of(array: ArrayBufferView): Payload {
    let payload = payloads.get(array);
    if (!payload) payloads.set(array, payload = new Payload(array));
    return payload;
  }

  /** Hashes it, once, on other threads. */
  hash(): Promise<Manifest> {
    return this.#hashing ??= this.#hashChunks();
  }

  async #hashChunks(): Promise<Manifest> {
    const count = Math.ceil(this.bytes.length / CHUNK_BYTES);
    const hashes = new Uint8Array(count * HASH_BYTES);
    const hashChunk = async (index: number) => {
      const chunk = this.bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
      const hash = await sha256(chunk);
      hashes.set(hash, index * HASH_BYTES);
      this.chunks.set(hash.toHex(), chunk);
    };
    await Promise.all(Array.from(
      { length: count },
      (_, index) =>
        hashing.spend(Math.min(CHUNK_BYTES, this.bytes.length), false, () => hashChunk(index)),
    ));
    return this.manifest = [this.id, this.bytes.length, hashes];
  }
}

/** Limits how many bytes are being worked on at once. */
export class ByteBudget {
  /** What the smallest job counts as, which limits how many run at once. */
  static readonly #LEAST = 32 * 1024;
  #free: number;
  readonly #urgent: (() => void)[] = [];
  readonly #patient: (() => void)[] = [];

  constructor(bytes: number) {
    this.#free = bytes;
  }

  /** Runs `job` when there is room. Urgent jobs overtake the others. */
  async spend<T>(bytes: number, urgent: boolean, job: () => Promise<T>): Promise<T> {
    const cost = Math.max(bytes, ByteBudget.#LEAST);
    await new Promise<void>((resolve) => {
      (urgent ? this.#urgent : this.#patient).push(() => {
        this.#free -= cost;
        resolve();
      });
      this.#startJobs();
    });
    try {
      return await job();
    } finally {
      this.#free += cost;
      this.#startJobs();
    }
  }

  #startJobs(): void {
    for (let start; this.#free > 0 && (start = this.#urgent.shift() ?? this.#patient.shift());) {
      start();
    }
  }
}

/** `digest` copies its input before it returns, so a whole model at once would hold up a frame. */
const hashing = new ByteBudget(4 * CHUNK_BYTES);

/** The most bytes that a slave has asked for and not yet had. */
export const FETCH_WINDOW = 8 * CHUNK_BYTES;
