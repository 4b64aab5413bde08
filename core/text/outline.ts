/** A glyph's outline as straight segments, and what lies inside it. */
import type { Vec4 } from "../base/math.ts";

/** The drawing of one glyph, in ems, with y up from the baseline. */
export interface Glyph {
  /** x0, y0, x1 and y1 of each. */
  readonly segments: readonly Vec4[];
  /** Left, bottom, right and top. */
  readonly box: Vec4;
}

/** How far a segment may be from its curve: half a pixel where an em is 1,000. */
const FLATNESS = 0.0005;
const MAX_SEGMENTS = 4000;
/** No point of a glyph is further from its origin, in ems. */
const MAX_REACH = 12;

/** The box around some boxes or segments; all zero if there are none. */
export function boxAround(parts: readonly Vec4[]): Vec4 {
  if (parts.length === 0) return [0, 0, 0, 0];
  let [left, bottom, right, top] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x0, y0, x1, y1] of parts) {
    [left, right] = [Math.min(left, x0, x1), Math.max(right, x0, x1)];
    [bottom, top] = [Math.min(bottom, y0, y1), Math.max(top, y0, y1)];
  }
  return [left, bottom, right, top];
}

function pointOnCurve(controls: readonly number[], t: number): number[] {
  const points = [...controls];
  for (let end = points.length - 2; end > 0; end -= 2) {
    for (let i = 0; i < end; i++) points[i] += t * (points[i + 2] - points[i]);
  }
  return points.slice(0, 2);
}

/** Flattens the curves that HarfBuzz draws. `undefined` if they are too many or too large. */
export function flattenOutline(path: readonly number[][], unitsPerEm: number): Glyph | undefined {
  const segments: Vec4[] = [];
  let pen: number[] = [];
  for (const curve of path) {
    const controls = [...pen, ...curve.map((units) => units / unitsPerEm)];
    if (!controls.every((each) => Math.abs(each) <= MAX_REACH)) return undefined;
    if (pen.length > 0 && curve.length > 0) {
      const bends = controls.slice(4).map((c, i) => c - 2 * controls[i + 2] + controls[i]);
      const error = Math.hypot(...bends) * (curve.length > 4 ? 0.75 : 0.25);
      const steps = Math.max(1, Math.ceil(Math.sqrt(error / FLATNESS)));
      for (let step = 1; step <= steps; step++) {
        const next = step < steps ? pointOnCurve(controls, step / steps) : controls.slice(-2);
        segments.push([pen[0], pen[1], next[0], next[1]]);
        pen = next;
      }
    }
    if (segments.length > MAX_SEGMENTS) return undefined;
    pen = curve.length > 0 ? controls.slice(-2) : [];
  }
  return { segments, box: boxAround(segments) };
}

/** The stretches of a horizontal line that are inside an outline, by the non-zero rule. */
export function spansAt(segments: readonly Vec4[], y: number): [number, number][] {
  const crossings: [number, number][] = [];
  for (const s of segments) {
    if ((s[1] <= y) === (s[3] <= y)) continue;
    crossings.push([s[0] + (s[2] - s[0]) * (y - s[1]) / (s[3] - s[1]), Math.sign(s[3] - s[1])]);
  }
  const spans: [number, number][] = [];
  let [winding, start] = [0, 0];
  for (const [x, turn] of crossings.sort((a, b) => a[0] - b[0])) {
    if (winding === 0) start = x;
    if ((winding += turn) === 0) spans.push([start, x]);
  }
  return spans;
}
