import { dirname } from "node:path";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";

/** One line of a trace. `time` is milliseconds since the Unix epoch on the master's clock. */
export type TraceEvent =
  & { readonly node: string; readonly time: number }
  & (
    | { readonly event: "join"; readonly pid: number }
    | { readonly event: "ready"; readonly frame: number; readonly triangles?: number }
    | { readonly event: "swap"; readonly frame: number; readonly simulationTime: number }
    | { readonly event: "lost"; readonly reason: string }
  );

/** Writes events to a file as JSON Lines, as they happen. */
export class TraceFile implements Disposable {
  readonly #path: string;
  readonly #encoder = new TextEncoder();
  #file: Deno.FsFile | undefined;

  /** Empties the file, or makes it and its folder. */
  constructor(path: string) {
    this.#path = path;
    try {
      Deno.mkdirSync(dirname(path), { recursive: true });
      this.#file = Deno.openSync(path, { write: true, create: true, truncate: true });
    } catch (error) {
      throw new InputError(`cannot write the trace: ${messageOf(error)}`, { source: path });
    }
  }

  /** Adds a line. If that fails, it warns and writes no more, and the wall goes on. */
  write(event: TraceEvent): void {
    if (!this.#file) return;
    try {
      const line = this.#encoder.encode(`${JSON.stringify(event)}\n`);
      for (let at = 0; at < line.length;) at += this.#file.writeSync(line.subarray(at));
    } catch (error) {
      notify("WARN", `${this.#path}: the trace stops here: ${messageOf(error)}`);
      this[Symbol.dispose]();
    }
  }

  [Symbol.dispose](): void {
    this.#file?.close();
    this.#file = undefined;
  }
}
