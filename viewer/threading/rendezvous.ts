/** The words of the shared block. */
const ABANDONED = 0, ARRIVALS = 1, ROUND = 2, LOCKED = 3;
/** How often a waiting thread looks whether the frame was abandoned, in milliseconds. */
const PATIENCE = 50;

/**
 * How a runner's threads wait for each other without the main thread, which is by then busy with
 * the next update. Every wait ends with an error once `abandon` is called.
 */
export class Rendezvous {
  readonly #words: Int32Array;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(16)) {
    this.#words = new Int32Array(memory);
  }

  /** Releases all who wait, now or later, because a thread has failed. */
  abandon(): void {
    Atomics.store(this.#words, ABANDONED, 1);
  }

  /** Blocks until `words[index]` is `value`. Whoever stores that must notify. */
  until(words: Int32Array, index: number, value: number): void {
    for (let now; (now = Atomics.load(words, index)) !== value;) {
      if (Atomics.load(this.#words, ABANDONED)) throw new Error("Another thread has failed");
      Atomics.wait(words, index, now, PATIENCE);
    }
  }

  /** Blocks until `parties` threads have called this. */
  meet(parties: number): void {
    const words = this.#words;
    const next = Atomics.load(words, ROUND) + 1 | 0;
    if (Atomics.add(words, ARRIVALS, 1) + 1 < parties) return this.until(words, ROUND, next);
    Atomics.store(words, ARRIVALS, 0);
    Atomics.store(words, ROUND, next);
    Atomics.notify(words, ROUND);
  }

  /** Does `action` while no other thread is inside this method. */
  exclusively(action: () => void): void {
    const words = this.#words;
    while (Atomics.compareExchange(words, LOCKED, 0, 1) !== 0) this.until(words, LOCKED, 0);
    try {
      action();
    } finally {
      Atomics.store(words, LOCKED, 0);
      Atomics.notify(words, LOCKED);
    }
  }
}
