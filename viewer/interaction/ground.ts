import { add, scale, type Vec3 } from "../../core/base/math.ts";
import type { LineIntersection } from "../../core/picking/line_segment_intersector.ts";
import type { View } from "../view/view.ts";
import { distanceBetween } from "../view/manipulator.ts";
import { castRay } from "./pick.ts";

/** The nearest surface straight below a point, or straight above it if that is nearer. */
export function nearestGround(view: View, point: Vec3, up: Vec3): LineIntersection | undefined {
  const below = castRay(view, { origin: point, direction: scale(up, -1) });
  return castRay(view, { origin: point, direction: up }, { reach: below?.distance }) ?? below;
}

/** The highest surface on the vertical through a point. */
export function highestGround(view: View, point: Vec3, up: Vec3): LineIntersection | undefined {
  if (!view.scene) return undefined;
  const { center, radius } = view.scene.bound;
  const origin = add(point, scale(up, distanceBetween(point, center) + radius));
  return castRay(view, { origin, direction: scale(up, -1) });
}
