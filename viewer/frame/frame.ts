import type { Eye, Layout } from "../../config/layout/layout.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import type { Mat4, Pose } from "../../core/base/math.ts";
import type { ViewSettings } from "../../core/flat/viewpoint.ts";
import type { SceneChanges } from "../../core/flat/records.ts";

/** One view's share of a frame. */
export interface ViewFrame {
  /** From the world to the room. */
  readonly viewMatrix: Mat4;
  /** The distance in the world at which the eyes' pictures coincide, for `offset` viewports. */
  readonly fusionDistance: number;
  /** Present when they have changed. */
  readonly settings?: ViewSettings;
  readonly changes?: SceneChanges;
}

/**
 * Everything that decides a picture, as a change from the frame before. It is plain data that
 * survives msgpack and `postMessage`, and nobody edits it or its arrays once it is made.
 */
export interface Frame {
  readonly stamp: FrameStamp;
  /** The point between the eyes, in the room. The eyes lie along its x axis. */
  readonly head: Pose;
  /** In frame-sequential stereo each stamp is sent twice, left then right. */
  readonly eye?: Eye;
  /** Present when it has changed. */
  readonly layout?: Layout;
  readonly views: readonly ViewFrame[];
}
