import { crc32, deflateSync } from "node:zlib";
import type { Picture } from "../../base/picture.ts";

/** The bytes that every PNG file begins with. */
export const PNG_MAGIC = "\x89PNG\r\n\x1a\n";

const FILTER_UP = 2;

/** A PNG file made of these chunks, each a type and its contents. */
export function assemblePng(chunks: readonly (readonly [string, Uint8Array])[]): Uint8Array {
  const file = new Uint8Array(chunks.reduce((size, [, body]) => size + 12 + body.length, 8));
  const view = new DataView(file.buffer);
  const codes = (text: string): number[] => [...text].map((letter) => letter.charCodeAt(0));
  file.set(codes(PNG_MAGIC));
  let at = 8;
  for (const [type, body] of chunks) {
    const end = at + 8 + body.length;
    view.setUint32(at, body.length);
    file.set(codes(type), at + 4);
    file.set(body, at + 8);
    view.setUint32(end, crc32(file.subarray(at + 4, end)));
    at = end + 4;
  }
  return file;
}

/**
 * A picture as a PNG file, without alpha if it is opaque. Captures of a whole wall pass through here,
 * so it uses the runtime's native deflate rather than a library's.
 */
export function encodePng({ width, height, data }: Picture): Uint8Array {
  let channels = 3;
  for (let i = 3; i < data.length && channels === 3; i += 4) if (data[i] < 255) channels = 4;
  const rows = new Uint8Array(height * (1 + width * channels));
  const stride = width * 4;
  for (let y = 0, to = 0; y < height; y++) {
    rows[to++] = FILTER_UP;
    for (let from = y * stride; from < (y + 1) * stride; from += 4) {
      for (let i = from; i < from + channels; i++) {
        rows[to++] = y === 0 ? data[i] : data[i] - data[i - stride];
      }
    }
  }
  const header = new Uint8Array(13);
  const view = new DataView(header.buffer);
  view.setUint32(0, width);
  view.setUint32(4, height);
  header.set([8, channels === 4 ? 6 : 2], 8);
  return assemblePng([
    ["IHDR", header],
    ["IDAT", deflateSync(rows, { level: 4 })],
    ["IEND", new Uint8Array(0)],
  ]);
}
