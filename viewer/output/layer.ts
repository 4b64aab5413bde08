/** One draw of the output pass, and the shader and uniforms that it comes down to. */
import type { Correction, WarpMesh } from "../../config/layout/layout.ts";
import { identity, type Mat4, type Vec2, type Vec4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { Share } from "./eye_slots.ts";
import { FLAT_LENS, type Lens, LENS_WGSL } from "./lenses.ts";

/** A picture that the scene was drawn into. */
export interface LayerFace {
  readonly texture: GPUTexture;
  /** From the lens's points to the texture's (u, v), in x, y and w. */
  readonly fromLens: Mat4;
}

/** Colours computed from a pixel's place, instead of read from faces. */
export interface LayerPattern {
  /** Declares `fn picture(uv: vec2f, point: vec3f) -> vec3f`. */
  readonly wgsl: string;
  readonly uniforms: Partial<Uniforms>;
  /** Bound as `label`. */
  readonly label?: Picture;
}

/** A rectangle of the target, filled from faces, a pattern, or else the lens's background. */
export interface Layer {
  /** x, y, width and height in pixels. */
  readonly rect: Vec4;
  readonly lens: Lens;
  readonly faces?: readonly LayerFace[];
  readonly pattern?: LayerPattern;
  /** Unset, the picture fills the rectangle. */
  readonly mesh?: WarpMesh;
  /** Applied to the mesh's (x, y, 0, 1), with perspective. */
  readonly placement?: Mat4;
  readonly colors?: Omit<Correction, "keystone" | "warp">;
  readonly share?: Share;
}

const MAX_FACES = 6;
/** The exponent from the values of a projector to its light, unless a correction gives one. */
export const DEFAULT_PROJECTOR_GAMMA = 2.2;

const BLACK_LEVEL_IN_LIGHT = `let toLight = 1 / layer.exponents.yyy;
  let lift = pow(max(read(blackLevelMask, inRect).rgb, vec3f(1e-30)), toLight);
  let light = mix(pow(max(color, vec3f(1e-30)), toLight), vec3f(1), lift);
  color = pow(max(light, vec3f(1e-30)), layer.exponents.yyy);`;
const MATRICES = ["placement", "matrix", "toRoom", "toCanvas"] as const;
const VECTORS = [
  "targetSize",
  "rect",
  "frame",
  "parameters",
  "bounds",
  "background",
  "edgeBlend",
  "gain",
  "exponents",
  "interlace",
  "head",
  "extent",
  "settings",
] as const;

/** The members of the shader's `layer`, but for its faces. */
export type Uniforms =
  & Record<typeof MATRICES[number], Mat4>
  & Record<typeof VECTORS[number], readonly number[]>;

/** How many floats `packUniforms` writes. */
export const UNIFORM_FLOATS = 16 * (MATRICES.length + MAX_FACES) + 4 * VECTORS.length;

/** Writes the shader's `layer`. `origin` is the place of the target's top left on its screen. */
export function packUniforms(
  layer: Layer,
  targetSize: Vec2,
  origin: Vec2,
  out: Float32Array,
): void {
  const { lens, colors = {}, share } = layer;
  const values: Partial<Uniforms> = {
    placement: layer.placement ?? identity(),
    matrix: lens.matrix,
    targetSize,
    rect: layer.rect,
    frame: lens.frame,
    parameters: lens.parameters,
    bounds: lens.bounds,
    background: lens.background,
    edgeBlend: colors.edgeBlend,
    gain: colors.gain ?? [1, 1, 1],
    exponents: [1 / (colors.gamma ?? 1), 1 / (colors.projectorGamma ?? DEFAULT_PROJECTOR_GAMMA)],
    ...layer.pattern?.uniforms,
  };
  if (share && "weights" in share) {
    const [x, y] = share.weights;
    values.interlace = [x, y, (share.parity + x * origin[0] + y * origin[1]) & 1];
  }
  out.fill(0);
  MATRICES.forEach((name, i) => out.set(values[name] ?? [], 16 * i));
  VECTORS.forEach((name, i) => out.set(values[name] ?? [], 16 * MATRICES.length + 4 * i));
  layer.faces?.forEach(({ fromLens }, i) => {
    out.set(fromLens, UNIFORM_FLOATS - 16 * (MAX_FACES - i));
  });
}

/** The layer's textures by their names in the shader, in the order of their bindings from 2. */
export function texturesOf(layer: Layer): [name: string, source: GPUTexture | Picture][] {
  const pictures = {
    intensityMap: layer.lens.intensityMap,
    blendMask: layer.colors?.blendMask,
    blackLevelMask: layer.colors?.blackLevelMask,
    label: layer.pattern?.label,
  };
  return [
    ...(layer.faces ?? []).map(({ texture }, i): [string, GPUTexture] => [`face${i}`, texture]),
    ...Object.entries(pictures).filter((entry): entry is [string, Picture] => !!entry[1]),
  ];
}

const PRELUDE = `${LENS_WGSL}
  struct Layer {
    ${MATRICES.map((name) => `${name}: mat4x4f,`).join(" ")}
    ${VECTORS.map((name) => `${name}: vec4f,`).join(" ")}
    faces: array<mat4x4f, ${MAX_FACES}>,
  }
  @group(0) @binding(0) var<uniform> layer: Layer;
  @group(0) @binding(1) var bilinear: sampler;

  struct Varyings {
    @builtin(position) pixel: vec4f,
    @location(0) uv: vec2f,
    @location(1) intensity: f32,
  }

  @vertex fn vertex(
    @location(0) position: vec2f, @location(1) uv: vec2f, @location(2) intensity: f32,
  ) -> Varyings {
    let placed = layer.placement * vec4f(position, 0, 1);
    let share = (layer.rect.xy * placed.w + layer.rect.zw * placed.xy) / layer.targetSize.xy;
    let clip = vec2f(2 * share.x - placed.w, placed.w - 2 * share.y);
    return Varyings(vec4f(clip, 0, placed.w), uv, intensity);
  }

  /** Snaps to a texel's centre from nearby, so that rounding in a mesh does not blur the picture. */
  fn read(image: texture_2d<f32>, uv: vec2f) -> vec4f {
    let size = vec2f(textureDimensions(image));
    let exact = uv * size;
    let centre = floor(exact) + 0.5;
    let snapped = select(exact, centre, abs(exact - centre) < vec2f(1.0 / 64));
    return textureSampleLevel(image, bilinear, snapped / size, 0);
  }

  /** The share of full light. The ramp is symmetric, so two that face each other sum to 1. */
  fn edgeBlend(uv: vec2f) -> f32 {
    let inset = vec4f(uv.x, 1 - uv.x, uv.y, 1 - uv.y);
    let t = select(vec4f(1), saturate(inset / layer.edgeBlend), layer.edgeBlend > vec4f(0));
    let ramp = t * t * (3 - 2 * t);
    return ramp.x * ramp.y * ramp.z * ramp.w;
  }`;

/** The body of `picture` for a layer's faces. */
function readFaces({ lens, faces = [], mesh, placement }: Layer): string {
  if (faces.length === 0) return "return layer.background.rgb;";
  if (lens === FLAT_LENS) {
    // Filtering is most of the pass's cost on a software GPU, and an unmoved picture needs none.
    return mesh || placement
      ? "return read(face0, uv).rgb;"
      : "return textureLoad(face0, vec2i(uv * layer.rect.zw), 0).rgb;";
  }
  // The face that looks most directly at the point, among those whose crop holds it.
  const candidates = faces.map((_, i) =>
    `{
      let projected = layer.faces[${i}] * vec4f(point, 1);
      let place = projected.xy / projected.w;
      let score = projected.w * select(1e-3, 1.0, all(abs(place - 0.5) < vec2f(0.5)));
      if (score > best) { best = score; face = ${i}; at = place; }
    }`
  );
  const reads = faces.map((_, i) =>
    `if (face == ${i}) { return textureSampleLevel(face${i}, bilinear, at, 0).rgb; }`
  );
  return `
    var best = 0.0;
    var face = -1;
    var at = vec2f();
    ${[...candidates, ...reads].join("\n")}
    return layer.background.rgb;`;
}

/** A shader with only the steps that the layer uses. Layers that are alike get equal text. */
export function shaderOf(layer: Layer): string {
  const { lens, colors = {}, share } = layer;
  const steps = [
    lens.intensityMap && "color *= read(intensityMap, place.shade).rgb;",
    (colors.gamma ?? 1) !== 1 && "color = pow(max(color, vec3f(1e-30)), layer.exponents.xxx);",
    "color = saturate(color * layer.gain.rgb) * in.intensity;",
    colors.edgeBlend && "color *= pow(max(edgeBlend(in.uv), 1e-30), layer.exponents.y);",
    colors.blendMask && "color *= read(blendMask, inRect).rgb;",
    colors.blackLevelMask &&
    (colors.blackLevelInLight
      ? BLACK_LEVEL_IN_LIGHT
      : "color = mix(color, vec3f(1), read(blackLevelMask, inRect).rgb);"),
    share && "weights" in share &&
    "if ((u32(dot(vec3f(floor(in.pixel.xy), 1), layer.interlace.xyz)) & 1) == 1) { discard; }",
  ];
  const bindings = texturesOf(layer).map(([name], i) =>
    `@group(0) @binding(${i + 2}) var ${name}: texture_2d<f32>;`
  );
  return `${PRELUDE}
    ${bindings.join("\n")}
    fn lens(at: vec2f) -> Place { ${lens.wgsl} }
    ${layer.pattern?.wgsl ?? `fn picture(uv: vec2f, point: vec3f) -> vec3f { ${readFaces(layer)} }`}

    @fragment fn fragment(in: Varyings) -> @location(0) vec4f {
      let inRect = (in.pixel.xy - layer.rect.xy) / layer.rect.zw;
      let place = lens(in.uv * layer.frame.xy + layer.frame.zw);
      var color = select(layer.background.rgb, picture(in.uv, place.point), place.covered);
      ${steps.filter(Boolean).join("\n")}
      return vec4f(color, 1);
    }`;
}
