import { InputError } from "../../base/errors.ts";
import type { Picture } from "../../base/picture.ts";
import { flipBlocks, reverseRows } from "../../pixels/blocks.ts";
import { cropBox, type PixelBox } from "../../pixels/box.ts";
import { convertType, plainValues, swizzled } from "../../pixels/convert.ts";
import {
  CHANNEL_COUNTS,
  levelSize,
  type PixelArray,
  pixelBytes,
  pixelValues,
  swizzleOf,
} from "../../pixels/layout.ts";
import { boxOfRegion, Image, type ImageRegion, type PixelFormat } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import type { ImageOptions } from "../reader_writer.ts";

/** How to decode a file. A decoder may leave `region` to `finishImage`. */
export interface DecodeOptions extends Pick<ImageOptions, "region" | "ignoreOrientation"> {
  /** Takes the first row of a DDS file for the bottom one. */
  readonly ddsBottomUp?: boolean;
}

/** The most pixels in an image: 16,384 squared, which takes 1 GB. */
export const MAX_IMAGE_PIXELS = 2 ** 28;
/** No real JPEG file holds more pixels than this in a byte, however plain the picture. */
export const MOST_JPEG_PIXELS_A_BYTE = 2048;

/** The images that their decoder has cut to the region already. */
export const regionsRead = new WeakSet<Image>();

/** The pixel format of one to four channels. */
export function formatOfChannels(channels: number): PixelFormat {
  return (["LUMINANCE", "LUMINANCE_ALPHA", "RGB", "RGBA"] as const)[channels - 1];
}

/** Refuses an image that is empty or past the limit. */
export function checkSize(
  file: ByteReader,
  width: number,
  height: number,
  depth = 1,
  most = MAX_IMAGE_PIXELS,
): void {
  if (width > 0 && height > 0 && width * height * depth <= most) return;
  const size = [width, height, ...(depth > 1 ? [depth] : [])].join(" × ");
  throw file.fault(`the image is ${size}; expected 1 to ${most} pixels`);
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
  return reverseRows(data.subarray(0, 4 * width * height), 4 * width, height);
}

/** Turns a well-formed image and its mipmaps upside down. Blocks are decoded only if they must be. */
export function flipImage(image: Image): Image {
  const layout = image.layoutFor("flip");
  const { compression, channels, dataType } = layout;
  const levels = [image.data, ...image.mipmaps].map(pixelBytes);
  let flipped: (PixelArray | undefined)[] = levels.map((bytes, level) =>
    compression && flipBlocks(compression, bytes, levelSize(layout, level))
  );
  if (!flipped.every(Boolean)) {
    const isOwn = !compression || channels === CHANNEL_COUNTS[layout.pixelFormat];
    flipped = levels.map((bytes, level) => {
      const [, height, depth] = levelSize(layout, level);
      const own = plainValues(layout, bytes, level);
      const rows = pixelBytes(isOwn ? own : swizzled(own, channels, swizzleOf(layout)));
      return pixelValues(reverseRows(rows, rows.length / height / depth, height), dataType);
    });
    image.compression = undefined;
  }
  return Object.assign(image, { data: flipped[0], mipmaps: flipped.slice(1) });
}

/** The box of a region of a file's image, or of all of it. */
export function regionIn(
  { source }: { source: string },
  { width, height, depth }: { width: number; height: number; depth?: unknown },
  region: ImageRegion = {},
): PixelBox {
  const box = boxOfRegion(region, [width, height, typeof depth === "number" ? depth : 1]);
  if (typeof box !== "string" && !box.size.includes(0)) return box;
  const reason = typeof box === "string" ? box : "it is empty";
  throw new InputError(`cannot read that region: ${reason}`, { source });
}

/** What a reader made, as it was asked for: cut to the region, and with `data` that reads as RGBA. */
export function finishImage(image: Image, source: string, options: ImageOptions): Image {
  const { region, keepFormat, keepSrgb } = options;
  if (region && !regionsRead.has(image)) {
    const box = regionIn({ source }, image, region);
    const { compression } = image.layoutFor("read");
    if (compression) image = image.toRgba();
    const layout = image.layoutFor("read");
    const bytes = cropBox(pixelBytes(image.stored.data), levelSize(layout, 0), box);
    const [width, height, depth] = box.size;
    const data = pixelValues(new Uint8Array(bytes), layout.dataType);
    Object.assign(image, { width, height, depth, data, mipmaps: [] });
  }
  if (keepFormat) return image;
  if (!keepSrgb) image.srgb = false;
  return image.deferRgba();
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
export function pictureOf(image: Image): Picture {
  const { width, height, data } = image.toRgba();
  return { width, height, data: flipRows(pixelBytes(convertType(data, "uint8")), width, height) };
}

/** A picture as an image for a texture, the bottom row first. */
export function imageOf({ width, height, data }: Picture): Image {
  return new Image({ width, height, data: flipRows(data, width, height) });
}
