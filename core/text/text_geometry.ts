import type { Vec2, Vec4 } from "../base/math.ts";
import { warnOnce } from "../base/notify.ts";
import { type GeneratedArrays, GeneratedGeometry } from "../shapes/generated_geometry.ts";
import { EM, glyphAtlas, REACH } from "./atlas.ts";
import { bundledFont } from "./font_library.ts";
import { boxAround } from "./outline.ts";
import type { PlacedGlyph } from "./shape_line.ts";
import type { Text } from "./text.ts";
import { textState } from "./text_state.ts";
import { inkOf, LINE_HEIGHT, type TextBlock, typeset, type TypesetOptions } from "./typeset.ts";

/** How far the letters of a font without a bold face are widened on each side, in ems. */
const EMBOLDENING = 0.02;
/** The atlas must still have room for a smooth edge beyond the widest outline. */
const WIDEST_SPREAD = REACH - 0.02;
/** How many pixels wide osgText's filtered glyph textures make an edge. */
const FILTERED_EDGE = 1.7;
/** A spread that every texel of the atlas is within. */
const SOLID = 1;
/** The sides of a box that meet at its bottom left, bottom right, top right and top left. */
const CORNERS = [[0, 1], [2, 1], [2, 3], [0, 3]] as const;

/** A Text's lines and their box in ems, and the point among them that goes to its position. */
interface PlacedBlock {
  readonly block: TextBlock;
  readonly box: Vec4;
  readonly anchor: Vec2;
}

const blocks = new WeakMap<Text, { key: string; block: TextBlock }>();

/** Sets a Text's lines unless they are as before, and puts their glyphs in the atlas. */
export function blockOf(text: Text): TextBlock {
  const { alignment, characterSize: size, layout, font, bold } = text;
  const [start, end] = layout === "VERTICAL" ? [/TOP|[TR]_BASE/, /BOTTOM/] : [/^LEFT/, /^RIGHT/];
  const options: TypesetOptions = {
    ...{ font, bold, layout, resolution: text.fontResolution },
    justify: start.test(alignment) ? 0 : end.test(alignment) ? 1 : 0.5,
    lineHeight: (font ? 1 : LINE_HEIGHT) + text.lineSpacing,
  };
  const limit = (length: number): number => length > 0 ? length / size : Infinity;
  const maximumWidth = limit(text.maximumWidth * text.characterAspectRatio);
  const maximumHeight = limit(text.maximumHeight);
  const key = [...Object.values(options), maximumWidth, maximumHeight, text.text].join("\n");
  const known = blocks.get(text);
  if (known?.key === key) return known.block;
  const block = typeset(text.text, { ...options, maximumWidth, maximumHeight });
  for (const { glyph } of block.glyphs) glyphAtlas().cellOf(glyph);
  blocks.set(text, { key, block });
  return block;
}

/** With a font of its own, a text is aligned as in osgText: by the box around its letters and origin. */
export function layOut(text: Text): PlacedBlock {
  const block = blockOf(text);
  const [, column, row] = /^([A-Z]*)_?(.*)/.exec(text.alignment)!;
  const start = block.width * (column === "LEFT" ? 0 : column === "RIGHT" ? 1 : 0.5);
  const box: Vec4 = text.font
    ? boxAround([
      ...block.glyphs.map(inkOf),
      ...text.layout === "VERTICAL" ? [] : [[start, 0, start, 0] as const],
    ])
    : [0, block.bottom, block.width, block.top];
  const across: Record<string, number> = {
    LEFT: row.endsWith("BASE_LINE") ? (text.layout === "VERTICAL" ? 0.5 : 0) : box[0],
    CENTER: (box[0] + box[2]) / 2,
    RIGHT: box[2],
  };
  const heights: Record<string, number> = {
    TOP: box[3],
    CENTER: (box[1] + box[3]) / 2,
    BOTTOM: box[1],
    BASE_LINE: 0,
    BOTTOM_BASE_LINE: block.lastBaseline,
  };
  return { block, box, anchor: [across[column], heights[row]] };
}

/** One copy of all the glyphs, widened by `spread` ems. */
interface GlyphLayer {
  readonly offset: Vec2;
  readonly spread: number;
  /** Unset, the text's own colour or gradient. */
  readonly color?: Vec4;
}

function layersOf(text: Text): GlyphLayer[] {
  const { backdropType: type, backdropOffset: step, backdropColor: color } = text;
  const face: GlyphLayer = { offset: [0, 0], spread: 0 };
  if (type === "NONE") return [face];
  // osgText's outline is narrower than it is asked to be.
  if (type === "OUTLINE") return [{ ...face, spread: text.font ? 0.87 * step : step, color }, face];
  const toward = (less: string, more: string, by: number): number =>
    type.includes(less) ? -by : type.includes(more) ? by : 0;
  const rise = text.backdropVerticalOffset ?? step;
  const offset: Vec2 = [toward("LEFT", "RIGHT", step), toward("BOTTOM", "TOP", rise)];
  // osgText thickens a shadow by a part of a texel.
  const spread = text.fontResolution > 0 ? 0.4 / text.fontResolution : 0;
  return [{ offset, spread, color }, face];
}

/** osgText spreads a gradient over a glyph and a margin around it. */
function gradientBox(placed: PlacedGlyph): Vec4 {
  const [left, bottom, right, top] = inkOf(placed);
  const margin = Math.max(right - left, top - bottom) / 4;
  return [left - margin, bottom - margin, right + margin, top + margin];
}

function gradientAt(corners: Text["colorGradientCorners"], box: Vec4, x: number, y: number): Vec4 {
  const [topLeft, bottomLeft, bottomRight, topRight] = corners;
  const [s, t] = [x, y].map((at, i) => (at - box[i]) / (box[i + 2] - box[i] || 1));
  const mix = (i: number): number =>
    (1 - t) * ((1 - s) * bottomLeft[i] + s * bottomRight[i]) +
    t * ((1 - s) * topLeft[i] + s * topRight[i]);
  return [mix(0), mix(1), mix(2), mix(3)];
}

/** The quads of a Text, from the back to the front: background, backdrop, letters, border. */
export class TextGeometry extends GeneratedGeometry {
  #text: Text | undefined;

  constructor(text?: Text) {
    super();
    this.#text = text;
    this.stateSet = textState();
    this.dataVariance = "DYNAMIC";
  }

  protected generate(): GeneratedArrays {
    const text = this.#text;
    if (!text?.text) return { vertices: new Float32Array(0), primitiveSets: [], texCoords: [] };
    const { block, box, anchor } = layOut(text);
    block.warnings.forEach(warnOnce);
    const height = text.emHeight, width = height / text.characterAspectRatio;
    const [vertices, colors, places, outlines]: number[][] = [[], [], [], []];
    const vertex = (x: number, y: number, color: Vec4, place: Vec4, outline: Vec4): void => {
      vertices.push((x - anchor[0]) * width, (y - anchor[1]) * height, 0);
      colors.push(...color);
      places.push(...place);
      outlines.push(...outline);
    };
    const rectangle = (color: Vec4): void => {
      const sides = box.map((side, i) => side + (i < 2 ? -1 : 1) * text.backgroundMargin);
      for (const [x, y] of CORNERS) {
        vertex(sides[x], sides[y], color, [0, 0, SOLID, 1], [0, 0, 0, 0]);
      }
    };

    if (text.backgroundColor) rectangle(text.backgroundColor);
    const { colorGradientMode: gradient, colorGradientCorners } = text;
    const edge = text.fontResolution > 0 ? FILTERED_EDGE : 1;
    const overall = gradient === "OVERALL" ? boxAround(block.glyphs.map(gradientBox)) : undefined;
    for (const layer of layersOf(text)) {
      for (const placed of block.glyphs) {
        const cell = glyphAtlas().cellOf(placed.glyph);
        if (!cell) continue;
        const weight = text.bold && placed.font !== bundledFont(true) ? EMBOLDENING : 0;
        const spread = Math.min(layer.spread + weight, WIDEST_SPREAD);
        const span = overall ?? gradientBox(placed);
        const color = layer.color ?? (gradient === "SOLID" ? text.color : undefined);
        for (const [side, end] of CORNERS) {
          const [x, y] = [cell.box[side] + placed.x, cell.box[end] + placed.y];
          const [s, t] = [(cell.box[side] - cell.box[0]) * EM, (cell.box[end] - cell.box[1]) * EM];
          vertex(
            x + layer.offset[0],
            y + layer.offset[1],
            color ?? gradientAt(colorGradientCorners, span, x, y),
            [cell.corner[0] + s, cell.corner[1] + t, spread, edge],
            [s, t, ...cell.bands],
          );
        }
      }
    }
    const count = vertices.length / 3;
    if (text.borderColor) rectangle(text.borderColor);
    return {
      vertices: Float32Array.from(vertices),
      colors: Float32Array.from(colors),
      texCoords: [places, outlines].map((data) => ({ size: 4, data: Float32Array.from(data) })),
      primitiveSets: [
        { mode: "QUADS", first: 0, count },
        ...text.borderColor ? [{ mode: "LINE_LOOP", first: count, count: 4 } as const] : [],
      ],
    };
  }
}
