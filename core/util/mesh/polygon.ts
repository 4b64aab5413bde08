import earcut from "earcut";
import type { Vec3 } from "../../base/math.ts";

/** The most corners of one face in a file. Ear clipping takes quadratic time at worst. */
export const MAX_POLYGON_CORNERS = 65536;

/** The normal of a polygon whose corners are the vertices `ring`; its length is twice the area. */
export function polygonNormal(xyz: ArrayLike<number>, ring: ArrayLike<number>): Vec3 {
  let x = 0, y = 0, z = 0;
  for (let i = 0, from = 3 * ring[ring.length - 1]; i < ring.length; from = 3 * ring[i++]) {
    const to = 3 * ring[i];
    x += (xyz[from + 1] - xyz[to + 1]) * (xyz[from + 2] + xyz[to + 2]);
    y += (xyz[from + 2] - xyz[to + 2]) * (xyz[from] + xyz[to]);
    z += (xyz[from] - xyz[to]) * (xyz[from + 1] + xyz[to + 1]);
  }
  return [x, y, z];
}

/** The two axes to keep, such that a polygon with this normal runs counter-clockwise in them. */
export function flatAxes(normal: Vec3): [number, number] {
  const [x, y, z] = normal.map(Math.abs);
  const axis = x > y && x > z ? 0 : y > z ? 1 : 2;
  const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
  return normal[axis] < 0 ? [v, u] : [u, v];
}

/** Counter-clockwise triangles over u, v pairs: an outline, then holes from `holeStarts` on. */
export function clipEars(uv: readonly number[], holeStarts: readonly number[] = []): number[] {
  const triangles = earcut(uv, holeStarts);
  for (let i = 0; i < triangles.length; i += 3) {
    const a = 2 * triangles[i], b = 2 * triangles[i + 1], c = 2 * triangles[i + 2];
    if ((uv[b] - uv[a]) * (uv[c + 1] - uv[a + 1]) >= (uv[b + 1] - uv[a + 1]) * (uv[c] - uv[a])) {
      continue;
    }
    triangles[i + 1] = c / 2;
    triangles[i + 2] = b / 2;
  }
  return triangles;
}

const TRIANGLE = [0, 1, 2];
const QUAD = [0, 1, 2, 0, 2, 3];
const OTHER_QUAD = [1, 2, 3, 1, 3, 0];

/** Whether the two halves of a quadrilateral, cut from its first corner, face opposite ways. */
function foldsOver(xyz: ArrayLike<number>, ring: ArrayLike<number>): boolean {
  let ab_ac = 0, ac_ad = 0, ab_ad = 0, ac_ac = 0;
  for (let axis = 0; axis < 3; axis++) {
    const a = xyz[3 * ring[0] + axis];
    const ab = xyz[3 * ring[1] + axis] - a;
    const ac = xyz[3 * ring[2] + axis] - a;
    const ad = xyz[3 * ring[3] + axis] - a;
    ab_ac += ab * ac;
    ac_ad += ac * ad;
    ab_ad += ab * ad;
    ac_ac += ac * ac;
  }
  // (ab × ac) · (ac × ad), by Lagrange's identity.
  return ab_ac * ac_ad < ab_ad * ac_ac;
}

/** Triangles that fill a polygon, convex or not, with its winding, as places in `ring`. */
export function triangulatePolygon(
  xyz: ArrayLike<number>,
  ring: ArrayLike<number>,
): readonly number[] {
  if (ring.length < 3) return [];
  if (ring.length === 3) return TRIANGLE;
  if (ring.length === 4) return foldsOver(xyz, ring) ? OTHER_QUAD : QUAD;
  const [u, v] = flatAxes(polygonNormal(xyz, ring));
  const uv: number[] = [];
  for (let i = 0; i < ring.length; i++) uv.push(xyz[3 * ring[i] + u], xyz[3 * ring[i] + v]);
  return uv.every(Number.isFinite) ? clipEars(uv) : [];
}

/** Whether a point lies inside a closed outline of u, v pairs. */
export function encloses(uv: ArrayLike<number>, u: number, v: number): boolean {
  let inside = false;
  for (let i = 0, j = uv.length - 2; i < uv.length; j = i, i += 2) {
    if (uv[i + 1] > v === uv[j + 1] > v) continue;
    if (u < uv[i] + (uv[j] - uv[i]) * (v - uv[i + 1]) / (uv[j + 1] - uv[i + 1])) inside = !inside;
  }
  return inside;
}
