import type { WindowPicture } from "../../viewer/frame/display.ts";
import type { Payload } from "../protocol/payload.ts";
import { FETCH_WINDOW } from "../protocol/payload.ts";
import type { Channel } from "../protocol/channel.ts";
import { ProtocolError } from "../protocol/codec.ts";
import { FROM_SIDE, LIMITS, type Message, printable, type TO_SIDE } from "../protocol/messages.ts";

interface Capture extends PromiseWithResolvers<WindowPicture[]> {
  readonly windows: Set<string>;
  readonly pictures: WindowPicture[];
}

/** The master's end of a slave's side connection: it serves chunks and takes in pictures. */
export class PeerSide {
  /** The bytes on offer, and how many of them it has asked for. The rest may be in its cache. */
  readonly transfer = { total: 0, sent: 0 };
  readonly #onBytes: () => void;
  readonly #onClosed: (reason: string) => void;
  readonly #offers = new Map<string, { bytes: Uint8Array; count: number; sent: boolean }>();
  readonly #captures = new Map<number, Capture>();
  #nextRequest = 0;
  #channel: Channel | undefined;

  constructor(onBytes: () => void, onClosed: (reason: string) => void) {
    this.#onBytes = onBytes;
    this.#onClosed = onClosed;
  }

  get attached(): boolean {
    return this.#channel !== undefined;
  }

  get bytesSent(): number {
    return this.#channel?.bytesSent ?? 0;
  }

  /** How many `capture`s are unanswered. */
  get pendingCaptures(): number {
    return this.#captures.size;
  }

  attach(channel: Channel): void {
    this.#channel = channel;
    channel.listen({
      vocabulary: FROM_SIDE,
      limit: LIMITS.fromSide,
      onBytes: this.#onBytes,
      onMessage: (message) => this.#take(channel, message),
    });
    channel.closed.then((reason) => {
      // When a slave leaves in good order, its last words on the other connection come first.
      if (channel.violation) this.#onClosed(reason);
      else Deno.unrefTimer(setTimeout(() => this.#onClosed(reason), 1000));
    });
  }

  /** Lets the slave ask for a hashed payload's chunks, until as many `withdraw`s. */
  offer(payload: Payload): void {
    for (const [hash, bytes] of payload.chunks) {
      const offer = this.#offers.getOrInsert(hash, { bytes, count: 0, sent: false });
      if (offer.count++ === 0) this.transfer.total += bytes.length;
    }
  }

  withdraw(payload: Payload): void {
    for (const [hash, bytes] of payload.chunks) {
      const offer = this.#offers.get(hash);
      if (!offer || --offer.count > 0) continue;
      this.#offers.delete(hash);
      if (!offer.sent) this.transfer.sent += bytes.length;
    }
    if (this.#offers.size === 0) this.transfer.total = this.transfer.sent = 0;
  }

  /** Opens a request for the pictures of these windows. */
  expectPictures(
    windows: readonly string[],
  ): { request: number; pictures: Promise<WindowPicture[]> } {
    const request = this.#nextRequest++;
    const answer = Promise.withResolvers<WindowPicture[]>();
    this.#captures.set(request, { ...answer, windows: new Set(windows), pictures: [] });
    return { request, pictures: answer.promise };
  }

  close(reason: string): void {
    this.#channel?.close(reason);
    for (const { reject } of this.#captures.values()) reject(new Error(reason));
    this.#captures.clear();
  }

  #take(channel: Channel, message: Message<typeof FROM_SIDE>): void {
    if (message[0] === "busy") return;
    if (message[0] === "want") {
      const offer = this.#offers.get(message[1].toHex());
      if (!offer) throw new ProtocolError("a request for data that is not on offer");
      if (channel.queuedBytes > 2 * FETCH_WINDOW) throw new ProtocolError("too many requests");
      if (!offer.sent) this.transfer.sent += offer.bytes.length;
      offer.sent = true;
      return channel.send<typeof TO_SIDE>(["chunk", message[1], offer.bytes]);
    }
    const capture = this.#captures.get(message[1]);
    if (!capture) throw new ProtocolError("a picture that was not asked for");
    if (message[0] === "picture") {
      const [, , window, width, height, data] = message;
      if (data.length !== 4 * width * height) {
        throw new ProtocolError("a picture of the wrong size");
      }
      if (capture.windows.delete(window)) capture.pictures.push({ window, width, height, data });
      return;
    }
    this.#captures.delete(message[1]);
    if (message[2] === undefined) capture.resolve(capture.pictures);
    else capture.reject(new Error(printable(message[2])));
  }
}
