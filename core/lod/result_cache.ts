import { createHash } from "node:crypto";
import { join } from "node:path";
import { cacheHome, DiskCache } from "../base/disk_cache.ts";
import { userPath } from "../base/files.ts";
import { warnOnce } from "../base/notify.ts";

const USUAL_MEGABYTES = 8192;

/** The name of a job's results. */
export function keyOf(format: string, inputs: readonly Uint8Array[], options: unknown): string {
  const hash = createHash("sha256");
  hash.update(JSON.stringify([format, options, inputs.map(({ length }) => length)]));
  // The hash copies what is in shared memory, so it gets a little at a time.
  for (const input of inputs) {
    for (let at = 0; at < input.length; at += 1 << 22) hash.update(input.slice(at, at + (1 << 22)));
  }
  return hash.digest("hex");
}

/** The results of jobs: each by its own hash, and a list of those under the job's key. */
export class ResultCache {
  readonly #files: DiskCache;

  constructor(folder: string, private readonly maxBytes: number) {
    this.#files = new DiskCache({ folder, maxBytes }, "levels of detail are built at every start");
  }

  /** The cache that the environment names, unless it is turned off. */
  static open(env: Record<string, string> = Deno.env.toObject()): ResultCache | undefined {
    const { TESSERA_LOD_CACHE_DIR: named, TESSERA_LOD_CACHE_SIZE: size } = env;
    let megabytes = size ? Number(size) : USUAL_MEGABYTES;
    if (!(megabytes >= 0)) {
      megabytes = USUAL_MEGABYTES;
      warnOnce(`TESSERA_LOD_CACHE_SIZE: expected megabytes, got ${size}; using ${megabytes}`);
    }
    const home = cacheHome(env);
    const folder = named ? userPath(named) : home && join(home, "lod");
    return folder && megabytes > 0 ? new ResultCache(folder, megabytes * 2 ** 20) : undefined;
  }

  /** The results, if all of them are there and whole. */
  async read(key: string): Promise<Uint8Array[] | undefined> {
    const list = await this.#files.readUnchecked(key);
    const [digest, ...lines] = new TextDecoder().decode(list).split("\n");
    if (digest !== hashOf(lines.join("\n"))) return undefined;
    const results: Uint8Array[] = [];
    for (const [hash, size] of lines.map((line) => line.split(" "))) {
      const result = await this.#files.read(hash, Number(size));
      if (!result) return undefined;
      results.push(result);
    }
    return results;
  }

  /** Keeps results, unless they would push most else out. */
  async write(key: string, results: readonly Uint8Array[]): Promise<void> {
    if (results.reduce((sum, { length }) => sum + length, 0) > this.maxBytes / 2) return;
    const lines: string[] = [];
    for (const result of results) {
      const hash = hashOf(result);
      await this.#files.write(hash, result);
      lines.push(`${hash} ${result.length}`);
    }
    const list = lines.join("\n");
    await this.#files.write(key, new TextEncoder().encode(`${hashOf(list)}\n${list}`));
  }
}

function hashOf(data: Uint8Array | string): string {
  return createHash("sha256").update(data).digest("hex");
}
