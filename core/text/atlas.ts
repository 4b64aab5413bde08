import type { Vec4 } from "../base/math.ts";
import { Image } from "../state/image.ts";
import { allGlyphs, emptyField, type Glyph, traceDistances } from "./font.ts";

/** The greatest distance from the pen's path that the atlas holds, in ems. Alpha is 0 there. */
export const REACH = 0.15;
/** Texels to the em. */
const EM = 48;
const WIDTH = 512;

/** Where a glyph is: left, bottom, right and top, in ems from its origin and in the atlas. */
export interface AtlasCell {
  readonly box: Vec4;
  readonly texCoords: Vec4;
}

/** The whole font in one image, as distances. It never changes, so each slave gets it once. */
export interface Atlas {
  readonly image: Image;
  /** How much alpha falls with each texel away from the path. */
  readonly alphaPerTexel: number;
  readonly cells: ReadonlyMap<Glyph, AtlasCell>;
}

let atlas: Atlas | undefined;

/** The atlas, which is made when first needed. */
export function fontAtlas(): Atlas {
  return atlas ??= buildAtlas();
}

function buildAtlas(): Atlas {
  let [x, y, height] = [0, 0, 0];
  const tallestFirst = allGlyphs().sort((a, b) => (b.top - b.bottom) - (a.top - a.bottom));
  const places = tallestFirst.map((glyph) => {
    const columns = Math.ceil((glyph.right - glyph.left + 2 * REACH) * EM);
    const rows = Math.ceil((glyph.top - glyph.bottom + 2 * REACH) * EM);
    if (x + columns > WIDTH) [x, y] = [0, height];
    height = Math.max(height, y + rows);
    x += columns;
    return { glyph, column: x - columns, row: y, columns, rows };
  });

  const field = emptyField(WIDTH, height);
  const cells = new Map<Glyph, AtlasCell>();
  for (const { glyph, column, row, columns, rows } of places) {
    const [left, bottom] = [glyph.left - REACH, glyph.bottom - REACH];
    traceDistances(field, { glyph, x: column - left * EM, y: row - bottom * EM }, EM, REACH * EM);
    cells.set(glyph, {
      box: [left, bottom, left + columns / EM, bottom + rows / EM],
      texCoords: [column / WIDTH, row / height, (column + columns) / WIDTH, (row + rows) / height],
    });
  }

  const data = new Uint8Array(WIDTH * height * 4).fill(255);
  for (let i = 0; i < field.distances.length; i++) {
    data[4 * i + 3] = Math.round(255 * Math.max(0, 1 - field.distances[i] / (REACH * EM)));
  }
  const image = new Image({ name: "font", width: WIDTH, height, data, pixelFormat: "ALPHA" });
  return { image, alphaPerTexel: 1 / (REACH * EM), cells };
}
