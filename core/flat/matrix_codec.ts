/**
 * Packs local matrices for the wire. Each entry is a varint, holding the step from the id before and
 * the entry's form, then the linear part, then the translation. A rigid motion takes about 29 bytes.
 */
import { grown } from "./id_set.ts";

/** How many numbers an affine matrix takes: the x, y and z axes, then the translation. */
export const AFFINE = 12;

const LINEAR = { identity: 0, rotation: 1, singles: 2, doubles: 3 } as const;
const DOUBLE_TRANSLATION = 4;
const FORMS = 8;
const LONGEST_ENTRY = 5 + 8 * AFFINE;
/** The relative error of rounding to single precision, with room for a quaternion's share. */
const SINGLE_ERROR = 2 ** -22;
/** The most, in the transform's own units, that rounding may move anything. */
const LARGEST_SHIFT = 1e-4;

const quaternion = new Float32Array(4);
const rebuilt = new Float64Array(9);

/** Collects matrices into one byte array. */
export class MatrixWriter {
  #bytes = new Uint8Array(1024);
  #view = new DataView(this.#bytes.buffer);
  #end = 0;
  #lastId = 0;

  /**
   * Adds the affine matrix at `m[at]`. Parts are rounded to single precision where that cannot show:
   * `reach` is how far from the origin the content below goes, and `size` is its radius. An
   * infinite `reach` and a zero `size` round nothing.
   */
  write(id: number, m: Float64Array, at: number, reach: number, size: number): void {
    if (this.#end + LONGEST_ENTRY > this.#bytes.length) {
      this.#bytes = grown(this.#bytes, this.#end + LONGEST_ENTRY);
      this.#view = new DataView(this.#bytes.buffer);
    }
    const linear = linearForm(m, at, reach * SINGLE_ERROR < LARGEST_SHIFT);
    const scale = Math.abs(m[at]) + Math.abs(m[at + 1]) + Math.abs(m[at + 2]);
    const allowed = LARGEST_SHIFT * Math.min(1, size * scale);
    const singleTranslation = roundingError(m, at + 9, 3) <= allowed;
    const step = id - this.#lastId;
    this.#lastId = id;
    const form = linear | (singleTranslation ? 0 : DOUBLE_TRANSLATION);
    let head = (step << 1 ^ step >> 31) * FORMS + form;
    for (; head > 0x7f; head >>>= 7) this.#bytes[this.#end++] = head & 0x7f | 0x80;
    this.#bytes[this.#end++] = head;
    if (linear === LINEAR.rotation) {
      for (let i = 0; i < 4; i++) this.#view.setFloat32(this.#end + 4 * i, quaternion[i], true);
      this.#end += 16;
    } else if (linear !== LINEAR.identity) this.#numbers(m, at, 9, linear === LINEAR.singles);
    this.#numbers(m, at + 9, 3, singleTranslation);
  }

  /** The bytes written since the last call, if any. */
  take(): Uint8Array | undefined {
    const bytes = this.#end > 0 ? this.#bytes.slice(0, this.#end) : undefined;
    this.#end = this.#lastId = 0;
    return bytes;
  }

  #numbers(m: Float64Array, at: number, count: number, single: boolean): void {
    for (let i = at; i < at + count; i++) {
      if (single) this.#view.setFloat32(this.#end, m[i], true);
      else this.#view.setFloat64(this.#end, m[i], true);
      this.#end += single ? 4 : 8;
    }
  }
}

/** Unpacks each matrix into `out` at `AFFINE` times its id, after calling `onId` with that id. */
export function readMatrices(
  bytes: Uint8Array,
  out: Float64Array,
  onId: (id: number) => void,
): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let id = 0;
  for (let next = 0; next < bytes.length;) {
    let head = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      const byte = view.getUint8(next++);
      head |= (byte & 0x7f) << shift;
      more = byte > 0x7f;
    }
    id += head >>> 4 ^ -(head >>> 3 & 1);
    onId(id);
    const at = id * AFFINE;
    const linear = head & 3;
    if (linear === LINEAR.identity) {
      for (let i = 0; i < 9; i++) out[at + i] = i % 4 === 0 ? 1 : 0;
    } else if (linear === LINEAR.rotation) {
      for (let i = 0; i < 4; i++, next += 4) quaternion[i] = view.getFloat32(next, true);
      writeRotation(out, at);
    } else next = readNumbers(view, next, out, at, 9, linear === LINEAR.singles);
    next = readNumbers(view, next, out, at + 9, 3, !(head & DOUBLE_TRANSLATION));
  }
}

function readNumbers(
  view: DataView,
  next: number,
  out: Float64Array,
  at: number,
  count: number,
  single: boolean,
): number {
  for (let i = at; i < at + count; i++, next += single ? 4 : 8) {
    out[i] = single ? view.getFloat32(next, true) : view.getFloat64(next, true);
  }
  return next;
}

function roundingError(m: Float64Array, at: number, count: number): number {
  let error = 0;
  for (let i = at; i < at + count; i++) error += Math.abs(Math.fround(m[i]) - m[i]);
  return error;
}

/** Leaves a rotation's quaternion in `quaternion`. */
function linearForm(m: Float64Array, at: number, mayRound: boolean): number {
  let isIdentity = true;
  for (let i = 0; i < 9 && isIdentity; i++) isIdentity = m[at + i] === (i % 4 === 0 ? 1 : 0);
  if (isIdentity) return LINEAR.identity;
  if (!mayRound) return roundingError(m, at, 9) === 0 ? LINEAR.singles : LINEAR.doubles;
  readRotation(m, at);
  writeRotation(rebuilt, 0);
  for (let i = 0; i < 9; i++) {
    if (!(Math.abs(rebuilt[i] - m[at + i]) <= 2 * SINGLE_ERROR)) return LINEAR.singles;
  }
  return LINEAR.rotation;
}

/** Finds the quaternion, up to its length, from the largest of its four parts. */
function readRotation(m: Float64Array, at: number): void {
  const xx = m[at], yy = m[at + 4], zz = m[at + 8];
  const wx = m[at + 5] - m[at + 7], wy = m[at + 6] - m[at + 2], wz = m[at + 1] - m[at + 3];
  const xy = m[at + 1] + m[at + 3], xz = m[at + 2] + m[at + 6], yz = m[at + 5] + m[at + 7];
  if (xx + yy + zz > 0) setQuaternion(wx, wy, wz, 1 + xx + yy + zz);
  else if (xx >= yy && xx >= zz) setQuaternion(1 + xx - yy - zz, xy, xz, wx);
  else if (yy >= zz) setQuaternion(xy, 1 - xx + yy - zz, yz, wy);
  else setQuaternion(xz, yz, 1 - xx - yy + zz, wz);
}

function setQuaternion(x: number, y: number, z: number, w: number): void {
  quaternion[0] = x;
  quaternion[1] = y;
  quaternion[2] = z;
  quaternion[3] = w;
}

function writeRotation(out: Float64Array, at: number): void {
  const x = quaternion[0], y = quaternion[1], z = quaternion[2], w = quaternion[3];
  const s = 2 / (x * x + y * y + z * z + w * w);
  out[at] = 1 - s * (y * y + z * z);
  out[at + 1] = s * (x * y + w * z);
  out[at + 2] = s * (x * z - w * y);
  out[at + 3] = s * (x * y - w * z);
  out[at + 4] = 1 - s * (x * x + z * z);
  out[at + 5] = s * (y * z + w * x);
  out[at + 6] = s * (x * z + w * y);
  out[at + 7] = s * (y * z - w * x);
  out[at + 8] = 1 - s * (x * x + y * y);
}

/** The determinant of the three columns that start at `m[at]`. */
export function determinantAt(m: ArrayLike<number>, at: number): number {
  return m[at] * (m[at + 4] * m[at + 8] - m[at + 5] * m[at + 7]) +
    m[at + 1] * (m[at + 5] * m[at + 6] - m[at + 3] * m[at + 8]) +
    m[at + 2] * (m[at + 3] * m[at + 7] - m[at + 4] * m[at + 6]);
}
