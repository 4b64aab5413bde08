import { grown } from "../../../core/flat/id_set.ts";
import { AFFINE } from "../../../core/flat/matrix_codec.ts";
import { MESH_HEADER, MESH_HEADER_WORDS, vertexFormat } from "../../../core/flat/mesh.ts";
import { NONE } from "../../../core/flat/records.ts";
import { RangeAllocator } from "../range_allocator.ts";
import type { NearBall } from "./exposure.ts";

/** A face is a plane's unit normal and offset, then how many indices in a row lie in that plane. */
const FACE = 5;
/** Faces that are turned away by less than this sine are kept, so the GPU has the last word. */
const MARGIN = 0.01;
/** Triangles whose normals have at least this cosine, and that share a corner, are one face. */
const COPLANAR = 1 - 1e-6;
const MOST_FACES = 1 << 26;

/** For each mesh: its first face (`NONE` until it is needed), their number, and where its indices are. */
const ENTRY = { first: 0, count: 1, indices: 2 } as const;
const ENTRY_COLUMNS = 3;

/**
 * Drops the back faces of solids before they are sent. It is for software GPUs only: they shade
 * every vertex on one core before they cull, which costs ten times this test. Hardware needs no help.
 */
export class FaceSieve {
  #faces = new Float32Array(0);
  #entries = new Int32Array(0);
  #scratch = new Float32Array(0);
  readonly #slots = new RangeAllocator(MOST_FACES);
  #words: Uint32Array | undefined;
  #floats: Float32Array = new Float32Array(0);

  /** Says that a mesh was edited or removed. */
  forget(mesh: number): void {
    const row = mesh * ENTRY_COLUMNS;
    this.#words = undefined;
    if (!(this.#entries[row + ENTRY.first] >= 0)) return;
    this.#slots.free(this.#entries[row + ENTRY.first], this.#entries[row + ENTRY.count]);
    this.#entries[row + ENTRY.first] = NONE;
  }

  /** Finds the faces of the mesh at `words[header]`, unless they are known. False if there is no room. */
  study(mesh: number, words: Uint32Array, header: number): boolean {
    const row = mesh * ENTRY_COLUMNS;
    if (this.#entries[row + ENTRY.first] >= 0) return true;
    if (words !== this.#words) {
      this.#floats = new Float32Array(words.buffer, words.byteOffset, words.length);
      this.#words = words;
    }
    const { stride } = vertexFormat(words[header + MESH_HEADER.layout]);
    const vertices = header + MESH_HEADER_WORDS;
    const indices = vertices + stride * words[header + MESH_HEADER.vertexCount];
    const triangles = Math.floor(words[header + MESH_HEADER.indexCount] / 3);
    if (FACE * triangles > this.#scratch.length) this.#scratch = new Float32Array(FACE * triangles);
    const count = findFaces(
      this.#floats,
      vertices,
      stride,
      words,
      indices,
      triangles,
      this.#scratch,
    );
    const first = this.#slots.allocate(count);
    if (first === NONE) return false;
    if (FACE * (first + count) > this.#faces.length) {
      this.#faces = grown(this.#faces, FACE * (first + count));
    }
    for (let i = 0; i < FACE * count; i++) this.#faces[FACE * first + i] = this.#scratch[i];
    if (row + ENTRY_COLUMNS > this.#entries.length) {
      this.#entries = grown(this.#entries, row + ENTRY_COLUMNS, NONE);
    }
    this.#entries[row + ENTRY.first] = first;
    this.#entries[row + ENTRY.count] = count;
    this.#entries[row + ENTRY.indices] = indices;
    return true;
  }

  /**
   * Writes the indices, plus `base`, of the faces of a studied mesh that an eye in the ball may see,
   * from `out[to]` on, and returns where they end. The mesh is placed by an unmirrored transform.
   */
  sift(
    mesh: number,
    words: Uint32Array,
    base: number,
    world: Float64Array,
    transform: number,
    { center, radius }: NearBall,
    out: Uint32Array,
    to: number,
  ): number {
    const m = transform * AFFINE;
    const ax = world[m], ay = world[m + 1], az = world[m + 2];
    const bx = world[m + 3], by = world[m + 4], bz = world[m + 5];
    const cx = world[m + 6], cy = world[m + 7], cz = world[m + 8];
    const dx = center[0] - world[m + 9],
      dy = center[1] - world[m + 10],
      dz = center[2] - world[m + 11];
    // The rows of the inverse, times the determinant.
    const ux = by * cz - bz * cy, uy = bz * cx - bx * cz, uz = bx * cy - by * cx;
    const vx = cy * az - cz * ay, vy = cz * ax - cx * az, vz = cx * ay - cy * ax;
    const wx = ay * bz - az * by, wy = az * bx - ax * bz, wz = ax * by - ay * bx;
    const scale = 1 / (ax * ux + ay * uy + az * uz);
    const x = (ux * dx + uy * dy + uz * dz) * scale;
    const y = (vx * dx + vy * dy + vz * dz) * scale;
    const z = (wx * dx + wy * dy + wz * dz) * scale;
    const stretch = Math.sqrt(
      ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz + wx * wx + wy * wy + wz * wz,
    );
    const least = -(radius + MARGIN * Math.sqrt(dx * dx + dy * dy + dz * dz)) * stretch * scale;

    const faces = this.#faces, entries = this.#entries, row = mesh * ENTRY_COLUMNS;
    let from = entries[row + ENTRY.indices];
    let face = FACE * entries[row + ENTRY.first];
    for (const end = face + FACE * entries[row + ENTRY.count]; face < end; face += FACE) {
      const next = from + (faces[face + 4] | 0);
      if (
        !(faces[face] * x + faces[face + 1] * y + faces[face + 2] * z + faces[face + 3] < least)
      ) {
        for (; from < next; from += 3, to += 3) {
          out[to] = base + words[from];
          out[to + 1] = base + words[from + 1];
          out[to + 2] = base + words[from + 2];
        }
      }
      from = next;
    }
    return to;
  }
}

/** Writes the faces to `out`, and returns their number. One without area has no normal, and is kept. */
function findFaces(
  floats: Float32Array,
  vertices: number,
  stride: number,
  words: Uint32Array,
  indices: number,
  triangles: number,
  out: Float32Array,
): number {
  let end = 0;
  for (let i = indices, last = indices + 3 * triangles; i < last; i += 3) {
    const a = vertices + stride * words[i],
      b = vertices + stride * words[i + 1],
      c = vertices + stride * words[i + 2];
    const x = floats[a], y = floats[a + 1], z = floats[a + 2];
    const bx = floats[b] - x, by = floats[b + 1] - y, bz = floats[b + 2] - z;
    const cx = floats[c] - x, cy = floats[c + 1] - y, cz = floats[c + 2] - z;
    let nx = by * cz - bz * cy, ny = bz * cx - bx * cz, nz = bx * cy - by * cx;
    const size = Math.sqrt(nx * nx + ny * ny + nz * nz) || 1;
    nx /= size;
    ny /= size;
    nz /= size;
    const face = end - FACE;
    if (
      end > 0 && nx * out[face] + ny * out[face + 1] + nz * out[face + 2] > COPLANAR &&
      touchesPrevious(words, i)
    ) {
      out[face + 4] += 3;
      continue;
    }
    out[end++] = nx;
    out[end++] = ny;
    out[end++] = nz;
    out[end++] = -(nx * x + ny * y + nz * z);
    out[end++] = 3;
  }
  return end / FACE;
}

function touchesPrevious(words: Uint32Array, at: number): boolean {
  for (let i = at - 3; i < at; i++) {
    if (words[i] === words[at] || words[i] === words[at + 1] || words[i] === words[at + 2]) {
      return true;
    }
  }
  return false;
}
