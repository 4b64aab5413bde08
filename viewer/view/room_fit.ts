/** Where in the room a scene is put so that it fills the screens with comfortable depth. */
import type { Layout } from "../../config/layout/layout.ts";
import {
  add,
  length,
  type Mat4,
  normalize,
  scale,
  subtract,
  type Vec3,
} from "../../core/base/math.ts";

/** How far the eyes may have to converge in front of the screen, in dioptres. */
const COMFORT = 0.5;

/** The place of a scene's bounding sphere, when it just fills the canvas. */
export interface RoomFit {
  /** The resting head, in metres. */
  readonly head: Vec3;
  /** From there through the middle of the screens: up, in a dome. Of unit length. */
  readonly direction: Vec3;
  /** From the head to the sphere's centre, in its radii. */
  readonly radii: number;
  /** The same in metres. Unset if the screens have no place in the room, as in a plain window. */
  readonly metres?: number;
}

/** The centre lies on the screens, or as far behind them as keeps the near side comfortable. */
export function fitInRoom(layout: Layout, projection: Mat4): RoomFit {
  const { head: { position: head }, canvas: { plane } } = layout;
  const halfAngle = Math.atan(1 / Math.max(Math.abs(projection[0]), Math.abs(projection[5])));
  const radii = projection[11] !== 0 ? 1 / Math.sin(halfAngle) : 3.5;
  const span = plane && subtract(scale(add(plane.lowerRight, plane.upperLeft), 0.5), head);
  if (!span || !(length(span) > 0)) return { head, direction: [0, 0, -1], radii };
  const nearest = 1 / (1 / length(span) + COMFORT);
  const metres = Math.max(length(span), nearest / Math.max(1 - 1 / radii, 0.01));
  return { head, direction: normalize(span), radii, metres };
}
