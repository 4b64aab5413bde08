import { mat4 } from "gl-matrix";
import type { BoundingBox } from "../base/bounds.ts";
import { add, identity, type Mat4, subtract, type Vec3 } from "../base/math.ts";
import { Projection } from "./camera.ts";
import { AutoTransform, Billboard } from "./facing.ts";
import { Geometry } from "./geometry.ts";
import { Group } from "./group.ts";
import { KitDrawable } from "./kit_drawable.ts";
import { PagedLOD, ProxyNode } from "./lod.ts";
import type { Node } from "./node.ts";
import { StreamedPoints } from "./streamed_points.ts";
import { Transform } from "./transform.ts";

/**
 * The box around the boxes of all geometry from `root` down, in its parent's coordinates: OSG's
 * ComputeBoundsVisitor. Nodes that turn to the viewer or load their own content count by their spheres.
 */
export function computeBoundingBox(root: Node): BoundingBox {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  /** The matrix at each depth of transforms. */
  const stack = [identity()];

  function include(m: Mat4, low: Vec3, high: Vec3): void {
    if (!(low[0] <= high[0])) return;
    for (let axis = 0; axis < 3; axis++) {
      let from = m[12 + axis], to = from;
      for (let i = 0; i < 3; i++) {
        const a = m[4 * i + axis] * low[i], b = m[4 * i + axis] * high[i];
        from += Math.min(a, b);
        to += Math.max(a, b);
      }
      if (from < min[axis]) min[axis] = from;
      if (to > max[axis]) max[axis] = to;
    }
  }

  function visit(node: Node, depth: number): void {
    if (node.nodeMask === 0) return;
    const hasBox = node instanceof Geometry || node instanceof KitDrawable ||
      node instanceof StreamedPoints;
    if (hasBox && node.givenBound.radius < 0) {
      const box = node.boundingBox;
      return include(stack[depth], box.min, box.max);
    }
    if (node instanceof Transform && node.referenceFrame === "ABSOLUTE_RF") return;
    if (
      node.givenBound.radius >= 0 || !(node instanceof Group) ||
      countsBySphere.getOrInsertComputed(node.constructor, isBySphere)
    ) {
      const { center, radius } = node.bound;
      const reach: Vec3 = [radius, radius, radius];
      return include(stack[depth], subtract(center, reach), add(center, reach));
    }
    if (node instanceof Transform) {
      const own = node.computeMatrix(stack[++depth] ??= identity());
      if (depth > 1) mat4.multiply(own, stack[depth - 1], own);
    }
    const { children } = node;
    for (let i = 0; i < children.length; i++) visit(children[i], depth);
  }

  visit(root, 0);
  return { min, max };
}

const BY_SPHERE = [AutoTransform, Billboard, PagedLOD, Projection, ProxyNode];
const countsBySphere = new WeakMap<object, boolean>();

function isBySphere(type: object): boolean {
  return BY_SPHERE.some((each) => each === type || Object.prototype.isPrototypeOf.call(each, type));
}
