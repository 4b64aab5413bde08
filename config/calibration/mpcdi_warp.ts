/** Makes meshes of MPCDI's grids, with the interpolation that the file asks for. */
import type { Vec2 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { WarpMesh } from "../layout/layout.ts";
import type { Element } from "../values/element.ts";
import { type Cell, type FloatGrid, meshOfGrid } from "./pfm.ts";

/** A coarse grid is divided into about this many steps a side. */
const FINE_STEPS = 128;

/** The value at a column and row of the grid; NaN in holes and outside. */
type Lookup = (column: number, row: number) => Vec2;
/** The value at (s, t) within the patch whose top-left corner is at (0, 0) of `at`. */
type Interpolation = (at: Lookup, s: number, t: number) => Vec2;

const isKnown = ([u, v]: Vec2) => Number.isFinite(u + v);
const eachAxis = (valueOf: (axis: number) => number): Vec2 => [valueOf(0), valueOf(1)];
const cornersOf = (at: Lookup) => [at(0, 0), at(1, 0), at(1, 1), at(0, 1)];

/** How far a patch is from a parallelogram. */
function twistOf([a, b, c, d]: Vec2[]): Vec2 {
  return eachAxis((i) => a[i] - b[i] + c[i] - d[i]);
}

const linear: Interpolation = (at, s, t) => {
  const [a, b, c, d] = cornersOf(at);
  return eachAxis((i) => (a[i] + (b[i] - a[i]) * s) * (1 - t) + (d[i] + (c[i] - d[i]) * s) * t);
};

/** The perspective map from a square to the patch. One that is not convex has none. */
const keystone: Interpolation = (at, s, t) => {
  const corners = cornersOf(at);
  const [a, b, c, d] = corners;
  const area = (p: Vec2, q: Vec2) => p[0] * q[1] - p[1] * q[0];
  const [toB, toD] = [b, d].map((corner) => eachAxis((i) => corner[i] - c[i]));
  const twist = twistOf(corners);
  const [g, h] = [area(twist, toD) / area(toB, toD), area(toB, twist) / area(toB, toD)];
  if (!(g > -1 && h > -1 && g + h > -1 && g + h < Infinity)) return linear(at, s, t);
  return eachAxis((i) =>
    (a[i] + (b[i] * (1 + g) - a[i]) * s + (d[i] * (1 + h) - a[i]) * t) / (1 + g * s + h * t)
  );
};

/** A Catmull-Rom curve from step 0 to step 1, which runs straight on where a neighbour is missing. */
function spline(valueAt: (step: number) => Vec2, t: number): Vec2 {
  const [before, b, c, after] = [-1, 0, 1, 2].map(valueAt);
  return eachAxis((i) => {
    const rise = c[i] - b[i];
    const start = isKnown(before) ? (c[i] - before[i]) / 2 : rise;
    const end = isKnown(after) ? (after[i] - b[i]) / 2 : rise;
    return b[i] + t * (start + t * (3 * rise - 2 * start - end + t * (start + end - 2 * rise)));
  });
}

const smooth: Interpolation = (at, s, t) =>
  spline((row) => spline((column) => at(column, row), s), t);

const INTERPOLATIONS = new Map(Object.entries({ linear, keystone, smooth }));

/** A word of the description in lower case. The reference library writes "unkown" for none. */
export function wordOf(file: Element, name: string): string | undefined {
  const word = file.text(name)?.toLowerCase();
  return word === "unknown" || word === "unkown" ? undefined : word;
}

function refine(grid: FloatGrid, interpolate: Interpolation): FloatGrid {
  const { columns, cells } = grid;
  const rows = cells.length / columns;
  const patch = (left: number, top: number): Lookup => (across, down) => {
    const [column, row] = [left + across, top + down];
    if (column < 0 || column >= columns || row < 0 || row >= rows) return [NaN, NaN];
    const { value } = cells[row * columns + column];
    return [value[0], value[1]];
  };
  const steps = Math.floor(FINE_STEPS / (Math.max(columns, rows) - 1));
  const isTwisted = (_: Cell, index: number) =>
    Math.hypot(...twistOf(cornersOf(patch(index % columns, Math.floor(index / columns))))) > 1e-5;
  if (steps < 2 || interpolate !== smooth && !cells.some(isTwisted)) return grid;

  const [width, height] = [(columns - 1) * steps + 1, (rows - 1) * steps + 1];
  const valueAt = (x: number, y: number): Vec2 => {
    // A point on an edge belongs to both patches, of which one may be a hole.
    for (const top of [Math.floor(y), Math.ceil(y) - 1]) {
      for (const left of [Math.floor(x), Math.ceil(x) - 1]) {
        const value = interpolate(patch(left, top), x - left, y - top);
        if (isKnown(value)) return value;
      }
    }
    return [NaN, NaN];
  };
  return {
    ...grid,
    columns: width,
    cells: Array.from({ length: width * height }, (_, index): Cell => {
      const [x, y] = [index % width, Math.floor(index / width)];
      return {
        x: x / (width - 1),
        y: y / (height - 1),
        value: [...valueAt(x / steps, y / steps), 0],
      };
    }),
  };
}

/**
 * The mesh of the grid that `file` names. `placeOf` gives what a cell shows, from the picture's top
 * left; or with `lands`, where the cell's part of the picture lands.
 */
export function interpolatedMesh(
  grid: FloatGrid,
  file: Element,
  placeOf: (cell: Cell) => Vec2,
  { lands = false } = {},
): WarpMesh {
  const name = wordOf(file, "interpolation") ?? "linear";
  const interpolate = INTERPOLATIONS.get(name);
  if (!interpolate) {
    throw file.fault(`expected the interpolation linear, keystone or smooth, got ${quote(name)}`);
  }
  const cells = grid.cells.map((cell): Cell => ({ ...cell, value: [...placeOf(cell), 0] }));
  return meshOfGrid(
    refine({ ...grid, cells }, interpolate),
    ({ x, y, value: [u, v] }) => lands ? [u, v, x, y] : [x, y, u, v],
  );
}
