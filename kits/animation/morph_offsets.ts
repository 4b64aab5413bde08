import type { Geometry } from "../../core/scene/geometry.ts";

/** The most numbers that a buffer can hold. */
const MAX_FLOATS = 2 ** 25;

/** What each morph target adds to each vertex at a weight of 1. */
export class MorphOffsets {
  /** How many of position, normal and tangent there are, each as four numbers. */
  readonly parts: number;
  /** By target, vertex and part. */
  readonly data: Float32Array;
  readonly #count: number;
  /** For each target, the least and greatest offset of a position. */
  readonly #ranges: Float64Array;

  constructor(base: Geometry, targets: readonly Geometry[], isRelative: boolean, turns: boolean) {
    const count = this.#count = Math.floor(base.vertices.length / 3);
    const arraysOf = (geometry: Geometry): (Float32Array | undefined)[] => [
      geometry.vertices,
      turns && geometry.normalBinding === "PER_VERTEX" ? geometry.normals : undefined,
      turns ? geometry.tangents : undefined,
    ];
    const own = arraysOf(base), theirs = targets.map(arraysOf);
    const parts = this.parts = 1 +
      own.findLastIndex((array, part) => array && theirs.some((each) => each[part]));
    const length = 4 * parts * count * targets.length;
    if (length > MAX_FLOATS) {
      throw new RangeError(
        `${targets.length} morph targets of ${count} vertices pass the limit of 128 MiB`,
      );
    }
    this.data = new Float32Array(length);
    const ranges = this.#ranges = new Float64Array(6 * targets.length);
    theirs.forEach((arrays, target) =>
      arrays.forEach((array, part) => {
        const from = own[part], size = part === 2 ? 4 : 3;
        if (!array || !from) return;
        for (let vertex = 0; vertex < count; vertex++) {
          const to = 4 * (this.startOf(target) + parts * vertex + part);
          for (let axis = 0, at = size * vertex; axis < 3; axis++, at++) {
            const offset = this.data[to + axis] = array[at] - (isRelative ? 0 : from[at]) || 0;
            if (part > 0) continue;
            const range = 6 * target + axis;
            ranges[range] = Math.min(ranges[range], offset);
            ranges[range + 3] = Math.max(ranges[range + 3], offset);
          }
        }
      })
    );
  }

  /** Where a target starts in `data`, in fours. */
  startOf(target: number): number {
    return target * this.#count * this.parts;
  }

  /** The least and greatest offset that these weights can give a position. */
  slack(weights: readonly number[]): number[] {
    const out = [0, 0, 0, 0, 0, 0], ranges = this.#ranges;
    for (let at = 0; at < ranges.length; at++) {
      const weight = weights[Math.floor(at / 6)] || 0;
      out[(weight < 0 ? at + 3 : at) % 6] += weight * ranges[at];
    }
    return out;
  }

  /** Positions (part 0) or normals (1), as the vertex shader moves them. */
  apply(weights: readonly number[], xyz: Float32Array, part: number): Float32Array {
    if (part >= this.parts) return xyz;
    const out = xyz.slice();
    weights.slice(0, this.#ranges.length / 6).forEach((weight, target) => {
      for (let vertex = 0; weight && vertex < this.#count; vertex++) {
        const at = 4 * (this.startOf(target) + this.parts * vertex + part);
        for (let axis = 0; axis < 3; axis++) {
          out[3 * vertex + axis] += weight * this.data[at + axis];
        }
      }
    });
    return out;
  }
}
