import { add, length, scale, subtract, transformPoint, type Vec3 } from "./math.ts";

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
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (let start = 0; start + 2 < xyz.length; start += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const value = xyz[start + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return { min, max };
}

/** The sphere through the corners of a box. */
export function sphereOfBox({ min, max }: BoundingBox): BoundingSphere {
  if (!(min[0] <= max[0])) return EMPTY_SPHERE;
  return { center: scale(add(min, max), 0.5), radius: length(subtract(max, min)) / 2 };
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
