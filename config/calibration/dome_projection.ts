/** domeprojection.com's warps: lines of `x;y;u;v;column;row`, all measured from the top left. */
import { InputError } from "../../core/base/errors.ts";
import { decodeText, quote, splitLines } from "../../core/base/text.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { range } from "../layout/room.ts";
import { LIMITS } from "../values/limits.ts";
import { gridMesh, VERTEX_FLOATS } from "./mesh.ts";

const COLUMNS = ["x", "y", "u", "v", "column", "row"];

/** The lines may come in any order, and as a spreadsheet saves them. */
export function readDomeProjectionMesh(bytes: Uint8Array, source: string): WarpMesh {
  const points: number[][] = [];
  let order = COLUMNS.map((_, index) => index);
  for (const [index, line] of splitLines(decodeText(bytes)).entries()) {
    const fault = (reason: string) =>
      new InputError(reason, { source, place: `line ${index + 1}` });
    const cells = line.replaceAll('"', "").split(/[;\t]/.exec(line)?.[0] ?? ",")
      .map((cell) => cell.trim().toLowerCase());
    if (!cells.some(Boolean) || line.startsWith("#")) continue;
    if (COLUMNS.every((name) => cells.includes(name))) {
      order = COLUMNS.map((name) => cells.indexOf(name));
      continue;
    }
    const point = order.map((at) => Number(cells[at]?.replace(",", ".") || NaN));
    if (points.length === 0 && point.every(Number.isNaN)) continue;
    if (
      !point.every((value) => Math.abs(value) < 1e9) ||
      !point.slice(4).every((place) => Number.isInteger(place) && place >= 0)
    ) throw fault(`expected ${COLUMNS.join(";")}, got ${quote(line)}`);
    if (points.push(point) > LIMITS.meshVertices) {
      throw fault(`expected at most ${LIMITS.meshVertices} vertices`);
    }
  }
  const [columns, rows] = [4, 5].map((at) => range([-1, ...points.map((p) => p[at])])[1] + 1);
  const filled = new Set(points.map(([, , , , column, row]) => row * columns + column)).size;
  if (columns < 2 || rows < 2 || filled !== columns * rows || filled !== points.length) {
    throw new InputError(
      `expected one line for each point of a grid of at least 2 by 2, got ${points.length} for ${columns} by ${rows}`,
      { source },
    );
  }
  const vertices = new Float32Array(filled * VERTEX_FLOATS);
  for (const [x, y, u, v, column, row] of points) {
    vertices.set([x, y, u, v, 1], (row * columns + column) * VERTEX_FLOATS);
  }
  return gridMesh(vertices, columns, source);
}
