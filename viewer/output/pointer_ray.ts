import type { ViewportLayout } from "../../config/layout/layout.ts";
import {
  add,
  dot,
  invert,
  normalize,
  scale,
  subtract,
  transformPoint,
  transformVector,
  type Vec2,
  type Vec3,
  type Vec4,
} from "../../core/base/math.ts";
import { type EyeSlot, eyeSlots } from "./eye_slots.ts";
import { clipToRoom } from "./frustum.ts";
import { framed } from "./lenses.ts";
import {
  canvasToRoom,
  type EyeView,
  eyeViewOf,
  restingEyeView,
  type ViewingConditions,
} from "./eye_view.ts";
import { meshLookUp, undoCorrection } from "./warp.ts";
import type { WindowShape } from "../frame/window_state.ts";

/** The master's state that pointer rays depend on. */
export interface PointerState extends Pick<ViewingConditions, "layout" | "head"> {
  /** Each view's master projection and fusion distance. */
  readonly views: readonly Pick<ViewingConditions, "projection" | "fusionDistance">[];
}

/** What lies under a pixel. */
export interface PointerRay {
  /** The index of the viewport in its window, and that of the view it shows. */
  readonly viewport: number;
  readonly view: number;
  /** In the room. */
  readonly origin: Vec3;
  /** Of unit length. */
  readonly direction: Vec3;
  /** Where HUDs have that pixel: −1 to 1 across the canvas, y up. Unset if it looks away. */
  readonly canvas?: Vec2;
}

type RoomRay = Pick<PointerRay, "origin" | "direction">;

/**
 * The ray under (x, y), in pixels from the window's top left, where a pixel's middle is at a half.
 * It comes from the topmost picture there, and is unset if there is none. With `viewportIndex`, as
 * for a drag, that viewport answers, and a flat one does so beyond its edges too.
 */
export function pointerRay(
  window: WindowShape,
  x: number,
  y: number,
  state: PointerState,
  viewportIndex?: number,
): PointerRay | undefined {
  const { viewports } = window.layout;
  const through = (index: number, beyond: boolean) => {
    const found = viewports[index] && castRay(window, viewports[index], [x, y], state, beyond);
    return found && { viewport: index, view: viewports[index].view, ...found };
  };
  if (viewportIndex !== undefined) return through(viewportIndex, true);
  for (let index = viewports.length - 1; index >= 0; index--) {
    const found = through(index, false);
    if (found) return found;
  }
  const outside = x < 0 || y < 0 || x > window.width || y > window.height;
  return outside && viewports.length === 1 ? through(0, true) : undefined;
}

function castRay(
  window: WindowShape,
  viewport: ViewportLayout,
  pixel: Vec2,
  { layout, head, views }: PointerState,
  beyond: boolean,
): Omit<PointerRay, "viewport" | "view"> | undefined {
  const view = views[viewport.view];
  const slot = slotAt(window, viewport, pixel);
  if (!view || !slot) return undefined;
  const [left, top, width, height] = slot.rect;
  const place: Vec2 = [(pixel[0] - left) / width, (pixel[1] - top) / height];
  const uv = undoCorrection(viewport.correction, place);
  if (!uv || (!beyond && [...place, ...uv].some((share) => Math.abs(share - 0.5) > 0.5 + 1e-6))) {
    return undefined;
  }
  const { projection, fusionDistance } = view;
  const viewing = { layout, head, display: window.display, projection, fusionDistance };
  const ray = rayOf(eyeViewOf(viewport, slot, viewing), uv);
  if (!ray) return undefined;
  const hudSlot = { rect: slot.rect, stretch: [1, 1] as const };
  const hudRay = rayOf(restingEyeView(viewport, hudSlot, viewing), uv);
  return { ...ray, canvas: hudRay && onCanvas(hudRay, viewing) };
}

/** The nearest eye's picture. Where both eyes share the pixels, the ray starts between them. */
function slotAt(window: WindowShape, viewport: ViewportLayout, [x, y]: Vec2): EyeSlot | undefined {
  const away = ([left, top, width, height]: Vec4) =>
    Math.hypot(x - left - width / 2, y - top - height / 2);
  const [slot] = eyeSlots(window, viewport).sort((a, b) => away(a.rect) - away(b.rect));
  const alternates = !viewport.eye && window.display.stereoMode === "QUAD_BUFFER";
  return slot && (slot.share || alternates) ? { ...slot, eye: undefined } : slot;
}

function rayOf(eyeView: EyeView, [u, v]: Vec2): RoomRay | undefined {
  if (eyeView.kind === "meshes") {
    const [left, top, width, height] = eyeView.projection.region;
    for (const part of eyeView.parts.toReversed()) {
      const uv = meshLookUp(part.mesh, [left + u * width, top + v * height]);
      if (uv) return rayOf(part.eyeView, uv);
    }
    return undefined;
  }
  const at = framed(eyeView.lens, u, v);
  if (!eyeView.lens.covers(...at)) return undefined;
  const point = eyeView.lens.pointAt(...at);
  const near = transformPoint(eyeView.toRoom, point);
  if (eyeView.kind === "cube") {
    return { origin: eyeView.eye, direction: normalize(subtract(near, eyeView.eye)) };
  }
  // Two points on the ray find its start, which differs by pixel in an orthographic view.
  const further = clipToRoom({ ...eyeView.frustum, distance: 2 * eyeView.frustum.distance });
  const step = subtract(transformPoint(further, [2 * point[0] - 1, 1 - 2 * point[1], 0]), near);
  return { origin: subtract(near, step), direction: normalize(step) };
}

function onCanvas({ origin, direction }: RoomRay, viewing: ViewingConditions): Vec2 | undefined {
  const fromCanvas = canvasToRoom(viewing);
  const normal = transformVector(fromCanvas, [0, 0, 1]);
  const centre = transformPoint(fromCanvas, [0, 0, 0]);
  const reach = dot(subtract(centre, origin), normal) / dot(direction, normal);
  if (!(reach > 0 && reach < Infinity)) return undefined;
  const [x, y] = transformPoint(invert(fromCanvas), add(origin, scale(direction, reach)));
  return [x, y];
}
