import { canDecode } from "../../pixels/blocks.ts";
import { plainValues, swizzled } from "../../pixels/convert.ts";
import {
  compressedLayout,
  type Compression,
  DATA_TYPES,
  fullLevelCount,
  hasAlphaChannel,
  layoutOf,
  levelBytes,
  levelSize,
  type PixelArray,
  pixelBytes,
  type PixelFormat,
  type PixelLayout,
  type PixelType,
  swizzleOf,
} from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";

/** How pixels lie in memory, in OpenGL's terms. */
export interface GlLayout {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly internalFormat: number;
  readonly format: number;
  readonly type: number;
  /** Rows start at multiples of this many bytes. */
  readonly packing: number;
}

const [SRGB8, SRGB8_ALPHA8] = [0x8c41, 0x8c43];
/** GL_SRGB to GL_SLUMINANCE8, and their generic compressed forms. */
const isSrgbFormat = (format: number): boolean => format >= 0x8c40 && format <= 0x8c4b;
const FLOAT_RGBA: Partial<Record<PixelType, number>> = { float16: 0x881a, float32: 0x8814 };

/**
 * For each of OpenGL's formats: Tessera's, the values in a pixel, and where red, green, blue and alpha
 * are among them. The first with each pixel format is the one that is written.
 */
const FORMATS = new Map<number, readonly [PixelFormat, channels: number, swizzle: string]>([
  [0x1906, ["ALPHA", 1, "111r"]],
  [0x1907, ["RGB", 3, "rgb1"]],
  [0x1908, ["RGBA", 4, "rgba"]],
  [0x1909, ["LUMINANCE", 1, "rrr1"]],
  [0x190a, ["LUMINANCE_ALPHA", 2, "rrrg"]],
  [0x1902, ["LUMINANCE", 1, "rrr1"]],
  [0x1903, ["RED", 1, "r001"]],
  [0x8049, ["LUMINANCE_ALPHA", 1, "rrrr"]],
  [0x80e0, ["RGB", 3, "bgr1"]],
  [0x80e1, ["RGBA", 4, "bgra"]],
  [0x8227, ["RG", 2, "rg01"]],
]);

/** Which of red, green, blue and alpha each pixel format keeps. */
const OWN_CHANNELS: Record<PixelFormat, string> = {
  RGBA: "rgba",
  RGB: "rgb",
  RG: "rg",
  RED: "r",
  LUMINANCE: "r",
  LUMINANCE_ALPHA: "ra",
  ALPHA: "a",
};

/** OpenGL's compressed formats, each with its sRGB twin if it has one. */
const BLOCK_FORMATS: readonly (readonly [Compression, PixelFormat, ...formats: number[]])[] = [
  ["BC1", "RGB", 0x83f0, 0x8c4c],
  ["BC1", "RGBA", 0x83f1, 0x8c4d],
  ["BC2", "RGBA", 0x83f2, 0x8c4e],
  ["BC3", "RGBA", 0x83f3, 0x8c4f],
  ["BC4", "LUMINANCE", 0x8dbb],
  ["BC5", "RGB", 0x8dbd],
  ["BC6H", "RGB", 0x8e8f],
  ["BC7", "RGBA", 0x8e8c, 0x8e8d],
  ["ETC2_RGB", "RGB", 0x9274, 0x9275],
  ["ETC2_RGBA", "RGBA", 0x9278, 0x9279],
  ["ASTC_4x4", "RGBA", 0x93b0, 0x93d0],
];

/** For each of OpenGL's types: its size, how to read it, the number that stands for 1, and ours. */
const TYPES = new Map<
  number,
  readonly [size: number, keyof DataView & `get${string}`, one: number, PixelType]
>([
  [0x1401, [1, "getUint8", 0xff, "uint8"]],
  [0x1403, [2, "getUint16", 0xffff, "uint16"]],
  [0x140b, [2, "getFloat16", 1, "float16"]],
  [0x1406, [4, "getFloat32", 1, "float32"]],
  [0x1400, [1, "getInt8", 0x7f, "float32"]],
  [0x1402, [2, "getInt16", 0x7fff, "float32"]],
  [0x1404, [4, "getInt32", 0x7fffffff, "float32"]],
  [0x1405, [4, "getUint32", 0xffffffff, "float32"]],
]);

/** The letters of a swizzle to RGBA that lead to the channels of `pixelFormat`. */
function ownChannels(pixelFormat: PixelFormat, swizzle: string): string {
  return [...OWN_CHANNELS[pixelFormat]].map((part) => swizzle["rgba".indexOf(part)]).join("");
}

/** Reads as many levels as `bytes` holds. `sizeOf` tells a level's bytes, and the least that will do. */
function imageOfLevels(
  layout: PixelLayout,
  bytes: Uint8Array,
  sizeOf: (level: number) => readonly [stored: number, needed: number],
  read: (bytes: Uint8Array, level: number) => PixelArray,
): Image | string {
  const { width, height, depth, pixelFormat, compression, srgb } = layout;
  const levels: PixelArray[] = [];
  for (let level = 0; level < fullLevelCount([width, height, depth]); level++) {
    const [stored, needed] = sizeOf(level);
    if (bytes.length < needed) break;
    levels.push(read(bytes.subarray(0, stored), level));
    bytes = bytes.subarray(stored);
  }
  const [data, ...mipmaps] = levels;
  if (!data) return "it has fewer bytes than its size needs";
  return new Image({ width, height, depth, pixelFormat, compression, srgb, data, mipmaps });
}

/**
 * The image in raw pixels and any mipmaps after them; or why there is none. Compressed and 16-bit
 * pixels stay as they are, and the others become RGBA.
 */
export function unpackPixels(
  gl: GlLayout,
  bytes: Uint8Array,
  littleEndian: boolean,
): Image | string {
  const { width, height, depth, internalFormat, format, type } = gl;
  if (!(width > 0 && height > 0 && depth > 0)) return `its size is ${width} × ${height} × ${depth}`;
  const shape = { width, height, depth, srgb: isSrgbFormat(internalFormat), levels: 1 };
  const blocks = BLOCK_FORMATS.find((row) => row.includes(format));
  if (blocks) {
    const [compression, pixelFormat, , twin] = blocks;
    const srgb = shape.srgb || twin === format || twin === internalFormat;
    const layout = compressedLayout({ ...shape, pixelFormat, srgb }, compression);
    const sizeOf = (
      level: number,
    ): [number, number] => [levelBytes(layout, level), levelBytes(layout, level)];
    return imageOfLevels(layout, bytes, sizeOf, (stored) => new Uint8Array(stored));
  }
  if (!FORMATS.has(format) || !TYPES.has(type)) {
    const [formatName, typeName] = [format, type].map((number) => `0x${number.toString(16)}`);
    return `OpenGL format ${formatName} with type ${typeName} is not supported`;
  }
  const [own, channels, swizzle] = FORMATS.get(format)!;
  const [size, getter, one, dataType] = TYPES.get(type)!;
  const isKept = dataType.endsWith("16");
  const pixelFormat = !isKept && (own === "RED" || own === "RG") ? "RGB" : own;
  const wanted = isKept ? ownChannels(own, swizzle) : swizzle;
  const layout = { ...shape, pixelFormat, dataType, channels: wanted.length };
  const packing = Math.max(1, gl.packing);
  const rowsOf = (level: number): { count: number; rowBytes: number; rows: number } => {
    const [width, height, depth] = levelSize(layout, level);
    const count = width * channels;
    return { count, rowBytes: Math.ceil(count * size / packing) * packing, rows: height * depth };
  };
  const { array, one: ourOne } = DATA_TYPES[dataType];
  return imageOfLevels(layout, bytes, (level) => {
    const { count, rowBytes, rows } = rowsOf(level);
    return [rowBytes * rows, rowBytes * (rows - 1) + count * size];
  }, (stored, level) => {
    const { count, rowBytes, rows } = rowsOf(level);
    const values = new array(count * rows);
    const view = new DataView(stored.buffer, stored.byteOffset, stored.length);
    for (let row = 0; row < rows; row++) {
      const at = row * rowBytes;
      if (dataType === "uint8") values.set(stored.subarray(at, at + count), row * count);
      else {
        for (let i = 0; i < count; i++) {
          values[row * count + i] = Number(view[getter](at + i * size, littleEndian)) * ourOne /
            one;
        }
      }
    }
    return swizzled(values, channels, wanted);
  });
}

/** An image's raw levels, compressed as they are or with only the channels that it really has. */
export function packPixels(image: Image): { layout: GlLayout; levels: Uint8Array[] } {
  const { width, height, depth } = image;
  const layout = layoutOf(image.stored);
  const shape = { width, height, depth, type: 0x1401, packing: 1 };
  if (typeof layout === "string") {
    return {
      layout: { ...shape, internalFormat: 0x1908, format: 0x1908 },
      levels: [new Uint8Array(0)],
    };
  }
  const { pixelFormat, dataType, channels, compression, srgb } = layout;
  const levels = [image.stored.data, ...image.stored.mipmaps].slice(0, layout.levels).map(
    pixelBytes,
  );
  const srgbFormat = hasAlphaChannel(pixelFormat) ? SRGB8_ALPHA8 : SRGB8;
  // Blocks are written if they will be read as the same colours.
  const blocks = BLOCK_FORMATS.find(([name, read]) =>
    name === compression &&
    (!canDecode(name) || swizzleOf({ ...layout, pixelFormat: read }) === swizzleOf(layout))
  );
  if (blocks) {
    const [, , format, twin = srgbFormat] = blocks;
    return { layout: { ...shape, internalFormat: srgb ? twin : format, format }, levels };
  }
  const [format] = [...FORMATS].find(([, [name]]) => name === pixelFormat)!;
  const [type] = [...TYPES].find(([, row]) => row[3] === dataType)!;
  const internalFormat = srgb
    ? srgbFormat
    : pixelFormat === "RGBA" && FLOAT_RGBA[dataType] || format;
  const own = ownChannels(pixelFormat, swizzleOf(layout));
  return {
    layout: { ...shape, type, internalFormat, format },
    levels: levels.map((bytes, level) =>
      pixelBytes(swizzled(plainValues(layout, bytes, level), channels, own))
    ),
  };
}
