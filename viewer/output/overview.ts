import type { Layout } from "../../config/layout/layout.ts";
import { add, scale, subtract, type Vec2, type Vec4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { WindowPicture } from "../frame/display.ts";
import { type Mosaic, mosaicsOf, type MosaicTile } from "./overview_mosaics.ts";

/** How large an overview may be. */
export interface OverviewOptions {
  /** The most pixels on a side; 8192 by default. */
  readonly maxSize?: number;
}

/** A mosaic in the overview. Lengths are in pixels, before any shrinking to the limits. */
interface Panel {
  readonly mosaic: Mosaic;
  /** Pixels to each of the mosaic's units, across and down. */
  readonly density: Vec2;
  /** The top left of its tiles, in the mosaic's units. */
  readonly corner: Vec2;
  readonly width: number;
  readonly height: number;
  x: number;
  y: number;
}

const MAX_PIXELS = 1 << 25;
/** The gap between pictures that do not join, as a share of the tallest. */
const GAP = 0.02;
/** The most samples each way for one pixel of a shrunken tile. */
const MAX_SAMPLES = 4;

/**
 * The windows as they stand in the room. Screens in one plane are stitched, with their bezels and
 * overlaps to scale; walls are unfolded from left to right, with floor and ceiling below and above;
 * pictures that have no place of their own come in further rows.
 */
export function composeOverview(
  layout: Layout,
  pictures: readonly WindowPicture[],
  { maxSize = 8192 }: OverviewOptions = {},
): Picture {
  const panels = arrange(layout, mosaicsOf(layout, pictures));
  const fullWidth = Math.max(1, ...panels.map(({ x, width }) => x + width));
  const fullHeight = Math.max(1, ...panels.map(({ y, height }) => y + height));
  const zoom = Math.min(
    1,
    maxSize / Math.max(fullWidth, fullHeight),
    Math.sqrt(MAX_PIXELS / (fullWidth * fullHeight)),
  );
  const [width, height] = [fullWidth, fullHeight].map((side) =>
    Math.max(1, Math.round(side * zoom))
  );
  const out = { width, height, data: new Uint8Array(width * height * 4) };
  for (let i = 3; i < out.data.length; i += 4) out.data[i] = 255;
  for (const { mosaic, density, corner, x, y } of panels) {
    const sized = ([a, b]: Vec2): Vec2 => [a * density[0] * zoom, b * density[1] * zoom];
    for (const tile of mosaic.tiles) {
      const [left, top] = sized([tile.origin[0] - corner[0], tile.origin[1] - corner[1]]);
      const origin: Vec2 = [left + x * zoom, top + y * zoom];
      paint(out, { ...tile, origin, across: sized(tile.across), down: sized(tile.down) });
    }
  }
  return out;
}

/** The left, top, right and bottom of the tiles. */
function boundsOf(tiles: readonly MosaicTile[]): Vec4 {
  const [xs, ys] = [0, 1].map((i) =>
    tiles.flatMap(({ origin, across, down }) =>
      [0, across[i], down[i], across[i] + down[i]].map((step) => origin[i] + step)
    )
  );
  return [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
}

/** The pixels to a unit, across and down the mosaic, that lose none of the tiles' detail. */
function densityOf(tiles: readonly MosaicTile[]): Vec2 {
  const density: [number, number] = [0, 0];
  for (const { rect, across, down } of tiles) {
    const turned = Number(Math.abs(across[1]) > Math.abs(across[0]));
    density[turned] = Math.max(density[turned], rect[2] / Math.hypot(...across));
    density[1 - turned] = Math.max(density[1 - turned], rect[3] / Math.hypot(...down));
  }
  return density;
}

function arrange(layout: Layout, mosaics: Mosaic[]): Panel[] {
  const planes = mosaics.filter(({ room }) => room);
  const roomDensity = densityOf(planes.flatMap(({ tiles }) => tiles));
  const panels = mosaics.map((mosaic): Panel => {
    const density = mosaic.room ? roomDensity : densityOf(mosaic.tiles);
    const [left, top, right, bottom] = boundsOf(mosaic.tiles);
    const [width, height] = [(right - left) * density[0], (bottom - top) * density[1]];
    return { mosaic, density, corner: [left, top], width, height, x: 0, y: 0 };
  });
  const gap = Math.round(GAP * Math.max(...panels.map(({ height }) => height)));
  const rooms = Map.groupBy(
    panels.filter(({ mosaic }) => mosaic.room),
    ({ mosaic }) => mosaic.group,
  );
  const others = panels.filter(({ mosaic }) => !mosaic.room);
  const columns = others.length <= 3 ? 3 : Math.ceil(Math.sqrt(others.length));
  const rows = [...rooms.values()].map((room) => unfold(room, layout, gap));
  while (others.length > 0) rows.push(lineUp(others.splice(0, columns), gap));

  let y = 0;
  for (const row of rows) {
    const left = Math.min(...row.map((panel) => panel.x));
    const top = Math.min(...row.map((panel) => panel.y));
    for (const panel of row) {
      [panel.x, panel.y] = [Math.round(panel.x - left), Math.round(panel.y - top + y)];
    }
    y = Math.max(...row.map((panel) => panel.y + panel.height)) + gap;
  }
  return panels;
}

function lineUp(panels: Panel[], gap: number): Panel[] {
  let x = 0;
  for (const panel of panels) {
    panel.x = x;
    x += panel.width + gap;
  }
  return panels;
}

/** Lays a room's planes out flat. */
function unfold(panels: Panel[], layout: Layout, gap: number): Panel[] {
  const seen = panels.map((panel) => {
    const { mosaic, corner, density, width, height } = panel;
    const { normal, offset, axes } = mosaic.room!;
    const middle = add(
      add(scale(normal, offset), scale(axes[0], corner[0] + width / density[0] / 2)),
      scale(axes[1], corner[1] + height / density[1] / 2),
    );
    const [x, y, z] = subtract(middle, layout.head.position);
    panel.y = -y * density[1] - height / 2;
    // The wall straight behind goes last, whichever way rounding falls.
    return { panel, azimuth: Math.atan2(x + 1e-6, -z), facingUp: normal[1] };
  }).sort((a, b) => a.azimuth - b.azimuth);
  const walls = seen.filter(({ facingUp }) => Math.abs(facingUp) <= Math.SQRT1_2);
  lineUp((walls.length > 0 ? walls : seen).map(({ panel }) => panel), gap);
  if (walls.length === 0) return panels;

  const front = walls.reduce((a, b) => Math.abs(b.azimuth) < Math.abs(a.azimuth) ? b : a).panel;
  for (const side of [-1, 1]) {
    const level = seen.filter(({ facingUp }) => facingUp * side > Math.SQRT1_2);
    const row = lineUp(level.map(({ panel }) => panel), gap);
    const width = Math.max(...row.map((panel) => panel.x + panel.width));
    const edge = side > 0
      ? Math.max(...walls.map(({ panel }) => panel.y + panel.height))
      : Math.min(...walls.map(({ panel }) => panel.y));
    for (const panel of row) {
      panel.x += front.x + (front.width - width) / 2;
      panel.y = side > 0 ? edge + gap : edge - gap - panel.height;
    }
  }
  return panels;
}

/** Draws a tile whose place is in the overview's pixels. At its own size, it is an exact copy. */
function paint(out: Picture, tile: MosaicTile): void {
  const { picture, rect: [x0, y0, width, height], origin, across, down, projectorGamma } = tile;
  const area = across[0] * down[1] - down[0] * across[1];
  // From a step in the overview to one in the picture.
  const [ux, uy] = [down[1] * width / area, -down[0] * width / area];
  const [vx, vy] = [-across[1] * height / area, across[0] * height / area];
  const shrink = Math.max(Math.hypot(ux, vx), Math.hypot(uy, vy));
  const samples = Math.min(MAX_SAMPLES, Math.ceil(shrink - 0.01));
  const light = projectorGamma === undefined
    ? undefined
    : Float32Array.from({ length: 256 }, (_, value) => (value / 255) ** projectorGamma);
  const [left, top, right, bottom] = boundsOf([tile]).map((edge) => Math.round(edge));
  const sum = [0, 0, 0];
  for (let y = Math.max(0, top); y < Math.min(out.height, bottom); y++) {
    for (let x = Math.max(0, left); x < Math.min(out.width, right); x++) {
      let count = sum[0] = sum[1] = sum[2] = 0;
      for (let i = 0; i < samples * samples; i++) {
        // The nudge keeps a sample that lies exactly between two pixels on the same side each time.
        const dx = x + (i % samples + 0.5) / samples - origin[0] - 1e-6;
        const dy = y + (Math.floor(i / samples) + 0.5) / samples - origin[1] - 1e-6;
        const u = Math.floor(dx * ux + dy * uy);
        const v = Math.floor(dx * vx + dy * vy);
        if (u < 0 || v < 0 || u >= width || v >= height) continue;
        const from = 4 * ((y0 + v) * picture.width + x0 + u);
        for (let c = 0; c < 3; c++) sum[c] += picture.data[from + c];
        count++;
      }
      const to = 4 * (y * out.width + x);
      for (let c = 0; count > 0 && c < 3; c++) {
        let value = Math.round(sum[c] / count);
        if (light && out.data[to + c] > 0) {
          const total = Math.min(1, light[value] + light[out.data[to + c]]);
          value = Math.round(255 * total ** (1 / projectorGamma!));
        }
        out.data[to + c] = value;
      }
    }
  }
}
