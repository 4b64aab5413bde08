import { Geometry } from "../../scene/geometry.ts";
import type { Node } from "../../scene/node.ts";
import {
  ALL_CORNERS,
  assignPlainMesh,
  channelsOf,
  dropUnusedVertices,
  type PlainMesh,
  plainMeshOf,
  positionsOf,
  weldVertices,
} from "../mesh/plain_mesh.ts";
import { Tessellator } from "../mesh/tessellator.ts";
import { mergeSiblings } from "./group_passes.ts";
import { type OptimizerPass, ORDERED } from "./pass.ts";

/** Merged geometry stays small enough to be culled in parts, and to have 16-bit indices. */
const MERGED_VERTICES = 0xffff;

/** CHECK_GEOMETRY: gives each array a binding that its length fits, keeping what is drawn. */
export function checkGeometry(pass: OptimizerPass): void {
  for (const geometry of pass.geometries()) {
    if (geometry.normals?.length === 0) geometry.normals = undefined;
    if (geometry.colors?.length === 0) geometry.colors = undefined;
    if (geometry.normals?.length === 3) geometry.normalBinding = "OVERALL";
    if (geometry.colors?.length === 4) geometry.colorBinding = "OVERALL";
    const isShort = channelsOf(geometry).some(([, { size, data }, binding]) =>
      binding === "PER_VERTEX" && data.length / size < Math.floor(geometry.vertices.length / 3)
    );
    if (isShort) assignPlainMesh(geometry, plainMeshOf(geometry));
  }
}

/** TESSELLATE_GEOMETRY: replaces polygons by triangles. */
export function tessellateGeometry(pass: OptimizerPass): void {
  for (const geometry of pass.geometries()) new Tessellator().retessellatePolygons(geometry);
}

/** Makes a pass that puts each geometry into the plain form, and through `change`. */
function remeshing(change: (mesh: PlainMesh) => PlainMesh): (pass: OptimizerPass) => void {
  return (pass) => {
    for (const geometry of pass.geometries()) {
      assignPlainMesh(geometry, change(plainMeshOf(geometry)));
    }
  };
}

/** MAKE_FAST_GEOMETRY: indexed lists, with every array bound per vertex. */
export const makeFastGeometry: (pass: OptimizerPass) => void = remeshing((mesh) => mesh);

/** INDEX_MESH: the same, with equal vertices made one. */
export const indexMesh: (pass: OptimizerPass) => void = remeshing(weldVertices);

/** VERTEX_PRETRANSFORM: the same, with the vertices in order of first use. */
export const orderVertices: (pass: OptimizerPass) => void = remeshing(dropUnusedVertices);

/** VERTEX_POSTTRANSFORM: orders triangles for the GPU's vertex cache. */
export async function orderTriangles(pass: OptimizerPass): Promise<void> {
  const { MeshoptEncoder } = await import("meshoptimizer/encoder");
  await MeshoptEncoder.ready;
  for (const geometry of pass.geometries()) {
    const mesh = plainMeshOf(geometry);
    const triangles = mesh.indices[3];
    if (triangles.length === 0 || pass.traits(geometry) & ORDERED) continue;
    // The library renumbers the vertices as well, which is undone.
    const [numbers, count] = MeshoptEncoder.reorderMesh(triangles, true, false);
    const original = new Uint32Array(count);
    numbers.forEach((number, vertex) => number < count && (original[number] = vertex));
    mesh.indices[3] = triangles.map((number) => original[number]);
    assignPlainMesh(geometry, mesh);
  }
}

function concatenate<T extends Float32Array | Uint32Array>(
  Type: new (length: number) => T,
  parts: readonly T[],
): T {
  const whole = new Type(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** One geometry from several with the same arrays and state. */
function join(geometries: readonly Geometry[]): Geometry {
  const [first] = geometries;
  if (geometries.length === 1) return first;
  const meshes = geometries.map(plainMeshOf);
  const channels = new Map([...meshes[0].channels].map(([name, { size }]) => [
    name,
    { size, data: concatenate(Float32Array, meshes.map((mesh) => mesh.channels.get(name)!.data)) },
  ]));
  const [points, lines, triangles] = ALL_CORNERS.map((corners) => {
    let end = 0;
    return concatenate(
      Uint32Array,
      meshes.map((mesh) => {
        const start = end;
        end += positionsOf(mesh).length / 3;
        return mesh.indices[corners].map((index) => start + index);
      }),
    );
  });
  const { name, stateSet, dataVariance } = first;
  return assignPlainMesh(new Geometry({ name, stateSet, dataVariance }), {
    channels,
    indices: { 1: points, 2: lines, 3: triangles },
  });
}

/** MERGE_GEOMETRY: makes one of sibling geometries with the same state and arrays. */
export function mergeGeometry(pass: OptimizerPass): void {
  const states = new Map<unknown, number>();
  const keyOf = (node: Node): string | undefined => {
    if (!pass.isGeometry(node) || !pass.mayRemove(node) || node.parents.length > 1) {
      return undefined;
    }
    if (pass.traits(node) & ORDERED) return undefined;
    if (!states.has(node.stateSet)) states.set(node.stateSet, states.size);
    const arrays = channelsOf(node as Geometry).map(([name, { size }]) => name + size);
    return [states.get(node.stateSet), ...arrays].join();
  };
  for (const group of pass.openGroups()) {
    mergeSiblings<Geometry>(group, keyOf, (geometries) => {
      const batches: Geometry[][] = [];
      let vertices = Infinity;
      for (const geometry of geometries) {
        const count = geometry.vertices.length / 3;
        if ((vertices += count) > MERGED_VERTICES) {
          batches.push([]);
          vertices = count;
        }
        batches.at(-1)!.push(geometry);
      }
      return batches.map(join);
    });
  }
}
