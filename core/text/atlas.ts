/** The glyphs in use, as two images that travel to the slaves like any others. */
import { clamp, type Vec2, type Vec4 } from "../base/math.ts";
import { warnOnce } from "../base/notify.ts";
import { Image } from "../state/image.ts";
import { type Glyph, spansAt } from "./outline.ts";
import { typeset } from "./typeset.ts";

/** Texels to the em. */
export const EM = 40;
/** The greatest distance from an outline that the atlas holds, in ems. */
export const REACH = 0.15;
/** How many rows of texels share a list of segments. */
export const BAND_ROWS = 4;
/** Steps to the texel in a segment's coordinates. */
export const SEGMENT_STEPS = 64;
/** The width of both images. */
export const ATLAS_WIDTH = 2048;
const MAX_HEIGHT = 8192;
const MARGIN = REACH * EM;

/** Where a glyph is. */
export interface AtlasCell {
  /** Left, bottom, right and top, in ems from its origin. */
  readonly box: Vec4;
  /** The texel of `distances` at the bottom left of that box. */
  readonly corner: Vec2;
  /** The texel of `outlines` at which its bands start. */
  readonly bands: Vec2;
}

/** Signed distances from an outline given in texels: 255 deep inside, 0 far outside. */
function distanceField(segments: readonly Vec4[], width: number, height: number): Uint8Array {
  const squares = new Float32Array(width * height).fill(MARGIN ** 2);
  const isInside = (x: number, y: number): boolean =>
    spansAt(segments, y).some(([from, to]) => from <= x && x <= to);
  for (const [x0, y0, x1, y1] of segments) {
    const [dx, dy] = [x1 - x0, y1 - y0];
    const length = Math.hypot(dx, dy);
    const isBuried = (side: number): boolean =>
      isInside(x0 + dx / 2 + side * dy / length, y0 + dy / 2 - side * dx / length);
    // Where contours overlap, part of them is no edge.
    if (length === 0 || isBuried(-0.05) && isBuried(0.05)) continue;
    const left = Math.max(0, Math.floor(Math.min(x0, x1) - MARGIN));
    const right = Math.min(width, Math.max(x0, x1) + MARGIN);
    const top = Math.min(height, Math.max(y0, y1) + MARGIN);
    for (let row = Math.max(0, Math.floor(Math.min(y0, y1) - MARGIN)); row < top; row++) {
      for (let column = left; column < right; column++) {
        const x = column + 0.5 - x0, y = row + 0.5 - y0, at = row * width + column;
        const t = clamp((x * dx + y * dy) / (length * length), 0, 1);
        squares[at] = Math.min(squares[at], (x - t * dx) ** 2 + (y - t * dy) ** 2);
      }
    }
  }
  const field = new Uint8Array(width * height);
  for (let row = 0; row < height; row++) {
    const spans = spansAt(segments, row + 0.5);
    for (let at = row * width, x = 0.5; x < width; x++, at++) {
      const sign = spans.some((span) => span[0] <= x && x < span[1]) ? 1 : -1;
      field[at] = Math.round(127.5 * (1 + sign * Math.sqrt(squares[at]) / MARGIN));
    }
  }
  return field;
}

/** Pairs of 16-bit numbers: each band's start and count, and then the ends of their segments. */
function bandTable(segments: readonly Vec4[], height: number): Uint8Array {
  const bands = Array.from({ length: Math.ceil(height / BAND_ROWS) }, (_, band) => {
    const [low, high] = [band * BAND_ROWS - 0.6, (band + 1) * BAND_ROWS + 0.6];
    return segments.filter((s) =>
      s[1] !== s[3] && Math.max(s[1], s[3]) >= low && Math.min(s[1], s[3]) <= high
    );
  });
  let next = bands.length;
  const heads = bands.flatMap(({ length }) => [(next += 2 * length) - 2 * length, length]);
  const ends = bands.flat(2).map((texels) => Math.round(texels * SEGMENT_STEPS));
  return new Uint8Array(Uint16Array.from([...heads, ...ends]).buffer);
}

/** Doubles an image's height until it has this many rows. */
function makeRoom(image: Image, rows: number): void {
  if (rows <= image.height) return;
  const height = 2 ** Math.ceil(Math.log2(rows));
  const data = new Uint8Array(image.data.length / image.height * height);
  data.set(image.data);
  Object.assign(image, { height, data });
}

class GlyphAtlas {
  readonly distances: Image = new Image({
    ...{ name: "glyph distances", width: ATLAS_WIDTH, height: 64, pixelFormat: "ALPHA" },
    data: new Uint8Array(ATLAS_WIDTH * 64),
  });
  readonly outlines: Image = new Image({
    ...{ name: "glyph outlines", width: ATLAS_WIDTH, height: 8 },
    data: new Uint8Array(ATLAS_WIDTH * 8 * 4),
  });
  #cells = new Map<Glyph, AtlasCell | undefined>();
  #shelf = { x: 0, y: 0, top: 0 };
  #outlineTexels = 0;

  /** A glyph's cell, which is made if it is new. There is none once the atlas is full. */
  cellOf(glyph: Glyph): AtlasCell | undefined {
    if (!this.#cells.has(glyph)) this.#cells.set(glyph, this.#add(glyph));
    return this.#cells.get(glyph);
  }

  #add({ box, segments: inEms }: Glyph): AtlasCell | undefined {
    const origin = [box[0] - REACH, box[1] - REACH];
    const [width, height] = origin.map((low, i) => Math.ceil((box[i + 2] + REACH - low) * EM));
    const segments = inEms.map((ends) => ends.map((v, i) => (v - origin[i % 2]) * EM) as never);
    const table = bandTable(segments, height);
    const shelf = this.#shelf;
    const [x, y] = shelf.x + width > ATLAS_WIDTH ? [0, shelf.top] : [shelf.x, shelf.y];
    const start = this.#outlineTexels, end = start + table.length / 4;
    const [firstRow, endRow] = [Math.floor(start / ATLAS_WIDTH), Math.ceil(end / ATLAS_WIDTH)];
    if (Math.max(y + height, endRow) > MAX_HEIGHT) {
      warnOnce("texts have used more different glyphs than there is room for; some are left out");
      return undefined;
    }
    this.#shelf = { x: x + width, y, top: Math.max(shelf.top, y + height) };
    this.#outlineTexels = end;
    makeRoom(this.distances, y + height);
    const data = distanceField(segments, width, height);
    this.distances.copySubImage(x, y, 0, new Image({ width, height, data, pixelFormat: "ALPHA" }));
    makeRoom(this.outlines, endRow);
    this.outlines.data.set(table, 4 * start);
    this.outlines.dirtyRegion({ y: firstRow, height: endRow - firstRow });
    return {
      box: [origin[0], origin[1], origin[0] + width / EM, origin[1] + height / EM],
      corner: [x, y],
      bands: [start % ATLAS_WIDTH, firstRow],
    };
  }
}

let atlas: GlyphAtlas | undefined;

/** The atlas of all texts. It starts with Latin-1, so that most edits do not add to it. */
export function glyphAtlas(): GlyphAtlas {
  if (atlas) return atlas;
  atlas = new GlyphAtlas();
  const latin = Array.from({ length: 223 }, (_, i) => String.fromCharCode(33 + i)).join(" ");
  for (const { glyph } of typeset(latin).glyphs) atlas.cellOf(glyph);
  return atlas;
}
