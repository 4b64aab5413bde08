import { RunError } from "../../base/errors.ts";
import { LiveWriter } from "../live_blobs.ts";
import { MatrixWriter } from "../matrix_codec.ts";
import {
  type BlobPrefetcher,
  EYE_ROOT,
  MAIN_STAGE,
  MAX_ID,
  type RecordTypes,
  type SceneChanges,
} from "../records.ts";
import { Batch, type RowTable, type Table } from "./batch.ts";

/** Up to this many bytes of new data travel in the frame itself. */
export const INLINE_BYTES = 1 << 20;

const FIRST_IDS: Partial<Record<Table, number>> = {
  transforms: EYE_ROOT + 1,
  stages: MAIN_STAGE + 1,
};

/** A batch that waits: for its blobs to arrive or, if it is garbage, for the batches before it. */
interface Waiting {
  readonly batch: Batch;
  readonly isGarbage: boolean;
}

/**
 * Hands out ids and sorts one commit's edits by when they may be shown.
 *
 * - *Immediate* edits, such as a switch, a uniform or a range of a live blob, always go out with
 *   the frame.
 * - *Bulk* edits (structure, and the data that it brings) go with the frame too, unless their blobs
 *   are large and there is a prefetcher. Then they wait together until the blobs have arrived, so what
 *   they replace stays in the picture meanwhile. A later edit of a waiting row waits with it.
 * - *Garbage* is the removal of what nothing uses any more. It follows all that waits, which may
 *   still use it on the replicas. Only then is its id free again.
 */
export class ChangeLog {
  /** Matrices are always immediate. */
  readonly matrices: MatrixWriter = new MatrixWriter();
  /** So are the edits of live blobs, which `LiveBlob` makes. */
  readonly live: LiveWriter = new LiveWriter();
  #commits = 0;
  /** How many calls of `bulk` are under way. */
  #bulkDepth = 0;
  #immediate = new Batch();
  #bulk = new Batch();
  #garbage = new Batch();
  /** The bulk batches that `reopen` will add to. */
  readonly #unfinished = new Set<Batch>();
  readonly #waiting: Waiting[] = [];
  readonly #waitingRows = new Map<Table, Map<number, Batch>>();
  readonly #ids = new Map<Table, { next: number; free: number[] }>();

  constructor(readonly prefetcher?: BlobPrefetcher) {}

  /** Whether edits are waiting. */
  get pending(): boolean {
    return this.#waiting.length > 0;
  }

  /** How many commits have ended. */
  get commits(): number {
    return this.#commits;
  }

  /** Makes all the edits of `write` bulk. Others are immediate, unless their row is waiting. */
  bulk<T>(write: () => T): T {
    this.#bulkDepth++;
    try {
      return write();
    } finally {
      this.#bulkDepth--;
    }
  }

  allocate(table: Table): number {
    let ids = this.#ids.get(table);
    if (!ids) this.#ids.set(table, ids = { next: FIRST_IDS[table] ?? 0, free: [] });
    const id = ids.free.pop() ?? ids.next++;
    if (id >= MAX_ID) {
      throw new RunError(
        `The scene is too large: with its shared parts counted each time they appear, it has over ${MAX_ID} ${table}`,
      );
    }
    return id;
  }

  /** Whether an edit of this row is waiting for a prefetcher. */
  isWaiting(table: Table, id: number): boolean {
    return this.#waitingBatch(table, id) !== undefined;
  }

  set<T extends keyof RecordTypes>(
    table: T,
    id: number,
    record: RecordTypes[T] | null,
    options?: { readonly bulk?: boolean },
  ): void {
    this.#batchFor(table, id, options?.bulk).setRecord(table, id, record);
  }

  /** Sets a record in this frame, even if an earlier edit of it is waiting. */
  setNow<T extends keyof RecordTypes>(table: T, id: number, record: RecordTypes[T] | null): void {
    this.#immediate.setRecord(table, id, record);
    this.#waitingBatch(table, id)?.setRecord(table, id, record);
  }

  /** Sets a row in this frame, even if an earlier edit of it is waiting. */
  setRowNow(table: RowTable, row: Int32Array): void {
    this.#immediate.addRows(table, row);
    this.#waitingBatch(table, row[0])?.addRows(table, row);
  }

  /** `row` starts with its id. New transforms are immediate, since their matrices are. */
  setRow(table: RowTable, row: Int32Array): void {
    (table === "transforms" ? this.#immediate : this.#batchFor(table, row[0])).addRows(table, row);
  }

  /** Removes something that shows, along with the current edits. */
  remove(table: "items" | "stages" | "fixtures", id: number): void {
    if (this.prefetcher) this.#batchFor(table, id).remove(table, id);
    this.discard(table, id);
  }

  /** Removes something that nothing uses any more. */
  discard(table: Table, id: number): void {
    const dropped = table === "blobs" && this.#waitingBatch(table, id)?.dropBlob(id);
    if (dropped) {
      this.#waitingRows.get(table)?.delete(id);
      this.prefetcher?.cancel(dropped);
    }
    this.#garbage.remove(table, id);
  }

  /** Keeps this commit's bulk edits waiting, so that later commits can add their data to them. */
  holdBulk(): Batch {
    this.#unfinished.add(this.#bulk);
    return this.#bulk;
  }

  /** Adds the bulk edits of `write`, which returns whether they are the last, to a held batch. */
  reopen(held: Batch, write: () => boolean): void {
    const current = this.#bulk;
    const part = this.#bulk = new Batch();
    if (this.bulk(write)) this.#unfinished.delete(held);
    this.#bulk = current;
    this.#ship(part, held);
    held.absorb(part);
  }

  /** Ends a commit, and returns what may be shown now. */
  take(): SceneChanges | undefined {
    const out = this.#immediate;
    const bulk = this.#bulk;
    const bytes = bulk.blobs.reduce((sum, blob) => sum + blob.length, 0);
    if (this.prefetcher && (bytes > INLINE_BYTES || this.#unfinished.has(bulk))) {
      this.#ship(bulk, bulk);
      this.#waiting.push({ batch: bulk, isGarbage: false });
    } else out.absorb(bulk);
    if (!this.#garbage.isEmpty) this.#waiting.push({ batch: this.#garbage, isGarbage: true });
    this.#releaseWaiting(out);
    this.#commits++;
    this.#immediate = new Batch();
    this.#bulk = new Batch();
    this.#garbage = new Batch();
    const matrices = this.matrices.take(), live = this.live.take();
    if (out.isEmpty && !live) return matrices && { matrices };
    return { ...out.toChanges(), ...matrices && { matrices }, ...live };
  }

  #waitingBatch(table: Table, id: number): Batch | undefined {
    return this.#waiting.length > 0 ? this.#waitingRows.get(table)?.get(id) : undefined;
  }

  #batchFor(table: Table, id: number, isBulk = false): Batch {
    return this.#waitingBatch(table, id) ??
      (isBulk || this.#bulkDepth > 0 ? this.#bulk : this.#immediate);
  }

  /** Sends the blobs of `part`, and notes that its rows wait in `batch`. */
  #ship(part: Batch, batch: Batch): void {
    for (const blob of part.blobs) this.prefetcher!.ship(blob);
    part.forEachId((table, id) => {
      this.#waitingRows.getOrInsertComputed(table, () => new Map()).set(id, batch);
    });
  }

  #hasArrived(batch: Batch): boolean {
    return !this.#unfinished.has(batch) &&
      batch.blobs.every((blob) => this.prefetcher!.hasArrived(blob));
  }

  #releaseWaiting(out: Batch): void {
    let landed = false;
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      const { batch, isGarbage } = next;
      // Garbage sits out the frame in which data lands: it may remove a blob that those rows name.
      if (isGarbage ? landed : !this.#hasArrived(batch)) return;
      this.#waiting.shift();
      landed ||= !isGarbage;
      if (isGarbage) this.#recycle(batch);
      else batch.forEachId((table, id) => this.#waitingRows.get(table)?.delete(id));
      out.absorb(batch);
    }
  }

  #recycle(garbage: Batch): void {
    const freed = new Map<Table, number[]>();
    garbage.forEachId((table, id) => freed.getOrInsertComputed(table, () => []).push(id));
    for (const [table, ids] of freed) {
      // A facing has the id of its transform. The rest come back lowest first, which keeps their order.
      const free = this.#ids.get(table)?.free;
      for (const id of ids.sort((a, b) => b - a)) free?.push(id);
    }
  }
}
