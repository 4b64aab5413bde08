import { type Accessor, Document, type GLTF } from "@gltf-transform/core";
import type * as gltf from "@gltf-transform/core";
import { mat4 } from "gl-matrix";
import { InputError } from "../../base/errors.ts";
import { compose, identity, invert, type Mat4, multiply, translation } from "../../base/math.ts";
import { AnimationPathCallback } from "../../scene/animation_path.ts";
import { Camera, Projection } from "../../scene/camera.ts";
import { Billboard } from "../../scene/facing.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import { LOD } from "../../scene/lod.ts";
import type { Node } from "../../scene/node.ts";
import { Sequence } from "../../scene/switch.ts";
import { Transform } from "../../scene/transform.ts";
import { PbrMaterial } from "../../state/lighting.ts";
import { StateSet } from "../../state/state_set.ts";
import {
  ALL_CORNERS,
  assignPlainMesh,
  plainMeshOf,
  positionsOf,
} from "../../util/mesh/plain_mesh.ts";
import { transformGeometry } from "../../util/mesh/transform_mesh.ts";
import { normalizeAll } from "../../util/mesh/smoothing.ts";
import { measure } from "../../util/optimizer/statistics.ts";
import type { FileContext } from "../reader_writer.ts";
import { flipV, Y_UP_TO_Z_UP } from "./conventions.ts";
import { createIo } from "./document.ts";
import { KeyframeCallback, type KeyframeTrack, tracksOfKitCallbacks } from "./keyframes.ts";
import { linear, MaterialWriter, showsVertexColors } from "./write_materials.ts";

/** glTF cannot share nodes, so each path through a shared one is written out. */
const MAX_NODES = 2_000_000;
const MODES = { 1: 0, 2: 1, 3: 4 } as const;
const PATHS = { position: "translation", attitude: "rotation", scale: "scale" } as const;
const LOST =
  /^(Billboard|AutoTransform|LightSource|ClipNode|TexGenNode|OccluderNode|Sequence|Text)$/;

/** Gives a node the matrix, unless that is more than a move, a turn and a scale. */
function place(node: gltf.Node, matrix: Mat4): boolean {
  const [position, attitude, scale] = [[0, 0, 0], [0, 0, 0, 1], [1, 1, 1]] as [
    gltf.vec3,
    gltf.vec4,
    gltf.vec3,
  ];
  const mirror = mat4.determinant(matrix) < 0 ? -1 : 1;
  mat4.decompose(attitude, position, scale, mat4.scale(identity(), matrix, [mirror, 1, 1]));
  scale[0] *= mirror;
  const tolerance = 1e-5 * Math.max(...scale.map(Math.abs));
  const again = compose(position, attitude, scale);
  if (!again.every((value, index) => Math.abs(value - matrix[index]) <= tolerance)) return false;
  node.setTranslation(position).setRotation(attitude).setScale(scale);
  return true;
}

function tracksOf({ updateCallback: callback }: Node): readonly KeyframeTrack[] {
  if (callback instanceof KeyframeCallback) return callback.tracks;
  const ofFile = callback && tracksOfKitCallbacks.get(callback);
  if (ofFile) return ofFile;
  if (!(callback instanceof AnimationPathCallback) || callback.useInverseMatrix) return [];
  const { points, period, loopMode } = callback.path;
  if (!(period > 0 && callback.timeMultiplier > 0)) return [];
  const back = loopMode === "SWING" ? points.slice(0, -1).reverse() : [];
  const keys = [...points, ...back];
  const times = Float32Array.from(keys, ({ time }, index) => {
    const since = time - points[0].time;
    return (index < points.length ? since : 2 * period - since) / callback.timeMultiplier;
  });
  return (["position", "attitude", "scale"] as const).map((property) => ({
    property,
    interpolation: "LINEAR",
    times,
    values: new Float32Array(
      keys.flatMap((key) => key[property === "attitude" ? "rotation" : property]),
    ),
    period: times.at(-1)!,
  }));
}

/** The indices of the children that a still picture from close by would show. */
function shownChildren(group: Group): number[] {
  const all = [...group.children.keys()];
  if (group instanceof Sequence) return all.slice(Math.max(0, group.value)).slice(0, 1);
  if (!(group instanceof LOD)) return all.filter((index) => group.isChildActive(index));
  const coarseness = (index: number): number => {
    const [min, max] = group.visibleRange(index);
    return group.rangeMode === "PIXEL_SIZE_ON_SCREEN" ? -max : min;
  };
  const finest = Math.min(...all.map(coarseness));
  return all.filter((index) => coarseness(index) === finest);
}

class GlbWriter {
  readonly document = new Document();
  readonly #materials: MaterialWriter;
  readonly #states = new Map<StateSet, Map<StateSet, StateSet>>();
  readonly #meshes = new Map<StateSet, Map<Geometry, gltf.Mesh | null>>();
  /** By period, since a glTF animation loops as a whole. */
  readonly #animations = new Map<number, gltf.Animation>();

  constructor(readonly context: FileContext) {
    this.#materials = new MaterialWriter(this.document, context);
  }

  /** `baked` holds the transforms above that glTF cannot express, which go into the vertices. */
  add(parent: gltf.Node, node: Node, above: StateSet, baked?: Mat4): void {
    if (node.nodeMask === 0) return;
    if (node instanceof Camera && node.pictureMargin && node.children.length === 0) return;
    if (node instanceof Camera || node instanceof Projection) {
      return this.context.warn("nested cameras, such as HUDs, are left out");
    }
    const { name } = node.constructor;
    if ("writeWarning" in node) return this.context.warn(String(node.writeWarning));
    if (LOST.test(name)) this.context.warn(`glTF has no ${name}; it becomes a plain group`);
    if (node instanceof LOD) {
      this.context.warn("of each LOD only the finest loaded level is written");
    }
    const state = this.#below(above, node.stateSet);
    const out = this.#child(parent, node.name);
    if (node instanceof Geometry && node.instanceCount !== undefined) {
      this.context.warn("instanced geometry is written once, without its instances");
    }
    if (node instanceof Geometry) out.setMesh(this.#meshOf(node, state, baked));
    if (!(node instanceof Group)) return;
    let inner = out;
    if (node instanceof Transform) {
      const matrix = node.computeMatrix(identity());
      const tracks = baked ? [] : tracksOf(node);
      if (baked) baked = multiply(baked, matrix);
      else if (!place(out, matrix) && tracks.length === 0) baked = matrix;
      for (const track of tracks) this.#animate(out, track);
      if (tracks.length > 0 && node.updateCallback instanceof AnimationPathCallback) {
        const [x, y, z] = node.updateCallback.pivotPoint;
        inner = this.#child(out).setTranslation([-x, -y, -z]);
      }
    }
    for (const index of shownChildren(node)) {
      const offset = node instanceof Billboard && translation(node.positionOf(index));
      const own = offset ? multiply(baked ?? identity(), offset) : baked;
      this.add(inner, node.children[index], state, own);
    }
  }

  #child(parent: gltf.Node, name = ""): gltf.Node {
    const child = this.document.createNode(name);
    parent.addChild(child);
    return child;
  }

  #below(above: StateSet, own: StateSet | undefined): StateSet {
    if (!own) return above;
    const known = this.#states.get(above) ?? new Map<StateSet, StateSet>();
    const state = known.get(own) ?? new StateSet({ entries: above.entries }).merge(own);
    this.#states.set(above, known.set(own, state));
    return state;
  }

  #accessor(array: Float32Array | Uint16Array | Uint32Array, size: number): Accessor {
    const buffer = this.document.getRoot().listBuffers()[0] ?? this.document.createBuffer();
    return this.document.createAccessor("", buffer).setArray(array as gltf.TypedArray)
      .setType(size === 1 ? "SCALAR" : `VEC${size}` as GLTF.AccessorType);
  }

  #meshOf(geometry: Geometry, state: StateSet, baked: Mat4 | undefined): gltf.Mesh | null {
    if (baked) return this.#buildMesh(geometry, state, baked);
    const known = this.#meshes.get(state) ?? new Map<Geometry, gltf.Mesh | null>();
    if (!known.has(geometry)) known.set(geometry, this.#buildMesh(geometry, state));
    this.#meshes.set(state, known);
    return known.get(geometry)!;
  }

  #buildMesh(geometry: Geometry, state: StateSet, baked?: Mat4): gltf.Mesh | null {
    if (baked) {
      geometry = assignPlainMesh(new Geometry({ name: geometry.name }), plainMeshOf(geometry));
      transformGeometry(geometry, baked);
    }
    const plain = plainMeshOf(geometry);
    const kinds = ALL_CORNERS.filter((corners) => plain.indices[corners].length > 0);
    if (kinds.length === 0) return null;
    const attributes = new Map<string, Accessor>();
    const set = (name: string, data: Float32Array, size: number): unknown =>
      attributes.set(name, this.#accessor(data, size));
    for (const [name, { size, data }] of plain.channels) {
      if (name === "vertices") set("POSITION", data.map((value) => value || 0), 3);
      else if (name === "normals") set("NORMAL", unitNormals(data), 3);
      else if (name === "tangents") set("TANGENT", data, 4);
      else if (name === "colors" && state.getAttribute(PbrMaterial)) set("COLOR_0", data, 4);
      else if (name === "colors" && showsVertexColors(state)) {
        set("COLOR_0", data.map((value, i) => i % 4 === 3 ? value : linear(value)), 4);
      } else if (name.startsWith("texCoords")) {
        const uv = new Float32Array(2 * data.length / size)
          .map((_, i) => i % 2 < size ? data[(i >> 1) * size + i % 2] : 0);
        set(name.replace("texCoords", "TEXCOORD_"), flipV(uv), 2);
      }
    }
    const material = this.#materials.materialOf(state, attributes.has("COLOR_0"));
    const mesh = this.document.createMesh(geometry.name);
    const narrow = positionsOf(plain).length / 3 < 0xffff;
    for (const corners of kinds) {
      const indices = narrow ? new Uint16Array(plain.indices[corners]) : plain.indices[corners];
      const primitive = this.document.createPrimitive().setMode(MODES[corners])
        .setMaterial(material).setIndices(this.#accessor(indices, 1));
      for (const [name, accessor] of attributes) primitive.setAttribute(name, accessor);
      mesh.addPrimitive(primitive);
    }
    return mesh;
  }

  #animate(
    node: gltf.Node,
    { property, interpolation, times, values, period }: KeyframeTrack,
  ): void {
    const { document } = this;
    const animation = this.#animations.get(period) ?? document.createAnimation();
    this.#animations.set(period, animation);
    const sampler = document.createAnimationSampler().setInterpolation(interpolation)
      .setInput(this.#accessor(times, 1))
      .setOutput(this.#accessor(values, property === "attitude" ? 4 : 3));
    const channel = document.createAnimationChannel().setSampler(sampler).setTargetNode(node);
    animation.addSampler(sampler).addChannel(channel.setTargetPath(PATHS[property]));
  }
}

/** glTF allows no normal that is not of unit length. */
function unitNormals(normals: Float32Array): Float32Array {
  const unit = normalizeAll(normals.map((value) => value || 0));
  for (let i = 0; i < unit.length; i += 3) if (!unit[i] && !unit[i + 1]) unit[i + 2] ||= 1;
  return unit;
}

/** A scene as a GLB file, turned to Y-up. What glTF cannot hold is named in warnings. */
export async function writeGlb(node: Node, context: FileContext): Promise<Uint8Array> {
  if (measure(node).instances > MAX_NODES) {
    throw new InputError(`cannot write more than ${MAX_NODES} nodes as glTF`, context);
  }
  const writer = new GlbWriter(context);
  const { document } = writer;
  const top = document.createNode();
  if (context.option("noRotation") === undefined) place(top, invert(Y_UP_TO_Z_UP));
  writer.add(top, node, new StateSet());
  document.getRoot().setDefaultScene(document.createScene().addChild(top));
  document.getRoot().getAsset().generator = "Tessera";
  return await createIo().writeBinary(document);
}
