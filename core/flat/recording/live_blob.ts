import type { ByteRanges } from "../../base/byte_ranges.ts";
import { RunError } from "../../base/errors.ts";
import { copyWords, resized } from "../live_blobs.ts";
import { wordsOf } from "../mesh.ts";
import { MAX_LIVE_BYTES } from "../records.ts";
import type { ChangeLog } from "./change_log.ts";

/** Changes that are closer than this many words travel as one range. */
const BLOCK_WORDS = 16;

/** A blob that is edited in place. It keeps what the replicas have, and sends what differs from that. */
export class LiveBlob {
  /** Among the blobs. */
  readonly id: number;
  #sent: Uint32Array = new Uint32Array(0);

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
    let changed = this.#resize(byteLength);
    for (const [start, end] of !changed && ranges || [[0, byteLength]]) {
      const from = 4 * Math.floor(start / 4), to = Math.min(4 * Math.ceil(end / 4), byteLength);
      if (from < to && this.#compare(wordsIn(bytes, from, to), from / 4, (to - from) / 4)) {
        changed = true;
      }
    }
    return changed;
  }

  /** The same for words, of which only the first `count` may have changed. It makes no views. */
  updateWords(words: Uint32Array, count: number = words.length): boolean {
    const isResized = this.#resize(words.byteLength);
    return this.#compare(words, 0, isResized ? words.length : count) || isResized;
  }

  /** Removes it, once nothing that waits can use it. */
  discard(): void {
    this.log.discard("blobs", this.id);
  }

  /** Returns whether the length is new. */
  #resize(byteLength: number): boolean {
    if (byteLength === this.#sent.byteLength) return false;
    if (byteLength > MAX_LIVE_BYTES) {
      throw new RunError(
        `Cannot send an array of ${byteLength} bytes as live data: the most is ${MAX_LIVE_BYTES}`,
      );
    }
    const { buffer } = this.#sent;
    this.#sent = wordsOf(resized(new Uint8Array(buffer, 0, this.#sent.byteLength), byteLength));
    this.log.live.write(this.id, this.#sent, 0, 0);
    return true;
  }

  /** Sends those of `count` words that differ from the ones at `at`; returns whether there were any. */
  #compare(words: Uint32Array, at: number, count: number): boolean {
    const sent = this.#sent;
    let changed = false;
    for (let i = 0; i < count; i++) {
      if (words[i] === sent[at + i]) continue;
      const first = i;
      // One difference settles a block, so data that is all new is hardly compared at all.
      for (let last = -1; last !== i;) {
        last = i;
        i = Math.min(last + BLOCK_WORDS, count - 1);
        while (words[i] === sent[at + i]) i--;
      }
      copyWords(words, first, i + 1, sent, at + first);
      this.log.live.write(this.id, sent, at + first, at + i + 1);
      changed = true;
    }
    return changed;
  }
}

/** The bytes between two multiples of 4 as words. They are copied only if they have to be. */
function wordsIn(bytes: Uint8Array, start: number, end: number): Uint32Array {
  if (bytes.byteOffset % 4 === 0 && end <= bytes.length) {
    return new Uint32Array(bytes.buffer, bytes.byteOffset + start, (end - start) / 4);
  }
  const words = new Uint32Array((end - start) / 4);
  new Uint8Array(words.buffer).set(bytes.subarray(start, end));
  return words;
}
