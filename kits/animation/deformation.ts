/** What the master and the vertex shader agree on. */

/** The vertex attributes that deformation takes. */
export const BONES_ATTRIB = 0, WEIGHTS_ATTRIB = 1;
/** The vertex's number; then where its influences past the fourth start, and how many they are. */
export const LOOKUP_ATTRIB = 2;

/**
 * The numbers in the buffer `animationPose` come in fours: where the morph list starts and its
 * length; three rows for each bone; then for each active target its place in `animationOffsets`,
 * and its weight.
 */
export const POSE_HEADER = 4, BONE_FLOATS = 12;

/** Which shader a geometry needs. */
export interface DeformationValues {
  /** The most bones that move one vertex; 5 stands for more than four. */
  readonly influences: number;
  /** How many of position, normal and tangent the morph targets move. */
  readonly morphParts: number;
  /** The fours in `animationPose`, rounded up to a power of two, so that few shaders serve all skeletons. */
  readonly poseLength: number;
}
