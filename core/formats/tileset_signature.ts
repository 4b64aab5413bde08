/** Tells a 3D Tiles tileset from other JSON, such as a config or glTF. */
import { MAX_FILE_BYTES, userPath } from "../base/files.ts";
import { decodeText } from "../base/text.ts";
import { isUrl } from "./locations.ts";

/** A tileset's schema and metadata may come first, but within this many bytes. */
const SEARCHED_BYTES = 2 ** 24;

/** Whether a file's bytes are those of a tileset, sound or not. */
export function isTileset(bytes: Uint8Array): boolean {
  return /^\s*\{/.test(decodeText(bytes.subarray(0, 512))) &&
    /"(geometricError|boundingVolume)"\s*:/.test(decodeText(bytes.subarray(0, SEARCHED_BYTES)));
}

/** Whether a word of a command line names a tileset. JSON on a server is never a config. */
export function namesTileset(word: string): boolean {
  if (!/\.json$/i.test(word)) return false;
  if (isUrl(word)) return true;
  try {
    const path = userPath(word), { isFile, size } = Deno.statSync(path);
    return isFile && size <= MAX_FILE_BYTES && isTileset(Deno.readFileSync(path));
  } catch {
    // Whoever reads it as a config says what is wrong.
    return false;
  }
}
