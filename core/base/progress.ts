import { notify } from "./notify.ts";

/** Milliseconds before work is first reported, and between the reports after that. */
const [QUIET_TIME, REPORT_INTERVAL] = [1000, 3000];

const running = new Set<Progress>();

/** The work of this thread that has taken over a second and is not done, a line for each. */
export function slowWork(): string[] {
  return [...running].filter((each) => each.isSlow).map(String);
}

/**
 * Tells the user of work that takes over a second, and says nothing of quicker work.
 *
 * ```ts
 * using progress = new Progress(`Reading ${name}`);
 * progress.update(done, total);
 * ```
 */
export class Progress implements Disposable {
  readonly #start = performance.now();
  #due = this.#start + QUIET_TIME;
  #timer = this.#wait();
  #amount = "";
  #wasReported = false;

  constructor(readonly label: string) {
    running.add(this);
  }

  get isSlow(): boolean {
    return performance.now() - this.#start >= QUIET_TIME;
  }

  /** Notes how far the work is: as a percentage, or with `unit` as a count. Works in a busy loop too. */
  update(done: number, total: number, unit?: string): void {
    this.#amount = unit
      ? `${done} of ${total} ${unit}, `
      : `${Math.floor(100 * done / (total || 1))}%, `;
    if (running.has(this) && performance.now() >= this.#due) this.#report();
  }

  toString(): string {
    return `${this.label}: ${this.#amount}${this.#seconds} s`;
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
    if (running.delete(this) && this.#wasReported) {
      notify("NOTICE", `${this.label}: ended after ${this.#seconds} s`);
    }
  }

  get #seconds(): string {
    return ((performance.now() - this.#start) / 1000).toFixed(1);
  }

  #report(): void {
    notify("NOTICE", String(this));
    this.#wasReported = true;
    this.#due = performance.now() + REPORT_INTERVAL;
    clearTimeout(this.#timer);
    this.#timer = this.#wait();
  }

  #wait(): ReturnType<typeof setTimeout> {
    const timer = setTimeout(() => this.#report(), this.#due - performance.now());
    Deno.unrefTimer(timer);
    return timer;
  }
}
