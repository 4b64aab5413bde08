/**
 * How a picture or a film lies in space. Its coordinates go from 0 to 1, from the top left of what
 * one eye sees. `mapping_shader.ts` has the same mappings in WGSL.
 */
import { type BoundingBox, boxOfPoints } from "../../core/base/bounds.ts";
import { add, length, subtract, type Vec3, type Vec4 } from "../../core/base/math.ts";

/** A rectangle; 360° by 180° around the viewer; or an equidistant fisheye above the viewer. */
export type MediaMapping = "flat" | "panorama" | "fulldome";

/** Left, top, right and bottom. */
export type MediaRect = Vec4;

/** All that decides where a point of a picture lies. It is plain data. */
export interface MediaShape {
  readonly mapping: MediaMapping;
  /** The width of one eye's picture over its height. */
  readonly aspect: number;
  /** The degrees across a fulldome master's circle. */
  readonly fov: number;
}

/** In the order in which shaders number them. */
export const MAPPINGS: readonly MediaMapping[] = ["flat", "panorama", "fulldome"];

/** How many steps along each side find the box of a curved part. */
const BOX_STEPS = 6;

/** The picture's width and height: in units if it is flat, and else in radians. */
export function extentOf({ mapping, aspect, fov }: MediaShape): [number, number] {
  if (mapping === "flat") return [2 * aspect, 2];
  if (mapping === "panorama") return [2 * Math.PI, Math.PI];
  const across = fov * Math.PI / 180;
  return [across * Math.max(aspect, 1), across * Math.max(1 / aspect, 1)];
}

/** Where a point of the picture lies: in the x-z plane, or as a direction with y ahead and z up. */
export function pointOf(shape: MediaShape, u: number, v: number): Vec3 {
  const [width, height] = extentOf(shape), x = (u - 0.5) * width, y = (v - 0.5) * height;
  if (shape.mapping === "flat") return [x, 0, -y];
  if (shape.mapping === "panorama") {
    return [Math.sin(x) * Math.cos(y), Math.cos(x) * Math.cos(y), -Math.sin(y)];
  }
  const angle = Math.hypot(x, y), factor = angle ? Math.sin(angle) / angle : 1;
  return [x * factor, y * factor, Math.cos(angle)];
}

/** The box around the points of a part of the picture. */
export function boxOfPart(shape: MediaShape, [left, top, right, bottom]: MediaRect): BoundingBox {
  const steps = shape.mapping === "flat" ? 1 : BOX_STEPS, points: number[] = [];
  const [du, dv] = [(right - left) / steps, (bottom - top) / steps];
  for (let i = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++) points.push(...pointOf(shape, left + i * du, top + j * dv));
  }
  const { min, max } = boxOfPoints(points), [width, height] = extentOf(shape);
  // The sphere bulges between the points.
  const bulge = shape.mapping === "flat" ? 0 : length([du * width, dv * height, 0]) ** 2 / 8;
  return { min: subtract(min, [bulge, bulge, bulge]), max: add(max, [bulge, bulge, bulge]) };
}
