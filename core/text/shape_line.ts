/** Turns one line into glyphs: splits it by direction, script and font, and shapes each run. */
import { createBidi } from "./libraries.js";
import type { Font } from "./font.ts";
import { fallbackFont } from "./font_library.ts";
import type { Glyph } from "./outline.ts";

/** The way that lines run. Arabic and Hebrew run from the right in either of the first two. */
export type TextLayout = "LEFT_TO_RIGHT" | "RIGHT_TO_LEFT" | "VERTICAL";

/** A glyph with its origin at some place, in ems. */
export interface PlacedGlyph {
  readonly glyph: Glyph;
  readonly font: Font;
  readonly x: number;
  readonly y: number;
}

/** What lines are shaped with. */
export interface LineStyle {
  /** Tried in this order, before those of the system. */
  readonly fonts: readonly Font[];
  readonly layout: TextLayout;
  /** Unless 0, advances are whole pixels of an em this large, as in osgText. */
  readonly resolution: number;
  /** Gets the characters that no font has. */
  readonly missing: Set<string>;
}

/** A line's glyphs from its left or top end, with its length and each character's share of that. */
export interface ShapedLine {
  readonly glyphs: readonly PlacedGlyph[];
  readonly length: number;
  readonly advances: Float64Array;
}

interface TextRun {
  readonly start: number;
  text: string;
  readonly level: number;
  readonly font: Font;
  script: number;
}

const TAB_WIDTH = 2;
const RIGHT_TO_LEFT = /[\u0590-\u08ff\u200f\u202b\u202e\u2067\ufb1d-\ufdff\ufe70-\ufefc]/;
const INVISIBLE = /\p{Default_Ignorable_Code_Point}|\t/u;
/** A letter with its marks, which stay in one font. */
const CLUSTER = /\t|.[\p{M}\u200c\u200d]*/gsu;
const SHARED_BY_SCRIPTS = /^[\p{sc=Common}\p{sc=Inherited}]/u;
/** Scripts with shaping rules of their own. Any others may share a run. */
const SCRIPTS = ("Latn Grek Cyrl Arab Hebr Syrc Thaa Nkoo Deva Beng Guru Gujr Orya Taml Telu " +
  "Knda Mlym Sinh Thai Laoo Tibt Mymr Khmr Mong Hang").split(" ");

let scriptPatterns: RegExp[] | undefined;
let bidi: ReturnType<typeof createBidi> | undefined;

/** A number for a cluster's script, or 0 if it takes that of its neighbours. */
function scriptOf(cluster: string): number {
  if (SHARED_BY_SCRIPTS.test(cluster)) return 0;
  scriptPatterns ??= SCRIPTS.map((script) => new RegExp(`^\\p{sc=${script}}`, "u"));
  return scriptPatterns.findIndex((pattern) => pattern.test(cluster)) + 2;
}

function levelsOf(line: string, layout: TextLayout): Uint8Array {
  const reversed = layout === "RIGHT_TO_LEFT";
  if (layout === "VERTICAL" || !RIGHT_TO_LEFT.test(line)) {
    return new Uint8Array(line.length).fill(Number(reversed));
  }
  bidi ??= createBidi();
  return bidi.getEmbeddingLevels(line, reversed ? "rtl" : undefined).levels;
}

function fontFor(cluster: string, { fonts, missing }: LineStyle): Font {
  const needed = [...cluster].filter((character) => !INVISIBLE.test(character));
  const covers = (font: Font): boolean => needed.every((character) => font.has(character));
  const found = fonts.find(covers) ??
    needed.map(fallbackFont).find((font) => font && covers(font));
  if (found) return found;
  const font = fonts.find((each) => each.has(needed[0])) ?? fallbackFont(needed[0]) ?? fonts[0];
  for (const character of needed) if (!font.has(character)) missing.add(character);
  return font;
}

/** The runs of a line, in the order in which they are seen. */
function runsOf(line: string, style: LineStyle): TextRun[] {
  const levels = levelsOf(line, style.layout);
  let runs: TextRun[] = [];
  for (const { 0: text, index: start } of line.matchAll(CLUSTER)) {
    const [font, script, level] = [fontFor(text, style), scriptOf(text), levels[start]];
    const last = runs.at(-1);
    if (
      last?.font === font && last.level === level && text !== "\t" && last.text !== "\t" &&
      (!script || !last.script || script === last.script)
    ) {
      last.text += text;
      last.script ||= script;
    } else runs.push({ start, text, level, font, script });
  }
  // Rule L2 of the bidirectional algorithm, on whole runs.
  for (let level = levels.reduce((a, b) => Math.max(a, b), 0); level > 0; level--) {
    const groups: TextRun[][] = [[]];
    for (const run of runs) {
      if (run.level >= level) groups.at(-1)!.push(run);
      else groups.push([run], []);
    }
    runs = groups.flatMap((group) => group.reverse());
  }
  return runs;
}

/** Shapes a line that has no line ends. */
export function shapeLine(line: string, style: LineStyle): ShapedLine {
  const vertical = style.layout === "VERTICAL";
  const glyphs: PlacedGlyph[] = [];
  const advances = new Float64Array(line.length);
  let pen = 0;
  for (const { start, text, level, font, script } of runsOf(line, style)) {
    if (text === "\t") {
      pen += advances[start] = TAB_WIDTH - pen % TAB_WIDTH;
      continue;
    }
    // Rounding would part letters that join, or shift marks.
    const grid = script <= SCRIPTS.indexOf("Cyrl") + 2 ? style.resolution : 0;
    const direction = vertical ? "ttb" : level % 2 ? "rtl" : "ltr";
    for (const { id, cluster, advance, offset } of font.shape(text, direction)) {
      const [x, y] = offset.map((units) => units / font.unitsPerEm);
      const glyph = font.glyph(id);
      if (glyph.segments.length > 0) {
        glyphs.push({ glyph, font, x: vertical ? x : x + pen, y: vertical ? y - pen : y });
      }
      const exact = (vertical ? -advance[1] : advance[0]) / font.unitsPerEm;
      const step = grid > 0 ? Math.round(exact * grid) / grid : exact;
      advances[start + cluster] += step;
      pen += step;
    }
  }
  return { glyphs, length: pen, advances };
}
