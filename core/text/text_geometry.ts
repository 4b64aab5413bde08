import type { Vec2, Vec4 } from "../base/math.ts";
import { type GeneratedArrays, GeneratedGeometry } from "../shapes/generated_geometry.ts";
import { fontAtlas, REACH } from "./atlas.ts";
import { PEN_RADIUS } from "./font.ts";
import type { Text } from "./text.ts";
import { textState } from "./text_state.ts";
import { LINE_HEIGHT, type TextBlock, typeset } from "./typeset.ts";

const BOLD_PEN_RADIUS = 0.06;
/** The atlas must still have room for a smooth edge beyond the widest pen. */
const WIDEST_PEN_RADIUS = REACH - 0.02;
/** A threshold that every texel of the atlas passes. */
const SOLID = -1;

/** A Text's lines, set in ems, and the point among them that goes to its position. */
export function layOut(text: Text): { block: TextBlock; anchor: Vec2; em: Vec2 } {
  const { alignment, characterSize, characterAspectRatio, maximumWidth } = text;
  const em: Vec2 = [characterSize / characterAspectRatio, characterSize];
  const justify = alignment.startsWith("LEFT") ? 0 : alignment.startsWith("RIGHT") ? 1 : 0.5;
  const block = typeset(text.text, {
    justify,
    lineHeight: LINE_HEIGHT + text.lineSpacing,
    maximumWidth: maximumWidth > 0 ? maximumWidth / em[0] : Infinity,
  });
  const heights: Record<string, number> = {
    TOP: block.top,
    CENTER: (block.top + block.bottom) / 2,
    BOTTOM: block.bottom,
    BASE_LINE: 0,
    BOTTOM_BASE_LINE: block.lastBaseline,
  };
  const height = heights[alignment.slice(alignment.indexOf("_") + 1)];
  return { block, anchor: [justify * block.width, height], em };
}

/** One copy of all the glyphs. */
interface GlyphLayer {
  readonly offset: Vec2;
  readonly penRadius: number;
  readonly color: Vec4;
}

function layersOf(text: Text): GlyphLayer[] {
  const { backdropType: type, backdropOffset: step, backdropColor } = text;
  const penRadius = text.bold ? BOLD_PEN_RADIUS : PEN_RADIUS;
  const face: GlyphLayer = { offset: [0, 0], penRadius, color: text.color };
  if (type === "NONE") return [face];
  if (type === "OUTLINE") {
    const outlined = Math.min(penRadius + step, WIDEST_PEN_RADIUS);
    return [{ offset: [0, 0], penRadius: outlined, color: backdropColor }, face];
  }
  const toward = (less: string, more: string): number =>
    type.includes(less) ? -step : type.includes(more) ? step : 0;
  const offset: Vec2 = [toward("LEFT", "RIGHT"), toward("BOTTOM", "TOP")];
  return [{ offset, penRadius, color: backdropColor }, face];
}

/** The quads of a Text, from the back to the front: background, backdrop, letters. */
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
    const { block, anchor, em } = layOut(text);
    const layers = layersOf(text);
    const count = 4 * (layers.length * block.glyphs.length + (text.backgroundColor ? 1 : 0));
    const vertices = new Float32Array(3 * count);
    const data = new Float32Array(3 * count);
    const colors = new Float32Array(4 * count);
    let next = 0;
    const quad = (box: Vec4, x: number, y: number, st: Vec4, edge: number, color: Vec4): void => {
      for (let corner = 0; corner < 4; corner++, next++) {
        const side = corner === 1 || corner === 2 ? 2 : 0;
        const end = corner < 2 ? 1 : 3;
        vertices[3 * next] = (box[side] + x - anchor[0]) * em[0];
        vertices[3 * next + 1] = (box[end] + y - anchor[1]) * em[1];
        data[3 * next] = st[side];
        data[3 * next + 1] = st[end];
        data[3 * next + 2] = edge;
        colors.set(color, 4 * next);
      }
    };

    if (text.backgroundColor) {
      const margin = text.backgroundMargin;
      const box: Vec4 = [-margin, block.bottom - margin, block.width + margin, block.top + margin];
      quad(box, 0, 0, [0, 0, 0, 0], SOLID, text.backgroundColor);
    }
    const { cells } = fontAtlas();
    for (const { offset, penRadius, color } of layers) {
      for (const { glyph, x, y } of block.glyphs) {
        const { box, texCoords } = cells.get(glyph)!;
        quad(box, x + offset[0], y + offset[1], texCoords, 1 - penRadius / REACH, color);
      }
    }
    const primitiveSets = [{ mode: "QUADS", first: 0, count }] as const;
    return { vertices, colors, texCoords: [{ size: 3, data }], primitiveSets };
  }
}
