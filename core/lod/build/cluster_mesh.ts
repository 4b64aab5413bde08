import { MeshoptClusterizer } from "meshoptimizer";
import {
  HAS_MESHLETS,
  IS_CLUSTER,
  IS_SOLID,
  MESH_HEADER,
  MESH_HEADER_WORDS,
  MESHLET_WORDS,
} from "../../flat/mesh.ts";
import type { WeldedSurface } from "./surface.ts";

const MESHLET = { vertices: 128, triangles: 192, coneWeight: 0.5 } as const;

/**
 * A cluster as a mesh. It has the box of the whole surface, so it is sorted and clipped as that is, and
 * shows its back faces when the eye is within that.
 */
export function clusterMesh(
  surface: WeldedSurface,
  triangles: Uint32Array,
  keepsMeshlets: boolean,
): Uint32Array {
  const { stride, words: source } = surface;
  // Meshlets also put the triangles in a good order for the vertex cache.
  const patch = surface.patch([triangles]);
  const buffers = MeshoptClusterizer.buildMeshlets(
    patch.indices,
    patch.positions,
    3,
    MESHLET.vertices,
    MESHLET.triangles,
    MESHLET.coneWeight,
  );
  const ordered = new Uint32Array(triangles.length), ends: number[] = [];
  for (let n = 0, end = 0; n < buffers.meshletCount; n++) {
    const { vertices, triangles } = MeshoptClusterizer.extractMeshlet(buffers, n);
    for (let i = 0; i < triangles.length; i++) {
      ordered[end++] = patch.vertices[vertices[triangles[i]]];
    }
    ends.push(end);
  }
  const { vertices, indices } = surface.patch([ordered]);
  const bounds = keepsMeshlets
    ? MeshoptClusterizer.computeMeshletBounds(buffers, patch.positions, 3)
    : [];

  const firstIndex = MESH_HEADER_WORDS + vertices.length * stride;
  const table = firstIndex + indices.length;
  const words = new Uint32Array(table + (keepsMeshlets ? 1 + bounds.length * MESHLET_WORDS : 0));
  const floats = new Float32Array(words.buffer);
  words[MESH_HEADER.corners] = 3;
  words[MESH_HEADER.layout] = surface.mesh.layout | IS_CLUSTER | (surface.isSolid ? IS_SOLID : 0) |
    (keepsMeshlets ? HAS_MESHLETS : 0);
  words[MESH_HEADER.vertexCount] = vertices.length;
  words[MESH_HEADER.indexCount] = indices.length;
  floats.set(surface.box, MESH_HEADER.box);
  for (let i = 0, to = MESH_HEADER_WORDS; i < vertices.length; i++) {
    for (let word = 0; word < stride; word++) words[to++] = source[vertices[i] * stride + word];
  }
  words.set(indices, firstIndex);
  if (keepsMeshlets) words[table] = bounds.length;
  bounds.forEach((b, n) => {
    const sphere = [b.centerX, b.centerY, b.centerZ, 1.001 * b.radius];
    const cone = [b.coneAxisX, b.coneAxisY, b.coneAxisZ, b.coneCutoff + 1e-3];
    floats.set([...sphere, ...cone, ends[n]], table + 1 + n * MESHLET_WORDS);
  });
  return words;
}
