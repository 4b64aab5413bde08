import { add, cross, dot, length, scale, subtract, type Vec3 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, SceneObject, tracked } from "../base/scene_object.ts";
import type { Geometry } from "./geometry.ts";
import { forEachPrimitive } from "./primitives.ts";

/**
 * As a node's `cullCallback`, hides a patch of surface while it faces away from the viewer's head,
 * such as a tile on the far side of a globe. It is in the coordinates of the node's contents.
 */
export class ClusterCullingCallback extends SceneObject {
  /** The point from which the direction to the head is taken. */
  @tracked()
  accessor controlPoint: Vec3 = [0, 0, 0];
  /** The way that the patch faces, of length 1. */
  @tracked()
  accessor normal: Vec3 = [0, 0, 0];
  /** It is hidden when the cosine between `normal` and that direction is less. −1 never hides. */
  @tracked()
  accessor deviation: number = -1;
  /** It is never hidden from a head nearer than this to `controlPoint`. */
  @tracked()
  accessor radius: number = -1;

  constructor(options?: Options<ClusterCullingCallback>) {
    super();
    assignOptions(this, options);
  }

  /** Fits it to a geometry, so that it hides only when the back of every triangle is seen. */
  computeFrom(geometry: Geometry): this {
    const xyz = geometry.vertices;
    const at = (i: number): Vec3 => [xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]];
    const faces: { corner: Vec3; normal: Vec3 }[] = [];
    forEachPrimitive(geometry, 3, (a, b, c) => {
      const normal = cross(subtract(at(b), at(a)), subtract(at(c), at(a)));
      const size = length(normal);
      if (size > 0) faces.push({ corner: at(a), normal: scale(normal, 1 / size) });
    });
    const sum = faces.reduce<Vec3>((total, { normal }) => add(total, normal), [0, 0, 0]);
    const axis = scale(sum, 1 / length(sum));
    const widest = faces.reduce((least, { normal }) => Math.min(least, dot(axis, normal)), 1);
    if (!(widest > 0 && length(sum) > 0)) return Object.assign(this, { deviation: -1 });
    // The cone's tip goes behind every triangle's plane; then all of the cone is behind them too.
    const { center } = geometry.bound;
    const depth = faces.reduce(
      (most, { corner, normal }) =>
        Math.max(most, dot(subtract(center, corner), normal) / dot(axis, normal)),
      -Infinity,
    );
    this.controlPoint = subtract(center, scale(axis, depth));
    this.normal = axis;
    this.deviation = -Math.sqrt(1 - widest ** 2);
    this.radius = 0;
    return this;
  }
}
