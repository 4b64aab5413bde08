/** The shape of the whole display, which decides how test patterns span it. */
import type { Layout, ViewportLayout } from "../../config/layout/layout.ts";
import {
  dot,
  invert,
  length,
  type Mat4,
  normalize,
  subtract,
  transformPoint,
  transformVector,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { pixelRect } from "./eye_slots.ts";
import { framed } from "./lenses.ts";
import { canvasToRoom, type EyeView, restingEyeView, type ViewingConditions } from "./eye_view.ts";

/** What patterns need to know of all the screens together. */
export interface DisplayMetrics {
  /**
   * `flat`: every picture lies in the canvas's plane. `planes`: each is a real screen, as in a CAVE.
   * `curved`: only the directions from the head can be trusted.
   */
  readonly shape: "flat" | "planes" | "curved";
  /** The least azimuth and elevation from the resting head, then the greatest, in radians. */
  readonly extent: Vec4;
  readonly toCanvas: Mat4;
  /** In metres. */
  readonly canvasCentre: Vec3;
  readonly canvasWidth: number;
}

/** Each picture is probed at this many places each way. */
const PROBES = 9;
/** How far from the canvas's plane a flat display's screens may be, as a share of its width. */
const FLATNESS = 1e-3;

const latest = new WeakMap<Layout, WeakMap<Mat4, DisplayMetrics>>();

/** Every node comes to the same result, since it reads only what the master sent. */
export function measureDisplay(layout: Layout, viewing: ViewingConditions): DisplayMetrics {
  const byProjection = latest.getOrInsertComputed(layout, () => new WeakMap());
  return byProjection.getOrInsertComputed(
    viewing.projection,
    () => computeMetrics(layout, viewing),
  );
}

function computeMetrics(layout: Layout, viewing: ViewingConditions): DisplayMetrics {
  const fromCanvas = canvasToRoom(viewing);
  const corner = (x: number, y: number) => transformPoint(fromCanvas, [x, y, 0]);
  const canvasCentre = corner(0, 0);
  const canvasWidth = length(subtract(corner(1, 0), corner(-1, 0)));
  const normal = normalize(transformVector(fromCanvas, [0, 0, 1]));
  const windows = layout.nodes.flatMap((node) => node.windows);
  const viewports = windows.flatMap((window) => window.viewports);
  const points = windows.flatMap((window) =>
    window.viewports.flatMap((viewport) => {
      const slot = { rect: pixelRect(viewport.rect, window), stretch: [1, 1] as const };
      return pointsOf(restingEyeView(viewport, slot, viewing));
    })
  );
  const extent: [number, number, number, number] = [Math.PI, Math.PI, -Math.PI, -Math.PI];
  let flat = true;
  for (const point of points) {
    flat &&= Math.abs(dot(subtract(point, canvasCentre), normal)) <= FLATNESS * canvasWidth;
    const [x, y, z] = subtract(point, layout.head.position);
    [Math.atan2(x, -z), Math.atan2(y, Math.hypot(x, z))].forEach((angle, i) => {
      if (angle < extent[i]) extent[i] = angle;
      if (angle > extent[i + 2]) extent[i + 2] = angle;
    });
  }
  // Between two probes, such a display may well close behind the viewer.
  if (extent[2] - extent[0] > 1.75 * Math.PI) [extent[0], extent[2]] = [-Math.PI, Math.PI];
  const shape = flat ? "flat" : viewports.every(isRealScreen) ? "planes" : "curved";
  return { shape, extent, toCanvas: invert(fromCanvas), canvasCentre, canvasWidth };
}

/** A warped or blended projector's plane is only a stand-in for a screen of another shape. */
function isRealScreen({ projection, correction }: ViewportLayout): boolean {
  return projection.kind === "plane" && !correction?.warp && !correction?.edgeBlend &&
    !correction?.blendMask;
}

function pointsOf(eyeView: EyeView): Vec3[] {
  if (eyeView.kind === "meshes") return eyeView.parts.flatMap((part) => pointsOf(part.eyeView));
  return Array.from({ length: PROBES * PROBES }, (_, i) => {
    const at = framed(
      eyeView.lens,
      i % PROBES / (PROBES - 1),
      Math.floor(i / PROBES) / (PROBES - 1),
    );
    return transformPoint(eyeView.toRoom, eyeView.lens.pointAt(...at));
  });
}
