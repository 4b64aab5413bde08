import { clamp, type Vec2 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";

const ROWS = 256;

/** OSG's intensity map for [angle, percent] pairs: one column, from 0 degrees at the top to 180. */
export function intensityRamp(points: readonly Vec2[]): Picture {
  const sorted = points.toSorted((a, b) => a[0] - b[0]);
  const data = new Uint8Array(ROWS * 4).fill(255);
  for (let row = 0; row < ROWS; row++) {
    const angle = row / (ROWS - 1) * 180;
    const below = sorted.findLast(([at]) => at <= angle) ?? sorted[0];
    const above = sorted.find(([at]) => at > angle) ?? below;
    const share = above[0] > below[0] ? (angle - below[0]) / (above[0] - below[0]) : 0;
    const percent = below[1] + (above[1] - below[1]) * share;
    data.fill(Math.round(clamp(percent / 100, 0, 1) * 255), row * 4, row * 4 + 3);
  }
  return { width: 1, height: ROWS, data };
}
