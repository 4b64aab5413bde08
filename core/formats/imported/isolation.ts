/** Keeps a library's failures away from the process. */
import { InputError, RunError } from "../../base/errors.ts";
import { quote } from "../../base/text.ts";
import type { FileContext } from "../reader_writer.ts";
import type { ImportJob, ImportReply, ImportResults } from "./jobs.ts";

const PACKAGES = { assimp: "assimpjs", occt: "occt-import-js", ifc: "web-ifc" };
/** The longest delay that a timer takes, in seconds. */
const LONGEST = 2e6;

/** The value of an option that is a number above zero. */
export function positiveOption(context: FileContext, name: string): number | undefined {
  const text = context.option(name);
  if (text === undefined || Number(text) > 0) return text === undefined ? text : Number(text);
  const source = `the option ${name}`;
  throw new InputError(`expected a number above 0, got ${quote(text)}`, { source });
}

/** The milliseconds that a file may take, and the error for when they are over. */
export function timeLimitOf(
  bytes: Uint8Array,
  context: FileContext,
): { delay: number; error: InputError } {
  const seconds = positiveOption(context, "timeLimit") ?? 60 + 30 * Math.round(bytes.length / 1e6);
  const reason = `not read after ${seconds} s; if the file is sound, give it longer with ` +
    "-O timeLimit=SECONDS";
  return { delay: 1000 * Math.min(seconds, LONGEST), error: new InputError(reason, context) };
}

/** Runs a job on a thread of its own, whose memory is given back afterwards. */
export async function runLibrary<L extends ImportJob["library"]>(
  job: ImportJob & { library: L },
  format: string,
  context: FileContext,
): Promise<ImportResults[L]> {
  const limit = timeLimitOf(job.bytes, context);
  const { promise, resolve, reject } = Promise.withResolvers<ImportReply>();
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  const timer = setTimeout(() => reject(limit.error), limit.delay);
  worker.onmessage = ({ data }) => resolve(data);
  worker.onerror = (event) => (event.preventDefault(), resolve({ stopped: event.message }));
  worker.postMessage(job);
  const reply = await promise.finally(() => (clearTimeout(timer), worker.terminate()));
  const library = PACKAGES[job.library];
  if ("unavailable" in reply) {
    throw new RunError(
      `${context.source}: ${format} needs the npm package ${library}, which is fetched on first ` +
        `use and did not load: ${reply.unavailable}`,
    );
  }
  if ("result" in reply && reply.result) return reply.result as ImportResults[L];
  const reason = "stopped" in reply
    ? `damaged or too large: ${library} stopped with ${quote(reply.stopped, 100)}`
    : `damaged, empty, or of a version that ${library} does not read`;
  throw new InputError(`the ${format} file is ${reason}`, context);
}
