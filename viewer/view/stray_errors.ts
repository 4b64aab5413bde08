import type { ErrorHandler } from "../../core/base/application_errors.ts";

const MOST_PLACES = 1024;

/**
 * Until it is disposed, passes on what timers and listeners throw and what nobody awaits, which would
 * end the process. Errors that were thrown at the same place have the same owner.
 */
export function catchStrayErrors(handler: ErrorHandler): Disposable {
  const owners = new Map<string, object>();
  const listener = (event: Event): void => {
    event.preventDefault();
    const error = event instanceof ErrorEvent
      ? event.error
      : (event as PromiseRejectionEvent).reason;
    const place = error instanceof Error ? error.stack?.match(/^\s+at .*/gm)?.join() : undefined;
    if (owners.size >= MOST_PLACES) owners.clear();
    handler(error, owners.getOrInsert(place ?? Deno.inspect(error), {}));
  };
  const types = ["error", "unhandledrejection"];
  for (const type of types) addEventListener(type, listener);
  return { [Symbol.dispose]: () => types.forEach((type) => removeEventListener(type, listener)) };
}
