/** Writes the WGSL of a variant. Only what it uses is fetched, computed and interpolated. */
import { type VertexAttribute, vertexFormat } from "../../../core/flat/mesh.ts";
import { TEXTURE_UNITS } from "../../../core/scene/geometry.ts";
import { STAGE_STRUCT } from "./stage_struct.ts";
import { LIGHT_STRUCT } from "../state/block.ts";
import { hooksOf, mentions, sourcesOf } from "../state/read_program.ts";
import { fixedFragment, fragmentBody } from "./fragment.ts";
import { placeInstance, readInstance } from "./instancing.ts";
import { isLitPerPixel, MATERIAL_STRUCT, SURFACE_STRUCT } from "./lighting.ts";
import { pbrFunctions } from "./pbr_functions.ts";
import { PICTURE_AT } from "./picture.ts";
import { declareBindings, declareUniforms, standardUniforms } from "./program.ts";
import { declareColor, declareUnit } from "./texturing.ts";
import { assemblyOf, lines, type Variant } from "./variant.ts";
import {
  fixedVertex,
  indexedEntry,
  memberOf,
  numbered,
  pullingEntry,
  TRANSFORM_FUNCTIONS,
  VERTEX_DEFAULTS,
} from "./vertex.ts";

/** Two modules. Each begins with the user's text for its stage, so that line numbers hold. */
export interface ShaderPair {
  readonly vertex: string;
  readonly fragment: string;
  /** The mesh's attributes that are read, in the order of their locations. */
  readonly attributes: readonly VertexAttribute[];
}

/** The members of `Varyings` that can cross to the fragment stage. */
const VARYINGS: Readonly<Record<string, string>> = {
  eyePosition: "vec3f",
  normal: "vec3f",
  tangent: "vec4f",
  color: "vec4f",
  backColor: "vec4f",
  specular: "vec3f",
  backSpecular: "vec3f",
  pointCoord: "vec2f",
  ...Object.fromEntries(
    [...numbered("texCoord", TEXTURE_UNITS), ...numbered("custom", 4)].map((
      name,
    ) => [name, "vec4f"]),
  ),
};
const COLORS = ["color", "backColor", "specular", "backSpecular"];

/** The shaders of a variant. Both entry points are called `osg_main`. */
export function assemble(variant: Variant): ShaderPair {
  const { shading, source, face, instances } = variant, { program } = shading;
  const { vertex: userVertex = [], fragment: userFragment = [] } = program ?? {};
  const vertexSources = sourcesOf(program, "vertex"), pixelSources = sourcesOf(program, "fragment");

  const fixedPixels = usesFixed(userFragment, "fixedFragment") ? fixedFragment(variant) : "";
  const fragmentReads = (name: string): boolean =>
    fixedPixels.includes(name) || mentions(pixelSources, name);
  const pixelBody = fragmentBody(
    variant,
    userFragment.length ? "fragment" : "fixedFragment",
    fragmentReads,
  );
  const varyings = Object.keys(VARYINGS).filter(readFrom(fixedPixels + pixelBody, pixelSources));

  const fixedVertices = usesFixed(userVertex, "fixedVertex")
    ? fixedVertex(variant, (member) => varyings.includes(member) || mentions(userVertex, member))
    : "";
  const isPlaced = !!instances && userVertex.length === 0;
  const placement = isPlaced || mentions(userVertex, "placeInstance") ? placeInstance(variant) : "";
  const vertexReads = readFrom(fixedVertices + placement, vertexSources);
  const attributes = vertexFormat(source.layout).attributes
    .filter((attribute) => vertexReads(memberOf(attribute)));
  const assembly = assemblyOf(shading, source.corners, face.mode);
  const entry = assembly.invocations
    ? pullingEntry(variant, attributes, assembly)
    : indexedEntry(attributes);
  const instance = readInstance(
    instances?.filter(({ index }) => vertexReads(`attrib${index}`)) ?? [],
    assembly.invocations ? 3 : 2,
  );
  const parameters = [...entry.parameters];
  if (instances) parameters.push("@builtin(instance_index) instance: u32");

  const shared = declarations(variant, varyings);
  const standard = standardUniforms(vertexSources, "vertex");
  const vertex = lines(
    joined(vertexSources),
    shared,
    program && declareBindings(program, "vertex"),
    "var<private> osg_InstanceID: u32;",
    instance.declarations,
    placement,
    TRANSFORM_FUNCTIONS,
    standard.declarations,
    fixedVertices,
    entry.declarations,
    entry.body.includes("osg_mix") &&
      `fn osg_mix(a: Varyings, b: Varyings, share: f32) -> Varyings { var out = a; ${
        ["position", ...varyings].map((name) => `out.${name} = mix(a.${name}, b.${name}, share);`)
          .join(" ")
      } return out; }`,
    `struct Vertex { ${
      Object.entries(VERTEX_DEFAULTS).map(([name]) =>
        `${name}: ${name === "normal" ? "vec3f" : "vec4f"}`
      )
    } }
    fn osg_defaultVertex() -> Vertex { return Vertex(${Object.values(VERTEX_DEFAULTS)}); }
    fn osg_hidden() -> Varyings { var out: Varyings; out.position = vec4f(2, 2, 2, 1); return out; }
    fn osg_shade(transform: u32, given: Vertex) -> Varyings {
      osg_loadTransform(transform);
      ${standard.statements}
      var in = given;
      ${instance.statements}
      ${lines(hooksOf(program, "deform").map((hook) => `in = ${hook}(in);`))}
      ${isPlaced ? "in = placeInstance(in);" : ""}
      return ${userVertex.length ? "vertex" : "fixedVertex"}(in);
    }
    fn osg_pack(out: Varyings) -> osg_Crossing {
      return osg_Crossing(${["position", ...varyings].map((name) => `out.${name}`)});
    }
    @vertex fn osg_main(${parameters}) -> osg_Crossing {`,
    instances && "osg_InstanceID = instance;",
    entry.body,
    shading.invertedDepth && "out.position.z = out.position.w - out.position.z;",
    "return osg_pack(out); }",
  );

  const pixelStandard = standardUniforms(pixelSources, "fragment");
  const fragment = lines(
    joined(pixelSources),
    shared,
    program && declareBindings(program, "fragment"),
    (mentions(pixelSources, "osg_pictureAt") || shading.pbr?.features.includes("transmission")) &&
      PICTURE_AT,
    SURFACE_STRUCT,
    pixelStandard.declarations,
    "var<private> osg_FrontFacing: bool; var<private> osg_CanvasCoord: vec2f;",
    shading.pbr && pbrFunctions(shading.pbr),
    fixedPixels,
    `@fragment fn osg_main(crossing: osg_Crossing${
      /\bfront\b/.test(pixelBody) ? ", @builtin(front_facing) front: bool" : ""
    }) -> @location(0) vec4f {
    var in: Varyings;`,
    ["position", ...varyings].map((name) => `in.${name} = crossing.${name};`),
    pixelStandard.statements,
    pixelBody,
    "}",
  );
  return { vertex, fragment, attributes };
}

/** The text of one stage of a Program. */
export function joined(sources: readonly string[]): string {
  return sources.join("\n");
}

function usesFixed(sources: readonly string[], name: string): boolean {
  return sources.length === 0 || mentions(sources, name);
}

/** Tells whether generated `code` or a user's `sources` may read a member of their input. */
function readFrom(code: string, sources: readonly string[]): (member: string) => boolean {
  const members = new Set(code.match(/(?<=\bin\.)\w+/g));
  return (member) => members.has(member) || mentions(sources, member);
}

function declarations(variant: Variant, varyings: readonly string[]): string {
  const { shading } = variant;
  const crossing = varyings.map((name, location) => {
    const decidesColor = COLORS.includes(name) || name === "normal" && isLitPerPixel(variant);
    const flat = shading.flat && decidesColor ? " @interpolate(flat)" : "";
    return `@location(${location})${flat} ${name}: ${VARYINGS[name]}`;
  });
  const members = Object.entries(VARYINGS).map(([name, type]) => `${name}: ${type}`);
  return lines(
    LIGHT_STRUCT,
    MATERIAL_STRUCT,
    STAGE_STRUCT,
    `struct osg_State { ${shading.fields} }
    struct Varyings { position: vec4f, pointSize: f32, ${members} }
    struct osg_Crossing { @builtin(position) position: vec4f, ${crossing} }
    @group(0) @binding(0) var<uniform> osg_stage: osg_Stage;
    @group(1) @binding(0) var<uniform> osg_state: osg_State;`,
    shading.program && declareUniforms(shading.program),
    shading.units.map(declareUnit),
    shading.program && shading.units.map(declareColor),
  );
}
