// @ts-check
/** @import { PointXY, Quad } from "../api_types.ts" */

/**
 * The perspective mapping from the unit square to a quad; undefined unless the quad is convex.
 * @param {Quad | readonly PointXY[]} quad
 */
export function squareTo([a, b, c, d]) {
  /** @type {(p: PointXY, q: PointXY, r: PointXY) => number} */
  const area = (p, q, r) => (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]);
  // A corner's homogeneous weight goes with the area of the triangle of the other three.
  const areas = [area(b, c, d), area(c, d, a), area(d, a, b), area(a, b, c)];
  if (!areas.every((each) => each * Math.sign(areas[0]) > 1e-6)) return undefined;
  const [wb, wd] = [areas[1] / areas[0], areas[3] / areas[0]];
  /** @type {(corner: PointXY, w: number) => number[]} */
  const towards = ([x, y], w) => [x * w - a[0], y * w - a[1], 0, w - 1];
  return new DOMMatrix([...towards(b, wb), ...towards(d, wd), 0, 0, 1, 0, ...a, 0, 1]);
}

/**
 * @param {DOMMatrix} matrix
 * @param {PointXY} point
 * @returns {PointXY}
 */
export function project(matrix, [x, y]) {
  const to = matrix.transformPoint({ x, y });
  return [to.x / to.w, to.y / to.w];
}

/**
 * The box around some points.
 * @param {readonly PointXY[]} points
 */
export function boundsOf(points) {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [left, right] = [Math.min(left, x), Math.max(right, x)];
    [top, bottom] = [Math.min(top, y), Math.max(bottom, y)];
  }
  return { left, top, bottom, width: right - left, height: bottom - top };
}

/**
 * The mapping that shows all of some points in the middle of an element, as large as they fit.
 * @param {readonly PointXY[]} points
 * @param {Element} element
 * @param {number} margin in pixels
 */
export function fitting(points, { clientWidth, clientHeight }, margin) {
  const { left, top, width, height } = boundsOf(points);
  const zoom = Math.min((clientWidth - 2 * margin) / width, (clientHeight - 2 * margin) / height);
  return new DOMMatrix().translate(clientWidth / 2, clientHeight / 2)
    .scale(Number.isFinite(zoom) && zoom > 0 ? zoom : 1)
    .translate(-left - width / 2, -top - height / 2);
}
