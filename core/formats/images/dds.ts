import { quote } from "../../base/text.ts";
import { Image, type PixelFormat } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { type BlockFormat, compressedSize, decompressBlocks } from "./dxt.ts";
import { checkSize, flipRows, packedAt, unpacker } from "./pixels.ts";

interface Packed {
  readonly size: number;
  readonly masks: readonly number[];
  readonly pixelFormat: PixelFormat;
}

const [HAS_ALPHA, ONLY_ALPHA, HAS_TAG, LUMINANCE] = [1, 2, 4, 0x20000];
const HAS_DEPTH = 0x800000;
const RGBA: Packed = { size: 4, masks: [0xff, 0xff00, 0xff0000, 0xff000000], pixelFormat: "RGBA" };
const BGRA: Packed = { ...RGBA, masks: [0xff0000, 0xff00, 0xff, 0xff000000] };
/** By four-character code, or by DXGI number. */
const ENCODINGS = new Map<string | number, BlockFormat | Packed>(
  ([
    ["BC1", "DXT1", 70, 71, 72],
    ["BC2", "DXT2", "DXT3", 73, 74, 75],
    ["BC3", "DXT4", "DXT5", 76, 77, 78],
    ["BC4", "ATI1", "BC4U", 79, 80],
    ["BC5", "ATI2", "BC5U", 82, 83],
    [RGBA, 27, 28, 29],
    [BGRA, 87, 90, 91],
  ] as const).flatMap(([encoding, ...names]) => names.map((name) => [name, encoding] as const)),
);

/** Leaves the reader at the first pixel. */
function readEncoding(file: ByteReader): BlockFormat | Packed {
  const [flags, tag, bits] = [file.seek(80).uint32(), file.tag(4), file.uint32()];
  const [red, green, blue, alpha] = [0, 0, 0, 0].map(() => file.uint32());
  file.seek(128);
  if (flags & HAS_TAG) {
    const name = tag === "DX10" ? packedAt(file.take(20), 0, 4) : tag;
    const encoding = ENCODINGS.get(name);
    if (encoding) return encoding;
    throw file.fault(`DDS format ${quote(String(name))} is not supported; save it as DXT1 or DXT5`);
  }
  if (![8, 16, 24, 32].includes(bits)) throw file.fault(`expected 8 to 32 bits, found ${bits}`);
  const size = bits / 8;
  if (flags & ONLY_ALPHA) return { size, masks: [0, 0, 0, alpha], pixelFormat: "ALPHA" };
  const used = flags & HAS_ALPHA ? alpha : 0;
  return flags & LUMINANCE
    ? { size, masks: [red, red, red, used], pixelFormat: used ? "LUMINANCE_ALPHA" : "LUMINANCE" }
    : { size, masks: [red, green, blue, used], pixelFormat: used ? "RGBA" : "RGB" };
}

/** Reads the largest level of a DirectDraw Surface, the right way up; of a cube map, one face. */
export function read(file: ByteReader): Image {
  const [flags, height, width, , slices] = [0, 1, 2, 3, 4].map((i) =>
    file.seek(8 + 4 * i).uint32()
  );
  const depth = flags & HAS_DEPTH ? Math.max(1, slices) : 1;
  checkSize(file, width, height, depth);
  const encoding = readEncoding(file);
  const blocks = typeof encoding === "string";
  const size = blocks ? compressedSize(encoding, width, height) : width * height * encoding.size;
  file.expect(size * depth);
  const data = new Uint8Array(width * height * depth * 4);
  for (let slice = 0; slice < depth; slice++) {
    const stored = file.take(size);
    const pixels = blocks
      ? decompressBlocks(encoding, stored, width, height)
      : unpackAll(stored, encoding);
    data.set(flipRows(pixels, width, height), slice * pixels.length);
  }
  const image = new Image({ width, height, depth, data });
  if (!blocks) image.pixelFormat = encoding.pixelFormat;
  else if (encoding !== "BC2" && encoding !== "BC3" && !image.isTranslucent) {
    image.pixelFormat = encoding === "BC4" ? "LUMINANCE" : "RGB";
  }
  return image;
}

function unpackAll(stored: Uint8Array, { size, masks }: Packed): Uint8Array {
  const unpack = unpacker(masks);
  const out = new Uint8Array(stored.length / size * 4);
  for (let i = 0; 4 * i < out.length; i++) unpack(packedAt(stored, i * size, size), out, 4 * i);
  return out;
}
