import { Image, type PixelFormat } from "../../state/image.ts";
import type { BlockFormat } from "../images/dxt.ts";

/** How pixels lie in memory, in OpenGL's terms. */
export interface PixelLayout {
  readonly width: number;
  readonly height: number;
  readonly depth: number;
  readonly format: number;
  readonly type: number;
  /** Rows start at multiples of this many bytes. */
  readonly packing: number;
}

const [UNSIGNED_BYTE, FLOAT, RGBA32F] = [0x1401, 0x1406, 0x8814];
/** In place of a channel's index: always at its most, or always nothing. */
const [FULL, EMPTY] = [-1, -2];

/** For each of OpenGL's formats: Tessera's, and where red, green, blue and alpha come from. */
const FORMATS = new Map<number, readonly [PixelFormat, ...number[]]>([
  [0x1906, ["ALPHA", FULL, FULL, FULL, 0]],
  [0x1907, ["RGB", 0, 1, 2, FULL]],
  [0x1908, ["RGBA", 0, 1, 2, 3]],
  [0x1909, ["LUMINANCE", 0, 0, 0, FULL]],
  [0x190a, ["LUMINANCE_ALPHA", 0, 0, 0, 1]],
  [0x1902, ["LUMINANCE", 0, 0, 0, FULL]],
  [0x1903, ["RGB", 0, EMPTY, EMPTY, FULL]],
  [0x8049, ["LUMINANCE_ALPHA", 0, 0, 0, 0]],
  [0x80e0, ["RGB", 2, 1, 0, FULL]],
  [0x80e1, ["RGBA", 2, 1, 0, 3]],
  [0x8227, ["RGB", 0, 1, EMPTY, FULL]],
]);

const BLOCK_FORMATS = new Map<number, readonly [PixelFormat, BlockFormat]>([
  [0x83f0, ["RGB", "BC1"]],
  [0x83f1, ["RGBA", "BC1"]],
  [0x83f2, ["RGBA", "BC2"]],
  [0x83f3, ["RGBA", "BC3"]],
  [0x8dbb, ["RGB", "BC4"]],
  [0x8dbd, ["RGB", "BC5"]],
]);

/** For each of OpenGL's types: its size, how to read it, and the number that stands for 1. */
const TYPES = new Map<
  number,
  readonly [size: number, keyof DataView & `get${string}`, one: number]
>([
  [0x1400, [1, "getInt8", 0x7f]],
  [UNSIGNED_BYTE, [1, "getUint8", 0xff]],
  [0x1402, [2, "getInt16", 0x7fff]],
  [0x1403, [2, "getUint16", 0xffff]],
  [0x1404, [4, "getInt32", 0x7fffffff]],
  [0x1405, [4, "getUint32", 0xffffffff]],
  [FLOAT, [4, "getFloat32", 1]],
  [0x140b, [2, "getFloat16", 1]],
]);

const TOO_FEW = "it has fewer bytes than its size needs";

async function decompress(
  { width, height, depth }: PixelLayout,
  [pixelFormat, blocks]: readonly [PixelFormat, BlockFormat],
  bytes: Uint8Array,
): Promise<Image | string> {
  const { compressedSize, decompressBlocks } = await import("../images/dxt.ts");
  const sliceBytes = compressedSize(blocks, width, height);
  if (bytes.length < sliceBytes * depth) return TOO_FEW;
  const data = new Uint8Array(width * height * depth * 4);
  for (let slice = 0; slice < depth; slice++) {
    const pixels = decompressBlocks(blocks, bytes.subarray(slice * sliceBytes), width, height);
    data.set(pixels, slice * pixels.length);
  }
  if (pixelFormat === "RGB") { for (let at = 3; at < data.length; at += 4) data[at] = 255; }
  return new Image({ width, height, depth, pixelFormat, data });
}

/** The image in raw pixels, without any mipmaps after them; or why there is none. */
export async function unpackPixels(
  layout: PixelLayout,
  bytes: Uint8Array,
  littleEndian: boolean,
): Promise<Image | string> {
  const { width, height, depth, format, type } = layout;
  if (!(width > 0 && height > 0 && depth > 0)) return `its size is ${width} × ${height} × ${depth}`;
  const compressed = BLOCK_FORMATS.get(format);
  if (compressed) return await decompress(layout, compressed, bytes);
  if (!FORMATS.has(format) || !TYPES.has(type)) {
    return `OpenGL format 0x${format.toString(16)} with type 0x${
      type.toString(16)
    } is not supported`;
  }
  const [pixelFormat, ...sources] = FORMATS.get(format)!;
  const [size, getter, one] = TYPES.get(type)!;
  const pixelBytes = size * (Math.max(...sources) + 1);
  const packing = Math.max(1, layout.packing);
  const rowBytes = Math.ceil(width * pixelBytes / packing) * packing;
  const rows = height * depth;
  if (bytes.length < rowBytes * (rows - 1) + width * pixelBytes) return TOO_FEW;

  const isBytes = type === UNSIGNED_BYTE;
  const data = new (isBytes ? Uint8Array : Float32Array)(width * rows * 4);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  sources.forEach((source, channel) => {
    if (source === EMPTY) return;
    for (let row = 0, out = channel; row < rows; row++) {
      let at = row * rowBytes + source * size;
      for (let column = 0; column < width; column++, at += pixelBytes, out += 4) {
        if (isBytes) data[out] = source === FULL ? 255 : bytes[at];
        else data[out] = source === FULL ? 1 : Number(view[getter](at, littleEndian)) / one;
      }
    }
  });
  return new Image({ width, height, depth, pixelFormat, data });
}

/** An image's raw pixels, with only the channels that it really has. */
export function packPixels(
  { width, height, depth, data, pixelFormat }: Image,
): { layout: PixelLayout; internalFormat: number; bytes: Uint8Array } {
  const [format, [, ...sources]] = [...FORMATS].find(([, [name]]) => name === pixelFormat)!;
  const channels = Math.max(...sources) + 1;
  const isBytes = data instanceof Uint8Array;
  const packed = new (isBytes ? Uint8Array : Float32Array)(width * height * depth * channels);
  for (let channel = 0; channel < channels; channel++) {
    let from = sources.indexOf(channel);
    for (let at = channel; at < packed.length; at += channels, from += 4) packed[at] = data[from];
  }
  return {
    layout: { width, height, depth, format, type: isBytes ? UNSIGNED_BYTE : FLOAT, packing: 1 },
    internalFormat: !isBytes && pixelFormat === "RGBA" ? RGBA32F : format,
    bytes: new Uint8Array(packed.buffer),
  };
}
