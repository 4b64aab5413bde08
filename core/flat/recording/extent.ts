import type { Transform } from "../../scene/transform.ts";

/** What `MatrixWriter` must know of a transform's content to round its matrix unseen. */
export interface Extent {
  /** At least how far from the origin the content goes. */
  readonly reach: number;
  /** At most the radius of its smallest part. */
  readonly size: number;
}

/** Allows no rounding. */
export const UNKNOWN_EXTENT: Extent = { reach: Infinity, size: 0 };

/** Extents are rounded to powers of two, so that a few objects serve a whole scene. */
const shared = new Map<number, Extent>();

export function extentOf(node: Transform): Extent {
  let reach = 0, size = Infinity;
  const { children } = node;
  for (let i = 0; i < children.length; i++) {
    const { center, radius } = children[i].bound;
    if (radius < 0) continue;
    reach = Math.max(
      reach,
      Math.abs(center[0]) + Math.abs(center[1]) + Math.abs(center[2]) + radius,
    );
    size = Math.min(size, radius);
  }
  if (!(size < Infinity && reach < Infinity)) return UNKNOWN_EXTENT;
  const up = Math.max(0, Math.ceil(Math.log2(reach))),
    down = Math.max(-1075, Math.floor(Math.log2(size)));
  return shared.getOrInsertComputed(4096 * up + down, () => ({ reach: 2 ** up, size: 2 ** down }));
}
