/** Geometry in the room, which several parts of config/ share. */
import {
  add,
  cross,
  length,
  type Mat4,
  multiply,
  normalize,
  rotation,
  scale,
  subtract,
  transformVector,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import type { Plane, ViewportLayout, WindowLayout } from "./layout.ts";

/** Radians in a degree. */
export const DEGREE = Math.PI / 180;
/** The radius in metres that is assumed for a curved projection with none of its own. */
export const DOME_RADIUS = 2;

/** Turns by yaw to the right, pitch up and roll clockwise, in degrees. */
export function orientationMatrix([yaw, pitch, roll]: Vec3): Mat4 {
  return multiply(
    rotation(-yaw * DEGREE, [0, 1, 0]),
    rotation(pitch * DEGREE, [1, 0, 0]),
    rotation(-roll * DEGREE, [0, 0, 1]),
  );
}

/** A plane's edges from its lower left corner, their lengths, and the normal on its picture's side. */
export function planeAxes(plane: Plane): { right: Vec3; up: Vec3; size: Vec2; normal: Vec3 } {
  const right = subtract(plane.lowerRight, plane.lowerLeft);
  const up = subtract(plane.upperLeft, plane.lowerLeft);
  return { right, up, size: [length(right), length(up)], normal: normalize(cross(right, up)) };
}

/** The top-left, top-right, bottom-right and bottom-left corners. */
export function planeCorners(plane: Plane): Vec3[] {
  const upperRight = add(plane.upperLeft, subtract(plane.lowerRight, plane.lowerLeft));
  return [plane.upperLeft, upperRight, plane.lowerRight, plane.lowerLeft];
}

/** A projector's or camera's field of view. Angles are in degrees outwards from its axis. */
export interface FrustumAngles {
  readonly left: number;
  readonly right: number;
  readonly down: number;
  readonly up: number;
  /** Turns the axis from −z. */
  readonly turn: Mat4;
  readonly distance: number;
  /** The apex. */
  readonly position: Vec3;
}

/** The rectangle that a frustum cuts out at its `distance`. */
export function frustumPlane(
  { left, right, down, up, turn, distance, position }: FrustumAngles,
): Plane {
  const corner = (x: number, y: number) =>
    add(
      position,
      scale(transformVector(turn, [Math.tan(x * DEGREE), Math.tan(y * DEGREE), -1]), distance),
    );
  return {
    lowerLeft: corner(-left, -down),
    lowerRight: corner(right, -down),
    upperLeft: corner(-left, up),
  };
}

/** A viewport's width and height in pixels. */
export function viewportPixels(window: WindowLayout, { rect }: ViewportLayout): Vec2 {
  return [window.width * rect[2], window.height * rect[3]];
}

/** The yaw, pitch and roll from which `orientationMatrix` makes this turn. */
export function anglesOf(m: Mat4): Vec3 {
  const level = Math.hypot(m[8], m[10]);
  const pitch = Math.atan2(-m[9], level);
  // Straight up or down, yaw and roll turn about the same axis.
  const [yaw, roll] = level < 1e-9
    ? [Math.atan2(m[2], m[0]), 0]
    : [-Math.atan2(m[8], m[10]), -Math.atan2(m[1], m[5])];
  return scale([yaw, pitch, roll], 1 / DEGREE);
}

/** The least and the greatest of any number of values. */
export function range(values: readonly number[]): Vec2 {
  return [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}
