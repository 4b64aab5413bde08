import { type Mesh, MESH_HEADER, readMesh, vertexFormat, wordsOf } from "../../flat/mesh.ts";
import { NONE } from "../../flat/records.ts";
import { following, type IncrementalTask, Topology } from "../../flat/topology.ts";

/** The bits of meshoptimizer's vertex locks. */
export const VERTEX_LOCK = { fixed: 1, seam: 2 } as const;
/** A step in a colour channel of more than this many levels is a seam. */
const COLOR_SEAM = 48;
/** The most vertices at one point that a vertex is compared with. */
const MOST_COMPARED = 64;

/** Some of a surface's triangles, with vertices numbered from 0. */
export interface Patch {
  readonly indices: Uint32Array;
  /** The surface's vertex behind each. */
  readonly vertices: Uint32Array;
  /** Equal for vertices at the same point. */
  readonly positions: Float32Array;
}

/** A mesh of triangles with its equal vertices welded, and its seams found. */
export class WeldedSurface {
  readonly mesh: Mesh;
  readonly stride: number;
  /** The vertices as integers. */
  readonly words: Uint32Array;
  readonly box: Float32Array;
  /** The triangles. There are none if the mesh is malformed. */
  readonly indices: Uint32Array = new Uint32Array(0);
  /** For each vertex, the first one at its place. */
  readonly pointOf: Int32Array;
  /** The `VERTEX_LOCK` bits of each point. */
  readonly locks: Uint8Array;
  readonly isSolid: boolean = false;
  readonly #local: Int32Array;
  /** For each point: not 0 if an edge there has no opposite one. */
  #borders: Int32Array | undefined;

  constructor(bytes: Uint8Array) {
    const mesh = this.mesh = readMesh(bytes, 0), { vertices, vertexCount } = mesh;
    this.stride = vertexFormat(mesh.layout).stride;
    this.words = new Uint32Array(vertices.buffer, vertices.byteOffset, vertices.length);
    this.box = new Float32Array(wordsOf(bytes).slice(MESH_HEADER.box, MESH_HEADER.box + 6).buffer);
    this.pointOf = new Int32Array(vertexCount);
    this.locks = new Uint8Array(vertexCount);
    this.#local = new Int32Array(vertexCount).fill(NONE);
    const topology = new Topology();
    if (!this.#isFinite() || !finish(topology.read(mesh, this.box, 0))) return;
    const corners = mesh.indices.length - mesh.indices.length % 3;
    for (let i = 0; i < corners; i++) this.pointOf[mesh.indices[i]] = topology.points[i];
    this.isSolid = finish(topology.isSolid(mesh));
    this.indices = this.#weld(corners);
  }

  /** Has a vertex kept at every level, if it is on an open border, where a crack could start. */
  keepIfOnBorder(vertex: number): void {
    const point = this.pointOf[vertex];
    if ((this.#borders ??= this.#findBorders())[point]) this.locks[point] |= VERTEX_LOCK.fixed;
  }

  /** Numbers the vertices of these triangles in order of first use. */
  patch(parts: readonly Uint32Array[]): Patch {
    const count = parts.reduce((sum, { length }) => sum + length, 0);
    const indices = new Uint32Array(count), local = this.#local;
    const used = new Uint32Array(Math.min(count, local.length));
    let corner = 0, vertexCount = 0;
    for (const part of parts) {
      for (let i = 0; i < part.length; i++) {
        if (local[part[i]] === NONE) used[local[part[i]] = vertexCount++] = part[i];
        indices[corner++] = local[part[i]];
      }
    }
    const positions = new Float32Array(3 * vertexCount), { vertices } = this.mesh;
    for (let i = 0; i < vertexCount; i++) {
      local[used[i]] = NONE;
      const from = this.pointOf[used[i]] * this.stride;
      for (let axis = 0; axis < 3; axis++) positions[3 * i + axis] = vertices[from + axis];
    }
    return { indices, vertices: used.subarray(0, vertexCount), positions };
  }

  /** The box around these triangles, as its minimum and then its maximum. */
  boxOf(parts: readonly Uint32Array[]): number[] {
    const { mesh: { vertices }, stride } = this;
    const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
    for (const part of parts) {
      for (let i = 0; i < part.length; i++) {
        for (let axis = 0; axis < 3; axis++) {
          const value = vertices[part[i] * stride + axis];
          if (value < box[axis]) box[axis] = value;
          if (value > box[3 + axis]) box[3 + axis] = value;
        }
      }
    }
    return box;
  }

  /** Within a surface, the edges that leave a point go to the same points as the others come from. */
  #findBorders(): Int32Array {
    const { indices, pointOf } = this, sums = new Int32Array(pointOf.length);
    for (let corner = 0; corner < indices.length; corner++) {
      const from = pointOf[indices[corner]], to = pointOf[indices[following(corner)]];
      sums[from] += scrambled(to);
      sums[to] -= scrambled(from);
    }
    return sums;
  }

  #isFinite(): boolean {
    const { vertices: v } = this.mesh;
    for (let i = 0; i < v.length; i += this.stride) {
      if (!Number.isFinite(v[i] + v[i + 1] + v[i + 2])) return false;
    }
    return true;
  }

  #weld(corners: number): Uint32Array {
    const { mesh: { vertexCount, indices }, pointOf } = this;
    const first = new Int32Array(vertexCount);
    /** Links the distinct vertices at each point. */
    const next = new Int32Array(vertexCount).fill(NONE);
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      const point = pointOf[first[vertex] = vertex];
      if (point === vertex) continue;
      for (
        let other = point, n = 0;
        other !== NONE && n < MOST_COMPARED;
        other = next[other], n++
      ) {
        if (this.#areEqual(vertex, other)) first[vertex] = other;
      }
      if (first[vertex] !== vertex) continue;
      next[vertex] = next[point];
      next[point] = vertex;
      if (this.#isSeam(vertex, point)) this.locks[point] |= VERTEX_LOCK.seam;
    }
    const welded = new Uint32Array(corners);
    let end = 0;
    for (let i = 0; i < corners; i += 3) {
      const a = first[indices[i]], b = first[indices[i + 1]], c = first[indices[i + 2]];
      // Strips are joined by triangles without area.
      if (a !== b && b !== c && c !== a) welded[end++] = a, welded[end++] = b, welded[end++] = c;
    }
    return welded.subarray(0, end);
  }

  #areEqual(a: number, b: number): boolean {
    const { words, stride } = this;
    for (let i = 0; i < stride; i++) {
      if (words[a * stride + i] !== words[b * stride + i]) return false;
    }
    return true;
  }

  #isSeam(a: number, b: number): boolean {
    const { words, stride, mesh: { vertices, layout } } = this;
    for (const { name, offset, size } of vertexFormat(layout).attributes) {
      const i = a * stride + offset, j = b * stride + offset;
      for (let n = 0; name === "texCoord" && n < size; n++) {
        if (vertices[i + n] !== vertices[j + n]) return true;
      }
      for (let bit = 0; name === "color" && bit < 32; bit += 8) {
        if (Math.abs((words[i] >>> bit & 255) - (words[j] >>> bit & 255)) > COLOR_SEAM) return true;
      }
    }
    return false;
  }
}

function scrambled(point: number): number {
  const hash = Math.imul(point + 1, 0x9e3779b1);
  return Math.imul(hash ^ hash >>> 15, 0x85ebca6b);
}

function finish<T>(task: IncrementalTask<T>): T {
  let step = task.next();
  while (!step.done) step = task.next();
  return step.value;
}
