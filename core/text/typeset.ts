import type { Vec4 } from "../base/math.ts";
import { quote } from "../base/text.ts";
import { bundledFont, findFont } from "./font_library.ts";
import {
  type LineStyle,
  type PlacedGlyph,
  type ShapedLine,
  shapeLine,
  type TextLayout,
} from "./shape_line.ts";

/** How lines are set. Lengths are in ems. */
export interface TypesetOptions {
  /** The bundled one by default. */
  readonly font?: string;
  readonly bold?: boolean;
  readonly layout?: TextLayout;
  /** As in `LineStyle`. */
  readonly resolution?: number;
  /** Where short lines go: 0 to the left or top, 0.5 in the middle, 1 to the right or bottom. */
  readonly justify?: number;
  /** From one baseline to the next. */
  readonly lineHeight?: number;
  /** Longer lines are broken, at a space if they have one. Columns are left out beyond it. */
  readonly maximumWidth?: number;
  /** The same, with lines and columns exchanged. */
  readonly maximumHeight?: number;
}

/** Text set in ems, from x = 0 to `width`, with the first baseline at y = 0. */
export interface TextBlock {
  readonly glyphs: readonly PlacedGlyph[];
  readonly width: number;
  readonly top: number;
  readonly bottom: number;
  readonly lastBaseline: number;
  /** About a font or characters that are missing. */
  readonly warnings: readonly string[];
}

/** The usual distance between baselines. */
export const LINE_HEIGHT = 1.2;
/** The longest text that can be set. */
export const MAX_TEXT_LENGTH = 100_000;
/** How far a line reaches above its baseline, accents on capitals aside, and how far below. */
const [ASCENT, DESCENT] = [0.77, 0.21];
const MAX_MISSING_WARNINGS = 8;

/** Throws unless the text is short enough to be set. */
export function checkTextLength({ length }: string): void {
  if (length <= MAX_TEXT_LENGTH) return;
  throw new RangeError(`Cannot set ${length} characters of text: the limit is ${MAX_TEXT_LENGTH}`);
}

/** Left, bottom, right and top of a glyph where it stands. */
export function inkOf({ glyph: { box }, x, y }: PlacedGlyph): Vec4 {
  return [box[0] + x, box[1] + y, box[2] + x, box[3] + y];
}

/** Places the glyphs of a text. */
export function typeset(text: string, options: TypesetOptions = {}): TextBlock {
  const { justify = 0, lineHeight = LINE_HEIGHT, layout = "LEFT_TO_RIGHT" } = options;
  const { maximumWidth = Infinity, maximumHeight = Infinity, resolution = 0 } = options;
  checkTextLength(text);
  const warnings: string[] = [];
  const fonts = [bundledFont(options.bold)];
  if (options.font) {
    const font = findFont(options.font);
    if (typeof font !== "string") fonts.unshift(font);
    else warnings.push(`the font ${quote(options.font, 200)} ${font}; the bundled one is used`);
  }
  const style: LineStyle = { fonts, layout, resolution, missing: new Set() };
  const vertical = layout === "VERTICAL";
  const [along, across] = vertical ? [maximumHeight, maximumWidth] : [maximumWidth, maximumHeight];
  const lines = text.normalize("NFC").split(/\r\n?|\n/)
    .flatMap((line) => wrap(line.replace(/(?!\t)\p{Cc}/gu, ""), along, style))
    .filter((_, row) => row * lineHeight <= across);
  const longest = lines.reduce((most, { length }) => Math.max(most, length), 0);
  const glyphs = lines.flatMap((line, row) => {
    const [indent, lead] = [justify * (longest - line.length), row * lineHeight];
    const [x, y] = vertical ? [lead + 0.5, -indent] : [indent, -lead];
    return line.glyphs.map((each) => ({ ...each, x: each.x + x, y: each.y + y }));
  });
  for (const character of [...style.missing].slice(0, MAX_MISSING_WARNINGS)) {
    const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    warnings.push(`no font on this machine has ${quote(character)} (U+${code}); a box is drawn`);
  }
  const last = (1 - lines.length) * lineHeight;
  return vertical
    ? { glyphs, warnings, width: 1 - last, top: 0, bottom: -longest, lastBaseline: -longest }
    : { glyphs, warnings, width: longest, top: ASCENT, bottom: last - DESCENT, lastBaseline: last };
}

function wrap(line: string, limit: number, style: LineStyle): ShapedLine[] {
  const whole = shapeLine(line, style);
  if (!(whole.length > limit)) return [whole];
  const lines: string[] = [];
  let [start, gap, pen] = [0, -1, 0];
  for (let i = 0; i < line.length; i++) {
    pen += whole.advances[i];
    if (line[i] === " ") gap = i;
    else if (pen > limit && i > start && whole.advances[i] > 0) {
      const end = gap > start ? gap + 1 : i;
      lines.push(line.slice(start, end).trimEnd());
      [start, i, gap, pen] = [end, end - 1, -1, 0];
    } else if (line[i] === "-") gap = i;
  }
  return [...lines, line.slice(start)].map((each) => shapeLine(each, style));
}
