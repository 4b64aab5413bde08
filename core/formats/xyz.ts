/** Point clouds as text, a point to a line: XYZ, and Leica's PTS. */
import { InputError } from "../base/errors.ts";
import { narrowText } from "../base/text.ts";
import { Geometry } from "../scene/geometry.ts";
import { Geode } from "../scene/group.ts";
import type { Node } from "../scene/node.ts";
import { OFF } from "../state/state_set.ts";
import { NumberList } from "../util/mesh/number_list.ts";
import { PositionList } from "./mesh_parts.ts";
import type { ReadContext, ReaderWriter } from "./reader_writer.ts";
import { TextScanner } from "./text_scanner.ts";

const [SPACE, QUOTE, COMMA, SEMICOLON, BAR] = [...' ",;|'].map((letter) => letter.charCodeAt(0));
const MOST_COLUMNS = 64;
/** Titles and column names may take this many lines. */
const MOST_HEADER_LINES = 100;
const NUMBER = /^[+-]?(\d+[.,]?\d*|[.,]\d+|nan$|inf)/i;
/** What other programs call the columns, without case, units and punctuation. */
const NAMES = {
  position: [["x", "y", "z"], ["easting", "northing", "elevation"]],
  color: [["r", "g", "b"], ["red", "green", "blue"], ["rf", "gf", "bf"]],
  normal: [["nx", "ny", "nz"], ["normalx", "normaly", "normalz"]],
  intensity: [["i"], ["intensity"]],
};

/** Which columns hold what. */
type PointColumns = Partial<Record<keyof typeof NAMES, readonly number[]>>;

/** The text with blanks between its columns. Beside another separator, a comma is a decimal one. */
function withBlanks(bytes: Uint8Array): Uint8Array {
  if (![QUOTE, COMMA, SEMICOLON, BAR].some((byte) => bytes.includes(byte))) return bytes;
  const lines = new TextDecoder().decode(bytes.subarray(0, 1 << 16)).split(/[\r\n]+/);
  const rows = lines.filter((line) => /^[\s"]*[+-]?[\d.][^a-df-z]*,/i.test(line));
  const hasDecimalCommas = rows.some((row) => /\d"?(\s*[;|]\s*|\s+)"?[+-]?\d/.test(row)) &&
    !rows.some((row) => /,\s|\..*,|,.*\./.test(row));
  return bytes.map((byte) =>
    byte === QUOTE || byte === SEMICOLON || byte === BAR || byte === COMMA && !hasDecimalCommas
      ? SPACE
      : byte
  );
}

/** Goes to the first point. Returns the columns that a line before it names. */
function readHeader(text: TextScanner): PointColumns | undefined {
  let named: PointColumns | undefined;
  for (let line = 0; line < MOST_HEADER_LINES && !text.done; text.nextLine()) {
    const start = text.offset, whole = text.rest();
    if (whole) line++;
    const words = whole.replace(/[([].*?[)\]]/g, "").replace(/^[/#\s]+/, "").split(/\s+/);
    const isComment = /^(#|\/\/)/.test(whole);
    if (!isComment && words.length >= 3 && words.slice(0, 3).every((word) => NUMBER.test(word))) {
      text.offset = start;
      return named;
    }
    const names = words.map((word) => word.toLowerCase().replace(/[^a-z]/g, ""));
    const found: PointColumns = Object.fromEntries(
      Object.entries(NAMES).map(([role, choices]) => [
        role,
        choices.map((choice) => choice.map((name) => names.indexOf(name)))
          .find((columns) => !columns.includes(-1)),
      ]),
    );
    if (found.position) named = found;
  }
  throw new InputError("the file holds no points: expected lines that start with x, y and z", text);
}

/** Reads a line's numbers and returns how many. After `least` of them, a word ends it. */
function readRow(text: TextScanner, row: Float64Array, least: number): number {
  let count = 0;
  while (count < row.length && text.more()) {
    if (count >= least && text.bytes[text.offset] > 0x39) break;
    row[count++] = text.number();
  }
  return count;
}

/** Without names: after the position an intensity, colours, normals, or several in that order. */
function guessColumns(text: TextScanner): PointColumns {
  const start = text.offset, rows: number[][] = [], row = new Float64Array(MOST_COLUMNS);
  for (; rows.length < 1000 && text.nextWord(); text.nextLine()) {
    if (text.bytes[text.offset] === 0x2f) continue;
    const count = readRow(text, row, 1);
    if (count >= 3) rows.push([...row.subarray(0, count)]);
  }
  text.offset = start;
  const width = rows[0]?.length ?? 3, whole = rows.filter(({ length }) => length >= width);
  const triple = (at: number): number[] | undefined =>
    at + 3 <= width ? [at, at + 1, at + 2] : undefined;
  const values = (at: number): number[][] => whole.map((row) => row.slice(at, at + 3));
  const isNormal = (at: number): boolean =>
    values(at).every((parts) => Math.abs(Math.hypot(...parts) - 1) < 0.02) &&
    values(at).flat().some((part) => part < 0 || !Number.isInteger(part));
  const isColor = (at: number): boolean => {
    const parts = values(at).flat();
    return parts.every((part) => part >= 0 && part <= 1) ||
      parts.every((part) => Number.isInteger(part) && part >= 0 && part < 65536);
  };
  const columns: PointColumns = { position: [0, 1, 2] };
  let at = 3;
  const isLast = width > 6 && isColor(3) && !isColor(4) && !isNormal(4);
  if (width % 3 !== 0 && !isLast) columns.intensity = [at++];
  for (; triple(at); at += 3) {
    if (isNormal(at)) columns.normal ??= triple(at);
    else if (isColor(at)) columns.color ??= triple(at);
  }
  return columns;
}

/** Makes colours run from 0 to 1, and intensities from a dark grey to white. */
function normalize(colors: Float32Array, isIntensity: boolean): Float32Array {
  let low = Infinity, high = -Infinity;
  for (let i = 0; i < colors.length; i++) {
    if (i % 4 === 3) continue;
    if (colors[i] < low) low = colors[i];
    if (colors[i] > high) high = colors[i];
  }
  const full = high > 255 ? 65535 : high > 1 ? 255 : 1;
  const span = isIntensity ? (high - low) / 0.85 || 1 : full, top = isIntensity ? high : full;
  for (let i = 0; i < colors.length; i++) {
    if (i % 4 < 3) colors[i] = 1 - (top - colors[i]) / span || 0;
  }
  return colors;
}

function readNode(bytes: Uint8Array, context: ReadContext): Node {
  const text = new TextScanner(withBlanks(narrowText(bytes)), context.source);
  let stated = text.nextWord() ? Number(/^\d+$/.exec(text.rest())?.[0] ?? 0) : 0;
  text.offset = 0;
  const { position, color, normal, intensity } = readHeader(text) ?? guessColumns(text);
  const [x, y, z] = position!, shade = color ?? (intensity && [0, 0, 0].map(() => intensity[0]));
  const row = new Float64Array(1 + Math.max(x, y, z, ...shade ?? [], ...normal ?? []));
  const positions = new PositionList();
  const [colors, normals] = [0, 0].map(() => new NumberList(Float32Array));
  for (; text.nextWord(); text.nextLine()) {
    if (text.bytes[text.offset] === 0x2f) continue;
    const count = readRow(text, row, row.length);
    // In PTS, each scan starts with the number of its points.
    if (count === 1 && stated > 0 && Number.isInteger(row[0])) stated += row[0];
    else if (count < row.length) throw text.expected(`${row.length} numbers in the line`);
    else {
      positions.add(row[x], row[y], row[z]);
      if (normal) normals.push3(row[normal[0]], row[normal[1]], row[normal[2]]);
      if (!shade) continue;
      colors.push3(row[shade[0]], row[shade[1]], row[shade[2]]);
      colors.push(1);
    }
  }
  const count = positions.length / 3;
  if (count < stated) context.warn(`the file is cut short: it holds ${count} of ${stated} points`);
  const geometry = new Geometry({
    vertices: positions.copy(),
    colors: shade && normalize(colors.copy(), !color),
    // Colours from a scanner have the light in them already.
    normals: normal && !shade ? normals.copy() : undefined,
    primitiveSets: [{ mode: "POINTS", first: 0, count }],
  });
  if (!geometry.normals) geometry.getOrCreateStateSet().setMode("LIGHTING", OFF);
  return positions.place(new Geode({ children: [geometry] }), context);
}

/** Points as lines of text. */
export const readerWriters: readonly ReaderWriter[] = [{
  name: "XYZ and PTS",
  extensions: ["xyz", "pts"],
  keepsNoBytes: true,
  readNode,
}];
