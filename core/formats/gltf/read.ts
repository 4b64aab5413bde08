import type * as gltf from "@gltf-transform/core";
import type { InstancedMesh } from "@gltf-transform/extensions";
import { mat4 } from "gl-matrix";
import { loadKit } from "../../base/kits.ts";
import { compose, identity, type Mat4, type Quat, type Vec3 } from "../../base/math.ts";
import { Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { CameraView, MatrixTransform, PositionAttitudeTransform } from "../../scene/transform.ts";
import { FrontFace } from "../../state/rasterization.ts";
import { StateSet } from "../../state/state_set.ts";
import type { ReadContext } from "../reader_writer.ts";
import { openContainer } from "./container.ts";
import { Y_UP_TO_Z_UP } from "./conventions.ts";
import { readDocument } from "./document.ts";
import { type KeyframeCallback, tracksOfKitCallbacks } from "./keyframes.ts";
import { readAnimations } from "./read_animations.ts";
import { MaterialReader } from "./read_materials.ts";
import { floatsOf, MeshReader } from "./read_meshes.ts";

const IDENTITY = identity();

/** What the animation kit makes of a document with skins or morph targets. */
export interface GltfAnimator {
  /** The transform for a node that is animated or is a joint. */
  groupFor(source: gltf.Node, matrix: Mat4): Group | undefined;
  /** What to put below a node for its mesh; nothing if the mesh goes elsewhere. */
  meshFor(source: gltf.Node, mesh: gltf.Mesh): Node | undefined;
  /** Adds the skeleton and the animations. */
  finish(root: Group): void;
}

async function animatorFor(
  document: gltf.Document,
  meshes: MeshReader,
  context: ReadContext,
): Promise<GltfAnimator | undefined> {
  const root = document.getRoot();
  const deforms = root.listSkins().length > 0 || root.listMeshes()
    .some((mesh) => mesh.listPrimitives().some((each) => each.listTargets().length > 0));
  if (!deforms) return undefined;
  type Create = (...args: Parameters<typeof animatorFor>) => GltfAnimator;
  const kit = await loadKit<{ createAnimator: Create }>("animation", "reader");
  return kit.createAnimator(document, meshes, context);
}

/** The placements of EXT_mesh_gpu_instancing. */
function instancesOf(instancing: InstancedMesh): Mat4[] {
  const [moves, turns, scales] = ["TRANSLATION", "ROTATION", "SCALE"].map((name, index) => {
    const accessor = instancing.getAttribute(name);
    const size = index === 1 ? 4 : 3;
    const values = accessor ? floatsOf(accessor, size) : new Float32Array(0);
    return Array.from({ length: values.length / size }, (_, i) => [
      ...values.subarray(i * size, (i + 1) * size),
    ]);
  }) as unknown as [Vec3[], Quat[], Vec3[]];
  return Array.from(
    { length: Math.max(moves.length, turns.length, scales.length) },
    (_, i) => compose(moves[i] ?? [0, 0, 0], turns[i] ?? [0, 0, 0, 1], scales[i]),
  );
}

/** Turns a Document's nodes into transforms. */
class NodeReader {
  readonly #windings = (["COUNTER_CLOCKWISE", "CLOCKWISE"] as const)
    .map((mode) => new StateSet().setAttribute(new FrontFace({ mode })));

  constructor(
    readonly meshes: MeshReader,
    readonly callbacks: ReadonlyMap<gltf.Node, KeyframeCallback>,
    /** The matrices that the file gives, which the library keeps only in parts. */
    readonly matrices: ReadonlyMap<gltf.Node, readonly number[] | undefined>,
    readonly animator: GltfAnimator | undefined,
  ) {}

  /** `mirrored` says whether the transforms above turn triangles inside out. */
  read(source: gltf.Node, mirrored: boolean): Group {
    const given = this.matrices.get(source);
    const matrix = given
      ? new Float64Array(given)
      : compose(source.getTranslation(), source.getRotation(), source.getScale());
    const node = this.animator?.groupFor(source, matrix) ?? this.#groupFor(source, matrix);
    const tracks = this.animator && this.callbacks.get(source)?.tracks;
    if (tracks && node.updateCallback) tracksOfKitCallbacks.set(node.updateCallback, tracks);
    node.name ||= source.getName();
    const extras = source.getExtras();
    if (Object.keys(extras).length > 0) node.userData = extras;
    mirrored = this.#wind(node, matrix, mirrored);
    const [mesh, camera] = [source.getMesh(), source.getCamera()];
    const geode = mesh &&
      (this.animator ? this.animator.meshFor(source, mesh) : this.meshes.geodeOf(mesh));
    const instancing = source.getExtension<InstancedMesh>("EXT_mesh_gpu_instancing");
    if (geode && instancing) {
      const children = [geode];
      for (const matrix of instancesOf(instancing)) {
        this.#wind(node.addChild(new MatrixTransform({ matrix, children })), matrix, mirrored);
      }
    } else if (geode) node.addChild(geode);
    if (camera?.getType() === "perspective") {
      const fieldOfView = camera.getYFov() * 180 / Math.PI;
      node.addChild(new CameraView({ name: camera.getName(), fieldOfView }));
    }
    if (camera?.getType() === "orthographic") {
      node.addChild(new CameraView({ name: camera.getName(), fieldOfViewMode: "UNCONSTRAINED" }));
    }
    this.meshes.materials.lights.place(source, node);
    for (const child of source.listChildren()) node.addChild(this.read(child, mirrored));
    return node;
  }

  #groupFor(source: gltf.Node, matrix: Mat4): Group {
    const updateCallback = this.callbacks.get(source);
    if (!updateCallback) {
      return mat4.exactEquals(matrix, IDENTITY) ? new Group() : new MatrixTransform({ matrix });
    }
    return new PositionAttitudeTransform({
      position: source.getTranslation(),
      attitude: source.getRotation(),
      scale: source.getScale(),
      dataVariance: "DYNAMIC",
      updateCallback,
    });
  }

  #wind(node: Group, matrix: Mat4, mirrored: boolean): boolean {
    if (!(mat4.determinant(matrix) < 0)) return mirrored;
    node.stateSet = this.#windings[Number(!mirrored)];
    return !mirrored;
  }
}

/** Reads the default scene of a `.gltf` or `.glb` file. */
export async function readGltf(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  const container = await openContainer(bytes, context);
  const document = await readDocument(container, context);
  const root = document.getRoot();
  const materials = new MaterialReader(document, context);
  await materials.loadImages(container);
  const meshes = new MeshReader(materials, context);
  const all = root.listNodes();
  const matrices = new Map(all.map((node, index) => [node, container.json.nodes[index].matrix]));
  const animator = await animatorFor(document, meshes, context);
  // The kit gives its own warnings.
  const callbacks = readAnimations(document, animator ? { ...context, warn(): void {} } : context);
  const nodes = new NodeReader(meshes, callbacks, matrices, animator);
  const scene = root.getDefaultScene() ?? root.listScenes()[0];
  const tops = scene?.listChildren() ?? all.filter((node) => !node.getParentNode());
  const children = scene || all.length > 0
    ? tops.map((node) => nodes.read(node, false))
    : root.listMeshes().map((mesh) => meshes.geodeOf(mesh));
  if (children.length === 0) context.warn("the scene is empty");
  const model = context.option("noRotation") !== undefined
    ? new Group({ children })
    : new MatrixTransform({ matrix: Y_UP_TO_Z_UP, children });
  animator?.finish(model);
  materials.finish(model);
  // The origin of a tile on the globe, which is given with z up.
  const center = Object(container.json.extensions).CESIUM_RTC?.center;
  if (!Array.isArray(center) || center.length !== 3 || !center.every(Number.isFinite)) return model;
  const matrix = compose([center[0], center[1], center[2]], [0, 0, 0, 1]);
  return new MatrixTransform({ matrix, children: [model] });
}
