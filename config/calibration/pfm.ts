/** Warps as grids of floats in PFM files. Calibration tools write the top row first. */
import { InputError } from "../../core/base/errors.ts";
import { quote } from "../../core/base/text.ts";
import type { Vec3, Vec4 } from "../../core/base/math.ts";
import type { WarpMesh } from "../layout/layout.ts";
import { gridMesh, VERTEX_FLOATS } from "./mesh.ts";

/** A grid with a cell for every pixel is thinned to this many a side; warps are smooth. */
const MAX_SIDE = 513;

/** One cell: its place in the grid, from 0 to 1 from the top left, and its three numbers. */
export interface Cell {
  readonly x: number;
  readonly y: number;
  readonly value: Vec3;
}

/** Cells row by row. */
export interface FloatGrid {
  readonly source: string;
  readonly columns: number;
  readonly cells: readonly Cell[];
}

/** What the cells of a grid mean. */
export type GridMeaning = "sources" | "offsets" | "sgctPerEye";

/** At most `MAX_SIDE` of the numbers below `count`, evenly spread, with both ends. */
function samples(count: number): number[] {
  const length = Math.min(count, MAX_SIDE);
  return Array.from({ length }, (_, index) => Math.round(index * (count - 1) / (length - 1)));
}

/** Reads a three-channel PFM file in either byte order; with `leftHalf`, only those columns. */
export function readFloatGrid(
  bytes: Uint8Array,
  source: string,
  { leftHalf = false } = {},
): FloatGrid {
  const start = new TextDecoder("latin1").decode(bytes.subarray(0, 512));
  const header = /^PF\s+(?:#.*\n\s*)*(\d+)\s+(\d+)\s+([-+]?[\d.]+(?:e[-+]?\d+)?)\s/.exec(start);
  if (!header || !Number(header[3])) {
    throw new InputError(
      `expected a PFM header (PF, width, height and scale), found ${quote(start, 24)}`,
      { source, place: "byte 0" },
    );
  }
  const [width, height, scale] = header.slice(1).map(Number);
  const columns = leftHalf ? Math.floor(width / 2) : width;
  if (columns < 2 || height < 2) {
    throw new InputError(`expected a grid of at least 2 by 2, got ${columns} by ${height}`, {
      source,
    });
  }
  const size = width * height * 12;
  let offset = header[0].length;
  if (header[0].endsWith("\r") && bytes[offset] === 0x0a && bytes.length > offset + size) offset++;
  // A little slack allows a final line end.
  if (bytes.length - offset < size || bytes.length - offset > size + 2) {
    throw new InputError(
      `expected ${size} bytes for ${width} by ${height} cells, found ${bytes.length - offset}`,
      { source, place: `byte ${offset}` },
    );
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset + offset, size);
  const across = samples(columns);
  const cells = samples(height).flatMap((row) =>
    across.map((column): Cell => {
      const read = (channel: number) =>
        view.getFloat32(((row * width + column) * 3 + channel) * 4, scale < 0);
      return {
        x: column / (columns - 1),
        y: row / (height - 1),
        value: [read(0), read(1), read(2)],
      };
    })
  );
  return { source, columns: across.length, cells };
}

/** The mesh in which each cell has the x, y, u and v that `vertexOf` gives. */
export function meshOfGrid(
  { cells, columns, source }: FloatGrid,
  vertexOf: (cell: Cell) => Vec4,
): WarpMesh {
  const vertices = new Float32Array(cells.length * VERTEX_FLOATS).fill(1);
  cells.forEach((cell, index) => vertices.set(vertexOf(cell), index * VERTEX_FLOATS));
  return gridMesh(vertices, columns, source);
}

/** Moves each point of the picture by its cell's offset, to the right and upwards. */
export function offsetMesh(grid: FloatGrid): WarpMesh {
  return meshOfGrid(grid, ({ x, y, value }) => [x + value[0], y - value[1], x, y]);
}

/** A PFM file on its own, whose values are measured from the bottom left as in SGCT. */
export function readPfmMesh(
  bytes: Uint8Array,
  source: string,
  holds: GridMeaning = "sources",
): WarpMesh {
  const grid = readFloatGrid(bytes, source, { leftHalf: holds === "sgctPerEye" });
  if (holds === "offsets") return offsetMesh(grid);
  if (holds === "sources") {
    return meshOfGrid(grid, ({ x, y, value }) => [x, y, value[0], 1 - value[1]]);
  }
  // SGCT takes each cell for the middle of a patch of the picture.
  const centred = (share: number, count: number) => (share * (count - 1) + 0.5) / count;
  const rows = grid.cells.length / grid.columns;
  // Only one cell can land on the corner. Several that do were not measured.
  const isZero = (value: Vec3) => value[0] === 0 && value[1] === 0;
  const hasHoles = grid.cells.filter(({ value }) => isZero(value)).length > 1;
  return meshOfGrid(
    grid,
    ({ x, y, value }) => [
      hasHoles && isZero(value) ? NaN : value[0],
      1 - value[1],
      centred(x, grid.columns),
      centred(y, rows),
    ],
  );
}
