/** Convex regions as lists of planes `ax + by + cz + d`, with the inside on the positive side. */
import { add, type Mat4, scale, subtract, type Vec3, type Vec4 } from "../base/math.ts";
import type { BoxTest } from "./box_tree.ts";

/** The plane's value at a point: the signed distance, if the plane's normal has unit length. */
export function planeValue(plane: Vec4, point: Vec3): number {
  return plane[0] * point[0] + plane[1] * point[1] + plane[2] * point[2] + plane[3];
}

/** A plane of the world, in the coordinates that `matrix` takes to the world. Its values are kept. */
export function localPlane([a, b, c, d]: Vec4, matrix: Mat4): Vec4 {
  const part = (at: number): number =>
    a * matrix[at] + b * matrix[at + 1] + c * matrix[at + 2] + d * matrix[at + 3];
  return [part(0), part(4), part(8), part(12)];
}

/** Passes every box that is not wholly outside one of the planes. */
export function insideTest(planes: readonly Vec4[]): BoxTest {
  return (boxes, offset) => {
    for (const plane of planes) {
      let greatest = plane[3];
      for (let axis = 0; axis < 3; axis++) {
        greatest += plane[axis] * boxes[offset + axis + (plane[axis] > 0 ? 3 : 0)];
      }
      if (greatest < 0) return false;
    }
    return true;
  };
}

/** Where the edge between a point inside a plane and a point outside it crosses the plane. */
export function crossing(plane: Vec4, inside: Vec3, outside: Vec3): Vec3 {
  const [above, below] = [planeValue(plane, inside), planeValue(plane, outside)];
  return add(inside, scale(subtract(outside, inside), above / (above - below)));
}

/** The part of a point, line or convex polygon that is inside all the planes. */
export function clip(corners: readonly Vec3[], planes: readonly Vec4[]): readonly Vec3[] {
  for (const plane of planes) {
    const inside = corners.map((corner) => planeValue(plane, corner) >= 0);
    if (!inside.includes(true) || !corners.every(isFinitePoint)) return [];
    const kept: Vec3[] = [];
    for (let i = 0; i < corners.length; i++) {
      const next = (i + 1) % corners.length;
      if (inside[i]) kept.push(corners[i]);
      if (inside[i] === inside[next] || (corners.length === 2 && next === 0)) continue;
      const [from, to] = inside[i] ? [i, next] : [next, i];
      kept.push(crossing(plane, corners[from], corners[to]));
    }
    corners = kept;
  }
  return corners;
}

/** Whether all of a point's coordinates are numbers; primitives with others are not drawn. */
export function isFinitePoint([x, y, z]: Vec3): boolean {
  return Number.isFinite(x + y + z);
}
