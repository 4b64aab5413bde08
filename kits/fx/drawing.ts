/** The WGSL of the effects that shade. Directions are in the room, so tiles and eyes agree. */
import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { four, oneOf, wholeNumber } from "../../viewer/render/gpu/checks.ts";
import type { ShadingExtension } from "../../viewer/render/state/extension.ts";
import { LIGHTS } from "../../viewer/render/state/read_shading.ts";
import { type EffectParameters, SHADED_EFFECTS } from "./effect_shading.ts";

/** The shading of one effect. */
export function shade(values: EffectParameters & { type: string }): ShadingExtension {
  const type = oneOf(SHADED_EFFECTS, values.type, "an effect");
  const light = wholeNumber(values.light, 0, LIGHTS - 1, `${type}.lightNumber`);
  const directions = `let source = osg_stage.lights[${light}].position;
    let span = source.xyz - in.eyePosition * source.w;
    let toLight = span / max(length(span), 1e-20);
    let normal = in.normal / max(length(in.normal), 1e-20);`;
  if (type === "Cartoon") {
    const fragment = `fn fxCartoon(in: Varyings, surface: osg_Surface, sum: vec3f) -> vec3f {
      ${directions}
      return surface.color * clamp(ceil(4 * dot(surface.normal, toLight)), 1, 4) / 4; }`;
    return { fragment, lighting: "fxCartoon" };
  }
  if (type === "SpecularHighlights") {
    const fragment = `fn fxHighlighted(in: Varyings, color: vec4f) -> vec4f { ${directions}
      let mirrored = reflect(normalize(in.eyePosition - osg_stage.head.xyz), normal);
      let gloss = pow(max(dot(mirrored, toLight), 1e-20), uniforms.fxHighlight.w);
      return vec4f(saturate(color.rgb + gloss * uniforms.fxHighlight.rgb), color.a); }`;
    const value = [...four(values.highlight!, "SpecularHighlights.specularColor")];
    const uniforms = [{ name: "fxHighlight", type: "vec4f", value } as const];
    return { fragment, color: "fxHighlighted", uniforms };
  }
  const unit = wholeNumber(values.unit!, 0, TEXTURE_UNITS - 1, "BumpMapping.normalMapTextureUnit");
  // The tangents follow from how the place and the coordinates change across the triangle. The light
  // is scaled, not added to, so that shadows stay dark.
  const fragment = `fn fxBumped(in: Varyings, surface: osg_Surface, sum: vec3f) -> vec3f {
    ${directions}
    let uv = in.texCoord${unit}.xy;
    let bump = 2 * textureSample(texture${unit}, sampler${unit}, uv).xyz - 1;
    let across = cross(dpdy(in.eyePosition), normal);
    let down = cross(normal, dpdx(in.eyePosition));
    let side = sign(dot(across, dpdx(in.eyePosition)));
    let u = across * dpdx(uv.x) + down * dpdy(uv.x);
    let v = across * dpdx(uv.y) + down * dpdy(uv.y);
    let tilt = bump.x * u / max(length(u), 1e-30) + bump.y * v / max(length(v), 1e-30);
    let bumped = normalize(side * tilt + bump.z * surface.normal);
    return sum * (0.06 + saturate(dot(bumped, toLight))) /
      (0.06 + saturate(dot(surface.normal, toLight))); }`;
  return { fragment, lighting: "fxBumped" };
}
