import type { NodeStatistics, PiecePlan, WindowPicture } from "../../viewer/frame/display.ts";
import type { DisplayEvent } from "../../viewer/frame/device_events.ts";
import { type AwakeClock, ClockOffset, now } from "../protocol/clock.ts";
import type { Payload } from "../protocol/payload.ts";
import type { Channel } from "../protocol/channel.ts";
import { ProtocolError } from "../protocol/codec.ts";
import type { EncodedFrame } from "../protocol/frame_encoder.ts";
import {
  type Identity,
  LIMITS,
  type Message,
  printable,
  TO_MASTER,
  type TO_SLAVE,
} from "../protocol/messages.ts";
import { PeerPieces } from "./peer_pieces.ts";
import { PeerSide } from "./peer_side.ts";

/** What a slave says of a frame that it has drawn. Durations are in milliseconds. */
export interface FrameReport extends Omit<NodeStatistics, "node" | "barrier"> {
  readonly sequence: number;
  readonly frame: number;
  /** When, on the master's clock. */
  readonly time: number;
  /** How long it worked on the frame. */
  readonly work: number;
  /** From sending the frame to hearing this. */
  readonly latency: number;
}

/** What a slave says of a frame that it has swapped when told to. */
export interface Swapped {
  readonly frame: number;
  readonly simulationTime: number;
  /** When, on the master's clock. */
  readonly time: number;
}

/** What a peer tells the master. */
export interface PeerListener {
  onReady(peer: Peer, drawn: FrameReport): void;
  onSwapped(peer: Peer, swapped: Swapped): void;
  onInput(peer: Peer, events: readonly DisplayEvent[]): void;
}

/** The most that the master keeps for a slave outside the barrier, in bytes and in frames. */
export const BACKLOG = { bytes: 16 * 2 ** 20, frames: 2048 } as const;
/** The most bytes that it keeps for a slave which is still fetching what is no longer needed. */
const MOST_ABANDONED_BYTES = 2 ** 30;

/** A frame, and the pieces that each node should hold for it. */
export interface OutgoingFrame extends EncodedFrame {
  readonly plan: PiecePlan;
}

interface InFlight {
  readonly sequence: number;
  readonly payloads: readonly Payload[];
  readonly isSnapshot: boolean;
  /** On the awake clock, and on the real one. */
  sentAt: number;
  sentTime: number;
  weight: number;
}

/** The master's end of one slave's connections. */
export class Peer {
  readonly identity: Identity;
  readonly channel: Channel;
  readonly side: PeerSide;
  readonly pieces: PeerPieces;
  readonly clock: ClockOffset = new ClockOffset();
  /** Whether the barrier waits for it. */
  member = false;
  /** Whether it gets every frame. If not, it needs a snapshot first. */
  streaming = false;
  /** When it was last heard from or given a frame to answer, on the awake clock. */
  heardAt: number;
  askedAt = 0;
  drawn: FrameReport | undefined;
  /** `drawn.latency`, smoothed over the latest frames. */
  usualLatency = 0;
  /** Milliseconds: its wait in the latest barrier, and from the order to swap to its swap. */
  barrierTime = 0;
  swapDelay = 0;
  /** What it said as it left. */
  farewell: string | undefined;
  readonly #awake: AwakeClock;
  readonly #listener: PeerListener;
  readonly #inFlight: InFlight[] = [];
  #weight = 0;
  #progress = { mark: -1, time: 0 };
  /** Set while a frame is being hashed, which later ones must not overtake. */
  #preparing: Promise<void> | undefined;
  #released = { sequence: -1, time: 0 };
  /** What it was told to prefetch, until a frame takes it or it is dropped. */
  readonly #prefetches = new Map<number, Payload>();
  /** By id, an entry for each `prefetch` that it has not answered. */
  readonly #fetching = new Map<number, Payload[]>();

  constructor(identity: Identity, channel: Channel, awake: AwakeClock, listener: PeerListener) {
    this.identity = identity;
    this.channel = channel;
    this.#awake = awake;
    this.#listener = listener;
    this.heardAt = awake.read();
    const onBytes = () => void (this.heardAt = awake.read());
    this.side = new PeerSide(onBytes, (reason) => this.close(reason));
    this.pieces = new PeerPieces(this.side);
    const onMessage = (message: Message<typeof TO_MASTER>) => this.#take(message);
    channel.listen({ vocabulary: TO_MASTER, limit: LIMITS.toMaster, onMessage, onBytes });
    channel.closed.then((reason) => this.side.close(reason));
    this.ping();
  }

  get name(): string {
    return this.identity.node;
  }

  get bytesSent(): number {
    return this.channel.bytesSent + this.side.bytesSent;
  }

  /** Whether it has drawn every frame that it was sent. */
  get caughtUp(): boolean {
    return this.#inFlight.length === 0;
  }

  /** Whether the master, not the slave, is what its latest frame waits for. */
  get preparing(): boolean {
    return this.#preparing !== undefined;
  }

  /** Whether it has yet to draw a snapshot, which takes as long as a start. */
  get loading(): boolean {
    return this.#inFlight[0]?.isSnapshot ?? false;
  }

  /** Whether it is so far behind that a snapshot should replace further frames. */
  get overflowing(): boolean {
    return this.#weight > BACKLOG.bytes || this.#inFlight.length > BACKLOG.frames ||
      this.#inFlight.length > 1 && this.pieces.bytesUnderWay > MOST_ABANDONED_BYTES;
  }

  send(message: Message<typeof TO_SLAVE>): void {
    this.channel.send<typeof TO_SLAVE>(message);
  }

  /** How long it has owed an answer without fetching any data, as seen by regular calls. */
  stuckFor(time: number): number {
    const progress = this.side.bytesSent + (this.drawn?.sequence ?? 0);
    if (this.caughtUp || progress !== this.#progress.mark) {
      this.#progress = { mark: progress, time };
    }
    return time - this.#progress.time;
  }

  /** Asks for its clock, unless it has not even read what came before. */
  ping(): void {
    if (this.channel.queuedBytes === 0) this.send(["ping", now()]);
  }

  /**
   * Sends a frame. `combined`, if given, is the same message led by others, which saves a write.
   */
  sendFrame(frame: OutgoingFrame, isSnapshot = false, combined?: Uint8Array): void {
    const { sequence, payloads, bytes } = frame;
    const entry = { sequence, payloads, isSnapshot, sentAt: 0, sentTime: 0, weight: 0 };
    this.#inFlight.push(entry);
    for (const payload of payloads) {
      this.#prefetches.delete(payload.id);
      this.#weigh(entry, payload.bytes.length);
    }
    const orders = this.pieces.follow(frame.plan.get(this.name));
    if (bytes instanceof Uint8Array && !(orders instanceof Promise) && !this.#preparing) {
      return this.#transmit(entry, combined ?? bytes, orders);
    }
    // The order to swap does not wait for hashes.
    if (combined) this.channel.write(combined.subarray(0, -(bytes as Uint8Array).length));
    const preparing = this.#preparing = Promise.all([bytes, orders, this.#preparing]).then(
      ([bytes, orders]) => {
        if (this.#preparing === preparing) this.#preparing = undefined;
        this.#transmit(entry, bytes, orders);
      },
    );
  }

  /** Notes that it has been told to swap. */
  released(sequence: number, time: number): void {
    this.#released.sequence = sequence;
    this.#released.time = time;
  }

  /** Has it fetch a hashed payload ahead of the frame that will use it. */
  prefetch(payload: Payload): void {
    if (this.#prefetches.has(payload.id)) return;
    this.#prefetches.set(payload.id, payload);
    this.side.offer(payload);
    this.#fetching.getOrInsert(payload.id, []).push(payload);
    this.send(["prefetch", payload.manifest!]);
  }

  hasPrefetched(payload: Payload): boolean {
    return this.#prefetches.has(payload.id) && !this.#fetching.has(payload.id);
  }

  /** Has it forget a payload, unless a frame has taken it. */
  drop(payload: Payload): void {
    if (!this.#prefetches.delete(payload.id)) return;
    this.send(["drop", payload.id]);
    if (!this.#fetching.has(payload.id)) return;
    let abandoned = 0;
    for (const [id, [{ bytes }]] of this.#fetching) {
      if (!this.#prefetches.has(id)) abandoned += bytes.length;
    }
    if (abandoned > MOST_ABANDONED_BYTES) this.close("it fetches data too slowly");
  }

  /** Its windows' pictures. Rejects if it fails or goes. */
  capture(maxSize: number | undefined, windows: readonly string[]): Promise<WindowPicture[]> {
    const { request, pictures } = this.side.expectPictures(windows);
    this.send(["capture", request, maxSize]);
    return pictures;
  }

  close(reason: string): void {
    this.channel.close(reason);
  }

  #weigh(entry: InFlight, bytes: number): void {
    if (entry.isSnapshot) return;
    entry.weight += bytes;
    this.#weight += bytes;
  }

  #transmit(entry: InFlight, bytes: Uint8Array, orders?: Uint8Array): void {
    for (const payload of entry.payloads) this.side.offer(payload);
    this.#weigh(entry, bytes.length);
    this.askedAt = entry.sentAt = this.#awake.read();
    entry.sentTime = now();
    if (orders) this.channel.write(orders);
    this.channel.write(bytes);
  }

  /** A time of the slave's on our clock. The estimate is kept between what we know for sure. */
  #ourTime(theirs: number, notBefore: number): number {
    return Math.min(now(), Math.max(notBefore, theirs - this.clock.offset));
  }

  #take(message: Message<typeof TO_MASTER>): void {
    switch (message[0]) {
      case "ready": {
        const [, sequence, frame, theirTime, work, cull, draw, gpu, items, triangles] = message;
        const { sentAt, sentTime } = this.#acknowledge(sequence);
        const time = this.#ourTime(theirTime, sentTime);
        const latency = this.heardAt - sentAt;
        this.usualLatency += (latency - this.usualLatency) / 8;
        this.drawn = { sequence, frame, time, work, latency, cull, draw, gpu, items, triangles };
        return this.#listener.onReady(this, this.drawn);
      }
      case "swapped": {
        const [, sequence, frame, simulationTime, theirTime, waited] = message;
        if (sequence !== this.#released.sequence) throw new ProtocolError("a swap out of turn");
        const time = this.#ourTime(theirTime, this.#released.time);
        this.barrierTime = waited;
        this.swapDelay = time - this.#released.time;
        return this.#listener.onSwapped(this, { frame, simulationTime, time });
      }
      case "prefetched": {
        const asked = this.#fetching.get(message[1]);
        if (!asked) throw new ProtocolError(`"prefetched" for data that it was not sent`);
        if (asked.length === 1) this.#fetching.delete(message[1]);
        return this.side.withdraw(asked.pop()!);
      }
      case "holding":
        return this.pieces.confirm(message[1]);
      case "input":
        return this.#listener.onInput(this, message[1]);
      case "pong":
        this.clock.add(message[1], message[2], now());
        if (!this.clock.settled) this.ping();
        return;
      case "bye":
        this.farewell = printable(message[1]);
        return this.close(this.farewell);
    }
  }

  /** Forgets the frames up to one that it has drawn, and returns that one. */
  #acknowledge(sequence: number): InFlight {
    for (let entry; (entry = this.#inFlight.shift()) && entry.sentTime > 0;) {
      this.#weight -= entry.weight;
      for (const payload of entry.payloads) this.side.withdraw(payload);
      if (entry.sequence === sequence) return entry;
    }
    throw new ProtocolError(`"ready" for a frame that it was not sent`);
  }
}
