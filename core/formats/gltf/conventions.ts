import {
  identity,
  type Mat4,
  multiply,
  rotation,
  scaling,
  translation,
  type Vec2,
} from "../../base/math.ts";
import type { MinFilter, WrapMode } from "../../state/texture.ts";

/** From glTF's Y-up to the world's Z-up, without the rounding of a sine. */
export const Y_UP_TO_Z_UP: Mat4 = new Float64Array([
  1,
  0,
  0,
  0,
  0,
  0,
  1,
  0,
  0,
  -1,
  0,
  0,
  0,
  0,
  0,
  1,
]);

/** OpenGL's numbers for the texture filters. */
export const FILTERS: ReadonlyMap<number, MinFilter> = new Map([
  [9728, "NEAREST"],
  [9729, "LINEAR"],
  [9984, "NEAREST_MIPMAP_NEAREST"],
  [9985, "LINEAR_MIPMAP_NEAREST"],
  [9986, "NEAREST_MIPMAP_LINEAR"],
  [9987, "LINEAR_MIPMAP_LINEAR"],
]);

/** OpenGL's numbers for the wrap modes that glTF has. */
export const WRAPS: ReadonlyMap<number, WrapMode> = new Map([
  [33071, "CLAMP_TO_EDGE"],
  [33648, "MIRROR"],
  [10497, "REPEAT"],
]);

/** glTF counts v from an image's top, and a Geometry from its bottom. This turns one into the other. */
export const FLIP_V: Mat4 = multiply(translation([0, 1, 0]), scaling([1, -1, 1]));

/** Applies `FLIP_V` to u, v pairs in place. */
export function flipV(uv: Float32Array): Float32Array {
  for (let i = 1; i < uv.length; i += 2) uv[i] = 1 - uv[i];
  return uv;
}

/** The TexMat matrix for a KHR_texture_transform. */
export function textureMatrix(offset: Vec2, radians: number, scale: Vec2): Mat4 {
  const turn = radians === 0 ? identity() : rotation(-radians, [0, 0, 1]);
  return multiply(FLIP_V, translation([...offset, 0]), turn, scaling([...scale, 1]), FLIP_V);
}
