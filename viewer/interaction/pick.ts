import { add, length, scale, subtract } from "../../core/base/math.ts";
import { viewpointOf } from "../../core/flat/viewpoint.ts";
import { IntersectionVisitor } from "../../core/picking/intersection_visitor.ts";
import type { Intersection, Intersector } from "../../core/picking/intersector.ts";
import {
  type LineIntersection,
  LineSegmentIntersector,
} from "../../core/picking/line_segment_intersector.ts";
import {
  type PolytopeIntersection,
  PolytopeIntersector,
} from "../../core/picking/polytope_intersector.ts";
import type { View } from "../view/view.ts";
import { type PointerPlace, type Ray, worldPolytope, worldRay } from "../view/pointer.ts";

/** Narrows a search of a view's scene. */
export interface PickOptions {
  /** Nodes whose mask shares no bit with this one are passed over; by default the camera's mask. */
  readonly traversalMask?: number;
}

/** Searches a view's scene as it is shown, and returns what was found, the nearest first. */
export function intersectView<Found extends Intersection>(
  view: View,
  intersector: Intersector<Found>,
  { traversalMask = view.camera.cullMask }: PickOptions = {},
): readonly Found[] {
  const { camera: { viewMatrix }, settings, viewer } = view;
  const viewpoint = viewpointOf(viewMatrix, viewer.head, settings);
  view.scene?.accept(new IntersectionVisitor(intersector, { traversalMask, viewpoint }));
  return intersector.intersections;
}

/** The nearest triangle of a view's scene along a ray, by default however far away. */
export function castRay(
  view: View,
  { origin, direction }: Ray,
  { reach, ...options }: PickOptions & { reach?: number } = {},
): LineIntersection | undefined {
  if (!view.scene) return undefined;
  const { center, radius } = view.scene.bound;
  // Twice as far as the bound reaches, for labels that are sized in pixels and stick out of it.
  reach ??= 2 * (length(subtract(center, origin)) + Math.max(0, radius));
  const end = add(origin, scale(direction, reach));
  const segment = new LineSegmentIntersector({ start: origin, end, limit: "LIMIT_NEAREST" });
  return intersectView(view, segment, options)[0];
}

/** The nearest triangle under the pointer, in any window of the display. */
export function pick(
  view: View,
  place: PointerPlace,
  options?: PickOptions,
): LineIntersection | undefined {
  const ray = worldRay(view, place);
  return ray && castRay(view, ray, options);
}

/** The points, lines and triangles within `radius` pixels (by default 4), the nearest first. */
export function pickNear(
  view: View,
  place: PointerPlace,
  { radius = 4, ...options }: PickOptions & { radius?: number } = {},
): readonly PolytopeIntersection[] {
  const planes = worldPolytope(view, place, radius);
  return planes ? intersectView(view, new PolytopeIntersector({ planes }), options) : [];
}
