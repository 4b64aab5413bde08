import { type BoundingBox, type BoundingSphere, sphereOfBox } from "../base/bounds.ts";
import type { Vec3 } from "../base/math.ts";
import type { Geometry } from "./geometry.ts";
import { Node } from "./node.ts";

/** A leaf whose points stay in a file, as bounds, statistics and picking see it. */
export abstract class StreamedPoints extends Node {
  /** @internal What a file writer says in place of writing the points. */
  get writeWarning(): string {
    return "the points of LAS, LAZ and COPC files are left out";
  }

  /** How many points its file holds. */
  abstract get pointCount(): number;

  /** The box around them. */
  abstract get boundingBox(): BoundingBox;

  /**
   * The points that may be in the boxes that `touches` accepts, relative to each `origin`.
   * @internal
   */
  abstract pointsWithin(
    touches: (box: BoundingBox) => boolean,
  ): Iterable<{ geometry: Geometry; origin: Vec3 }>;

  protected override computeBound(): BoundingSphere {
    return sphereOfBox(this.boundingBox);
  }
}
