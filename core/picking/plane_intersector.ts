import { type Mat4, transformPoint, type Vec3, type Vec4 } from "../base/math.ts";
import { type Intersection, Intersector, type Probe, vertexAt } from "./intersector.ts";
import { clip, crossing, insideTest, isFinitePoint, localPlane, planeValue } from "./planes.ts";
import { queryPrimitives } from "./spatial_index.ts";

/** One unbroken cut through a drawable's triangles. Its `distance` is 0. */
export interface PlaneIntersection extends Intersection {
  /** In the world. A closed one ends with the point that it starts with. */
  readonly polyline: readonly Vec3[];
}

/** Finds where a plane cuts triangles, as for contour lines and cross sections. */
export class PlaneIntersector extends Intersector<PlaneIntersection> {
  /** In the world. */
  readonly plane: Vec4;
  /** Keeps the cuts to the positive sides of these planes. */
  readonly polytope: readonly Vec4[];

  constructor(options: { plane: Vec4; polytope?: readonly Vec4[] }) {
    super();
    this.plane = options.plane;
    this.polytope = options.polytope ?? [];
  }

  localize(matrix: Mat4): Probe<PlaneIntersection> {
    const plane = localPlane(this.plane, matrix);
    const polytope = this.polytope.map((each) => localPlane(each, matrix));
    const touches = insideTest([plane, [-plane[0], -plane[1], -plane[2], -plane[3]], ...polytope]);
    return {
      touches,
      intersect: (geometry, found) => {
        const { vertices } = geometry;
        const segments: (readonly Vec3[])[] = [];
        queryPrimitives(geometry, 3, touches, (indices, triangle) => {
          const corners = [0, 1, 2].map((i) => vertexAt(vertices, indices[3 * triangle + i]));
          const segment = clip(cut(corners, plane), polytope);
          if (segment.length === 2 && `${segment[0]}` !== `${segment[1]}`) segments.push(segment);
        });
        for (const line of join(segments)) {
          found({ polyline: line.map((point) => transformPoint(matrix, point)), distance: 0 });
        }
      },
    };
  }
}

/** Both triangles at an edge get the very same point, as each works from the edge's upper end. */
function cut(corners: readonly Vec3[], plane: Vec4): Vec3[] {
  if (!corners.every(isFinitePoint)) return [];
  const above = corners.filter((corner) => planeValue(plane, corner) >= 0);
  const below = corners.filter((corner) => planeValue(plane, corner) < 0);
  return above.flatMap((upper) => below.map((lower) => crossing(plane, upper, lower)));
}

/** Chains segments whose ends are at the same place. */
function join(segments: readonly (readonly Vec3[])[]): Vec3[][] {
  const unused = new Set(segments);
  const atEnd = Map.groupBy(
    segments.flatMap((segment) => [0, 1].map((end) => ({ segment, end }))),
    ({ segment, end }) => `${segment[end]}`,
  );
  const extend = (line: Vec3[]): Vec3[] => {
    for (;;) {
      const next = atEnd.get(`${line.at(-1)}`)!.find(({ segment }) => unused.has(segment));
      if (!next) return line;
      unused.delete(next.segment);
      line.push(next.segment[1 - next.end]);
    }
  };
  const lines: Vec3[][] = [];
  for (const segment of unused) {
    unused.delete(segment);
    lines.push(extend(extend([...segment]).reverse()));
  }
  return lines;
}
