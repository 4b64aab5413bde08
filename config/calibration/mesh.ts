/** What the readers of warp meshes share. */
import { InputError } from "../../core/base/errors.ts";
import type { WarpMesh } from "../layout/layout.ts";

/** Floats in a vertex of a WarpMesh. */
export const VERTEX_FLOATS = 5;

/**
 * The mesh of a grid whose vertices come row by row. A vertex with a number that is not finite marks
 * a hole, and the triangles around it are left out.
 */
export function gridMesh(vertices: Float32Array, columns: number, source: string): WarpMesh {
  const valid = new Uint8Array(vertices.length / VERTEX_FLOATS).fill(1);
  vertices.forEach((value, at) => {
    if (!Number.isFinite(value)) vertices[at] = valid[Math.floor(at / VERTEX_FLOATS)] = 0;
  });
  const indices = new Uint32Array(valid.length * 6);
  let count = 0;
  const triangle = (a: number, b: number, c: number) => {
    if (!(valid[a] && valid[b] && valid[c])) return;
    indices[count++] = a;
    indices[count++] = b;
    indices[count++] = c;
  };
  for (let corner = 0; corner < valid.length - columns; corner++) {
    if (corner % columns === columns - 1) continue;
    triangle(corner, corner + 1, corner + columns + 1);
    triangle(corner, corner + columns + 1, corner + columns);
  }
  if (count === 0) {
    throw new InputError("expected a mesh, but every cell is marked as unused", { source });
  }
  return { vertices, indices: indices.slice(0, count) };
}
