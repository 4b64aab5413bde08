/** Draws light points as discs. Sizes and sectors go by the head, so all tiles and eyes agree. */
import type { KitContext, KitRenderer } from "../../viewer/render/kits/kit_renderer.ts";

export const wgsl = `
struct Corner {
  @builtin(position) position: vec4f,
  @location(0) eye: vec3f,
  @location(1) color: vec4f,
  // Pixels from the middle, and the radius.
  @location(2) disc: vec3f,
}
fn ramp(cosine: f32, edges: vec2f) -> f32 {
  return select(saturate((cosine - edges.y) / max(edges.x - edges.y, 1e-6)), 1, cosine >= edges.x);
}
fn cosineOf(along: f32, across: f32) -> f32 {
  return along / max(length(vec2f(along, across)), 1e-9);
}
fn sector(to: vec3f, axis: vec4f, lobes: vec4f, more: vec4f) -> f32 {
  let along = dot(to, axis.xyz);
  if (axis.w == 1) { return ramp(along, lobes.xy); }
  if (axis.w == 2) {
    return ramp(cosineOf(abs(along), dot(to, cross(axis.xyz, more.xyz))), lobes.xy) *
      ramp(cosineOf(along, dot(to, more.xyz)), lobes.zw);
  }
  let azimuth = ramp(along / max(length(to.xy), 1e-9), lobes.xy);
  return min(azimuth, min(ramp(to.z, more.xy), ramp(-to.z, -more.zw)));
}
@vertex fn vertex(
  @builtin(vertex_index) index: u32, @location(0) transform: u32,
  @location(1) sphere: vec4f, @location(2) color: vec4f, @location(3) limits: vec4f,
  @location(4) axis: vec4f, @location(5) lobes: vec4f, @location(6) more: vec4f,
) -> Corner {
  osg_beginVertex(transform);
  let matrix = osg_ModelViewMatrix;
  let center = (matrix * vec4f(sphere.xyz, 1)).xyz;
  let toHead = osg_HeadPosition - center;
  let zoom = length(matrix[0].xyz);
  let intensity = limits.x * sector(normalize((vec4f(toHead, 0) * matrix).xyz), axis, lobes, more);
  let facing = select(vec3f(0, 0, 1), normalize(toHead), uniforms.lightLens.y > 0);
  let pixel = dot(toHead, facing) / uniforms.lightLens.x;
  let natural = 2 * sphere.w * zoom * sqrt(max(intensity, 0)) / pixel;
  let size = min(max(natural, limits.y), limits.z);
  let range = saturate(1 - pow(dot(toHead, toHead) / (zoom * zoom) / limits.w + 1e-9, 2));
  let tint = color * uniforms.lightBlink * vec4f(1, 1, 1, min(size, 1) * range);
  let radius = max(size, 1) / 2;
  let shown = intensity > 1.0 / 256 && pixel > 0;
  let offset = (vec2f(f32(index & 1), f32(index >> 1)) * 2 - 1) * select(0, radius + 0.5, shown);
  let right = normalize(cross(select(vec3f(0, 1, 0), vec3f(1, 0, 0), abs(facing.y) > 0.9), facing));
  let eye = center + (right * offset.x + cross(facing, right) * offset.y) * pixel;
  return Corner(osg_ProjectionMatrix * vec4f(eye, 1), eye, tint, vec3f(offset, radius));
}
@fragment fn fragment(in: Corner) -> @location(0) vec4f {
  osg_beginFragment(in.position);
  let cover = saturate(in.disc.z + 0.5 - length(in.disc.xy));
  return osg_endFragment(in.position, in.eye, in.color * vec4f(1, 1, 1, cover));
}`;

export function createRenderer(context: KitContext): KitRenderer<number> {
  const attributes = [0, 1, 2, 3, 4, 5].map((index) => (
    { shaderLocation: index + 1, offset: 16 * index, format: "float32x4" } as const
  ));
  const pipeline = context.pipeline({
    topology: "triangle-strip",
    buffers: [{ arrayStride: 96, stepMode: "instance", attributes }],
  });
  return {
    draw(run): void {
      const pass = run.begin(pipeline);
      for (const item of run.items) {
        run.place(item);
        pass?.setVertexBuffer(1, item.buffer(0));
        pass?.draw(4, item.data);
      }
    },
  };
}
