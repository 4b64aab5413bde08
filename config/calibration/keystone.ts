/** Four-corner correction. */
import type { Correction } from "../layout/layout.ts";

/** Where the top-left, top-right, bottom-right and bottom-left corners land. */
export type Keystone = NonNullable<Correction["keystone"]>;

/** What `isConvex` asks for, as the words after "expected". */
export const KEYSTONE_FORM =
  "the top-left, top-right, bottom-right and bottom-left corners of a convex shape";

/** Whether a picture can be projected onto the corners. A mirrored order is allowed, for rear projection. */
export function isConvex(corners: Keystone): boolean {
  const turns = corners.map(([x, y], index) => {
    const [b, c] = [corners[(index + 1) % 4], corners[(index + 2) % 4]];
    return (b[0] - x) * (c[1] - b[1]) - (b[1] - y) * (c[0] - b[0]);
  });
  return turns.every((turn) => turn > 1e-9) || turns.every((turn) => turn < -1e-9);
}
