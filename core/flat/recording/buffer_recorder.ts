import { ByteRanges } from "../../base/byte_ranges.ts";
import type { StorageArray, StorageBuffer } from "../../state/storage_buffer.ts";
import { NONE } from "../records.ts";
import type { ChangeLog } from "./change_log.ts";
import { EditHistory } from "./edit_history.ts";
import { LiveBlob } from "./live_blob.ts";
import { Pool } from "./pool.ts";
import { Relay } from "./relay.ts";

/** A row of the buffer table, and the blob that it names. */
export class BufferRow {
  readonly id: number;
  #blob = NONE;
  #live: LiveBlob | undefined = undefined;

  constructor(private readonly log: ChangeLog) {
    this.id = log.allocate("buffers");
  }

  /** Sends a copy of `data` as a blob that never changes. */
  write(data: StorageArray): void {
    const blob = this.#replaceBlob(this.log.allocate("blobs"));
    // Copied, so that an edit in place never reaches a frame that is being drawn or sent.
    this.log.set("blobs", blob, bytesOf(data).slice());
    this.log.set("buffers", this.id, { blob });
  }

  /** Sends in this frame what has changed in `data`, which is nothing outside `ranges`. */
  writeLive(data: StorageArray, ranges?: ByteRanges): void {
    if (!this.#live) {
      const live = new LiveBlob(this.log);
      this.log.setNow("buffers", this.id, { blob: this.#replaceBlob(live.id) });
      this.#live = live;
    }
    this.#live.update(bytesOf(data), ranges);
  }

  discard(): void {
    this.#replaceBlob(NONE);
    this.log.discard("buffers", this.id);
  }

  #replaceBlob(id: number): number {
    if (this.#blob !== NONE) this.log.discard("blobs", this.#blob);
    this.#live = undefined;
    return this.#blob = id;
  }
}

function bytesOf({ buffer, byteOffset, byteLength }: StorageArray): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

interface RecordedBuffer {
  readonly source: StorageBuffer;
  readonly row: BufferRow;
  readonly relay: Relay;
  readonly history: EditHistory;
  /** What may have changed since it was last written. */
  readonly edited: ByteRanges;
  users: number;
}

/** Keeps the buffer table in step with the StorageBuffers in use. */
export class BufferRecorder {
  /** How many buffers it has ever taken on; a rise means that new data may be on its way. */
  created = 0;
  readonly #stale = new Set<RecordedBuffer>();
  readonly #buffers = new Pool<StorageBuffer, RecordedBuffer>(
    (source) => this.#create(source),
    (buffer) => {
      buffer.relay.stop();
      buffer.row.discard();
      this.#stale.delete(buffer);
    },
  );

  constructor(private readonly log: ChangeLog) {}

  get isDirty(): boolean {
    return this.#stale.size > 0;
  }

  /** The buffer's id. */
  acquire(buffer: StorageBuffer): number {
    return this.#buffers.acquire(buffer).row.id;
  }

  release(buffer: StorageBuffer): void {
    this.#buffers.release(buffer);
  }

  /** Drops what is unused, and writes what is new or edited. */
  flush(): void {
    this.#buffers.sweep();
    for (const buffer of this.#stale) {
      const { source: { data, dataVariance }, row, history, edited } = buffer;
      if (dataVariance !== "STATIC" || history.isLive) row.writeLive(data, edited);
      else if (this.log.isWaiting("buffers", row.id)) continue;
      else this.log.bulk(() => row.write(data));
      edited.clear();
      this.#stale.delete(buffer);
    }
  }

  #create(source: StorageBuffer): RecordedBuffer {
    this.created++;
    const buffer: RecordedBuffer = {
      source,
      row: new BufferRow(this.log),
      history: new EditHistory(),
      edited: new ByteRanges(),
      users: 0,
      relay: new Relay(source, () => {
        buffer.history.edited(this.log.commits);
        buffer.edited.add(...source.editedBytes);
        this.#stale.add(buffer);
      }),
    };
    this.#stale.add(buffer);
    return buffer;
  }
}
