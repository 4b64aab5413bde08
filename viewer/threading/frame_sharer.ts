import type { SceneChanges } from "../../core/flat/records.ts";
import type { Frame } from "../frame/frame.ts";
import { SharedPool } from "./shared_pool.ts";

/** Moves the bulk of each frame into shared memory: one copy, however many threads read it. */
export class FrameSharer {
  readonly pool: SharedPool = new SharedPool();
  /** For each view, the blobs that its scene holds, by id. */
  readonly #blobs: Map<number, Uint8Array>[] = [];
  /** What the latest frame was the last to need. */
  #spent: Uint8Array[] = [];

  /** An equal frame that is cheap to post. Every thread must be done with the one before. */
  share(frame: Frame): Frame {
    for (const bytes of this.#spent) this.pool.release(bytes);
    this.#spent = [];
    for (const blobs of this.#blobs.splice(frame.views.length)) this.#spendAll(blobs);
    const views = frame.views.map((view, index) => {
      const blobs = this.#blobs[index] ??= new Map();
      return view.changes ? { ...view, changes: this.#shareChanges(view.changes, blobs) } : view;
    });
    return { ...frame, views };
  }

  #shareChanges(changes: SceneChanges, blobs: Map<number, Uint8Array>): SceneChanges {
    if (changes.reset) this.#spendAll(blobs);
    return {
      ...changes,
      transforms: this.#rows(changes.transforms),
      meshes: this.#rows(changes.meshes),
      items: this.#rows(changes.items),
      matrices: changes.matrices && this.#lend(changes.matrices),
      // Each thread edits a copy of its own, so none sees a later frame's bytes early.
      liveRanges: this.#rows(changes.liveRanges),
      liveBytes: changes.liveBytes && this.#lend(changes.liveBytes),
      blobs: changes.blobs?.map(([id, bytes]) => {
        const before = blobs.get(id);
        if (before) this.#spent.push(before);
        const shared = bytes && this.pool.copy(bytes);
        if (shared) blobs.set(id, shared);
        else blobs.delete(id);
        return [id, shared];
      }),
    };
  }

  #spendAll(blobs: Map<number, Uint8Array>): void {
    for (const bytes of blobs.values()) this.#spent.push(bytes);
    blobs.clear();
  }

  /** A copy for this frame only: a scene takes the numbers out as it applies them. */
  #lend({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
    const copy = this.pool.copy(new Uint8Array(buffer, byteOffset, byteLength));
    this.#spent.push(copy);
    return copy;
  }

  #rows(rows: Int32Array | undefined): Int32Array | undefined {
    if (!rows) return undefined;
    const { buffer, byteOffset } = this.#lend(rows);
    return new Int32Array(buffer, byteOffset, rows.length);
  }
}
