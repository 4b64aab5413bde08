import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import { messageOf } from "../../base/errors.ts";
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

/** Makes a function that lists the vertices on a segment in order, both ends included. */
function segmentSplitter(xy: Float64Array): (from: number, to: number) => number[] {
  const byPlace = Uint32Array.from({ length: xy.length / 2 }, (_, i) => i)
    .sort((a, b) => xy[2 * a] - xy[2 * b] || xy[2 * a + 1] - xy[2 * b + 1]);
  const ranks = new Uint32Array(byPlace.length);
  byPlace.forEach((vertex, rank) => ranks[vertex] = rank);
  return (from, to) => {
    const x = xy[2 * from], y = xy[2 * from + 1], dx = xy[2 * to] - x, dy = xy[2 * to + 1] - y;
    const found: number[] = [];
    const last = Math.max(ranks[from], ranks[to]);
    for (let rank = Math.min(ranks[from], ranks[to]); rank <= last; rank++) {
      const at = byPlace[rank];
      if (dx * (xy[2 * at + 1] - y) === dy * (xy[2 * at] - x)) found.push(at);
    }
    return found;
  };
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
    let indices: Uint32Array = new Uint32Array(0);
    const mesh = firsts.length < 3 ? undefined : new Delaunator(xy);
    if (mesh?.triangles.length) {
      if (this.constraints.length > 0) {
        this.#constrain(mesh, xy, kinds.subarray(lists[0].length / 3));
      }
      // The library's y axis points down, which turns its triangles over.
      indices = this.#outsideHoles(mesh.triangles, xy).reverse();
    }
    return new Geometry({
      vertices,
      normals: smoothNormals(vertices, indices),
      primitiveSets: [drawElements(3, indices, firsts.length)],
    });
  }

  #constrain(mesh: Delaunator<Float64Array>, xy: Float64Array, vertices: Uint32Array): void {
    const constrainer = new Constrainautor(mesh);
    const split = segmentSplitter(xy);
    for (const { points, closed, hole } of this.constraints) {
      const line = [...vertices.subarray(0, points.length / 3)];
      vertices = vertices.subarray(line.length);
      if (closed || hole) line.push(line[0]);
      for (let i = 1; i < line.length; i++) {
        // The library refuses an edge that runs through a vertex.
        const stops = split(line[i - 1], line[i]);
        try {
          for (let k = 1; k < stops.length; k++) constrainer.constrainOne(stops[k - 1], stops[k]);
        } catch (cause) {
          const reason = messageOf(cause).includes("already constrained")
            ? "two constraints cross; give them a point in common"
            : messageOf(cause);
          throw new RangeError(`Cannot triangulate: ${reason}`, { cause });
        }
      }
    }
  }

  #outsideHoles(triangles: Uint32Array, xy: Float64Array): Uint32Array {
    const holes = this.constraints.filter(({ hole }) => hole).map(({ points }) => xyOf(points));
    if (holes.length === 0) return triangles.slice();
    const kept: number[] = [];
    for (let i = 0; i < triangles.length; i += 3) {
      const corners = triangles.subarray(i, i + 3);
      const [x, y] = [0, 1].map((axis) => corners.reduce((sum, at) => sum + xy[2 * at + axis], 0));
      if (!holes.some((outline) => encloses(outline, x / 3, y / 3))) kept.push(...corners);
    }
    return new Uint32Array(kept);
  }
}
