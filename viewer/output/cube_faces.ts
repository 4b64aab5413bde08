/** Finds the cube faces that a lens shows, and the part of each, so that nothing else is drawn. */
import type { Plane } from "../../config/layout/layout.ts";
import { add, clamp, scale, type Vec3 } from "../../core/base/math.ts";
import { framed, type Lens } from "./lenses.ts";

/** The part of one cube face that is needed. */
export interface FaceCrop {
  /** Which of the six it is. */
  readonly id: number;
  /** The part as a screen in the lens's frame, one unit from the eye, which is at the origin. */
  readonly plane: Plane;
  readonly width: number;
  readonly height: number;
}

/** Each face's right, up and forward. */
const CUBE: readonly (readonly [Vec3, Vec3, Vec3])[] = [
  [[1, 0, 0], [0, 1, 0], [0, 0, -1]],
  [[0, 0, -1], [0, 1, 0], [-1, 0, 0]],
  [[0, 0, 1], [0, 1, 0], [1, 0, 0]],
  [[1, 0, 0], [0, 0, 1], [0, 1, 0]],
  [[1, 0, 0], [0, 0, -1], [0, -1, 0]],
  [[-1, 0, 0], [0, 1, 0], [0, 0, 1]],
];
const AXES = Float64Array.from(CUBE.flat(2));

/** The picture is probed at the corners of this many cells each way. */
const CELLS = 64;
const ROW = CELLS + 1;
/** How far a cell's curved edge may stray from the line between its corners, in face coordinates. */
const BULGE = 0.004;
/** Crops end on multiples of this many pixels, so that a moving head seldom changes their size. */
const STEP = 8;
/** With its margins, a face fits the smallest texture limit that WebGPU allows. */
export const MAX_FACE_SIZE = 8128;

/** The lens's points over its whole picture, as `cropFaces` takes them. */
export function probe(lens: Lens): Float64Array {
  const points = new Float64Array(ROW * ROW * 3);
  for (let i = 0; i < ROW * ROW; i++) {
    points.set(lens.pointAt(...framed(lens, i % ROW / CELLS, Math.floor(i / ROW) / CELLS)), i * 3);
  }
  return points;
}

/** The face's rectangle from `left` to `right` and `bottom` to `top`; the whole spans −1 to 1. */
export function facePlane(id: number, left = -1, bottom = -1, right = 1, top = 1): Plane {
  const [across, up, forward] = CUBE[id];
  const at = (x: number, y: number) => add(forward, add(scale(across, x), scale(up, y)));
  return { lowerLeft: at(left, bottom), lowerRight: at(right, bottom), upperLeft: at(left, top) };
}

/**
 * The crops that hold all the probed points as seen from `eye`, in faces of `size` pixels. They
 * have a margin for filtering, and lie on the whole face's pixel grid, so that the parts of a split
 * picture equal the whole.
 */
export function cropFaces(points: Float64Array, eye: Vec3, size: number): FaceCrop[] {
  const margin = 2 + Math.ceil(BULGE * size / 2);
  const pixel = (coordinate: number, outwards: number) => {
    const exact = (coordinate + 1) * size / 2 + outwards * margin;
    return clamp(outwards * Math.ceil(outwards * exact / STEP) * STEP, -margin, size + margin);
  };
  return CUBE.flatMap((_, id) => {
    const box = boundsOnFace(points, eye, id);
    if (!box) return [];
    const [left, bottom, right, top] = box.map((edge, index) => pixel(edge, index < 2 ? -1 : 1));
    const edges = [left, bottom, right, top].map((edge) => edge * 2 / size - 1);
    return { id, plane: facePlane(id, ...edges), width: right - left, height: top - bottom };
  });
}

const xs = new Float64Array(ROW * ROW);
const ys = new Float64Array(ROW * ROW);

/** The left, bottom, right and top of the cells that touch a face. It runs for every head move. */
function boundsOnFace(points: Float64Array, eye: Vec3, id: number): number[] | undefined {
  const [rx, ry, rz, ux, uy, uz, fx, fy, fz] = AXES.subarray(id * 9);
  for (let i = 0; i < xs.length; i++) {
    const x = points[i * 3] - eye[0];
    const y = points[i * 3 + 1] - eye[1];
    const z = points[i * 3 + 2] - eye[2];
    const depth = x * fx + y * fy + z * fz;
    xs[i] = (x * rx + y * ry + z * rz) / depth;
    // NaN rules out the cells of a point that is not in front of the face.
    ys[i] = depth > 1e-9 ? (x * ux + y * uy + z * uz) / depth : NaN;
  }
  const edge = 1 - 1e-9;
  let [left, bottom, right, top] = [1, 1, -1, -1];
  for (let row = 0; row < CELLS; row++) {
    for (let a = row * ROW, end = a + CELLS; a < end; a++) {
      const c = a + ROW;
      const y0 = Math.min(ys[a], ys[a + 1], ys[c], ys[c + 1]);
      if (!(y0 < edge)) continue;
      const y1 = Math.max(ys[a], ys[a + 1], ys[c], ys[c + 1]);
      const x0 = Math.min(xs[a], xs[a + 1], xs[c], xs[c + 1]);
      const x1 = Math.max(xs[a], xs[a + 1], xs[c], xs[c + 1]);
      if (y1 <= -edge || x0 >= edge || x1 <= -edge) continue;
      left = Math.min(left, x0);
      bottom = Math.min(bottom, y0);
      right = Math.max(right, x1);
      top = Math.max(top, y1);
    }
  }
  return left <= right ? [left, bottom, right, top].map((value) => clamp(value, -1, 1)) : undefined;
}
