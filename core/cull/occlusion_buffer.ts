import { mat3 } from "gl-matrix";
import type { Mat4, Vec3 } from "../base/math.ts";
import { AFFINE } from "../flat/matrix_codec.ts";
import { ITEM, ITEM_COLUMNS } from "../flat/records.ts";
import type { RenderScene } from "../flat/render_scene.ts";

const COLUMNS = 128;
const ROWS = 80;
/** How much wider than the picture the grid is, so that it serves the other eye too. */
const SPREAD = 1.125;

/** The columns of a screen box: the cells that a box touches, both ends included, and its depths. */
export const SCREEN_BOX = { left: 0, right: 1, bottom: 2, top: 3, near: 4, far: 5 } as const;
/** How many columns `SCREEN_BOX` has. */
export const SCREEN_BOX_COLUMNS = 6;

/** A coarse picture of directions from one point. Each cell has a depth past which nothing shows. */
export class OcclusionBuffer {
  readonly #depths = new Float32Array(COLUMNS * ROWS);
  /** From an offset in the world to column × depth, row × depth, and depth; and back. */
  readonly #toCells = new Float64Array(9);
  readonly #fromCells = new Float64Array(9);
  #center: Vec3 = [0, 0, 0];

  /** Empties it, and turns it to look from `center` as a perspective `worldToClip` does. */
  begin(center: Vec3, worldToClip: Mat4): void {
    const m = worldToClip;
    for (let axis = 0; axis < 3; axis++) {
      const w = m[4 * axis + 3];
      this.#toCells[3 * axis] = (m[4 * axis] / SPREAD + w) * COLUMNS / 2;
      this.#toCells[3 * axis + 1] = (m[4 * axis + 1] / SPREAD + w) * ROWS / 2;
      this.#toCells[3 * axis + 2] = w;
    }
    if (!mat3.invert(this.#fromCells, this.#toCells)) this.#fromCells.fill(NaN);
    this.#center = center;
    this.#depths.fill(Infinity);
  }

  /** Writes the screen box of an item's box to `out[to]`. One that is not all ahead is infinite. */
  measure(scene: RenderScene, item: number, out: Float32Array, to: number): void {
    const m = scene.transforms.world, boxes = scene.meshBoxes, g = this.#toCells;
    const at = scene.items[item * ITEM_COLUMNS + ITEM.transform] * AFFINE;
    const box = scene.items[item * ITEM_COLUMNS + ITEM.mesh] * 6;
    let px = m[at + 9] - this.#center[0];
    let py = m[at + 10] - this.#center[1];
    let pz = m[at + 11] - this.#center[2];
    for (let axis = 0; axis < 3; axis++) {
      const middle = (boxes[box + axis] + boxes[box + 3 + axis]) / 2, column = at + 3 * axis;
      px += m[column] * middle;
      py += m[column + 1] * middle;
      pz += m[column + 2] * middle;
    }
    const depth = g[2] * px + g[5] * py + g[8] * pz;
    const x = (g[0] * px + g[3] * py + g[6] * pz) / depth;
    const y = (g[1] * px + g[4] * py + g[7] * pz) / depth;
    let dx = 0, dy = 0, dw = 0;
    for (let axis = 0; axis < 3; axis++) {
      const half = (boxes[box + 3 + axis] - boxes[box + axis]) / 2, column = at + 3 * axis;
      const a = m[column] * half, b = m[column + 1] * half, c = m[column + 2] * half;
      const w = g[2] * a + g[5] * b + g[8] * c;
      dx += Math.abs(g[0] * a + g[3] * b + g[6] * c - x * w);
      dy += Math.abs(g[1] * a + g[4] * b + g[7] * c - y * w);
      dw += Math.abs(w);
    }
    const near = depth - dw, isAhead = near > 0;
    out[to + SCREEN_BOX.left] = isAhead ? Math.floor(x - dx / near) : -Infinity;
    out[to + SCREEN_BOX.right] = isAhead ? Math.floor(x + dx / near) : Infinity;
    out[to + SCREEN_BOX.bottom] = isAhead ? Math.floor(y - dy / near) : -Infinity;
    out[to + SCREEN_BOX.top] = isAhead ? Math.floor(y + dy / near) : Infinity;
    // The gap is wider than the rounding of these floats and of the GPU's.
    out[to + SCREEN_BOX.near] = near * (1 - 1e-4);
    out[to + SCREEN_BOX.far] = depth + dw;
  }

  /**
   * Closes, from `depth` on, the cells that are wholly inside `count` planes through the centre.
   * `normals` has three numbers for each, pointing inwards, and is spoilt.
   */
  cover(normals: Float64Array, count: number, depth: number): void {
    const back = this.#fromCells, depths = this.#depths;
    for (let i = 0; i < 3 * count; i += 3) {
      const x = normals[i], y = normals[i + 1], z = normals[i + 2];
      const a = normals[i] = back[0] * x + back[1] * y + back[2] * z;
      const b = normals[i + 1] = back[3] * x + back[4] * y + back[5] * z;
      // Moved to the corner of a cell that is farthest out.
      normals[i + 2] = back[6] * x + back[7] * y + back[8] * z + Math.min(a, 0) + Math.min(b, 0);
    }
    for (let row = 0; row < ROWS; row++) {
      let first = 0, last = COLUMNS - 1;
      for (let i = 0; i < 3 * count && first <= last; i += 3) {
        const a = normals[i], rest = normals[i + 1] * row + normals[i + 2];
        if (a > 0) first = Math.max(first, Math.ceil(-rest / a));
        else if (a < 0) last = Math.min(last, Math.floor(-rest / a));
        else if (!(rest > 0)) last = -1;
      }
      if (!(first <= last)) continue;
      for (let cell = row * COLUMNS + first | 0, end = row * COLUMNS + last; cell <= end; cell++) {
        if (depth < depths[cell]) depths[cell] = depth;
      }
    }
  }

  /** Whether all of the screen box at `screenBoxes[at]` is on the grid and behind closed cells. */
  hides(screenBoxes: Float32Array, at: number): boolean {
    const left = screenBoxes[at + SCREEN_BOX.left], right = screenBoxes[at + SCREEN_BOX.right];
    const bottom = screenBoxes[at + SCREEN_BOX.bottom], top = screenBoxes[at + SCREEN_BOX.top];
    if (!(left >= 0 && right < COLUMNS && bottom >= 0 && top < ROWS)) return false;
    const depths = this.#depths, near = screenBoxes[at + SCREEN_BOX.near], width = right - left | 0;
    for (let row = top | 0; row >= bottom; row--) {
      for (let cell = row * COLUMNS + (left | 0), end = cell + width; cell <= end; cell++) {
        if (!(depths[cell] < near)) return false;
      }
    }
    return true;
  }
}
