/** glTF's skins, morph targets and their animations, for the reader in `core/formats/gltf`. */
import type * as gltf from "@gltf-transform/core";
import { mat4 } from "gl-matrix";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { identity, type Mat4 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { GltfAnimator } from "../../core/formats/gltf/read.ts";
import { floatsOf, type MeshReader } from "../../core/formats/gltf/read_meshes.ts";
import type { FileContext } from "../../core/formats/reader_writer.ts";
import { Geode, type Group } from "../../core/scene/group.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import {
  type StackedElement,
  UpdateBone,
  UpdateMatrixTransform,
  UpdateMorph,
} from "./callbacks.ts";
import { readManager, targetCountOf } from "./gltf_animations.ts";
import { deformedGeometry } from "./gltf_meshes.ts";
import type { MorphGeometry } from "./morph_geometry.ts";
import { Bone, Skeleton } from "./skeleton.ts";

class Animator implements GltfAnimator {
  /** Channels and influences go by name, which glTF lets nodes share or lack. */
  readonly #names = new Map<gltf.Node, string>();
  readonly #moved = new Set<gltf.Node | null>();
  readonly #bones = new Map<gltf.Node, Bone>();
  readonly #bound = new Map<Bone, Bone[]>();
  readonly #jointNames = new Map<gltf.Skin, string[]>();
  readonly #skinned: Geode[] = [];
  readonly #shapes = new Map<MorphGeometry, string>();

  constructor(
    readonly document: gltf.Document,
    readonly meshes: MeshReader,
    readonly context: FileContext,
  ) {
    const root = document.getRoot(), taken = new Set<string>();
    root.listNodes().forEach((node, index) => {
      let name = node.getName();
      while (!name || taken.has(name)) name += `#${index}`;
      taken.add(name);
      this.#names.set(node, name);
    });
    for (const channel of root.listAnimations().flatMap((each) => each.listChannels())) {
      if (channel.getTargetPath() !== "weights") this.#moved.add(channel.getTargetNode());
    }
    for (const joint of root.listSkins().flatMap((skin) => skin.listJoints())) {
      let node: gltf.Node | null = joint;
      for (; node && !this.#bones.has(node); node = node.getParentNode()) {
        this.#bones.set(node, new Bone({ name: this.#names.get(node) }));
      }
    }
  }

  groupFor(source: gltf.Node, matrix: Mat4): Group | undefined {
    const bone = this.#bones.get(source), isMoved = this.#moved.has(source);
    if (!bone && !isMoved) return undefined;
    const stackedTransforms: StackedElement[] = isMoved
      ? [
        { type: "translate", value: [...source.getTranslation()] },
        { type: "quaternion", value: [...source.getRotation()] },
        { type: "scale", value: [...source.getScale()] },
      ]
      : [{ type: "matrix", value: [...matrix] }];
    const name = this.#names.get(source);
    return Object.assign(bone ?? new MatrixTransform({ dataVariance: "DYNAMIC" }), {
      matrix,
      updateCallback: new (bone ? UpdateBone : UpdateMatrixTransform)({ name, stackedTransforms }),
    });
  }

  meshFor(source: gltf.Node, mesh: gltf.Mesh): Geode | undefined {
    const skin = source.getSkin(), isMorphed = targetCountOf(source) > 0;
    if (!skin && !isMorphed) return this.meshes.geodeOf(mesh);
    const joints = skin && this.#jointNames.getOrInsertComputed(skin, () => this.#bind(skin));
    const weights = source.getWeights().length > 0 ? source.getWeights() : mesh.getWeights();
    const children = mesh.listPrimitives().filter((each) => each.getAttribute("POSITION"))
      .map((primitive) => {
        const plain = this.meshes.geometryOf(mesh, primitive, true);
        return Object.assign(deformedGeometry(plain, primitive, joints), { weights });
      });
    for (const shape of children) this.#shapes.set(shape, mesh.getName());
    const geode = new Geode({ name: mesh.getName(), children });
    if (isMorphed) geode.updateCallback = new UpdateMorph({ name: this.#names.get(source) });
    if (!skin) return geode;
    // Its joints alone place a skinned mesh, whatever node holds it.
    this.#skinned.push(geode);
  }

  finish(root: Group): void {
    if (this.#bones.size > 0) {
      const children = [...root.children, ...this.#skinned];
      root.removeChildren();
      root.addChild(new Skeleton({ children }));
    } else for (const geode of this.#skinned) root.addChild(geode);
    for (const [shape, name] of this.#shapes) {
      try {
        shape.pose();
      } catch (error) {
        const where = { source: this.context.source, place: `mesh ${quote(name)}` };
        throw new InputError(messageOf(error), where);
      }
    }
    if (this.document.getRoot().listAnimations().length === 0) return;
    root.updateCallback = readManager(this.document, this.#names, this.context);
  }

  /** The names of a skin's bones. A joint that skins bind differently gets a child for each further way. */
  #bind(skin: gltf.Skin): string[] {
    const accessor = skin.getInverseBindMatrices();
    const matrices = accessor && floatsOf(accessor, 16), joints = skin.listJoints();
    if (matrices && matrices.length < 16 * joints.length) {
      throw new InputError(
        `expected ${joints.length} inverse bind matrices, found ${matrices.length / 16}`,
        { source: this.context.source, place: `skin ${quote(skin.getName())}` },
      );
    }
    return joints.map((joint, index) => {
      const matrix = matrices
        ? new Float64Array(matrices.subarray(16 * index, 16 * index + 16))
        : identity();
      const own = this.#bones.get(joint)!, ways = this.#bound.getOrInsert(own, []);
      let bone = ways.find((each) => mat4.exactEquals(each.invBindMatrixInSkeletonSpace, matrix));
      if (!bone) {
        const name = `${own.name}#bind${ways.length}`;
        bone = ways.length === 0
          ? own
          : own.addChild(new Bone({ name, updateCallback: new UpdateBone() }));
        bone.invBindMatrixInSkeletonSpace = matrix;
        ways.push(bone);
      }
      return bone.name;
    });
  }
}

/** Makes the nodes of a document that has skins or morph targets. */
export function createAnimator(
  document: gltf.Document,
  meshes: MeshReader,
  context: FileContext,
): GltfAnimator {
  return new Animator(document, meshes, context);
}
