import { mat4 } from "gl-matrix";
import { transformSphere } from "../../base/bounds.ts";
import { InputError } from "../../base/errors.ts";
import { add, identity, length, type Mat4, multiply, type Vec3 } from "../../base/math.ts";
import { clone } from "../../scene/copy.ts";
import { Billboard } from "../../scene/facing.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { Switch } from "../../scene/switch.ts";
import { MatrixTransform, type Transform } from "../../scene/transform.ts";
import { transformGeometry } from "../mesh/transform_mesh.ts";
import {
  isPlainGroup,
  isPlainTransform,
  LIGHTING_OFF,
  LIGHTING_ON,
  type OptimizerPass,
  READS_COORDINATES,
  replaceChildren,
} from "./pass.ts";
import { measure } from "./statistics.ts";

/** Floats keep a thousandth of a model's size up to this many radii from the origin. */
const FARTHEST_IN_RADII = 4096;
const MAX_COPIES = 2_000_000;

function matrixOf(node: Node): Mat4 {
  return (node as Transform).computeMatrix(identity());
}

function offsetOf(matrix: Mat4): Vec3 | undefined {
  const moves = mat4.exactEquals(matrix.slice().fill(0, 12, 15), identity());
  return moves ? [matrix[12], matrix[13], matrix[14]] : undefined;
}

function setMatrix(node: Node, matrix: Mat4): void {
  if (node instanceof MatrixTransform) node.matrix = matrix;
  else {
    const none: Vec3 = [0, 0, 0];
    Object.assign(node, {
      position: none,
      attitude: [0, 0, 0, 1],
      scale: [1, 1, 1],
      pivotPoint: none,
    });
  }
}

function isStatic(pass: OptimizerPass, node: Node): boolean {
  return isPlainTransform(node) && node.dataVariance === "STATIC" && pass.mayEdit(node);
}

/** Whether `node` would look the same with `matrix` put into its vertices. */
function canBake(pass: OptimizerPass, node: Node, matrix: Mat4, isTop = false): boolean {
  if (!isTop && (node.parents.length !== 1 || node.initialBound.radius >= 0)) return false;
  if (pass.isGeometry(node)) {
    const traits = pass.traits(node);
    const isUnlit = (traits & (LIGHTING_OFF | LIGHTING_ON)) === LIGHTING_OFF;
    // Without normals it is lit by a fixed one, which only a transform can turn.
    const keepsShade = (node as Geometry).normals || isUnlit || offsetOf(matrix);
    const { center, radius } = transformSphere(matrix, node.bound);
    return !(traits & READS_COORDINATES) && !!keepsShade && mat4.determinant(matrix) !== 0 &&
      (radius < 0 || length(center) <= FARTHEST_IN_RADII * radius);
  }
  if (isStatic(pass, node)) matrix = multiply(matrix, matrixOf(node));
  else if (!(isPlainGroup(node) || node.constructor === Switch) || !pass.mayEdit(node)) {
    return false;
  }
  return (node as Group).children.every((child) => canBake(pass, child, matrix));
}

function bake(node: Node, matrix: Mat4): void {
  if (node instanceof Geometry) return transformGeometry(node, matrix);
  if (isPlainTransform(node)) {
    matrix = multiply(matrix, matrixOf(node));
    setMatrix(node, identity());
  }
  for (const child of (node as Group).children) bake(child, matrix);
}

/** FLATTEN_STATIC_TRANSFORMS: puts static matrices into the vertices, or else into the next matrix. */
export function flattenStaticTransforms(pass: OptimizerPass): void {
  for (const node of pass.nodes()) {
    if (!isStatic(pass, node) || mat4.exactEquals(matrixOf(node), identity())) continue;
    const [child, another] = (node as Group).children;
    // An empty transform marks a place, such as where a part is to be attached.
    if (!child) continue;
    if (canBake(pass, node, identity(), true)) bake(node, identity());
    else if (
      !another && child instanceof MatrixTransform && isStatic(pass, child) &&
      child.parents.length === 1 && child.initialBound.radius < 0
    ) {
      child.matrix = multiply(matrixOf(node), child.matrix);
      setMatrix(node, identity());
    }
  }
}

/** FLATTEN_BILLBOARDS: makes the transforms that only move a Billboard into its positions. */
export function flattenBillboards(pass: OptimizerPass): void {
  for (const parent of pass.openGroups()) {
    const merged = new Map<Billboard, Billboard>();
    const children = parent.children.flatMap((node): Node[] => {
      if (!isPlainTransform(node) || !pass.mayRemove(node) || node.stateSet) return [node];
      const [source, another] = (node as Group).children;
      const offset = offsetOf(matrixOf(node));
      if (!(source instanceof Billboard) || another || !offset || !pass.mayEdit(source)) {
        return [node];
      }
      const isNew = !merged.has(source);
      if (isNew) merged.set(source, Object.assign(clone(source), { children: [], positions: [] }));
      const billboard = merged.get(source)!;
      source.children.forEach((child, index) => {
        (billboard.positions as Vec3[]).push(add(offset, source.positionOf(index)));
        billboard.addChild(child);
      });
      return isNew ? [billboard] : [];
    });
    replaceChildren(parent, children);
  }
}

/** COPY_SHARED_NODES: gives each parent its own copy of a shared subgraph. */
export function copySharedNodes(pass: OptimizerPass): void {
  if (measure(pass.root).instances > MAX_COPIES) {
    throw new InputError(`the scene would grow to more than ${MAX_COPIES} nodes`, {
      source: "COPY_SHARED_NODES",
    });
  }
  const unshare = (group: Group): void => {
    const children = group.children.map((child) =>
      child.parents.length > 1 && pass.mayEdit(child) ? clone(child) : child
    );
    replaceChildren(group, children);
    for (const child of children) if (child instanceof Group && pass.mayEdit(child)) unshare(child);
  };
  if (pass.root instanceof Group) unshare(pass.root);
}
