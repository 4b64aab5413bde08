/** Skeletons, their bones, and the geometry that follows them. */
import { mat4 } from "gl-matrix";
import { arrayOf, MATRIX, satisfying } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { identity, type Mat4 } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import { type Options, tracked } from "../../core/base/scene_object.ts";
import { quote } from "../../core/base/text.ts";
import type { Node, UpdateErrorHandler } from "../../core/scene/node.ts";
import { descendants } from "../../core/scene/node_visitor.ts";
import { MatrixTransform, Transform } from "../../core/scene/transform.ts";
import { MorphGeometry } from "./morph_geometry.ts";
import { Skin, type VertexInfluence } from "./skin.ts";

const IDENTITY = identity();
const scratch = identity(), inverse = identity();

/** A joint of a Skeleton. Move it by its `matrix`, or with an UpdateBone. */
export class Bone extends MatrixTransform {
  /** From the skeleton's coordinates to the bone's, in the pose in which the skin was modelled. */
  @checked(MATRIX)
  accessor invBindMatrixInSkeletonSpace: Mat4 = identity();

  constructor(options?: Options<Bone>) {
    super();
    this.dataVariance = "DYNAMIC";
    assignOptions(this, options);
  }
}

/** The node above a character's Bones and RigGeometries. */
export class Skeleton extends MatrixTransform {
  /** The rigs that the update traversal has met, which wait until it has met all bones. */
  #waiting: RigGeometry[] | undefined = undefined;
  #bones = new Map<string, Bone>();
  readonly #placed = new WeakMap<Node, { matrix: Mat4; round: number }>();
  #round = 0;
  #searchedIn = -1;

  constructor(options?: Options<Skeleton>) {
    super();
    this.dataVariance = "DYNAMIC";
    assignOptions(this, options);
  }

  /** The bone of that name. */
  findBone(name: string): Bone | undefined {
    this.#search();
    return this.#bones.get(name);
  }

  /** Takes the present pose as that in which the skin was modelled. */
  bind(): void {
    this.#round++;
    for (const node of descendants(this)) {
      if (!(node instanceof Bone)) continue;
      node.invBindMatrixInSkeletonSpace = mat4.invert(scratch, this.#place(node)!) as Mat4 ??
        IDENTITY;
    }
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    const waiting: RigGeometry[] = this.#waiting = [];
    try {
      super.update(stamp, onError);
      this.#round++;
      for (const rig of waiting) rig.pose();
    } finally {
      this.#waiting = undefined;
    }
  }

  /** @internal Has a rig posed at the end of the skeleton's update. False outside one. */
  defer(rig: RigGeometry): boolean {
    return this.#waiting?.push(rig) !== undefined;
  }

  /** @internal Gives a rig's deformer the matrix of each of its bones. */
  placeBones(rig: RigGeometry): void {
    if (!this.#waiting) this.#round++;
    const { influences, deformer } = rig;
    const toSkeleton = this.#place(rig)!;
    const isPlaced = !mat4.exactEquals(toSkeleton, IDENTITY) && mat4.invert(inverse, toSkeleton);
    for (let index = 0; index < influences.length; index++) {
      const { name } = influences[index];
      let bone = this.#bones.get(name);
      if ((bone?.name !== name || !this.#place(bone)) && this.#searchedIn !== this.#round) {
        bone = this.findBone(name);
      }
      const matrix = bone && this.#place(bone);
      if (!bone || !matrix) {
        warnOnce(`A RigGeometry names the bone ${quote(name)}, which its Skeleton lacks`);
        continue;
      }
      mat4.multiply(scratch, matrix, bone.invBindMatrixInSkeletonSpace);
      if (isPlaced) mat4.multiply(scratch, inverse, mat4.multiply(scratch, scratch, toSkeleton));
      deformer.setBone(index, scratch);
    }
  }

  #search(): void {
    this.#searchedIn = this.#round;
    const bones = [...descendants(this)].filter((node) => node instanceof Bone);
    this.#bones = new Map(bones.reverse().map((bone) => [bone.name, bone]));
  }

  /** From a node's own coordinates to the skeleton's, if it is below it. Worked out once a round. */
  #place(node: Node): Mat4 | undefined {
    if (node === this) return IDENTITY;
    let entry = this.#placed.get(node);
    if (entry?.round === this.#round) return entry.matrix;
    for (const parent of node.parents) {
      const above = this.#place(parent);
      if (!above) continue;
      if (!(node instanceof Transform)) return above;
      if (!entry) this.#placed.set(node, entry = { matrix: identity(), round: 0 });
      entry.round = this.#round;
      return mat4.multiply(entry.matrix, above, node.computeMatrix(entry.matrix)) as Mat4;
    }
  }
}

const INFLUENCE = satisfying<VertexInfluence>(
  "a bone's name, with as many weights as indices",
  (value) => {
    const { name, indices, weights } = (value ?? {}) as VertexInfluence;
    return typeof name === "string" && indices?.length >= 0 && indices.length === weights?.length;
  },
);

/** A skin, which the GPU bends with the Skeleton above it, after any morphing. It takes `vertexAttribs`. */
export class RigGeometry extends MorphGeometry {
  /** Which bones move which vertices. A vertex may have any number, and its weights are normalised. */
  @tracked(arrayOf(INFLUENCE))
  accessor influences: readonly VertexInfluence[] = [];

  constructor(options?: Options<RigGeometry>) {
    super();
    assignOptions(this, options);
  }

  /** The nearest Skeleton above it. */
  get skeleton(): Skeleton | undefined {
    let node = this.parents[0];
    while (node && !(node instanceof Skeleton)) node = node.parents[0];
    return node;
  }

  /** @internal */
  override pose(): void {
    this.skeleton?.placeBones(this);
    super.pose();
  }

  /** @internal */
  protected override requestPose(): void {
    const { skeleton } = this;
    if (!skeleton) warnOnce("A RigGeometry has no Skeleton above it, and keeps its bind pose");
    if (!skeleton?.defer(this)) this.pose();
  }

  /** @internal */
  protected override makeSkin(): Skin {
    return new Skin(this.vertices, this.influences);
  }
}
