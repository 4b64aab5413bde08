import Delaunator from "delaunator";
import { Geometry } from "../../scene/geometry.ts";
import { drawElements } from "./plain_mesh.ts";
import { encloses } from "./polygon.ts";
import { smoothNormals } from "./smoothing.ts";
import { gatherRows, weldFloats } from "./weld.ts";

/** A line that the triangles must not cross, such as a ridge, a road's edge or a shore. */
export interface DelaunayConstraint {
  /** x, y, z for each point of the line. They become vertices. */
  readonly points: ArrayLike<number>;
  /** Joins the last point to the first. */
  readonly closed?: boolean;
  /** Closes the line and leaves out the triangles inside it. */
  readonly hole?: boolean;
}

/** Counter-clockwise triangles over points in the plane, into which edges can be forced. */
class Triangulation {
  /** For each vertex, and each edge that leaves it with a triangle on its left: the third corner. */
  readonly #fans: Map<number, number>[];
  readonly #forced = new Set<string>();

  constructor(readonly xy: Float64Array, triangles: Uint32Array) {
    this.#fans = Array.from({ length: xy.length / 2 }, () => new Map());
    for (let i = 0; i < triangles.length; i += 3) {
      this.#add(triangles[i], triangles[i + 1], triangles[i + 2]);
    }
  }

  get triangles(): number[][] {
    return this.#fans.flatMap((fan, a) =>
      [...fan].filter(([b, c]) => a < b && a < c).map(([b, c]) => [a, b, c])
    );
  }

  /** Makes the straight line between two vertices a chain of edges. */
  force(from: number, to: number): void {
    while (from !== to) {
      const reached = this.#advance(from, to);
      this.#forced.add([from, reached].sort().join());
      from = reached;
    }
  }

  /** Positive if `c` is to the left of the line from `a` to `b`. */
  #side(a: number, b: number, c: number): number {
    const { xy } = this;
    return (xy[2 * b] - xy[2 * a]) * (xy[2 * c + 1] - xy[2 * a + 1]) -
      (xy[2 * b + 1] - xy[2 * a + 1]) * (xy[2 * c] - xy[2 * a]);
  }

  /** Positive if the angle at `a` between `b` and `c` is acute. */
  #along(a: number, b: number, c: number): number {
    const { xy } = this;
    return (xy[2 * b] - xy[2 * a]) * (xy[2 * c] - xy[2 * a]) +
      (xy[2 * b + 1] - xy[2 * a + 1]) * (xy[2 * c + 1] - xy[2 * a + 1]);
  }

  /** Clears the way from `from` towards `to` as far as the next vertex on it, and returns that. */
  #advance(from: number, to: number): number {
    const fan = [...this.#fans[from]];
    const ahead = fan.flat()
      .find((other) => this.#side(from, to, other) === 0 && this.#along(from, to, other) > 0);
    if (ahead !== undefined) return ahead;
    const wedge = fan.find(([b, c]) => this.#side(from, to, b) < 0 && this.#side(from, to, c) > 0);
    if (!wedge) return to;
    let [right, left] = wedge;
    const [rights, lefts] = [[right], [left]];
    for (this.#remove(from, right, left);;) {
      if (this.#forced.has([left, right].sort().join())) {
        throw new RangeError(
          "Cannot triangulate: two constraints cross; give them a point in common",
        );
      }
      const next = this.#fans[left].get(right)!;
      this.#remove(left, right, next);
      const side = this.#side(from, to, next);
      if (side > 0) lefts.push(left = next);
      else if (side < 0) rights.push(right = next);
      else {
        this.#fill(from, next, lefts);
        this.#fill(next, from, rights.reverse());
        return next;
      }
    }
  }

  /** Fills the cavity left of the edge from `a` to `b`, whose other corners run from `a` to `b`. */
  #fill(a: number, b: number, chain: readonly number[]): void {
    if (chain.length === 0) return;
    // The corner that sees the edge under the widest angle has no other in its circle.
    const cotangents = chain.map((c) => this.#along(c, a, b) / this.#side(a, b, c));
    const best = cotangents.reduce((least, each, i) => each < cotangents[least] ? i : least, 0);
    this.#add(a, b, chain[best]);
    this.#fill(a, chain[best], chain.slice(0, best));
    this.#fill(chain[best], b, chain.slice(best + 1));
  }

  #add(a: number, b: number, c: number): void {
    this.#fans[a].set(b, c);
    this.#fans[b].set(c, a);
    this.#fans[c].set(a, b);
  }

  #remove(a: number, b: number, c: number): void {
    this.#fans[a].delete(b);
    this.#fans[b].delete(c);
    this.#fans[c].delete(a);
  }
}

function xyOf(xyz: ArrayLike<number>): Float32Array {
  return new Float32Array(2 * Math.floor(xyz.length / 3)).map((_, i) => xyz[3 * (i >> 1) + i % 2]);
}

/** Makes a terrain from scattered points, by their Delaunay triangulation as seen from above. */
export class DelaunayTriangulator {
  /** x, y, z for each point. Of points above each other, the first counts. */
  points: ArrayLike<number>;
  /** They may meet at their points, but must not cross. */
  constraints: readonly DelaunayConstraint[];

  constructor(options: { points: ArrayLike<number>; constraints?: readonly DelaunayConstraint[] }) {
    this.points = options.points;
    this.constraints = options.constraints ?? [];
  }

  /** The triangles, facing up, with smooth normals. Points in one line give none. */
  triangulate(): Geometry {
    const lists = [this.points, ...this.constraints.map(({ points }) => points)];
    const all = new Float32Array(lists.flatMap((list) => Array.from(list)));
    if (lists.some((list) => list.length % 3 !== 0) || !all.every(Number.isFinite)) {
      throw new RangeError("Cannot triangulate: expected three finite numbers for each point");
    }
    const { kinds, firsts } = weldFloats(xyOf(all), 2);
    const vertices = gatherRows(all, 3, firsts);
    const xy = new Float64Array(xyOf(vertices));
    // The library's y axis points down, which turns its triangles over.
    let indices: Uint32Array = firsts.length < 3
      ? new Uint32Array(0)
      : new Delaunator(xy).triangles.slice().reverse();
    if (this.constraints.length > 0 && indices.length > 0) {
      indices = this.#constrain(
        new Triangulation(xy, indices),
        kinds.subarray(lists[0].length / 3),
      );
    }
    return new Geometry({
      vertices,
      normals: smoothNormals(vertices, indices),
      primitiveSets: [drawElements(3, indices, firsts.length)],
    });
  }

  #constrain(mesh: Triangulation, vertices: Uint32Array): Uint32Array {
    for (const { points, closed, hole } of this.constraints) {
      const line = [...vertices.subarray(0, points.length / 3)];
      vertices = vertices.subarray(line.length);
      if (closed || hole) line.push(line[0]);
      for (let i = 1; i < line.length; i++) mesh.force(line[i - 1], line[i]);
    }
    const holes = this.constraints.filter(({ hole }) => hole).map(({ points }) => xyOf(points));
    const kept = mesh.triangles.filter((corners) => {
      const [x, y] = [0, 1].map((axis) =>
        corners.reduce((sum, at) => sum + mesh.xy[2 * at + axis], 0)
      );
      return !holes.some((outline) => encloses(outline, x / 3, y / 3));
    });
    return new Uint32Array(kept.flat());
  }
}
