/** What a PointCloud needs of the file behind it. */
import type { BoundingBox } from "../../core/base/bounds.ts";
import type { Vec2, Vec3 } from "../../core/base/math.ts";
import type { OctreeNode } from "../../core/octree/octree_cut.ts";

/** A node of a cloud's octree. Its box is in the file's coordinates. */
export interface CloudNode extends OctreeNode<CloudNode> {
  /** Reads its points, given its parent's. */
  load(parent: CloudPoints | undefined): Promise<CloudPoints>;
  /** Reads them at once, if they are exact and on this machine's disk. */
  readonly loadNow?: () => CloudPoints;
}

/** The points of a node. */
export interface CloudPoints {
  /** In `CLOUD_LAYOUT`. */
  readonly words: Uint32Array;
  readonly origin: Vec3;
  /** The first point of each part, and then their number: one part, or one for each octant. */
  readonly starts: readonly number[];
  /** About how far apart they are. */
  readonly spacing: number;
  /** Set if they are some of the file's own points, as in COPC, and not the means of cells. */
  readonly isSubset?: boolean;
}

/** A file of points, and its octree. */
export interface CloudSource {
  readonly count: number;
  readonly box: BoundingBox;
  readonly hasColors: boolean;
  readonly intensityRange: Vec2;
  /** The root, which may take long to build. All that it needs is freed once `signal` aborts. */
  open(signal: AbortSignal): Promise<CloudNode>;
}
