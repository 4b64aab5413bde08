/** Draws a part of a picture in any mapping. The kit that uses it only has to find the colour. */
import { extentOf, MAPPINGS, type MediaRect, type MediaShape } from "./mapping.ts";

/** A curved part is a grid with this many cells along each side. */
const CELLS = 16;

/**
 * The entry point `vertex`, and two functions for the fragment shader: `mediaPoint(in)` gives the
 * point of the picture, and `mediaColor(in, color)` what to return. Call them in that order.
 */
export const MAPPING_WGSL: string = `
struct MediaCorner {
  @builtin(position) position: vec4f,
  @location(0) eye: vec3f,
  // From the part's top left corner if it is flat, which keeps the precision; else the direction.
  @location(1) place: vec3f,
  @location(2) @interpolate(flat) part: vec4f,
  @location(3) @interpolate(flat) shape: vec4f,
  @location(4) @interpolate(flat) texels: vec4f,
}
@vertex fn vertex(
  @builtin(vertex_index) index: u32, @location(0) transform: u32,
  @location(1) part: vec4f, @location(2) shape: vec4f, @location(3) texels: vec4f,
) -> MediaCorner {
  osg_beginVertex(transform);
  let size = part.zw - part.xy;
  let corner = vec2u((0x32u >> (index % 6)) & 1, (0x2cu >> (index % 6)) & 1);
  if (shape.z == 0) {
    // Parts overlap by a hair, so that no crack opens between a large one and small ones.
    let inner = vec4f(vec4(part.xy > vec2f(0), part.zw < vec2f(1))) / (32 * texels.xyxy);
    let offset = mix(-inner.xy, size + inner.zw, vec2f(corner));
    let at = (part.xy - 0.5 + offset) * shape.xy;
    let eye = osg_toRoom(vec3f(at.x, 0, -at.y));
    let position = osg_ProjectionMatrix * vec4f(eye, 1);
    return MediaCorner(position, eye, vec3f(offset, 0), part, shape, texels);
  }
  // The grid only has to cover the part: each pixel finds its own point.
  let margin = max(size.x, size.y) / 16 + 0.002;
  let cell = vec2u(index / 6 % ${CELLS}, index / ${6 * CELLS}) + corner;
  let at = (mix(part.xy - margin, part.zw + margin, vec2f(cell) / ${CELLS}) - 0.5) * shape.xy;
  var way = vec3f(sin(at.x) * cos(at.y), cos(at.x) * cos(at.y), -sin(at.y));
  if (shape.z == 2) {
    let angle = max(length(at), 1e-4);
    way = vec3f(at * sin(angle) / angle, cos(angle));
  }
  let turned = (osg_ModelViewMatrix * vec4f(way, 0)).xyz / length(osg_ModelViewMatrix[0].xyz);
  let clip = osg_ProjectionMatrix * vec4f(turned, 0);
  let position = vec4f(clip.xy, 1e-20 * clip.w, clip.w);
  return MediaCorner(position, osg_HeadPosition + turned, way, part, shape, texels);
}
/** The pixel's place in the texture, in texels. At 1:1 it is the very centre of one. */
fn mediaPoint(in: MediaCorner) -> vec2f {
  osg_beginFragment(in.position);
  var offset = in.place.xy;
  if (in.shape.z != 0) {
    let way = normalize(in.place);
    let level = max(length(way.xy), 1e-9);
    let fromZenith = atan2(level, way.z);
    var at = vec2f(atan2(way.x, select(way.y, 1e-9, way.y == 0)), fromZenith - 1.57079633);
    if (in.shape.z == 2) { at = way.xy / level * fromZenith; }
    let point = saturate(at / in.shape.xy + 0.5);
    let isOutside = any(point < in.part.xy - 1e-6) || any(point > in.part.zw + 1e-6);
    if (isOutside || (in.shape.z == 2 && fromZenith > in.shape.w)) { discard; }
    offset = point - in.part.xy;
  }
  let texel = offset * in.texels.xy + in.texels.zw;
  let center = floor(texel) + 0.5;
  return select(texel, center, abs(texel - center) < vec2f(0.02));
}
fn mediaColor(in: MediaCorner, color: vec4f) -> vec4f {
  let onBlack = vec4f(color.rgb * color.a, 1);
  return osg_endFragment(in.position, in.eye, select(onBlack, color, in.shape.z == 0));
}`;

/** Vertex buffer 1, which holds `partValues`. All vertices of a draw read the same. */
export const PART_BUFFER: GPUVertexBufferLayout = {
  arrayStride: 0,
  stepMode: "instance",
  attributes: [0, 1, 2].map((i) => ({
    shaderLocation: i + 1,
    offset: 16 * i,
    format: "float32x4",
  })),
};

/** Where a texture lies: the texels across and down the whole picture, and the texel at its origin. */
export type TexelPlacement = readonly [across: number, down: number, x: number, y: number];

/** The 12 floats that draw one part. */
export function partValues(
  shape: MediaShape,
  part: MediaRect,
  [across, down, x, y]: TexelPlacement,
): number[] {
  const kind = [...extentOf(shape), MAPPINGS.indexOf(shape.mapping), shape.fov * Math.PI / 360];
  return [...part, ...kind, across, down, x + part[0] * across, y + part[1] * down];
}

/** How many vertices draw one part, as a list of triangles. */
export function partVertexCount({ mapping }: MediaShape): number {
  return mapping === "flat" ? 6 : 6 * CELLS * CELLS;
}
