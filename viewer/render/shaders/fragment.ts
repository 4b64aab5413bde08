/** The fixed fragment stage, and the entry point around it or a user's. */
import { hooksOf } from "../state/read_program.ts";
import { isLitPerPixel, pixelLighting } from "./lighting.ts";
import { pbrShading } from "./pbr.ts";
import { applyTexel, readTexel } from "./texturing.ts";
import { assemblyOf, lines, type Variant } from "./variant.ts";

const FOG_CLEARNESS = {
  LINEAR: "(osg_state.fog.y - depth) * osg_state.fog.z",
  EXP: "exp(-osg_state.fog.x * depth)",
  EXP2: "exp(-osg_state.fog.x * osg_state.fog.x * depth * depth)",
};

/** `fixedFragment`: texturing, the separate highlight and fog. */
export function fixedFragment(variant: Variant): string {
  const { pbr, separateSpecular, fog, program } = variant.shading;
  const units = variant.shading.units.filter((unit) => unit.enabled);
  const depth = fog?.radial || variant.stageKey.surround
    ? "distance(in.eyePosition, osg_stage.head.xyz)"
    : "abs(in.eyePosition.z)";
  return lines(
    "fn fixedFragment(in: Varyings) -> vec4f {",
    "var color = in.color;",
    units.map((unit) => readTexel(unit, variant)),
    pbr ? pbrShading(variant, units) : units.map((unit) => applyTexel(unit, units)),
    separateSpecular && "color = vec4f(saturate(color.rgb + in.specular), color.a);",
    hooksOf(program, "color").map((hook) => `color = ${hook}(in, color);`),
    fog && `let depth = ${depth};
    let clearness = saturate(${FOG_CLEARNESS[fog.mode]});
    color = vec4f(mix(osg_state.fogColor.rgb, color.rgb, clearness), color.a);`,
    "return color; }",
  );
}

/**
 * The body of the entry point, once `in` is filled. It calls `stage` for the colour, and then does
 * what OpenGL does whether or not there is a Program. `reads` tells the names that `stage` uses.
 */
export function fragmentBody(
  variant: Variant,
  stage: string,
  reads: (name: string) => boolean,
): string {
  const { shading, stageKey, source, face, blended } = variant;
  const { shape, wide } = assemblyOf(shading, source.corners, face.mode);
  const quad = wide && shape === "POINT";
  const backColors = shading.twoSided && !shading.pbr && shape === "FILL";
  const rectangles = stageKey.askew
    ? [stageKey.bounded && "osg_stage.rectangle", shading.scissor && "osg_state.scissor"]
      .filter(Boolean)
    : [];
  const rejections = [
    shading.alphaTest && `!(${shading.alphaTest})`,
    quad && shading.roundPoints && "distance(in.pointCoord, vec2f(0.5)) > 0.5",
    ...shading.clipPlanes.map(({ index, own }) =>
      `dot(${
        own ? `osg_state.clipPlane${index}` : `osg_stage.clipPlanes[${index}]`
      }, vec4f(in.eyePosition, 1)) < 0`
    ),
    ...rectangles.map((rectangle) =>
      `onCanvas.z <= 0 || any(osg_CanvasCoord < ${rectangle}.xy) ||
        any(osg_CanvasCoord >= ${rectangle}.xy + ${rectangle}.zw)`
    ),
  ].filter(Boolean);
  return lines(
    reads("osg_FrontFacing") && `osg_FrontFacing = ${shape === "FILL" ? "front" : "true"};`,
    isLitPerPixel(variant) ? pixelLighting(variant, backColors) : backColors && lines(
      "in.color = select(in.backColor, in.color, front);",
      shading.separateSpecular && "in.specular = select(in.backSpecular, in.specular, front);",
    ),
    quad && shading.units.map(({ unit, sprite }) =>
      sprite && `in.texCoord${unit} =
        vec4f(in.pointCoord.x, ${sprite === "LOWER_LEFT" ? "1 - " : ""}in.pointCoord.y, 0, 1);`
    ),
    (rectangles.length > 0 || reads("osg_CanvasCoord")) &&
      `let onCanvas = osg_stage.pixelToCanvas * vec3f(in.position.xy, 1);
      osg_CanvasCoord = onCanvas.xy / onCanvas.z;`,
    `let color: vec4f = ${stage}(in);`,
    shading.alphaTest && "let alpha = color.a; let reference = osg_state.alphaTest.x;",
    rejections.map((condition) => `if (${condition}) { discard; }`),
    stageKey.keepsAlpha || blended ? "return color;" : "return vec4f(color.rgb, 1);",
  );
}
