/** Calls into a Worker, which always end: with a result, or with an error that names the thread. */
import { describeError, messageOf, RunError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import { GpuLostError } from "./frame_runner.ts";

/** What a thread offers. Arguments and results must survive `postMessage`. */
export type Service = Record<string, (...args: never[]) => unknown>;

interface Request {
  readonly id: number;
  readonly method: string;
  readonly args: never[];
}

type Reply =
  | { readonly id: number; readonly result: unknown }
  | { readonly failure: string; readonly gpuLost: boolean };

/** Asks a thread to clean up, and is its answer. */
const STOP = "stop";
/** The seconds that a thread gets for that. */
const STOP_PATIENCE = 10;

/** The part of a Worker's global scope that is used here. */
const scope = globalThis as unknown as Pick<Worker, "postMessage" | "onmessage">;

/**
 * Answers the calls of this Worker's `Thread`, starting each in the order that they were made.
 * `cleanUp` runs before the thread is ended, also after a failure.
 */
export function serve(service: Service, cleanUp = (): void => {}): void {
  // Left alone, these would end the thread before it could clean up.
  addEventListener("error", (event) => {
    event.preventDefault();
    reportFailure(event.error);
  });
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    reportFailure(event.reason);
  });
  scope.onmessage = async ({ data }: MessageEvent<Request | typeof STOP>) => {
    try {
      if (data === STOP) {
        return await Promise.try(cleanUp).finally(() => scope.postMessage(STOP));
      }
      const { id, method, args } = data;
      scope.postMessage({ id, result: await service[method](...args) } satisfies Reply);
    } catch (error) {
      reportFailure(error);
    }
  };
}

/** Tells this Worker's `Thread` that it cannot go on. */
export function reportFailure(error: unknown): void {
  const gpuLost = error instanceof GpuLostError;
  const failure = gpuLost ? messageOf(error) : describeError(error);
  scope.postMessage({ failure, gpuLost } satisfies Reply);
}

/** How to start a thread. */
export interface ThreadOptions {
  readonly name: string;
  /** The seconds for which it may leave all calls unanswered. */
  readonly patience: number;
  /** Called once, before the pending calls are rejected. */
  readonly onFailure: (error: Error) => void;
}

/** A Worker that runs `serve`. Its first failure is final. */
export class Thread<S extends Service> implements AsyncDisposable {
  readonly #worker: Worker;
  readonly #options: ThreadOptions;
  readonly #pending = new Map<number, PromiseWithResolvers<unknown>>();
  readonly #watchdog: ReturnType<typeof setInterval>;
  readonly #stopped = Promise.withResolvers<void>();
  #nextId = 0;
  #silentSeconds = 0;
  #failure: Error | undefined;

  constructor(module: URL, options: ThreadOptions) {
    this.#options = options;
    this.#worker = new Worker(module, { type: "module", name: options.name });
    this.#worker.onmessage = ({ data }: MessageEvent<Reply | typeof STOP>) =>
      data === STOP ? this.#stopped.resolve() : this.#receive(data);
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#fail(this.#blame(event.message));
      this.#stopped.resolve();
    };
    // Ticks are counted, not time, so that a process which was suspended blames nobody.
    this.#watchdog = setInterval(() => {
      if (this.#pending.size === 0 || ++this.#silentSeconds <= options.patience) return;
      this.#fail(this.#blame(`it has not answered for ${options.patience} s`));
    }, 1000);
  }

  call<M extends keyof S & string>(
    method: M,
    ...args: Parameters<S[M]>
  ): Promise<Awaited<ReturnType<S[M]>>> {
    if (this.#failure) return Promise.reject(this.#failure);
    const id = this.#nextId++;
    this.#worker.postMessage({ id, method, args });
    const call = Promise.withResolvers<unknown>();
    this.#pending.set(id, call);
    return call.promise as Promise<Awaited<ReturnType<S[M]>>>;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#end(this.#blame("it was stopped"));
    this.#worker.postMessage(STOP);
    const limit = setTimeout(() => {
      // Said first, because ending a thread in the middle of a frame can end the process.
      notify("WARN", `The thread "${this.#options.name}" does not stop, and is ended by force`);
      this.#stopped.resolve();
    }, STOP_PATIENCE * 1000);
    await this.#stopped.promise;
    clearTimeout(limit);
    this.#worker.terminate();
  }

  #receive(reply: Reply): void {
    this.#silentSeconds = 0;
    if ("failure" in reply) {
      return this.#fail(
        reply.gpuLost ? new GpuLostError(reply.failure) : this.#blame(reply.failure),
      );
    }
    this.#pending.get(reply.id)?.resolve(reply.result);
    this.#pending.delete(reply.id);
  }

  #blame(cause: string): RunError {
    return new RunError(`The thread "${this.#options.name}" failed: ${cause}`);
  }

  #fail(error: Error): void {
    if (!this.#failure) this.#options.onFailure(error);
    this.#end(error);
  }

  #end(error: Error): void {
    this.#failure ??= error;
    clearInterval(this.#watchdog);
    for (const call of this.#pending.values()) call.reject(this.#failure);
    this.#pending.clear();
  }
}
