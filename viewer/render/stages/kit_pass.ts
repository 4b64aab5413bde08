import type { GpuMaterial } from "../materials/material_store.ts";
import type { PassWriter } from "./pass_writer.ts";
import type { PictureBuffers } from "./picture_buffers.ts";
import type { BoundStage } from "./stage_binder.ts";

/** A kit's turn at one picture (an eye of a tile or cube face), for a stage that has a `pass`. */
export interface KitPass {
  /** The `data` of the stage's `pass`. It came over the network, so check it. */
  readonly data: unknown;
  /** How far from a pixel the pass may read, in the steps of `PICTURE_FUNCTIONS`. */
  readonly margin: number;
  /** Its `group` has `osg_stage`, and fits `Pipelines.stageLayout`. */
  readonly stage: BoundStage;
  /** The stage's `state`, unless it has none or that cannot be drawn with. */
  readonly material?: GpuMaterial;
  readonly picture: PictureBuffers;
  readonly passes: PassWriter;
}

/**
 * WGSL for a full-screen pass. It needs `osg_stage`. A pixel is counted from the picture's top left.
 *
 * `osg_stepped` goes from a pixel by an offset, x to the right and y up, in the same way whichever
 * tile or cube face has the pixel. On a cube the axes are those of straight ahead, carried along the
 * sphere by the shortest way, so they are continuous but for the one point straight behind.
 */
export const PICTURE_FUNCTIONS = `
fn osg_unproject(pixel: vec2f, depth: f32) -> vec3f {
  let clip = (pixel * osg_stage.pixel.xy - 1) * vec2f(1, -1);
  let point = osg_stage.clipToRoom * vec4f(clip, depth, 1);
  return point.xyz / point.w;
}
fn osg_direction(pixel: vec2f) -> vec3f {
  return normalize(osg_unproject(pixel, 1e-5) - osg_unproject(pixel, 1));
}
/** What steps to the right and up add to a pixel's x, y and 1, before the division. */
fn osg_stepsAt(pixel: vec2f) -> mat2x3f {
  let angle = osg_stage.stepAngle.x;
  if (angle == 0) { return mat2x3f(vec3f(osg_stage.steps.xy, 0), vec3f(osg_stage.steps.zw, 0)); }
  let d = osg_direction(pixel);
  let bend = vec3f(-d.xy / max(1 - d.z, 1e-6), 1);
  let scale = angle / (osg_stage.roomToClip * vec4f(d, 0)).w;
  return mat2x3f(
    osg_vanishing(vec3f(1, 0, 0) + d.x * bend) * scale,
    osg_vanishing(vec3f(0, 1, 0) + d.y * bend) * scale);
}
fn osg_vanishing(direction: vec3f) -> vec3f {
  let clip = osg_stage.roomToClip * vec4f(direction, 0);
  return vec3f((clip.xy * vec2f(1, -1) + clip.w) / osg_stage.pixel.xy, clip.w);
}
fn osg_stepped(pixel: vec2f, steps: mat2x3f, offset: vec2f) -> vec2f {
  let moved = vec3f(pixel, 1) + steps * offset;
  return moved.xy / max(moved.z, 1e-3);
}`;
