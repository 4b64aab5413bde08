/** The border that is drawn around a picture, so that a full-screen pass can read past its edge. */
import { multiply, scaling, type Vec2, type Vec4 } from "../base/math.ts";
import { warnOnce } from "../base/notify.ts";
import type { StageRecord } from "./records.ts";
import type { PassView, ViewSettings } from "./viewpoint.ts";

/** The widest border, in a picture's pixels. */
const MAX_MARGIN = 1024;
/** The most pixels that a step of one, across and up, covers on a cube face: at its corner. */
export const CORNER_STRETCH = 3.5;

/** How far around a pixel a stage reads the picture. Unset if it does not. */
export function ownMargin(record: StageRecord | undefined): number | undefined {
  const margin = record?.pass ? record.pass.margin : record?.pictureMargin;
  return record?.pass || margin !== undefined ? Math.max(0, Number(margin) || 0) : undefined;
}

/** How far these stages read between them. Unset if none reads the picture. */
export function marginOf(
  records: ReadonlyMap<number, StageRecord>,
  stages: Iterable<number>,
): number | undefined {
  let margin: number | undefined;
  for (const id of stages) {
    const own = ownMargin(records.get(id));
    if (own !== undefined) margin = (margin ?? 0) + own;
  }
  return margin;
}

/**
 * Where a step of one pixel to the right, and one up, lead in a flat picture: x and y of each, in its
 * pixels from the top left. They are the canvas's pixels if the picture lies square on that, so that
 * a tile which is turned or has another resolution agrees with its neighbours.
 */
export function pixelSteps(pass: PassView, { canvasPixels, surround }: ViewSettings): Vec4 {
  const m = pass.canvasToClip;
  const isNil = (a: number, b: number): boolean => Math.abs(a) + Math.abs(b) < 1e-9 * m[15];
  if (surround || !isNil(m[3], m[7])) return [1, 0, 0, -1];
  const step = (column: number): Vec2 => [
    m[4 * column] * pass.width / (m[15] * canvasPixels[column]),
    -m[4 * column + 1] * pass.height / (m[15] * canvasPixels[column]),
  ];
  return [...step(0), ...step(1)];
}

/** The picture with room on each side for steps of up to `margin`. Its pixels stay where they are. */
export function withMargin(pass: PassView, margin: number, settings: ViewSettings): PassView {
  if (margin === 0) return pass;
  const steps = pixelSteps(pass, settings);
  const [width, height] = [pass.width, pass.height].map((side, axis) => {
    const reach = pass.isCubeFace
      ? CORNER_STRETCH
      : Math.abs(steps[axis]) + Math.abs(steps[2 + axis]);
    const wanted = Math.ceil(margin * reach - 1e-6);
    if (wanted <= MAX_MARGIN) return side + 2 * wanted;
    warnOnce(`Effects need a border of over ${MAX_MARGIN} pixels between them, so seams may show`);
    return side + 2 * MAX_MARGIN;
  });
  const shrink = scaling([pass.width / width, pass.height / height, 1]);
  return {
    ...pass,
    projection: multiply(shrink, pass.projection),
    canvasToClip: multiply(shrink, pass.canvasToClip),
    width,
    height,
  };
}
