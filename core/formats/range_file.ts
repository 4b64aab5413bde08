/** Reads parts of a file that may be larger than memory, from disk or by HTTP range. */
import { createHash } from "node:crypto";
import { InputError } from "../base/errors.ts";
import { tooLarge } from "../base/files.ts";
import { httpGet, type HttpSettings } from "./http.ts";
import { isUrl } from "./locations.ts";

/** A file that is read in parts. It is plain data, so a worker can be given it. */
export interface RangeFile {
  readonly location: string;
  readonly size: number;
  /** Changes when the file is replaced, as far as its disk or server tells. */
  readonly version: string;
  readonly settings: HttpSettings;
  /** All of it, if it came from an archive or from a server that sends no parts. */
  readonly whole?: Uint8Array;
}

/** Finds a file's size. `whole` gives its bytes, if they are in memory already. */
export async function openRangeFile(
  location: string,
  { proxyHost, proxyPort, httpTimeout, maxBytes }: HttpSettings,
  whole?: Uint8Array,
): Promise<RangeFile> {
  const file = { location, settings: { proxyHost, proxyPort, httpTimeout, maxBytes } };
  if (!whole && !isUrl(location)) {
    const { size, mtime } = await Deno.stat(location);
    return { ...file, size, version: String(mtime?.getTime()) };
  }
  if (!whole) {
    const reply = await httpGet(location, file.settings, { range: "bytes=0-0" });
    if (!reply) throw new InputError("no such file", { source: location });
    const { status, headers, bytes } = reply;
    const size = Number(headers.get("content-range")?.split("/")[1]);
    const version = headers.get("etag") ?? headers.get("last-modified") ?? "";
    if (status !== 206) whole = bytes;
    else if (Number.isSafeInteger(size)) return { ...file, size, version };
    else throw new InputError("the server does not tell the file's size", { source: location });
  }
  const bytes = whole;
  return {
    ...file,
    size: whole.length,
    whole,
    get version() {
      return createHash("sha256").update(bytes).digest("hex");
    },
  };
}

/** Exactly these bytes; an InputError if the file ends before them. */
export async function readRange(
  { location: source, size, settings, whole }: RangeFile,
  offset: number,
  length: number,
): Promise<Uint8Array> {
  const cutShort = (): InputError =>
    new InputError(`the file is cut short: expected ${length} bytes here`, {
      source,
      place: `byte ${offset}`,
    });
  if (!(offset >= 0 && length >= 0 && offset + length <= size)) throw cutShort();
  if (length > settings.maxBytes) throw tooLarge(source, settings.maxBytes);
  if (whole) return whole.slice(offset, offset + length);
  if (length === 0) return new Uint8Array(0);
  if (isUrl(source)) {
    const range = `${offset}-${offset + length - 1}`;
    const reply = await httpGet(source, settings, { range: `bytes=${range}` });
    if (!reply) throw new InputError("the server no longer has the file", { source });
    if (reply.headers.get("content-range") !== `bytes ${range}/${size}`) {
      throw new InputError("the file has changed, or the server sent another part", { source });
    }
    if (reply.bytes.length !== length) throw cutShort();
    return reply.bytes;
  }
  using handle = await Deno.open(source).catch((error) => {
    throw new InputError(`cannot open: ${error.name}`, { source });
  });
  handle.seekSync(offset, Deno.SeekMode.Start);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length;) {
    const count = await handle.read(bytes.subarray(at));
    if (count === null) throw cutShort();
    at += count;
  }
  return bytes;
}
