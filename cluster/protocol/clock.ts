const ORIGIN = performance.timeOrigin;

/** Milliseconds since the Unix epoch, with fractions, that never jump while the process runs. */
export function now(): number {
  return ORIGIN + performance.now();
}

/** Resolves after `milliseconds`, or at once when `signal` aborts. */
export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, milliseconds);
    signal?.addEventListener("abort", wake);
  });
}

/** Waits for `promise`, but no longer than `milliseconds`. Returns whether it settled in time. */
export async function within(milliseconds: number, promise: Promise<unknown>): Promise<boolean> {
  const settled = new AbortController();
  promise.then(() => settled.abort(), () => settled.abort());
  await sleep(milliseconds, settled.signal);
  return settled.signal.aborted;
}

/**
 * Counts only the time in which this thread could have heard from others. Deadlines use it, so that
 * a long update or a pause of this process is never held against the other side.
 */
export class AwakeClock {
  readonly #longestStep: number;
  #last = performance.now();
  #elapsed = 0;

  /** It must be read every `interval` milliseconds. */
  constructor(interval: number) {
    this.#longestStep = 2 * interval;
  }

  /** Milliseconds since it was made. */
  read(): number {
    const time = performance.now();
    this.#elapsed += Math.min(time - this.#last, this.#longestStep);
    this.#last = time;
    return this.#elapsed;
  }
}

const KEPT_SAMPLES = 16;

/** Estimates how far another clock is ahead of ours, from the quickest recent round trip. */
export class ClockOffset {
  /** In milliseconds; wrong by at most half of `roundTrip`. */
  offset = 0;
  roundTrip = Infinity;
  readonly #samples: { offset: number; roundTrip: number }[] = [];

  /** Whether it has had enough samples to go on with only occasional ones. */
  get settled(): boolean {
    return this.#samples.length === KEPT_SAMPLES;
  }

  /** Takes our times of asking and of hearing back, and the other clock's time between them. */
  add(asked: number, theirs: number, heard: number): void {
    if (this.settled) this.#samples.shift();
    this.#samples.push({ offset: theirs - (asked + heard) / 2, roundTrip: heard - asked });
    const best = this.#samples.reduce((a, b) => a.roundTrip < b.roundTrip ? a : b);
    this.offset = best.offset;
    this.roundTrip = best.roundTrip;
  }
}
