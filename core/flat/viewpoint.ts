import { type Mat4, type Pose, scale, type Vec2, type Vec3, type Vec4 } from "../base/math.ts";
import type { Light } from "../state/lighting.ts";
import type { AttributeValues } from "../state/state_attribute.ts";
import type { SortMode } from "../state/state_set.ts";

/** How the clipping range is found. */
export type NearFarMode =
  | "DO_NOT_COMPUTE_NEAR_FAR"
  | "COMPUTE_NEAR_FAR_USING_BOUNDING_VOLUMES"
  | "COMPUTE_NEAR_FAR_USING_PRIMITIVES";

/** What a view's master camera is set to. It changes seldom, and is the same on every tile. */
export interface ViewSettings {
  readonly clearColor: Vec4;
  /** Whether `light` moves with the master camera, stands in the world, or is absent. */
  readonly lightingMode: "HEADLIGHT" | "SKY_LIGHT" | "NO_LIGHT";
  /** Light 0 unless the scene has its own. */
  readonly light: AttributeValues<Light>;
  /** Whether `light` shines from the head, wherever that goes, in place of its own position. */
  readonly lightAtHead?: boolean;
  readonly cullMask: number;
  readonly cullMaskLeft: number;
  readonly cullMaskRight: number;
  /** The master's OpenGL projection: what `projectionOffset`s apply to. It spans the canvas. */
  readonly projection: Mat4;
  /** The width and height of the canvas, the front face of the whole display, in pixels. */
  readonly canvasPixels: Vec2;
  /** How many pixels one unit spans at a distance of one unit. */
  readonly pixelScale: number;
  /** Whether screens stand around the viewer. Depth order then goes by distance, not along −z. */
  readonly surround: boolean;
  /** Metres in the room for one unit of the world; 1 if unset. */
  readonly scale?: number;
  /** Multiplies the distances that LODs see, and divides the pixel sizes. */
  readonly lodScale: number;
  /** The largest error that simplified geometry may show, in pixels. 0 draws everything. */
  readonly detail: number;
  /** Items whose bounding radius is fewer pixels than this are left out; 0 leaves none out. */
  readonly smallFeaturePixels: number;
  /** False draws everything, in view or not. */
  readonly frustumCulling: boolean;
  readonly nearFarMode: NearFarMode;
  /** The near distance as a share of the far one; 0 chooses it. */
  readonly nearFarRatio: number;
  /** The near and far distances under `DO_NOT_COMPUTE_NEAR_FAR`. */
  readonly nearFar: Vec2;
  readonly defaultSortMode: SortMode;
}

/**
 * The master's frame of reference in one frame. All that depends on the viewpoint uses this. Here
 * and in a PassView the room is measured in the world's units, so nothing that draws needs the scale.
 */
export interface Viewpoint {
  /** From the world to the room, which is the master's eye space. */
  readonly viewMatrix: Mat4;
  /** The point between the eyes, in the room. */
  readonly head: Vec3;
  readonly settings: ViewSettings;
}

/** The viewpoint of a head whose pose is in metres. */
export function viewpointOf(viewMatrix: Mat4, head: Pose, settings: ViewSettings): Viewpoint {
  return { viewMatrix, head: scale(head.position, 1 / (settings.scale ?? 1)), settings };
}

/** How large the pixels of a curved picture are, which points and lines are measured in. */
export interface LensPixels {
  /** The angle that one spans in the middle of the picture, in radians. */
  readonly angle: number;
  /** The axis of an equidistant fisheye, in the room. Away from it, pixels get narrower. */
  readonly axis?: Vec3;
}

/** One planar picture of a scene: a tile, one eye of it, or one face of a cube. */
export interface PassView {
  /** From the room to this picture's eye, which looks along −z. */
  readonly roomToEye: Mat4;
  /**
   * In OpenGL's convention. Only its x, y and w rows count: depth is reversed and comes from the
   * DrawList's `near` and `far`.
   */
  readonly projection: Mat4;
  /**
   * Takes a point (x, y, 0, 1) of the canvas, which spans −1 to 1, to this picture's clip x, y and w.
   * HUDs and scissor rectangles span the whole display through it.
   */
  readonly canvasToClip: Mat4;
  /** The picture's size in pixels. */
  readonly width: number;
  readonly height: number;
  /** Whether it is a face of a cube around the eye, or part of one, and not a screen. */
  readonly isCubeFace?: boolean;
  /** On a cube face, the pixels of the picture that is made from it. */
  readonly lensPixels?: LensPixels;
}
