import { mat4 } from "gl-matrix";
import { boxOfPoints } from "../../base/bounds.ts";
import { identity, subtract } from "../../base/math.ts";
import type { Geometry } from "../../scene/geometry.ts";
import { Geode, Group } from "../../scene/group.ts";
import { LOD, ProxyNode } from "../../scene/lod.ts";
import type { Node } from "../../scene/node.ts";
import type { Transform } from "../../scene/transform.ts";
import {
  isPlainGroup,
  isPlainTransform,
  type OptimizerPass,
  ORDERED,
  replaceChildren,
} from "./pass.ts";

const CHILDREN_PER_CELL = 8;

/** Replaces the children that have the same key by what `merge` makes of them, at the first one's place. */
export function mergeSiblings<T extends Node>(
  parent: Group,
  keyOf: (child: Node) => unknown,
  merge: (siblings: T[]) => Node[],
): void {
  const kinds = Map.groupBy(parent.children, (child) => keyOf(child) ?? Symbol());
  if (kinds.size === parent.children.length) return;
  replaceChildren(
    parent,
    [...kinds.values()].flatMap((each) => each[1] ? merge(each as T[]) : each),
  );
}

/** REMOVE_LOADED_PROXY_NODES: makes plain groups of ProxyNodes that have all their files. */
export function removeLoadedProxyNodes(pass: OptimizerPass): void {
  for (const node of pass.nodes().reverse()) {
    if (!(node instanceof Group)) continue;
    replaceChildren(
      node,
      node.children.map((child) => {
        if (!(child instanceof ProxyNode) || !pass.mayRemove(child)) return child;
        const { name, stateSet, children, fileNames } = child;
        return children.length >= fileNames.length
          ? new Group({ name, stateSet, children })
          : child;
      }),
    );
  }
}

/** REMOVE_REDUNDANT_NODES: drops what is empty, and groups that only stand in the way. */
export function removeRedundantNodes(pass: OptimizerPass): void {
  const replacementOf = (node: Node): readonly Node[] => {
    if (!pass.mayRemove(node)) return [node];
    if (pass.isGeometry(node)) {
      const { vertices, primitiveSets } = node as Geometry;
      return vertices.length > 0 && primitiveSets.length > 0 ? [node] : [];
    }
    const isIdentity = isPlainTransform(node) && node.dataVariance === "STATIC" &&
      mat4.exactEquals((node as Transform).computeMatrix(identity()), identity());
    if (!isIdentity && !isPlainGroup(node)) return [node];
    const { children, stateSet } = node as Group;
    const isIdle = !stateSet && (isIdentity || children.length === 1 && node.parents.length === 1);
    return children.length === 0 || isIdle ? children : [node];
  };
  for (const group of pass.openGroups().reverse()) {
    replaceChildren(group, group.children.flatMap(replacementOf));
  }
}

/** COMBINE_ADJACENT_LODS: makes one of sibling LODs that measure from the same point. */
export function combineAdjacentLods(pass: OptimizerPass): void {
  const centerOf = (lod: LOD): LOD["center"] => lod.center ?? lod.bound.center;
  const keyOf = (node: Node): string | undefined => {
    if (node.stateSet || !pass.mayRemove(node) || node.constructor !== LOD) return undefined;
    const lod = node as LOD;
    const size = lod.rangeMode === "PIXEL_SIZE_ON_SCREEN" ? lod.bound.radius : "";
    return [centerOf(lod), lod.rangeMode, size].join();
  };
  for (const group of pass.openGroups()) {
    if (pass.traits(group) & ORDERED) continue;
    mergeSiblings<LOD>(group, keyOf, (lods) => [
      new LOD({
        children: lods.flatMap((lod) => lod.children),
        ranges: lods.flatMap((lod) => lod.children.map((_, index) => lod.visibleRange(index))),
        rangeMode: lods[0].rangeMode,
        center: centerOf(lods[0]),
        radius: lods[0].rangeMode === "PIXEL_SIZE_ON_SCREEN" ? lods[0].bound.radius : -1,
      }),
    ]);
  }
}

/** MERGE_GEODES: makes one of sibling Geodes with the same state. */
export function mergeGeodes(pass: OptimizerPass): void {
  const keyOf = (node: Node): unknown =>
    node instanceof Geode && isPlainGroup(node) && pass.mayRemove(node) &&
      !(pass.traits(node) & ORDERED)
      ? node.stateSet ?? "no state"
      : undefined;
  for (const group of pass.openGroups()) {
    mergeSiblings<Geode>(group, keyOf, (geodes) => {
      const [{ name, stateSet }] = geodes;
      return [new Geode({ name, stateSet, children: geodes.flatMap((geode) => geode.children) })];
    });
  }
}

/** Halves the nodes along their longest extent, again and again. */
function divide(nodes: readonly Node[], halvings: number): Node[][] {
  if (halvings === 0 || nodes.length <= CHILDREN_PER_CELL) return [[...nodes]];
  const { min, max } = boxOfPoints(nodes.flatMap((node) => node.bound.center));
  const extent = subtract(max, min);
  const axis = Math.max(0, extent.indexOf(Math.max(...extent)));
  const sorted = nodes.toSorted((a, b) => a.bound.center[axis] - b.bound.center[axis]);
  const middle = sorted.length >> 1;
  return [sorted.slice(0, middle), sorted.slice(middle)].flatMap((half) =>
    divide(half, halvings - 1)
  );
}

/** SPATIALIZE_GROUPS: arranges the children of large groups in a tree by their place. */
export function spatializeGroups(pass: OptimizerPass): void {
  const treeOf = (nodes: readonly Node[]): readonly Node[] =>
    nodes.length <= CHILDREN_PER_CELL
      ? nodes
      : divide(nodes, 3).map((cell) => new Group({ children: treeOf(cell) }));
  for (const group of pass.openGroups()) {
    const isFixed = (child: Node): boolean =>
      child.bound.radius < 0 || !pass.mayEdit(child) || (pass.traits(child) & ORDERED) !== 0;
    const movable = group.children.filter((child) => !isFixed(child));
    if (movable.length <= CHILDREN_PER_CELL) continue;
    replaceChildren(group, [...treeOf(movable), ...group.children.filter(isFixed)]);
  }
}
