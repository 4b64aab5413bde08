/** Runs the decoders that are not native in workers, which end when no image is waiting. */
import { InputError } from "../../base/errors.ts";
import type { PixelSource } from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";
import type { DecodeOptions } from "./pixels.ts";

export interface DecodeJob {
  readonly bytes: Uint8Array;
  readonly source: string;
  readonly options: DecodeOptions;
}

export type DecodeReply =
  | { readonly pixels: PixelSource }
  | { readonly reason: string; readonly place?: string };

const MOST_WORKERS = Math.min(4, navigator.hardwareConcurrency);

const waiting: (readonly [DecodeJob, (reply: DecodeReply) => void])[] = [];
let workers = 0;

function startWorker(): void {
  const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  workers++;
  const end = (): void => {
    worker.terminate();
    workers--;
    if (waiting.length > 0) startWorker();
  };
  const next = (): void => {
    if (waiting.length === 0) return end();
    const [job, answer] = waiting.shift()!;
    worker.onmessage = ({ data }) => (answer(data), next());
    worker.onerror = (event) => {
      event.preventDefault();
      answer({ reason: `the decoder failed: ${event.message}` });
      end();
    };
    const bytes = new Uint8Array(job.bytes);
    worker.postMessage({ ...job, bytes }, [bytes.buffer]);
  };
  next();
}

/** As `runDecoder`, on another thread. */
export async function decodeInWorker(job: DecodeJob): Promise<Image> {
  const reply = await new Promise<DecodeReply>((resolve) => {
    waiting.push([job, resolve]);
    if (workers < MOST_WORKERS) startWorker();
  });
  if ("pixels" in reply) return new Image(reply.pixels);
  throw new InputError(reply.reason, { source: job.source, place: reply.place });
}
