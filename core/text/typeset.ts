import { ASCENT, characterOf, DESCENT, type PlacedGlyph } from "./font.ts";

/** How lines are set. Lengths are in ems. */
export interface TypesetOptions {
  /** Where short lines go: 0 to the left, 0.5 in the middle, 1 to the right. */
  readonly justify?: number;
  /** From one baseline to the next. */
  readonly lineHeight?: number;
  /** Longer lines are broken, at a space if they have one. */
  readonly maximumWidth?: number;
}

/** Text set in ems, from x = 0 to `width`, with the first baseline at y = 0. */
export interface TextBlock {
  readonly glyphs: readonly PlacedGlyph[];
  readonly width: number;
  readonly top: number;
  readonly bottom: number;
  readonly lastBaseline: number;
}

/** The usual distance between baselines. */
export const LINE_HEIGHT = 1.2;
/** The longest text that can be set. */
export const MAX_TEXT_LENGTH = 100_000;
const TAB_WIDTH = 2;

/** Throws unless the text is short enough to be set. */
export function checkTextLength({ length }: string): void {
  if (length <= MAX_TEXT_LENGTH) return;
  throw new RangeError(`Cannot set ${length} characters of text: the limit is ${MAX_TEXT_LENGTH}`);
}

/** Places the glyphs of a text. */
export function typeset(text: string, options: TypesetOptions = {}): TextBlock {
  const { justify = 0, lineHeight = LINE_HEIGHT, maximumWidth = Infinity } = options;
  checkTextLength(text);
  const lines = text.normalize("NFC").split(/\r\n?|\n/)
    .flatMap((line) => wrap([...line], maximumWidth));
  const widths = lines.map((line) => line.reduce(advance, 0));
  const width = widths.reduce((most, each) => Math.max(most, each));
  const glyphs: PlacedGlyph[] = [];
  lines.forEach((line, row) => {
    const indent = justify * (width - widths[row]);
    let pen = 0;
    for (const character of line) {
      for (const { glyph, x, y } of characterOf(character).glyphs) {
        glyphs.push({ glyph, x: indent + pen + x, y: y - row * lineHeight });
      }
      pen = advance(pen, character);
    }
  });
  const lastBaseline = (1 - lines.length) * lineHeight;
  return { glyphs, width, top: ASCENT, bottom: lastBaseline - DESCENT, lastBaseline };
}

function advance(pen: number, character: string): number {
  if (character === "\t") return (Math.floor(pen / TAB_WIDTH) + 1) * TAB_WIDTH;
  return pen + characterOf(character).advance;
}

function wrap(line: string[], maximumWidth: number): string[][] {
  const lines: string[][] = [];
  let [start, space, pen] = [0, -1, 0];
  for (let i = 0; i < line.length; i++) {
    pen = advance(pen, line[i]);
    if (line[i] === " ") space = i;
    else if (pen > maximumWidth && i > start) {
      lines.push(line.slice(start, space > start ? space : i));
      start = space > start ? space + 1 : i;
      [i, space, pen] = [start - 1, -1, 0];
    }
  }
  return [...lines, line.slice(start)];
}
