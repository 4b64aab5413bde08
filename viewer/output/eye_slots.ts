/** How a stereo mode shares a viewport's pixels between the eyes. */
import type { Eye, ViewportLayout } from "../../config/layout/layout.ts";
import { clamp, type Vec2, type Vec4 } from "../../core/base/math.ts";
import type { WindowShape } from "../frame/window_state.ts";

/** The part of a rectangle that an eye gets, where both eyes have the same rectangle. */
export type Share =
  | { readonly channels: "red" | "cyan" }
  /** The screen's pixels where `weights · (x, y) + parity` is even. */
  | { readonly weights: Vec2; readonly parity: number };

/** The place of one eye's picture in a window. */
export interface EyeSlot {
  /** The eye to draw, after any swap; unset without stereo. */
  readonly eye?: Eye;
  /** x, y, width and height in pixels from the window's top left. */
  readonly rect: Vec4;
  readonly share?: Share;
  /** How much wider and taller things are drawn, to make up for a split. */
  readonly stretch: Vec2;
}

const INTERLACES = {
  HORIZONTAL_INTERLACE: { weights: [0, 1], parity: 0 },
  VERTICAL_INTERLACE: { weights: [1, 0], parity: 0 },
  CHECKERBOARD: { weights: [1, 1], parity: 1 },
} as const;

/**
 * A viewport's pixels. Edges are rounded, not sizes, so that neighbours meet exactly. It may reach
 * past the window, by at most the window's own size.
 */
export function pixelRect([x, y, w, h]: Vec4, size: { width: number; height: number }): Vec4 {
  const edge = (share: number, pixels: number) => Math.round(clamp(share, -1, 2) * pixels);
  const [left, top] = [edge(x, size.width), edge(y, size.height)];
  return [left, top, edge(x + w, size.width) - left, edge(y + h, size.height) - top];
}

/** The pictures that a viewport shows in a frame. `turn` is the eye of a frame-sequential frame. */
export function eyeSlots(window: WindowShape, viewport: ViewportLayout, turn?: Eye): EyeSlot[] {
  const { display } = window;
  const rect = pixelRect(viewport.rect, window);
  const [x, y, width, height] = rect;
  if (width <= 0 || height <= 0) return [];
  const slot = (eye: Eye, rest?: Partial<EyeSlot>): EyeSlot => ({
    eye: display.swapEyes === (eye === "left") ? "right" : "left",
    rect,
    stretch: [1, 1],
    ...rest,
  });
  const pair = (left: Vec4, right: Vec4, stretch: Vec2) => {
    if (!display.splitStereoAutoAdjustAspectRatio) stretch = [1, 1];
    return [slot("left", { rect: left, stretch }), slot("right", { rect: right, stretch })];
  };

  if (viewport.eye) return [slot(viewport.eye)];
  if (!display.stereo) return [{ rect, stretch: [1, 1] }];
  switch (display.stereoMode) {
    case "LEFT_EYE":
      return [slot("left")];
    case "RIGHT_EYE":
      return [slot("right")];
    case "QUAD_BUFFER":
      return [slot(turn ?? "left")];
    case "ANAGLYPHIC":
      return [
        slot("left", { share: { channels: "red" } }),
        slot("right", { share: { channels: "cyan" } }),
      ];
    case "HORIZONTAL_SPLIT": {
      const [size, step] = halve(width, display.splitStereoHorizontalSeparation);
      const first: Vec4 = [x, y, size, height];
      const second: Vec4 = [x + step, y, size, height];
      return display.splitStereoHorizontalEyeMapping === "LEFT_EYE_LEFT_VIEWPORT"
        ? pair(first, second, [2, 1])
        : pair(second, first, [2, 1]);
    }
    case "VERTICAL_SPLIT": {
      const [size, step] = halve(height, display.splitStereoVerticalSeparation);
      const first: Vec4 = [x, y + height - size - step, width, size];
      const second: Vec4 = [x, y + height - size, width, size];
      return display.splitStereoVerticalEyeMapping === "LEFT_EYE_TOP_VIEWPORT"
        ? pair(first, second, [1, 2])
        : pair(second, first, [1, 2]);
    }
    default: {
      const { weights, parity } = INTERLACES[display.stereoMode];
      return [
        slot("left", { share: { weights, parity } }),
        slot("right", { share: { weights, parity: 1 - parity } }),
      ];
    }
  }
}

/** A half's size, and the step to the other. As in OSG, an odd pixel is left at the right or top. */
function halve(whole: number, gap: number): Vec2 {
  const size = clamp(Math.floor((whole - gap) / 2), 1, whole);
  return [size, clamp(size + gap, 0, whole - size)];
}

/** The strip between the halves of a split viewport, if there is one. */
export function splitGap(slots: readonly EyeSlot[]): Vec4 | undefined {
  if (slots.length < 2) return undefined;
  const [[ax, ay, width, height], [bx, by]] = slots.map(({ rect }) => rect);
  const [x, y] = [Math.min(ax, bx), Math.min(ay, by)];
  const [across, down] = [Math.abs(ax - bx) - width, Math.abs(ay - by) - height];
  if (across > 0) return [x + width, y, across, height];
  return down > 0 ? [x, y + height, width, down] : undefined;
}
