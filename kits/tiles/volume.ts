/** The bounding volumes of 3D Tiles, all as oriented boxes. */
import { z } from "zod";
import { type BoundingSphere, boxOfPoints, largestScale } from "../../core/base/bounds.ts";
import {
  add,
  clamp,
  dot,
  invert,
  length,
  type Mat4,
  multiply,
  normalize,
  scale,
  scaling,
  subtract,
  transformPoint,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import { EllipsoidModel } from "../../core/geo/ellipsoid_model.ts";

/** The Earth of 3D Tiles. */
export const WGS84 = new EllipsoidModel();
/** What a volume's matrix applies to. */
export const CUBE = { min: [-1, -1, -1], max: [1, 1, 1] } as const;
/** Into how many steps a region's sides are divided to find its box. */
const REGION_STEPS = 4;

const numbers = (count: number) => z.array(z.number()).length(count).optional();
/** A `boundingVolume`. */
export const VOLUME = z.object({ box: numbers(12), region: numbers(6), sphere: numbers(4) })
  .refine((each) => each.box ?? each.region ?? each.sphere, "expected a box, region or sphere");
/** A volume as a file gives it. */
export type VolumeJson = z.infer<typeof VOLUME>;

/** A volume in the tileset's coordinates. */
export interface TileVolume {
  /** Takes the cube from −1 to 1 to a box around it. */
  readonly matrix: Mat4;
  /** Set if it is the sphere within that box. */
  readonly radius?: number;
}

function column(matrix: Mat4, index: number): Vec3 {
  return [matrix[4 * index], matrix[4 * index + 1], matrix[4 * index + 2]];
}

function widthOf([west, , east]: readonly number[]): number {
  return east - west + (east < west ? 2 * Math.PI : 0);
}

function boxOfRegion(region: readonly number[]): Mat4 {
  const [west, south, , north, low, high] = region;
  const width = widthOf(region), depth = north - south;
  const frame = WGS84
    .computeLocalToWorldTransformFromLatLongHeight(south + depth / 2, west + width / 2);
  const toLocal = invert(frame), points: number[] = [];
  for (let i = 0; i <= REGION_STEPS; i++) {
    for (let j = 0; j <= REGION_STEPS; j++) {
      const [latitude, longitude] = [
        south + depth * i / REGION_STEPS,
        west + width * j / REGION_STEPS,
      ];
      for (const height of [low, high]) {
        const point = WGS84.convertLatLongHeightToXYZ(latitude, longitude, height);
        points.push(...transformPoint(toLocal, point));
      }
    }
  }
  // The ground bulges between the samples.
  const bulge = (WGS84.radiusEquator + high) *
    (1 - Math.cos(Math.hypot(width, depth) / REGION_STEPS / 2));
  const { min, max } = boxOfPoints(points);
  const half = add(scale(subtract(max, min), 0.5), [bulge, bulge, bulge]);
  return multiply(frame, translation(scale(add(min, max), 0.5)), scaling(half));
}

/** Places a volume by its tile's transform, which does not apply to a region. */
export function placeVolume({ box, region, sphere }: VolumeJson, transform: Mat4): TileVolume {
  if (box) {
    const columns = [3, 6, 9, 0].flatMap((at) => [...box.slice(at, at + 3), at ? 0 : 1]);
    return { matrix: multiply(transform, Float64Array.from(columns)) };
  }
  if (region) return { matrix: boxOfRegion(region) };
  const [x, y, z, own] = sphere!, radius = Math.abs(own) * largestScale(transform);
  const center = transformPoint(transform, [x, y, z]);
  return { matrix: multiply(translation(center), scaling([radius, radius, radius])), radius };
}

/** The cell at `index` of a box or region that has `counts` cells along its axes. */
export function subdivide({ box, region }: VolumeJson, counts: Vec3, index: Vec3): VolumeJson {
  if (box) {
    const axes = counts.map((count, i) => box.slice(3 * i + 3, 3 * i + 6).map((v) => v / count));
    const center = box.slice(0, 3).map((start, k) =>
      axes.reduce((sum, axis, i) => sum + axis[k] * (2 * index[i] + 1 - counts[i]), start)
    );
    return { box: [...center, ...axes.flat()] };
  }
  const [west, south, , north, low, high] = region!;
  const starts = [west, south, low], sizes = [widthOf(region!), north - south, high - low];
  const at = (i: number, end: number): number =>
    starts[i] + sizes[i] * (index[i] + end) / counts[i];
  return { region: [at(0, 0), at(1, 0), at(0, 1), at(1, 1), at(2, 0), at(2, 1)] };
}

/** The sphere around a volume. */
export function sphereOfVolume({ matrix, radius }: TileVolume): BoundingSphere {
  radius ??= Math.hypot(...[0, 1, 2].flatMap((axis) => column(matrix, axis)));
  return { center: column(matrix, 3), radius };
}

/** The point of a volume that is nearest to another. */
export function nearestPoint({ matrix, radius }: TileVolume, to: Vec3): Vec3 {
  let point = column(matrix, 3);
  const offset = subtract(to, point);
  if (radius !== undefined) {
    return add(point, scale(normalize(offset), Math.min(radius, length(offset))));
  }
  for (let i = 0; i < 3; i++) {
    const axis = column(matrix, i), half = length(axis), unit = normalize(axis);
    point = add(point, scale(unit, clamp(dot(offset, unit), -half, half)));
  }
  return point;
}
