import { inflateSync, zstdDecompressSync } from "node:zlib";
import { read as readContainer } from "ktx-parse";
import { canDecode } from "../../pixels/blocks.ts";
import {
  CHANNEL_COUNTS,
  compressedLayout,
  type Compression,
  fullLevelCount,
  levelBytes,
  type PixelFormat,
  type PixelType,
  pixelValues,
} from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { checkSize, flipImage } from "./pixels.ts";

type KtxContainer = ReturnType<typeof readContainer>;

const [BASIS, SRGB_TRANSFER, UASTC_HDR] = [0, 2, 167];
const SUPERCOMPRESSIONS = new Map([[2, zstdDecompressSync], [3, inflateSync]]);
const ORDER = ["RED", "RG", "RGB", "RGBA"] as const;

/** By Vulkan's number of the format. */
const ENCODINGS = new Map<number, readonly [PixelFormat, PixelType, Compression?]>([
  ...([
    ["uint8", 9, 16, 23, 37],
    ["uint8", 15, 22, 29, 43],
    ["uint16", 70, 77, 84, 91],
    ["float16", 76, 83, 90, 97],
    ["float32", 100, 103, 106, 109],
  ] as const).flatMap(([type, ...numbers]) =>
    numbers.map((number, i) => [number, [ORDER[i], type]] as const)
  ),
  ...([
    ["BC1", "RGB", 131, 132],
    ["BC1", "RGBA", 133, 134],
    ["BC2", "RGBA", 135, 136],
    ["BC3", "RGBA", 137, 138],
    ["BC4", "RED", 139],
    ["BC5", "RG", 141],
    ["BC6H", "RGB", 143],
    ["BC7", "RGBA", 145, 146],
    ["ETC2_RGB", "RGB", 147, 148],
    ["ETC2_RGBA", "RGBA", 151, 152],
    ["ASTC_4x4", "RGBA", 157, 158],
  ] as const).flatMap(([compression, pixelFormat, ...numbers]) =>
    numbers.map((number) => [number, [pixelFormat, "uint8", compression]] as const)
  ),
]);

function readLevels(file: ByteReader, ktx: KtxContainer, size: readonly number[]): Image {
  const encoding = ENCODINGS.get(ktx.vkFormat);
  const expand = SUPERCOMPRESSIONS.get(ktx.supercompressionScheme);
  if (!encoding || (ktx.supercompressionScheme && !expand)) {
    throw file.seek(12).fault(
      `KTX2 format ${ktx.vkFormat} with supercompression ${ktx.supercompressionScheme} is not ` +
        "supported; save it as Basis Universal, BC1 to BC7 or RGBA",
    );
  }
  const [[width, height, depth], [pixelFormat, dataType, compression]] = [size, encoding];
  const shape = { width, height, depth, pixelFormat, srgb: false, levels: ktx.levels.length };
  const layout = compression
    ? compressedLayout(shape, compression)
    : { ...shape, dataType, channels: CHANNEL_COUNTS[pixelFormat] };
  const [data, ...mipmaps] = ktx.levels.map(({ levelData }, level) => {
    const length = levelBytes(layout, level);
    const maxOutputLength = length * Math.max(1, ktx.layerCount) * ktx.faceCount;
    const bytes = expand?.(levelData, { maxOutputLength }) ?? levelData;
    if (bytes.length < length) throw new Error(`level ${level} is cut short`);
    return pixelValues(new Uint8Array(bytes.subarray(0, length)), dataType);
  });
  return new Image({ width, height, depth, pixelFormat, compression, data, mipmaps });
}

/** Reads a KTX2 file with its mipmaps; of a cube map or array, the first image. */
export async function read(file: ByteReader): Promise<Image> {
  const [width, rows, slices, layers, faces, levels] = [0, 1, 2, 3, 4, 5].map((i) =>
    file.seek(20 + 4 * i).uint32()
  );
  const size = [width, rows || 1, slices || 1];
  checkSize(file, width, size[1], size[2] * (layers || 1) * (faces || 1));
  if (levels > fullLevelCount(size)) throw file.fault(`${levels} levels are too many for its size`);
  // The container's reader goes by the buffer's end, so a view must not have more behind it.
  const ktx = readContainer(new Uint8Array(file.bytes));
  const [format] = ktx.dataFormatDescriptor;
  const isTopFirst = String(ktx.keyValue.KTXorientation)[1] !== "u";
  const image = ktx.vkFormat === BASIS || format.colorModel === UASTC_HDR
    ? await (await import("./basis.ts")).transcode(file, isTopFirst)
    : readLevels(file, ktx, size);
  image.srgb = format.transferFunction === SRGB_TRANSFER;
  if (!isTopFirst) return image;
  if (canDecode(image.compression)) return flipImage(image);
  throw file.seek(12).fault(
    `${image.compression} blocks cannot be turned over; save the file with its bottom row ` +
      "first, or as Basis Universal",
  );
}
