/** What the JSON parts of 3D Tiles have in common. */
import { gunzipSync } from "node:zlib";
import { z } from "zod";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { decodeText } from "../../core/base/text.ts";
import { startsWith } from "../../core/formats/byte_reader.ts";

const MOST_UNPACKED_BYTES = 2 ** 29;

/** A count, offset or index. */
export const WHOLE = z.int().nonnegative();

/** Tiles are often stored as a server would send them: gzipped, under their plain names. */
export function gunzipped(bytes: Uint8Array, source: string): Uint8Array {
  if (!startsWith(bytes, "\x1f\x8b")) return bytes;
  try {
    return new Uint8Array(gunzipSync(bytes, { maxOutputLength: MOST_UNPACKED_BYTES }));
  } catch (error) {
    throw new InputError(`damaged or oversized gzip data: ${messageOf(error)}`, { source });
  }
}

/** Parses JSON that may be padded with zeros. No bytes at all are an empty object. */
export function parsePaddedJson(bytes: Uint8Array, source: string): unknown {
  try {
    const end = bytes[0] === 0x7b && bytes[1] ? bytes.findLastIndex(Boolean) + 1 : bytes.length;
    return JSON.parse(decodeText(bytes.subarray(0, end)) || "{}");
  } catch (error) {
    const cause = messageOf(error).replace(/[\s\p{Cc}]+/gu, " ");
    throw new InputError(`not valid JSON: ${cause}`, { source });
  }
}

/** The value as the schema gives it, or an InputError for its first fault. */
export function conforming<T>(schema: z.ZodType<T>, value: unknown, source: string, at = ""): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [{ path, message }] = result.error.issues;
  const place = [at, z.core.toDotPath(path)].filter(Boolean).join(".") || undefined;
  throw new InputError(message.replace(/^Invalid \w+: /, ""), { source, place });
}
