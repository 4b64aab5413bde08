import { Billboard } from "../../scene/facing.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { Transform } from "../../scene/transform.ts";
import { normalizeAll } from "./smoothing.ts";

/** How far from 1 a normal's squared length may be before it shows. */
const TOLERANCE = 0.005;

function areUnit(normals: Float32Array): boolean {
  for (let i = 0; i < normals.length; i += 3) {
    const x = normals[i], y = normals[i + 1], z = normals[i + 2];
    if (Math.abs(x * x + y * y + z * z - 1) > TOLERANCE) return false;
  }
  return true;
}

/**
 * Gives normals a length of 1 wherever osgviewer does so, as a side effect of flattening static
 * transforms: not in billboards, and not below other transforms. Some of OSG's files rely on it.
 */
export function normalizeStaticNormals(root: Node): void {
  const reached = new Set([root]);
  for (const node of reached) {
    if (node instanceof Billboard) continue;
    if (node instanceof Transform && node.dataVariance !== "STATIC") continue;
    if (node instanceof Group) { for (const child of node.children) reached.add(child); }
    if (node.constructor !== Geometry) continue;
    const geometry = node as Geometry, { normals } = geometry;
    if (normals && !areUnit(normals)) geometry.normals = normalizeAll(normals.slice());
  }
}
