/** The fixed vertex stage, and the entry points that feed it or a user's. */
import { type VertexAttribute, vertexFormat } from "../../../core/flat/mesh.ts";
import { TEXTURE_UNITS, VERTEX_ATTRIBS } from "../../../core/scene/geometry.ts";
import { STEPS_PER_OFFSET_UNIT } from "../state/read_raster.ts";
import { texelAt } from "../gpu/texel_table.ts";
import { vertexLighting } from "./lighting.ts";
import { LENS_LINE, LENS_POINT } from "./lens_sizes.ts";
import { vertexCoordinates } from "./texturing.ts";
import { type Assembly, lines, type Variant } from "./variant.ts";

/** The shader location of the transform's slot. A mesh's attributes follow it. */
export const TRANSFORM_LOCATION = 0;

/** `prefix0`, `prefix1` and so on. */
export function numbered(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => prefix + index);
}

/** The members of `Vertex`, each with its value where the mesh has none. */
export const VERTEX_DEFAULTS: Readonly<Record<string, string>> = {
  position: "vec4f()",
  normal: "vec3f(0, 0, 1)",
  color: "osg_state.color",
  tangent: "vec4f(1, 0, 0, 1)",
  ...Object.fromEntries(
    [...numbered("texCoord", TEXTURE_UNITS), ...numbered("attrib", VERTEX_ATTRIBS)]
      .map((name) => [name, "vec4f(0, 0, 0, 1)"]),
  ),
};

/** The member of `Vertex` that an attribute fills. */
export function memberOf({ name, index }: VertexAttribute): string {
  return name === "texCoord" || name === "attrib" ? name + index : name;
}

/**
 * Reads the transform. Its translation and the camera's are each split in two floats, and the large
 * parts cancel before the small ones are added, so far-off things hold still.
 */
export const TRANSFORM_FUNCTIONS = `
@group(0) @binding(1) var osg_transforms: texture_2d<f32>;
var<private> osg_rows: mat3x3f;
var<private> osg_high: vec3f;
var<private> osg_low: vec4f;
fn osg_loadTransform(id: u32) {
  let at = ${texelAt("id", 0)};
  let x = textureLoad(osg_transforms, at, 0);
  let y = textureLoad(osg_transforms, at + vec2u(1, 0), 0);
  let z = textureLoad(osg_transforms, at + vec2u(2, 0), 0);
  osg_rows = mat3x3f(x.xyz, y.xyz, z.xyz);
  osg_high = vec3f(x.w, y.w, z.w) - osg_stage.cameraHigh.xyz;
  osg_low = textureLoad(osg_transforms, at + vec2u(3, 0), 0) - osg_stage.cameraLow;
}
fn osg_toRoom(point: vec3f) -> vec3f {
  return osg_stage.worldToRoom * ((point * osg_rows + osg_high) + osg_low.xyz);
}
fn osg_normalToRoom(normal: vec3f) -> vec3f {
  let m = osg_rows;
  let cofactors = mat3x3f(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
  return osg_stage.normalToRoom * (normal * cofactors * osg_low.w);
}`;

/** `fixedVertex`, which computes the members of `Varyings` that `wanted` accepts. */
export function fixedVertex(variant: Variant, wanted: (member: string) => boolean): string {
  const { normalize, pbr, units } = variant.shading;
  const body = lines(
    vertexLighting(variant),
    numbered("texCoord", TEXTURE_UNITS).map((member, index) => {
      const unit = units.find(({ unit }) => unit === index);
      return wanted(member) &&
        (unit ? vertexCoordinates(unit, variant) : `out.${member} = in.${member};`);
    }),
    wanted("normal") && "out.normal = normal;",
    wanted("tangent") && `out.tangent = vec4f(
      normalize(osg_stage.worldToRoom * (in.tangent.xyz * osg_rows)),
      in.tangent.w * sign(osg_low.w));`,
  );
  return lines(
    `fn fixedVertex(in: Vertex) -> Varyings {
    var out: Varyings;
    let eye = osg_toRoom(in.position.xyz);
    out.eyePosition = eye;
    out.position = osg_stage.roomToClip * vec4f(eye, 1);`,
    /\bnormal\b/.test(body) && lines(
      "var normal = osg_normalToRoom(in.normal);",
      (normalize || pbr) && "normal *= inverseSqrt(max(dot(normal, normal), 1e-36));",
    ),
    body,
    "return out; }",
  );
}

/** An entry point's parameters and the statements that leave its result in `out`. */
export interface EntryParts {
  readonly parameters: readonly string[];
  readonly declarations: string;
  readonly body: string;
}

/** Draws indexed vertices as they are. `osg_shade` takes a transform's slot and a `Vertex`. */
export function indexedEntry(
  attributes: readonly VertexAttribute[],
): EntryParts {
  const type = ({ name }: VertexAttribute): string => name === "normal" ? "vec3f" : "vec4f";
  return {
    parameters: attributes.map((attribute, index) =>
      `@location(${TRANSFORM_LOCATION + 1 + index}) ${memberOf(attribute)}: ${type(attribute)}`
    ).concat(`@location(${TRANSFORM_LOCATION}) transform: u32`),
    declarations: "",
    body: lines(
      "var in = osg_defaultVertex();",
      attributes.map(memberOf).map((member) => `in.${member} = ${member};`),
      "var out = osg_shade(transform, in);",
    ),
  };
}

/** Fetches vertices itself, to make wide lines, large points, and the outlines of triangles. */
export function pullingEntry(
  variant: Variant,
  attributes: readonly VertexAttribute[],
  { shape, wide, invocations }: Assembly,
): EntryParts {
  const { shading, source: { corners, instanced, layout } } = variant;
  const each = corners === 3 ? invocations / 3 : invocations;
  const declarations = lines(
    `@group(2) @binding(0) var<storage> osg_vertices: array<u32>;
    @group(2) @binding(1) var<storage> osg_indices: array<u32>;
    @group(2) @binding(2) var<storage> osg_transformSlots: array<u32>;
    var<private> osg_slot: u32;
    fn osg_corner(first: u32, corner: u32) -> Varyings {
      let index = osg_indices[first + corner % ${corners}];
      let at = index * ${vertexFormat(layout).stride};
      var in = osg_defaultVertex();`,
    attributes.map((attribute) => `in.${memberOf(attribute)} = ${fetched(attribute)};`),
    `return osg_shade(${instanced ? "osg_slot" : "osg_transformSlots[index]"}, in); }`,
  );
  const end = shape === "POINT" ? "0u" : wide ? "quad.x" : "invocation % 2";
  const body = lines(
    instanced && "osg_slot = transform;",
    `let first = invocation / ${invocations} * ${corners};
    let part = invocation % ${invocations} / ${each};
    let quad = (vec2u(0x16, 0x34) >> vec2u(invocation % 6)) & vec2u(1);
    let end = ${end};
    var out = osg_corner(first, part + end);`,
    corners === 3 && outlineOfTriangle(variant),
    shading.flat && corners > 1 && lines(
      "let leader = osg_corner(first, 0); out.color = leader.color;",
      shading.separateSpecular && "out.specular = leader.specular;",
    ),
    wide && (shape === "LINE" ? widenLine(variant) : widenPoint(variant)),
  );
  const parameters = ["@builtin(vertex_index) invocation: u32"];
  if (instanced) parameters.push(`@location(${TRANSFORM_LOCATION}) transform: u32`);
  return { parameters, declarations, body };
}

function fetched({ name, size, offset }: VertexAttribute): string {
  if (name === "color") return `unpack4x8unorm(osg_vertices[at + ${offset}])`;
  const parts = ["0", "0", "0", "1"].slice(0, name === "normal" ? 3 : 4)
    .map((missing, i) => i < size ? `bitcast<f32>(osg_vertices[at + ${offset + i}])` : missing);
  return `vec${parts.length}f(${parts})`;
}

/** What the rasteriser would do for a filled triangle: culling, back colours and polygon offset. */
function outlineOfTriangle({ shading, stageKey, face, counterClockwise }: Variant): string {
  const backColors = shading.twoSided && !shading.pbr;
  const offset = shading.offsetModes.includes(face.mode);
  if (face.cull === "none" && !backColors && !offset) return "";
  return lines(
    `let a = osg_corner(first, 0).position;
    let b = osg_corner(first, 1).position;
    let c = osg_corner(first, 2).position;
    let area = dot(a.xyw, cross(b.xyw, c.xyw));
    let front = (area > 0) == ${counterClockwise !== stageKey.flipped};`,
    face.cull !== "none" &&
      `if (front == ${face.cull === "front"}) { return osg_pack(osg_hidden()); }`,
    backColors && "out.color = select(out.backColor, out.color, front);",
    backColors && shading.separateSpecular &&
      "out.specular = select(out.backSpecular, out.specular, front);",
    offset && `let plane =
      a.z * cross(b.xyw, c.xyw) + b.z * cross(c.xyw, a.xyw) + c.z * cross(a.xyw, b.xyw);
    let slope = abs(plane.xy) * osg_stage.pixel.xy / max(abs(area), 1e-30);
    out.position.z -= osg_state.offset.x * max(slope.x, slope.y) * out.position.w +
      osg_state.offset.y * out.position.z * ${STEPS_PER_OFFSET_UNIT * 2 ** -23};`,
  );
}

/**
 * An end behind the near plane is first moved up to it, or the strip would twist. As in OpenGL the
 * shift is upright or level, and square to the line only under multisampling.
 */
function widenLine({ stageKey, shading }: Variant): string {
  const multisampled = stageKey.samples > 1;
  const ends = `var beyond = osg_corner(first, part + 1 - end);
    let other = beyond.position;
    let ahead = vec2f(out.position.w - out.position.z, other.w - other.z);
    if (ahead.x < 0 && ahead.y > 0) {
      ${shading.flat ? "beyond.color = out.color; beyond.specular = out.specular;" : ""}
      out = osg_mix(out, beyond, ahead.x / (ahead.x - ahead.y));
      out.position.z = min(out.position.z, out.position.w);
    }`;
  if (stageKey.behindLens) return lines(ends, LENS_LINE);
  return `${ends}
    let run = (other.xy * out.position.w - out.position.xy * other.w) / osg_stage.pixel.xy;
    let side = ${
    multisampled
      ? "vec2f(-run.y, run.x) / max(length(run), 1e-30) * (1 - 2 * f32(end)) * osg_state.sizes.x"
      : "select(vec2f(1, 0), vec2f(0, 1), abs(run.x) >= abs(run.y)) * round(osg_state.sizes.x)"
  };
    out.position += vec4f(side * (f32(quad.y) - 0.5) * osg_stage.pixel.xy * out.position.w, 0, 0);`;
}

function widenPoint({ stageKey }: Variant): string {
  return lines(POINT_SIZE, stageKey.behindLens ? LENS_POINT : FLAT_POINT);
}

const FLAT_POINT = `let shift = (vec2f(quad) - 0.5) * size * osg_stage.pixel.zw;
  out.position += vec4f(shift * out.position.w, 0, 0);`;

const POINT_SIZE = `let reach = distance(out.eyePosition, osg_stage.head.xyz);
  let falloff = dot(osg_state.pointFalloff.xyz, vec3f(1, reach, reach * reach));
  let sizes = osg_state.sizes;
  let fixedSize = min(max(sizes.y * inverseSqrt(max(falloff, 1e-30)), sizes.z), sizes.w);
  let size = max(select(fixedSize, out.pointSize, out.pointSize > 0), 1.0);
  out.pointCoord = vec2f(f32(quad.x), 1 - f32(quad.y));`;
