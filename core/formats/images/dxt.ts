import { packedAt, unpacker } from "./pixels.ts";

/** The block compressions that can be read, by their Direct3D 10 names: DXT1, DXT3, DXT5, ATI1, ATI2. */
export type BlockFormat = "BC1" | "BC2" | "BC3" | "BC4" | "BC5";

const unpack565 = unpacker([0xf800, 0x7e0, 0x1f, 0]);
const colors = new Uint8Array(16);
const levels = new Uint8Array(8);
const block = new Uint8Array(64);

/** How many bytes an image takes in a block format. */
export function compressedSize(format: BlockFormat, width: number, height: number): number {
  const blockBytes = format === "BC1" || format === "BC4" ? 8 : 16;
  return Math.ceil(width / 4) * Math.ceil(height / 4) * blockBytes;
}

function readColors(bytes: Uint8Array, at: number, mayBeClear: boolean): void {
  const first = packedAt(bytes, at, 2);
  const second = packedAt(bytes, at + 2, 2);
  unpack565(first, colors, 0);
  unpack565(second, colors, 4);
  const threeColors = mayBeClear && first <= second;
  for (let part = 0; part < 4; part++) {
    const a = colors[part];
    const b = colors[4 + part];
    colors[8 + part] = threeColors ? (a + b) / 2 : (2 * a + b) / 3;
    colors[12 + part] = threeColors ? 0 : (a + 2 * b) / 3;
  }
  for (let pixel = 0; pixel < 16; pixel++) {
    const choice = bytes[at + 4 + (pixel >> 2)] >> 2 * (pixel & 3) & 3;
    for (let part = 0; part < 4; part++) block[4 * pixel + part] = colors[4 * choice + part];
  }
}

function readLevels(bytes: Uint8Array, at: number, part: number): void {
  const a = levels[0] = bytes[at];
  const b = levels[1] = bytes[at + 1];
  const steps = a > b ? 7 : 5;
  levels[6] = 0;
  levels[7] = 255;
  for (let step = 1; step < steps; step++) levels[1 + step] = a + (b - a) * step / steps;
  for (let pixel = 0; pixel < 16; pixel++) {
    const choices = packedAt(bytes, at + 2 + 3 * (pixel >> 3), 3);
    block[4 * pixel + part] = levels[choices >> 3 * (pixel & 7) & 7];
  }
}

function readBlock(format: BlockFormat, bytes: Uint8Array, at: number): void {
  if (format === "BC1") return readColors(bytes, at, true);
  if (format === "BC2" || format === "BC3") {
    readColors(bytes, at + 8, false);
    if (format === "BC3") return readLevels(bytes, at, 3);
    for (let pixel = 0; pixel < 16; pixel++) {
      block[4 * pixel + 3] = 17 * (bytes[at + (pixel >> 1)] >> 4 * (pixel & 1) & 15);
    }
    return;
  }
  block.fill(255);
  readLevels(bytes, at, 0);
  readLevels(bytes, format === "BC5" ? at + 8 : at, 1);
  if (format === "BC4") readLevels(bytes, at, 2);
}

/** The RGBA pixels of block-compressed data, with the rows in the order in which they are stored. */
export function decompressBlocks(
  format: BlockFormat,
  bytes: Uint8Array,
  width: number,
  height: number,
): Uint8Array {
  const out = new Uint32Array(width * height);
  const pixels = new Uint32Array(block.buffer);
  const step = compressedSize(format, 4, 4);
  for (let top = 0, at = 0; top < height; top += 4) {
    for (let left = 0; left < width; left += 4, at += step) {
      readBlock(format, bytes, at);
      for (let pixel = 0; pixel < 16; pixel++) {
        const x = left + (pixel & 3);
        const y = top + (pixel >> 2);
        if (x < width && y < height) out[y * width + x] = pixels[pixel];
      }
    }
  }
  return new Uint8Array(out.buffer);
}
