/** Where in a user's input a fault lies. */
export interface InputPlace {
  /** The file, flag or variable that holds the fault. */
  source?: string;
  /** The place inside it, such as `line 12`, `byte 408` or `wall.rows`. */
  place?: string;
}

/** Bad flags, configs or models. Commands print the message alone and exit with status 2. */
export class InputError extends Error {
  override name = "InputError";
  /** The cause, without the source and place that lead `message`. */
  readonly reason: string;
  readonly source?: string;
  readonly place?: string;

  constructor(reason: string, { source, place }: InputPlace = {}) {
    super([source, place, reason].filter(Boolean).join(": "));
    this.reason = reason;
    this.source = source;
    this.place = place;
  }
}

/**
 * A foreseen failure at run time, such as a port in use or a missing GPU driver. Commands print the
 * message alone and exit with status 1, so it should name the fix.
 */
export class RunError extends Error {
  override name = "RunError";
}

/** The message of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** What to print for an error: the message of a foreseen one, the stack of any other. */
export function describeError(error: unknown): string {
  if (error instanceof InputError || error instanceof RunError) return error.message;
  return error instanceof Error ? error.stack ?? error.message : String(error);
}
