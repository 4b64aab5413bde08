import { grown } from "../../../core/flat/id_set.ts";
import { MESH_HEADER, MESH_HEADER_WORDS, vertexFormat } from "../../../core/flat/mesh.ts";
import { NONE } from "../../../core/flat/records.ts";
import { RangeAllocator } from "../gpu/range_allocator.ts";
import { ENTRY_FLOATS } from "../gpu/texel_table.ts";
import type { NearBall } from "./exposure.ts";

/** A face is a plane's unit normal and offset, then how many indices in a row lie in that plane. */
const FACE = 5;
/** Faces that are turned away by less than this sine are kept, so the GPU has the last word. */
const MARGIN = 0.01;
/** Triangles whose normals have at least this cosine, and that share a corner, are one face. */
const COPLANAR = 1 - 1e-6;
/** 256 MB. Items past it are drawn whole. */
const MOST_WORDS = 1 << 26;
/** An item's record starts with its length. Faces and their indices follow. */
const HEAD = 1;
/** How many items have their eyes found in one go. */
const CHUNK = 256;

/** For each item of a chunk: the eye in its coordinates, and the least distance of a face that is kept. */
const eyes = new Float64Array(4 * CHUNK);

/**
 * Drops the back faces of solids before they are sent. It is for software GPUs only: they shade
 * every vertex on one core before they cull, which costs ten times this test. Hardware needs no help.
 *
 * Each item has a record of its own, in the order that they are first drawn, so sifting reads memory
 * from front to back. Reading the meshes where they lie took eight times as long.
 */
export class FaceSieve {
  #words = new Uint32Array(0);
  #floats = new Float32Array(0);
  #recordOf = new Int32Array(0);
  #faces = new Float32Array(0);
  readonly #slots = new RangeAllocator(MOST_WORDS);
  #blob: { words: Uint32Array; floats: Float32Array } | undefined;

  /** Says that an item has lost its place on the GPU. */
  forget(item: number): void {
    const record = this.recordOf(item);
    this.#blob = undefined;
    if (record === NONE) return;
    this.#slots.free(record, this.#words[record]);
    this.#recordOf[item] = NONE;
  }

  /** What `sift` knows a studied item by, or `NONE`. */
  recordOf(item: number): number {
    return item < this.#recordOf.length ? this.#recordOf[item] : NONE;
  }

  /**
   * Makes the record of an item whose mesh is at `blob[header]` and whose vertices are on the GPU
   * from `base` on. Returns it, or `NONE` if there is no room.
   */
  study(item: number, blob: Uint32Array, header: number, base: number): number {
    if (blob !== this.#blob?.words) {
      this.#blob = {
        words: blob,
        floats: new Float32Array(blob.buffer, blob.byteOffset, blob.length),
      };
    }
    const { stride } = vertexFormat(blob[header + MESH_HEADER.layout]);
    const vertices = header + MESH_HEADER_WORDS;
    let from = vertices + stride * blob[header + MESH_HEADER.vertexCount];
    const triangles = Math.floor(blob[header + MESH_HEADER.indexCount] / 3);
    if (FACE * triangles > this.#faces.length) this.#faces = new Float32Array(FACE * triangles);
    const faces = this.#faces;
    const count = findFaces(this.#blob.floats, vertices, stride, blob, from, triangles, faces);
    const length = HEAD + FACE * count + 3 * triangles;
    const record = this.#slots.allocate(length);
    if (record === NONE) return NONE;
    if (record + length > this.#words.length) {
      this.#words = grown(this.#words, record + length);
      this.#floats = new Float32Array(this.#words.buffer);
    }
    const words = this.#words, floats = this.#floats;
    let to = record;
    words[to++] = length;
    for (let face = 0; face < FACE * count; face += FACE) {
      for (let part = 0; part < 4; part++) floats[to++] = faces[face + part];
      const end = from + (words[to++] = faces[face + 4]);
      while (from < end) words[to++] = base + blob[from++];
    }
    if (item >= this.#recordOf.length) this.#recordOf = grown(this.#recordOf, item + 1, NONE);
    return this.#recordOf[item] = record;
  }

  /**
   * Writes the indices of the faces that an eye in the ball may see, from `out[to]` on, and returns
   * where they end. Items flagged in `whole` keep every face. `slots` says where their
   * transforms are in a MatrixTable's values; none may mirror.
   */
  sift(
    records: Int32Array,
    slots: Int32Array,
    whole: Uint8Array | undefined,
    matrices: Float32Array,
    ball: NearBall,
    out: Uint32Array,
    to: number,
  ): number {
    const words = this.#words, floats = this.#floats;
    for (let first = 0; first < records.length; first += CHUNK) {
      const count = Math.min(CHUNK, records.length - first);
      for (let i = 0; i < count; i++) {
        findEye(matrices, slots[first + i] * ENTRY_FLOATS, ball, 4 * i);
        if (whole?.[first + i]) eyes[4 * i + 3] = -Infinity;
      }
      for (let i = 0; i < count; i++) {
        to = keepFaces(words, floats, records[first + i], 4 * i, out, to);
      }
    }
    return to;
  }
}

function findEye(rows: Float32Array, m: number, { center, radius }: NearBall, to: number): void {
  const ax = rows[m], ay = rows[m + 4], az = rows[m + 8];
  const bx = rows[m + 1], by = rows[m + 5], bz = rows[m + 9];
  const cx = rows[m + 2], cy = rows[m + 6], cz = rows[m + 10];
  const dx = center[0] - rows[m + 3] - rows[m + 12];
  const dy = center[1] - rows[m + 7] - rows[m + 13];
  const dz = center[2] - rows[m + 11] - rows[m + 14];
  // The rows of the inverse, times the determinant.
  const ux = by * cz - bz * cy, uy = bz * cx - bx * cz, uz = bx * cy - by * cx;
  const vx = cy * az - cz * ay, vy = cz * ax - cx * az, vz = cx * ay - cy * ax;
  const wx = ay * bz - az * by, wy = az * bx - ax * bz, wz = ax * by - ay * bx;
  const scale = 1 / (ax * ux + ay * uy + az * uz);
  eyes[to] = (ux * dx + uy * dy + uz * dz) * scale;
  eyes[to + 1] = (vx * dx + vy * dy + vz * dz) * scale;
  eyes[to + 2] = (wx * dx + wy * dy + wz * dz) * scale;
  // At least the most that the inverse stretches anything, by Gershgorin; exact without shear.
  const stretch = Math.sqrt(
    Math.max(
      ux * ux + uy * uy + uz * uz,
      vx * vx + vy * vy + vz * vz,
      wx * wx + wy * wy + wz * wz,
    ) +
      Math.abs(ux * vx + uy * vy + uz * vz) + Math.abs(ux * wx + uy * wy + uz * wz) +
      Math.abs(vx * wx + vy * wy + vz * wz),
  );
  eyes[to + 3] = -(radius + MARGIN * Math.sqrt(dx * dx + dy * dy + dz * dz)) * stretch * scale;
}

/** Every face is copied, and `to` moves on only past those that are kept: half of all guesses would miss. */
function keepFaces(
  words: Uint32Array,
  floats: Float32Array,
  record: number,
  eye: number,
  out: Uint32Array,
  to: number,
): number {
  const x = eyes[eye], y = eyes[eye + 1], z = eyes[eye + 2], least = eyes[eye + 3];
  for (let at = record + HEAD, end = record + words[record] | 0; at < end;) {
    const isHidden =
      floats[at] * x + floats[at + 1] * y + floats[at + 2] * z + floats[at + 3] < least;
    const count = words[at + 4] | 0;
    at += FACE;
    for (let i = 0; i < count; i += 3) {
      out[to + i] = words[at + i];
      out[to + i + 1] = words[at + i + 1];
      out[to + i + 2] = words[at + i + 2];
    }
    at += count;
    to += count & +isHidden - 1;
  }
  return to;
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
