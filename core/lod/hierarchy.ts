/**
 * Cluster hierarchies as the worker hands them over.
 *
 * A cluster is a patch of a few thousand triangles, stored as a mesh. Neighbouring clusters form a
 * group, which is simplified with its outline locked and split into the clusters of the next level.
 * So a group's clusters and those made from them have the same outline, and either can be drawn.
 */

/** The columns of a group. Groups come after those that their clusters were made from. */
export const GROUP = {
  /** A sphere around it and all the groups below it: centre, then radius. */
  sphere: 0,
  /** How far the clusters made from it stray from the exact mesh. Infinite if none were made. */
  error: 4,
  firstCluster: 5,
  clusterCount: 6,
  /** The index of the blob that holds its clusters. */
  blob: 7,
  /** 1 if that blob is its own, and goes only to the slaves that see its box. */
  isPiece: 8,
  box: 9,
} as const;
/** How many columns `GROUP` has. */
export const GROUP_COLUMNS = 15;

/** The columns of a cluster. */
export const CLUSTER = {
  /** The group that it was made from; `NONE` if its triangles are exact. */
  source: 0,
  /** In its group's blob; `NONE` if it is the whole exact mesh. */
  byteOffset: 1,
} as const;
/** How many columns `CLUSTER` has. */
export const CLUSTER_COLUMNS = 2;

/** The hierarchies of several meshes. */
export interface Hierarchies {
  /** Mesh `n` has the groups from `starts[n]` up to `starts[n + 1]`, which may be none. */
  readonly starts: Int32Array;
  readonly groups: Float64Array;
  readonly clusters: Int32Array;
  readonly blobs: readonly Uint8Array[];
}

/** What the worker is told besides the meshes. */
export interface HierarchyOptions {
  /** False only puts the exact triangles in clusters. */
  readonly simplify: boolean;
  /** How many inputs are meshes. The rest are the bare positions of their neighbours. */
  readonly meshCount: number;
  /** For each input, a number that it shares with those in the same coordinates. */
  readonly frames: readonly number[];
}

/** Names the results in the cache. */
export const HIERARCHY_FORMAT = "cluster hierarchy 3";

/** Reads the worker's results. */
export function readHierarchies([starts, groups, clusters, ...blobs]: Uint8Array[]): Hierarchies {
  return {
    starts: new Int32Array(starts.buffer, starts.byteOffset, starts.length / 4),
    groups: new Float64Array(groups.buffer, groups.byteOffset, groups.length / 8),
    clusters: new Int32Array(clusters.buffer, clusters.byteOffset, clusters.length / 4),
    blobs,
  };
}
