/** The terms of glTF's surface, after the Khronos specifications. Lobes are multiplied by π. */
import type { PbrFeature, PbrShading } from "../state/shading.ts";
import { TONE_FUNCTIONS } from "./tone_mapping.ts";
import { lines } from "./variant.ts";

/**
 * Metals show only what they reflect, so without an EnvironmentLight the ambient light takes the shape of
 * a studio: a bright ceiling, a dim floor, and a soft lamp above and behind the viewer.
 *
 * The matrices are least-squares bicubics, in roughness and the root of the viewing cosine, of a lobe
 * integrated over the hemisphere: GGX in all, and its part that Fresnel's term gives to grazing light.
 * `osg_reflected` adds the light that bounces between facets, so that white loses none.
 */
const COMMON = `
fn osg_studio(direction: vec3f, blur: f32) -> f32 {
  let edge = 0.08 + blur;
  let sky = mix(1.0, 4.0, smoothstep(-edge, edge, direction.y + 0.15));
  let lamp = smoothstep(0.82 - 1.2 * blur, 0.92 + 0.1 * blur, dot(direction, vec3f(-0.48, 0.6, 0.64)));
  return sky + lamp * mix(7.0, 1.5, blur);
}
fn osg_fitted(fit: mat4x4f, viewing: f32, r: f32) -> f32 {
  let x = sqrt(viewing);
  return saturate(dot(vec4f(1, x, viewing, x * viewing), fit * vec4f(1, r, r * r, r * r * r)));
}
fn osg_albedo(viewing: f32, roughness: f32) -> vec2f {
  let whole = mat4x4f(0.9395, 0.5877, -1.1530, 0.5937, -0.8428, -1.7541, 8.8051, -5.6817,
    3.2867, -4.5736, -9.6523, 9.4640, -2.3634, 4.8865, 1.9727, -4.2364);
  let grazing = mat4x4f(1.3688, -1.6843, -1.8943, 2.3249, -5.5375, 19.5531, -21.1596, 6.9140,
    8.0233, -42.1283, 63.1354, -29.0577, -3.8368, 24.5745, -40.9048, 20.3229) * (1 - viewing);
  return vec2f(osg_fitted(whole, viewing, roughness), osg_fitted(grazing, viewing, roughness));
}
fn osg_reflected(headOn: vec3f, rim: f32, albedo: vec2f) -> vec3f {
  let once = headOn * (albedo.x - albedo.y) + rim * albedo.y;
  let mean = headOn + (rim - headOn) / 21;
  return once / (1 - (1 - albedo.x) * mean);
}
fn osg_grazing(cosine: f32) -> f32 {
  let x = saturate(1 - cosine);
  return x * x * x * x * x;
}
fn osg_ggx(n: vec3f, toEye: vec3f, toLight: vec3f, between: vec3f, roughness: f32) -> f32 {
  let spread = roughness * roughness * roughness * roughness;
  let facing = saturate(dot(n, toLight));
  let viewing = clamp(dot(n, toEye), 1e-3, 1.0);
  let peak = saturate(dot(n, between));
  let slope = peak * peak * (spread - 1) + 1;
  let hidden = facing * sqrt(mix(viewing * viewing, 1.0, spread)) +
    viewing * sqrt(mix(facing * facing, 1.0, spread));
  return spread / (2 * slope * slope * hidden);
}
fn osg_unit(v: vec3f) -> vec3f { return v / max(length(v), 1e-18); }`;

const BY_FEATURE: Partial<Record<PbrFeature, string>> = {
  // The directions are in the frame of the grain.
  anisotropy: `
fn osg_stretchedGgx(toEye: vec3f, toLight: vec3f, between: vec3f, widths: vec2f) -> f32 {
  let slope = vec3f(between.xy / widths, between.z);
  let hidden = saturate(toLight.z) * length(toEye * vec3f(widths, 1)) +
    max(toEye.z, 1e-3) * length(toLight * vec3f(widths, 1));
  return 0.5 / max(widths.x * widths.y * dot(slope, slope) * dot(slope, slope) * hidden, 1e-9);
}`,
  sheen: `
fn osg_charlie(peak: f32, facing: f32, viewing: f32, roughness: f32) -> f32 {
  let power = 1 / (roughness * roughness);
  return (2 + power) * pow(max(1 - peak * peak, 1e-6), power / 2) /
    (8 * (facing + viewing - facing * viewing));
}
fn osg_sheenAlbedo(viewing: f32, roughness: f32) -> f32 {
  let fit = mat4x4f(6.0006, -25.8048, 35.2938, -15.5316, -20.7717, 113.5932, -176.4552, 83.7871,
    27.4047, -165.4157, 273.6134, -135.6048, -11.9931, 77.4984, -133.4142, 67.9482);
  return osg_fitted(fit, viewing, roughness);
}`,
  // Belcour and Barla's sum over two orders. The eye's response is Gaussians in the wave number.
  iridescence: `
fn osg_fringe(nanometres: f32, shift: vec3f) -> vec3f {
  let phase = 6.2831853e-3 * nanometres;
  let variance = vec4f(4.3278e-3, 9.3046e-3, 6.6121e-3, 4.5282e-3);
  let parts = vec4f(5.4856, 4.4201, 5.2481, 0.9747) / 1.0685 * sqrt(6.2831853 * variance) *
    cos(vec4f(1.681, 1.7953, 2.2084, 2.2399) * phase + shift.xyzx) * exp(-variance * phase * phase);
  return mat3x3f(3.2404542, -0.969266, 0.0556434, -1.5371385, 1.8760108, -0.2040259,
    -0.4985314, 0.041556, 1.0572252) * (parts.xyz + vec3f(parts.w, 0, 0));
}
fn osg_film(base: vec3f, viewing: f32, filmIor: f32, nanometres: f32) -> vec3f {
  let ior = mix(1.0, filmIor, smoothstep(0.0, 0.03, nanometres));
  let inside = sqrt(saturate(1 - (1 - viewing * viewing) / (ior * ior)));
  let outer = (ior - 1) / (ior + 1);
  let top = mix(outer * outer, 1.0, osg_grazing(viewing));
  let root = sqrt(clamp(base, vec3f(), vec3f(0.9999)));
  let baseIor = (1 + root) / (1 - root);
  let inner = (baseIor - ior) / (baseIor + ior);
  let bottom = mix(inner * inner, vec3f(1), osg_grazing(inside));
  let shift = select(3.1415927, 0.0, ior < 1) + select(vec3f(), vec3f(3.1415927), baseIor < vec3f(ior));
  let both = clamp(top * bottom, vec3f(1e-5), vec3f(0.9999));
  let through = (1 - top) * (1 - top) * bottom / (1 - both);
  let path = 2 * ior * nanometres * inside;
  let fringes = sqrt(both) * osg_fringe(path, shift) + both * osg_fringe(2 * path, 2 * shift);
  return max(top + through + 2 * (through - (1 - top)) * fringes, vec3f());
}`,
  // Offsets are those of `osg_pictureAt`, so that every tile and cube face cuts them off alike.
  transmission: `
fn osg_offsetTo(pixel: vec2f, steps: mat2x3f, point: vec3f) -> vec2f {
  let clip = osg_stage.roomToClip * vec4f(point, 1);
  let goal = (clip.xy * vec2f(1, -1) / max(clip.w, 1e-9) + 1) / osg_stage.pixel.xy;
  let a = steps[0].xy - goal * steps[0].z;
  let b = steps[1].xy - goal * steps[1].z;
  let way = goal - pixel;
  return vec2f(way.x * b.y - way.y * b.x, a.x * way.y - a.y * way.x) / (a.x * b.y - a.y * b.x);
}
fn osg_behind(pixel: vec2f, exit: vec3f, blur: f32) -> vec3f {
  let steps = osg_stepsAt(pixel);
  let margin = osg_stage.reach.y;
  var middle = osg_offsetTo(pixel, steps, exit);
  let turn = length(osg_direction(osg_stepped(pixel, steps, vec2f(0, 1))) - osg_direction(pixel));
  let radius = min(blur / max(turn, 1e-6), 0.6 * margin);
  middle *= min(1.0, (margin - radius) / max(length(middle), 1e-6));
  let taps = select(24, 1, radius < 0.75);
  var sum = vec3f();
  for (var i = 0; i < taps; i++) {
    let angle = 2.3999632 * f32(i);
    let offset = middle + radius * pow(f32(i) / 24 + 1e-9, 0.7) * vec2f(cos(angle), sin(angle));
    sum += osg_toLinear(saturate(osg_sampled(osg_picture, osg_stepped(pixel, steps, offset)).rgb));
  }
  return sum / f32(taps);
}`,
};

/** The functions that a material's shading calls. */
export function pbrFunctions({ features }: PbrShading): string {
  return lines(TONE_FUNCTIONS, COMMON, features.map((feature) => BY_FEATURE[feature]));
}
