import type { BlobCourier } from "../../core/flat/records.ts";
import { Parcel } from "../protocol/parcel.ts";
import type { Peer } from "./peer.ts";

/** In bytes. A smaller blob costs less in its frame than its hash and messages would. */
const LEAST_SHIPMENT = 2048;

/** Has slaves fetch large data on their side connections while frames go on. */
export class Courier implements BlobCourier {
  readonly #peers: ReadonlyMap<string, Peer>;
  /** `promised` once the recorder has heard that it arrived, and so may use it in any frame. */
  readonly #shipments = new Map<Parcel, { count: number; promised: boolean }>();

  constructor(peers: ReadonlyMap<string, Peer>) {
    this.#peers = peers;
  }

  ship(bytes: Uint8Array): void {
    // With no slave in the barrier there is no frame to keep out of the way of.
    if (bytes.length < LEAST_SHIPMENT || !this.#peers.values().some((peer) => peer.member)) return;
    const parcel = Parcel.of(bytes);
    this.#shipments.getOrInsert(parcel, { count: 0, promised: false }).count++;
    parcel.hash().then(() => {
      if (!this.#shipments.has(parcel)) return;
      for (const peer of this.#peers.values()) if (peer.streaming) peer.stock(parcel);
    });
  }

  hasArrived(bytes: Uint8Array): boolean {
    if (!this.isShipped(bytes)) return true;
    const parcel = Parcel.of(bytes);
    const arrived = this.#peers.values().every((peer) => !peer.member || peer.hasStocked(parcel));
    return this.#shipments.get(parcel)!.promised = arrived;
  }

  cancel(bytes: Uint8Array): void {
    if (!this.isShipped(bytes)) return;
    const parcel = Parcel.of(bytes);
    if (--this.#shipments.get(parcel)!.count === 0) this.delivered(parcel);
  }

  /** Whether the bytes are on their way, or wait on the slaves for their frame. */
  readonly isShipped = (bytes: Uint8Array): boolean =>
    this.#shipments.size > 0 && this.#shipments.has(Parcel.of(bytes));

  /** Ends a shipment, after the frame that uses it has been sent. */
  delivered(parcel: Parcel): void {
    if (!this.#shipments.delete(parcel)) return;
    for (const peer of this.#peers.values()) peer.drop(parcel);
  }

  /** Sends what is under way to a slave that has begun to follow the frames. */
  include(peer: Peer): void {
    for (const parcel of this.#shipments.keys()) if (parcel.label) peer.stock(parcel);
  }

  /** Whether a slave could enter the barrier without the next frame waiting for its data. */
  isSupplied(peer: Peer): boolean {
    return this.#shipments.entries().every(([parcel, { promised }]) =>
      !promised || peer.hasStocked(parcel)
    );
  }
}
