/** Boxes within a grid of pixels or blocks. */
import type { Vec3 } from "../base/math.ts";

/** The cells from `origin` on, `size` of them each way. */
export interface PixelBox {
  readonly origin: Vec3;
  readonly size: Vec3;
}

/** The box that has, along each axis, the span from a start to just before an end. */
export function boxOfSpans(
  span: (axis: number) => readonly [start: number, end: number],
): PixelBox {
  const [x, y, z] = [span(0), span(1), span(2)];
  return { origin: [x[0], y[0], z[0]], size: [x[1] - x[0], y[1] - y[0], z[1] - z[0]] };
}

export function wholeBox(size: Vec3): PixelBox {
  return { origin: [0, 0, 0], size };
}

export function cellCount([width, height, depth]: Vec3): number {
  return width * height * depth;
}

/** The least box round all the boxes. */
export function enclosingBox(boxes: readonly PixelBox[]): PixelBox {
  return boxOfSpans((axis) => [
    boxes.reduce((least, { origin }) => Math.min(least, origin[axis]), Infinity),
    boxes.reduce((most, { origin, size }) => Math.max(most, origin[axis] + size[axis]), 0),
  ]);
}

/** The blocks, `side` pixels wide and high, that a box of pixels touches. */
export function blocksUnder({ origin, size }: PixelBox, side: number): PixelBox {
  return boxOfSpans((axis) => {
    const step = axis < 2 ? side : 1;
    return [Math.floor(origin[axis] / step), Math.ceil((origin[axis] + size[axis]) / step)];
  });
}

/** Calls `visit` with the index in `grid` of the first cell of each of the box's rows. */
export function forEachRow(
  { origin: [x, y, z], size: [, height, depth] }: PixelBox,
  grid: Vec3,
  visit: (cell: number, row: number) => void,
): void {
  for (let k = 0, row = 0; k < depth; k++) {
    for (let j = 0; j < height; j++) visit(((z + k) * grid[1] + y + j) * grid[0] + x, row++);
  }
}

/** The bytes of a box's cells: a view if they follow each other in the grid, and else a copy. */
export function cropBox(bytes: Uint8Array, grid: Vec3, box: PixelBox): Uint8Array {
  const cellBytes = bytes.length / cellCount(grid);
  const { origin: [x, y, z], size: [width, height, depth] } = box;
  const length = cellCount(box.size) * cellBytes;
  if (width === grid[0] && (depth === 1 || height === grid[1])) {
    const start = ((z * grid[1] + y) * grid[0] + x) * cellBytes;
    return bytes.subarray(start, start + length);
  }
  const out = new Uint8Array(length);
  const rowBytes = width * cellBytes;
  forEachRow(box, grid, (cell, row) => {
    out.set(bytes.subarray(cell * cellBytes, cell * cellBytes + rowBytes), row * rowBytes);
  });
  return out;
}

/** Writes the bytes of a box's cells into a grid. */
export function pasteBox(bytes: Uint8Array, grid: Vec3, box: PixelBox, cells: Uint8Array): void {
  const cellBytes = bytes.length / cellCount(grid);
  const rowBytes = box.size[0] * cellBytes;
  forEachRow(box, grid, (cell, row) => {
    bytes.set(cells.subarray(row * rowBytes, (row + 1) * rowBytes), cell * cellBytes);
  });
}
