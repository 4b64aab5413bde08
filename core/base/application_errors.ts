/** Lets a frame go on after application code has thrown deep inside it, as a subclass's method may. */
import { AsyncLocalStorage } from "node:async_hooks";

/** Hears of an error, and of the object whose code threw it. */
export type ErrorHandler = (error: unknown, owner: object) => void;

const handlers = new AsyncLocalStorage<ErrorHandler>();

/** Runs `action`, and all that it awaits, with `passError` going to `handler`. */
export function withErrorHandler<T>(handler: ErrorHandler, action: () => T): T {
  return handlers.run(handler, action);
}

/** Hands a caught error to the frame's handler. Outside a frame it is thrown again. */
export function passError(error: unknown, owner: object): void {
  const handler = handlers.getStore();
  if (!handler) throw error;
  handler(error, owner);
}
