/** Questions about the ground. They search what is loaded, at its finest level. */
import { length, scale, subtract, type Vec3 } from "../../core/base/math.ts";
import { CoordinateSystemNode } from "../../core/geo/coordinate_system_node.ts";
import { IntersectionVisitor } from "../../core/picking/intersection_visitor.ts";
import { LineSegmentIntersector } from "../../core/picking/line_segment_intersector.ts";
import type { Node } from "../../core/scene/node.ts";

/** The points at which the segment from `start` to `end` meets a scene, the nearest first. */
export function computeLineOfSight(
  scene: Node,
  start: Vec3,
  end: Vec3,
  traversalMask?: number,
): Vec3[] {
  const segment = new LineSegmentIntersector({ start, end });
  scene.accept(new IntersectionVisitor(segment, { traversalMask }));
  return segment.intersections.map(({ point }) => point);
}

/**
 * How far a point is above the scene, or `undefined` if nothing is below it. Down is −z, or towards
 * the ellipsoid if `scene` is a CoordinateSystemNode that has one.
 */
export function computeHeightAboveTerrain(
  scene: Node,
  point: Vec3,
  traversalMask?: number,
): number | undefined {
  const up: Vec3 = scene instanceof CoordinateSystemNode
    ? scene.computeLocalUpVector(point)
    : [0, 0, 1];
  const { center, radius } = scene.bound;
  const end = subtract(point, scale(up, length(subtract(point, center)) + Math.abs(radius)));
  const [ground] = computeLineOfSight(scene, point, end, traversalMask);
  return ground && length(subtract(point, ground));
}
