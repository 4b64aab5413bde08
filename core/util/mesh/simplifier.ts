import { Geometry } from "../../scene/geometry.ts";
import type { Node } from "../../scene/node.ts";
import { descendants } from "../../scene/node_visitor.ts";
import {
  assignPlainMesh,
  dropUnusedVertices,
  plainMeshOf,
  positionsOf,
  weldVertices,
} from "./plain_mesh.ts";
import { smooth } from "./smoothing.ts";

/** The settings of a Simplifier. */
export type SimplifierOptions = Partial<
  Pick<Simplifier, "sampleRatio" | "maximumError" | "smoothing" | "lockBorder">
>;

/** Reduces the triangles of meshes by collapsing edges, with meshoptimizer. */
export class Simplifier {
  /** The share of the triangles to keep, from 0 to 1. */
  sampleRatio = 0.5;
  /** Stops early rather than move the surface farther than this, in the geometry's units. */
  maximumError = Infinity;
  /** Makes new normals afterwards, for geometry that has normals. */
  smoothing = true;
  /** Keeps open edges as they are, so that neighbouring tiles still meet. */
  lockBorder = false;

  constructor(options?: SimplifierOptions) {
    Object.assign(this, options);
  }

  /** Simplifies every geometry from `root` down, in place, and returns the largest error. */
  async simplify(root: Node): Promise<number> {
    if (!(this.sampleRatio >= 0 && this.sampleRatio <= 1)) {
      throw new RangeError(
        `Cannot simplify: expected a sampleRatio from 0 to 1, got ${this.sampleRatio}`,
      );
    }
    const { MeshoptSimplifier } = await import("meshoptimizer/simplifier");
    await MeshoptSimplifier.ready;
    let largest = 0;
    for (const geometry of descendants(root).filter((node) => node instanceof Geometry)) {
      const given = plainMeshOf(geometry);
      if (given.indices[3].length === 0) continue;
      // Faceted normals would make every edge a seam.
      const renews = this.smoothing && given.channels.delete("normals");
      const mesh = weldVertices(given);
      const [triangles, error] = MeshoptSimplifier.simplify(
        mesh.indices[3],
        positionsOf(mesh),
        3,
        3 * Math.floor(mesh.indices[3].length / 3 * this.sampleRatio),
        Math.min(this.maximumError, 1e30),
        this.lockBorder ? ["ErrorAbsolute", "LockBorder"] : ["ErrorAbsolute"],
      );
      mesh.indices[3] = triangles;
      assignPlainMesh(geometry, dropUnusedVertices(mesh));
      if (renews) smooth(geometry);
      largest = Math.max(largest, error);
    }
    return largest;
  }
}
