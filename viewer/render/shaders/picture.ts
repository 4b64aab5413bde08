/**
 * WGSL for reading a picture that has a margin. It needs `osg_stage`. A pixel is counted from the picture's top left.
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
  let angle = osg_stage.reach.x;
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
  let margin = vec2f(osg_stage.reach.y);
  let moved = vec3f(pixel, 1) + steps * clamp(offset, -margin, margin);
  return moved.xy / max(moved.z, 1e-3);
}
@group(0) @binding(3) var osg_linear: sampler;
fn osg_sampled(picture: texture_2d<f32>, pixel: vec2f) -> vec4f {
  return textureSampleLevel(picture, osg_linear, pixel * osg_stage.pixel.xy / 2, 0);
}`;

/** Lets a fragment shader read what was drawn before its stage. Black without a `pictureMargin`. */
export const PICTURE_AT = `${PICTURE_FUNCTIONS}
@group(0) @binding(2) var osg_picture: texture_2d<f32>;
fn osg_pictureAt(pixel: vec2f, offset: vec2f) -> vec4f {
  return osg_sampled(osg_picture, osg_stepped(pixel, osg_stepsAt(pixel), offset));
}`;
