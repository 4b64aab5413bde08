/** Splits triangles into clusters, and joins clusters into groups. meshoptimizer's package has neither. */
import { NONE } from "../../flat/records.ts";
import type { WeldedSurface } from "./surface.ts";

/** About how many triangles a cluster has. It is one item to cull and draw. */
const CLUSTER_TRIANGLES = 4096;
const GROUP_TRIANGLES = 4.5 * CLUSTER_TRIANGLES;
const SAMPLES = 255;

/** Reorders triangles, and returns stretches of them that are compact and of about equal size. */
export function split({ mesh, stride }: WeldedSurface, indices: Uint32Array): Uint32Array[] {
  const { vertices } = mesh, clusters: Uint32Array[] = [];
  const divide = (part: Uint32Array, count: number): void => {
    if (count === 1) return void (part.length > 0 && clusters.push(part));
    const triangles = part.length / 3, left = count >> 1;
    const centre = (i: number, axis: number): number =>
      vertices[part[i] * stride + axis] + vertices[part[i + 1] * stride + axis] +
      vertices[part[i + 2] * stride + axis];
    // The golden ratio keeps the samples out of step with the rows of a grid.
    const sampled = (n: number): number => 3 * Math.floor(n * 0.6180339887 % 1 * triangles);
    const samples = [0, 1, 2].map((axis) =>
      new Float64Array(SAMPLES).map((_, n) => centre(sampled(n), axis)).sort()
    );
    const spreads = samples.map((values) => values[SAMPLES - 9] - values[8]);
    const axis = spreads.indexOf(Math.max(...spreads));
    const limit = samples[axis][Math.floor(SAMPLES * left / count)];
    let end = 0;
    for (let i = 0; i < part.length; i += 3) {
      if (!(centre(i, axis) < limit)) continue;
      for (let corner = i; corner < i + 3; corner++, end++) {
        const vertex = part[corner];
        part[corner] = part[end];
        part[end] = vertex;
      }
    }
    const fair = 3 * Math.round(triangles * left / count);
    // Many triangles may have the same centre.
    if (Math.abs(end - fair) > part.length / 4) end = fair;
    divide(part.subarray(0, end), left);
    divide(part.subarray(end), count - left);
  };
  divide(indices, Math.max(1, Math.ceil(indices.length / 3 / CLUSTER_TRIANGLES - 0.25)));
  return clusters;
}

/**
 * The indices of the clusters in each group. Those with the longest common borders join first, which
 * frees the borders that were locked at the level below.
 */
export function group({ pointOf }: WeldedSurface, clusters: readonly Uint32Array[]): number[][] {
  const count = clusters.length;
  if (count === 1) return [[0]];
  const owners = new Int32Array(pointOf.length).fill(NONE);
  const borders = new Map<number, number>();
  clusters.forEach((indices, cluster) => {
    for (let i = 0; i < indices.length; i++) {
      const point = pointOf[indices[i]], pair = owners[point] * count + cluster;
      if (pair >= 0 && owners[point] !== cluster) borders.set(pair, (borders.get(pair) ?? 0) + 1);
      owners[point] = cluster;
    }
  });
  const groups = clusters.map(({ length }, cluster) => ({ members: [cluster], size: length / 3 }));
  const join = (a: number, b: number, most: number): void => {
    const kept = groups[a], other = groups[b];
    if (kept === other || kept.size + other.size > most) return;
    kept.size += other.size;
    for (const member of other.members) (groups[member] = kept).members.push(member);
  };
  const pairs = [...borders].sort((a, b) => b[1] - a[1]);
  // Pairs first, then pairs of pairs: that gives fewer chains than one round would.
  for (const most of [GROUP_TRIANGLES / 2, GROUP_TRIANGLES]) {
    for (const [pair] of pairs) join(Math.floor(pair / count), pair % count, most);
  }
  // Loose parts have no borders, but `split` lists neighbours together.
  for (let i = 1; i < count; i++) join(i - 1, i, GROUP_TRIANGLES);
  return [...new Set(groups)].map(({ members }) => members);
}

/** For each point, 1 if the triangles of several groups meet there. */
export function outlines({ pointOf }: WeldedSurface, groups: readonly Uint32Array[][]): Uint8Array {
  const isShared = new Uint8Array(pointOf.length);
  const owners = new Int32Array(pointOf.length).fill(NONE);
  groups.forEach((clusters, owner) => {
    for (const indices of clusters) {
      for (let i = 0; i < indices.length; i++) {
        const point = pointOf[indices[i]];
        if (owners[point] === NONE) owners[point] = owner;
        else if (owners[point] !== owner) isShared[point] = 1;
      }
    }
  });
  return isShared;
}
