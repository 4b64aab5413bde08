import type { Vec4 } from "../../base/math.ts";
import { srgbToLinear } from "../../pixels/convert.ts";

/** A colour as a screen shows it, which is how these formats mean theirs, in linear light. */
export function linearColor([r, g, b, alpha = 1]: Iterable<number>): Vec4 {
  return [srgbToLinear(r), srgbToLinear(g), srgbToLinear(b), alpha];
}
