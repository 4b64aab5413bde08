import type { NodeLayout } from "../../config/layout/layout.ts";
import type { Supervisor } from "../launch/supervisor.ts";
import { printable } from "../protocol/messages.ts";
import type { Peer } from "./peer.ts";

/**
 * - `waiting`: no slave has connected yet.
 * - `joining`: connected, and loading the scene.
 * - `running`: in the barrier.
 * - `lagging`: connected, but outside the barrier until it keeps pace.
 * - `lost`: gone, or it could not start.
 */
export type NodeState = "waiting" | "joining" | "running" | "lagging" | "lost";

/** How one node is doing. Times are in milliseconds, and of the latest frame. */
export interface NodeStatus {
  readonly node: string;
  readonly state: NodeState;
  /** What the slave calls its machine; before it connects, the layout's `host`. */
  readonly host?: string;
  readonly pid?: number;
  readonly gpu?: string;
  /** From taking up a frame to having drawn it. */
  readonly frameTime?: number;
  /** From having drawn it to being told to swap. */
  readonly barrierTime?: number;
  /** How long after the first node it swapped. */
  readonly skew?: number;
  /** How far its clock is ahead of the master's, give or take half of `roundTrip`. */
  readonly clockOffset?: number;
  readonly roundTrip?: number;
  /** How much sooner frames would be ready without it; above 0 for one node at most. */
  readonly holdsBack: number;
  readonly triangles?: number;
  /** Over its current connections. */
  readonly bytesSent: number;
  /** The bytes of large data that it is fetching, and how many of them it has been sent. */
  readonly transfer?: { readonly total: number; readonly sent: number };
  /** Whether the master starts it, and so can restart it. */
  readonly launched: boolean;
  readonly restarts: number;
  /** Why it last left the barrier or failed to start, and when, since the Unix epoch. */
  readonly lastLost?: { readonly reason: string; readonly time: number };
}

/** What is known of one node. */
export interface NodeFacts {
  readonly node: NodeLayout;
  readonly peer?: Peer;
  readonly supervisor?: Supervisor;
  readonly lastLost?: NodeStatus["lastLost"];
}

/** The status of each node. */
export function statusOf(nodes: readonly NodeFacts[]): NodeStatus[] {
  const members = nodes.flatMap(({ peer }) => peer?.member && peer.drawn ? [peer] : []);
  const firstSwap = Math.min(...members.map((peer) => peer.swapDelay));
  const [slowest, next] = members.sort((a, b) => b.usualLatency - a.usualLatency);
  return nodes.map(({ node, peer, supervisor, lastLost }) => {
    const always = {
      node: node.name,
      launched: supervisor !== undefined,
      restarts: supervisor?.restarts ?? 0,
      lastLost,
      holdsBack: next && peer === slowest ? slowest.usualLatency - next.usualLatency : 0,
      bytesSent: peer?.bytesSent ?? 0,
    };
    if (!peer) return { ...always, state: lastLost ? "lost" : "waiting", host: node.host };
    const { identity, drawn, member, clock, side: { transfer } } = peer;
    const clocked = Number.isFinite(clock.roundTrip);
    return {
      ...always,
      state: !drawn ? "joining" : member ? "running" : "lagging",
      host: printable(identity.host),
      pid: identity.pid,
      gpu: printable(identity.gpu),
      frameTime: drawn?.work,
      triangles: drawn?.triangles,
      barrierTime: member && drawn ? peer.barrierTime : undefined,
      skew: member && drawn ? peer.swapDelay - firstSwap : undefined,
      clockOffset: clocked ? clock.offset : undefined,
      roundTrip: clocked ? clock.roundTrip : undefined,
      transfer: transfer.total > 0 ? { ...transfer } : undefined,
    };
  });
}
