/** Decoding and flipping of block-compressed pixels. */
import type { Vec3 } from "../base/math.ts";
import { decodeBc6h, decodeBc7 } from "./bptc.ts";
import { type Compression, COMPRESSIONS, type PixelArray } from "./layout.ts";
import { decodeBc1, decodeBc2, decodeBc3, decodeBc4, decodeBc5 } from "./s3tc.ts";

const DECODERS: Partial<Record<Compression, typeof decodeBc1>> = {
  BC1: decodeBc1,
  BC2: decodeBc2,
  BC3: decodeBc3,
  BC4: decodeBc4,
  BC5: decodeBc5,
  BC6H: decodeBc6h,
  BC7: decodeBc7,
};

/** Where a block keeps its four rows of indices: the first byte, and the bits in a row. */
const INDEX_ROWS: Partial<Record<Compression, readonly (readonly [number, number])[]>> = {
  BC1: [[4, 8]],
  BC2: [[0, 16], [12, 8]],
  BC3: [[2, 12], [12, 8]],
  BC4: [[2, 12]],
  BC5: [[2, 12], [10, 12]],
};

/** Whether the pixels can be had without a GPU. */
export function canDecode(compression: Compression | undefined): boolean {
  return !compression || compression in DECODERS;
}

/** The pixels of compressed blocks, with the compression's own channels. See `canDecode`. */
export function decodeBlocks(
  compression: Compression,
  bytes: Uint8Array,
  [width, height, depth]: Vec3,
): PixelArray {
  const { blockBytes, channels } = COMPRESSIONS[compression];
  const decode = DECODERS[compression]!;
  const isHalf = compression === "BC6H";
  const out = new (isHalf ? Uint16Array : Uint8Array)(width * height * depth * channels);
  const block = new Uint16Array(16 * channels);
  for (let z = 0, at = 0; z < depth; z++) {
    for (let top = 0; top < height; top += 4) {
      for (let left = 0; left < width; left += 4, at += blockBytes) {
        decode(bytes, at, block);
        const count = Math.min(4, width - left) * channels;
        for (let y = 0; y < 4 && top + y < height; y++) {
          const to = ((z * height + top + y) * width + left) * channels;
          for (let i = 0; i < count; i++) out[to + i] = block[4 * y * channels + i];
        }
      }
    }
  }
  return isHalf ? new Float16Array(out.buffer) : out;
}

/** The same blocks with the rows of pixels in the other order, if that needs no decoding. */
export function flipBlocks(
  compression: Compression,
  bytes: Uint8Array,
  [width, height]: Vec3,
): Uint8Array | undefined {
  const fields = INDEX_ROWS[compression];
  if (!fields || (height > 4 && height % 4 !== 0)) return undefined;
  const { blockBytes } = COMPRESSIONS[compression];
  const out = reverseRows(bytes, Math.ceil(width / 4) * blockBytes, Math.ceil(height / 4));
  const used = Math.min(4, height);
  const digits = new Uint8Array(16);
  for (const [start, bits] of fields) {
    // A row is a whole number of four-bit digits.
    const length = bits / 4;
    for (let at = start; at < out.length; at += blockBytes) {
      for (let i = 0; i < 4 * length; i++) digits[i] = out[at + (i >> 1)] >> 4 * (i & 1) & 15;
      out.fill(0, at, at + 2 * length);
      for (let i = 0; i < used * length; i++) {
        const from = (used - 1 - Math.floor(i / length)) * length + i % length;
        out[at + (i >> 1)] |= digits[from] << 4 * (i & 1);
      }
    }
  }
  return out;
}

/** A copy in which each slice of `rows` rows has them in the other order. */
export function reverseRows(bytes: Uint8Array, rowBytes: number, rows: number): Uint8Array {
  const out = new Uint8Array(bytes.length);
  for (let row = 0; row * rowBytes < bytes.length; row++) {
    const to = row - row % rows + rows - 1 - row % rows;
    out.set(bytes.subarray(row * rowBytes, (row + 1) * rowBytes), to * rowBytes);
  }
  return out;
}
