import type { ByteRanges } from "../../base/byte_ranges.ts";
import { RunError } from "../../base/errors.ts";
import { resized } from "../live_blobs.ts";
import { MAX_LIVE_BYTES } from "../records.ts";
import type { ChangeLog } from "./change_log.ts";

/** Changes that are closer than this many words travel as one range. */
const BLOCK_WORDS = 16;

/** A blob that is edited in place. It keeps what the replicas have, and sends what differs from that. */
export class LiveBlob {
  /** Among the blobs. */
  readonly id: number;
  #sent: Uint8Array = new Uint8Array(0);

  constructor(private readonly log: ChangeLog) {
    this.id = log.allocate("blobs");
    log.live.write(this.id, this.#sent, 0, 0);
  }

  /**
   * Makes the blob equal to `bytes`, with zeros up to a multiple of 4, and returns whether that changed
   * it. Given `ranges`, it looks only at those, unless the length is new.
   */
  update(bytes: Uint8Array, ranges?: ByteRanges): boolean {
    const byteLength = 4 * Math.ceil(bytes.length / 4);
    if (byteLength > MAX_LIVE_BYTES) {
      throw new RunError(
        `Cannot send an array of ${byteLength} bytes as live data: the most is ${MAX_LIVE_BYTES}`,
      );
    }
    let changed = byteLength !== this.#sent.length;
    if (changed) this.log.live.write(this.id, this.#sent = resized(this.#sent, byteLength), 0, 0);
    for (const [start, end] of !changed && ranges || [[0, byteLength]]) {
      const from = 4 * Math.floor(start / 4), to = Math.min(4 * Math.ceil(end / 4), byteLength);
      if (from < to && this.#compare(wordsIn(bytes, from, to), from)) changed = true;
    }
    return changed;
  }

  /** Removes it, once nothing that waits can use it. */
  discard(): void {
    this.log.discard("blobs", this.id);
  }

  /** Sends the words that differ from those at `offset`, and returns whether there were any. */
  #compare(words: Int32Array, offset: number): boolean {
    const { length } = words;
    const sent = new Int32Array(this.#sent.buffer, offset, length);
    let changed = false;
    for (let i = 0; i < length; i++) {
      if (words[i] === sent[i]) continue;
      const first = i;
      // One difference settles a block, so data that is all new is hardly compared at all.
      for (let last = -1; last !== i;) {
        last = i;
        i = Math.min(last + BLOCK_WORDS, length - 1);
        while (words[i] === sent[i]) i--;
      }
      sent.set(words.subarray(first, i + 1), first);
      this.log.live.write(this.id, this.#sent, offset + 4 * first, offset + 4 * (i + 1));
      changed = true;
    }
    return changed;
  }
}

/** The bytes between two multiples of 4 as words. They are copied only if they have to be. */
function wordsIn(bytes: Uint8Array, start: number, end: number): Int32Array {
  if (bytes.byteOffset % 4 === 0 && end <= bytes.length) {
    return new Int32Array(bytes.buffer, bytes.byteOffset + start, (end - start) / 4);
  }
  const words = new Int32Array((end - start) / 4);
  new Uint8Array(words.buffer).set(bytes.subarray(start, end));
  return words;
}
