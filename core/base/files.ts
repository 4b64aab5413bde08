import { Buffer } from "node:buffer";
import { basename, dirname, isAbsolute, join, parse, resolve } from "node:path";
import { InputError, messageOf, RunError } from "./errors.ts";

/** The largest file that is read whole, unless the caller sets another limit. */
export const MAX_FILE_BYTES = 2 ** 31 - 1;

/** The absolute path of one that the user typed. `deno task` keeps the user's folder in INIT_CWD. */
export function userPath(typed: string): string {
  const home = Deno.env.get("HOME");
  if (home && /^~(\/|$)/.test(typed)) return join(home, typed.slice(1));
  return resolve(Deno.env.get("INIT_CWD") || Deno.cwd(), typed);
}

function isFile(path: string): boolean {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

/** What two names share if Windows or macOS would take them for the same file. */
export function foldName(name: string): string {
  return name.replaceAll("\\", "/").normalize("NFC").toLowerCase();
}

/** The path as the disk spells it, if it differs only in letter case or composed accents. */
function respell(path: string): string | undefined {
  if (path === parse(path).root) return path;
  try {
    Deno.lstatSync(path);
    return path;
  } catch {
    const folder = respell(dirname(path));
    const wanted = foldName(basename(path));
    try {
      const names = [...Deno.readDirSync(folder!)].map((entry) => entry.name).sort();
      const found = names.find((name) => foldName(name) === wanted);
      return found && join(folder!, found);
    } catch {
      return undefined;
    }
  }
}

/**
 * The path of the ordinary file `name` in the first of `folders` that has it. Names written on other
 * systems are found too: backslashes separate folders, and letter case counts only to break a tie.
 */
export function findFile(name: string, folders: readonly string[]): string | undefined {
  for (const spelling of new Set([name, name.replaceAll("\\", "/")])) {
    const paths = isAbsolute(spelling)
      ? [resolve(spelling)]
      : folders.map((folder) => resolve(folder, spelling));
    for (const path of paths) {
      const found = respell(path);
      if (found && isFile(found)) return found;
    }
  }
}

/** A number of bytes as people read it. */
export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["bytes", "KB", "MB", "GB"][power]}`;
}

/** The error for a file past its limit of size. */
export function tooLarge(source: string, maxBytes: number): InputError {
  return new InputError(`the file is larger than the limit of ${formatBytes(maxBytes)}`, {
    source,
  });
}

/** All of a stream, which is given up once it passes `maxBytes`. */
export async function readStream(
  stream: AsyncIterable<Uint8Array>,
  source: string,
  maxBytes: number,
): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    if ((size += chunk.length) > maxBytes) throw tooLarge(source, maxBytes);
    chunks.push(chunk);
  }
  return new Uint8Array(Buffer.concat(chunks));
}

function causeOf(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "no such file";
  if (error instanceof Deno.errors.PermissionDenied) return "permission denied";
  return messageOf(error).replace(/ \(os error.*/s, "").toLowerCase();
}

/** Unlike `Deno.readFile`, this takes its memory from this thread's heap, which can then reuse it. */
async function readWhole(path: string, size: number): Promise<Uint8Array> {
  using file = await Deno.open(path);
  const bytes = new Uint8Array(size);
  for (let at = 0; at < size;) {
    const count = await file.read(bytes.subarray(at));
    if (count === null) return bytes.slice(0, at);
    at += count;
  }
  return bytes;
}

/** The bytes of a file or pipe. One that is missing, unreadable or too large is an InputError. */
export async function readInputFile(
  path: string,
  { maxBytes = MAX_FILE_BYTES }: { maxBytes?: number } = {},
): Promise<Uint8Array> {
  try {
    const info = await Deno.stat(path);
    if (info.isDirectory || info.isCharDevice || info.isBlockDevice) {
      const found = info.isDirectory ? "a folder" : "a device";
      throw new InputError(`expected a file, found ${found}`, { source: path });
    }
    if (info.size > maxBytes) throw tooLarge(path, maxBytes);
    if (info.isFile && info.size > 0) return await readWhole(path, info.size);
    return await readStream((await Deno.open(path)).readable, path, maxBytes);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(causeOf(error), { source: path });
  }
}

/**
 * Writes a file so that a reader, or a crash, finds either the old contents or all of the new. It
 * makes missing folders, writes through a symbolic link, and keeps the file's permissions.
 */
export async function writeFileAtomically(path: string, data: Uint8Array | string): Promise<void> {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  const old = await Deno.stat(path).catch(() => undefined);
  if (old?.isDirectory) throw new InputError("cannot write: it is a folder", { source: path });
  let temporary: string | undefined;
  try {
    // A pipe or a terminal cannot be replaced.
    if (old && !old.isFile) return await Deno.writeFile(path, bytes);
    const target = old ? await Deno.realPath(path) : path;
    await Deno.mkdir(dirname(target), { recursive: true });
    temporary = join(dirname(target), `.tessera-${crypto.randomUUID()}.tmp`);
    {
      using file = await Deno.open(temporary, { write: true, createNew: true });
      for (let at = 0; at < bytes.length;) at += await file.write(bytes.subarray(at));
      await file.syncData();
    }
    if (old?.mode && Deno.build.os !== "windows") await Deno.chmod(temporary, old.mode & 0o777);
    await Deno.rename(temporary, target);
  } catch (error) {
    if (temporary) await Deno.remove(temporary).catch(() => {});
    const reason = `cannot write: ${causeOf(error)}`;
    if (/space|quota|input\/output/.test(reason)) throw new RunError(`${path}: ${reason}`);
    throw new InputError(reason, { source: path });
  }
}
