import { mat4 } from "gl-matrix";

/** Two numbers. Vectors are values: assign a new one rather than editing it. */
export type Vec2 = readonly [number, number];
/** A point or direction. */
export type Vec3 = readonly [number, number, number];
/** A homogeneous point, a plane `ax + by + cz + d`, or an RGBA colour from 0 to 1. */
export type Vec4 = readonly [number, number, number, number];
/** A unit quaternion, as x, y, z, w. */
export type Quat = readonly [number, number, number, number];
/** Sixteen doubles with the translation at 12 to 14: the memory order of both OSG and gl-matrix. */
export type Mat4 = Float64Array;

/** A position and an orientation. */
export interface Pose {
  readonly position: Vec3;
  readonly orientation: Quat;
}

/** A new identity matrix. gl-matrix's own `create` would give single precision. */
export function identity(): Mat4 {
  const matrix = new Float64Array(16);
  matrix[0] =
    matrix[5] =
    matrix[10] =
    matrix[15] =
      1;
  return matrix;
}

/** The product of the matrices; the last one is applied to a point first. */
export function multiply(...matrices: Mat4[]): Mat4 {
  const out = identity();
  for (const matrix of matrices) mat4.multiply(out, out, matrix);
  return out;
}

/** The inverse, or the identity for a matrix that has none. */
export function invert(matrix: Mat4): Mat4 {
  const out = identity();
  mat4.invert(out, matrix);
  return out;
}

/** A matrix that moves by `offset`. */
export function translation(offset: Vec3): Mat4 {
  return mat4.fromTranslation(identity(), offset) as Mat4;
}

/** A matrix that scales along the axes. */
export function scaling(factors: Vec3): Mat4 {
  return mat4.fromScaling(identity(), factors) as Mat4;
}

/** A matrix that turns counter-clockwise about `axis`. */
export function rotation(radians: number, axis: Vec3): Mat4 {
  const out = identity();
  mat4.fromRotation(out, radians, axis);
  return out;
}

/** A matrix that scales, then turns, then moves. */
export function compose(position: Vec3, orientation: Quat, scale: Vec3 = [1, 1, 1]): Mat4 {
  return mat4.fromRotationTranslationScale(identity(), orientation, position, scale) as Mat4;
}

/** The view matrix (world to eye) of a camera at `eye` that faces `center`. */
export function lookAt(eye: Vec3, center: Vec3, up: Vec3): Mat4 {
  return mat4.lookAt(identity(), eye, center, up) as Mat4;
}

/** An OpenGL orthographic projection; the defaults suit a HUD. */
export function ortho(
  left: number,
  right: number,
  bottom: number,
  top: number,
  near = -1,
  far = 1,
): Mat4 {
  return mat4.ortho(identity(), left, right, bottom, top, near, far) as Mat4;
}

/** An OpenGL perspective projection, with the vertical field of view in degrees as in OSG. */
export function perspective(fovy: number, aspect: number, near: number, far: number): Mat4 {
  return mat4.perspective(identity(), fovy * Math.PI / 180, aspect, near, far) as Mat4;
}

/** The quaternion that turns counter-clockwise about `axis`. */
export function axisAngle(axis: Vec3, radians: number): Quat {
  const [x, y, z] = scale(normalize(axis), Math.sin(radians / 2));
  return [x, y, z, Math.cos(radians / 2)];
}

/** Applies the matrix to a point, with the perspective division. */
export function transformPoint(m: ArrayLike<number>, [x, y, z]: Vec3): Vec3 {
  const w = m[3] * x + m[7] * y + m[11] * z + m[15];
  return [
    (m[0] * x + m[4] * y + m[8] * z + m[12]) / w,
    (m[1] * x + m[5] * y + m[9] * z + m[13]) / w,
    (m[2] * x + m[6] * y + m[10] * z + m[14]) / w,
  ];
}

/** Applies the matrix to a direction, which ignores the translation. */
export function transformVector(m: ArrayLike<number>, [x, y, z]: Vec3): Vec3 {
  return [
    m[0] * x + m[4] * y + m[8] * z,
    m[1] * x + m[5] * y + m[9] * z,
    m[2] * x + m[6] * y + m[10] * z,
  ];
}

/** a + b */
export function add(a: Vec3, b: Vec3): Vec3 {
  return [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
}

/** a − b */
export function subtract(a: Vec3, b: Vec3): Vec3 {
  return [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
}

/** a × factor */
export function scale(a: Vec3, factor: number): Vec3 {
  return [a[0] * factor, a[1] * factor, a[2] * factor];
}

/** The dot product. */
export function dot(a: Vec3, b: Vec3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** The cross product. */
export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** The Euclidean length. */
export function length(a: Vec3): number {
  return Math.sqrt(dot(a, a));
}

/** The same direction at unit length; the zero vector stays zero. */
export function normalize(a: Vec3): Vec3 {
  return scale(a, 1 / (length(a) || 1));
}

/** The nearest value to `value` from `low` to `high`. */
export function clamp(value: number, low: number, high: number): number {
  return Math.min(high, Math.max(low, value));
}
