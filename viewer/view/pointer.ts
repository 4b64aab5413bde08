/** What the pointer points at, in whichever window of the display it is. */
import {
  add,
  cross,
  dot,
  invert,
  length,
  normalize,
  scale,
  subtract,
  transformPoint,
  transformVector,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import type { PointerEvent } from "../frame/events.ts";
import { isInMetres } from "../output/frustum.ts";
import { type PointerRay, pointerRay } from "../output/pointer_ray.ts";
import type { View } from "./view.ts";

/** A pixel of one of the display's windows. Every pointer event is one. */
export type PointerPlace = Pick<PointerEvent, "window" | "width" | "height" | "x" | "y">;

/** A half-line in the world. */
export interface Ray {
  readonly origin: Vec3;
  /** Of unit length. */
  readonly direction: Vec3;
}

/** The ray under a pixel, in eye space. */
function roomRay({ viewer }: View, place: PointerPlace, viewport?: number): PointerRay | undefined {
  const { layout, head } = viewer;
  for (const { windows, display } of layout.nodes) {
    const window = windows.find(({ name }) => name === place.window);
    if (!window) continue;
    const views = viewer.views.map(({ settings: { projection }, fusionDistance }) => (
      { projection, fusionDistance }
    ));
    const shape = { layout: window, display, width: place.width, height: place.height };
    const ray = pointerRay(shape, place.x + 0.5, place.y + 0.5, { layout, head, views }, viewport);
    if (!ray || !isInMetres(window.viewports[ray.viewport].projection)) return ray;
    return { ...ray, origin: scale(ray.origin, 1 / viewer.views[ray.view].scale) };
  }
}

function toWorld(view: View, { origin, direction }: Ray): Ray {
  const roomToWorld = invert(view.camera.viewMatrix);
  return {
    origin: transformPoint(roomToWorld, origin),
    direction: normalize(transformVector(roomToWorld, direction)),
  };
}

/** The ray from the eye through a pixel; unset where the window shows nothing, as beside a dome. */
export function worldRay(view: View, place: PointerPlace): Ray | undefined {
  const ray = roomRay(view, place);
  return ray && toWorld(view, ray);
}

/**
 * The planes around the square that reaches `radius` pixels from a pixel, for a PolytopeIntersector.
 * The last one passes through the eye, so distances are depths.
 */
export function worldPolytope(view: View, place: PointerPlace, radius: number): Vec4[] | undefined {
  const middle = roomRay(view, place);
  if (!middle) return undefined;
  const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].flatMap(([right, down]) => {
    const corner = { ...place, x: place.x + right * radius, y: place.y + down * radius };
    const ray = roomRay(view, corner, middle.viewport);
    return ray ? [toWorld(view, ray)] : [];
  });
  if (corners.length < 4) return undefined;
  const { origin, direction } = toWorld(view, middle);
  const through = (point: Vec3, normal: Vec3): Vec4 => [...normal, -dot(normal, point)];
  const sides = corners.map((ray, index) => {
    // Measured from this ray's start, which keeps the precision far from the world's origin.
    const along = (other: Ray): Vec3 => add(subtract(other.origin, ray.origin), other.direction);
    const normal = cross(ray.direction, along(corners[(index + 1) % 4]));
    const inward = Math.sign(dot(normal, along({ origin, direction })));
    return through(ray.origin, scale(normal, inward / length(normal)));
  });
  return [...sides, through(origin, direction)];
}

/**
 * Where the pointer is, from −1 to 1 with y up: on the whole canvas, or within its own window if
 * that looks elsewhere, as the side of a CAVE does.
 */
export function pointerPosition(view: View, place: PointerPlace): Vec2 {
  const canvas = roomRay(view, place)?.canvas;
  if (canvas?.every((part) => Math.abs(part) <= 1)) return canvas;
  return [2 * (place.x + 0.5) / place.width - 1, 1 - 2 * (place.y + 0.5) / place.height];
}
