/**
 * Builds an octree whose leaves hold the exact points, and whose other nodes hold a point for each
 * occupied cell of a grid. Between two depths stands a node with a grid √2 coarser, so a cut draws
 * at most twice the points that it needs, not four times.
 */
import { type BoundingBox, boxOfPoints } from "../base/bounds.ts";
import { FINEST_GRID, GridSampler, type OctreeCube, type PointLayout } from "./grid_sampler.ts";
import { ALL_OCTANTS, boxOfWords, octantOf, sortByOctant } from "./octants.ts";
import type { OctreeNode } from "./octree_cut.ts";

/** A node as it was built. It is plain data. */
export interface BuiltNode extends OctreeNode<BuiltNode> {
  /** About how far apart its points are. */
  readonly spacing: number;
  /** The first point of each part, and then `count`. A node has one part, or one for each octant. */
  readonly starts: readonly number[];
  /** What `store` called its points. */
  readonly block: number;
}

/** Keeps a node's points, which are only lent, and returns a number for them. */
export type PointStore = (points: Uint32Array, node: Omit<BuiltNode, "block">) => number;

/** The coarsest node of a cube, and the cube's points on the finest grid. */
export interface Subtree {
  readonly node: BuiltNode;
  readonly sample: Uint32Array;
}

/** The most points in a leaf. */
export const LEAF_POINTS = 65536;
/** Floats cannot tell points apart below this depth. */
export const DEEPEST = 24;
const HALF_STEP_GRID = 90;
const ROOT_GRIDS = [64, 45, 32, 16, 8];
/** A coarser node is kept if it has at most this share of the points below it. */
const WORTHWHILE = 0.65;

/** Builds from the bottom up, so that a caller need only hold one cube's points at a time. */
export class OctreeBuilder {
  readonly #sampler: GridSampler;
  #scratch = new Uint32Array(0);

  constructor(readonly layout: PointLayout, private readonly store: PointStore) {
    this.#sampler = new GridSampler(layout);
  }

  /** The tree of some points, at least one and all finite. Their array is overwritten. */
  build(points: Uint32Array, cube: OctreeCube, depth = 0): Subtree {
    if (this.#scratch.length < points.length) this.#scratch = new Uint32Array(points.length);
    return this.#divide(points, this.#scratch.subarray(0, points.length), cube, depth);
  }

  /** The tree of a cube, from those of its eight octants. At least one must have points. */
  join(octants: readonly (Subtree | undefined)[], cube: OctreeCube): Subtree {
    const { stride } = this.layout;
    const parts = octants.map((each) =>
      each ? this.#sampler.sample(each.sample, cube, FINEST_GRID) : new Uint32Array(0)
    );
    const starts = [0];
    for (const { length } of parts) starts.push(starts.at(-1)! + length / stride);
    const sample = new Uint32Array(starts[8] * stride);
    parts.forEach((part, octant) => sample.set(part, starts[octant] * stride));
    const children = octants.flatMap((each, octant) =>
      each ? [{ ...each.node, octants: 1 << octant }] : []
    );
    const box = boxOfPoints(children.flatMap(({ box }) => [...box.min, ...box.max]));
    const cell = cube.size / FINEST_GRID;
    const spacing = Math.max(cell, Math.min(...children.map((child) => child.spacing)));
    const node = this.#node(sample, { box, cell, spacing, children, starts });
    const finer = joined(octants.flatMap((each) => each?.sample ?? []));
    const coarser = this.#sampler.sample(finer, cube, HALF_STEP_GRID);
    return { node: this.#above(node, coarser, cube.size / HALF_STEP_GRID), sample };
  }

  /** The root, with coarser nodes above it for when the whole is small in the picture. */
  finish({ node, sample }: Subtree, cube: OctreeCube): BuiltNode {
    for (const grid of ROOT_GRIDS) {
      node = this.#above(node, this.#sampler.sample(sample, cube, grid), cube.size / grid);
    }
    return node;
  }

  #divide(points: Uint32Array, spare: Uint32Array, cube: OctreeCube, depth: number): Subtree {
    const { stride } = this.layout;
    if (points.length <= LEAF_POINTS * stride || depth >= DEEPEST) {
      return this.#leaf(points.subarray(0, LEAF_POINTS * stride), cube);
    }
    const starts = sortByOctant(points, spare, stride, cube);
    const octants = starts.slice(1).map((end, octant) => {
      const range = [stride * starts[octant], stride * end];
      if (range[0] === range[1]) return undefined;
      const part = octantOf(cube, octant);
      return this.#divide(spare.subarray(...range), points.subarray(...range), part, depth + 1);
    });
    return this.join(octants, cube);
  }

  #leaf(points: Uint32Array, cube: OctreeCube): Subtree {
    const sampler = this.#sampler, { stride } = this.layout;
    const sample = sampler.sample(points, cube, FINEST_GRID);
    const coarser = sampler.sample(points, cube, HALF_STEP_GRID);
    const spacing = sampler.spacingOf(points.length / stride, sample, cube);
    let node = this.#node(points, { box: boxOfWords(points, stride), cell: 0, spacing });
    node = this.#above(node, sample, cube.size / FINEST_GRID);
    return { node: this.#above(node, coarser, cube.size / HALF_STEP_GRID), sample };
  }

  #above(node: BuiltNode, points: Uint32Array, cell: number): BuiltNode {
    if (points.length > WORTHWHILE * node.count * this.layout.stride) return node;
    const spacing = Math.max(cell, node.spacing);
    return this.#node(points, { box: node.box, cell, spacing, children: [node] });
  }

  #node(
    points: Uint32Array,
    given: { box: BoundingBox; cell: number; spacing: number } & Partial<BuiltNode>,
  ): BuiltNode {
    const count = points.length / this.layout.stride;
    const node = { octants: ALL_OCTANTS, count, children: [], starts: [0, count], ...given };
    return { ...node, block: this.store(points, node) };
  }
}

/** Arrays one after another. */
export function joined(parts: readonly Uint32Array[]): Uint32Array {
  const all = new Uint32Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return all;
}
