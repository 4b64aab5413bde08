import { mat4 } from "gl-matrix";
import { identity, invert, type Mat4 } from "../../base/math.ts";
import type { Geometry } from "../../scene/geometry.ts";

/** Applies a matrix to the first three of every `size` numbers: points if `w` is 1, else directions. */
function transformRows(data: Float32Array, size: number, m: Mat4, w: 0 | 1): Float32Array {
  const out = data.slice();
  for (let i = 0; i + 2 < data.length; i += size) {
    for (let axis = 0; axis < 3; axis++) {
      out[i + axis] = m[axis] * data[i] + m[4 + axis] * data[i + 1] + m[8 + axis] * data[i + 2] +
        m[12 + axis] * w;
    }
  }
  return out;
}

/** The matrix that takes normals where `matrix` takes their surface. */
function normalMatrix(matrix: Mat4): Mat4 {
  return mat4.transpose(identity(), invert(matrix)) as Mat4;
}

/**
 * Moves a geometry's vertices by an affine matrix, into new arrays. Normals change in length as they
 * would under a Transform.
 */
export function transformGeometry(geometry: Geometry, matrix: Mat4): void {
  geometry.vertices = transformRows(geometry.vertices, 3, matrix, 1);
  geometry.normals &&= transformRows(geometry.normals, 3, normalMatrix(matrix), 0);
  geometry.tangents &&= transformRows(geometry.tangents, 4, matrix, 0);
}
