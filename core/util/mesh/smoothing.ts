import { Geometry } from "../../scene/geometry.ts";
import type { Node } from "../../scene/node.ts";
import { NodeVisitor } from "../../scene/node_visitor.ts";
import { assignPlainMesh, plainMeshOf, positionsOf, withCornerValues } from "./plain_mesh.ts";
import { gatherRows, weldFloats } from "./weld.ts";

/** Comparing every pair of faces round a point is given up beyond this many; they stay flat. */
const MOST_FACES_COMPARED = 256;

/** For each triangle, a normal as long as twice its area. */
export function faceNormals(xyz: Float32Array, triangles: Uint32Array): Float64Array {
  const normals = new Float64Array(triangles.length);
  for (let i = 0; i < triangles.length; i += 3) {
    const a = 3 * triangles[i], b = 3 * triangles[i + 1], c = 3 * triangles[i + 2];
    const ux = xyz[b] - xyz[a], uy = xyz[b + 1] - xyz[a + 1], uz = xyz[b + 2] - xyz[a + 2];
    const vx = xyz[c] - xyz[a], vy = xyz[c + 1] - xyz[a + 1], vz = xyz[c + 2] - xyz[a + 2];
    normals[i] = uy * vz - uz * vy;
    normals[i + 1] = uz * vx - ux * vz;
    normals[i + 2] = ux * vy - uy * vx;
  }
  return normals;
}

/** Scales each x, y, z triple to unit length, in place. Zero vectors stay zero. */
export function normalizeAll<T extends Float32Array | Float64Array>(xyz: T): T {
  for (let i = 0; i < xyz.length; i += 3) {
    const size = Math.sqrt(xyz[i] ** 2 + xyz[i + 1] ** 2 + xyz[i + 2] ** 2) || 1;
    for (let axis = 0; axis < 3; axis++) xyz[i + axis] /= size;
  }
  return xyz;
}

/** For each vertex, the mean normal, by area, of the triangles that meet at its position. */
export function smoothNormals(xyz: Float32Array, triangles: Uint32Array): Float32Array {
  const { kinds, firsts } = weldFloats(xyz, 3);
  const faces = faceNormals(xyz, triangles);
  const sums = new Float64Array(3 * firsts.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    const at = 3 * kinds[triangles[corner]];
    const face = corner - corner % 3;
    // A triangle with a vertex that is not a number must not spoil its neighbours.
    for (let axis = 0; axis < 3; axis++) sums[at + axis] += faces[face + axis] || 0;
  }
  return gatherRows(normalizeAll(sums), 3, kinds);
}

/** Whether every triangle lies within `angle` of its vertices' normals, as in most scans. */
function isWithin(
  xyz: Float32Array,
  triangles: Uint32Array,
  normals: Float32Array,
  angle: number,
): boolean {
  const units = normalizeAll(faceNormals(xyz, triangles));
  const least = Math.cos(angle) + 1e-6;
  return triangles.every((vertex, corner) => {
    const face = corner - corner % 3;
    return units[face] * normals[3 * vertex] + units[face + 1] * normals[3 * vertex + 1] +
        units[face + 2] * normals[3 * vertex + 2] >= least;
  });
}

/** For each corner, the mean normal of the triangles there that lie within `angle` of its own. */
function creasedNormals(xyz: Float32Array, triangles: Uint32Array, angle: number): Float32Array {
  const { kinds, firsts } = weldFloats(xyz, 3);
  const faces = faceNormals(xyz, triangles);
  const units = normalizeAll(faces.slice());
  // The corners at each position, as linked lists.
  const heads = new Int32Array(firsts.length).fill(-1);
  const nexts = new Int32Array(triangles.length);
  const counts = new Uint32Array(firsts.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    const kind = kinds[triangles[corner]];
    nexts[corner] = heads[kind];
    heads[kind] = corner;
    counts[kind]++;
  }
  const least = Math.cos(angle) + 1e-6;
  const normals = new Float32Array(3 * triangles.length);
  for (let corner = 0; corner < triangles.length; corner++) {
    const kind = kinds[triangles[corner]];
    const own = corner - corner % 3;
    const crowded = counts[kind] > MOST_FACES_COMPARED;
    let x = 0, y = 0, z = 0;
    for (let other = crowded ? corner : heads[kind]; other >= 0; other = nexts[other]) {
      const face = other - other % 3;
      const cosine = units[own] * units[face] + units[own + 1] * units[face + 1] +
        units[own + 2] * units[face + 2];
      if (face === own || cosine >= least) {
        x += faces[face];
        y += faces[face + 1];
        z += faces[face + 2];
      }
      if (crowded) break;
    }
    const size = Math.sqrt(x * x + y * y + z * z) || 1;
    normals[3 * corner] = x / size + 0;
    normals[3 * corner + 1] = y / size + 0;
    normals[3 * corner + 2] = z / size + 0;
  }
  return normals;
}

/**
 * Gives a geometry's triangles normals from their shape. Edges at which they turn by `creaseAngle`
 * radians or more stay sharp, so 0 gives flat facets. A geometry without triangles is left alone.
 */
export function smooth(geometry: Geometry, creaseAngle: number = Math.PI): void {
  let mesh = plainMeshOf(geometry);
  const triangles = mesh.indices[3];
  if (triangles.length === 0) return;
  const xyz = positionsOf(mesh);
  const normals = creaseAngle > 0 && smoothNormals(xyz, triangles);
  if (normals && (creaseAngle >= Math.PI || isWithin(xyz, triangles, normals, creaseAngle / 2))) {
    mesh.channels.set("normals", { size: 3, data: normals });
  } else {
    const data = creasedNormals(xyz, triangles, creaseAngle);
    mesh = withCornerValues(mesh, "normals", { size: 3, data });
  }
  assignPlainMesh(geometry, mesh);
}

/** Gives every geometry that it visits normals from its shape. */
export class SmoothingVisitor extends NodeVisitor {
  /** Edges that turn by this many radians or more stay sharp. */
  creaseAngle: number;

  constructor({ creaseAngle = Math.PI }: { creaseAngle?: number } = {}) {
    super();
    this.creaseAngle = creaseAngle;
  }

  override apply(node: Node): void {
    if (node instanceof Geometry) smooth(node, this.creaseAngle);
    this.traverse(node);
  }
}
