/** The folder in which the octrees of LAS and LAZ files are kept. All in it is safe to delete. */
import { join } from "node:path";
import { cacheHome, type CacheOptions } from "../../core/base/disk_cache.ts";
import { InputError } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";

const USUAL_MEGABYTES = 65536;
/** The only files that it ever removes: octrees, and parts of them that a crash left. */
const OWN_FILE = /^[0-9a-f]{64}\.octree(\.[0-9a-f-]{36}\.part)?$/;
/** A part that has not grown for so many milliseconds belongs to no running build. */
const ABANDONED = 3_600_000;

/** The cache that the environment names. */
export function octreeCache(env: Record<string, string> = Deno.env.toObject()): CacheOptions {
  const { TESSERA_POINT_CACHE_DIR: named, TESSERA_POINT_CACHE_SIZE: size } = env;
  const megabytes = size ? Number(size) : USUAL_MEGABYTES, home = cacheHome(env);
  if (!(megabytes > 0)) {
    const source = "TESSERA_POINT_CACHE_SIZE";
    throw new InputError(`expected megabytes above 0, got ${size}`, { source });
  }
  const folder = named ? userPath(named) : home && join(home, "points");
  if (folder) return { folder, maxBytes: megabytes * 2 ** 20 };
  throw new InputError("expected a folder, as there is no home folder", {
    source: "TESSERA_POINT_CACHE_DIR",
  });
}

/** A new name for a file that a build of the octree at `path` is writing. */
export function partOf(path: string): string {
  return `${path}.${crypto.randomUUID()}.part`;
}

/** Removes the least recently opened octrees, until there is room for `bytes` more. */
export function makeRoom({ folder, maxBytes }: CacheOptions, bytes: number): void {
  Deno.mkdirSync(folder, { recursive: true });
  const files = [...Deno.readDirSync(folder)].flatMap(({ name }) => {
    if (!OWN_FILE.test(name)) return [];
    try {
      const path = join(folder, name), { size, mtime } = Deno.statSync(path);
      return [{ path, size, used: mtime?.getTime() ?? 0 }];
    } catch {
      return [];
    }
  });
  let total = files.reduce((sum, { size }) => sum + size, bytes);
  for (const { path, size, used } of files.sort((a, b) => a.used - b.used)) {
    if (path.endsWith(".part") ? Date.now() - used < ABANDONED : total <= maxBytes) continue;
    total -= size;
    removeQuietly(path);
  }
}

/** Removes a file, unless it is gone already or this system keeps open files. */
export function removeQuietly(path: string): void {
  try {
    Deno.removeSync(path);
  } catch { /* A later build tries again. */ }
}
