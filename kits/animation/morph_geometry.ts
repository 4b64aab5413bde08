import { type BoundingBox, type BoundingSphere, sphereOfBox } from "../../core/base/bounds.ts";
import { arrayOf, instanceOf, NUMBER, oneOf } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { warnOfMistake } from "../../core/base/mistakes.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type EditKind, type Options, tracked } from "../../core/base/scene_object.ts";
import { boundItems } from "../../core/flat/recording/explicit_bounds.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import type { UpdateErrorHandler } from "../../core/scene/node.ts";
import { Deformer } from "./deformer.ts";
import { MorphOffsets } from "./morph_offsets.ts";
import type { Skin } from "./skin.ts";

/** Whether morph targets are whole shapes, or offsets to add. */
export type MorphMethod = "NORMALIZED" | "RELATIVE";

/** A geometry that the GPU blends with others. It takes `vertexAttribs[2]` for that. */
export class MorphGeometry extends Geometry {
  /** Their vertices, normals and tangents count, in the order of its own. */
  @tracked(arrayOf(instanceOf(Geometry)))
  accessor morphTargets: readonly Geometry[] = [];
  /** How much of each target there is, from the next update on. A missing weight is 0. */
  @checked(arrayOf(NUMBER))
  accessor weights: readonly number[] = [];
  /** What the targets hold. */
  @tracked(oneOf("NORMALIZED", "RELATIVE"))
  accessor method: MorphMethod = "NORMALIZED";
  /** Whether normals and tangents are blended too. */
  @tracked()
  accessor morphNormals = true;
  #deformer: Deformer | undefined = undefined;

  constructor(options?: Options<MorphGeometry>) {
    super();
    assignOptions(this, options);
  }

  /** Sets one of the `weights`. */
  setWeight(index: number, weight: number): void {
    if (!this.morphTargets[index]) {
      return warnOfMistake(this, "weights", `there is no morph target ${index}`);
    }
    if (this.weights[index] === weight) return;
    const weights = [...this.weights];
    while (weights.length < index) weights.push(0);
    weights[index] = weight;
    this.weights = weights;
  }

  /** The box around the pose. */
  override get boundingBox(): BoundingBox {
    return this.deformer.box;
  }

  override get posed(): Geometry {
    return this.deformer.posed;
  }

  override get needsUpdate(): boolean {
    return true;
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    super.update(stamp, onError);
    this.requestPose();
  }

  override dirty(kind: EditKind = "content"): void {
    if (kind === "content" && #deformer in this) this.#deformer = undefined;
    super.dirty(kind);
  }

  /** @internal It is made anew after an edit of the arrays. */
  get deformer(): Deformer {
    if (this.#deformer) return this.#deformer;
    const { morphTargets } = this;
    const morph = new MorphOffsets(
      this,
      morphTargets,
      this.method === "RELATIVE",
      this.morphNormals,
    );
    const deformer = new Deformer(this, morph, morphTargets.length, this.makeSkin());
    this.vertexAttribs = deformer.attribs;
    this.#deformer = deformer;
    this.pose();
    return deformer;
  }

  /** @internal Brings the pose up to date. */
  pose(): void {
    const { deformer } = this;
    deformer.setWeights(this.weights);
    deformer.commit();
  }

  /** @internal */
  protected requestPose(): void {
    this.pose();
  }

  /** @internal */
  protected makeSkin(): Skin | undefined {
    return undefined;
  }

  protected override computeBound(): BoundingSphere {
    return sphereOfBox(this.boundingBox);
  }
}

defineNodeKind(MorphGeometry, {
  enter(node, place): void {
    place.addState(node.deformer.stateSet);
    place.dependOn(() => node.deformer);
  },
  draw: (node, place) => boundItems(place, () => node.deformer.cullBox),
});
