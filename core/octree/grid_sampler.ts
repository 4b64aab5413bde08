/** Thins points out to one for each cell of a grid. */
import type { Vec3 } from "../base/math.ts";

/** How a point is laid out in 32-bit words. The first three are its position, as floats. */
export interface PointLayout {
  readonly stride: number;
  /** The word whose three low bytes are red, green and blue. */
  readonly color?: number;
  /** A word that is a float to be averaged. */
  readonly intensity?: number;
}

/** A cell of an octree. */
export interface OctreeCube {
  readonly min: Vec3;
  readonly size: number;
}

/** The most cells along an edge of a grid. */
export const FINEST_GRID = 128;
/** For each cell: x, y, z, red, green, blue, intensity and the number of points. */
const SUMS = 8;

/** The same words as floats. */
export function floatsOf(words: Uint32Array): Float32Array {
  return new Float32Array(words.buffer, words.byteOffset, words.length);
}

/** Keeps its scratch arrays between calls. */
export class GridSampler {
  /** For each cell of the grid, its number among the occupied ones, from 1. */
  readonly #slots = new Int32Array(FINEST_GRID ** 3);
  #cells = new Int32Array(0);
  #firsts = new Int32Array(0);
  #sums = new Float64Array(0);

  constructor(readonly layout: PointLayout) {}

  /**
   * One point for each occupied cell, at the mean position and with the mean colour and intensity.
   * All else is that of the cell's first point. On a surface the means lie almost on the grid, so
   * they leave fewer holes than any choice among the points would.
   */
  sample(points: Uint32Array, { min: [x0, y0, z0], size }: OctreeCube, grid: number): Uint32Array {
    const { stride, color = 0, intensity = 0 } = this.layout;
    this.#reserve(Math.min(points.length / stride, grid ** 3));
    const slots = this.#slots, cells = this.#cells, firsts = this.#firsts, sums = this.#sums;
    const floats = floatsOf(points), scale = grid / size, last = grid - 1;
    let count = 0;
    for (let at = 0; at < points.length; at += stride) {
      const x = floats[at], y = floats[at + 1], z = floats[at + 2];
      const cell = indexOf((x - x0) * scale, last) +
        grid * (indexOf((y - y0) * scale, last) + grid * indexOf((z - z0) * scale, last));
      if (slots[cell] === 0) {
        cells[count] = cell;
        firsts[count] = at;
        slots[cell] = ++count;
      }
      const sum = SUMS * (slots[cell] - 1), rgb = points[at + color];
      sums[sum] += x;
      sums[sum + 1] += y;
      sums[sum + 2] += z;
      sums[sum + 3] += rgb & 255;
      sums[sum + 4] += rgb >> 8 & 255;
      sums[sum + 5] += rgb >> 16 & 255;
      sums[sum + 6] += floats[at + intensity];
      sums[sum + 7]++;
    }
    const means = new Uint32Array(count * stride), meanFloats = floatsOf(means);
    for (let slot = 0, to = 0; slot < count; slot++, to += stride) {
      const sum = SUMS * slot, share = 1 / sums[sum + 7], first = firsts[slot];
      for (let i = 0; i < 3; i++) meanFloats[to + i] = sums[sum + i] * share;
      for (let i = 3; i < stride; i++) means[to + i] = points[first + i];
      if (color) {
        means[to + color] = points[first + color] & 0xff000000 | sums[sum + 3] * share + 0.5 |
          sums[sum + 4] * share + 0.5 << 8 | sums[sum + 5] * share + 0.5 << 16;
      }
      if (intensity) meanFloats[to + intensity] = sums[sum + 6] * share;
      slots[cells[slot]] = 0;
    }
    sums.fill(0, 0, SUMS * count);
    return means;
  }

  /** About how far apart the points are, taking them for a surface. `sample` is any of theirs. */
  spacingOf(count: number, sample: Uint32Array, cube: OctreeCube): number {
    for (let grid = FINEST_GRID / 2;; grid /= 2) {
      sample = this.sample(sample, cube, grid);
      const occupied = sample.length / this.layout.stride;
      if (3 * occupied > count && grid > 1) continue;
      return cube.size / grid * Math.sqrt(occupied / Math.max(1, count));
    }
  }

  #reserve(count: number): void {
    if (count <= this.#cells.length) return;
    this.#cells = new Int32Array(count);
    this.#firsts = new Int32Array(count);
    this.#sums = new Float64Array(SUMS * count);
  }
}

/** The cell of a coordinate, from 0 to `last`. */
export function indexOf(coordinate: number, last: number): number {
  return coordinate >= last ? last : coordinate > 0 ? coordinate | 0 : 0;
}
