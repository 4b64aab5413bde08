import { grown } from "./id_set.ts";
import { LIVE_RANGE, LIVE_RANGE_COLUMNS, MAX_LIVE_BYTES, type SceneChanges } from "./records.ts";

/** The part of a frame's changes that edits live blobs. */
export type LiveChanges = Pick<SceneChanges, "liveRanges" | "liveBytes">;

/** Collects edits of live blobs, and packs them as `SceneChanges` has them. */
export class LiveWriter {
  #rows: number[] = [];
  #blobs: Uint32Array[] = [];
  #wordCount = 0;

  /**
   * Notes that blob `id` is now as long as `blob`, and has its words from `start` to `end`. They are
   * read in `take`.
   */
  write(id: number, blob: Uint32Array, start: number, end: number): void {
    this.#rows.push(id, blob.byteLength, 4 * start, 4 * (end - start));
    this.#blobs.push(blob);
    this.#wordCount += end - start;
  }

  /** A copy of what was written since the last call. */
  take(): LiveChanges | undefined {
    if (this.#rows.length === 0) return undefined;
    const rows = new Int32Array(this.#rows), words = new Uint32Array(this.#wordCount);
    let end = 0;
    this.#blobs.forEach((blob, index) => {
      const row = index * LIVE_RANGE_COLUMNS;
      const start = rows[row + LIVE_RANGE.offset] / 4, count = rows[row + LIVE_RANGE.length] / 4;
      copyWords(blob, start, start + count, words, end);
      end += count;
    });
    [this.#rows, this.#blobs, this.#wordCount] = [[], [], 0];
    return { liveRanges: rows, liveBytes: new Uint8Array(words.buffer) };
  }
}

/** Copies words to `to[at]` and on. For a few, a loop costs less than the view that `set` needs. */
export function copyWords(
  from: Uint32Array,
  start: number,
  end: number,
  to: Uint32Array,
  at: number,
): void {
  if (end - start > 64) to.set(from.subarray(start, end), at);
  else for (let i = start; i < end; i++) to[at++] = from[i];
}

/** Calls `edit` for each range. Throws a RangeError, part of the way through, on a malformed one. */
export function forEachLiveRange(
  { liveRanges: rows, liveBytes: bytes = new Uint8Array(0) }: LiveChanges,
  edit: (id: number, byteLength: number, offset: number, bytes: Uint8Array) => void,
): void {
  for (let row = 0, from = 0; rows && row < rows.length; row += LIVE_RANGE_COLUMNS) {
    const id = rows[row + LIVE_RANGE.blob], byteLength = rows[row + LIVE_RANGE.byteLength];
    const offset = rows[row + LIVE_RANGE.offset], length = rows[row + LIVE_RANGE.length];
    const fits = offset >= 0 && length >= 0 && offset + length <= byteLength &&
      byteLength <= MAX_LIVE_BYTES && from + length <= bytes.length;
    if (!fits || (byteLength | offset | length) % 4 !== 0) {
      throw new RangeError(
        `Cannot write ${length} bytes at ${offset} of live blob ${id}, which has ${byteLength}`,
      );
    }
    edit(id, byteLength, offset, bytes.subarray(from, from += length));
  }
}

/**
 * A blob of another length, with the bytes that both have room for and zeros after them. It takes over
 * the memory of `blob`, which must be the only view of its buffer.
 */
export function resized(blob: Uint8Array, byteLength: number): Uint8Array {
  const room = new Uint8Array(blob.buffer);
  if (byteLength < room.length / 4) {
    const smaller = new Uint8Array(byteLength);
    smaller.set(blob.subarray(0, byteLength));
    return smaller;
  }
  return grown(room.fill(0, blob.length, byteLength), byteLength).subarray(0, byteLength);
}
