/** Keystones and warp meshes on the CPU. All coordinates are fractions from the top left. */
import type { Correction, WarpMesh } from "../../config/layout/layout.ts";
import { identity, invert, type Mat4, type Vec2, type Vec4 } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { fromRows } from "./frustum.ts";

/** How many numbers a WarpMesh has for each vertex. */
export const WARP_STRIDE = 5;

/** The perspective mapping of (x, y, 0, 1) that takes the picture's corners to the keystone's. */
export function keystoneMatrix(corners: Correction["keystone"]): Mat4 {
  if (!corners) return identity();
  const [[x0, y0], [x1, y1], [x2, y2], [x3, y3]] = corners;
  const [bendX, bendY] = [x0 - x1 + x2 - x3, y0 - y1 + y2 - y3];
  const area = (x1 - x2) * (y3 - y2) - (x3 - x2) * (y1 - y2);
  const g = (bendX * (y3 - y2) - bendY * (x3 - x2)) / area;
  const h = (bendY * (x1 - x2) - bendX * (y1 - y2)) / area;
  // These are w at the other three corners. Where one is not positive, the picture folds over.
  if (![1 + g, 1 + h, 1 + g + h].every((w) => w > 0 && w < Infinity)) {
    warnOnce("Ignoring a keystone: its four corners must make a convex shape");
    return identity();
  }
  return fromRows(
    [x1 * (1 + g) - x0, x3 * (1 + h) - x0, 0, x0],
    [y1 * (1 + g) - y0, y3 * (1 + h) - y0, 0, y0],
    [0, 0, 1, 0],
    [g, h, 0, 1],
  );
}

/** The (u, v) that the mesh shows at (x, y), if it covers that place. Later triangles are on top. */
export function meshLookUp({ vertices, indices }: WarpMesh, [x, y]: Vec2): Vec2 | undefined {
  const slack = 1e-6;
  for (let i = indices.length - 3; i >= 0; i -= 3) {
    const a = indices[i] * WARP_STRIDE;
    const b = indices[i + 1] * WARP_STRIDE;
    const c = indices[i + 2] * WARP_STRIDE;
    const [px, py] = [x - vertices[a], y - vertices[a + 1]];
    const [bx, by] = [vertices[b] - vertices[a], vertices[b + 1] - vertices[a + 1]];
    const [cx, cy] = [vertices[c] - vertices[a], vertices[c + 1] - vertices[a + 1]];
    const area = bx * cy - cx * by;
    const [s, t] = [(px * cy - cx * py) / area, (bx * py - px * by) / area];
    if (!(s >= -slack && t >= -slack && s + t <= 1 + slack)) continue;
    const mix = (k: number) =>
      (1 - s - t) * vertices[a + k] + s * vertices[b + k] + t * vertices[c + k];
    return [mix(2), mix(3)];
  }
  return undefined;
}

/** The (u, v) of the picture that the correction puts at a place of the viewport, if any. */
export function undoCorrection(correction: Correction | undefined, [x, y]: Vec2): Vec2 | undefined {
  const m = invert(keystoneMatrix(correction?.keystone));
  const w = m[3] * x + m[7] * y + m[15];
  if (w <= 0) return undefined;
  const place: Vec2 = [(m[0] * x + m[4] * y + m[12]) / w, (m[1] * x + m[5] * y + m[13]) / w];
  return correction?.warp ? meshLookUp(correction.warp, place) : place;
}

const meshBounds = new WeakMap<WarpMesh, Vec4>();

/** Whether the box around the mesh overlaps a rectangle of x, y, width and height. */
export function meshTouches(mesh: WarpMesh, [x, y, width, height]: Vec4): boolean {
  let box = meshBounds.get(mesh);
  if (!box) {
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const index of mesh.indices) {
      const [px, py] = mesh.vertices.subarray(index * WARP_STRIDE);
      [left, right] = [Math.min(left, px), Math.max(right, px)];
      [top, bottom] = [Math.min(top, py), Math.max(bottom, py)];
    }
    meshBounds.set(mesh, box = [left, top, right, bottom]);
  }
  return box[0] < x + width && box[2] > x && box[1] < y + height && box[3] > y;
}
