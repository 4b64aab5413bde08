/** The frame that a display is showing. A quit does not wait for it for ever. */
export class PendingFrame {
  #outcome: PromiseWithResolvers<boolean> | undefined;
  #isBroken = false;
  #patience = Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** Milliseconds after which a frame is given up, counted from now or from its start. */
  set patience(milliseconds: number) {
    if (milliseconds === this.#patience) return;
    this.#patience = milliseconds;
    this.#arm();
  }

  start(showing: Promise<void>): void {
    const outcome = this.#outcome = Promise.withResolvers<boolean>();
    // A failure surfaces in `finish`, however much later that is called.
    outcome.promise.catch(() => {});
    showing.then(() => outcome.resolve(true), outcome.reject);
    this.#arm();
  }

  /** Waits for the frame, and throws once if it failed. False after a failure or giving up. */
  async finish(): Promise<boolean> {
    const outcome = this.#outcome;
    if (!outcome) return !this.#isBroken;
    let isShown = false;
    try {
      return isShown = await outcome.promise;
    } finally {
      this.#isBroken ||= !isShown;
      if (this.#outcome === outcome) {
        this.#outcome = undefined;
        this.#arm();
      }
    }
  }

  #arm(): void {
    clearTimeout(this.#timer);
    const outcome = this.#outcome;
    if (!outcome || this.#patience === Infinity) return;
    this.#timer = setTimeout(() => outcome.resolve(false), this.#patience);
  }
}
