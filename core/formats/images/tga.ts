import type { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { blankImage, checkSize, packedAt, unpacker } from "./pixels.ts";

const MAPPED = 1;
const GREY = 3;
const LONGEST_RUN = 128;

function masksOf(kind: number, bits: number, alphaBits: number): number[] | undefined {
  if (kind === GREY) return bits <= 16 ? [0xff, 0xff, 0xff, bits === 16 ? 0xff00 : 0] : undefined;
  if (bits === 15 || bits === 16) return [0x7c00, 0x3e0, 0x1f, alphaBits === 1 ? 0x8000 : 0];
  if (bits === 24 || bits === 32) return [0xff0000, 0xff00, 0xff, bits === 32 ? 0xff000000 : 0];
}

/** Reads a Truevision TGA file: colour-mapped, true colour or grey, plain or run-length encoded. */
export function read(file: ByteReader): Image {
  const [idBytes, hasMap, type] = file.take(3);
  const [mapStart, mapLength, mapBits] = [file.uint16(), file.uint16(), file.uint8()];
  file.skip(4);
  const [width, height, bits, flags] = [file.uint16(), file.uint16(), file.uint8(), file.uint8()];
  const kind = type & 7;
  const masks = masksOf(kind, kind === MAPPED ? mapBits : bits, flags & 15);
  if (!masks || ![1, 2, 3, 9, 10, 11].includes(type) || bits < 8 || bits > 32) {
    throw file.fault(`unknown TGA type ${type} with ${bits} bits`);
  }
  checkSize(file, width, height);
  file.skip(idBytes);
  const [size, mapSize] = [Math.ceil(bits / 8), Math.ceil(mapBits / 8)];
  const map = file.take(hasMap ? mapLength * mapSize : 0);
  const encoded = type > 8;
  const count = width * height;
  file.expect(Math.ceil(count / (encoded ? LONGEST_RUN : 1)) * size);
  const colors = kind === GREY ? "LUMINANCE" : "RGB";
  const withAlpha = kind === GREY ? "LUMINANCE_ALPHA" : "RGBA";
  const image = blankImage(width, height, masks[3] ? withAlpha : colors);
  const out = image.data;
  const unpack = unpacker(masks);
  for (let index = 0; index < count;) {
    const code = encoded ? file.uint8() : 0;
    const stop = encoded ? Math.min(count, index + (code & 0x7f) + 1) : count;
    for (let pixel = -1; index < stop; index++) {
      if (pixel < 0 || code < 0x80) {
        pixel = packedAt(file.bytes, file.skip(size), size);
        if (kind === MAPPED) pixel = packedAt(map, (pixel - mapStart) * mapSize, mapSize);
      }
      const x = index % width;
      const y = (index - x) / width;
      const row = flags & 0x20 ? height - 1 - y : y;
      unpack(pixel, out, 4 * (row * width + (flags & 0x10 ? width - 1 - x : x)));
    }
  }
  return image;
}
