import type { Frame } from "../../viewer/frame/frame.ts";
import { PieceInstaller } from "../../viewer/pieces/installer.ts";
import type { Manifest } from "../protocol/messages.ts";

/** A piece's blob on its way, or here. */
interface FetchedBlob {
  bytes?: Uint8Array;
  /** It also resolves if the fetch fails, which ends the connection. */
  readonly settled: Promise<void>;
}

/** What the `pieces` message before a frame said. */
interface PieceOrders {
  readonly fetched: readonly (readonly [number, FetchedBlob])[];
  readonly awaited: readonly number[];
  readonly dropped: readonly number[];
}

/** The pieces that a slave holds. The master says what to fetch and drop, frame by frame. */
export class PieceStore {
  readonly #fetch: (manifest: Manifest, urgent: boolean) => Promise<Uint8Array | undefined>;
  readonly #blobs = new Map<number, FetchedBlob>();
  readonly #installer = new PieceInstaller<number>();
  /** For each frame that has come and has not been begun, the orders that came before it. */
  readonly #queue: PieceOrders[][] = [];
  #next: PieceOrders[] = [];
  #awaited: readonly number[] = [];

  constructor(fetch: (manifest: Manifest, urgent: boolean) => Promise<Uint8Array | undefined>) {
    this.#fetch = fetch;
  }

  /** Takes a `pieces` message. Fetching starts at once; the rest waits for its frame's turn. */
  order(
    manifests: readonly Manifest[],
    awaited: readonly number[],
    dropped: readonly number[],
  ): void {
    const urgent = new Set(awaited);
    const fetched = manifests.map((manifest) => {
      const arrival = this.#fetch(manifest, urgent.has(manifest[0]));
      const blob: FetchedBlob = { settled: arrival.then((bytes) => void (blob.bytes = bytes)) };
      return [manifest[0], blob] as const;
    });
    this.#next.push({ fetched, awaited, dropped });
  }

  /** Notes that a frame has come. */
  frameReceived(): void {
    this.#queue.push(this.#next);
    this.#next = [];
  }

  /** Carries out the orders of the next frame. */
  beginFrame(): void {
    this.#awaited = [];
    for (const { fetched, awaited, dropped } of this.#queue.shift() ?? []) {
      for (const id of dropped) this.#blobs.delete(id);
      for (const [id, blob] of fetched) this.#blobs.set(id, blob);
      this.#awaited = awaited;
    }
  }

  /** Resolves when the frame can be drawn without a hole; unset if it can be now. */
  arrival(): Promise<unknown> | undefined {
    if (this.#awaited.length === 0) return undefined;
    return Promise.all(this.#awaited.map((id) => this.#blobs.get(id)?.settled));
  }

  /** The frame, with the pieces that have come and gone since the one before. */
  install(frame: Frame): Frame {
    return this.#installer.install(frame, (id) => this.#blobs.get(id)?.bytes);
  }
}
