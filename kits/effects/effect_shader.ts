import {
  declareBindings,
  declareUniforms,
  standardUniforms,
} from "../../viewer/render/shaders/program.ts";
import { STAGE_STRUCT } from "../../viewer/render/shaders/stage_struct.ts";
import { declareUnit } from "../../viewer/render/shaders/texturing.ts";
import { lines } from "../../viewer/render/shaders/variant.ts";
import { PICTURE_FUNCTIONS } from "../../viewer/render/shaders/picture.ts";
import { LIGHT_STRUCT } from "../../viewer/render/state/block.ts";
import type { Shading } from "../../viewer/render/state/shading.ts";

/** What an effect must declare. */
export const EFFECT_SIGNATURE = "fn effect(in: Pixel) -> vec4f";

/** The module of an effect. It begins with the user's text, so that line numbers hold. */
export function effectShader({ program, units }: Shading, samples: number): string {
  const standard = standardUniforms(program!.fragment, "fragment");
  return lines(
    program!.fragment,
    LIGHT_STRUCT,
    STAGE_STRUCT,
    PICTURE_FUNCTIONS,
    declareUniforms(program!),
    declareBindings(program!, "fragment"),
    units.map(declareUnit),
    standard.declarations,
    `@group(0) @binding(0) var<uniform> osg_stage: osg_Stage;
    @group(2) @binding(0) var osg_color: texture_2d<f32>;
    @group(2) @binding(1) var osg_original: texture_2d<f32>;
    @group(2) @binding(2) var osg_depth: texture_depth_${samples > 1 ? "multisampled_" : ""}2d;
    var<private> osg_pixel: vec2f;
    var<private> osg_steps: mat2x3f;
    var<private> osg_CanvasCoord: vec2f;

    struct Pixel { color: vec4f, position: vec3f, distance: f32, direction: vec3f }
    const BACKGROUND_DISTANCE = 1e15f;

    fn osg_at(offset: vec2f) -> vec2f { return osg_stepped(osg_pixel, osg_steps, offset); }
    /** The point in xyz, and its distance in w. */
    fn osg_surface(pixel: vec2f) -> vec4f {
      let texel = clamp(floor(pixel), vec2f(), vec2f(textureDimensions(osg_depth)) - 1);
      let depth = textureLoad(osg_depth, vec2i(texel), 0);
      if (depth == 0) { return vec4f(osg_direction(texel + 0.5), 1) * BACKGROUND_DISTANCE; }
      let point = osg_unproject(texel + 0.5, depth);
      return vec4f(point, length(point - osg_stage.head.xyz));
    }
    fn colorAt(offset: vec2f) -> vec4f { return osg_sampled(osg_color, osg_at(offset)); }
    fn originalAt(offset: vec2f) -> vec4f { return osg_sampled(osg_original, osg_at(offset)); }
    fn positionAt(offset: vec2f) -> vec3f { return osg_surface(osg_at(offset)).xyz; }
    fn distanceAt(offset: vec2f) -> f32 { return osg_surface(osg_at(offset)).w; }

    @vertex fn osg_corner(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
      return vec4f(vec2f(vec2u(index & 1, index >> 1)) * 4 - 1, 0, 1);
    }
    @fragment fn osg_main(@builtin(position) position: vec4f) -> @location(0) vec4f {
      osg_pixel = position.xy;
      osg_steps = osg_stepsAt(osg_pixel);
      let onCanvas = osg_stage.pixelToCanvas * vec3f(osg_pixel, 1);
      osg_CanvasCoord = onCanvas.xy / onCanvas.z;
      ${standard.statements}
      let surface = osg_surface(osg_pixel);
      let color = textureLoad(osg_color, vec2i(osg_pixel), 0);
      return effect(Pixel(color, surface.xyz, surface.w, osg_direction(osg_pixel)));
    }`,
  );
}
