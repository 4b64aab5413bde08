import { BlendFunc, Depth } from "../state/fragment.ts";
import { Program, Shader } from "../state/program.ts";
import { PolygonMode } from "../state/rasterization.ts";
import { OFF, ON, PROTECTED, StateSet } from "../state/state_set.ts";
import { Texture2D } from "../state/texture.ts";
import { fontAtlas } from "./atlas.ts";

/**
 * Ink is where the atlas exceeds the third texture coordinate. The edge is smoothed over half a
 * pixel, at four places in the pixel, which keeps it sharp when large and even when small.
 */
const FRAGMENT_SHADER = /* wgsl */ `
fn fragment(in: Varyings) -> vec4f {
  let st = in.texCoord0.xy;
  let across = dpdx(st);
  let down = dpdy(st);
  let texels = vec2f(textureDimensions(texture0));
  let footprint = 0.5 * (length(across * texels) + length(down * texels));
  let ramp = max(0.5 * footprint * ALPHA_PER_TEXEL, 1e-4);
  let a = 0.125 * across + 0.375 * down;
  let b = 0.375 * across - 0.125 * down;
  let nearness = vec4f(
    textureSampleLevel(texture0, sampler0, st + a, 0.0).a,
    textureSampleLevel(texture0, sampler0, st - a, 0.0).a,
    textureSampleLevel(texture0, sampler0, st + b, 0.0).a,
    textureSampleLevel(texture0, sampler0, st - b, 0.0).a,
  );
  let ink = saturate((nearness - in.texCoord0.z) / min(ramp, 0.5) + 0.5);
  // The fixed stage adds the fog.
  return vec4f(fixedFragment(in).rgb, in.color.a * dot(ink, vec4f(0.25)));
}
`;

let shared: StateSet | undefined;

/** The state of all text. Being one object, it lets labels be drawn together. */
export function textState(): StateSet {
  if (shared) return shared;
  const { image, alphaPerTexel } = fontAtlas();
  const source = `const ALPHA_PER_TEXEL = ${alphaPerTexel};${FRAGMENT_SHADER}`;
  // Labels stay readable when the scene above them is switched to wireframe or loses its textures.
  const kept = ON | PROTECTED;
  return shared = new StateSet({ name: "text" })
    .setMode("LIGHTING", OFF | PROTECTED)
    .setMode("CULL_FACE", OFF | PROTECTED)
    .setAttribute(new PolygonMode(), kept)
    .setAttribute(new Depth({ function: "LEQUAL", writeMask: false }))
    .setAttributeAndModes(new BlendFunc())
    .setAttribute(new Program({ shaders: [new Shader("FRAGMENT", source)] }), kept)
    .setTextureAttributeAndModes(0, new Texture2D({ image, minFilter: "LINEAR" }), kept)
    .setRenderingHint("TRANSPARENT_BIN");
}
