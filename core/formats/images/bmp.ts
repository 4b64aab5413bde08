import type { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { blankImage, checkSize, packedAt, unpacker } from "./pixels.ts";

const [PLAIN, RLE8, RLE4, MASKS, MASKS_WITH_ALPHA] = [0, 1, 2, 3, 6];
const OS2_HEADER_BYTES = 12;

/** The `index`th value of 1, 2, 4 or 8 bits. */
function smallAt(bytes: Uint8Array, index: number, bits: number): number {
  return bytes[index * bits >> 3] >> 8 - bits - (index * bits & 7) & (1 << bits) - 1;
}

function readRuns(
  file: ByteReader,
  bits: number,
  put: (x: number, y: number, value: number) => void,
): void {
  for (let x = 0, y = 0;;) {
    const pair = file.take(2);
    const [count, code] = pair;
    if (count > 0) {
      for (let i = 0; i < count; i++) put(x++, y, bits === 8 ? code : smallAt(pair, 2 + i % 2, 4));
    } else if (code === 0) [x, y] = [0, y + 1];
    else if (code === 1) return;
    else if (code === 2) [x, y] = [x + file.uint8(), y + file.uint8()];
    else {
      const values = file.take(2 * Math.ceil(code * bits / 16));
      for (let i = 0; i < code; i++) put(x++, y, smallAt(values, i, bits));
    }
  }
}

/** Reads a Windows or OS/2 bitmap of 1 to 32 bits, with or without run-length encoding. */
export function read(file: ByteReader): Image {
  const pixelsAt = file.seek(10).uint32();
  const headerBytes = file.uint32();
  const old = headerBytes === OS2_HEADER_BYTES;
  const [width, signedHeight] = [0, 0].map(() => old ? file.uint16() : file.int32());
  const height = Math.abs(signedHeight);
  file.skip(2);
  const bits = file.uint16();
  const method = old ? PLAIN : file.uint32();
  checkSize(file, width, height);
  const encoded = (method === RLE8 && bits === 8) || (method === RLE4 && bits === 4);
  const masked = (method === MASKS || method === MASKS_WITH_ALPHA) && bits >= 16;
  if (![1, 2, 4, 8, 16, 24, 32].includes(bits) || !(method === PLAIN || encoded || masked)) {
    throw file.fault(`unknown BMP compression ${method} with ${bits} bits`);
  }
  let masks = bits === 16 ? [0x7c00, 0x3e0, 0x1f, 0] : [0xff0000, 0xff00, 0xff, 0];
  if (masked) {
    const count = headerBytes >= 56 || method === MASKS_WITH_ALPHA ? 4 : 3;
    file.seek(54);
    masks = masks.map((_, index) => index < count ? file.uint32() : 0);
  }
  const palette = file.bytes.subarray(14 + headerBytes, pixelsAt);
  const rowBytes = 4 * Math.ceil(width * bits / 32);
  file.seek(pixelsAt).expect(encoded ? Math.ceil(width * height / 4096) : rowBytes * height);
  const image = blankImage(width, height, masks[3] ? "RGBA" : "RGB");
  const out = image.data;
  const unpack = unpacker(masks);
  const put = (x: number, y: number, value: number): void => {
    if (x >= width || y >= height) return;
    const pixel = bits > 8 ? value : packedAt(palette, value * (old ? 3 : 4), 3);
    unpack(pixel, out, 4 * ((signedHeight < 0 ? height - 1 - y : y) * width + x));
  };
  if (encoded) readRuns(file, bits, put);
  for (let y = 0; y < height && !encoded; y++) {
    const row = file.take(rowBytes);
    for (let x = 0; x < width; x++) {
      put(x, y, bits > 8 ? packedAt(row, x * bits / 8, bits / 8) : smallAt(row, x, bits));
    }
  }
  return image;
}
