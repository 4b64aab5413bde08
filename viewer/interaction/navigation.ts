/** Moves a view's camera, whatever its manipulator is. */
import {
  add,
  compose,
  dot,
  invert,
  type Mat4,
  multiply,
  normalize,
  type Pose,
  rotation,
  scale,
  subtract,
  transformPoint,
  transformVector,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import { sceneSize } from "../view/manipulator.ts";
import type { Ray } from "../view/pointer.ts";
import type { View } from "../view/view.ts";

/** The ray along a pose's −z, from the room to the world. */
export function rayOfPose(view: View, { position, orientation }: Pose): Ray {
  const toWorld = multiply(view.roomToWorld, compose(position, orientation));
  return {
    origin: transformPoint(toWorld, [0, 0, 0]),
    direction: normalize(transformVector(toWorld, [0, 0, -1])),
  };
}

/** A direction of the room, in the world. */
export function roomAxis(view: View, axis: Vec3): Vec3 {
  return normalize(transformVector(view.roomToWorld, axis));
}

/** From the head through the middle of the screens, in the world. */
export function lineOfSight(view: View): Ray {
  const { head, layout: { canvas: { plane } } } = view.viewer;
  const middle = plane && scale(add(plane.lowerRight, plane.upperLeft), 0.5);
  return {
    origin: transformPoint(view.roomToWorld, head.position),
    direction: roomAxis(view, middle ? subtract(middle, head.position) : [0, 0, -1]),
  };
}

/** Units of the world for a metre flown. A plain window has no size, so there the scene's counts. */
export function unitsPerMetre(view: View): number {
  return view.viewer.layout.canvas.plane ? 1 / view.scale : sceneSize(view) / 2;
}

/** Moves the world, as the room sees it, by a rigid matrix in the world's coordinates. */
export function moveWorld(view: View, motion: Mat4): void {
  const mover = view.manipulator ?? view.camera;
  mover.viewMatrix = multiply(mover.viewMatrix, motion);
  view.camera.viewMatrix = mover.viewMatrix.slice();
  view.requestRedraw();
}

/** Turns the viewer about an axis of the world through the head, anticlockwise. */
export function turnViewer(view: View, axis: Vec3, radians: number): void {
  const { origin } = lineOfSight(view);
  const [to, back] = [translation(origin), translation(scale(origin, -1))];
  moveWorld(view, multiply(to, rotation(-radians, axis), back));
}

/** Where a ray reaches the depth of what is looked at. Fingers hold the world there. */
export function pointAtFocus(view: View, { origin, direction }: Ray): Vec3 {
  const depth = view.manipulator?.fusionDistance ?? view.fittedDistance ?? 2 * unitsPerMetre(view);
  const slant = Math.max(dot(direction, lineOfSight(view).direction), 0.3);
  return add(origin, scale(direction, depth / slant));
}

/** Grows the world about one of its points; by default the one that is looked at. */
export function growWorld(view: View, factor: number, about?: Vec3): void {
  view.scaleAbout(view.scale * factor, about && transformPoint(invert(view.roomToWorld), about));
}
