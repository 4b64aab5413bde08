/**
 * Keeps a FIFO swap chain from queueing frames. Presenting only queues an image, and there are three,
 * so the slowest screen of a wall would fall two refreshes behind. WebGPU tells nothing of refreshes,
 * but a full queue blocks until one. So the first frames fill it and time the screen, and from then on
 * a frame is held back until the one before it is showing. All times are in milliseconds.
 */

/** A call that takes longer than this has waited for the screen. */
const BLOCKED = 1;
/** The screen is timed over this many frames, of which at least `LEAST_SAMPLES` must be on time. */
const TIMED_FRAMES = 12, LEAST_SAMPLES = 5;
/** How late a thread may wake and still count as on time. */
const TOLERANCE = 0.5;
/** From 500 Hz to 23 Hz. */
const PERIODS = { shortest: 2, longest: 43.5 };
/** Too short a period would let the queue grow unseen. Too long a one repeats a frame now and then. */
const PERIOD_MARGIN = 1.001;
/** The share of a period to wait after a refresh, so that no screen of a wall swaps at its very edge. */
const PHASE_MARGIN = 0.15;

/** The refresh at which a frame, counted by presents, reached the screen. */
interface RefreshSample {
  readonly frame: number;
  readonly time: number;
}

/** Follows one swap chain's queue. */
export class SwapPacer {
  /** The time between refreshes, once it is known. */
  period: number | undefined;
  readonly #nominalRate: number;
  #samples: RefreshSample[] = [];
  #presented = 0;
  /** When the latest frame is taken to reach the screen. */
  #showsAt = -Infinity;

  /** `nominalRate` is the screen's in hertz, or 0. It tells a slow GPU's waits from the screen's. */
  constructor(nominalRate = 0) {
    this.#nominalRate = nominalRate;
  }

  /** The earliest time to present the next frame. */
  get due(): number {
    return this.period ? this.#showsAt + PHASE_MARGIN * this.period : -Infinity;
  }

  /** Notes a call that took an image. */
  acquired(start: number, end: number): void {
    if (end - start > BLOCKED) this.#sample(end);
  }

  /** Notes a call that presented. Some drivers wait here rather than for the next image. */
  presented(start: number, end: number): void {
    this.#presented++;
    if (this.period) this.#showsAt = this.#nextRefresh(end, this.period);
    if (end - start > BLOCKED) this.#sample(end);
    const [first] = this.#samples;
    if (first && this.#presented - 2 - first.frame >= TIMED_FRAMES) this.#measure(end);
  }

  /** A wait ends when the frame before the latest reaches the screen. */
  #sample(time: number): void {
    const frame = this.#presented - 2;
    if (this.#samples.at(-1)?.frame === frame) this.#samples.pop();
    this.#samples.push({ frame, time });
  }

  #nextRefresh(time: number, period: number): number {
    return this.#showsAt + period * Math.max(1, Math.ceil((time - this.#showsAt) / period));
  }

  #measure(now: number): void {
    const fit = fitRefreshes(this.#samples);
    const rate = this.#nominalRate;
    if (!fit || rate > 0 && Math.abs(1000 / fit.period - rate) > 1.5) {
      return void this.#samples.shift();
    }
    this.#samples = [];
    this.period = fit.period * PERIOD_MARGIN + fit.uncertainty;
    this.#showsAt = fit.time + fit.period * (this.#presented - 2 - fit.frame);
    this.#showsAt = this.#nextRefresh(now, this.period);
  }
}

/** Threads wake late but never early, so the refreshes lie on the line that bounds the samples below. */
function fitRefreshes(
  samples: readonly RefreshSample[],
): RefreshSample & { period: number; uncertainty: number } | undefined {
  let best, leastDelay = Infinity;
  for (const [index, from] of samples.entries()) {
    for (const to of samples.slice(index + 1)) {
      const period = (to.time - from.time) / (to.frame - from.frame);
      if (period < PERIODS.shortest || period > PERIODS.longest) continue;
      const delays = samples.map(({ frame, time }) => time - to.time - period * (frame - to.frame));
      const onTime = delays.filter((delay) => delay < TOLERANCE);
      const delay = sum(delays);
      if (Math.min(...delays) < -1e-3 || onTime.length < LEAST_SAMPLES || delay >= leastDelay) {
        continue;
      }
      leastDelay = delay;
      best = { ...to, period, uncertainty: sum(onTime) / onTime.length / TIMED_FRAMES };
    }
  }
  return best;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
