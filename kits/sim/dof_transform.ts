import { AFFINE_MATRIX, BOOLEAN, oneOf, VEC3 } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import {
  clamp,
  identity,
  invert,
  type Mat4,
  multiply,
  rotation,
  scaling,
  translation,
  type Vec3,
} from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import type { UpdateErrorHandler } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";

/** The order in which heading, pitch and roll are multiplied. */
export type MultOrder = "PRH" | "PHR" | "HPR" | "HRP" | "RPH" | "RHP";
export const MULT_ORDERS: readonly MultOrder[] = ["PRH", "PHR", "HPR", "HRP", "RPH", "RHP"];

/** For each quantity, the bits of `limitationFlags` that limit its parts, counted from the top. */
const LIMIT_BITS = { Translate: [0, 1, 2], HPR: [5, 3, 4], Scale: [6, 7, 8] } as const;

function pose(node: DOFTransform): void {
  const [heading, pitch, roll] = node.currentHPR;
  const turns: Record<string, Mat4> = {
    H: rotation(heading, [0, 0, 1]),
    P: rotation(pitch, [1, 0, 0]),
    R: rotation(roll, [0, 1, 0]),
  };
  node.matrix = multiply(
    invert(node.putMatrix),
    translation(node.currentTranslate),
    ...Array.from(node.hprMultOrder, (axis) => turns[axis]),
    scaling(node.currentScale),
    node.putMatrix,
  );
}

/** A joint. Assigning its pose sets `matrix`. Angles are in radians, and increments per second. */
export class DOFTransform extends MatrixTransform {
  /** Its heading, pitch and roll. */
  @checked(VEC3, pose)
  accessor currentHPR: Vec3 = [0, 0, 0];
  /** The least heading, pitch and roll, when animated. */
  @checked()
  accessor minHPR: Vec3 = [0, 0, 0];
  /** The greatest heading, pitch and roll, when animated. */
  @checked()
  accessor maxHPR: Vec3 = [0, 0, 0];
  /** The speed of its heading, pitch and roll, when animated. */
  @checked()
  accessor incrementHPR: Vec3 = [0, 0, 0];
  /** Its offset. */
  @checked(VEC3, pose)
  accessor currentTranslate: Vec3 = [0, 0, 0];
  /** The least offset, when animated. */
  @checked()
  accessor minTranslate: Vec3 = [0, 0, 0];
  /** The greatest offset, when animated. */
  @checked()
  accessor maxTranslate: Vec3 = [0, 0, 0];
  /** The speed of its offset, when animated. */
  @checked()
  accessor incrementTranslate: Vec3 = [0, 0, 0];
  /** Its scale. */
  @checked(VEC3, pose)
  accessor currentScale: Vec3 = [1, 1, 1];
  /** The least scale, when animated. */
  @checked()
  accessor minScale: Vec3 = [0, 0, 0];
  /** The greatest scale, when animated. */
  @checked()
  accessor maxScale: Vec3 = [0, 0, 0];
  /** The speed of its scale, when animated. */
  @checked()
  accessor incrementScale: Vec3 = [0, 0, 0];
  /** From the parent's coordinates to the joint's. */
  @checked(AFFINE_MATRIX, pose)
  accessor putMatrix: Mat4 = identity();
  /** The order of its turns. */
  @checked(oneOf(...MULT_ORDERS), pose)
  accessor hprMultOrder: MultOrder = "PRH";
  /** What swings between limits. From bit 31 down: x, y, z, pitch, roll, heading, and the scales. */
  @checked()
  accessor limitationFlags: number = 0;
  /** Whether it moves by its increments. */
  @checked(BOOLEAN, (node: DOFTransform) => node.forgetUpdateList())
  accessor animationOn: boolean = false;
  #time: number | undefined = undefined;
  /** The limit bits of the parts that are on their way back. */
  readonly #returning = new Set<number>();

  constructor(options?: Options<DOFTransform>) {
    super();
    assignOptions(this, options);
  }

  override get needsUpdate(): boolean {
    return super.needsUpdate || this.animationOn || this.#time !== undefined;
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    if (this.animationOn) this.animate(stamp.simulationTime - (this.#time ?? stamp.simulationTime));
    this.#time = this.animationOn ? stamp.simulationTime : undefined;
    super.update(stamp, onError);
  }

  /** Moves on by so many seconds. */
  animate(seconds: number): void {
    if (seconds === 0) return;
    for (const name of ["Translate", "HPR", "Scale"] as const) {
      const [x, y, z] = LIMIT_BITS[name].map((bit, axis) => {
        const now = this[`current${name}`][axis], step = this[`increment${name}`][axis] * seconds;
        if (step === 0 || !(this.limitationFlags & 1 << 31 - bit)) return now + step;
        const low = this[`min${name}`][axis], span = this[`max${name}`][axis] - low;
        if (!(span > 0)) return now;
        const gone = clamp(now - low, 0, span), trip = 2 * span;
        const phase = (((this.#returning.has(bit) ? trip - gone : gone) + step) % trip + trip) %
          trip;
        this.#returning[phase > span ? "add" : "delete"](bit);
        return low + Math.min(phase, trip - phase);
      });
      this[`current${name}`] = [x, y, z];
    }
  }
}
