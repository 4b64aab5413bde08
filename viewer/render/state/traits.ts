/** What a run's state allows, as bits. A run with none is not drawn. */
export const TRAIT = {
  drawn: 1,
  /** Its items and their triangles may be drawn in any order. */
  unordered: 2,
  /** Nothing shows through its front faces, so the back faces of solids need no drawing. */
  opaque: 4,
  /** Its triangles are filled, and stay where the mesh has them. */
  plain: 8,
  /** Shifted left by a mesh's `corners`: the shader fetches such a mesh's vertices itself. */
  pulled: 8,
  /** Where it is opaque, it fills every channel of every pixel at its true depth. */
  covers: 128,
} as const;

/** Whether a run with these traits can take part in occlusion culling. */
export function hidesWhatIsBehind(traits: number): boolean {
  return (traits & TRAIT.opaque) !== 0 && (traits & TRAIT.covers) !== 0;
}
