import { Piece } from "../../core/flat/piece.ts";
import type { SceneChanges } from "../../core/flat/records.ts";
import type { RecordedPiece } from "./budget.ts";

interface CatalogEntry extends RecordedPiece {
  /** The number of the commit before which it was first heard of. */
  readonly since: number;
}

/** The pieces of one view, and the blobs that its frames have named for each. */
export class PieceCatalog {
  readonly #entries = new WeakMap<Piece, CatalogEntry>();
  readonly #blobs = new Map<number, Uint8Array>();
  #commits = 0;
  /** The latest commit that left no edit waiting. */
  #complete = -1;

  get(piece: Piece): CatalogEntry {
    return this.#entries.getOrInsertComputed(
      piece,
      () => ({ blobs: new Set(), bytes: piece.estimate, since: this.#commits }),
    );
  }

  /** Whether frames have named its blobs, or it has turned out to have none. */
  isRecorded(piece: Piece): boolean {
    const { blobs, since } = this.get(piece);
    return blobs.size > 0 || since <= this.#complete;
  }

  /** Takes a commit. `pending` says whether it left edits waiting. */
  follow(changes: SceneChanges | undefined, pending: boolean): void {
    for (const [id, blob] of changes?.blobs ?? []) {
      const old = this.#blobs.get(id);
      this.#blobs.delete(id);
      if (old) this.#edit(old, "delete");
      if (!blob || !Piece.of(blob)) continue;
      this.#blobs.set(id, blob);
      this.#edit(blob, "add");
    }
    if (!pending) this.#complete = this.#commits;
    this.#commits++;
  }

  #edit(blob: Uint8Array, action: "add" | "delete"): void {
    const entry = this.get(Piece.of(blob)!);
    entry.blobs[action](blob);
    entry.bytes = entry.blobs.values().reduce((sum, { length }) => sum + length, 0);
  }
}
