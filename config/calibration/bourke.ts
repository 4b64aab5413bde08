/** Paul Bourke's warp meshes: a type, `nx ny`, then nx × ny rows of `x y u v intensity`. */
import { narrowText } from "../../core/base/text.ts";
import { TextScanner } from "../../core/formats/text_scanner.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { LIMITS } from "../values/limits.ts";
import { gridMesh, VERTEX_FLOATS } from "./mesh.ts";

/** The shortest row: five digits and their separators. */
const ROW_BYTES = 10;

/** Reads the next line, which must hold just the numbers that `form` names. */
function readRow(text: TextScanner, form: string, count: number): number[] {
  if (!text.nextWord()) throw text.expected(form);
  const row: number[] = [];
  while (text.more()) row.push(text.number());
  if (row.length !== count) throw text.fault(`expected ${form}, got ${row.length} numbers`);
  if (!row.every((value) => Math.abs(value) < 1e9)) {
    throw text.fault(`expected ${form}, got ${row.join(" ")}`);
  }
  return row;
}

/** x spans ±`aspect` and y ±1, upwards like v. A negative intensity marks a vertex as unused. */
export function readBourkeMesh(bytes: Uint8Array, source: string, aspect: number): WarpMesh {
  const text = new TextScanner(narrowText(bytes), source);
  readRow(text, "the mesh's type", 1);
  const [columns, rows] = readRow(text, "nx ny", 2);
  const count = columns * rows;
  if (
    ![columns, rows].every((side) => Number.isInteger(side) && side >= 2) ||
    count > LIMITS.meshVertices
  ) {
    throw text.fault(
      `expected a grid of at least 2 by 2 and at most ${LIMITS.meshVertices} vertices, got ${columns} by ${rows}`,
    );
  }
  if (count * ROW_BYTES > bytes.length) {
    throw text.fault(`the file is cut short: expected ${count} vertices`);
  }
  const vertices = new Float32Array(count * VERTEX_FLOATS);
  for (let index = 0; index < count; index++) {
    const [x, y, u, v, intensity] = readRow(text, "x y u v intensity", 5);
    vertices.set(
      [(x / aspect + 1) / 2, (1 - y) / 2, u, 1 - v, intensity < 0 ? NaN : intensity],
      index * VERTEX_FLOATS,
    );
  }
  if (text.nextWord()) {
    throw text.expected(`the end of the file after ${columns} by ${rows} vertices`);
  }
  return gridMesh(vertices, columns, source);
}
