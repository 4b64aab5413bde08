/** The rules for who leaves the barrier and who comes back. All times are in milliseconds. */
import type { FrameReport } from "./peer.ts";

/** A slave that holds the others up for this many frames in a row leaves the barrier. */
export const MOST_SLOW_FRAMES = 8;
/** One outside it that is too slow this many times in a row swaps by itself. */
export const MOST_MISSES = 4;
/** For this long after leaving for being slow, a slave comes back only by keeping pace. */
export const SLOW_BAN = 120_000;

/** A frame that some slave has not answered yet. */
export interface Wait {
  readonly deadline: number;
  /** Since the slave was sent the frame, and since it was last heard from. */
  readonly elapsed: number;
  readonly silence: number;
  /** How long the median slave took, of those that have answered; unset if none has. */
  readonly typical?: number;
  /** Whether the frame brings new content or windows, and whether it is the slave's first. */
  readonly heavy: boolean;
  readonly loading: boolean;
}

/** Why the barrier should wait no longer, if it should not. */
export function overdue(wait: Wait): string | undefined {
  const { deadline, elapsed, silence, typical, heavy, loading } = wait;
  // Until one slave is ready, nobody is being held up.
  const allowed = loading
    ? 12 * deadline
    : typical === undefined
    ? 4 * deadline
    : Math.max(deadline, typical + deadline / 2);
  if (silence > allowed) return `no answer for ${Math.round(silence)} ms`;
  if (typical === undefined) return undefined;
  const patience = Math.max((heavy || loading ? 240 : 20) * deadline, 4 * typical);
  return elapsed > patience ? `still drawing after ${Math.round(elapsed)} ms` : undefined;
}

/** How the slaves in the barrier are doing. */
export interface Pace {
  readonly deadline: number;
  /** How long the median one took for the latest frame. */
  readonly typical: number;
  /** The most triangles that any of them drew, leaving out the slave in question. */
  readonly triangles: number;
}

/** A slave with far more to draw is slow because of the scene, so the others should wait for it. */
function hasHeaviestShare(drawn: FrameReport, pace: Pace): boolean {
  return drawn.triangles > 2 * pace.triangles;
}

/** Whether a slave in the barrier was slow where the others were not. */
export function holdsUp(drawn: FrameReport, pace: Pace): boolean {
  return drawn.latency > Math.max(pace.deadline, 4 * pace.typical) &&
    !hasHeaviestShare(drawn, pace);
}

/** Whether a slave outside the barrier could be in it. This is stricter, so that none flaps. */
export function keepsPace(drawn: FrameReport, pace: Pace): boolean {
  const quick = drawn.work <= Math.max(pace.deadline, 2 * pace.typical);
  // A frame may have waited for the one before it to be drawn.
  const current = drawn.latency <= pace.deadline / 2 + 2 * Math.max(drawn.work, pace.typical);
  return current && (quick || hasHeaviestShare(drawn, pace));
}
