import { mat4 } from "gl-matrix";
import { type BoundingSphere, EMPTY_SPHERE, transformSphere } from "../base/bounds.ts";
import { AFFINE_MATRIX, type Check, oneOf, QUAT } from "../base/checks.ts";
import { identity, type Mat4, multiply, type Quat, type Vec3 } from "../base/math.ts";
import { accept, assignOptions, checked } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { Sheets } from "../base/sheets.ts";
import { Group } from "./group.ts";
import type { Node } from "./node.ts";

/** Whether a matrix builds on those above it, or starts afresh from the master camera's eye. */
export type ReferenceFrame = "RELATIVE_RF" | "ABSOLUTE_RF";

/** The check of a ReferenceFrame. */
export const REFERENCE_FRAME: Check<ReferenceFrame> = oneOf("RELATIVE_RF", "ABSOLUTE_RF");

const scratch = identity();
const sheets = new Sheets(256 * 16);

/** A group that places its children by an affine matrix. */
export abstract class Transform extends Group {
  #referenceFrame: ReferenceFrame = "RELATIVE_RF";

  /** `ABSOLUTE_RF` ignores the transforms above and the camera's view matrix. */
  get referenceFrame(): ReferenceFrame {
    return this.#referenceFrame;
  }
  set referenceFrame(value: ReferenceFrame) {
    value = accept(this, "referenceFrame", REFERENCE_FRAME, value, this.#referenceFrame);
    if (value === this.#referenceFrame) return;
    this.#referenceFrame = value;
    this.dirty("structure");
  }

  /** Writes the matrix from the children's coordinates to the parent's into `out`, and returns it. */
  abstract computeMatrix(out: Mat4): Mat4;

  /** A sphere around the children, in their own coordinates. */
  computeLocalBound(): BoundingSphere {
    return super.computeBound();
  }

  protected override computeBound(): BoundingSphere {
    if (this.#referenceFrame === "ABSOLUTE_RF") return EMPTY_SPHERE;
    const local = this.computeLocalBound();
    return transformSphere(this.computeMatrix(scratch), local);
  }
}

/** A transform given by its matrix. */
export class MatrixTransform extends Transform {
  /** Its matrix is at `#numbers[#at]`. */
  readonly #at = sheets.take(16);
  readonly #numbers = sheets.numbers;

  constructor(options?: Options<MatrixTransform>) {
    super();
    for (let i = 0; i < 16; i += 5) this.#numbers[this.#at + i] = 1;
    assignOptions(this, options);
  }

  /** Copied both ways, so assign a matrix to change it. */
  get matrix(): Mat4 {
    return this.computeMatrix(new Float64Array(16));
  }
  set matrix(value: ArrayLike<number>) {
    if (!isPlainlyAffine(value)) value = accept(this, "matrix", AFFINE_MATRIX, value, this.matrix);
    const numbers = this.#numbers, at = this.#at;
    for (let i = 0; i < 16; i++) numbers[at + i] = value[i];
    this.dirty("matrix");
  }

  computeMatrix(out: Mat4): Mat4 {
    const numbers = this.#numbers, at = this.#at;
    for (let i = 0; i < 16; i++) out[i] = numbers[at + i];
    return out;
  }
}

/** The usual case, which needs no copy. A NaN anywhere makes the sum one. */
function isPlainlyAffine(m: ArrayLike<number>): boolean {
  if (
    !(m instanceof Float64Array || m instanceof Float32Array || Array.isArray(m)) || m.length !== 16
  ) return false;
  const sum = m[0] + m[1] + m[2] + m[4] + m[5] + m[6] + m[8] + m[9] + m[10] + m[12] + m[13] + m[14];
  return typeof sum === "number" && sum === sum && m[3] === 0 && m[7] === 0 && m[11] === 0 &&
    m[15] === 1;
}

/** A transform that scales and turns its children about a pivot, then puts the pivot somewhere. */
export class PositionAttitudeTransform extends Transform {
  /** Where the pivot goes. */
  @tracked("matrix")
  accessor position: Vec3 = [0, 0, 0];
  /** The rotation about the pivot. */
  @tracked("matrix", QUAT)
  accessor attitude: Quat = [0, 0, 0, 1];
  /** The scale along the children's axes. */
  @tracked("matrix")
  accessor scale: Vec3 = [1, 1, 1];
  /** The pivot, in the children's coordinates. */
  @tracked("matrix")
  accessor pivotPoint: Vec3 = [0, 0, 0];

  constructor(options?: Options<PositionAttitudeTransform>) {
    super();
    assignOptions(this, options);
  }

  computeMatrix(out: Mat4): Mat4 {
    mat4.fromRotationTranslationScale(out, this.attitude, this.position, this.scale);
    const [x, y, z] = this.pivotPoint;
    if (x !== 0 || y !== 0 || z !== 0) mat4.translate(out, out, [-x, -y, -z]);
    return out;
  }
}

/** A stored viewpoint. Its −z axis is the line of sight. */
export class CameraView extends PositionAttitudeTransform {
  /** In degrees. */
  @checked()
  accessor fieldOfView = 60;
  /** The direction in which `fieldOfView` is measured. */
  @checked(oneOf("UNCONSTRAINED", "HORIZONTAL", "VERTICAL"))
  accessor fieldOfViewMode: "UNCONSTRAINED" | "HORIZONTAL" | "VERTICAL" = "VERTICAL";
  /** In millimetres; 0 when unknown. */
  @checked()
  accessor focalLength = 0;

  constructor(options?: Options<CameraView>) {
    super();
    assignOptions(this, options);
  }
}

/** The matrix from the coordinates at the end of a path of nodes to those at its start. */
export function computeLocalToWorld(path: readonly Node[]): Mat4 {
  let matrix = identity();
  for (const node of path) {
    if (!(node instanceof Transform)) continue;
    const own = node.computeMatrix(identity());
    matrix = node.referenceFrame === "ABSOLUTE_RF" ? own : multiply(matrix, own);
  }
  return matrix;
}
