/** The thread behind `prepareInWorker`. */
import { messageOf } from "../base/errors.ts";
import { onNotify } from "../base/notify.ts";
import type { PreparationJob, PreparationReply, Prepare } from "./preparer.ts";
import { keyOf, ResultCache } from "./result_cache.ts";

type SharedJob = PreparationJob & {
  readonly inputs: readonly Uint8Array[];
  readonly isDone: Int32Array;
};

const thread = globalThis as unknown as {
  onmessage: (event: MessageEvent<SharedJob>) => void;
  postMessage(reply: PreparationReply, transfer?: ArrayBufferLike[]): void;
};
const warnings: string[] = [];
onNotify((level, message) => level === "WARN" && warnings.push(message));
const resultCache = ResultCache.open();

thread.onmessage = async ({ data: { module, format, inputs, options, isDone, isUncached } }) => {
  const cache = isUncached ? undefined : resultCache;
  try {
    const key = cache && keyOf(format, inputs, options);
    let results = await cache?.read(key!);
    if (!results) {
      const { prepare } = await import(module) as { prepare: Prepare<unknown> };
      results = await prepare(inputs, options);
      await cache?.write(key!, results);
    }
    const buffers = new Set(results.map(({ buffer }) => buffer));
    thread.postMessage({ results, warnings: warnings.splice(0) }, [...buffers]);
  } catch (error) {
    thread.postMessage({ error: messageOf(error), warnings: warnings.splice(0) });
  }
  Atomics.store(isDone, 0, 1);
};
