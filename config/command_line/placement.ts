/** Where flags, variables or an OSG `.view` file ask for the view to go. */
import { InputError } from "../../core/base/errors.ts";
import type { Mat4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { OsgSphericalProjection } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import { show } from "../values/nearest.ts";
import { type NumberType, parseDecimal } from "../values/value_types.ts";

/** A screen's size in pixels. */
export interface ScreenSize {
  readonly width: number;
  readonly height: number;
}

/** One window. `origin`, here and below, is the flag, variable or file that asked for it. */
export interface WindowRequest extends ScreenSize {
  readonly x: number;
  readonly y: number;
  readonly decoration: boolean;
  readonly origin: string;
}

/** What one source says about the view's place. With nothing set, the view spans all screens. */
export interface ViewPlacement {
  config?: { readonly file: string; readonly origin: string };
  window?: WindowRequest;
  screen?: { readonly index: number; readonly origin: string };
  sphere?: { readonly kind: OsgSphericalProjection["kind"]; readonly origin: string };
  radius?: number;
  collar?: number;
  intensityFile?: string;
  intensityMap?: Picture;
  projectorMatrix?: Mat4;
  keystone?: boolean;
  keystoneFiles?: string[];
}

/** As in OSG, −1 names no screen. */
export const SCREEN_NUMBER: NumberType = { kind: "number", integer: true, min: -1, max: 255 };

/** The flags or variables in `placement` that each decide where the view goes. */
export function placementOrigins({ config, sphere, window, screen }: ViewPlacement): string[] {
  return [config, sphere, window, screen].flatMap((request) => request ? [request.origin] : []);
}

/** Reads "x y width height". As in OSG, a window of no size is no window. */
export function parseWindow(
  text: string,
  origin: string,
  decoration: boolean,
): WindowRequest | undefined {
  const numbers = text.trim().split(/[\s,]+/).map(parseDecimal);
  const [x, y, width, height] = numbers;
  if (
    numbers.length === 4 &&
    numbers.every((n) => Number.isInteger(n) && Math.abs(n) <= LIMITS.windowPlace)
  ) {
    if (width === height && (width === 0 || width === -1)) return undefined;
    if (Math.min(width, height) > 0 && Math.max(width, height) <= LIMITS.windowSide) {
      return { x, y, width, height, decoration, origin };
    }
  }
  throw new InputError(
    `expected four whole numbers, X Y WIDTH HEIGHT, with sides from 1 to ${LIMITS.windowSide}, got ${
      show(text)
    }`,
    { source: origin },
  );
}
