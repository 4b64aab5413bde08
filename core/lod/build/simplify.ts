import { MeshoptSimplifier } from "meshoptimizer";
import { vertexFormat } from "../../flat/mesh.ts";
import { type Patch, VERTEX_LOCK, type WeldedSurface } from "./surface.ts";

/** A change of 1 in an attribute across a triangle counts as a move by this share of its size. */
const WEIGHTS = { normal: 0.25, color: 1 } as const;
const MOST_ATTRIBUTES = 32;

/** Keeps a `share` of a patch's triangles, and the points of `outline`. The error is a distance. */
export function simplify(
  surface: WeldedSurface,
  patch: Patch,
  outline: Uint8Array,
  share: number,
): { indices: Uint32Array; error: number } {
  const { pointOf, locks } = surface, { vertices } = patch;
  const { values, weights } = attributesOf(surface, patch);
  const lock = new Uint8Array(vertices.length);
  for (let i = 0; i < lock.length; i++) {
    lock[i] = locks[pointOf[vertices[i]]] | outline[pointOf[vertices[i]]] * VERTEX_LOCK.fixed;
  }
  const [indices, error] = MeshoptSimplifier.simplifyWithAttributes(
    patch.indices,
    patch.positions,
    3,
    values,
    weights.length,
    weights,
    lock,
    3 * Math.floor(share * patch.indices.length / 3),
    3e38,
    // Without "Permissive", a mesh with a normal for each face cannot be simplified at all.
    ["ErrorAbsolute", "Permissive", "ErrorClamped"],
  );
  for (let i = 0; i < indices.length; i++) indices[i] = vertices[indices[i]];
  return { indices, error };
}

/** The numbers that shading depends on, for each vertex of a patch. There is at least one. */
function attributesOf(
  { mesh, words, stride }: WeldedSurface,
  { vertices, indices }: Patch,
): { values: Float32Array; weights: number[] } {
  const columns: { weight: number; read(at: number): number }[] = [];
  const floats = mesh.vertices;
  for (const { name, offset, size } of vertexFormat(mesh.layout).attributes) {
    for (let n = 0; name === "color" && n < 32; n += 8) {
      columns.push({ weight: WEIGHTS.color, read: (at) => (words[at + offset] >>> n & 255) / 255 });
    }
    for (let n = offset; name === "normal" && n < offset + 3; n++) {
      const lengthAt = (i: number): number =>
        Math.sqrt(floats[i] ** 2 + floats[i + 1] ** 2 + floats[i + 2] ** 2);
      columns.push({
        weight: WEIGHTS.normal,
        read: (at) => floats[at + n] / lengthAt(at + offset),
      });
    }
    if (name !== "texCoord") continue;
    // A texture that slips by a triangle's size counts as a move by that size.
    let span = 0;
    for (let i = 0; i < indices.length; i += 3) {
      const a = vertices[indices[i]] * stride + offset;
      const b = vertices[indices[i + 1]] * stride + offset;
      for (let n = 0; n < size; n++) span += Math.abs(floats[a + n] - floats[b + n]);
    }
    const weight = span > 0 ? Math.min(indices.length / 3 / span, 1e4) : 0;
    const origin = vertices[0] * stride;
    for (let n = offset; n < offset + size; n++) {
      columns.push({ weight, read: (at) => floats[at + n] - floats[origin + n] });
    }
  }
  if (columns.length === 0) columns.push({ weight: 0, read: () => 0 });
  const length = columns.length = Math.min(columns.length, MOST_ATTRIBUTES);
  const values = new Float32Array(vertices.length * length);
  columns.forEach(({ read }, column) => {
    for (let i = 0; i < vertices.length; i++) {
      const value = read(vertices[i] * stride);
      values[i * length + column] = Number.isFinite(value) ? value : 0;
    }
  });
  return { values, weights: columns.map(({ weight }) => weight) };
}
