import { quote } from "../../base/text.ts";
import { cellCount } from "../../pixels/box.ts";
import {
  CHANNEL_COUNTS,
  compressedLayout,
  type Compression,
  COMPRESSIONS,
  fullLevelCount,
  levelBytes,
  levelSize,
  type PixelArray,
  type PixelFormat,
  type PixelLayout,
  type PixelType,
  pixelValues,
} from "../../pixels/layout.ts";
import { hasClearPixels } from "../../pixels/s3tc.ts";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { checkSize, type DecodeOptions, flipImage, packedAt, unpacker } from "./pixels.ts";

/** How a file stores its pixels: in blocks, as plain values, or in bit fields that become RGBA. */
interface DdsEncoding {
  readonly pixelFormat: PixelFormat;
  readonly dataType: PixelType;
  readonly compression?: Compression;
  readonly fields?: { readonly size: number; readonly masks: readonly number[] };
  readonly srgb?: boolean;
}

const [HAS_ALPHA, ONLY_ALPHA, HAS_TAG, LUMINANCE] = [1, 2, 4, 0x20000];
const HAS_DEPTH = 0x800000;
const SRGB_FORMATS = [29, 72, 75, 78, 91, 93, 99];

const plain = (pixelFormat: PixelFormat, dataType: PixelType = "uint8"): DdsEncoding => (
  { pixelFormat, dataType }
);
const blocks = (compression: Compression): DdsEncoding => ({
  ...plain(
    ({ 1: "LUMINANCE", 4: "RGBA" } as const)[COMPRESSIONS[compression].channels as 1] ?? "RGB",
  ),
  compression,
});
const packed = (pixelFormat: PixelFormat, size: number, ...masks: number[]): DdsEncoding => (
  { ...plain(pixelFormat), fields: { size, masks } }
);

/** By four-character code, by `D3D` and Direct3D 9's number, or by DXGI number. */
const ENCODINGS = new Map<string | number, DdsEncoding>(
  ([
    [blocks("BC1"), "DXT1", 70, 71, 72],
    [blocks("BC2"), "DXT2", "DXT3", 73, 74, 75],
    [blocks("BC3"), "DXT4", "DXT5", 76, 77, 78],
    [blocks("BC4"), "ATI1", "BC4U", 79, 80],
    [blocks("BC5"), "ATI2", "BC5U", 82, 83],
    [blocks("BC6H"), 94, 95],
    [blocks("BC7"), 97, 98, 99],
    [plain("RGBA"), 27, 28, 29],
    [packed("RGBA", 4, 0xff0000, 0xff00, 0xff, 0xff000000), 87, 90, 91],
    [packed("RGB", 4, 0xff0000, 0xff00, 0xff, 0), 88, 92, 93],
    [plain("RG"), 49],
    [plain("RED"), 61],
    [plain("ALPHA"), 65],
    [plain("RGBA", "uint16"), "D3D36", 11],
    [plain("RG", "uint16"), 35],
    [plain("RED", "uint16"), 56],
    [plain("RGBA", "float16"), "D3D113", 10],
    [plain("RG", "float16"), "D3D112", 34],
    [plain("RED", "float16"), "D3D111", 54],
    [plain("RGBA", "float32"), "D3D116", 2],
    [plain("RGB", "float32"), 6],
    [plain("RG", "float32"), "D3D115", 16],
    [plain("RED", "float32"), "D3D114", 41],
  ] as const).flatMap(([encoding, ...names]) => names.map((name) => [name, encoding] as const)),
);

/** Bit fields that are plain values already, by pixel format, bits and masks. */
const WHOLE_FIELDS: Record<string, DdsEncoding> = {
  "ALPHA 8 0,0,0,ff": plain("ALPHA"),
  "LUMINANCE 8 ff,ff,ff,0": plain("LUMINANCE"),
  "LUMINANCE 16 ffff,ffff,ffff,0": plain("LUMINANCE", "uint16"),
  "LUMINANCE_ALPHA 16 ff,ff,ff,ff00": plain("LUMINANCE_ALPHA"),
  "RGB 32 ffff,ffff0000,0,0": plain("RG", "uint16"),
};

/** Leaves the reader at the first pixel. */
function readEncoding(file: ByteReader): DdsEncoding {
  const [flags, code, bits] = [file.seek(80).uint32(), file.uint32(), file.uint32()];
  const [red, green, blue, alpha] = [0, 0, 0, 0].map(() => file.uint32());
  const tag = code < 256 ? `D3D${code}` : file.seek(84).tag(4);
  file.seek(128);
  if (flags & HAS_TAG) {
    const name = tag === "DX10" ? packedAt(file.take(20), 0, 4) : tag;
    const encoding = ENCODINGS.get(name);
    if (encoding) return { ...encoding, srgb: SRGB_FORMATS.includes(name as number) };
    throw file.fault(
      `DDS format ${quote(String(name))} is not supported; save it as BC1 to BC7, unsigned`,
    );
  }
  if (![8, 16, 24, 32].includes(bits)) throw file.fault(`expected 8 to 32 bits, found ${bits}`);
  const size = bits / 8;
  const used = flags & HAS_ALPHA ? alpha : 0;
  const encoding = flags & ONLY_ALPHA
    ? packed("ALPHA", size, 0, 0, 0, alpha)
    : flags & LUMINANCE
    ? packed(used ? "LUMINANCE_ALPHA" : "LUMINANCE", size, red, red, red, used)
    : packed(used ? "RGBA" : "RGB", size, red, green, blue, used);
  const masks = encoding.fields!.masks.map((mask) => mask.toString(16));
  return WHOLE_FIELDS[`${encoding.pixelFormat} ${bits} ${masks}`] ?? encoding;
}

/**
 * Reads a DirectDraw Surface with its mipmaps; of a cube map or array, the first image. The file's
 * first row is the top one, unless it is taken for the bottom one.
 */
export function read(file: ByteReader, { ddsBottomUp }: DecodeOptions): Image {
  const [flags, height, width, , slices, levels] = [0, 1, 2, 3, 4, 5].map((i) =>
    file.seek(8 + 4 * i).uint32()
  );
  const depth = flags & HAS_DEPTH ? Math.max(1, slices) : 1;
  checkSize(file, width, height, depth);
  const { pixelFormat, dataType, compression, fields, srgb = false } = readEncoding(file);
  const shape = { width, height, depth, pixelFormat, srgb, levels };
  const layout: PixelLayout = compression
    ? compressedLayout(shape, compression)
    : { ...shape, dataType, channels: CHANNEL_COUNTS[pixelFormat] };
  const sizeOf = (level: number): number =>
    fields ? cellCount(levelSize(layout, level)) * fields.size : levelBytes(layout, level);
  const readLevel = (level: number): PixelArray => {
    const stored = file.take(sizeOf(level));
    return fields ? unpackAll(stored, fields) : pixelValues(new Uint8Array(stored), dataType);
  };
  const data = readLevel(0);
  const mipmaps = [];
  // Some writers count levels that they do not write.
  const count = Math.min(levels, fullLevelCount([width, height, depth]));
  for (let level = 1; level < count && sizeOf(level) <= file.left; level++) {
    mipmaps.push(readLevel(level));
  }
  const image = new Image({ width, height, depth, pixelFormat, compression, srgb, data, mipmaps });
  if (compression === "BC1" && !hasClearPixels(data as Uint8Array)) image.pixelFormat = "RGB";
  return ddsBottomUp ? image : flipImage(image);
}

function unpackAll(
  stored: Uint8Array,
  { size, masks }: DdsEncoding["fields"] & object,
): Uint8Array {
  const unpack = unpacker(masks);
  const out = new Uint8Array(stored.length / size * 4);
  for (let i = 0; 4 * i < out.length; i++) unpack(packedAt(stored, i * size, size), out, 4 * i);
  return out;
}
