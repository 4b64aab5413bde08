/** The matrices of one planar picture. */
import { mat4 } from "gl-matrix";
import type { Plane, ViewportProjection } from "../../config/layout/layout.ts";
import { planeAxes } from "../../config/layout/room.ts";
import {
  add,
  cross,
  dot,
  identity,
  invert,
  length,
  type Mat4,
  multiply,
  normalize,
  scale,
  subtract,
  translation,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";

/** A Pass's view of the room, with the distance from the eye at which its screen stands. */
export interface Frustum {
  readonly roomToEye: Mat4;
  readonly projection: Mat4;
  readonly distance: number;
}

/** How near an eye gets to a screen's plane, as a share of the screen's width. */
const CLOSEST_APPROACH = 0.002;

/** Whether a projection is placed in metres. Offsets from the master camera are in the world's units. */
export function isInMetres({ kind }: ViewportProjection): boolean {
  return kind !== "offset" && kind !== "sphericalPanoramic";
}

/** A matrix as it is written on paper. */
export function fromRows(...rows: [Vec4, Vec4, Vec4, Vec4]): Mat4 {
  return mat4.transpose(identity(), rows.flat()) as Mat4;
}

/** Takes a picture's (u, v), from 0 to 1 from the top left, to its clip x and y, and drops z. */
export const UV_TO_CLIP: Mat4 = fromRows([2, 0, 0, -1], [0, -2, 0, 1], [0, 0, 0, 0], [0, 0, 0, 1]);
/** The reverse of `UV_TO_CLIP`. */
export const CLIP_TO_UV: Mat4 = fromRows(
  [0.5, 0, 0, 0.5],
  [0, -0.5, 0, 0.5],
  [0, 0, 0, 0],
  [0, 0, 0, 1],
);

/** Takes x and y from −1 to 1 onto the plane, and z along its normal in metres. */
export function planeToRoom(plane: Plane): Mat4 {
  const { right, up, normal } = planeAxes(plane);
  const [x, y] = [scale(right, 0.5), scale(up, 0.5)];
  const centre = add(plane.lowerLeft, add(x, y));
  return Float64Array.of(...x, 0, ...y, 0, ...normal, 0, ...centre, 1);
}

/**
 * What an eye sees through a screen. An eye in or behind the screen's plane has no such view, so it
 * gets that of the nearest point just in front: the picture neither flips nor jumps as it crosses.
 */
export function offAxisFrustum(plane: Plane, eye: Vec3): Frustum {
  const { right, up, normal } = planeAxes(plane);
  const xAxis = normalize(right);
  const yAxis = cross(normal, xAxis);
  const [width, height, skew] = [length(right), dot(up, yAxis), dot(up, xAxis)];
  const ahead = dot(subtract(eye, plane.lowerLeft), normal);
  const distance = Math.max(ahead, CLOSEST_APPROACH * width);
  const apex = add(eye, scale(normal, distance - ahead));
  const corner = subtract(plane.lowerLeft, apex);
  // A point's share of the way up and across the screen, times its depth.
  const rise = scale([0, distance, dot(corner, yAxis)], 1 / height);
  const run = scale(subtract([distance, 0, dot(corner, xAxis)], scale(rise, skew)), 1 / width);
  const clipRow = ([x, y, z]: Vec3): Vec4 => [2 * x, 2 * y, 2 * z + 1, 0];
  const viewRow = (axis: Vec3): Vec4 => [...axis, -dot(axis, apex)];
  return {
    roomToEye: fromRows(viewRow(xAxis), viewRow(yAxis), viewRow(normal), [0, 0, 0, 1]),
    projection: fromRows(clipRow(run), clipRow(rise), [0, 0, -1, -distance], [0, 0, -1, 0]),
    distance,
  };
}

/** The matrix with z passed through untouched, so that it maps one plane to another. */
export function withoutDepth(matrix: Mat4): Mat4 {
  const out = matrix.slice();
  for (const index of [2, 6, 8, 9, 11, 14]) out[index] = 0;
  out[10] = 1;
  return out;
}

/** Takes clip (x, y, 0, 1) to the point in the room that it shows at the frustum's distance. */
export function clipToRoom({ roomToEye, projection, distance }: Frustum): Mat4 {
  const screen = translation([0, 0, -distance]);
  return multiply(invert(roomToEye), screen, invert(withoutDepth(multiply(projection, screen))));
}
