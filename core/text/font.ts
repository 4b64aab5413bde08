/** The built-in font's glyphs and their spacing. All lengths are in ems, with y up from the baseline. */
import { ACCENTS, LOOKALIKES, OUTLINES } from "./glyph_outlines.ts";

/** Half the width of the pen. */
export const PEN_RADIUS = 0.042;
/** How far a line of text reaches above its baseline, accents on capitals aside. */
export const ASCENT = 0.77;
/** How far it reaches below. */
export const DESCENT = 0.21;

/** The drawing of one letter or accent. */
export interface Glyph {
  /** x0, y0, x1 and y1 of each straight piece of the pen's path. */
  readonly segments: Float32Array;
  /** The box around that path. */
  readonly left: number;
  readonly right: number;
  readonly bottom: number;
  readonly top: number;
  /** From this character's origin to the next one's. */
  readonly advance: number;
}

/** A glyph with its origin at some place. */
export interface PlacedGlyph {
  readonly glyph: Glyph;
  readonly x: number;
  readonly y: number;
}

/** What one character draws, and the room that it takes. */
export interface Character {
  readonly glyphs: readonly PlacedGlyph[];
  readonly advance: number;
}

type GlyphPoint = readonly [number, number];

const SIDE_BEARING = 0.118;
const DIGIT_ADVANCE = 0.58;
const SPACE_ADVANCE = 0.28;
const X_HEIGHT = 0.47 + PEN_RADIUS;
const REMEMBERED_CHARACTERS = 4096;

const glyphs = new Map<string, Glyph>();
const characters = new Map<string, Character>();

/** Every glyph of the font. */
export function allGlyphs(): Glyph[] {
  return [...Object.keys(OUTLINES), ...Object.keys(ACCENTS)].map(glyphOf);
}

/** How to draw a character; a box if the font lacks it. */
export function characterOf(character: string): Character {
  let found = characters.get(character);
  if (!found) {
    if (characters.size >= REMEMBERED_CHARACTERS) characters.clear();
    characters.set(character, found = compose(character));
  }
  return found;
}

function compose(character: string): Character {
  if (/\s/.test(character) && character !== "\ufeff") {
    // A figure space lines up columns of numbers.
    return { glyphs: [], advance: character === "\u2007" ? DIGIT_ADVANCE : SPACE_ADVANCE };
  }
  const [first, ...accents] = (LOOKALIKES[character] ?? character).normalize("NFD");
  if (/[\p{Cc}\p{Cf}\p{Mn}]/u.test(first)) return { glyphs: [], advance: 0 };
  const known = first in OUTLINES && accents.every((accent) => accent in ACCENTS);
  const marks = known ? accents.map(glyphOf) : [];
  const dotless = first === "i" && marks.some((mark) => mark.bottom > 0);
  const base = glyphOf(!known ? "\ufffd" : dotless ? "ı" : first);
  const placed: PlacedGlyph[] = [{ glyph: base, x: 0, y: 0 }];
  let top = base.top;
  for (const glyph of marks) {
    const y = glyph.bottom > 0 ? Math.max(0, top - X_HEIGHT) : 0;
    placed.push({ glyph, x: (base.left + base.right) / 2, y });
    top = Math.max(top, glyph.top + y);
  }
  return { glyphs: placed, advance: base.advance };
}

function glyphOf(character: string): Glyph {
  let glyph = glyphs.get(character);
  if (!glyph) glyphs.set(character, glyph = buildGlyph(character));
  return glyph;
}

function buildGlyph(character: string): Glyph {
  const strokes = (OUTLINES[character] ?? ACCENTS[character]).split(";").map(trace);
  const xs = strokes.flat().map(([x]) => x);
  const ys = strokes.flat().map(([, y]) => y);
  const [left, right] = [Math.min(...xs), Math.max(...xs)];
  const pieces = strokes.flatMap((points) => points.slice(1).map((to, i) => [...points[i], ...to]));
  let [shift, advance] = [0, 0];
  if (/\d/.test(character)) {
    [shift, advance] = [(DIGIT_ADVANCE - left - right) / 2, DIGIT_ADVANCE];
  } else if (character in OUTLINES) {
    const [before, after] = sideBearings(pieces, left, right);
    [shift, advance] = [before - left, before + right - left + after];
  }
  return {
    segments: Float32Array.from(pieces.flat(), (value, i) => i % 2 ? value : value + shift),
    left: left + shift,
    right: right + shift,
    bottom: Math.min(...ys),
    top: Math.max(...ys),
    advance,
  };
}

/** Gives less room to a side that is open or round, so that the white between letters looks even. */
function sideBearings(pieces: number[][], left: number, right: number): [number, number] {
  const [rows, deepest] = [12, 0.14];
  let [before, after] = [SIDE_BEARING, SIDE_BEARING];
  for (let row = 0; row < rows; row++) {
    const y = PEN_RADIUS + 0.46 * (row + 0.5) / rows;
    const crossings = pieces.filter(([, y0, , y1]) => y0 < y !== y1 < y)
      .map(([x0, y0, x1, y1]) => x0 + (x1 - x0) * (y - y0) / (y1 - y0));
    const share = (crossings.length > 0 ? 0.5 : 0.12) / rows;
    before -= share * Math.min(deepest, ...crossings.map((x) => x - left));
    after -= share * Math.min(deepest, ...crossings.map((x) => right - x));
  }
  return [before, after];
}

function trace(stroke: string): GlyphPoint[] {
  const points: GlyphPoint[] = [];
  const follow = (steps: number, at: (t: number) => GlyphPoint): void => {
    for (let step = 0; step <= steps; step++) points.push(at(step / steps));
  };
  const arc = ([x, y, rx, ry, from, to]: number[]): void =>
    follow(Math.ceil(Math.abs(to - from) / 10), (t) => {
      const angle = (from + t * (to - from)) * Math.PI / 180;
      return [x + rx * Math.cos(angle), y + ry * Math.sin(angle)];
    });
  for (const word of stroke.trim().split(" ")) {
    const numbers = word.replace(/^[@~.]/, "").split(",").map(Number);
    if (word[0] === "@") arc(numbers);
    else if (word[0] === ".") arc([...numbers, 1.4, 1.4, 0, 360]);
    else if (word[0] === "~") {
      const start = points.pop()!;
      const along = (axis: number, t: number): number =>
        (1 - t) ** 3 * start[axis] + 3 * (1 - t) ** 2 * t * numbers[axis] +
        3 * (1 - t) * t * t * numbers[2 + axis] + t ** 3 * numbers[4 + axis];
      follow(10, (t) => [along(0, t), along(1, t)]);
    } else points.push([numbers[0], numbers[1]]);
  }
  return points.map(([x, y]) => [x / 100, y / 100 + PEN_RADIUS]);
}

/** Distances in pixels, the bottom row first. */
export interface DistanceField {
  readonly width: number;
  readonly height: number;
  readonly distances: Float32Array;
}

/** A field in which nothing is near yet. */
export function emptyField(width: number, height: number): DistanceField {
  return { width, height, distances: new Float32Array(width * height).fill(Infinity) };
}

/**
 * Lowers each pixel of the field to its centre's distance from the pen's path, if that is within
 * `reach`. The glyph's place, `em` and `reach` are in pixels.
 */
export function traceDistances(
  { width, height, distances }: DistanceField,
  { glyph: { segments }, x, y }: PlacedGlyph,
  em: number,
  reach: number,
): void {
  for (let i = 0; i < segments.length; i += 4) {
    const x0 = x + em * segments[i] - 0.5;
    const y0 = y + em * segments[i + 1] - 0.5;
    const dx = em * (segments[i + 2] - segments[i]);
    const dy = em * (segments[i + 3] - segments[i + 1]);
    const perLength = 1 / (dx * dx + dy * dy || 1);
    const firstColumn = Math.max(0, Math.ceil(x0 + Math.min(0, dx) - reach));
    const lastColumn = Math.min(width - 1, x0 + Math.max(0, dx) + reach);
    const lastRow = Math.min(height - 1, y0 + Math.max(0, dy) + reach);
    for (let row = Math.max(0, Math.ceil(y0 + Math.min(0, dy) - reach)); row <= lastRow; row++) {
      for (let column = firstColumn; column <= lastColumn; column++) {
        const t = Math.max(0, Math.min(1, ((column - x0) * dx + (row - y0) * dy) * perLength));
        const distance = Math.sqrt((column - x0 - t * dx) ** 2 + (row - y0 - t * dy) ** 2);
        if (distance < distances[row * width + column]) distances[row * width + column] = distance;
      }
    }
  }
}
