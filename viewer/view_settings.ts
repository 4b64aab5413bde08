import { perspective } from "../core/base/math.ts";
import type { ViewSettings } from "../core/cull/viewpoint.ts";
import { ALL_BITS } from "../core/scene/node.ts";
import { Light } from "../core/state/lighting.ts";

/** The light of OSG's viewer: white, along the line of sight. */
export function defaultLight(): Light {
  return new Light({ ambient: [0, 0, 0, 1], specular: [1, 1, 1, 1] });
}

/** The settings of a new view in a window of 640 × 480 pixels, with some of them replaced. */
export function defaultViewSettings(overrides: Partial<ViewSettings> = {}): ViewSettings {
  const projection = perspective(30, 4 / 3, 1, 10000);
  return {
    clearColor: [0.2, 0.2, 0.4, 1],
    lightingMode: "HEADLIGHT",
    light: defaultLight().values(),
    cullMask: ALL_BITS,
    cullMaskLeft: ALL_BITS,
    cullMaskRight: ALL_BITS,
    projection,
    canvasPixels: [640, 480],
    pixelScale: projection[5] * 240,
    surround: false,
    lodScale: 1,
    smallFeaturePixels: 0.5,
    frustumCulling: true,
    nearFarMode: "COMPUTE_NEAR_FAR_USING_BOUNDING_VOLUMES",
    nearFarRatio: 0,
    nearFar: [1, 10000],
    defaultSortMode: "SORT_BY_STATE",
    ...overrides,
  };
}
