import type {
  Layout,
  Plane,
  ViewportLayout,
  ViewportProjection,
  WindowLayout,
} from "../../config/layout/layout.ts";
import {
  cross,
  dot,
  length,
  type Mat4,
  normalize,
  perspective,
  subtract,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { ViewSettings } from "../../core/flat/viewpoint.ts";
import { ALL_BITS } from "../../core/scene/node.ts";
import { Light } from "../../core/state/lighting.ts";
import type { View } from "./view.ts";

/** The clipping range of OSG's default projection. */
const NEAR_FAR: Vec2 = [1, 10000];

/** The light of OSG's viewer: white, along the line of sight. */
export function defaultLight(): Light {
  return new Light({ ambient: [0, 0, 0, 1], specular: [1, 1, 1, 1] });
}

/** The settings of a new view in a window of 640 × 480 pixels, with some of them replaced. */
export function defaultViewSettings(overrides: Partial<ViewSettings> = {}): ViewSettings {
  const projection = perspective(30, 4 / 3, ...NEAR_FAR);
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
    detail: 0.5,
    smallFeaturePixels: 0.5,
    frustumCulling: true,
    nearFarMode: "COMPUTE_NEAR_FAR_USING_BOUNDING_VOLUMES",
    nearFarRatio: 0,
    nearFar: NEAR_FAR,
    defaultSortMode: "SORT_BY_STATE",
    ...overrides,
  };
}

/** What a view's master camera is set to, on its viewer's screens. */
export function settingsOf(view: View): ViewSettings {
  const { camera, viewer: { layout } } = view;
  const { display } = layout;
  const viewports = viewportsOf(view);
  const canvasPixels = canvasPixelsOf(layout, viewports, view);
  const projection = camera.projectionMatrix?.slice() ??
    screensProjection(layout, aspectOf(layout, viewports, canvasPixels));
  const isCurved = viewports.some(({ viewport }) => !FLAT.includes(viewport.projection.kind));
  const light = view.light.values();
  const surround = isCurved ||
    viewports.some(({ viewport }) => isTurnedAside(viewport.projection, layout.head.position));
  // A light along −z would leave the side walls, and half of a dome, dark.
  const [x, y, , w] = light.position;
  const shinesFromHead = view.lightingMode === "HEADLIGHT" && w === 0 &&
    (isCurved || surround && x === 0 && y === 0);
  return {
    clearColor: [...display.clearColor ?? camera.clearColor],
    lightingMode: view.lightingMode,
    light: shinesFromHead ? { ...light, position: [0, 0, 0, 1] } : light,
    lightAtHead: shinesFromHead,
    cullMask: camera.cullMask >>> 0,
    cullMaskLeft: view.cullMaskLeft >>> 0,
    cullMaskRight: view.cullMaskRight >>> 0,
    projection,
    canvasPixels,
    pixelScale: Math.abs(projection[5]) * canvasPixels[1] / 2,
    surround,
    scale: view.scale,
    lodScale: view.lodScale,
    detail: display.detail,
    // Under a parallel projection distance makes nothing smaller.
    smallFeaturePixels: projection[11] === 0 ? 0 : view.smallFeaturePixels,
    frustumCulling: view.frustumCulling,
    nearFarMode: display.computeNearFarMode,
    nearFarRatio: display.nearFarRatio,
    nearFar: nearFarOf(projection),
    defaultSortMode: display.defaultBinSortMode,
  };
}

const FLAT: readonly ViewportProjection["kind"][] = ["plane", "offset", "sphericalPanoramic"];
/** The cosine of the angle from −z beyond which a screen stands beside the viewer. */
const ASIDE = Math.cos(Math.PI / 6);

interface PlacedViewport {
  readonly window: WindowLayout;
  readonly viewport: ViewportLayout;
}

function viewportsOf(view: View): PlacedViewport[] {
  const index = view.viewer.views.indexOf(view);
  return view.viewer.layout.nodes.flatMap((node) => node.windows).flatMap((window) =>
    window.viewports.filter((each) => each.view === index).map((viewport) => ({ window, viewport }))
  );
}

/** A view in a single rectangle follows that rectangle's size, as in OSG. */
function canvasPixelsOf(layout: Layout, viewports: PlacedViewport[], { viewer }: View): Vec2 {
  const [only] = viewports;
  if (viewports.length !== 1 || only.viewport.projection.kind !== "offset") {
    return layout.canvas.pixels;
  }
  const [width, height] = viewer.windowSize(only.window.name) ??
    [only.window.width, only.window.height];
  return [Math.max(1, width * only.viewport.rect[2]), Math.max(1, height * only.viewport.rect[3])];
}

/** Pixels are square, except that in stereo osgviewer's one window takes the shape of the screen. */
function aspectOf(
  { clustered, display }: Layout,
  viewports: PlacedViewport[],
  [width, height]: Vec2,
): number {
  const isOneWindow = !clustered && viewports.length === 1 &&
    viewports[0].viewport.projection.kind === "offset";
  if (!display.stereo || !isOneWindow) return width / height;
  const aspect = display.screenWidth / display.screenHeight;
  if (Math.abs(aspect * height / width - 1) > 0.1 && !display.stereoMode.endsWith("_SPLIT")) {
    warnOnce(
      "in stereo the picture has the shape of the screen, as in osgviewer, so it is stretched in this " +
        "window. Set OSG_SCREEN_WIDTH and OSG_SCREEN_HEIGHT to the window's size in metres",
    );
  }
  return aspect;
}

/** A symmetric frustum with the size and distance of the canvas. */
function screensProjection({ canvas: { plane }, head, display }: Layout, aspect: number): Mat4 {
  let height = display.screenHeight / display.screenDistance;
  if (plane) {
    const distance = Math.abs(dot(normalOf(plane), subtract(head.position, plane.lowerLeft)));
    const upright = length(subtract(plane.upperLeft, plane.lowerLeft));
    height = upright / Math.max(distance, upright / 100);
    aspect = length(subtract(plane.lowerRight, plane.lowerLeft)) / upright;
  }
  return perspective(Math.atan(height / 2) * 360 / Math.PI, aspect, ...NEAR_FAR);
}

function normalOf({ lowerLeft, lowerRight, upperLeft }: Plane): Vec3 {
  return normalize(cross(subtract(lowerRight, lowerLeft), subtract(upperLeft, lowerLeft)));
}

function isTurnedAside(projection: ViewportProjection, head: Vec3): boolean {
  if (projection.kind === "plane") {
    // A mirrored screen's normal points away from the head.
    const normal = normalOf(projection);
    return normal[2] * (dot(normal, subtract(head, projection.lowerLeft)) < 0 ? -1 : 1) < ASIDE;
  }
  return projection.kind === "offset" && projection.viewOffset[10] < ASIDE;
}

function nearFarOf({ 10: a, 11: w, 14: b }: Mat4): Vec2 {
  if (w === 0) return [(b + 1) / a, (b - 1) / a];
  return [b / (a - 1), a === -1 ? Infinity : b / (a + 1)];
}
