/** The worker's job that turns a mesh of points into an octree of small meshes. */
import { MESH_HEADER, MESH_HEADER_WORDS, readMesh, vertexFormat } from "../flat/mesh.ts";
import { floatsOf } from "./grid_sampler.ts";
import { boxOfWords, cubeAround, paddedBox } from "./octants.ts";
import { type BuiltNode, OctreeBuilder } from "./octree_builder.ts";

/** Names the job's results in the cache. */
export const MESH_OCTREE_FORMAT = "point octree 1";

/** The byte offset of each part's mesh in a node's blob, and then the blob's size. */
export function partOffsets(starts: readonly number[], stride: number): number[] {
  return starts.map((start, part) => 4 * (part * MESH_HEADER_WORDS + start * (stride + 1)));
}

/** Gives the root as JSON, and then each node's blob. `block` counts from the first of those. */
export function prepare([input]: readonly Uint8Array[]): Uint8Array[] {
  const { layout, vertices, indices } = readMesh(input, 0);
  const { stride, attributes } = vertexFormat(layout);
  const words = new Uint32Array(vertices.buffer, vertices.byteOffset, vertices.length);
  const all = new Uint32Array(indices.length * stride);
  let end = 0;
  for (let i = 0; i < indices.length; i++) {
    const at = indices[i] * stride;
    if (!Number.isFinite(vertices[at] + vertices[at + 1] + vertices[at + 2])) continue;
    for (let word = 0; word < stride; word++) all[end++] = words[at + word];
  }
  if (end === 0) return [new TextEncoder().encode("null")];

  const blobs: Uint8Array[] = [];
  const store = (points: Uint32Array, { starts, box, spacing }: Omit<BuiltNode, "block">) => {
    const offsets = partOffsets(starts, stride), blob = new Uint32Array(offsets.at(-1)! / 4);
    // With its own box, a part of a few points would be culled as too small to see.
    const { min, max } = paddedBox(box, 4 * spacing);
    for (let part = 0; part + 1 < starts.length; part++) {
      const mesh = blob.subarray(offsets[part] / 4), count = starts[part + 1] - starts[part];
      mesh[MESH_HEADER.corners] = 1;
      mesh[MESH_HEADER.layout] = layout;
      mesh[MESH_HEADER.vertexCount] = mesh[MESH_HEADER.indexCount] = count;
      floatsOf(mesh).set([...min, ...max], MESH_HEADER.box);
      mesh.set(
        points.subarray(stride * starts[part], stride * starts[part + 1]),
        MESH_HEADER_WORDS,
      );
      for (let i = 0; i < count; i++) mesh[MESH_HEADER_WORDS + count * stride + i] = i;
    }
    return blobs.push(new Uint8Array(blob.buffer)) - 1;
  };
  const color = attributes.find(({ name }) => name === "color")?.offset;
  const builder = new OctreeBuilder({ stride, color }, store);
  const points = all.subarray(0, end), cube = cubeAround(boxOfWords(points, stride));
  const root = builder.finish(builder.build(points, cube), cube);
  return [new TextEncoder().encode(JSON.stringify(root)), ...blobs];
}
