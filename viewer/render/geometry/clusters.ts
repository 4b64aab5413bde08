/** Patches of a large mesh's triangles, which can be left out when out of view or turned away. */
import { cross, dot, length, type Mat4, type Vec3 } from "../../../core/base/math.ts";
import { type Mesh, vertexFormat } from "../../../core/flat/mesh.ts";
import { NONE } from "../../../core/flat/records.ts";
import { type IncrementalTask, STEP, type Topology } from "../../../core/flat/topology.ts";

/** The clusters of one mesh. */
export interface Clusters {
  /** Cluster `n` has the triangles from `starts[n]` up to `starts[n + 1]`. */
  readonly starts: Int32Array;
  /** For each: a sphere's centre and radius; the normals' axis and the sine of their spread. */
  readonly bounds: Float32Array;
}

/** A mesh laid out for drawing by clusters. */
export interface ClusteredMesh {
  /** In the order of their first use by the clusters. */
  readonly vertices: Uint32Array;
  /** The triangles in their own order, which blending needs, and then again by cluster. */
  readonly indices: Uint32Array;
  readonly clusters: Clusters;
}

const BOUND = 8;
const SMALLEST_LIMIT = 192;
/** Larger meshes get larger clusters, which bounds the tests and draws of a frame. */
const WANTED_CLUSTERS = 4096;
/** Once a cluster has a quarter of its triangles, it takes only those that face this nearly alike. */
const ALIKE = 0.85;

/** Grows clusters over the surface, each from the rim of the one before. */
export function* buildClusters(mesh: Mesh, topology: Topology): IncrementalTask<ClusteredMesh> {
  const builder = new ClusterBuilder(mesh, topology);
  const { count } = builder;
  for (let from = 0; from < count; from += STEP / 3) {
    builder.findNormals(from, Math.min(from + STEP / 3, count));
    yield STEP / 2;
  }
  while (builder.taken < count) yield 12 * builder.growCluster();
  for (let from = 0; from < 3 * count; from += STEP) {
    builder.renumber(from, Math.min(from + STEP, 3 * count));
    yield STEP / 2;
  }
  return builder.result();
}

class ClusterBuilder {
  readonly count: number;
  /** How many triangles are in clusters. */
  taken = 0;
  readonly #stride: number;
  readonly #limit: number;
  readonly #normals: Float32Array;
  /** The triangles, by cluster. */
  readonly #order: Int32Array;
  readonly #isTaken: Uint8Array;
  /** For each point, the start of the last cluster that spread from it. */
  readonly #visited: Int32Array;
  readonly #newIndex: Int32Array;
  readonly #words: Uint32Array;
  readonly #vertices: Uint32Array;
  readonly #indices: Uint32Array;
  readonly #starts: number[] = [];
  readonly #bounds: number[] = [];
  /** Triangles at the rims of earlier clusters. */
  readonly #seeds: number[] = [];
  #firstFree = 0;
  #vertexCount = 0;

  constructor(private readonly mesh: Mesh, private readonly topology: Topology) {
    const { vertices, vertexCount } = mesh;
    const count = this.count = Math.floor(mesh.indices.length / 3);
    this.#stride = vertexFormat(mesh.layout).stride;
    this.#limit = Math.max(SMALLEST_LIMIT, Math.ceil(count / WANTED_CLUSTERS));
    this.#normals = new Float32Array(3 * count);
    this.#order = new Int32Array(count);
    this.#isTaken = new Uint8Array(count);
    this.#visited = new Int32Array(vertexCount).fill(NONE);
    this.#newIndex = new Int32Array(vertexCount).fill(NONE);
    this.#words = new Uint32Array(vertices.buffer, vertices.byteOffset, vertices.length);
    this.#vertices = new Uint32Array(vertices.length);
    this.#indices = new Uint32Array(6 * count);
  }

  findNormals(from: number, to: number): void {
    const { vertices: v, indices } = this.mesh;
    const stride = this.#stride, normals = this.#normals;
    for (let i = 3 * from; i < 3 * to; i += 3) {
      const a = indices[i] * stride, b = indices[i + 1] * stride, c = indices[i + 2] * stride;
      const bx = v[b] - v[a], by = v[b + 1] - v[a + 1], bz = v[b + 2] - v[a + 2];
      const cx = v[c] - v[a], cy = v[c + 1] - v[a + 1], cz = v[c + 2] - v[a + 2];
      const x = by * cz - bz * cy, y = bz * cx - bx * cz, z = bx * cy - by * cx;
      const size = Math.sqrt(x * x + y * y + z * z);
      if (!(size > 0)) continue;
      normals[i] = x / size;
      normals[i + 1] = y / size;
      normals[i + 2] = z / size;
    }
  }

  /** Adds a cluster, and returns its size. */
  growCluster(): number {
    const { points, starts, corners } = this.topology;
    const order = this.#order, isTaken = this.#isTaken, normals = this.#normals;
    const start = this.taken, limit = Math.min(start + this.#limit, this.count);
    const picky = Math.min(start + (this.#limit >> 2), limit);
    let end = start, seed = 0;
    for (let next = start; next < end || end < picky; next++) {
      // Scraps and loose triangles would each be a cluster, so a small one takes in its neighbours.
      if (next === end) isTaken[seed = order[end++] = this.#nextSeed()] = 1;
      for (let i = 3 * order[next]; i < 3 * order[next] + 3; i++) {
        const point = points[i];
        if (this.#visited[point] === start) continue;
        this.#visited[point] = start;
        let left = NONE;
        for (let j = starts[point]; j < starts[point + 1]; j++) {
          const other = corners[j] / 3 | 0;
          if (isTaken[other]) continue;
          const alike = normals[3 * other] * normals[3 * seed] +
            normals[3 * other + 1] * normals[3 * seed + 1] +
            normals[3 * other + 2] * normals[3 * seed + 2];
          if (end < picky || end < limit && alike > ALIKE) isTaken[order[end++] = other] = 1;
          else left = other;
          if (left !== NONE && end === limit) break;
        }
        if (left !== NONE) this.#seeds.push(left);
      }
    }
    this.taken = end;
    this.#starts.push(start);
    this.#writeTriangles(start, end);
    this.#addBounds(start, end);
    return end - start;
  }

  /** Writes these corners of the triangles in their own order. */
  renumber(from: number, to: number): void {
    const { indices } = this.mesh;
    for (let i = from; i < to; i++) this.#indices[i] = this.#newIndex[indices[i]];
  }

  result(): ClusteredMesh {
    const starts = Int32Array.from([...this.#starts, this.count], (start) => start + this.count);
    const clusters = { starts, bounds: new Float32Array(this.#bounds) };
    return { vertices: this.#vertices, indices: this.#indices, clusters };
  }

  #nextSeed(): number {
    for (let seed = this.#seeds.pop(); seed !== undefined; seed = this.#seeds.pop()) {
      if (!this.#isTaken[seed]) return seed;
    }
    while (this.#isTaken[this.#firstFree]) this.#firstFree++;
    return this.#firstFree;
  }

  #writeTriangles(start: number, end: number): void {
    const { indices } = this.mesh;
    const stride = this.#stride, newIndex = this.#newIndex;
    const words = this.#words, vertices = this.#vertices;
    for (let n = start, to = 3 * (this.count + start); n < end; n++) {
      for (let i = 3 * this.#order[n], last = i + 3; i < last; i++) {
        const vertex = indices[i];
        if (newIndex[vertex] === NONE) {
          const at = (newIndex[vertex] = this.#vertexCount++) * stride;
          for (let word = 0; word < stride; word++) {
            vertices[at + word] = words[vertex * stride + word];
          }
        }
        this.#indices[to++] = newIndex[vertex];
      }
    }
  }

  #addBounds(start: number, end: number): void {
    const { vertices: v, indices } = this.mesh;
    const order = this.#order, normals = this.#normals, stride = this.#stride;
    let x = 0, y = 0, z = 0, nx = 0, ny = 0, nz = 0;
    for (let n = start; n < end; n++) {
      const i = 3 * order[n], at = indices[i] * stride;
      x += v[at], y += v[at + 1], z += v[at + 2];
      nx += normals[i], ny += normals[i + 1], nz += normals[i + 2];
    }
    const size = Math.hypot(nx, ny, nz) || 1;
    x = Math.fround(x / (end - start));
    y = Math.fround(y / (end - start));
    z = Math.fround(z / (end - start));
    nx /= size, ny /= size, nz /= size;
    let farthest = 0, least = 1;
    for (let n = start; n < end; n++) {
      const i = 3 * order[n];
      if (normals[i] !== 0 || normals[i + 1] !== 0 || normals[i + 2] !== 0) {
        least = Math.min(least, normals[i] * nx + normals[i + 1] * ny + normals[i + 2] * nz);
      }
      for (let corner = i; corner < i + 3; corner++) {
        const at = indices[corner] * stride;
        farthest = Math.max(
          farthest,
          (v[at] - x) ** 2 + (v[at + 1] - y) ** 2 + (v[at + 2] - z) ** 2,
        );
      }
    }
    const spread = least > 0 ? Math.sqrt(1 - least * least) + 1e-3 : Infinity;
    this.#bounds.push(x, y, z, Math.sqrt(farthest) * 1.001, nx, ny, nz, spread);
  }
}

/** Which triangles the pipeline drops, by the order of their corners on the screen. */
export type Winding = "cw" | "ccw";

/**
 * Calls `draw` for each range of triangles that may show. `toClip` takes the mesh's own
 * coordinates to clip space.
 */
export function visibleRanges(
  { starts, bounds: b }: Clusters,
  toClip: Mat4,
  dropped: Winding | undefined,
  draw: (first: number, count: number) => void,
): void {
  const [rx, ry, rw] = [0, 1, 3].map((i): Vec3 => [toClip[i], toClip[4 + i], toClip[8 + i]]);
  const planes = new Float64Array(16);
  for (let plane = 0; plane < 4; plane++) {
    const [row, sign] = [plane >> 1, plane & 1 ? 1 : -1];
    const [x, y, z, w] = [0, 4, 8, 12].map((i) => toClip[i + 3] + sign * toClip[i + row]);
    const size = length([x, y, z]);
    planes.set([x / size, y / size, z / size, w / size], 4 * plane);
  }
  // The eye is where clip x, y and w are all zero. A parallel projection has none.
  const determinant = dot(rx, cross(ry, rw));
  const [a, c, d] = [cross(ry, rw), cross(rw, rx), cross(rx, ry)];
  const [ex, ey, ez] = [0, 1, 2].map((i) =>
    -(a[i] * toClip[12] + c[i] * toClip[13] + d[i] * toClip[15]) / determinant
  );
  // What faces away from the eye is clockwise, unless the matrix mirrors.
  const side = !dropped || determinant === 0
    ? 0
    : (dropped === "cw") === (determinant < 0)
    ? 1
    : -1;

  let first = NONE;
  const count = starts.length - 1;
  for (let n = 0, at = 0; n < count; n++, at += BOUND) {
    const x = b[at], y = b[at + 1], z = b[at + 2], radius = b[at + 3];
    let isHidden = false;
    for (let p = 0; p < 16 && !isHidden; p += 4) {
      isHidden = planes[p] * x + planes[p + 1] * y + planes[p + 2] * z + planes[p + 3] < -radius;
    }
    if (!isHidden && side !== 0) {
      const dx = x - ex, dy = y - ey, dz = z - ez;
      const along = side * (dx * b[at + 4] + dy * b[at + 5] + dz * b[at + 6]);
      isHidden = along > b[at + 7] * Math.sqrt(dx * dx + dy * dy + dz * dz) + radius;
    }
    if (!isHidden && first === NONE) first = starts[n];
    else if (isHidden && first !== NONE) {
      draw(first, starts[n] - first);
      first = NONE;
    }
  }
  if (first !== NONE) draw(first, starts[count] - first);
}
