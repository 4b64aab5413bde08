import { mat4 } from "gl-matrix";
import { identity, invert, type Mat4 } from "../../base/math.ts";
import type { PlainMesh } from "./plain_mesh.ts";

/** Applies a matrix to the first three of every `size` numbers: points if `w` is 1, else directions. */
export function transformRows(data: Float32Array, size: number, m: Mat4, w: 0 | 1): Float32Array {
  const out = data.slice();
  for (let i = 0; i + 2 < data.length; i += size) {
    const x = m[0] * data[i] + m[4] * data[i + 1] + m[8] * data[i + 2] + m[12] * w;
    const y = m[1] * data[i] + m[5] * data[i + 1] + m[9] * data[i + 2] + m[13] * w;
    const z = m[2] * data[i] + m[6] * data[i + 1] + m[10] * data[i + 2] + m[14] * w;
    const length = w || Math.sqrt(x * x + y * y + z * z) || 1;
    out[i] = x / length;
    out[i + 1] = y / length;
    out[i + 2] = z / length;
  }
  return out;
}

/** The matrix that takes normals where `matrix` takes their surface. */
export function normalMatrix(matrix: Mat4): Mat4 {
  return mat4.transpose(identity(), invert(matrix)) as Mat4;
}

/** A mesh moved by an affine matrix. Normals and tangents come out at unit length. */
export function transformMesh(mesh: PlainMesh, matrix: Mat4): PlainMesh {
  const channels = new Map(mesh.channels);
  for (const name of ["vertices", "normals", "tangents"] as const) {
    const array = channels.get(name);
    if (!array) continue;
    const own = name === "normals" ? normalMatrix(matrix) : matrix;
    const data = transformRows(array.data, array.size, own, name === "vertices" ? 1 : 0);
    channels.set(name, { size: array.size, data });
  }
  return { channels, indices: mesh.indices };
}
