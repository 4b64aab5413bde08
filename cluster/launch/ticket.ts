/** What a master and a slave that it launched say over that slave's standard input and output. */
import * as is from "../protocol/checks.ts";
import type { TlsTrust } from "../protocol/transport.ts";

/** The first line of a launched slave's input, as JSON. It never appears in a list of processes. */
export interface Ticket {
  readonly key?: string;
  readonly tls?: TlsTrust;
  /** Seconds that the slave outlives its master. */
  readonly gracePeriod: number;
  /** Whether to dial the address that ssh came from, as the master listens on all of its own. */
  readonly dialSshClient: boolean;
}

const isTicket = is.shape({
  key: is.optional(is.text(4096)),
  tls: is.optional(is.shape({ ca: is.text(2 ** 20), name: is.optional(is.text(256)) })),
  gracePeriod: is.finite,
  dialSshClient: is.flag,
});

/** Any later line of its input: leave now. */
export const QUIT_LINE = "quit\n";
/** Leads a line of its output that says, as a JSON string, why it cannot go on. */
export const FAILURE_MARK = "tessera-failure ";

/** The ticket in a line, if it is one. */
export function parseTicket(line: string): Ticket | undefined {
  try {
    const ticket = JSON.parse(line);
    return isTicket(ticket) ? ticket : undefined;
  } catch {
    return undefined;
  }
}

const LONGEST_LINE = 2 ** 21;

/** The lines of a stream, without their ends. An endless one is cut. */
export async function* linesOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of stream) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n/);
    rest = lines.pop()!.slice(0, LONGEST_LINE);
    yield* lines;
  }
  if (rest) yield rest;
}
