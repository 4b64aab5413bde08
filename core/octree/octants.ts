/** Divides cubes and their points in eight. Bit 0 of an octant's number is x, bit 1 y and bit 2 z. */
import type { BoundingBox } from "../base/bounds.ts";
import { floatsOf, type OctreeCube } from "./grid_sampler.ts";

/** The mask that has a bit for each octant. */
export const ALL_OCTANTS = 255;

/** The cube that starts at a box's least corner and holds it. It is never without size. */
export function cubeAround({ min, max }: BoundingBox): OctreeCube {
  return { min, size: Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2]) || 1 };
}

/** One eighth of a cube. */
export function octantOf({ min: [x, y, z], size }: OctreeCube, octant: number): OctreeCube {
  size /= 2;
  return {
    min: [x + size * (octant & 1), y + size * (octant >> 1 & 1), z + size * (octant >> 2)],
    size,
  };
}

/** The box around points of `stride` words. */
export function boxOfWords(points: Uint32Array, stride: number): BoundingBox {
  const floats = floatsOf(points);
  let x0 = Infinity, y0 = x0, z0 = x0, x1 = -x0, y1 = x1, z1 = x1;
  for (let at = 0; at < floats.length; at += stride) {
    const x = floats[at], y = floats[at + 1], z = floats[at + 2];
    if (x < x0) x0 = x;
    if (x > x1) x1 = x;
    if (y < y0) y0 = y;
    if (y > y1) y1 = y;
    if (z < z0) z0 = z;
    if (z > z1) z1 = z;
  }
  return { min: [x0, y0, z0], max: [x1, y1, z1] };
}

/** A box grown by `pad` on every side. */
export function paddedBox({ min, max }: BoundingBox, pad: number): BoundingBox {
  return {
    min: [min[0] - pad, min[1] - pad, min[2] - pad],
    max: [max[0] + pad, max[1] + pad, max[2] + pad],
  };
}

/** Copies points to `sorted` by octant. Returns each octant's first point, and then their number. */
export function sortByOctant(
  points: Uint32Array,
  sorted: Uint32Array,
  stride: number,
  cube: OctreeCube,
): number[] {
  const floats = floatsOf(points), [x, y, z] = octantOf(cube, 7).min;
  const octants = new Uint8Array(points.length / stride), next = new Int32Array(9);
  for (let i = 0, at = 0; i < octants.length; i++, at += stride) {
    octants[i] = +(floats[at] >= x) | +(floats[at + 1] >= y) << 1 | +(floats[at + 2] >= z) << 2;
    next[octants[i] + 1]++;
  }
  for (let octant = 1; octant <= 8; octant++) next[octant] += next[octant - 1];
  const starts = [...next];
  for (let i = 0, at = 0; i < octants.length; i++, at += stride) {
    const to = stride * next[octants[i]]++;
    for (let word = 0; word < stride; word++) sorted[to + word] = points[at + word];
  }
  return starts;
}

/** The mask of the octants that have points. `starts` is for eight parts, or for one that is all. */
export function occupiedOctants(starts: readonly number[]): number {
  if (starts.length === 2) return ALL_OCTANTS;
  return starts.slice(1).reduce((mask, end, octant) => mask | +(end > starts[octant]) << octant, 0);
}

/** The first point and the count of each run of the parts in a mask. */
export function rangesOf(starts: readonly number[], octants: number): [number, number][] {
  const ranges: [number, number][] = [];
  for (let part = 0; part + 1 < starts.length; part++) {
    const first = starts[part], count = starts[part + 1] - first, last = ranges.at(-1);
    if (!(octants >> part & 1) || count === 0) continue;
    if (last && last[0] + last[1] === first) last[1] += count;
    else ranges.push([first, count]);
  }
  return ranges;
}
