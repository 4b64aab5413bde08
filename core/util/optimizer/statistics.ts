import { type BoundingBox, boxOfPoints } from "../../base/bounds.ts";
import { identity, type Mat4, multiply, transformPoint, translation } from "../../base/math.ts";
import { Projection } from "../../scene/camera.ts";
import { Billboard } from "../../scene/facing.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { descendants } from "../../scene/node_visitor.ts";
import { countPrimitives } from "../../scene/primitives.ts";
import { StreamedPoints } from "../../scene/streamed_points.ts";
import { Transform } from "../../scene/transform.ts";
import type { Image } from "../../state/image.ts";
import type { StateSet } from "../../state/state_set.ts";
import { Texture } from "../../state/texture.ts";
import { channelsOf } from "../mesh/plain_mesh.ts";

/** What is counted once for each path to it, as it is drawn. Every level of a LOD or Switch counts. */
export interface Drawn {
  /** Nodes of any kind. */
  readonly instances: number;
  readonly vertices: number;
  readonly triangles: number;
  readonly lines: number;
  readonly points: number;
}

/** The size of a scene. */
export interface Statistics extends Drawn {
  /** The number of distinct nodes of each class. */
  readonly nodes: Readonly<Record<string, number>>;
  readonly stateSets: number;
  readonly images: number;
  /** The memory that vertices, indices and pixels take. */
  readonly bytes: number;
}

/** Bounds are exact up to this many drawn vertices; beyond, they are boxes round boxes. */
const EXACT_VERTICES = 50_000_000;
const EXACT_INSTANCES = 1_000_000;

function drawn(node: Node, known: Map<Node, Drawn>): Drawn {
  if (known.has(node)) return known.get(node)!;
  const sum = { instances: 1, vertices: 0, triangles: 0, lines: 0, points: 0 };
  if (node instanceof Geometry) {
    sum.vertices = Math.floor(node.vertices.length / 3);
    sum.points = countPrimitives(node, 1);
    sum.lines = countPrimitives(node, 2);
    sum.triangles = countPrimitives(node, 3);
  }
  if (node instanceof StreamedPoints) sum.vertices = sum.points = node.pointCount;
  for (const child of node instanceof Group ? node.children : []) {
    const below = drawn(child, known);
    for (const key of Object.keys(sum) as (keyof Drawn)[]) sum[key] += below[key];
  }
  known.set(node, sum);
  return sum;
}

/** The distinct StateSets from `root` down. */
export function stateSetsOf(root: Node): Set<StateSet> {
  const stateSets = new Set<StateSet>();
  for (const { stateSet } of descendants(root)) if (stateSet) stateSets.add(stateSet);
  return stateSets;
}

/** The images of the textures in some StateSets. */
export function imagesOf(stateSets: Iterable<StateSet>): Set<Image> {
  const images = new Set<Image>();
  for (const { entries } of stateSets) {
    for (const entry of entries) {
      if (entry.kind !== "attribute" || !(entry.attribute instanceof Texture)) continue;
      for (const image of entry.attribute.images) if (image) images.add(image);
    }
  }
  return images;
}

/** The memory that the vertices, indices and pixels from `root` down take. */
export function bulkBytes(root: Node): number {
  const arrays = new Set<ArrayBufferView>(
    [...imagesOf(stateSetsOf(root))].flatMap(({ stored: { data, mipmaps } }) => [data, ...mipmaps]),
  );
  for (const node of descendants(root)) {
    if (!(node instanceof Geometry)) continue;
    for (const [, { data }] of channelsOf(node)) arrays.add(data);
    for (const set of node.primitiveSets) if ("indices" in set) arrays.add(set.indices);
  }
  return arrays.values().reduce((sum, array) => sum + array.byteLength, 0);
}

/** Counts what a scene holds: OSG's StatsVisitor. */
export function measure(root: Node): Statistics {
  const nodes: Record<string, number> = {};
  for (const { constructor: { name } } of descendants(root)) nodes[name] = (nodes[name] ?? 0) + 1;
  const stateSets = stateSetsOf(root);
  return {
    ...drawn(root, new Map()),
    nodes,
    stateSets: stateSets.size,
    images: imagesOf(stateSets).size,
    bytes: bulkBytes(root),
  };
}

function boxAfter(m: Mat4, xyz: ArrayLike<number>): BoundingBox {
  const min: [number, number, number] = [Infinity, Infinity, Infinity];
  const max: [number, number, number] = [-Infinity, -Infinity, -Infinity];
  for (let axis = 0; axis < 3; axis++) {
    for (let i = 0; i + 2 < xyz.length; i += 3) {
      const value = m[axis] * xyz[i] + m[4 + axis] * xyz[i + 1] + m[8 + axis] * xyz[i + 2] +
        m[12 + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return { min, max };
}

function cornersOf({ min, max }: BoundingBox): number[] {
  if (!(min[0] <= max[0])) return [];
  return Array.from({ length: 24 }, (_, i) => (i / 3 >> i % 3 & 1 ? max : min)[i % 3]);
}

/** The tight box round a scene's vertices, in its parent's coordinates. */
export function vertexBounds(root: Node): BoundingBox {
  const { instances, vertices } = drawn(root, new Map());
  const exact = instances <= EXACT_INSTANCES && vertices <= EXACT_VERTICES;
  const known = new Map<Node, number[]>();
  const loose = (node: Node, matrix: Mat4): BoundingBox => {
    if (!known.has(node)) known.set(node, cornersOf(visit(node, identity())));
    return boxAfter(matrix, known.get(node)!);
  };
  const visit = (node: Node, matrix: Mat4): BoundingBox => {
    if (node instanceof Geometry) return boxAfter(matrix, node.vertices);
    if (node instanceof StreamedPoints) return boxAfter(matrix, cornersOf(node.boundingBox));
    const apart = node instanceof Projection ||
      (node instanceof Transform && node.referenceFrame === "ABSOLUTE_RF");
    if (!(node instanceof Group) || apart) return boxOfPoints([]);
    const { center, radius } = node.bound;
    if (node.children.length === 0 && radius >= 0) {
      // A tile that is not loaded yet is known only by its sphere.
      const [min, max] = [-radius, radius].map((by) =>
        transformPoint(translation([by, by, by]), center)
      );
      return boxAfter(matrix, cornersOf({ min, max }));
    }
    if (node instanceof Transform) matrix = multiply(matrix, node.computeMatrix(identity()));
    return boxOfPoints(node.children.flatMap((child, index) => {
      const own = node instanceof Billboard
        ? multiply(matrix, translation(node.positionOf(index)))
        : matrix;
      const { min, max } = (exact ? visit : loose)(child, own);
      return min[0] <= max[0] ? [...min, ...max] : [];
    }));
  };
  return visit(root, identity());
}
