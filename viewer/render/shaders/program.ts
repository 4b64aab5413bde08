/** What a user's Program is given besides its input: its Uniforms, and the `osg_` ones. */
import { mentions, type ProgramStage, STAGE_BITS } from "../state/read_program.ts";
import type { ProgramShading } from "../state/shading.ts";
import { lines } from "./variant.ts";

type Definitions = Readonly<Record<string, readonly [type: string, value: string]>>;

const FOR_BOTH_STAGES: Definitions = {
  osg_FrameNumber: ["u32", "osg_stage.frame.x"],
  osg_FrameTime: ["f32", "osg_stage.times.x"],
  osg_DeltaFrameTime: ["f32", "osg_stage.times.y"],
  osg_SimulationTime: ["f32", "osg_stage.times.z"],
  osg_DeltaSimulationTime: ["f32", "osg_stage.times.w"],
  osg_ViewMatrix: ["mat4x4f", "osg_stage.view"],
  osg_ViewMatrixInverse: ["mat4x4f", "osg_stage.viewInverse"],
  osg_ProjectionMatrix: ["mat4x4f", "osg_stage.roomToClip"],
  osg_HeadPosition: ["vec3f", "osg_stage.head.xyz"],
  osg_CanvasSize: ["vec2f", "osg_stage.canvas.xy"],
  osg_Lights: ["array<osg_Light, 8>", "osg_stage.lights"],
};

const MODEL_VIEW = `mat4x4f(
  vec4f(osg_stage.worldToRoom * (vec3f(1, 0, 0) * osg_rows), 0),
  vec4f(osg_stage.worldToRoom * (vec3f(0, 1, 0) * osg_rows), 0),
  vec4f(osg_stage.worldToRoom * (vec3f(0, 0, 1) * osg_rows), 0),
  vec4f(osg_toRoom(vec3f()), 1))`;

const FOR_VERTICES: Definitions = {
  ...FOR_BOTH_STAGES,
  osg_ModelViewMatrix: ["mat4x4f", MODEL_VIEW],
  osg_ModelViewProjectionMatrix: ["mat4x4f", `osg_stage.roomToClip * ${MODEL_VIEW}`],
  osg_NormalMatrix: [
    "mat3x3f",
    `mat3x3f(osg_normalToRoom(vec3f(1, 0, 0)), osg_normalToRoom(vec3f(0, 1, 0)),
      osg_normalToRoom(vec3f(0, 0, 1)))`,
  ],
};

/** The standard uniforms that `sources` name: their declarations, and statements that set them. */
export function standardUniforms(
  sources: readonly string[],
  stage: ProgramStage,
): { declarations: string; statements: string } {
  const used = Object.entries(stage === "vertex" ? FOR_VERTICES : FOR_BOTH_STAGES)
    .filter(([name]) => mentions(sources, name));
  return {
    declarations: lines(used.map(([name, [type]]) => `var<private> ${name}: ${type};`)),
    statements: lines(used.map(([name, [, value]]) => `${name} = ${value};`)),
  };
}

/** The declaration of `uniforms`. Each name is an identifier from the Program's own text. */
export function declareUniforms({ uniforms }: ProgramShading): string {
  const members = uniforms.map(({ name, type, count }) =>
    `${name}: ${count > 1 ? `array<${type}, ${count}>` : type}`
  );
  return members.length === 0 ? "" : `struct osg_Uniforms { ${members} }
    @group(1) @binding(1) var<storage> uniforms: osg_Uniforms;`;
}

/** The declarations of the storage buffers and kits' resources that a stage reads. */
export function declareBindings({ bindings }: ProgramShading, stage: ProgramStage): string {
  return lines(
    bindings.map(({ declaration, layout: { binding, visibility } }) =>
      visibility & STAGE_BITS[stage] && `@group(1) @binding(${binding}) ${declaration};`
    ),
  );
}
