/** Reads the shadow maps while a pixel is lit. */
import { clamp } from "../../core/base/math.ts";
import { finite } from "../../viewer/render/gpu/checks.ts";
import type { ShadingExtension } from "../../viewer/render/state/extension.ts";
import { FITTED_SHARE, LIGHT_ROWS, MAP_ROWS, SHADOW_UNIT } from "./layout.ts";

/**
 * A light's maps are tried in order, and each fades into the next at its border. The point is lifted
 * off its surface by as much as the blur needs at that slope, so that no surface shadows itself.
 */
const wgsl = (radius: number): string => `
fn shadowFiltered(layer: i32, at: vec3f) -> f32 {
  let size = vec2f(textureDimensions(texture${SHADOW_UNIT}));
  let center = at.xy * size;
  let first = floor(center + 0.5) - ${Math.ceil(radius) - 1};
  var sum = vec2f();
  for (var y = 0.0; y < ${Math.ceil(radius)}; y += 1) {
    for (var x = 0.0; x < ${Math.ceil(radius)}; x += 1) {
      let corner = first + 2 * vec2f(x, y);
      let depths =
        textureGather(0, texture${SHADOW_UNIT}, sampler${SHADOW_UNIT}, corner / size, layer);
      let low = max(${radius} - abs(corner - 0.5 - center), vec2f());
      let high = max(${radius} - abs(corner + 0.5 - center), vec2f());
      let weights = vec4f(low.x * high.y, high.x * high.y, high.x * low.y, low.x * low.y);
      sum += vec2f(dot(weights, step(vec4f(at.z), depths)), dot(weights, vec4f(1)));
    }
  }
  return sum.x / sum.y;
}
fn shadowOfMaps(light: u32, surface: osg_Surface) -> vec3f {
  let source = osg_stage.lights[light].position;
  let toLight = normalize(source.xyz - surface.position * source.w);
  let facing = dot(surface.normal, toLight);
  let slope = sqrt(saturate(1 - facing * facing));
  let lift = surface.normal * ${1.25 * radius} * slope + toLight;
  let maps = vec2i(shadowRows[light].xy);
  var lit = 0.0;
  var rest = 1.0;
  for (var map = maps.x; map < maps.y && rest > 0 && facing > 0; map++) {
    let row = ${LIGHT_ROWS} + ${MAP_ROWS} * map;
    let toClip =
      mat4x4f(shadowRows[row], shadowRows[row + 1], shadowRows[row + 2], shadowRows[row + 3]);
    var clip = toClip * vec4f(surface.position, 1);
    clip += toClip * vec4f(lift * shadowRows[row + 4].x * clip.w, 0);
    let inside = 0.98 - max(abs(clip.x), abs(clip.y)) / clip.w;
    if (clip.w > 0 && inside > 0) {
      let share = rest * min(inside / ${(0.98 - FITTED_SHARE).toFixed(3)}, 1);
      let at = clip.xyz / clip.w * 0.5 + 0.5;
      lit += share * shadowFiltered(map, vec3f(at.xy, min(at.z, 1) - 1e-6));
      rest -= share;
    }
  }
  return vec3f(lit + rest);
}`;

/** The shading of a state that receives shadows. */
export function shade({ softness }: { softness: number }): ShadingExtension | undefined {
  if (finite(softness, "ShadowedScene.softness") === 0) return undefined;
  // Quarters of a texel keep the shaders few while the softness is animated.
  return { fragment: wgsl(Math.round(4 * clamp(softness, 1, 6)) / 4), shadow: "shadowOfMaps" };
}
