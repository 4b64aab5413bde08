import { type BoundingBox, boxOfPoints } from "../../core/base/bounds.ts";
import type { Mat4, Vec3 } from "../../core/base/math.ts";
import { Geometry, type VertexArray } from "../../core/scene/geometry.ts";
import { StateAttribute } from "../../core/state/state_attribute.ts";
import { StateSet } from "../../core/state/state_set.ts";
import { type StorageArray, StorageBuffer } from "../../core/state/storage_buffer.ts";
import {
  BONE_FLOATS,
  BONES_ATTRIB,
  type DeformationValues,
  LOOKUP_ATTRIB,
  POSE_HEADER,
  WEIGHTS_ATTRIB,
} from "./deformation.ts";
import type { MorphOffsets } from "./morph_offsets.ts";
import type { Skin } from "./skin.ts";

/** The box for culling is larger by this share on each side, so that it is seldom sent. */
const MARGIN = 0.1;

class Deformation extends StateAttribute {
  readonly type = "Deformation";

  constructor(private readonly shader: DeformationValues) {
    super();
  }

  override values(): never {
    return { type: this.type, kit: "animation", ...this.shader } as never;
  }
}

function staticBuffer(name: string, data: StorageArray, type: string): StorageBuffer {
  return Object.assign(new StorageBuffer(name, data, type), { dataVariance: "STATIC" as const });
}

/** The state that deforms one geometry on the GPU, with its pose and bounds. */
export class Deformer {
  readonly stateSet: StateSet = new StateSet();
  /** The geometry's vertex attributes, with those that the shader needs. */
  readonly attribs: (VertexArray | undefined)[];
  /** Around the pose. */
  box: BoundingBox;
  /** Around `box`. */
  cullBox: BoundingBox;
  readonly #restBox: readonly number[];
  readonly #pose: Float32Array;
  readonly #buffer: StorageBuffer;
  #weights: readonly number[] = [];
  #hasChanged = true;
  #posed: Geometry | undefined = undefined;

  constructor(
    private readonly geometry: Geometry,
    private readonly morph: MorphOffsets,
    private readonly targetCount: number,
    private readonly skin: Skin | undefined,
  ) {
    this.box = this.cullBox = boxOfPoints(geometry.vertices);
    this.#restBox = [...this.box.min, ...this.box.max];
    const influences = Math.min(5, skin?.mostInfluences ?? 0), bones = skin?.boneCount ?? 0;
    const floats = POSE_HEADER + BONE_FLOATS * bones + 4 * targetCount;
    const poseLength = 2 ** Math.ceil(Math.log2(floats / 4));
    const pose = this.#pose = new Float32Array(floats);
    pose[0] = 1 + 3 * bones;
    for (let row = 0; row < 3 * bones; row++) pose[POSE_HEADER + 4 * row + row % 3] = 1;
    this.stateSet.setAttribute(new Deformation({ influences, morphParts: morph.parts, poseLength }))
      .addBuffer(this.#buffer = new StorageBuffer("animationPose", pose, "vec4f"));
    if (morph.parts > 0) {
      this.stateSet.addBuffer(staticBuffer("animationOffsets", morph.data, "vec4f"));
    }
    const attribs = this.attribs = [...geometry.vertexAttribs];
    if (skin) {
      attribs[BONES_ATTRIB] = { size: 4, data: skin.bones };
      attribs[WEIGHTS_ATTRIB] = { size: 4, data: skin.weights };
    }
    if (skin && influences > 4) {
      this.stateSet.addBuffer(staticBuffer("animationInfluences", skin.further, "vec2f"));
    } else if (morph.parts === 0) return;
    const data = new Float32Array(geometry.vertices.length);
    for (let vertex = 0; 3 * vertex + 2 < data.length; vertex++) {
      data[3 * vertex] = vertex;
      if (!skin) continue;
      data[3 * vertex + 1] = skin.starts[vertex];
      data[3 * vertex + 2] = skin.starts[vertex + 1] - skin.starts[vertex];
    }
    attribs[LOOKUP_ATTRIB] = { size: 3, data };
  }

  setBone(bone: number, matrix: Mat4): void {
    for (let row = 0, at = POSE_HEADER + BONE_FLOATS * bone; row < 3; row++) {
      for (let column = 0; column < 4; column++) this.#put(at++, matrix[4 * column + row]);
    }
  }

  /** Lists only the targets that have a weight, so that the others cost a vertex nothing. */
  setWeights(weights: readonly number[]): void {
    if (this.targetCount === 0) return;
    let active = 0;
    for (let target = 0; target < this.targetCount; target++) {
      if (!weights[target]) continue;
      const at = 4 * (this.#pose[0] + active++);
      this.#put(at, this.morph.startOf(target));
      this.#put(at + 1, weights[target]);
    }
    this.#put(1, active);
    if (this.#hasChanged) this.#weights = [...weights];
  }

  /** Announces the pose, if it has changed. */
  commit(): void {
    if (!this.#hasChanged) return;
    this.#hasChanged = false;
    this.#posed = undefined;
    this.#buffer.dirty();
    const slack = this.morph.slack(this.#weights);
    const box = this.skin?.box(this.#pose, slack) ??
      this.#restBox.map((part, i) => part + slack[i]);
    const min: Vec3 = [box[0], box[1], box[2]], max: Vec3 = [box[3], box[4], box[5]];
    this.box = { min, max };
    const margin = MARGIN * Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2]);
    const isNear = (gap: number): boolean => gap >= 0 && gap <= 3 * margin;
    const { cullBox } = this;
    if (min.every((low, i) => isNear(low - cullBox.min[i]) && isNear(cullBox.max[i] - max[i]))) {
      return this.geometry.dirtyBound();
    }
    this.cullBox = {
      min: [min[0] - margin, min[1] - margin, min[2] - margin],
      max: [max[0] + margin, max[1] + margin, max[2] + margin],
    };
    this.geometry.dirty("bound");
  }

  /** The pose as plain geometry, worked out on the CPU when it is asked for. */
  get posed(): Geometry {
    const { vertices, normals, normalBinding, primitiveSets, texCoords } = this.geometry;
    const move = (xyz: Float32Array, part: number): Float32Array => {
      const morphed = this.morph.apply(this.#weights, xyz, part);
      return this.skin?.apply(this.#pose, morphed, 1 - part) ?? morphed;
    };
    return this.#posed ??= new Geometry({
      vertices: move(vertices, 0),
      normals: normals && normalBinding === "PER_VERTEX" ? move(normals, 1) : undefined,
      primitiveSets,
      texCoords,
    });
  }

  #put(at: number, value: number): void {
    if (this.#pose[at] === Math.fround(value)) return;
    this.#pose[at] = value;
    this.#hasChanged = true;
  }
}
