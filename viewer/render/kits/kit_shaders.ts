/** What is added to a kit's WGSL: the names that a Program has, and three functions. */
import { fixedFragment, fragmentBody } from "../shaders/fragment.ts";
import { MATERIAL_STRUCT } from "../shaders/lighting.ts";
import { declareBindings, declareUniforms, standardUniforms } from "../shaders/program.ts";
import { STAGE_STRUCT } from "../shaders/stage_struct.ts";
import { declareUnit } from "../shaders/texturing.ts";
import { lines, type Variant } from "../shaders/variant.ts";
import { TRANSFORM_FUNCTIONS } from "../shaders/vertex.ts";
import { LIGHT_STRUCT } from "../state/block.ts";
import { type ProgramStage, sourcesOf } from "../state/read_program.ts";

/** The module for one stage. It begins with the kit's text, so that line numbers hold. */
export function kitModule(variant: Variant, stage: ProgramStage): string {
  const { shading } = variant, { program } = shading;
  const sources = sourcesOf(program, stage);
  const standard = standardUniforms(sources, "vertex");
  // Of the fixed fragment stage only fog is left, and then the tests that discard.
  const bare = { lit: false, pbr: undefined, twoSided: false, separateSpecular: false };
  const finish = { ...variant, shading: { ...shading, ...bare, units: [], program: undefined } };
  return lines(
    sources,
    LIGHT_STRUCT,
    MATERIAL_STRUCT,
    STAGE_STRUCT,
    `struct osg_State { ${shading.fields} }
    struct Varyings { position: vec4f, eyePosition: vec3f, color: vec4f }
    @group(0) @binding(0) var<uniform> osg_stage: osg_Stage;
    @group(1) @binding(0) var<uniform> osg_state: osg_State;
    var<private> osg_CanvasCoord: vec2f;`,
    program && [declareUniforms(program), declareBindings(program, stage)],
    shading.units.map(declareUnit),
    TRANSFORM_FUNCTIONS,
    standard.declarations,
    `fn osg_beginVertex(transform: u32) { osg_loadTransform(transform); ${standard.statements} }
    fn osg_beginFragment(position: vec4f) {
      let onCanvas = osg_stage.pixelToCanvas * vec3f(position.xy, 1);
      osg_CanvasCoord = onCanvas.xy / onCanvas.z;
      ${standardUniforms(sources, "fragment").statements}
    }`,
    fixedFragment(finish),
    `fn osg_endFragment(position: vec4f, eyePosition: vec3f, given: vec4f) -> vec4f {
      let in = Varyings(position, eyePosition, given);`,
    fragmentBody(finish, "fixedFragment", () => false),
    "}",
  );
}
