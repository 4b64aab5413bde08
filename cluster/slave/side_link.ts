import type { WindowPicture } from "../../viewer/frame/display.ts";
import type { Channel } from "../protocol/channel.ts";
import { ProtocolError } from "../protocol/codec.ts";
import { dial, type Route } from "../protocol/handshake.ts";
import {
  CHUNK_BYTES,
  type FROM_SIDE,
  HASH_BYTES,
  type Identity,
  LARGEST_PAYLOAD,
  LIMITS,
  type Manifest,
  TO_SIDE,
} from "../protocol/messages.ts";
import type { Transport } from "../protocol/transport.ts";
import { type CacheOptions, DiskCache, sha256 } from "../../core/base/disk_cache.ts";
import { ByteBudget } from "../protocol/payload.ts";
import { FETCH_WINDOW } from "../protocol/payload.ts";

/**
 * A slave's second connection. It carries all that is large, so that nothing large is ever in a
 * frame's way, and tells the master that a slave which does not answer is busy rather than dead.
 */
export interface SideLink {
  /** Connects, in place of any earlier connection, and resolves when that has ended. */
  run(route: Route, identity: Identity): Promise<void>;
  /** Ends the connection. */
  hangUp(): void;
  /** A payload's bytes, in a buffer of their own. Urgent ones are awaited by a frame. */
  fetch(manifest: Manifest, urgent: boolean): Promise<Uint8Array>;
  /** Answers a `capture`. */
  sendPictures(request: number, pictures: WindowPicture[], failure?: string): void;
}

/** What a side link works with. */
export interface SideLinkOptions {
  /**
   * Its one element is set at each pulse, and cleared by the slave whenever it is idle. So a thread
   * that is stuck for any reason, a garbage collection too, counts as being at work.
   */
  readonly busy: Int32Array;
  readonly cache?: CacheOptions;
  readonly transport?: Transport;
}

/** A side link on the caller's thread. */
export class DirectSideLink implements SideLink {
  readonly #options: SideLinkOptions;
  readonly #cache: DiskCache | undefined;
  #line: SideLine | undefined;

  constructor(options: SideLinkOptions) {
    this.#options = options;
    this.#cache = options.cache && new DiskCache(options.cache);
  }

  run(route: Route, identity: Identity): Promise<void> {
    this.hangUp();
    this.#line = new SideLine(route, identity, this.#options, this.#cache);
    return this.#line.run();
  }

  hangUp(): void {
    this.#line?.end.abort();
  }

  fetch(manifest: Manifest, urgent: boolean): Promise<Uint8Array> {
    return this.#line!.fetch(manifest, urgent);
  }

  sendPictures(request: number, pictures: WindowPicture[], failure?: string): void {
    this.#line?.channel.then((channel) => {
      for (const { window, width, height, data } of pictures) {
        channel.send<typeof FROM_SIDE>(["picture", request, window, width, height, data]);
      }
      channel.send<typeof FROM_SIDE>(["captured", request, failure]);
    }, () => {});
  }
}

/** One connection of a side link. */
class SideLine {
  readonly end = new AbortController();
  readonly channel: Promise<Channel>;
  readonly #dialled: ReturnType<typeof dial>;
  readonly #busy: Int32Array;
  readonly #cache: DiskCache | undefined;
  readonly #budget = new ByteBudget(FETCH_WINDOW);
  readonly #wanted = new Map<string, PromiseWithResolvers<Uint8Array>>();

  constructor(route: Route, identity: Identity, options: SideLinkOptions, cache?: DiskCache) {
    this.#busy = options.busy;
    this.#cache = cache;
    const how = { transport: options.transport, signal: this.end.signal };
    this.#dialled = dial(route, { ...identity, role: "side" }, how);
    this.channel = this.#dialled.then(({ channel }) => channel);
  }

  async run(): Promise<void> {
    const channel = await this.channel;
    const { deadline } = await this.#dialled;
    if (this.end.signal.aborted) return channel.close("hung up");
    this.end.signal.addEventListener("abort", () => channel.close("hung up"));
    const pulse = setInterval(() => {
      if (Atomics.exchange(this.#busy, 0, 1) && channel.queuedBytes === 0) {
        channel.send<typeof FROM_SIDE>(["busy"]);
      }
    }, Math.min(Math.max(deadline / 4, 5), 250));
    channel.listen({
      vocabulary: TO_SIDE,
      limit: LIMITS.toSide,
      onMessage: ([, hash, bytes]) => {
        const key = hash.toHex();
        const wanted = this.#wanted.get(key);
        if (!wanted) throw new ProtocolError("a chunk that was not asked for");
        this.#wanted.delete(key);
        wanted.resolve(bytes);
      },
    });
    const reason = await channel.closed;
    clearInterval(pulse);
    for (const { reject } of this.#wanted.values()) reject(new Error(reason));
  }

  async fetch([, size, hashes]: Manifest, urgent: boolean): Promise<Uint8Array> {
    const count = Math.ceil(size / CHUNK_BYTES);
    if (size > LARGEST_PAYLOAD || hashes.length !== count * HASH_BYTES) {
      throw new ProtocolError(`a payload of ${size} bytes with ${hashes.length} bytes of hashes`);
    }
    const bytes = new Uint8Array(size);
    await Promise.all(Array.from({ length: count }, (_, index) => {
      const hash = hashes.slice(index * HASH_BYTES, (index + 1) * HASH_BYTES);
      const part = bytes.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES);
      const fill = async () => part.set(await this.#chunk(hash, part.length));
      return this.#budget.spend(part.length, urgent, fill);
    }));
    return bytes;
  }

  async #chunk(hash: Uint8Array, size: number): Promise<Uint8Array> {
    this.end.signal.throwIfAborted();
    const key = hash.toHex();
    const cached = await this.#cache?.read(key, size);
    if (cached) return cached;
    const channel = await this.channel;
    if (!channel.open) throw new Error(await channel.closed);
    if (!this.#wanted.has(key)) {
      this.#wanted.set(key, Promise.withResolvers());
      channel.send<typeof FROM_SIDE>(["want", hash]);
    }
    const bytes = await this.#wanted.get(key)!.promise;
    if (bytes.length !== size || (await sha256(bytes)).toHex() !== key) {
      throw new ProtocolError("a chunk that does not match its hash");
    }
    await this.#cache?.write(key, bytes);
    return bytes;
  }
}
