import { HASH_BYTES, type ParcelLabel, PIECE_BYTES } from "./messages.ts";

const parcels = new WeakMap<ArrayBufferView, Parcel>();
let nextId = 0;

/** A large array that travels by the hashes of its pieces, so that a slave's cache can supply it. */
export class Parcel {
  readonly id: number = nextId++;
  readonly bytes: Uint8Array;
  /** Each piece by its hash in hexadecimal; complete once `label` is set. */
  readonly pieces: Map<string, Uint8Array> = new Map();
  /** Set once it is hashed. */
  label: ParcelLabel | undefined;
  #hashing: Promise<ParcelLabel> | undefined;

  private constructor({ buffer, byteOffset, byteLength }: ArrayBufferView) {
    this.bytes = new Uint8Array(buffer, byteOffset, byteLength);
  }

  /** The one parcel of an array that nobody edits. */
  static of(array: ArrayBufferView): Parcel {
    let parcel = parcels.get(array);
    if (!parcel) parcels.set(array, parcel = new Parcel(array));
    return parcel;
  }

  /** Hashes it, once, on other threads. */
  hash(): Promise<ParcelLabel> {
    return this.#hashing ??= this.#hashPieces();
  }

  async #hashPieces(): Promise<ParcelLabel> {
    const count = Math.ceil(this.bytes.length / PIECE_BYTES);
    const hashes = new Uint8Array(count * HASH_BYTES);
    const hashPiece = async (index: number) => {
      const piece = this.bytes.subarray(index * PIECE_BYTES, (index + 1) * PIECE_BYTES);
      const hash = await sha256(piece);
      hashes.set(hash, index * HASH_BYTES);
      this.pieces.set(hash.toHex(), piece);
    };
    await Promise.all(Array.from(
      { length: count },
      (_, index) =>
        hashing.spend(Math.min(PIECE_BYTES, this.bytes.length), false, () => hashPiece(index)),
    ));
    return this.label = [this.id, this.bytes.length, hashes];
  }
}

/** The SHA-256 hash of the bytes. */
export async function sha256(bytes: Uint8Array): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as BufferSource));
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
const hashing = new ByteBudget(4 * PIECE_BYTES);

/** The most bytes that a slave has asked for and not yet had. */
export const FETCH_WINDOW = 8 * PIECE_BYTES;
