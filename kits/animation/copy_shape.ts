import type { Geometry } from "../../core/scene/geometry.ts";

/** Gives `to` the primitives and arrays of `from`, but for its vertex attributes, and any state it lacks. */
export function copyShape<T extends Geometry>(from: Geometry, to: T): T {
  const { vertices, primitiveSets, normals, normalBinding, colors, colorBinding } = from;
  const { texCoords, tangents } = from;
  to.stateSet ??= from.stateSet;
  return Object.assign(
    to,
    { vertices, primitiveSets, normals, normalBinding, colors, colorBinding, texCoords, tangents },
  );
}
