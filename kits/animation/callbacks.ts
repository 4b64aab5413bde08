/** The update callbacks through which channels reach nodes. */
import { mat4, quat } from "gl-matrix";
import { arrayOf, optional, satisfying } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { identity, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, SceneObject } from "../../core/base/scene_object.ts";
import type { Node } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";

/** An update callback that is an object. */
export interface NestedCallback {
  update(node: Node, stamp: FrameStamp): void;
}

/** The base of this kit's callbacks, several of which can serve one node. */
export abstract class AnimationCallback extends SceneObject {
  /** Runs after this one, on the same node. */
  @checked(optional(satisfying<NestedCallback>(
    "an object with update()",
    (value) => typeof (value as NestedCallback)?.update === "function",
  )))
  accessor nestedCallback: NestedCallback | undefined = undefined;

  /** Runs once a frame. */
  update(node: Node, stamp: FrameStamp): void {
    this.nestedCallback?.update(node, stamp);
  }
}

/** A node's callback, and those nested in it. */
export function* callbacksOf(node: Node): Generator<AnimationCallback> {
  let each: unknown = node.updateCallback;
  for (; each instanceof AnimationCallback; each = each.nestedCallback) yield each;
}

/** One factor of a matrix, which the channel of the same name drives. */
export interface StackedElement {
  readonly type: "translate" | "quaternion" | "scale" | "rotateAxis" | "matrix";
  /** By default its `type`. */
  readonly name?: string;
  /** Three numbers, a quaternion, one angle in radians, or 16 numbers. Channels write to it. */
  readonly value: number[];
  /** For `rotateAxis`; by default z. */
  readonly axis?: Vec3;
}

const SIZES = { translate: 3, quaternion: 4, scale: 3, rotateAxis: 1, matrix: 16 };
const ELEMENT = satisfying<StackedElement>(
  `an element with a type (${Object.keys(SIZES).join(", ")}) and a value of that type's length`,
  (given) => {
    const { type, value } = (given ?? {}) as StackedElement;
    return Array.isArray(value) && value.length === SIZES[type];
  },
);

const product = identity(), factor = identity(), turn = new Float64Array(4);

/** Sets a MatrixTransform's matrix to a product of elements. Channels find it by its `name`. */
export class UpdateMatrixTransform extends AnimationCallback {
  /** The factors, outermost first: usually translate, quaternion and scale. */
  @checked(arrayOf(ELEMENT))
  accessor stackedTransforms: readonly StackedElement[] = [];

  constructor(options?: Options<UpdateMatrixTransform>) {
    super();
    assignOptions(this, options);
  }

  override update(node: Node, stamp: FrameStamp): void {
    if (node instanceof MatrixTransform) {
      mat4.identity(product);
      for (const { type, value, axis } of this.stackedTransforms) {
        if (type === "translate") mat4.translate(product, product, value);
        else if (type === "scale") mat4.scale(product, product, value);
        else if (type === "rotateAxis") mat4.rotate(product, product, value[0], axis ?? [0, 0, 1]);
        else {
          if (type === "matrix") { for (let i = 0; i < 16; i++) factor[i] = value[i]; }
          else mat4.fromQuat(factor, quat.normalize(turn, value));
          mat4.multiply(product, product, factor);
        }
      }
      product[3] = product[7] = product[11] = 0;
      product[15] = 1;
      if (!mat4.exactEquals(product, node.computeMatrix(factor))) node.matrix = product;
    }
    super.update(node, stamp);
  }
}

/** The same, for a Bone. */
export class UpdateBone extends UpdateMatrixTransform {}

/** Lets channels drive the weights of a MorphGeometry, or of those that are a group's children. */
export class UpdateMorph extends AnimationCallback {
  /** @internal As in OSG, a weight that has a channel is 0 until that plays. */
  @checked()
  accessor restsAtZero = false;

  constructor(options?: Options<UpdateMorph>) {
    super();
    assignOptions(this, options);
  }
}
