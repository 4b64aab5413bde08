import type { NodePieces } from "../../viewer/frame/display.ts";
import { encode, ProtocolError } from "../protocol/codec.ts";
import { FETCH_WINDOW, Payload } from "../protocol/payload.ts";
import type { PeerSide } from "./peer_side.ts";

/** The most bytes under way that no frame waits for, so that what matters more can overtake. */
const MOST_UNDER_WAY = 2 * FETCH_WINDOW;
const NOTHING: NodePieces = { shown: new Set(), wanted: new Set(), kept: new Set() };

/** The master's account of the pieces on one slave, which holds exactly what it is told to. */
export class PeerPieces {
  /** The bytes that it has been told to fetch and has not confirmed. */
  bytesUnderWay = 0;
  readonly #side: PeerSide;
  /** What it has been told to fetch, and not to drop. */
  readonly #ordered = new Set<Uint8Array>();
  /** By payload id, with the number of orders that it has not confirmed. */
  readonly #underWay = new Map<number, { payload: Payload; count: number }>();

  constructor(side: PeerSide) {
    this.#side = side;
  }

  holds(blob: Uint8Array): boolean {
    return this.#ordered.has(blob) && !this.#underWay.has(Payload.of(blob).id);
  }

  /** Whether it could draw a frame without waiting. */
  canShow({ shown }: NodePieces = NOTHING): boolean {
    return shown.values().every((blob) => this.holds(blob));
  }

  /** The message that must go just before a frame, if any; a promise while pieces are being hashed. */
  follow(
    { shown, wanted, kept }: NodePieces = NOTHING,
  ): Uint8Array | Promise<Uint8Array> | undefined {
    if (kept.size + this.#ordered.size === 0) return undefined;
    const dropped = [...this.#ordered.difference(kept)];
    for (const blob of dropped) this.#ordered.delete(blob);
    const fetched = [...shown.difference(this.#ordered)].map((blob) => this.#order(blob));
    let room = MOST_UNDER_WAY - this.bytesUnderWay;
    for (const blob of wanted) {
      if (room <= 0) break;
      if (this.#ordered.has(blob)) continue;
      room -= blob.length;
      // The frame does not wait for this hash: a later one sends the order.
      if (Payload.of(blob).manifest) fetched.push(this.#order(blob));
      else Payload.of(blob).hash();
    }
    const awaited = [...shown].filter((blob) => !this.holds(blob));
    if (dropped.length + fetched.length + awaited.length === 0) return undefined;
    const ids = (blobs: Uint8Array[]) => blobs.map((blob) => Payload.of(blob).id);
    const finish = (): Uint8Array => {
      for (const payload of fetched) this.#side.offer(payload);
      return encode([
        "pieces",
        fetched.map(({ manifest }) => manifest),
        ids(awaited),
        ids(dropped),
      ]);
    };
    return fetched.every(({ manifest }) => manifest)
      ? finish()
      : Promise.all(fetched.map((payload) => payload.hash())).then(finish);
  }

  /** Takes a slave's `holding`. */
  confirm(id: number): void {
    const entry = this.#underWay.get(id);
    if (!entry?.payload.manifest) {
      throw new ProtocolError(`"holding" for a piece that it was not sent`);
    }
    if (--entry.count === 0) this.#underWay.delete(id);
    this.bytesUnderWay -= entry.payload.bytes.length;
    this.#side.withdraw(entry.payload);
  }

  #order(blob: Uint8Array): Payload {
    const payload = Payload.of(blob);
    this.#ordered.add(blob);
    this.#underWay.getOrInsert(payload.id, { payload, count: 0 }).count++;
    this.bytesUnderWay += blob.length;
    return payload;
  }
}
