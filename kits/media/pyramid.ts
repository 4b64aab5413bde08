/** A picture at halved sizes, of which any rectangle can be read. */
import type { Vec2, Vec4 } from "../../core/base/math.ts";

/** The side of a tile's own pixels, and of the border that it shares with its neighbours. */
export const [TILE_SIZE, TILE_BORDER] = [508, 2];
/** The most pixels along a side. Beyond it, 32-bit floats no longer place them. */
export const LONGEST_SIDE = 2 ** 21;

/** Level 0 is the picture. A pixel of level n stands for 2ⁿ by 2ⁿ of it, counted from the top left. */
export interface Pyramid {
  readonly width: number;
  readonly height: number;
  readonly hasAlpha: boolean;
  /** The width and height of a level, which may be rounded either way. */
  sizeOf(level: number): Vec2;
  /** RGBA bytes, top row first, of an x, y, width and height that lie inside the level. */
  read(level: number, region: Vec4): Promise<Uint8Array>;
}

/** A file of one or more pages. */
export interface PictureFile {
  readonly pageCount: number;
  /** The first page is 0. */
  page(index: number): Pyramid;
}

/** The first level at which a picture fits into one tile. */
export function topLevelOf(width: number, height: number): number {
  return Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / TILE_SIZE)));
}

/** A level's width and height. */
export function halved(width: number, height: number, level: number, round = Math.floor): Vec2 {
  return [Math.max(1, round(width / 2 ** level)), Math.max(1, round(height / 2 ** level))];
}

/** Pixels that are in memory, and where they lie. */
export interface PixelBlock {
  readonly region: Vec4;
  readonly data: Uint8Array;
}

/** Copies the pixels that two blocks have in common. */
export function copyOverlap(from: PixelBlock, to: PixelBlock): void {
  const [ax, ay, aw, ah] = from.region, [bx, by, bw, bh] = to.region;
  const left = Math.max(ax, bx), width = Math.min(ax + aw, bx + bw) - left;
  for (let y = Math.max(ay, by); width > 0 && y < Math.min(ay + ah, by + bh); y++) {
    const start = 4 * ((y - ay) * aw + left - ax);
    to.data.set(from.data.subarray(start, start + 4 * width), 4 * ((y - by) * bw + left - bx));
  }
}

/** A block of zeros. */
export function emptyBlock(region: Vec4): PixelBlock {
  return { region, data: new Uint8Array(4 * region[2] * region[3]) };
}

/** The pyramid of RGBA pixels that are in memory. */
export function memoryPyramid(
  data: Uint8Array,
  width: number,
  height: number,
  hasAlpha: boolean,
): Pyramid {
  const levels: PixelBlock[] = [{ region: [0, 0, width, height], data }];
  const levelOf = (level: number): PixelBlock => levels[level] ??= halve(levelOf(level - 1));
  return {
    width,
    height,
    hasAlpha,
    sizeOf: (level) => halved(width, height, level),
    read(level, region) {
      const block = emptyBlock(region);
      copyOverlap(levelOf(level), block);
      return Promise.resolve(block.data);
    },
  };
}

function halve({ region: [, , width, height], data }: PixelBlock): PixelBlock {
  const [across, down] = halved(width, height, 1), half = emptyBlock([0, 0, across, down]);
  const right = width > 1 ? 4 : 0, below = height > 1 ? 4 * width : 0, out = half.data;
  for (let y = 0, to = 0; y < down; y++) {
    for (let x = 0; x < across; x++) {
      for (let at = 8 * (y * width + x), end = at + 4; at < end; at++) {
        out[to++] =
          (data[at] + data[at + right] + data[at + below] + data[at + below + right] + 2) >> 2;
      }
    }
  }
  return half;
}
