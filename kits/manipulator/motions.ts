/** How handles follow a ray. All is in the dragger's coordinates as they were when the drag began. */
import {
  add,
  cross,
  dot,
  length,
  type Mat4,
  multiply,
  normalize,
  rotation,
  scale,
  scaling,
  subtract,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import type { Ray } from "../../viewer/view/pointer.ts";

/** The matrix that takes the `grabbed` point to a ray; unset where the ray says nothing. */
export type HandleMotion = (grabbed: Vec3, ray: Ray) => Mat4 | undefined;

const LEAST_SCALE = 0.001;

function onPlane(point: Vec3, normal: Vec3, { origin, direction }: Ray): Vec3 | undefined {
  const reach = dot(subtract(point, origin), normal) / dot(direction, normal);
  return reach > 0 && Math.abs(dot(direction, normal)) > 1e-4
    ? add(origin, scale(direction, reach))
    : undefined;
}

/** How far along `axis` from `point` the ray passes nearest. */
function along(point: Vec3, axis: Vec3, ray: Ray): number | undefined {
  const met = onPlane(point, subtract(ray.direction, scale(axis, dot(axis, ray.direction))), ray);
  return met && dot(subtract(met, point), axis);
}

/** Slides along a unit axis. */
export function slide(axis: Vec3): HandleMotion {
  return (grabbed, ray) => {
    const distance = along(grabbed, axis, ray);
    return distance === undefined ? undefined : translation(scale(axis, distance));
  };
}

/** Slides within a plane. */
export function slideInPlane(normal: Vec3): HandleMotion {
  return (grabbed, ray) => {
    const met = onPlane(grabbed, normal, ray);
    return met && translation(subtract(met, grabbed));
  };
}

/** Scales about `pivot` along the axes on which `handle` differs from it, as `move` moves the handle. */
export function stretch(handle: Vec3, pivot: Vec3, move: HandleMotion): HandleMotion {
  return (grabbed, ray) => {
    const moved = move(grabbed, ray);
    if (!moved) return undefined;
    const [x, y, z] = subtract(handle, pivot).map((arm, axis) =>
      arm === 0 ? 1 : Math.max(LEAST_SCALE, 1 + moved[12 + axis] / arm)
    );
    return multiply(translation(pivot), scaling([x, y, z]), translation(scale(pivot, -1)));
  };
}

/** Where a ray meets the sphere through `grabbed`, or passes nearest to it. */
function onSphere(grabbed: Vec3, { origin, direction }: Ray): Vec3 {
  const nearest = subtract(origin, scale(direction, dot(origin, direction)));
  return subtract(
    nearest,
    scale(direction, Math.sqrt(Math.max(0, dot(grabbed, grabbed) - dot(nearest, nearest)))),
  );
}

/** Turns about a unit axis through the origin. */
export function turn(axis: Vec3): HandleMotion {
  return (grabbed, ray) => {
    // A ring that is seen edge on has no plane to point at.
    const to = Math.abs(dot(axis, ray.direction)) > 0.25
      ? onPlane(grabbed, axis, ray)
      : onSphere(grabbed, ray);
    return to &&
      rotation(
        Math.atan2(
          dot(axis, cross(grabbed, to)),
          dot(grabbed, to) - dot(grabbed, axis) * dot(to, axis),
        ),
        axis,
      );
  };
}

/** Rolls like a ball about the origin. */
export const roll: HandleMotion = (grabbed, ray) => {
  const to = onSphere(grabbed, ray), axis = cross(grabbed, to);
  return rotation(Math.atan2(length(axis), dot(grabbed, to)), normalize(axis));
};
