/** Runs long work on large data in a worker, and keeps its results on disk. */
import { setImmediate } from "node:timers/promises";
import { RunError } from "../base/errors.ts";
import { warnOnce } from "../base/notify.ts";

/** What a job's module exports as `prepare`. Each result must own its buffer, which is transferred. */
export type Prepare<Options> = (
  inputs: readonly Uint8Array[],
  options: Options,
) => Uint8Array[] | Promise<Uint8Array[]>;

/** Work whose results follow from its format, inputs and options alone. */
export interface PreparationJob {
  /** The URL of a module that exports `prepare`. */
  readonly module: string;
  /** Names the results in the cache. Change it whenever they would come out differently. */
  readonly format: string;
  /** Set by a job whose results are too large for memory, and which keeps them on disk itself. */
  readonly isUncached?: boolean;
  /** They are copied a little in each frame. Drop the results if they were edited meanwhile. */
  readonly inputs: readonly ArrayBufferView[];
  /** Plain JSON. */
  readonly options?: unknown;
}

/** The worker's answer. */
export interface PreparationReply {
  readonly warnings: readonly string[];
  readonly results?: Uint8Array[];
  readonly error?: string;
}

const SLICE_BYTES = 1 << 20;
/** Copying takes this many milliseconds between two frames, or this share of a longer frame. */
const COPY_TIME = { least: 4, share: 0.25 } as const;

let worker: Worker | undefined;
let queue: Promise<unknown> = Promise.resolve();
let queued = 0;
/** The job in the worker, which sets `isDone[0]` once it has replied. */
let running: { isDone: Int32Array; reply: Promise<unknown> } | undefined;

/**
 * The job's results, from the cache or else from the worker. Jobs run one at a time, so drawing keeps
 * the other cores. The worker lives only while there are jobs. Rejects once `signal` aborts.
 */
export function prepareInWorker(job: PreparationJob, signal?: AbortSignal): Promise<Uint8Array[]> {
  queued++;
  const results = queue.then(() => run(job, signal)).finally(() => {
    if (--queued === 0) stopWorker();
  });
  queue = results.catch(() => {});
  return results;
}

/**
 * Takes in a reply that has been sent. Call it in each frame: a frame loop that never waits can leave a
 * worker's message unread for dozens of frames.
 */
export async function receivePrepared(): Promise<void> {
  if (running && Atomics.load(running.isDone, 0)) await running.reply;
}

async function run(job: PreparationJob, signal: AbortSignal | undefined): Promise<Uint8Array[]> {
  signal?.throwIfAborted();
  const inputs = await shared(job.inputs, signal);
  const { promise, resolve, reject } = Promise.withResolvers<PreparationReply>();
  const fail = (reason: unknown): void => (stopWorker(), reject(reason));
  const abort = (): void => fail(signal!.reason);
  worker ??= new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => resolve(data);
  worker.onerror = (event) => (event.preventDefault(), fail(new RunError(event.message)));
  const isDone = new Int32Array(new SharedArrayBuffer(4));
  running = { isDone, reply: promise.catch(() => {}) };
  worker.postMessage({ ...job, inputs, isDone });
  signal?.addEventListener("abort", abort);
  const reply = await promise.finally(() => {
    running = undefined;
    signal?.removeEventListener("abort", abort);
  });
  for (const warning of reply.warnings) warnOnce(warning);
  if (!reply.results) throw new RunError(reply.error!);
  return reply.results;
}

function stopWorker(): void {
  worker?.terminate();
  worker = undefined;
}

/** Copies to shared memory, since `postMessage` would copy all within one frame. */
async function shared(
  inputs: readonly ArrayBufferView[],
  signal: AbortSignal | undefined,
): Promise<Uint8Array[]> {
  const padded = (length: number): number => Math.ceil(length / 8) * 8;
  const memory = new SharedArrayBuffer(inputs.reduce((n, each) => n + padded(each.byteLength), 0));
  const copies: Uint8Array[] = [];
  let start = 0, due = performance.now() + COPY_TIME.least;
  for (const { buffer, byteOffset, byteLength } of inputs) {
    const source = new Uint8Array(buffer, byteOffset, byteLength);
    const copy = new Uint8Array(memory, start, byteLength);
    for (let at = 0; at < byteLength; at += SLICE_BYTES) {
      const paused = performance.now();
      if (paused > due) {
        await setImmediate();
        signal?.throwIfAborted();
        const now = performance.now();
        due = now + Math.max(COPY_TIME.least, COPY_TIME.share * (now - paused));
      }
      copy.set(source.subarray(at, at + SLICE_BYTES), at);
    }
    copies.push(copy);
    start += padded(byteLength);
  }
  return copies;
}
