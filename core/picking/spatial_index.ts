/**
 * Trees over the primitives of a Geometry and the children of a wide Group. A node keeps one bound
 * object until it or something below it is edited, so that object tells whether a tree is current.
 * A tree is built when a second query finds the node unchanged: what moves in every frame is
 * searched in order, which is cheaper than building.
 */
import type { BoundingBox, BoundingSphere } from "../base/bounds.ts";
import { AutoTransform } from "../scene/facing.ts";
import type { Geometry } from "../scene/geometry.ts";
import { Group } from "../scene/group.ts";
import type { Node } from "../scene/node.ts";
import { type Corners, primitiveIndices } from "../scene/primitives.ts";
import { type BoxTest, PickingTree } from "./box_tree.ts";

const FEWEST_INDEXED = 64;

class LazyIndex {
  #tree: PickingTree | undefined;
  #queries = 0;

  constructor(readonly count: number, readonly boxes: () => Float32Array | Float64Array) {}

  query(touches: BoxTest, visit: (item: number) => void): void {
    if (this.count >= FEWEST_INDEXED && this.#queries++ > 0) {
      (this.#tree ??= new PickingTree(this.boxes())).query(touches, visit);
    } else for (let item = 0; item < this.count; item++) visit(item);
  }
}

const primitives = new WeakMap<BoundingBox, { indices: Uint32Array; index: LazyIndex }[]>();

/** Visits the points, lines or triangles that a query may touch, with their place among their kind. */
export function queryPrimitives(
  geometry: Geometry,
  corners: Corners,
  touches: BoxTest,
  visit: (indices: Uint32Array, primitive: number) => void,
): void {
  let kinds = primitives.get(geometry.boundingBox);
  if (!kinds) primitives.set(geometry.boundingBox, kinds = []);
  if (!kinds[corners]) {
    const { vertices } = geometry;
    const indices = primitiveIndices(geometry, corners);
    const boxes = (): Float32Array => primitiveBoxes(vertices, indices, corners);
    kinds[corners] = { indices, index: new LazyIndex(indices.length / corners, boxes) };
  }
  const { indices, index } = kinds[corners];
  index.query(touches, (primitive) => visit(indices, primitive));
}

function primitiveBoxes(xyz: Float32Array, indices: Uint32Array, corners: Corners): Float32Array {
  const boxes = new Float32Array(6 * indices.length / corners);
  for (let first = 0, at = 0; first < indices.length; first += corners, at += 6) {
    const a = 3 * indices[first];
    const b = 3 * indices[first + (corners >> 1)];
    const c = 3 * indices[first + corners - 1];
    for (let axis = 0; axis < 3; axis++) {
      boxes[at + axis] = Math.min(xyz[a + axis], xyz[b + axis], xyz[c + axis]);
      boxes[at + axis + 3] = Math.max(xyz[a + axis], xyz[b + axis], xyz[c + axis]);
    }
  }
  return boxes;
}

interface GroupIndex {
  readonly bound: BoundingSphere;
  /** The indices of the children that may reach beyond their bounds. */
  readonly loose: ReadonlySet<number>;
  readonly index: LazyIndex;
}

const groups = new WeakMap<Group, GroupIndex>();

function indexOf(group: Group): GroupIndex {
  const { bound, children } = group;
  let entry = groups.get(group);
  if (entry?.bound !== bound) {
    const loose = new Set<number>();
    children.forEach((child, index) => isLoose(child) && loose.add(index));
    entry = { bound, loose, index: new LazyIndex(children.length, () => childBoxes(group)) };
    // A group around one thing borrows its bound, which says nothing of the group's own edits.
    if (children.every((child) => child.bound !== bound)) groups.set(group, entry);
  }
  return entry;
}

function childBoxes({ children }: Group): Float64Array {
  const boxes = new Float64Array(6 * children.length);
  children.forEach(({ bound: { center, radius } }, index) => {
    for (let axis = 0; axis < 3; axis++) {
      boxes[6 * index + axis] = center[axis] - radius;
      boxes[6 * index + axis + 3] = center[axis] + radius;
    }
  });
  return boxes;
}

/** Whether something here or below turns or scales with the viewer, which bounds do not allow for. */
export function isLoose(node: Node): boolean {
  if (!(node instanceof Group)) return false;
  if (node instanceof AutoTransform) {
    if (node.autoScaleToScreen || node.autoRotateMode !== "NO_ROTATION") return true;
  }
  // Most groups hold one leaf, and are not worth an entry each.
  const { children } = node;
  return children.length <= 1 ? children.some(isLoose) : indexOf(node).loose.size > 0;
}

/** Visits, by index, the children that a query may touch. */
export function queryChildren(
  group: Group,
  touches: BoxTest,
  visit: (index: number) => void,
): void {
  if (group.children.length < FEWEST_INDEXED) {
    return group.children.forEach((_, index) => visit(index));
  }
  const { loose, index } = indexOf(group);
  index.query(touches, (child) => loose.has(child) || visit(child));
  loose.forEach((child) => visit(child));
}
