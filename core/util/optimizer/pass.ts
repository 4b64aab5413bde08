import type { SceneObject } from "../../base/scene_object.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Geode, Group } from "../../scene/group.ts";
import { ALL_BITS, type Node } from "../../scene/node.ts";
import { descendants } from "../../scene/node_visitor.ts";
import {
  MatrixTransform,
  PositionAttitudeTransform,
  type Transform,
} from "../../scene/transform.ts";
import { ON, type StateEntry } from "../../state/state_set.ts";

/** In `OptimizerPass.traits`: shaders or generated texture coordinates may read its own coordinates. */
export const READS_COORDINATES = 1;
/** In `OptimizerPass.traits`: the order of drawing shows in the picture. */
export const ORDERED = 2;
/** In `OptimizerPass.traits`: something turns lighting off. */
export const LIGHTING_OFF = 4;
/** In `OptimizerPass.traits`: something turns lighting on. */
export const LIGHTING_ON = 8;

function traitsOf(entry: StateEntry): number {
  if (entry.kind === "bin") return /FRONT$|TRAVERSAL/.test(entry.bin.sortMode ?? "") ? ORDERED : 0;
  if (entry.kind === "attribute") {
    return entry.attribute.type === "Program" || "kit" in entry.attribute ? READS_COORDINATES : 0;
  }
  if (entry.kind === "uniform" || entry.kind === "buffer") return 0;
  const isOn = (entry.value & ON) !== 0;
  if (entry.mode === "LIGHTING") return isOn ? LIGHTING_ON : LIGHTING_OFF;
  if (entry.mode === "DEPTH_TEST") return isOn ? 0 : ORDERED;
  if (entry.mode === "BLEND" || entry.mode === "STENCIL_TEST") return isOn ? ORDERED : 0;
  return isOn && entry.mode.startsWith("TEXTURE_GEN") ? READS_COORDINATES : 0;
}

/** Whether the place of a child among a node's children means nothing. */
export function isPlainGroup(node: Node): boolean {
  return node.constructor === Group || node.constructor === Geode;
}

/** Whether a node only places its children, relative to its parent. */
export function isPlainTransform(node: Node): boolean {
  return (node.constructor === MatrixTransform || node.constructor === PositionAttitudeTransform) &&
    (node as Transform).referenceFrame === "RELATIVE_RF";
}

/** Gives a group other children. Those left without a parent let go of their own, which may be shared. */
export function replaceChildren(group: Group, children: readonly Node[]): void {
  const old = group.children;
  if (children.length === old.length && children.every((child, i) => child === old[i])) return;
  group.children = children;
  for (const node of old) {
    if (node instanceof Group && node.parents.length === 0) replaceChildren(node, []);
  }
}

/** One operation's run over a scene. */
export class OptimizerPass {
  readonly #traits = new Map<Node, number>();

  constructor(readonly root: Node, private readonly permits: (object: SceneObject) => boolean) {}

  /** The nodes as they are now, each before all those below it. */
  nodes(): Node[] {
    const finished = new Set<Node>();
    const visit = (node: Node): void => {
      if (finished.has(node)) return;
      if (node instanceof Group) node.children.forEach(visit);
      finished.add(node);
    };
    visit(this.root);
    return [...finished].reverse();
  }

  /** The geometries that may be edited. Shapes and text make their own arrays, and are left out. */
  geometries(): Geometry[] {
    return [...descendants(this.root)].filter((node): node is Geometry => this.isGeometry(node));
  }

  /** Whether a node is a plain Geometry, without instances, that may be edited. */
  isGeometry(node: Node): boolean {
    return node.constructor === Geometry && (node as Geometry).instanceCount === undefined &&
      this.mayEdit(node);
  }

  /** Whether neither the application nor a callback has a claim on an object. */
  mayEdit(object: SceneObject): boolean {
    const node = object as Node;
    return object.dataVariance !== "DYNAMIC" && !node.updateCallback && !node.eventCallback &&
      !node.cullCallback && !node.computeBoundCallback && !node.stateSet?.updateCallback &&
      this.permits(object);
  }

  /** Whether a node may vanish: but for its class, children and state, it says nothing. */
  mayRemove(node: Node): boolean {
    return node !== this.root && this.mayEdit(node) && node.userData === undefined &&
      node.nodeMask === ALL_BITS && node.cullingActive && node.initialBound.radius < 0;
  }

  /** The groups whose children may be added, removed and reordered. */
  openGroups(): Group[] {
    return this.nodes().filter((node): node is Group =>
      (isPlainGroup(node) || isPlainTransform(node)) && this.mayEdit(node)
    );
  }

  /** What any StateSet at or above a node says of it. */
  traits(node: Node): number {
    let traits = this.#traits.get(node);
    if (traits === undefined) {
      const mayChange = node.stateSet?.dataVariance === "DYNAMIC" || node.stateSet?.updateCallback;
      traits = mayChange ? ORDERED | READS_COORDINATES : 0;
      for (const entry of node.stateSet?.entries ?? []) traits |= traitsOf(entry);
      for (const parent of node.parents) traits |= this.traits(parent);
      this.#traits.set(node, traits);
    }
    return traits;
  }
}
