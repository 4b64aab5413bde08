import { messageOf } from "../../core/base/errors.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import type { NodeStatistics, WindowPicture } from "../../viewer/frame/display.ts";
import type { DisplayEvent } from "../../viewer/frame/device_events.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { now } from "../protocol/clock.ts";
import { PieceStore } from "./piece_store.ts";
import type { SideLink } from "./side_link.ts";
import type { Channel } from "../protocol/channel.ts";
import { encode, ProtocolError } from "../protocol/codec.ts";
import { FrameDecoder } from "../protocol/frame_decoder.ts";
import {
  LIMITS,
  type Manifest,
  type Message,
  MOST_EVENTS,
  type TO_MASTER,
  TO_SLAVE,
} from "../protocol/messages.ts";

/** What a slave shows frames on. LocalDisplay is one. */
export interface SlaveDisplay extends AsyncDisposable {
  readonly gpuName?: string;
  readonly statistics: readonly NodeStatistics[];
  /** Takes a frame's changes without drawing it. */
  skip(frame: Frame): void | Promise<void>;
  /** Takes a frame and draws it out of sight. */
  draw(frame: Frame): void | Promise<void>;
  swap(): void | Promise<void>;
  /** Shows the latest frame again. */
  redraw?(): Promise<void>;
  takeEvents(): DisplayEvent[];
  capture(options?: { maxSize?: number }): Promise<WindowPicture[]>;
}

/** What a session works with. */
export interface SessionOptions {
  readonly node: string;
  readonly channel: Channel;
  readonly side: SideLink;
  readonly display: SlaveDisplay;
  /** The session clears its one element whenever it is idle. */
  readonly busy: Int32Array;
}

type Order = Message<typeof TO_SLAVE>;

/** A slave's work for as long as one connection to its master lasts. */
export class SlaveSession {
  /** Whether the master said that it quits. */
  quit = false;
  /** Whether the display has drawn a frame, and what it threw if it failed. */
  hasDrawn = false;
  failure: { error: unknown } | undefined;
  /** Called whenever the master is heard from. */
  onHeard: () => void = () => {};
  readonly #options: SessionOptions;
  readonly #decoder: FrameDecoder;
  readonly #prefetches = new Map<number, Promise<Uint8Array>>();
  readonly #pieces = new PieceStore((manifest, urgent) => this.#fetchPiece(manifest, urgent));
  readonly #orders: Order[] = [];
  /** Messages that wait to share a write with the next. */
  readonly #outbox: Message<typeof TO_MASTER>[] = [];
  #working: Promise<void> | undefined;
  #captures = new Set<Promise<void>>();
  #drawn: { sequence: number; stamp: FrameStamp; time: number } | undefined;
  #alone = false;
  #onBytes: (() => void) | undefined;

  constructor(options: SessionOptions) {
    this.#options = options;
    this.#decoder = new FrameDecoder(options.node, (manifest) => this.#take(manifest));
  }

  /** Follows the master's orders. Resolves with the reason when it has ended and the display is idle. */
  async run(): Promise<string> {
    const { channel, busy } = this.#options;
    channel.listen({
      vocabulary: TO_SLAVE,
      limit: LIMITS.toSlave,
      onMessage: (order) => this.#receive(order),
      onBytes: () => {
        busy[0] = 1;
        this.onHeard();
        this.#onBytes?.();
      },
    });
    const reason = await channel.closed;
    this.#onBytes?.();
    this.#options.side.hangUp();
    await this.#working;
    await Promise.all(this.#captures);
    return reason;
  }

  /** Sends input, and whatever was waiting for a write. Call it often. */
  report(events: readonly DisplayEvent[]): void {
    for (let at = 0; at < events.length; at += MOST_EVENTS) {
      this.#outbox.push(["input", events.slice(at, at + MOST_EVENTS)]);
    }
    this.#flush();
    this.#noteWork();
  }

  /** Tells the master why it goes, and hangs up. */
  leave(reason: string): Promise<void> {
    this.#send(["bye", reason.slice(0, 2048)]);
    return this.#options.channel.finish(reason);
  }

  #noteWork(): void {
    const { busy, channel } = this.#options;
    busy[0] = this.#working || channel.receiving || this.#captures.size > 0 ? 1 : 0;
  }

  #send(message: Message<typeof TO_MASTER>): void {
    this.#outbox.push(message);
    this.#flush();
  }

  #flush(): void {
    if (this.#outbox.length > 0) this.#options.channel.write(encode(...this.#outbox.splice(0)));
  }

  #receive(order: Order): void {
    const { side, channel } = this.#options;
    if (order[0] === "ping") return this.#send(["pong", order[1], now()]);
    if (order[0] === "prefetch") {
      const bytes = side.fetch(order[1], false);
      this.#prefetches.set(order[1][0], bytes);
      return void bytes.then(() => this.#send(["prefetched", order[1][0]]), (e) => channel.fail(e));
    }
    if (order[0] === "drop") return void this.#prefetches.delete(order[1]);
    if (order[0] === "pieces") return this.#pieces.order(order[1], order[2], order[3]);
    if (order[0] === "frame") this.#pieces.frameReceived();
    // The master may hang up before the orders ahead of this one are done.
    if (order[0] === "quit") this.quit = true;
    this.#orders.push(order);
    this.#working ??= this.#work();
  }

  async #fetchPiece(manifest: Manifest, urgent: boolean): Promise<Uint8Array | undefined> {
    try {
      const bytes = await this.#options.side.fetch(manifest, urgent);
      this.#send(["holding", manifest[0]]);
      return bytes;
    } catch (error) {
      this.#options.channel.fail(error);
    }
  }

  #take(manifest: Manifest): Promise<Uint8Array> {
    const prefetched = this.#prefetches.get(manifest[0]);
    this.#prefetches.delete(manifest[0]);
    return prefetched ?? this.#options.side.fetch(manifest, true);
  }

  async #work(): Promise<void> {
    const { channel, display } = this.#options;
    // Lets the rest of what was read be queued first, so that stale frames are known as such.
    await undefined;
    let began: number | undefined;
    try {
      for (let order; channel.open && (order = this.#orders.shift());) {
        if (order[0] !== "frame") {
          await this.#obey(order);
          continue;
        }
        began ??= performance.now();
        const frame = await this.#decode(order);
        if (!frame) break;
        this.#pieces.beginFrame();
        // A slave that is behind would never catch up if it drew between every two reads.
        while (this.#orders.length === 0 && channel.receiving && channel.open) {
          await new Promise<void>((resolve) => this.#onBytes = resolve);
        }
        if (this.#orders[0]?.[0] === "frame") {
          await display.skip(this.#pieces.install(frame));
          continue;
        }
        const arrival = this.#pieces.arrival();
        if (arrival && !await arrival.then(() => channel.open)) break;
        await display.draw(this.#pieces.install(frame));
        this.#announce(order[1], frame.stamp, performance.now() - began);
        began = undefined;
        if (this.#alone) await this.#swapAlone();
      }
    } catch (error) {
      if (error instanceof ProtocolError) channel.fail(error);
      else {
        this.failure = { error };
        this.leave(messageOf(error));
      }
    }
    this.#working = undefined;
    this.#noteWork();
  }

  /** Data that cannot be had ends the connection, and is no fault of the display's. */
  #decode(order: Extract<Order, { 0: "frame" }>): Frame | Promise<Frame | void> {
    const frame = this.#decoder.decode(order);
    return frame instanceof Promise ? frame.catch((e) => this.#options.channel.fail(e)) : frame;
  }

  #announce(sequence: number, stamp: FrameStamp, work: number): void {
    const time = now();
    this.hasDrawn = true;
    this.#drawn = { sequence, stamp, time };
    const { cull = 0, draw = 0, gpu = 0, items = 0, triangles = 0 } =
      this.#options.display.statistics[0] ?? {};
    this.#send([
      "ready",
      sequence,
      stamp.frameNumber,
      time,
      work,
      cull,
      draw,
      gpu,
      items,
      triangles,
    ]);
  }

  async #swapAlone(): Promise<void> {
    if (!this.#drawn) return;
    this.#drawn = undefined;
    await this.#options.display.swap();
  }

  async #obey(order: Order): Promise<void> {
    const { channel, display } = this.#options;
    switch (order[0]) {
      case "swap": {
        if (this.#drawn?.sequence !== order[1]) throw new ProtocolError("a swap out of turn");
        const { sequence, stamp: { frameNumber, simulationTime }, time } = this.#drawn;
        const waited = now() - time;
        this.#drawn = undefined;
        await display.swap();
        this.#outbox.push(["swapped", sequence, frameNumber, simulationTime, now(), waited]);
        return;
      }
      case "alone":
        this.#alone = order[1];
        return this.#alone ? this.#swapAlone() : undefined;
      case "capture":
        return this.#capture(order[1], order[2]);
      case "quit":
        this.#flush();
        return channel.finish("the master quit");
    }
  }

  #capture(request: number, maxSize: number | undefined): void {
    const { side, display } = this.#options;
    const capture = Promise.try(() => display.capture({ maxSize })).then(
      (pictures) => side.sendPictures(request, pictures),
      (error) => side.sendPictures(request, [], messageOf(error).slice(0, 2048)),
    ).then(() => void this.#captures.delete(capture));
    this.#captures.add(capture);
  }
}
