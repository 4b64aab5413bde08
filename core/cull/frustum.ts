import type { Mat4 } from "../base/math.ts";

/** How many numbers a box takes: its minimum corner, then its maximum one. */
export const BOX = 6;
/** What `classify` returns for a box that is wholly outside. */
export const OUTSIDE = -1;

/**
 * The four side planes of the volume that `toClip` shows, four numbers each, facing inwards.
 * `marginX` and `marginY` widen it, as shares of half the picture.
 */
export function sidePlanes(toClip: Mat4, marginX = 0, marginY = 0): Float64Array {
  const planes = new Float64Array(16);
  for (let plane = 0; plane < 4; plane++) {
    const row = plane >> 1;
    const sign = plane & 1 ? -1 : 1;
    const reach = 1 + (row === 0 ? marginX : marginY);
    for (let i = 0; i < 4; i++) {
      planes[4 * plane + i] = reach * toClip[4 * i + 3] + sign * toClip[4 * i + row];
    }
  }
  return planes;
}

/** A mask with a bit for each of the planes, of which there may be 31. */
export function allPlanes(planes: Float64Array): number {
  return 2 ** (planes.length / 4) - 1;
}

/**
 * Tests the box at `boxes[at]` against the planes whose bits are in `mask`. Returns `OUTSIDE`, or
 * the bits of the planes that cut it: 0 when it is wholly inside.
 */
export function classify(
  planes: Float64Array,
  mask: number,
  boxes: Float64Array,
  at: number,
): number {
  const x0 = boxes[at], y0 = boxes[at + 1], z0 = boxes[at + 2];
  const x1 = boxes[at + 3], y1 = boxes[at + 4], z1 = boxes[at + 5];
  if (!(x0 <= x1)) return OUTSIDE;
  for (let bit = 1, p = 0; bit <= mask && p < planes.length; bit *= 2, p += 4) {
    if (!(mask & bit)) continue;
    const a = planes[p], b = planes[p + 1], c = planes[p + 2];
    const middle = a * (x0 + x1) + b * (y0 + y1) + c * (z0 + z1) + 2 * planes[p + 3];
    const spread = Math.abs(a) * (x1 - x0) + Math.abs(b) * (y1 - y0) + Math.abs(c) * (z1 - z0);
    if (middle < -spread) return OUTSIDE;
    if (middle >= spread) mask &= ~bit;
  }
  return mask;
}
