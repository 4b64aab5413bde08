import { length, subtract, transformPoint, type Vec3 } from "./math.ts";

/** A sphere around something. A negative radius means that there is nothing. */
export interface BoundingSphere {
  readonly center: Vec3;
  readonly radius: number;
}

/** An axis-aligned box around something. `min` exceeds `max` when there is nothing. */
export interface BoundingBox {
  readonly min: Vec3;
  readonly max: Vec3;
}

/** The bound of nothing. */
export const EMPTY_SPHERE: BoundingSphere = { center: [0, 0, 0], radius: -1 };

/** The box around x, y, z triples. Coordinates that are not numbers are passed over. */
export function boxOfPoints(xyz: ArrayLike<number>): BoundingBox {
  let x0 = Infinity, y0 = Infinity, z0 = Infinity, x1 = -Infinity, y1 = -Infinity, z1 = -Infinity;
  for (let i = 0; i + 2 < xyz.length; i += 3) {
    const x = xyz[i], y = xyz[i + 1], z = xyz[i + 2];
    if (x < x0) x0 = x;
    if (x > x1) x1 = x;
    if (y < y0) y0 = y;
    if (y > y1) y1 = y;
    if (z < z0) z0 = z;
    if (z > z1) z1 = z;
  }
  return { min: [x0, y0, z0], max: [x1, y1, z1] };
}

/** The sphere through the corners of a box. */
export function sphereOfBox({ min, max }: BoundingBox): BoundingSphere {
  if (!(min[0] <= max[0])) return EMPTY_SPHERE;
  const x = (max[0] - min[0]) / 2, y = (max[1] - min[1]) / 2, z = (max[2] - min[2]) / 2;
  return { center: [min[0] + x, min[1] + y, min[2] + z], radius: Math.sqrt(x * x + y * y + z * z) };
}

/** The box around a sphere. */
export function boxOfSphere({ center: [x, y, z], radius: r }: BoundingSphere): BoundingBox {
  return { min: [x - r, y - r, z - r], max: [x + r, y + r, z + r] };
}

/** A sphere around spheres, centred on the box of their centres as in OSG. */
export function sphereOfSpheres(spheres: readonly BoundingSphere[]): BoundingSphere {
  const valid = spheres.filter((sphere) => sphere.radius >= 0);
  if (valid.length <= 1) return valid[0] ?? EMPTY_SPHERE;
  const centers = new Float64Array(valid.length * 3);
  valid.forEach((sphere, index) => centers.set(sphere.center, index * 3));
  const { center } = sphereOfBox(boxOfPoints(centers));
  let radius = 0;
  for (const sphere of valid) {
    radius = Math.max(radius, length(subtract(sphere.center, center)) + sphere.radius);
  }
  return { center, radius };
}

/** The most that the matrix at `offset`, with columns of `rows` numbers, stretches an axis. */
export function largestScale(m: ArrayLike<number>, offset = 0, rows = 4): number {
  let largest = 0;
  for (let i = offset; i < offset + 3 * rows; i += rows) {
    largest = Math.max(largest, m[i] * m[i] + m[i + 1] * m[i + 1] + m[i + 2] * m[i + 2]);
  }
  return Math.sqrt(largest);
}

/** A sphere around the transformed sphere. */
export function transformSphere(matrix: ArrayLike<number>, sphere: BoundingSphere): BoundingSphere {
  if (sphere.radius < 0) return sphere;
  return {
    center: transformPoint(matrix, sphere.center),
    radius: sphere.radius * largestScale(matrix),
  };
}
