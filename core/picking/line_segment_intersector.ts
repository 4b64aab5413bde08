import { mat4 } from "gl-matrix";
import {
  add,
  cross,
  identity,
  length,
  type Mat4,
  normalize,
  scale,
  subtract,
  transformPoint,
  transformVector,
  type Vec3,
} from "../base/math.ts";
import type { Geometry } from "../scene/geometry.ts";
import type { BoxTest } from "./box_tree.ts";
import {
  type Details,
  type Intersection,
  type IntersectionLimit,
  Intersector,
  type Probe,
  vertexAt,
} from "./intersector.ts";
import { queryPrimitives } from "./spatial_index.ts";

/** Where a segment passes through a triangle. `distance` is from the segment's start. */
export interface LineIntersection extends Intersection {
  /** In the world. */
  readonly point: Vec3;
  /** The unit normal of the triangle's front, in the world. */
  readonly normal: Vec3;
  /** In the drawable's coordinates. */
  readonly localPoint: Vec3;
  /** From 0 at the segment's start to 1 at its end. */
  readonly ratio: number;
  /** The triangle's place among the drawable's triangles. */
  readonly primitiveIndex: number;
  /** Its three vertices. */
  readonly indices: Vec3;
  /** Their weights at the point, for interpolating texture coordinates and the like. */
  readonly weights: Vec3;
}

/** Lets rounding widen a triangle or box, never narrow it, so that no ray slips through a seam. */
const SLACK = 1e-9;

/** Finds the triangles that a segment passes through, from either side. */
export class LineSegmentIntersector extends Intersector<LineIntersection> {
  /** In the world. */
  readonly start: Vec3;
  /** In the world. */
  readonly end: Vec3;

  constructor(options: { start: Vec3; end: Vec3; limit?: IntersectionLimit }) {
    super(options.limit);
    this.start = options.start;
    this.end = options.end;
  }

  localize(matrix: Mat4): Probe<LineIntersection> | undefined {
    const inverse = identity();
    return mat4.invert(inverse, matrix) ? new SegmentProbe(this, matrix, inverse) : undefined;
  }
}

class SegmentProbe implements Probe<LineIntersection> {
  readonly #origin: Vec3;
  readonly #step: Vec3;
  /** The ratio beyond which nothing is wanted. */
  #reach = 1;

  constructor(readonly owner: LineSegmentIntersector, readonly matrix: Mat4, inverse: Mat4) {
    this.#origin = transformPoint(inverse, owner.start);
    this.#step = transformVector(inverse, subtract(owner.end, owner.start));
  }

  readonly touches: BoxTest = (boxes, offset) => {
    let enter = 0;
    let leave = this.#reach;
    for (let axis = 0; axis < 3; axis++) {
      const low = boxes[offset + axis] - this.#origin[axis];
      const high = boxes[offset + axis + 3] - this.#origin[axis];
      const step = this.#step[axis];
      if (step !== 0) {
        enter = Math.max(enter, (step > 0 ? low : high) / step);
        leave = Math.min(leave, (step > 0 ? high : low) / step);
      } else if (low > 0 || high < 0) return false;
    }
    return enter <= leave * (1 + SLACK);
  };

  intersect(geometry: Geometry, found: (hit: Details<LineIntersection>) => void): void {
    const { vertices: xyz } = geometry;
    const [ox, oy, oz] = this.#origin;
    const [dx, dy, dz] = this.#step;
    const nearestOnly = this.owner.limit === "LIMIT_NEAREST";
    if (nearestOnly) this.#reach = this.owner.firstIntersection?.ratio ?? 1;
    const onEdges: number[] = [];
    // Möller and Trumbore's test, in plain numbers because it runs for every candidate.
    queryPrimitives(geometry, 3, this.touches, (indices, triangle) => {
      const a = 3 * indices[3 * triangle];
      const b = 3 * indices[3 * triangle + 1];
      const c = 3 * indices[3 * triangle + 2];
      const ux = xyz[b] - xyz[a], uy = xyz[b + 1] - xyz[a + 1], uz = xyz[b + 2] - xyz[a + 2];
      const vx = xyz[c] - xyz[a], vy = xyz[c + 1] - xyz[a + 1], vz = xyz[c + 2] - xyz[a + 2];
      const px = dy * vz - dz * vy, py = dz * vx - dx * vz, pz = dx * vy - dy * vx;
      const determinant = ux * px + uy * py + uz * pz;
      const tx = ox - xyz[a], ty = oy - xyz[a + 1], tz = oz - xyz[a + 2];
      const u = (tx * px + ty * py + tz * pz) / determinant;
      if (!(u >= -SLACK && u <= 1 + SLACK)) return;
      const qx = ty * uz - tz * uy, qy = tz * ux - tx * uz, qz = tx * uy - ty * ux;
      const v = (dx * qx + dy * qy + dz * qz) / determinant;
      const ratio = (vx * qx + vy * qy + vz * qz) / determinant;
      const margin = Math.min(u, v, 1 - u - v);
      if (!(margin >= -SLACK && ratio >= 0 && ratio <= this.#reach)) return;
      if (margin <= SLACK) {
        // Triangles that share the edge would each report the same point.
        if (onEdges.some((other) => Math.abs(other - ratio) <= SLACK * ratio)) return;
        onEdges.push(ratio);
      }
      if (nearestOnly) this.#reach = ratio;
      found(this.#describe(xyz, [a / 3, b / 3, c / 3], triangle, ratio, [1 - u - v, u, v]));
    });
  }

  #describe(
    xyz: Float32Array,
    indices: Vec3,
    primitiveIndex: number,
    ratio: number,
    weights: Vec3,
  ): Details<LineIntersection> {
    const { matrix, owner: { start, end } } = this;
    const [a, b, c] = indices.map((index) => vertexAt(xyz, index));
    const [first, second] = [b, c].map((corner) => transformVector(matrix, subtract(corner, a)));
    const localPoint = add(add(scale(a, weights[0]), scale(b, weights[1])), scale(c, weights[2]));
    return {
      point: transformPoint(matrix, localPoint),
      normal: normalize(scale(cross(first, second), Math.sign(mat4.determinant(matrix)))),
      distance: ratio * length(subtract(end, start)),
      localPoint,
      ratio,
      primitiveIndex,
      indices,
      weights,
    };
  }
}
