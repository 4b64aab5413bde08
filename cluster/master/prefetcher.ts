import { Piece } from "../../core/flat/piece.ts";
import type { BlobPrefetcher } from "../../core/flat/records.ts";
import { Payload } from "../protocol/payload.ts";
import type { Peer } from "./peer.ts";

/** In bytes. A smaller blob costs less in its frame than its hash and messages would. */
const LEAST_SHIPMENT = 2048;

/** Has slaves fetch large data on their side connections while frames go on. */
export class Prefetcher implements BlobPrefetcher {
  readonly #peers: ReadonlyMap<string, Peer>;
  /** `promised` once the recorder has heard that it arrived, and so may use it in any frame. */
  readonly #shipments = new Map<Payload, { count: number; promised: boolean }>();

  constructor(peers: ReadonlyMap<string, Peer>) {
    this.#peers = peers;
  }

  ship(bytes: Uint8Array): void {
    if (Piece.of(bytes)) return;
    // With no slave in the barrier there is no frame to keep out of the way of.
    if (bytes.length < LEAST_SHIPMENT || !this.#peers.values().some((peer) => peer.member)) return;
    const payload = Payload.of(bytes);
    this.#shipments.getOrInsert(payload, { count: 0, promised: false }).count++;
    payload.hash().then(() => {
      if (!this.#shipments.has(payload)) return;
      for (const peer of this.#peers.values()) if (peer.streaming) peer.prefetch(payload);
    });
  }

  hasArrived(bytes: Uint8Array): boolean {
    if (!this.isShipped(bytes)) return true;
    const payload = Payload.of(bytes);
    const arrived = this.#peers.values().every((peer) =>
      !peer.member || peer.hasPrefetched(payload)
    );
    return this.#shipments.get(payload)!.promised = arrived;
  }

  cancel(bytes: Uint8Array): void {
    if (!this.isShipped(bytes)) return;
    const payload = Payload.of(bytes);
    if (--this.#shipments.get(payload)!.count === 0) this.delivered(payload);
  }

  /** Whether the bytes are on their way, or wait on the slaves for their frame. */
  readonly isShipped = (bytes: Uint8Array): boolean =>
    this.#shipments.size > 0 && this.#shipments.has(Payload.of(bytes));

  /** Ends a shipment, after the frame that uses it has been sent. */
  delivered(payload: Payload): void {
    if (!this.#shipments.delete(payload)) return;
    for (const peer of this.#peers.values()) peer.drop(payload);
  }

  /** Sends what is under way to a slave that has begun to follow the frames. */
  include(peer: Peer): void {
    for (const payload of this.#shipments.keys()) if (payload.manifest) peer.prefetch(payload);
  }

  /** Whether a slave could enter the barrier without the next frame waiting for its data. */
  isSupplied(peer: Peer): boolean {
    return this.#shipments.entries().every(([payload, { promised }]) =>
      !promised || peer.hasPrefetched(payload)
    );
  }
}
