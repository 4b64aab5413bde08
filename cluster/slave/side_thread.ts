import type { WindowPicture } from "../../viewer/frame/display.ts";
import type { Route } from "../protocol/handshake.ts";
import type { Identity, Manifest } from "../protocol/messages.ts";
import type { SideLink, SideLinkOptions } from "./side_link.ts";

/** To the worker: first its options, then calls. */
export type SideCall =
  | Omit<SideLinkOptions, "transport">
  | { id: number; method: keyof SideLink; args: unknown[] };

/** From the worker. */
export interface SideReply {
  id: number;
  result?: Uint8Array;
  failure?: string;
}

/** A side link on its own thread, where it goes on while the GPU blocks the slave's. */
export class ThreadedSideLink implements SideLink, Disposable {
  readonly #worker = new Worker(new URL("./side_worker.ts", import.meta.url), { type: "module" });
  readonly #calls = new Map<number, PromiseWithResolvers<Uint8Array | undefined>>();
  #nextId = 0;

  /** `options.busy` must be in shared memory. */
  constructor(options: Omit<SideLinkOptions, "transport">) {
    this.#worker.postMessage(options satisfies SideCall);
    this.#worker.onmessage = ({ data: { id, result, failure } }: MessageEvent<SideReply>) => {
      const call = this.#calls.get(id)!;
      this.#calls.delete(id);
      if (failure === undefined) call.resolve(result);
      else call.reject(new Error(failure));
    };
  }

  async run(route: Route, identity: Identity): Promise<void> {
    await this.#call("run", route, identity);
  }

  hangUp(): void {
    this.#call("hangUp");
  }

  fetch(manifest: Manifest, urgent: boolean): Promise<Uint8Array> {
    return this.#call("fetch", manifest, urgent) as Promise<Uint8Array>;
  }

  sendPictures(request: number, pictures: WindowPicture[], failure?: string): void {
    this.#call("sendPictures", request, pictures, failure);
  }

  [Symbol.dispose](): void {
    this.#worker.terminate();
  }

  #call<M extends keyof SideLink>(
    method: M,
    ...args: Parameters<SideLink[M]>
  ): Promise<Uint8Array | undefined> {
    const id = this.#nextId++;
    const call = Promise.withResolvers<Uint8Array | undefined>();
    this.#calls.set(id, call);
    this.#worker.postMessage({ id, method, args } satisfies SideCall);
    return call.promise;
  }
}
