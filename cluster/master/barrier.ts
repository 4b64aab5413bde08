import { type AwakeClock, now } from "../protocol/clock.ts";
import { concatenate, encode } from "../protocol/codec.ts";
import { holdsUp, MOST_SLOW_FRAMES, overdue, type Pace } from "./pace.ts";
import type { FrameReport, OutgoingFrame, Peer } from "./peer.ts";

/** What a barrier works with. */
export interface SwapBarrierOptions {
  readonly clock: AwakeClock;
  /** Whether it may open once its members are ready. */
  mayOpen(): boolean;
  /** Takes a silent or a slow slave out of the barrier; unset to wait for ever. */
  readonly evict?: (peer: Peer, reason: string, isSlow: boolean) => void;
}

/** The order to swap shares a write with a next frame that comes this soon, and is this small. */
const SHARED_WRITE = { milliseconds: 0.5, bytes: 1400, microtasks: 24 } as const;
const SETTLED = Promise.resolve();

/** Lets no member swap a frame until every member has drawn it. */
export class Barrier {
  /** In milliseconds. */
  deadline = 250;
  /** The slaves that it waits for. */
  readonly members: Set<Peer> = new Set();
  readonly #options: SwapBarrierOptions;
  readonly #waiting = new Set<Peer>();
  /** The members' times for this frame, as they came. */
  readonly #latencies: number[] = [];
  #typical = 0;
  #sequence = -1;
  #heavy = false;
  #opened: (() => void) | undefined;
  #slow = { peer: undefined as Peer | undefined, frames: 0 };
  /** The order to swap, until it is sent. */
  #swap: Uint8Array | undefined;
  #openedAt = -Infinity;
  #framesFollowClosely = false;

  constructor(options: SwapBarrierOptions) {
    this.#options = options;
  }

  /** Whether a frame is being drawn. */
  get closed(): boolean {
    return this.#opened !== undefined;
  }

  /** Makes a slave a member. If a frame is being drawn, the caller must send it that frame. */
  add(peer: Peer): void {
    this.flush();
    peer.member = true;
    this.members.add(peer);
    if (this.closed) this.#waiting.add(peer);
  }

  remove(peer: Peer): void {
    this.flush();
    peer.member = false;
    this.members.delete(peer);
    this.#waiting.delete(peer);
    this.check();
  }

  /** Sends a frame to every member. */
  broadcast(frame: OutgoingFrame): void {
    const { bytes } = frame;
    this.#framesFollowClosely = performance.now() - this.#openedAt < SHARED_WRITE.milliseconds;
    let combined: Uint8Array | undefined;
    if (this.#swap && bytes instanceof Uint8Array && bytes.length <= SHARED_WRITE.bytes) {
      combined = concatenate([this.#swap, bytes]);
      this.#swap = undefined;
    }
    this.flush();
    for (const peer of this.members) peer.sendFrame(frame, false, combined);
  }

  /** Waits until the members have drawn the frame that they were sent, then has them swap. */
  wait(sequence: number, heavy: boolean): Promise<void> {
    this.#sequence = sequence;
    this.#heavy = heavy;
    this.#latencies.length = 0;
    for (const peer of this.members) this.#waiting.add(peer);
    return new Promise((resolve) => {
      this.#opened = resolve;
      this.check();
    });
  }

  /** Takes a member's `ready`. Returns whether it is for the frame that is being drawn. */
  arrive(peer: Peer, drawn: FrameReport): boolean {
    if (drawn.sequence !== this.#sequence || !this.#waiting.delete(peer)) return false;
    this.#latencies.push(drawn.latency);
    return true;
  }

  /** Opens, if nothing is left to wait for. */
  check(): void {
    const opened = this.#opened;
    if (!opened || this.#waiting.size > 0 || !this.#options.mayOpen()) return;
    this.#opened = undefined;
    this.#typical = this.#median() ?? this.#typical;
    const time = now();
    for (const peer of this.members) peer.released(this.#sequence, time);
    this.#swap = encode(["swap", this.#sequence]);
    this.#openedAt = performance.now();
    opened();
    if (this.#framesFollowClosely) this.#flushSoon(this.#swap, SHARED_WRITE.microtasks);
    else this.flush();
    this.#watchSlowest();
  }

  /** Sends the order to swap, if it is still waiting for a frame to go with. */
  flush(): void {
    const swap = this.#swap;
    this.#swap = undefined;
    if (swap) { for (const peer of this.members) peer.channel.write(swap); }
  }

  /** Gives up the frame that is being drawn, which nobody swaps. */
  abandon(): void {
    this.flush();
    this.#waiting.clear();
    this.#opened?.();
    this.#opened = undefined;
  }

  /** Evicts those that are past the deadline. Call it several times within one. */
  enforce(): void {
    const { clock, evict } = this.#options;
    if (!evict) return;
    const time = clock.read();
    for (const peer of [...this.#waiting]) {
      const reason = !peer.preparing && overdue({
        deadline: this.deadline,
        elapsed: time - peer.askedAt,
        silence: time - Math.max(peer.askedAt, peer.heardAt),
        typical: this.#median(),
        heavy: this.#heavy,
        loading: peer.loading,
      });
      if (reason) evict(peer, reason, false);
    }
  }

  /** How the members other than `peer` are doing. */
  paceBeside(peer: Peer): Pace {
    let triangles = 0;
    for (const other of this.members) {
      if (other !== peer) triangles = Math.max(triangles, other.drawn?.triangles ?? 0);
    }
    return { deadline: this.deadline, typical: this.#typical, triangles };
  }

  #median(): number | undefined {
    return this.#latencies[(this.#latencies.length - 1) >> 1];
  }

  #flushSoon(swap: Uint8Array, microtasks: number): void {
    if (this.#swap !== swap) return;
    if (microtasks === 0) return this.flush();
    SETTLED.then(() => this.#flushSoon(swap, microtasks - 1));
  }

  #watchSlowest(): void {
    const late = this.#options.evict && this.#latencies.at(-1)! > this.deadline && !this.#heavy;
    if (!late) return void (this.#slow.frames = 0);
    const slowest = this.members.values().reduce(
      (a, b) => a && a.drawn!.latency >= b.drawn!.latency ? a : b,
      undefined as Peer | undefined,
    );
    const peer = slowest && holdsUp(slowest.drawn!, this.paceBeside(slowest)) ? slowest : undefined;
    this.#slow = { peer, frames: peer === this.#slow.peer ? this.#slow.frames + 1 : 1 };
    if (!peer || this.#slow.frames < MOST_SLOW_FRAMES) return;
    this.#slow.frames = 0;
    const [own, others] = [peer.drawn!.latency, this.#typical].map(Math.round);
    this.#options.evict!(peer, `it takes ${own} ms a frame where the others take ${others}`, true);
  }
}
