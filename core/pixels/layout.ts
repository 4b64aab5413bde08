/** How an image's pixels lie in memory. */
import type { Vec3 } from "../base/math.ts";

/** How many channels each pixel format has. */
export const CHANNEL_COUNTS = {
  RGBA: 4,
  RGB: 3,
  RG: 2,
  RED: 1,
  LUMINANCE: 1,
  LUMINANCE_ALPHA: 2,
  ALPHA: 1,
} as const;

/** The channels that an image really has, which decide what TexEnv does with it. */
export type PixelFormat = keyof typeof CHANNEL_COUNTS;

/** For each compression: the bytes in a block of 4 × 4 pixels, and the channels in them. */
export const COMPRESSIONS = {
  BC1: { blockBytes: 8, channels: 4 },
  BC2: { blockBytes: 16, channels: 4 },
  BC3: { blockBytes: 16, channels: 4 },
  BC4: { blockBytes: 8, channels: 1 },
  BC5: { blockBytes: 16, channels: 2 },
  BC6H: { blockBytes: 16, channels: 3 },
  BC7: { blockBytes: 16, channels: 4 },
  ETC2_RGB: { blockBytes: 8, channels: 3 },
  ETC2_RGBA: { blockBytes: 16, channels: 4 },
  ASTC_4x4: { blockBytes: 16, channels: 4 },
} as const;

/** A block compression. BC1 to BC5 are also known as DXT1, DXT3, DXT5, ATI1 and ATI2. */
export type Compression = keyof typeof COMPRESSIONS;

/** An image's values. Integers stand for 0 to 1. */
export type PixelArray = Uint8Array | Uint16Array | Float16Array | Float32Array;

/** For each type of value: its array, and the number that stands for 1. */
export const DATA_TYPES = {
  uint8: { array: Uint8Array, one: 0xff },
  uint16: { array: Uint16Array, one: 0xffff },
  float16: { array: Float16Array, one: 1 },
  float32: { array: Float32Array, one: 1 },
} as const;

/** The type of an image's values. */
export type PixelType = keyof typeof DATA_TYPES;

/** All that there is to know of an image but its values. */
export interface PixelLayout {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly pixelFormat: PixelFormat;
  /** Of a compressed image, these two tell what its blocks decode to. */
  readonly dataType: PixelType;
  /** The values in each pixel: four, or as many as `pixelFormat` has. */
  readonly channels: number;
  readonly compression?: Compression;
  readonly srgb: boolean;
  /** One, and one more for each mipmap that is given. */
  readonly levels: number;
}

/** The properties of an Image that describe its pixels. */
export interface PixelSource
  extends Pick<PixelLayout, "width" | "height" | "depth" | "pixelFormat" | "compression" | "srgb"> {
  readonly data: PixelArray;
  readonly mipmaps: readonly PixelArray[];
}

/** The type of an array's values, if an image can hold it. */
export function pixelTypeOf(data: unknown): PixelType | undefined {
  if (data instanceof Uint8Array || data instanceof Uint8ClampedArray) return "uint8";
  if (data instanceof Uint16Array) return "uint16";
  if (data instanceof Float16Array) return "float16";
  return data instanceof Float32Array ? "float32" : undefined;
}

export function isFloat(dataType: PixelType): boolean {
  return DATA_TYPES[dataType].one === 1;
}

export function hasAlphaChannel(pixelFormat: string): boolean {
  return pixelFormat === "RGBA" || pixelFormat.endsWith("ALPHA");
}

/** How many levels there are from this size down to one pixel. */
export function fullLevelCount(size: readonly number[]): number {
  return 32 - Math.clz32(Math.max(...size));
}

/** The width, height and depth of a level. */
export function levelSize({ width, height, depth }: PixelLayout, level: number): Vec3 {
  return [Math.max(1, width >> level), Math.max(1, height >> level), Math.max(1, depth >> level)];
}

/** The side in pixels, and the size in bytes, of the smallest part: a pixel or a compressed block. */
export function blockOf(layout: PixelLayout): { side: number; bytes: number } {
  const { compression, channels, dataType } = layout;
  return compression
    ? { side: 4, bytes: COMPRESSIONS[compression].blockBytes }
    : { side: 1, bytes: channels * DATA_TYPES[dataType].array.BYTES_PER_ELEMENT };
}

/** A level's size in blocks. */
export function levelBlocks(layout: PixelLayout, level: number): Vec3 {
  const [width, height, depth] = levelSize(layout, level);
  const { side } = blockOf(layout);
  return [Math.ceil(width / side), Math.ceil(height / side), depth];
}

/** How many bytes a level takes. */
export function levelBytes(layout: PixelLayout, level: number): number {
  const [columns, rows, slices] = levelBlocks(layout, level);
  return columns * rows * slices * blockOf(layout).bytes;
}

/** Where a level starts when all follow each other, largest first. */
export function levelOffset(layout: PixelLayout, level: number): number {
  let offset = 0;
  for (let before = 0; before < level; before++) offset += levelBytes(layout, before);
  return offset;
}

/** The bytes of an array. */
export function pixelBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** Bytes, which must be aligned, as values. */
export function pixelValues(bytes: Uint8Array, dataType: PixelType): PixelArray {
  const { array } = DATA_TYPES[dataType];
  const count = bytes.length / array.BYTES_PER_ELEMENT;
  return new array(bytes.buffer as ArrayBuffer, bytes.byteOffset, count);
}

/**
 * Where red, green, blue and alpha come from: each a stored channel's letter, `0` or `1`. Opaque
 * BC1 is the one case in which a stored channel is not used.
 */
export function swizzleOf(
  { channels, pixelFormat, compression }: Pick<
    PixelLayout,
    "channels" | "pixelFormat" | "compression"
  >,
): string {
  if (channels === 4) return compression && !hasAlphaChannel(pixelFormat) ? "rgb1" : "rgba";
  if (channels === 3) return "rgb1";
  if (channels === 2) {
    return pixelFormat === "LUMINANCE_ALPHA" ? "rrrg" : pixelFormat === "RG" ? "rg01" : "rg11";
  }
  return pixelFormat === "ALPHA" ? "111r" : pixelFormat === "RED" ? "r001" : "rrr1";
}

/**
 * An image's layout, or what is wrong with it. The length of its data tells the channels. Only the
 * mipmaps before the first that does not fit count.
 */
export function layoutOf(source: PixelSource): PixelLayout | string {
  const { width, height, depth, pixelFormat, compression, data, mipmaps } = source;
  const size = `${width} × ${height} × ${depth}`;
  const dataType = pixelTypeOf(data);
  if (!dataType) return "its data must be a Uint8Array, Uint16Array, Float16Array or Float32Array";
  if (![width, height, depth].every((side) => Number.isInteger(side) && side > 0)) {
    return `its size is ${size}`;
  }
  const unknown = (name: string, value: string, table: object): string =>
    `its ${name} is ${value}; expected one of ${Object.keys(table).join(", ")}`;
  if (!Object.hasOwn(CHANNEL_COUNTS, pixelFormat)) {
    return unknown("pixelFormat", pixelFormat, CHANNEL_COUNTS);
  }
  const pixels = width * height * depth;
  const channels = data.length / pixels;
  const srgb = Boolean(source.srgb);
  let layout: PixelLayout = {
    width,
    height,
    depth,
    pixelFormat,
    dataType,
    channels,
    srgb,
    levels: 1,
  };
  if (compression) {
    if (!Object.hasOwn(COMPRESSIONS, compression)) {
      return unknown("compression", compression, COMPRESSIONS);
    }
    const blocks = compressedLayout(layout, compression);
    const needed = levelBytes(blocks, 0);
    if (dataType === "uint8" && data.length === needed) layout = blocks;
    // A program may give RGBA to the image of a loaded model without asking how that was stored.
    else if (channels === 4) return layout;
    else {
      return `${size} ${compression} pixels need ${needed} bytes, but its data has ${data.length}`;
    }
  } else if (channels !== 4 && channels !== CHANNEL_COUNTS[pixelFormat]) {
    const needed = [...new Set([CHANNEL_COUNTS[pixelFormat], 4])].map((count) => count * pixels);
    return `${size} ${pixelFormat} pixels need ${needed.join(" or ")} values, ` +
      `but its data has ${data.length}`;
  }
  let levels = 1;
  while (
    levels < fullLevelCount([width, height, depth]) &&
    pixelTypeOf(mipmaps[levels - 1]) === dataType &&
    mipmaps[levels - 1].byteLength === levelBytes(layout, levels)
  ) levels++;
  return { ...layout, levels };
}

/** The layout of compressed pixels. */
export function compressedLayout(
  layout: Omit<PixelLayout, "dataType" | "channels">,
  compression: Compression,
): PixelLayout {
  const dataType = compression === "BC6H" ? "float16" : "uint8";
  return { ...layout, compression, dataType, channels: COMPRESSIONS[compression].channels };
}
