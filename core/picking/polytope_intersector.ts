import type { BoundingBox } from "../base/bounds.ts";
import { add, type Mat4, scale, transformPoint, type Vec3, type Vec4 } from "../base/math.ts";
import type { Corners } from "../scene/primitives.ts";
import {
  type Intersection,
  type IntersectionLimit,
  Intersector,
  type Probe,
  vertexAt,
} from "./intersector.ts";
import { clip, insideTest, localPlane, planeValue } from "./planes.ts";
import { queryPrimitives } from "./spatial_index.ts";

/** A point, line or triangle that is at least partly inside a polytope. */
export interface PolytopeIntersection extends Intersection {
  /** The corners of the part inside, in the world. */
  readonly points: readonly Vec3[];
  /** Their mean. `distance` is from the reference plane to here. */
  readonly point: Vec3;
  /** The primitive's place among those of its kind in the drawable. */
  readonly primitiveIndex: number;
  /** Its one, two or three vertices. */
  readonly indices: readonly number[];
}

/** The six planes around a box, facing in. */
export function boxPolytope({ min, max }: BoundingBox): Vec4[] {
  return [0, 1, 2].flatMap((axis) => {
    const [x, y, z] = [0, 1, 2].map((each) => each === axis ? 1 : 0);
    return [[x, y, z, -min[axis]], [-x, -y, -z, max[axis]]] as const;
  });
}

/** Finds the points, lines and triangles inside a convex region. */
export class PolytopeIntersector extends Intersector<PolytopeIntersection> {
  /** In the world, with the inside on their positive sides. */
  readonly planes: readonly Vec4[];
  /** The plane that distances are measured from; by default the last of `planes`, as in OSG. */
  readonly referencePlane: Vec4;
  /** The kinds searched for, by their corners: 1 for points, 2 for lines, 3 for triangles. */
  readonly corners: readonly Corners[];

  constructor(
    options:
      & Pick<PolytopeIntersector, "planes">
      & Partial<Pick<PolytopeIntersector, "referencePlane" | "corners">>
      & { limit?: IntersectionLimit },
  ) {
    super(options.limit);
    this.planes = options.planes;
    this.referencePlane = options.referencePlane ?? options.planes.at(-1) ?? [0, 0, 1, 0];
    this.corners = options.corners ?? [1, 2, 3];
  }

  localize(matrix: Mat4): Probe<PolytopeIntersection> {
    const planes = this.planes.map((plane) => localPlane(plane, matrix));
    const touches = insideTest(planes);
    const normalLength = Math.hypot(...this.referencePlane.slice(0, 3));
    return {
      touches,
      intersect: (geometry, found) => {
        const { vertices } = geometry;
        for (const corners of this.corners) {
          queryPrimitives(geometry, corners, touches, (all, primitiveIndex) => {
            const indices: number[] = [];
            for (let i = 0; i < corners; i++) indices.push(all[primitiveIndex * corners + i]);
            const inside = clip(indices.map((index) => vertexAt(vertices, index)), planes);
            if (inside.length === 0) return;
            const points = inside.map((corner) => transformPoint(matrix, corner));
            const point = scale(points.reduce(add), 1 / points.length);
            const distance = planeValue(this.referencePlane, point) / normalLength;
            found({ points, point, distance, primitiveIndex, indices });
          });
        }
      },
    };
  }
}
