import { join } from "node:path";
import { messageOf } from "./errors.ts";
import { warnOnce } from "./notify.ts";

/** The SHA-256 hash of the bytes. */
export async function sha256(bytes: Uint8Array): Promise<Uint8Array> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as BufferSource));
}

/** The folder that holds this user's caches, if the environment names a place for it. */
export function cacheHome(env: Readonly<Record<string, string | undefined>>): string | undefined {
  const base = env.XDG_CACHE_HOME || env.LOCALAPPDATA || env.HOME && join(env.HOME, ".cache");
  return base ? join(base, "tessera") : undefined;
}

/** Where chunks are kept between runs. Several processes may share one folder. */
export interface CacheOptions {
  readonly folder: string;
  readonly maxBytes: number;
}

/** The only files that it ever removes: chunks, and halves of chunks that a crash left. */
const OWN_FILE = /^[0-9a-f]{64}(\.[0-9a-f]{16}\.part)?$/;
/** Small files take at least this much of a disk. */
const BLOCK_BYTES = 4096;
/** A trim leaves this share of the limit free, and the next comes when that is written. */
const SLACK = 1 / 8;

/** Chunks by their hashes, the least recently used dropped first. Its faults only cost time. */
export class DiskCache {
  readonly #options: CacheOptions;
  /** How much may be written before the next trim. */
  #room = 0;
  #trimming: Promise<void> | undefined;

  /** `loss` says what follows if it cannot be written. */
  constructor(options: CacheOptions, private readonly loss = "data is sent at every start") {
    this.#options = options;
  }

  /** The chunk, if it is there and still has that hash. */
  async read(hash: string, size: number): Promise<Uint8Array | undefined> {
    const path = join(this.#options.folder, hash);
    try {
      const bytes = (await Deno.stat(path)).size === size ? await Deno.readFile(path) : undefined;
      if (!bytes || (await sha256(bytes)).toHex() !== hash) return undefined;
      await Deno.utime(path, new Date(), new Date()).catch(() => {});
      return bytes;
    } catch {
      return undefined;
    }
  }

  /** A chunk that was kept under another hash than its own. The caller must check it. */
  async readUnchecked(hash: string): Promise<Uint8Array | undefined> {
    const path = join(this.#options.folder, hash);
    await Deno.utime(path, new Date(), new Date()).catch(() => {});
    return await Deno.readFile(path).catch(() => undefined);
  }

  /** Keeps a chunk whose hash has been checked. */
  async write(hash: string, bytes: Uint8Array): Promise<void> {
    const { folder, maxBytes } = this.#options;
    const cost = Math.max(bytes.length, BLOCK_BYTES);
    if (cost > maxBytes * SLACK) return;
    const tag = crypto.getRandomValues(new Uint8Array(8)).toHex();
    const part = join(folder, `${hash}.${tag}.part`);
    try {
      while (this.#room < cost) {
        await (this.#trimming ??= this.#trim().finally(() => this.#trimming = undefined));
      }
      this.#room -= cost;
      await Deno.writeFile(part, bytes, { createNew: true, mode: 0o600 });
      await Deno.rename(part, join(folder, hash));
    } catch (error) {
      await Deno.remove(part).catch(() => {});
      // Another process's trim may have taken the half-written file.
      if (error instanceof Deno.errors.NotFound && this.#room > 0) return;
      const cause = messageOf(error).replace(/ \(os error[^]*/, "");
      warnOnce(`Cannot write the cache in ${folder} (${cause}), so ${this.loss}`);
    }
  }

  async #trim(): Promise<void> {
    const { folder, maxBytes } = this.#options;
    await Deno.mkdir(folder, { recursive: true, mode: 0o700 });
    const files: { path: string; size: number; used: number }[] = [];
    for await (const { name } of Deno.readDir(folder)) {
      if (!OWN_FILE.test(name)) continue;
      const path = join(folder, name);
      try {
        const { size, mtime } = await Deno.stat(path);
        files.push({ path, size: Math.max(size, BLOCK_BYTES), used: mtime?.getTime() ?? 0 });
      } catch { /* Another process has removed it. */ }
    }
    let total = files.reduce((sum, { size }) => sum + size, 0);
    for (const { path, size } of files.sort((a, b) => a.used - b.used)) {
      if (total <= maxBytes * (1 - SLACK)) break;
      await Deno.remove(path).catch(() => {});
      total -= size;
    }
    this.#room = maxBytes * SLACK;
  }
}
