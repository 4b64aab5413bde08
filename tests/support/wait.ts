/** Resolves after `milliseconds`. To wait for something to happen, use `waitFor`. */
export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Polls until `probe` gives something truthy, and returns that. `what` ends "waiting for …". */
export async function waitFor<T>(
  what: string | (() => string),
  probe: () => T | Promise<T>,
  { timeout = 90_000, interval = 50 } = {},
): Promise<Exclude<NonNullable<T>, false>> {
  const deadline = performance.now() + timeout;
  while (true) {
    const result = await probe();
    if (result) return result as Exclude<NonNullable<T>, false>;
    if (performance.now() > deadline) {
      const subject = typeof what === "string" ? what : what();
      throw new Error(`Gave up after ${timeout / 1000} s of waiting for ${subject}`);
    }
    await sleep(interval);
  }
}
