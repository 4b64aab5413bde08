import { crc32, deflateSync } from "node:zlib";
import type { Picture } from "../../base/picture.ts";
import { rgbaValues, swizzled } from "../../pixels/convert.ts";
import type { Image } from "../../state/image.ts";
import { pictureOf } from "./pixels.ts";

/** The bytes that every PNG file begins with. */
export const PNG_MAGIC = "\x89PNG\r\n\x1a\n";

const [FILTER_NONE, FILTER_UP] = [0, 2];
/** For one to four channels. */
const COLOR_TYPES = [0, 4, 2, 6];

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
  return pngOfRows(rows, width, height, 8, channels);
}

/** An image, or a volume's first slice, as a PNG file. One of 16-bit integers keeps all its bits. */
export function encodeImagePng(image: Image): Uint8Array {
  const layout = image.layoutFor("write");
  if (layout.dataType !== "uint16") return encodePng(pictureOf(image));
  const { width, height, pixelFormat } = layout;
  const isGrey = pixelFormat.startsWith("LUMINANCE") || pixelFormat === "ALPHA";
  const channels = (isGrey ? "r" : "rgb") + (image.isTranslucent ? "a" : "");
  const values = swizzled(rgbaValues(layout, image.data), 4, channels);
  const count = width * channels.length;
  const rows = new Uint8Array(height * (1 + 2 * count));
  const view = new DataView(rows.buffer);
  for (let y = height - 1, to = 0; y >= 0; y--) {
    rows[to++] = FILTER_NONE;
    for (let i = 0; i < count; i++, to += 2) view.setUint16(to, values[y * count + i]);
  }
  return pngOfRows(rows, width, height, 16, channels.length);
}

function pngOfRows(
  rows: Uint8Array,
  width: number,
  height: number,
  bits: number,
  channels: number,
): Uint8Array {
  const header = new Uint8Array(13);
  const view = new DataView(header.buffer);
  view.setUint32(0, width);
  view.setUint32(4, height);
  header.set([bits, COLOR_TYPES[channels - 1]], 8);
  return assemblePng([
    ["IHDR", header],
    ["IDAT", deflateSync(rows, { level: 4 })],
    ["IEND", new Uint8Array(0)],
  ]);
}
