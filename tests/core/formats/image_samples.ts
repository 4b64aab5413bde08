/** Small files in the formats that ImageMagick does not write here. */
import { zstdCompressSync } from "node:zlib";
import { writeExr } from "hdrify";
import { createDefaultContainer, write } from "ktx-parse";

/** A KTX2 file of 2 × 2 RGBA bytes with one mipmap, in Zstandard. Its first row is the top one. */
export function zstdKtx2(orientation = "rd") {
  const levels = [Uint8Array.from({ length: 16 }, (_, i) => i), Uint8Array.of(6, 7, 8, 9)];
  return write({
    ...createDefaultContainer(),
    ...{ vkFormat: 37, pixelWidth: 2, pixelHeight: 2, levelCount: 2, supercompressionScheme: 2 },
    keyValue: { KTXorientation: orientation },
    levels: levels.map((bytes) => (
      { levelData: new Uint8Array(zstdCompressSync(bytes)), uncompressedByteLength: bytes.length }
    )),
  });
}

/** An OpenEXR file whose red is four times the number of the row, from the top. */
export function rampExr(width = 4, height = 4) {
  const data = new Float32Array(4 * width * height)
    .map((_, i) => i % 4 ? 1 : 4 * Math.floor(i / 4 / width));
  return writeExr({ width, height, data, linearColorSpace: "linear-rec709" });
}

export const libraryImages = () => ({ "a.ktx2": zstdKtx2(), "a.exr": rampExr() });
