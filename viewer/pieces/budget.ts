import type { NodePieces } from "../frame/display.ts";

/** A piece as one view has recorded it. */
export interface RecordedPiece {
  readonly blobs: Set<Uint8Array>;
  /** What it counts against a budget. */
  bytes: number;
}

/** Decides, frame by frame, which pieces one node holds. */
export class PieceBudget {
  /** In bytes. */
  limit = 0;
  #used = 0;
  #wanted = new Set<RecordedPiece>();
  #shown = new Set<RecordedPiece>();
  #soon = new Set<RecordedPiece>();
  /** What it held after the frame before, the most lately wanted first. */
  #held = new Set<RecordedPiece>();

  /** The bytes that are left in this frame. */
  get free(): number {
    return this.limit - this.#used;
  }

  /** How many more bytes these pieces would take. */
  costOf(pieces: Iterable<RecordedPiece>): number {
    let bytes = 0;
    for (const piece of pieces) if (!this.#wanted.has(piece)) bytes += piece.bytes;
    return bytes;
  }

  /** Counts a piece that the node sees. */
  want(piece: RecordedPiece): void {
    if (!this.#wanted.has(piece)) this.#used += piece.bytes;
    this.#wanted.add(piece);
  }

  /** Counts a piece that the node draws in this frame. */
  show(piece: RecordedPiece): void {
    this.want(piece);
    this.#shown.add(piece);
  }

  /** Notes a piece that the node may soon see. It gets what room is left. */
  expect(piece: RecordedPiece): void {
    this.#soon.add(piece);
  }

  /** Ends a frame. What no longer fits is evicted, the least recently wanted first. */
  finish(): NodePieces {
    const held = this.#wanted;
    let used = held.values().reduce((sum, { bytes }) => sum + bytes, 0);
    const fill = (pieces: Iterable<RecordedPiece>): void => {
      for (const piece of pieces) {
        if (held.has(piece) || piece.blobs.size === 0) continue;
        if (used + piece.bytes > this.limit) return;
        used += piece.bytes;
        held.add(piece);
      }
    };
    fill(this.#soon);
    const wanted = blobsOf(held);
    fill(this.#held);
    const plan = { shown: blobsOf(this.#shown), wanted, kept: blobsOf(held) };
    this.#held = held;
    this.#wanted = new Set();
    this.#shown = new Set();
    this.#soon = new Set();
    this.#used = 0;
    return plan;
  }
}

function blobsOf(pieces: Iterable<RecordedPiece>): Set<Uint8Array> {
  const all = new Set<Uint8Array>();
  for (const { blobs } of pieces) for (const blob of blobs) all.add(blob);
  return all;
}
