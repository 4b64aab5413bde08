/** Pictures and films that hold both eyes' views, and how each eye is shown its own. */
import type { Vec4 } from "../../core/base/math.ts";
import type { ViewSettings } from "../../core/flat/viewpoint.ts";
import { ALL_BITS } from "../../core/scene/node.ts";
import type { View } from "../../viewer/view/view.ts";

/** The left eye's view is on the left, or on top. */
export type StereoLayout = "mono" | "side-by-side" | "top-bottom";

/** Every layout. */
export const STEREO_LAYOUTS: readonly StereoLayout[] = ["mono", "side-by-side", "top-bottom"];

const [LEFT_EYE, RIGHT_EYE] = [1 << 28, 1 << 29];

/** The x, y, width and height of an eye's pixels. The left eye is 0. */
export function eyeRegion(layout: StereoLayout, eye: number, width: number, height: number): Vec4 {
  if (layout === "mono") return [0, 0, width, height];
  const half = Math.max(1, (layout === "side-by-side" ? width : height) >> 1);
  return layout === "side-by-side"
    ? [eye * (width - half), 0, half, height]
    : [0, eye * (height - half), width, half];
}

/** A node mask for each eye to draw, the left first. Without `separateEyes`, there is only one. */
export function eyeMasks(layout: StereoLayout, { cullMaskRight }: ViewSettings): number[] {
  return layout === "mono" || cullMaskRight & LEFT_EYE ? [ALL_BITS] : [LEFT_EYE, RIGHT_EYE];
}

/**
 * Has a view show each eye its own half of stereo pictures, by bits 28 and 29 of its cull masks.
 * Disposing of the result undoes it.
 */
export function separateEyes(view: View): Disposable {
  const { camera, camera: { cullMask }, cullMaskLeft, cullMaskRight } = view;
  const without = (mask: number, bit: number): number =>
    ((mask >>> 0 === ALL_BITS >>> 0 ? cullMask : mask) & ~bit) >>> 0;
  view.cullMaskLeft = without(cullMaskLeft, RIGHT_EYE);
  view.cullMaskRight = without(cullMaskRight, LEFT_EYE);
  camera.cullMask = without(cullMask, RIGHT_EYE);
  return {
    [Symbol.dispose]() {
      Object.assign(view, { cullMaskLeft, cullMaskRight });
      camera.cullMask = cullMask;
    },
  };
}
