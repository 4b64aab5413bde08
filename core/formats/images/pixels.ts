import type { Picture } from "../../base/picture.ts";
import { Image, type PixelFormat } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";

/** The most pixels in an image: 16,384 squared, which takes 1 GB. */
export const MAX_IMAGE_PIXELS = 2 ** 28;

/** The pixel format of one to four channels. */
export function formatOfChannels(channels: number): PixelFormat {
  return (["LUMINANCE", "LUMINANCE_ALPHA", "RGB", "RGBA"] as const)[channels - 1];
}

/** Refuses an image that is empty or past the limit. */
export function checkSize(file: ByteReader, width: number, height: number, depth = 1): void {
  if (width > 0 && height > 0 && width * height * depth <= MAX_IMAGE_PIXELS) return;
  const size = [width, height, ...(depth > 1 ? [depth] : [])].join(" × ");
  throw file.fault(`the image is ${size}; expected 1 to ${MAX_IMAGE_PIXELS} pixels`);
}

/** An opaque white image. */
export function blankImage(width: number, height: number, pixelFormat: PixelFormat): Image & {
  data: Uint8Array;
} {
  const data = new Uint8Array(width * height * 4).fill(255);
  return new Image({ width, height, pixelFormat, data }) as Image & { data: Uint8Array };
}

/** A copy of RGBA pixels with the rows in the other order. */
export function flipRows(data: Uint8Array, width: number, height: number): Uint8Array {
  const flipped = new Uint8Array(width * height * 4);
  const row = width * 4;
  for (let y = 0; y < height; y++) {
    flipped.set(data.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
  }
  return flipped;
}

/** Makes a function that takes the bits of `mask` from a packed pixel, scaled to a byte. */
export function channelOfMask(mask: number): (pixel: number) => number {
  if (mask === 0) return () => 255;
  const shift = 31 - Math.clz32(mask & -mask);
  const factor = 255 / (mask >>> shift);
  return (pixel) => Math.round(((pixel & mask) >>> shift) * factor);
}

/** The little-endian number in `size` bytes. */
export function packedAt(bytes: Uint8Array, at: number, size: number): number {
  let value = 0;
  for (let i = 0; i < size; i++) value |= bytes[at + i] << 8 * i;
  return value >>> 0;
}

/** Makes a function that writes a packed pixel as RGBA, given the masks of its four channels. */
export function unpacker(
  masks: readonly number[],
): (pixel: number, out: Uint8Array, at: number) => void {
  const [red, green, blue, alpha] = masks.map(channelOfMask);
  return (pixel, out, at) => {
    out[at] = red(pixel);
    out[at + 1] = green(pixel);
    out[at + 2] = blue(pixel);
    out[at + 3] = alpha(pixel);
  };
}

/** An image as a screen shows it, the top row first; of a volume, the first slice. */
export function pictureOf({ width, height, data }: Image): Picture {
  const bytes = data instanceof Uint8Array
    ? data
    : new Uint8Array(Uint8ClampedArray.from(data, (value) => value * 255).buffer);
  return { width, height, data: flipRows(bytes, width, height) };
}

/** A picture as an image for a texture, the bottom row first. */
export function imageOf({ width, height, data }: Picture): Image {
  return new Image({ width, height, data: flipRows(data, width, height) });
}
