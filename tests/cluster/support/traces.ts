import assert from "node:assert/strict";
import type { TraceEvent } from "../../../cluster/master/trace.ts";

type EventOf<Name> = Extract<TraceEvent, { event: Name }>;

/** The whole lines of a trace file that may still be growing. */
export function readTrace(path: string): TraceEvent[] {
  try {
    return Deno.readTextFileSync(path).split("\n").slice(0, -1).map((line) => JSON.parse(line));
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return [];
    throw error;
  }
}

/** The events of one kind, and of one node if that is given. */
export function eventsOf<Name extends TraceEvent["event"]>(
  trace: readonly TraceEvent[],
  event: Name,
  node?: string,
): EventOf<Name>[] {
  return trace.filter((e) => e.event === event && (node ?? e.node) === e.node) as EventOf<Name>[];
}

/** Fails if any frame was swapped before its last `ready`, or if nothing was swapped. */
export function assertBarrierHeld(trace: readonly TraceEvent[]): void {
  const readies = Map.groupBy(eventsOf(trace, "ready"), ({ frame }) => frame);
  const swaps = eventsOf(trace, "swap");
  assert(swaps.length > 0, "nothing was swapped");
  for (const { node, frame, time } of swaps) {
    const last = Math.max(...readies.get(frame)!.map((ready) => ready.time));
    assert(time >= last, `${node} swapped frame ${frame} ${last - time} ms before the last ready`);
  }
}

/** The longest time between two swaps of a node, in milliseconds, from `since` on. */
export function longestGap(trace: readonly TraceEvent[], node: string, since = 0): number {
  const times = eventsOf(trace, "swap", node).map(({ time }) => time);
  return times.reduce(
    (gap, t, i) => i > 0 && t >= since ? Math.max(gap, t - times[i - 1]) : gap,
    0,
  );
}
