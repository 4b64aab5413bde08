import { InputError } from "../base/errors.ts";
import { kitListUrl } from "../base/kits.ts";
import { warnOnce } from "../base/notify.ts";
import type { Registry, RegistryOptions } from "../formats/registry.ts";
import { registeredWrappers } from "../formats/wrappers.ts";
import type { Node } from "../scene/node.ts";
import { type PackedScene, unpackScene } from "./transfer.ts";

/** Asks a worker for a file. */
export interface LoadRequest {
  readonly id: number;
  readonly location: string;
  readonly settings: RegistryOptions;
  /** The module that lists this process's kits. */
  readonly kits?: string;
}

/** A worker's answer. With neither `scene` nor `error`, the file must be read by the asker. */
export interface LoadReply {
  readonly id: number;
  readonly warnings: readonly string[];
  readonly scene?: PackedScene;
  readonly error?: string;
}

/** One worker, and the requests that it has not answered yet. */
class LoaderThread {
  readonly waiting = new Map<number, (reply: LoadReply) => void>();
  readonly #worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  isAlive = true;

  constructor() {
    this.#worker.onmessage = ({ data }: MessageEvent<LoadReply>) => {
      this.waiting.get(data.id)?.(data);
      this.waiting.delete(data.id);
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.stop(`the pager's thread failed: ${event.message}`);
    };
  }

  ask(request: LoadRequest): Promise<LoadReply> {
    this.#worker.postMessage(request);
    return new Promise((resolve) => this.waiting.set(request.id, resolve));
  }

  stop(error: string): void {
    this.isAlive = false;
    this.#worker.terminate();
    for (const [id, resolve] of this.waiting) resolve({ id, warnings: [], error });
    this.waiting.clear();
  }
}

/** Reads models on worker threads, which start when they are first needed. */
export class Loader implements Disposable {
  #threads: LoaderThread[] = [];
  #nextId = 0;

  constructor(private readonly registry: Registry) {}

  /** Reads a model, using up to `threads` workers in all. `words` join the option string. */
  async load(location: string, threads: number, words = ""): Promise<Node> {
    const { filePath, proxyHost, proxyPort, httpTimeout, maxBytes, options } = this.registry;
    const { databasePaths, onWarning = warnOnce } = options;
    const optionString = `${options.optionString ?? ""} ${words}`;
    // The application's own formats and classes exist only on this thread.
    if (!this.registry.isExtended && registeredWrappers().length === 0) {
      const settings = { filePath, proxyHost, proxyPort, httpTimeout, maxBytes };
      const { scene, error, warnings } = await this.#thread(threads).ask({
        id: this.#nextId++,
        kits: kitListUrl(),
        location,
        settings: { ...settings, options: { optionString, databasePaths } },
      });
      for (const warning of warnings) onWarning(warning);
      if (error !== undefined) throw new InputError(error);
      if (scene) return unpackScene(scene);
    }
    return await this.registry.readNode(location, { cache: false, onWarning, optionString });
  }

  [Symbol.dispose](): void {
    for (const thread of this.#threads.splice(0)) thread.stop("the pager was stopped");
  }

  #thread(most: number): LoaderThread {
    const threads = this.#threads = this.#threads.filter((thread) => thread.isAlive)
      .sort((a, b) => a.waiting.size - b.waiting.size);
    if (threads.length < most && threads[0]?.waiting.size !== 0) {
      threads.unshift(new LoaderThread());
    }
    return threads[0];
  }
}
