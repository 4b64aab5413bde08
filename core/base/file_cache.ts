/** Folders of large files that are made once, such as octrees. All in them is safe to delete. */
import { join } from "node:path";
import { cacheHome, type CacheOptions } from "./disk_cache.ts";
import { InputError } from "./errors.ts";
import { userPath } from "./files.ts";

const USUAL_MEGABYTES = 65536;
/** The only files that it ever removes: octrees, pyramids, and parts of them that a crash left. */
const OWN_FILE = /^[0-9a-f]{64}\.(octree|pyramid)(\.[0-9a-f-]{36}\.part)?$/;
/** A part that has not grown for so many milliseconds belongs to no running build. */
const ABANDONED = 3_600_000;

/** The cache that the variables `PREFIX_DIR` and `PREFIX_SIZE` name, or else `name` among the user's. */
export function fileCache(
  prefix: string,
  name: string,
  env: Record<string, string> = Deno.env.toObject(),
): CacheOptions {
  const { [`${prefix}_DIR`]: named, [`${prefix}_SIZE`]: size } = env;
  const megabytes = size ? Number(size) : USUAL_MEGABYTES, home = cacheHome(env);
  if (!(megabytes > 0)) {
    const source = `${prefix}_SIZE`;
    throw new InputError(`expected megabytes above 0, got ${size}`, { source });
  }
  const folder = named ? userPath(named) : home && join(home, name);
  if (folder) return { folder, maxBytes: megabytes * 2 ** 20 };
  throw new InputError("expected a folder, as there is no home folder", {
    source: `${prefix}_DIR`,
  });
}

/** A new name for a file that the build of `path` is writing. */
export function partOf(path: string): string {
  return `${path}.${crypto.randomUUID()}.part`;
}

/** Removes the least recently opened files, until there is room for `bytes` more. */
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
