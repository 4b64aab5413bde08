import type { FrameStamp } from "../../../core/base/frame_stamp.ts";
import type { Vec4 } from "../../../core/base/math.ts";
import type { DrawList } from "../../../core/cull/draw_list.ts";
import type { PassView, Viewpoint } from "../../../core/flat/viewpoint.ts";

/** One picture to draw. */
export interface DrawRequest {
  readonly viewpoint: Viewpoint;
  readonly stamp: FrameStamp;
  /** What a cull of the scene, as it is now, found for this pass and perhaps others. */
  readonly list: DrawList;
  readonly pass: PassView;
  /** `rgba8unorm` or `bgra8unorm`, with `RENDER_ATTACHMENT` usage. All of it is filled. */
  readonly target: GPUTexture;
  /**
   * The picture's pixels, where the pictures of one `write` share their target and fill it between
   * them. The list must have only the main stage.
   */
  readonly rect?: Vec4;
  /** More than 1 gives four samples a pixel. */
  readonly samples?: number;
  /** Whether the picture is for one eye of two. */
  readonly isStereo?: boolean;
  /** Larger images are shrunk to this. */
  readonly maxTextureSize?: number;
}
