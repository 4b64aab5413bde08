/** What SGCT does to a whole window's picture, as changes to its viewports. */
import type { Vec4 } from "../../core/base/math.ts";
import type { KeyPath } from "../file/document.ts";
import type { CorrectionConfig, ViewportConfig } from "../file/viewport_schema.ts";
import { type SgctContext, tidy } from "./sgct_context.ts";
import type { SgctWindow } from "./sgct_schema.ts";

const WHOLE: Vec4 = [0, 0, 1, 1];

/** SGCT gives each eye half of the window, where Tessera would give it half of each viewport. */
export function splitViewports(
  viewports: ViewportConfig[],
  { stereo = "none" }: SgctWindow,
): ViewportConfig[] {
  const axis = ["side_by_side", "top_bottom"].findIndex((name) => stereo.startsWith(name));
  if (axis < 0 || viewports.every(({ rect = WHOLE }) => rect[axis + 2] === 1)) return viewports;
  return (["left", "right"] as const).flatMap((eye, half) =>
    viewports.map((viewport) => {
      const rect = tidy(viewport.rect ?? WHOLE);
      rect[axis] = (rect[axis] + half) / 2;
      rect[axis + 2] /= 2;
      return { ...viewport, rect, eye };
    })
  );
}

function flipped(
  correction: CorrectionConfig | undefined,
  { mirrorx, mirrory }: SgctWindow,
): CorrectionConfig {
  const warp = typeof correction?.warp === "string" ? { file: correction.warp } : correction?.warp;
  if (warp) {
    return { ...correction, warp: { ...warp, mirror: mirrorx ? mirrory ? "xy" : "x" : "y" } };
  }
  const [left, top] = [mirrorx ? 1 : 0, mirrory ? 1 : 0];
  return {
    ...correction,
    keystone: [[left, top], [1 - left, top], [1 - left, 1 - top], [left, 1 - top]],
  };
}

/** The window's picture is mirrored before it is warped: meshes and masks stay where they are. */
export function mirrorViewports(
  viewports: ViewportConfig[],
  window: SgctWindow,
  path: KeyPath,
  context: SgctContext,
): ViewportConfig[] {
  const { mirrorx, mirrory } = window;
  if (!mirrorx && !mirrory) return viewports;
  return viewports.map((viewport) => {
    const [x, y, width, height] = viewport.rect ?? WHOLE;
    const rect = tidy(
      [mirrorx ? 1 - x - width : x, mirrory ? 1 - y - height : y, width, height] as const,
    );
    const opposite = [viewport, ...viewports].find((other) =>
      (other.rect ?? WHOLE).every((value, index) => Math.abs(value - rect[index]) < 1e-3)
    );
    if (viewport.mpcdi || viewport.correction && !opposite) {
      throw context.document.error(
        [...path, mirrorx ? "mirrorx" : "mirrory"],
        `no counterpart for mirroring ${
          viewport.mpcdi ? "MPCDI regions" : "a corrected viewport that has none opposite it"
        }; mirror the calibration instead`,
      );
    }
    return { ...viewport, rect, correction: flipped(opposite?.correction, window) };
  });
}
