/** Divides shapes into triangles, with OSG's counts, normals and texture coordinates. */
import { cross, normalize, subtract, type Vec3 } from "../base/math.ts";
import type { GeneratedArrays } from "./generated_geometry.ts";
import {
  Box,
  Capsule,
  CompositeShape,
  Cone,
  Cylinder,
  HeightField,
  type RoundShape,
  type Shape,
  Sphere,
  type TessellationHints,
  TriangleMesh,
} from "./shapes.ts";
import { SurfaceBuilder, type SurfacePoint } from "./surface.ts";

const MAX_DETAIL_RATIO = 25;
const MAX_FIELD_SAMPLES = 4097 * 4097;

/** The shape and all its parts, each once. */
export function partsOf(shape: Shape | undefined): Shape[] {
  const parts = new Set(shape ? [shape] : []);
  for (const part of parts) {
    if (part instanceof CompositeShape) part.children.forEach((child) => parts.add(child));
  }
  return [...parts];
}

/** The triangles of `parts`, as `partsOf` lists them. */
export function tessellate(parts: readonly Shape[], hints: TessellationHints): GeneratedArrays {
  const surface = new SurfaceBuilder();
  for (const shape of parts) {
    if (shape instanceof Box) box(surface, shape, hints);
    else if (shape instanceof Sphere) sphere(surface, shape, hints);
    else if (shape instanceof Cone) cone(surface, shape, hints);
    else if (shape instanceof Cylinder) cylinder(surface, shape, hints);
    else if (shape instanceof Capsule) capsule(surface, shape, hints);
    else if (shape instanceof HeightField) heightField(surface, shape);
    else if (shape instanceof TriangleMesh) triangleMesh(surface, shape);
  }
  return surface.finish(hints.createFrontFace, hints.createBackFace);
}

/** Each face's normal, the direction of its t, and the hint that asks for it. */
const BOX_FACES: readonly [Vec3, Vec3, "createBody" | "createTop" | "createBottom"][] = [
  [[0, -1, 0], [0, 0, 1], "createBody"],
  [[0, 1, 0], [0, 0, 1], "createBody"],
  [[1, 0, 0], [0, 0, 1], "createBody"],
  [[-1, 0, 0], [0, 0, 1], "createBody"],
  [[0, 0, 1], [0, 1, 0], "createTop"],
  [[0, 0, -1], [0, 1, 0], "createBottom"],
];

function box(surface: SurfaceBuilder, shape: Box, hints: TessellationHints): void {
  surface.place(shape.center, shape.rotation);
  const { halfLengths } = shape;
  for (const [normal, up, hint] of BOX_FACES) {
    if (!hints[hint]) continue;
    const right = cross(up, normal);
    surface.grid(1, 1, (s, t) => {
      const along = (axis: number): number =>
        halfLengths[axis] * (normal[axis] + (2 * s - 1) * right[axis] + (2 * t - 1) * up[axis]);
      return { position: [along(0), along(1), along(2)], normal, s, t };
    });
  }
}

function divisions(usual: number, least: number, { detailRatio }: TessellationHints): number {
  const ratio = detailRatio > 0 ? Math.min(detailRatio, MAX_DETAIL_RATIO) : 1;
  // A ratio such as 0.7 that was stored in single precision lies just below its decimal value.
  return Math.max(least, Math.floor(usual * ratio + 1e-4));
}

/** A circle about the z axis. `outward` and `upward` make up its normals; a cap has no `t`. */
interface Ring {
  readonly radius: number;
  readonly z: number;
  readonly outward: number;
  readonly upward: number;
  readonly t?: number;
}

function revolve(surface: SurfaceBuilder, rings: readonly Ring[], hints: TessellationHints): void {
  const segments = divisions(40, 5, hints);
  surface.grid(segments, rings.length - 1, (column, row) => {
    const { radius, z, outward, upward, t } = rings[row];
    const angle = 2 * Math.PI * (column % segments) / segments;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const rim = radius === 0 ? 0 : 0.5;
    return {
      position: [cos * radius, sin * radius, z],
      normal: [cos * outward, sin * outward, upward],
      s: t === undefined ? 0.5 + cos * rim : column / segments,
      t: t ?? 0.5 + sin * rim,
    };
  });
}

function cap(radius: number, z: number, upward: 1 | -1): Ring[] {
  const rings = [radius, 0].map((radius) => ({ radius, z, outward: 0, upward }));
  return upward > 0 ? rings : rings.reverse();
}

function tube({ radius, height }: RoundShape): Ring[] {
  return [0, 1].map((t) => ({ radius, z: (t - 0.5) * height, outward: 1, upward: 0, t }));
}

function ball(radius: number, rows: number, z = 0): Ring[] {
  return Array.from({ length: rows + 1 }, (_, row) => {
    const t = row / rows;
    const outward = row === rows ? 0 : Math.sin(Math.PI * t);
    const upward = -Math.cos(Math.PI * t);
    return { radius: radius * outward, z: z + radius * upward, outward, upward, t };
  });
}

function sphere(surface: SurfaceBuilder, shape: Sphere, hints: TessellationHints): void {
  surface.place(shape.center);
  revolve(surface, ball(shape.radius, divisions(20, 3, hints)), hints);
}

function cone(surface: SurfaceBuilder, shape: Cone, hints: TessellationHints): void {
  surface.place(shape.center, shape.rotation);
  const { radius, height } = shape;
  const base = -height / 4;
  if (hints.createBody) {
    // OSG tilts the normals by the sine of the slope, not its tangent; its shading is the reference.
    const [outward, upward] = normalize([1, radius / (Math.hypot(radius, height) || 1), 0]);
    const rows = divisions(10, 3, hints);
    const rings = Array.from({ length: rows + 1 }, (_, row) => {
      const t = row / rows;
      return { radius: radius * (1 - t), z: base + height * t, outward, upward, t };
    });
    revolve(surface, rings, hints);
  }
  if (hints.createBottom) revolve(surface, cap(radius, base, -1), hints);
}

function cylinder(surface: SurfaceBuilder, shape: Cylinder, hints: TessellationHints): void {
  surface.place(shape.center, shape.rotation);
  if (hints.createBody) revolve(surface, tube(shape), hints);
  if (hints.createTop) revolve(surface, cap(shape.radius, shape.height / 2, 1), hints);
  if (hints.createBottom) revolve(surface, cap(shape.radius, -shape.height / 2, -1), hints);
}

function capsule(surface: SurfaceBuilder, shape: Capsule, hints: TessellationHints): void {
  surface.place(shape.center, shape.rotation);
  const half = Math.ceil(divisions(20, 3, hints) / 2);
  const end = (side: number): Ring[] => ball(shape.radius, 2 * half, side * shape.height / 2);
  if (hints.createBody) revolve(surface, tube(shape), hints);
  if (hints.createTop) revolve(surface, end(1).slice(half), hints);
  if (hints.createBottom) revolve(surface, end(-1).slice(0, half + 1), hints);
}

function heightField(surface: SurfaceBuilder, field: HeightField): void {
  const { columns, rows, xInterval, yInterval, skirtHeight } = field;
  if (!(columns >= 2 && rows >= 2)) return;
  if (columns * rows > MAX_FIELD_SAMPLES) {
    throw new RangeError(
      `Cannot draw a ${columns}×${rows} HeightField: the limit is ${MAX_FIELD_SAMPLES} samples`,
    );
  }
  const [lastColumn, lastRow] = [columns - 1, rows - 1];
  const sample = (column: number, row: number, drop = 0): SurfacePoint => {
    const [west, east] = [Math.max(0, column - 1), Math.min(lastColumn, column + 1)];
    const [south, north] = [Math.max(0, row - 1), Math.min(lastRow, row + 1)];
    return {
      position: [column * xInterval, row * yInterval, field.getHeight(column, row) - drop],
      normal: normalize([
        (field.getHeight(west, row) - field.getHeight(east, row)) / ((east - west) * xInterval),
        (field.getHeight(column, south) - field.getHeight(column, north)) /
        ((north - south) * yInterval),
        1,
      ]),
      s: column / lastColumn,
      t: row / lastRow,
    };
  };
  surface.place(field.origin, field.rotation);
  surface.grid(lastColumn, lastRow, sample);
  if (skirtHeight === 0) return;
  const drops = [skirtHeight, 0];
  surface.grid(lastColumn, 1, (i, up) => sample(i, 0, drops[up]));
  surface.grid(lastRow, 1, (i, up) => sample(lastColumn, i, drops[up]));
  surface.grid(lastColumn, 1, (i, up) => sample(lastColumn - i, lastRow, drops[up]));
  surface.grid(lastRow, 1, (i, up) => sample(0, lastRow - i, drops[up]));
}

function triangleMesh(surface: SurfaceBuilder, { vertices, indices }: TriangleMesh): void {
  surface.place([0, 0, 0]);
  for (let first = 0; first + 2 < indices.length; first += 3) {
    const corners = [0, 1, 2].map((corner): Vec3 => {
      const start = 3 * indices[first + corner];
      return [vertices[start], vertices[start + 1], vertices[start + 2]];
    });
    if (corners.some((corner) => corner[2] === undefined)) continue;
    const normal = normalize(
      cross(subtract(corners[1], corners[0]), subtract(corners[2], corners[0])),
    );
    const [a, b, c] = corners.map((position) => surface.vertex({ position, normal, s: 0, t: 0 }));
    surface.triangle(a, b, c);
  }
}
