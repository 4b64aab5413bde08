import { grown } from "./id_set.ts";
import { type Mesh, vertexFormat } from "./mesh.ts";
import { NONE } from "./records.ts";

/** Long work. Each step yields its cost, roughly in vertices or corners visited. */
export type IncrementalTask<T> = Generator<number, T>;

/** How many vertices or corners one step of long work visits. */
export const STEP = 3 * 8192;

/** Vertices in the same cell of a grid this fine, across the mesh's box, are the same point. */
const WELD_CELLS = 2 ** 20;

/** Which triangles of a mesh meet where. One object serves mesh after mesh, to spare allocation. */
export class Topology {
  /** For each corner of each triangle, the first vertex that is at its point. */
  points: Int32Array = new Int32Array(0);
  /** The corners at point `p` are `corners[starts[p]]` up to `corners[starts[p + 1]]`. */
  starts: Int32Array = new Int32Array(0);
  corners: Int32Array = new Int32Array(0);
  #welded = new Int32Array(0);
  #cells = new Int32Array(0);
  #slots = new Int32Array(0);
  #volumes = new Float64Array(0);

  /** Reads a mesh with the box at `boxes[at]`. False if it has an index past its vertices. */
  *read(mesh: Mesh, boxes: Float32Array, at: number): IncrementalTask<boolean> {
    const { vertexCount, indices } = mesh;
    const count = indices.length - indices.length % 3;
    const slots = 2 << 32 - Math.clz32(vertexCount);
    this.#slots = grown(this.#slots, slots).fill(NONE, 0, slots);
    this.#welded = grown(this.#welded, vertexCount);
    this.#cells = grown(this.#cells, 3 * vertexCount);
    for (let from = 0; from < vertexCount; from += STEP) {
      const to = Math.min(from + STEP, vertexCount);
      this.#weld(mesh, boxes, at, slots - 1, from, to);
      yield 2 * (to - from);
    }

    const welded = this.#welded;
    const points = this.points = grown(this.points, count);
    const corners = this.corners = grown(this.corners, count);
    const starts = this.starts = grown(this.starts, vertexCount + 1).fill(0, 0, vertexCount + 1);
    for (let from = 0; from < count; from += STEP) {
      if (!countCorners(indices, welded, vertexCount, points, starts, from, count)) return false;
      if (count > STEP) yield STEP / 2;
    }
    accumulate(starts, vertexCount);
    for (let from = 0; from < count; from += STEP) {
      listCorners(points, starts, corners, from, Math.min(from + STEP, count));
      if (count > STEP) yield STEP / 2;
    }
    return true;
  }

  /**
   * Whether the mesh last read is made of closed shells that all face outwards. Then, from outside,
   * a front face hides each back face.
   */
  *isSolid(mesh: Mesh): IncrementalTask<boolean> {
    const { vertexCount } = mesh;
    const count = mesh.indices.length - mesh.indices.length % 3;
    const balance = this.#cells.fill(0, 0, vertexCount);
    for (let from = 0; from < vertexCount; from += STEP / 6) {
      const to = Math.min(from + STEP / 6, vertexCount);
      if (!this.#isBalanced(balance, from, to)) return false;
      if (count > STEP) yield STEP;
    }

    const shells = this.#welded;
    const volumes = this.#volumes = grown(this.#volumes, vertexCount).fill(0, 0, vertexCount);
    for (let point = 0; point < vertexCount; point++) shells[point] = point;
    for (let from = 0; from < count; from += STEP) {
      joinShells(this.points, shells, from, Math.min(from + STEP, count));
      if (count > STEP) yield STEP / 2;
    }
    for (let from = 0; from < count; from += STEP) {
      const to = Math.min(from + STEP, count);
      addVolumes(mesh, this.points, shells, volumes, from, to);
      yield to - from;
    }
    for (let point = 0; point < vertexCount; point++) {
      const isUsed = this.starts[point + 1] > this.starts[point];
      if (isUsed && shells[point] === point && !(volumes[point] > 0)) return false;
    }
    return true;
  }

  #weld(mesh: Mesh, boxes: Float32Array, at: number, mask: number, from: number, to: number): void {
    const { vertices } = mesh;
    const { stride } = vertexFormat(mesh.layout);
    const slots = this.#slots, cells = this.#cells, welded = this.#welded;
    const x0 = boxes[at], y0 = boxes[at + 1], z0 = boxes[at + 2];
    const scale = WELD_CELLS / Math.max(boxes[at + 3] - x0, boxes[at + 4] - y0, boxes[at + 5] - z0);
    for (let vertex = from; vertex < to; vertex++) {
      // The odd offset keeps round coordinates off the cells' edges.
      const x = cells[3 * vertex] = (vertices[vertex * stride] - x0) * scale + 0.37 | 0;
      const y = cells[3 * vertex + 1] = (vertices[vertex * stride + 1] - y0) * scale + 0.37 | 0;
      const z = cells[3 * vertex + 2] = (vertices[vertex * stride + 2] - z0) * scale + 0.37 | 0;
      let hash = Math.imul(x, 0x9e3779b1) + Math.imul(y, 0x85ebca6b) + Math.imul(z, 0xc2b2ae35) | 0;
      hash = Math.imul(hash ^ hash >>> 16, 0x27d4eb2f);
      let slot = (hash ^ hash >>> 15) & mask;
      for (let other = slots[slot]; other !== NONE; other = slots[slot = slot + 1 & mask]) {
        if (cells[3 * other] === x && cells[3 * other + 1] === y && cells[3 * other + 2] === z) {
          break;
        }
      }
      if (slots[slot] === NONE) slots[slot] = vertex;
      welded[vertex] = slots[slot];
    }
  }

  /** Whether as many edges leave each of these points for each neighbour as come from there. */
  #isBalanced(balance: Int32Array, from: number, to: number): boolean {
    const { points, starts, corners } = this;
    for (let point = from; point < to; point++) {
      const end = starts[point + 1];
      for (let i = starts[point]; i < end; i++) {
        const corner = corners[i];
        balance[points[following(corner)]]++;
        balance[points[corner % 3 === 0 ? corner + 2 : corner - 1]]--;
      }
      for (let i = starts[point]; i < end; i++) {
        if (balance[points[following(corners[i])]] !== 0) return false;
      }
    }
    return true;
  }
}

/** The next corner of the same triangle. */
export function following(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

function countCorners(
  indices: Uint32Array,
  welded: Int32Array,
  vertexCount: number,
  points: Int32Array,
  counts: Int32Array,
  from: number,
  end: number,
): boolean {
  for (let corner = from, to = Math.min(from + STEP, end); corner < to; corner++) {
    if (indices[corner] >= vertexCount) return false;
    counts[points[corner] = welded[indices[corner]]]++;
  }
  return true;
}

function accumulate(counts: Int32Array, last: number): void {
  for (let point = 1; point <= last; point++) counts[point] += counts[point - 1];
}

function listCorners(
  points: Int32Array,
  ends: Int32Array,
  corners: Int32Array,
  from: number,
  to: number,
): void {
  for (let corner = from; corner < to; corner++) corners[--ends[points[corner]]] = corner;
}

function shellOf(shells: Int32Array, point: number): number {
  while (shells[point] !== point) point = shells[point] = shells[shells[point]];
  return point;
}

function joinShells(points: Int32Array, shells: Int32Array, from: number, to: number): void {
  for (let corner = from; corner < to; corner += 3) {
    const a = shellOf(shells, points[corner]);
    const b = shellOf(shells, points[corner + 1]);
    const c = shellOf(shells, points[corner + 2]);
    shells[a] = shells[b] = shells[c] = Math.min(a, b, c);
  }
}

/** Adds to each shell the signed volumes between its triangles and its first point. */
function addVolumes(
  { vertices: v, layout }: Mesh,
  points: Int32Array,
  shells: Int32Array,
  volumes: Float64Array,
  from: number,
  to: number,
): void {
  const { stride } = vertexFormat(layout);
  for (let corner = from; corner < to; corner += 3) {
    const shell = shellOf(shells, points[corner]), o = shell * stride;
    const a = points[corner] * stride, b = points[corner + 1] * stride;
    const c = points[corner + 2] * stride;
    const bx = v[b] - v[o], by = v[b + 1] - v[o + 1], bz = v[b + 2] - v[o + 2];
    const cx = v[c] - v[o], cy = v[c + 1] - v[o + 1], cz = v[c + 2] - v[o + 2];
    volumes[shell] += (v[a] - v[o]) * (by * cz - bz * cy) +
      (v[a + 1] - v[o + 1]) * (bz * cx - bx * cz) + (v[a + 2] - v[o + 2]) * (bx * cy - by * cx);
  }
}
