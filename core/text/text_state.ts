import { BlendFunc, Depth } from "../state/fragment.ts";
import { Program, Shader } from "../state/program.ts";
import { PolygonMode } from "../state/rasterization.ts";
import { OFF, ON, PROTECTED, StateSet } from "../state/state_set.ts";
import { Texture2D } from "../state/texture.ts";
import { TexEnvCombine } from "../state/texturing.ts";
import { ATLAS_WIDTH, BAND_ROWS, EM, glyphAtlas, REACH, SEGMENT_STEPS } from "./atlas.ts";

/**
 * Ink is where the distance in the atlas is within the spread, in the third texture coordinate. That
 * is taken at four places in the pixel, which keeps small text even. Distances would round the
 * corners of a large letter, so near its edge eight rays are crossed with the outline itself.
 * The fourth coordinate is the width of an edge, in pixels.
 */
const FRAGMENT_SHADER = /* wgsl */ `
fn outlinePair(index: u32) -> vec2f {
  let bytes = round(255 * textureLoad(texture1, vec2u(index % ${ATLAS_WIDTH}, index / ${ATLAS_WIDTH}), 0));
  return bytes.xz + 256 * bytes.yw;
}

fn crossings(a: vec2f, b: vec2f, rays: vec4f, center: f32, width: f32) -> vec4f {
  let x = a.x + (rays - a.y) * (b.x - a.x) / select(b.y - a.y, 1.0, a.y == b.y);
  return (step(vec4f(a.y), rays) - step(vec4f(b.y), rays)) * saturate((x - center) / width + 0.5);
}

fn outlineCoverage(place: vec4f, pixel: vec2f) -> f32 {
  let start = u32(round(place.z)) + ${ATLAS_WIDTH} * u32(round(place.w));
  let band = vec2u(outlinePair(start + u32(place.y / ${BAND_ROWS})));
  let lower = place.y - pixel.y * vec4f(1, 3, 5, 7) / 16;
  let upper = 2 * place.y - lower;
  var below = vec4f();
  var above = vec4f();
  for (var i = 0u; i < min(band.y, 1024u); i++) {
    let a = outlinePair(start + band.x + 2 * i) / ${SEGMENT_STEPS};
    let b = outlinePair(start + band.x + 2 * i + 1) / ${SEGMENT_STEPS};
    below += crossings(a, b, lower, place.x, pixel.x);
    above += crossings(a, b, upper, place.x, pixel.x);
  }
  return dot(saturate(abs(below)) + saturate(abs(above)), vec4f(0.125));
}

fn fragment(in: Varyings) -> vec4f {
  let st = in.texCoord0.xy;
  let across = dpdx(st) * in.texCoord0.w;
  let down = dpdy(st) * in.texCoord0.w;
  let pixel = max(sqrt(across * across + down * down), vec2f(1e-4));
  let footprint = 0.5 * (pixel.x + pixel.y);
  let texels = vec2f(textureDimensions(texture0));
  let a = 0.125 * across + 0.375 * down;
  let b = 0.375 * across - 0.125 * down;
  let depth = ${REACH * EM} * (2 * vec4f(
    textureSampleLevel(texture0, sampler0, (st + a) / texels, 0.0).r,
    textureSampleLevel(texture0, sampler0, (st - a) / texels, 0.0).r,
    textureSampleLevel(texture0, sampler0, (st + b) / texels, 0.0).r,
    textureSampleLevel(texture0, sampler0, (st - b) / texels, 0.0).r,
  ) - 1);
  let spread = ${EM} * in.texCoord0.z;
  var ink = dot(saturate((depth + spread) / min(0.5 * footprint, ${
  REACH * EM
}) + 0.5), vec4f(0.25));
  if (spread == 0 && max(pixel.x, pixel.y) < min(0.75 * in.texCoord0.w, 1.3) && abs(depth.x) < 1.5) {
    ink = outlineCoverage(in.texCoord1, pixel);
  }
  // The fixed stage adds the fog.
  return vec4f(fixedFragment(in).rgb, saturate(in.color.a) * ink);
}
`;

let shared: StateSet | undefined;

/** The state of all text. Being one object, it lets labels be drawn together. */
export function textState(): StateSet {
  if (shared) return shared;
  const { distances: image, outlines } = glyphAtlas();
  // Labels stay readable when the scene above them is switched to wireframe or loses its textures.
  const kept = ON | PROTECTED;
  const keepColor = new TexEnvCombine({
    combineRGB: "REPLACE",
    sourcesRGB: ["PREVIOUS", "PREVIOUS", "PREVIOUS"],
  });
  return shared = new StateSet({ name: "text" })
    .setMode("LIGHTING", OFF | PROTECTED)
    .setMode("CULL_FACE", OFF | PROTECTED)
    .setAttribute(new PolygonMode(), kept)
    .setAttribute(new Depth({ function: "LEQUAL", writeMask: false }))
    .setAttributeAndModes(new BlendFunc())
    .setAttribute(new Program({ shaders: [new Shader("FRAGMENT", FRAGMENT_SHADER)] }), kept)
    .setTextureAttributeAndModes(0, new Texture2D({ image, minFilter: "LINEAR" }), kept)
    .setTextureAttributeAndModes(1, new Texture2D({ image: outlines, minFilter: "NEAREST" }), kept)
    .setTextureAttribute(1, keepColor, kept)
    .setRenderingHint("TRANSPARENT_BIN");
}
