/** The room as the page draws it. */
import type { Layout } from "../../config/layout/layout.ts";
import { viewFromBehind, viewportOutlines } from "../../config/layout/outline.ts";
import { range } from "../../config/layout/room.ts";
import type { Vec2, Vec3 } from "../../core/base/math.ts";
import { NEUTRAL } from "./adjustments.ts";
import type { PointXY, Quad, ViewportSummary } from "./api_types.ts";

/** The share of a curved screen's extent that its pictures take. */
const INSET = 0.7;

/** The place of the `index`th of `count` pictures that stand side by side within some points. */
function placeWithin(
  points: readonly PointXY[],
  aspect: number,
  index: number,
  count: number,
): Quad {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => range(points.map((p) => p[axis])));
  const step = INSET * (right - left) / count;
  const width = Math.min(step, INSET * (bottom - top) * aspect);
  const x = (left + right) / 2 + (index - (count - 1) / 2) * step - width / 2;
  const y = (top + bottom - width / aspect) / 2;
  return [[x, y], [x + width, y], [x + width, y + width / aspect], [x, y + width / aspect]];
}

/** Every viewport. `sizeOf` gives a window's real size, where that is known. */
export function screensOf(
  layout: Layout,
  sizeOf: (window: string) => Vec2 | undefined,
): ViewportSummary[] {
  const outlines = viewportOutlines(layout);
  const view = viewFromBehind(outlines);
  const round = (metres: number) => Math.round(metres * 1e4) / 1e4;
  const draw = (line: readonly Vec3[]) =>
    line.map(view).map(([x, y]): PointXY => [round(x), round(y)]);
  const windows = new Map(layout.nodes.flatMap((node) => node.windows).map((w) => [w.name, w]));
  const sharing = Map.groupBy(outlines, ({ border }) => border.join());
  return outlines.map((outline) => {
    const { node, window, viewport, flat } = outline;
    const { viewports, width, height } = windows.get(window)!;
    const { rect, correction } = viewports[viewport];
    const size = sizeOf(window) ?? [width, height];
    const [across, down] = [0, 1].map((i) => Math.max(1, Math.round(size[i] * rect[2 + i])));
    const [border, ribs] = [draw(outline.border), outline.ribs.map(draw)];
    const group = sharing.get(outline.border.join())!;
    return {
      node,
      window,
      viewport,
      rect,
      pixels: [across, down],
      border,
      ribs,
      picture: flat ? [border[0], border[1], border[2], border[3]] : placeWithin(
        [border, ...ribs].flat(),
        across / down,
        group.indexOf(outline),
        group.length,
      ),
      keystone: correction?.keystone ?? NEUTRAL.keystone,
      edgeBlend: correction?.edgeBlend ?? NEUTRAL.edgeBlend,
    };
  });
}
