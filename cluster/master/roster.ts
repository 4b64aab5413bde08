import { notify } from "../../core/base/notify.ts";
import type { PiecePlan } from "../../viewer/frame/display.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { Replica } from "../../viewer/frame/replica.ts";
import { type AwakeClock, now, sleep } from "../protocol/clock.ts";
import { contentBytes, encodeFrame } from "../protocol/frame_encoder.ts";
import type { TraceEvent } from "./trace.ts";
import { Barrier } from "./barrier.ts";
import { Prefetcher } from "./prefetcher.ts";
import { keepsPace, MOST_MISSES, SLOW_BAN } from "./pace.ts";
import type { FrameReport, OutgoingFrame, Peer } from "./peer.ts";

/** What a roster works with. */
export interface RosterOptions {
  readonly clock: AwakeClock;
  /** The connected slaves, by node. */
  readonly peers: ReadonlyMap<string, Peer>;
  /** Whether every frame waits for every node. */
  readonly lockstep: boolean;
  readonly trace?: (event: TraceEvent) => void;
  onLost(node: string, reason: string): void;
}

/** A slave outside the barrier. It gets the frames, and draws the latest whenever it is free. */
interface Follower {
  /** Whether its latest frame says that it can keep pace. */
  fit: boolean;
  /** How many frames in a row said otherwise. */
  misses: number;
  snapshots: number;
  /** Until when, on the awake clock, the others will not wait for it to load. */
  readonly bannedUntil: number;
}

/** A frame with this many bytes of new content is worth caching, unless such frames keep coming. */
const CACHED_CONTENT = { bytes: 64 * 1024, quietFrames: 30, always: 16 * 2 ** 20 } as const;
/** Milliseconds that a frame takes while no slave is there to pace it. */
const EMPTY_FRAME = 16;

/** Feeds frames to slaves, and moves them into and out of the barrier. */
export class Roster {
  /** The sum of all frames, from which late slaves get their snapshots. */
  readonly replica: Replica = new Replica();
  readonly barrier: Barrier;
  readonly prefetcher: Prefetcher;
  /** Whether some frame has been drawn by all the slaves that it waited for. */
  started = false;
  readonly #options: RosterOptions;
  readonly #followers = new Map<Peer, Follower>();
  /** The nodes that have been lost, so that their return is worth a line. */
  readonly #missed = new Set<string>();
  #sequence = 0;
  #contentSequence = -Infinity;
  #snapshot: OutgoingFrame | undefined;
  #plan: PiecePlan = new Map();

  constructor(options: RosterOptions) {
    const { clock, peers, lockstep } = this.#options = options;
    this.prefetcher = new Prefetcher(peers);
    this.barrier = new Barrier({
      clock,
      mayOpen: () => !lockstep || this.barrier.members.size >= this.replica.layout.nodes.length,
      evict: lockstep ? undefined : (peer, reason, isSlow) => {
        const follower = this.#follow(peer, isSlow ? clock.read() + SLOW_BAN : 0);
        this.#leave(peer, reason);
        if (isSlow) this.#leaveAlone(peer, follower);
      },
    });
  }

  /** Whether a frame would bring some slave nearer to the barrier. */
  get wantsFrame(): boolean {
    return this.#followers.entries().some(([peer, { fit, misses }]) =>
      this.replica.ready && peer.caughtUp && (!peer.streaming || fit || misses < MOST_MISSES)
    );
  }

  /** Takes in a slave whose connections are both up. */
  add(peer: Peer): void {
    const follower = this.#follow(peer, 0);
    if (this.replica.ready) this.#resume(peer, follower, this.barrier.closed);
  }

  /** Forgets a slave. */
  remove(peer: Peer, reason: string): void {
    this.#followers.delete(peer);
    peer.streaming = false;
    if (peer.member) this.#leave(peer, reason);
  }

  /** Sends a frame to all, and resolves when those in the barrier have been told to swap. */
  show(frame: Frame, plan: PiecePlan = new Map()): Promise<void> {
    const { barrier, prefetcher, replica } = this;
    const { isShipped } = prefetcher;
    const isFirst = !replica.ready;
    replica.apply(frame);
    const sequence = ++this.#sequence;
    this.#snapshot = undefined;
    this.#plan = plan;
    let heavy = true;
    if (isFirst) {
      for (const [peer, follower] of this.#followers) this.#resume(peer, follower, true);
    } else {
      const content = contentBytes(frame, isShipped);
      const cacheable = this.#isWorthCaching(content);
      const encoded = { ...encodeFrame(sequence, frame, { cacheable, isShipped }), plan };
      barrier.broadcast(encoded);
      for (const [peer, follower] of this.#followers) this.#feed(peer, follower, encoded);
      for (const payload of encoded.payloads) prefetcher.delivered(payload);
      heavy = encoded.payloads.length > 0 || frame.layout !== undefined ||
        barrier.members.values().some((peer) => !this.#hasPieces(peer));
    }
    if (barrier.members.size === 0 && !this.#options.lockstep) return sleep(EMPTY_FRAME);
    return barrier.wait(sequence, heavy);
  }

  /** Takes a slave's `ready`. */
  onReady(peer: Peer, drawn: FrameReport): void {
    if (peer.member) {
      if (!this.barrier.arrive(peer, drawn)) return;
      const { frame, triangles, time } = drawn;
      this.#options.trace?.({ event: "ready", node: peer.name, frame, triangles, time });
      this.barrier.check();
      this.started ||= !this.barrier.closed;
      return;
    }
    const follower = this.#followers.get(peer);
    if (!follower) return;
    if (!peer.streaming) {
      if (peer.caughtUp) this.#resume(peer, follower, false);
      return;
    }
    follower.fit = this.barrier.members.size === 0 ||
      keepsPace(drawn, this.barrier.paceBeside(peer));
    if (!follower.fit && ++follower.misses === MOST_MISSES && !this.#options.lockstep) {
      this.#leaveAlone(peer, follower);
    }
  }

  #follow(peer: Peer, bannedUntil: number): Follower {
    const follower = { fit: false, misses: 0, snapshots: 0, bannedUntil };
    this.#followers.set(peer, follower);
    return follower;
  }

  /** Has a slave swap by itself. */
  #leaveAlone(peer: Peer, follower: Follower): void {
    follower.misses = MOST_MISSES;
    notify("WARN", `Node ${peer.name} cannot keep pace, and shows frames out of step for now`);
    peer.send(["alone", true]);
  }

  #hasPieces(peer: Peer): boolean {
    return peer.pieces.canShow(this.#plan.get(peer.name));
  }

  #isWorthCaching(content: number): boolean {
    if (content < CACHED_CONTENT.bytes) return false;
    const quiet = this.#sequence - this.#contentSequence > CACHED_CONTENT.quietFrames;
    this.#contentSequence = this.#sequence;
    return quiet || content >= CACHED_CONTENT.always;
  }

  #feed(peer: Peer, follower: Follower, frame: OutgoingFrame): void {
    if (!peer.streaming) {
      // Frames outran it twice while it loaded, so the others wait for it once.
      if (peer.caughtUp) this.#resume(peer, follower, true);
    } else if (
      this.#options.lockstep ||
      follower.fit && this.prefetcher.isSupplied(peer) && this.#hasPieces(peer)
    ) {
      this.#admit(peer, follower);
      peer.sendFrame(frame);
    } else if (peer.overflowing) peer.streaming = follower.fit = false;
    else peer.sendFrame(frame);
  }

  /** Starts a slave's frames with a snapshot. `inFrame` says whether it could enter the barrier. */
  #resume(peer: Peer, follower: Follower, inFrame: boolean): void {
    const outrun = follower.snapshots >= 2 && this.#options.clock.read() >= follower.bannedUntil;
    if (outrun && !inFrame) return;
    follower.snapshots++;
    const isFirst = this.#sequence === 1 && !this.started;
    if (inFrame && (this.#options.lockstep || isFirst || outrun)) this.#admit(peer, follower);
    const policy = { cacheable: true, isShipped: () => false };
    this.#snapshot ??= {
      ...encodeFrame(this.#sequence, this.replica.snapshot(), policy),
      plan: this.#plan,
    };
    peer.streaming = true;
    peer.sendFrame(this.#snapshot, true);
    this.prefetcher.include(peer);
  }

  #admit(peer: Peer, { misses }: Follower): void {
    const { name: node, identity: { pid } } = peer;
    this.#followers.delete(peer);
    if (misses >= MOST_MISSES) peer.send(["alone", false]);
    this.barrier.add(peer);
    this.#options.trace?.({ event: "join", node, pid, time: now() });
    if (this.#missed.delete(node)) notify("NOTICE", `Node ${node} is back`);
    else notify(this.started ? "NOTICE" : "INFO", `Node ${node} has joined`);
  }

  #leave(peer: Peer, reason: string): void {
    this.#options.trace?.({ event: "lost", node: peer.name, reason, time: now() });
    this.#missed.add(peer.name);
    this.#options.onLost(peer.name, reason);
    this.barrier.remove(peer);
    this.started ||= !this.barrier.closed && this.barrier.members.size > 0;
  }
}
