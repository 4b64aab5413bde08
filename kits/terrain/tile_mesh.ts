import {
  clamp,
  cross,
  dot,
  invert,
  multiply,
  normalize,
  subtract,
  transformPoint,
  type Vec3,
} from "../../core/base/math.ts";
import type { GeneratedArrays } from "../../core/shapes/generated_geometry.ts";
import type { HeightFieldLayer, ImageLayer, Locator } from "./layers.ts";

/** All that a tile's mesh is made from. */
export interface TileSource {
  readonly locator: Locator;
  readonly elevation: HeightFieldLayer | undefined;
  readonly colorLayers: readonly (ImageLayer | undefined)[];
  readonly verticalScale: number;
  readonly sampleRatio: number;
}

/** Samples along a tile without heights, enough to follow a planet's curve. */
const FLAT_SAMPLES = 20;

/** The point that a tile's vertices are measured from, which keeps them precise on a planet. */
export function tileCenter(locator: Locator): Vec3 {
  return locator.convertLocalToModel([0.5, 0.5, 0]);
}

/** The triangles of a tile and its skirt. */
export function tileMesh(source: TileSource): GeneratedArrays {
  const { locator, elevation, verticalScale, sampleRatio } = source;
  const given = elevation?.heightField,
    field = given && given.columns > 1 && given.rows > 1 ? given : undefined;
  const [xs, ys] = [field?.columns ?? FLAT_SAMPLES, field?.rows ?? FLAT_SAMPLES].map((count) => {
    const kept = clamp(Math.round(count * sampleRatio), 2, count);
    return Array.from({ length: kept }, (_, index) => Math.round(index * (count - 1) / (kept - 1)));
  });
  const columns = xs.length, rows = ys.length, center = tileCenter(locator);
  const [lowest, highest] = elevation?.validRange ?? [-Infinity, Infinity];
  const hole = Math.fround(elevation?.noDataValue ?? NaN);
  const locals: Vec3[] = [], valid: boolean[] = [];
  for (const y of ys) {
    for (const x of xs) {
      const height = field?.getHeight(x, y) ?? 0;
      const isValid = Number.isFinite(height) && height !== hole && height >= lowest &&
        height <= highest;
      valid.push(isValid);
      locals.push([x / xs[columns - 1], y / ys[rows - 1], isValid ? height * verticalScale : 0]);
    }
  }
  const place = (local: Vec3): Vec3 => subtract(locator.convertLocalToModel(local), center);
  const points = locals.map(place);
  const normals = points.map((point, at) => {
    const x = at % columns;
    const beside = (step: number, exists: boolean): Vec3 =>
      exists && valid[at + step] ? points[at + step] : point;
    const east = subtract(beside(1, x < columns - 1), beside(-1, x > 0));
    return normalize(cross(east, subtract(beside(columns, true), beside(-columns, true))));
  });
  const indices: number[] = [];
  const triangle = (...corners: number[]): unknown =>
    corners.every((at) => valid[at]) && indices.push(...corners);
  for (let at = 0; at < columns * (rows - 1); at++) {
    if (at % columns === columns - 1) continue;
    const [a, b, c, d] = [at, at + 1, at + columns + 1, at + columns];
    // The diagonal joins the corners that face most alike, unless it would end in a hole.
    if (
      valid[a] && valid[c] &&
      (!valid[b] || !valid[d] || dot(normals[a], normals[c]) >= dot(normals[b], normals[d]))
    ) {
      triangle(a, b, c);
      triangle(a, c, d);
    } else {
      triangle(a, b, d);
      triangle(b, c, d);
    }
  }
  if (field?.skirtHeight) {
    const first = points.length;
    const sides = [[0, 1, columns], [columns - 1, columns, rows], [first - 1, -1, columns], [
      first - columns,
      -columns,
      rows,
    ]];
    const rim = sides.flatMap(([start, step, count]) =>
      Array.from({ length: count - 1 }, (_, index) => start + index * step)
    );
    for (const at of rim) {
      points.push(place(subtract(locals[at], [0, 0, field.skirtHeight])));
      locals.push(locals[at]);
      normals.push(normals[at]);
      valid.push(valid[at]);
    }
    rim.forEach((at, index) => {
      const next = (index + 1) % rim.length;
      triangle(at, first + index, first + next);
      triangle(at, first + next, rim[next]);
    });
  }
  return {
    vertices: Float32Array.from(points.flat()),
    normals: Float32Array.from(normals.flat()),
    colors: new Float32Array(4 * points.length).fill(1),
    primitiveSets: [{ mode: "TRIANGLES", indices: Uint32Array.from(indices) }],
    texCoords: source.colorLayers.map((layer) => {
      if (!layer) return undefined;
      const toLayer = multiply(invert((layer.locator ?? locator).transform), locator.transform);
      return {
        size: 2,
        data: Float32Array.from(
          locals.flatMap((local) => transformPoint(toLayer, local).slice(0, 2)),
        ),
      };
    }),
  };
}
