/**
 * The functions through which translated GLSL reaches what a WGSL Program has. The compiler sees
 * empty ones, which these then replace.
 */
import type { StateRecord } from "../records.ts";
import { SAMPLERS } from "./built_ins.ts";

/** What the text of the functions depends on. */
export interface GlslBindings {
  readonly isVertex: boolean;
  /** The type of the texture in each unit. */
  readonly textures: readonly (string | undefined)[];
  readonly record: StateRecord;
}

/** A function: its GLSL result and parameters, which WGSL calls `a`, `b` and so on, and its body. */
export type NativeFunction = readonly [
  result: string,
  parameters: string,
  body: string | ((bindings: GlslBindings) => string),
];

const value = (type: string, text: string): NativeFunction => [type, "", `return ${text};`];
const LIGHT_PARTS = ["ambient", "diffuse", "specular", "position", "spot", "falloff"];

function perUnit(type: string, { textures }: GlslBindings, body: (unit: number) => string): string {
  return textures.flatMap((each, unit) =>
    each === type ? `if (a == ${unit}) { ${body(unit)} }` : []
  )
    .join("\n");
}

/** `c` is 0 for a bias in `d`, 1 for a level, 2 for the gradients `e` and `f`, and 3 for a texel. */
function read(kind: string, bindings: GlslBindings): string {
  return perUnit(SAMPLERS[kind][2], bindings, (unit) => {
    const texture = `texture${unit}`, from = `${texture}, sampler${unit}`;
    const axes = kind === "3D" || kind === "Cube" ? "xyz" : "xy";
    const scale = kind === "2DRect" ? ` / vec2f(textureDimensions(${texture}))` : "";
    const layer = kind === "2DArray" ? ", i32(floor(b.z + 0.5))" : "";
    const at = kind === "1D" ? "vec2f(b.x, 0.5)" : `b.${axes}${scale}${layer}`;
    const color = (call: string): string => `return osg_color${unit}(${call});`;
    const load = `textureLoad(${texture}, vec${axes.length}i(b.${axes})${layer}, i32(d))`;
    return `${kind === "Cube" ? "" : `if (c == 3) { ${color(load)} }`}
      if (c == 2) { ${
      color(`textureSampleGrad(${from}, ${at}, e.${axes}${scale}, f.${axes}${scale})`)
    } }
      ${bindings.isVertex ? "" : `if (c == 0) { ${color(`textureSampleBias(${from}, ${at}, d)`)} }`}
      ${color(`textureSampleLevel(${from}, ${at}, d)`)}`;
  }) + "return vec4f(0, 0, 0, 1);";
}

function size(kind: string, bindings: GlslBindings): string {
  return perUnit(SAMPLERS[kind][2], bindings, (unit) => {
    const depth = kind === "3D"
      ? ""
      : kind === "2DArray"
      ? `, textureNumLayers(texture${unit})`
      : ", 1";
    return `return vec3i(vec3u(textureDimensions(texture${unit}, b)${depth}));`;
  }) + "return vec3i(1);";
}

function light({ record: { attributes, modes } }: GlslBindings): string {
  const own = Array.from(
    { length: 8 },
    (_, i) =>
      attributes[`Light${i}`] && modes.LIGHTING && modes[`LIGHT${i}` as "LIGHT0"]
        ? `if (a == ${i}) { light = osg_state.light${i}; }`
        : "",
  );
  return `var light = osg_stage.lights[a]; ${own.join("")}
    if (all(light.falloff.xyz == vec3f())) { light.falloff.x = 1; light.spot.w = -1; }
    ${LIGHT_PARTS.map((part, i) => `if (b == ${i}) { return light.${part}; }`).join(" ")}
    return vec4f();`;
}

/**
 * GLSL sees OpenGL's clip depth, which is too coarse far away. Where a shader has left it as the
 * projection made it, it is worked out again from w.
 */
const PLACE = `let rows = transpose(osg_ProjectionMatrix);
  let slope = dot(rows[2].xyz, rows[3].xyz) / max(dot(rows[3].xyz, rows[3].xyz), 1e-30);
  let exact = slope * (a.w - rows[3].w) + rows[2].w;
  let z = (a.w - a.z) / 2;
  osg_out.position = vec4f(a.xy, select(z, exact, abs(z - exact) < 1e-6 * abs(a.w)), a.w);
  osg_out.eyePosition = b.xyz / b.w;`;

/** By name. None ends in a digit, or the compiler would rename it. */
export const NATIVES: Readonly<Record<string, NativeFunction>> = {
  osg_glProjection: value(
    "mat4",
    "mat4x4f(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -2, 0, 0, 0, 1, 1) * osg_ProjectionMatrix",
  ),
  osg_glModelView: value("mat4", "osg_ModelViewMatrix"),
  osg_glNormalMatrix: value("mat3", "osg_NormalMatrix"),
  osg_glView: value("mat4", "osg_ViewMatrix"),
  osg_glViewInverse: value("mat4", "osg_ViewMatrixInverse"),
  osg_glTimes: value(
    "vec4",
    "vec4f(osg_FrameTime, osg_DeltaFrameTime, osg_SimulationTime, osg_DeltaSimulationTime)",
  ),
  osg_glFrame: value("int", "i32(osg_FrameNumber)"),
  osg_glCanvas: value("vec2", "osg_CanvasSize"),
  osg_glInstance: value("int", "i32(osg_InstanceID)"),
  osg_glLight: ["vec4", "int int", light],
  osg_glEyePlane: ["vec4", "int int", "return osg_stage.texGens[a][b];"],
  osg_glVertex_in: value("vec4", "osg_in.position"),
  osg_glNormal_in: value("vec3", "osg_in.normal"),
  osg_glColor_in: value("vec4", "osg_in.color"),
  osg_glShade: value("vec4", "osg_in.color"),
  osg_glHighlight: value("vec4", "vec4f(osg_in.specular, 0)"),
  osg_glEyeDepth: value("float", "abs(osg_in.eyePosition.z)"),
  osg_glPointCoord: value("vec2", "osg_in.pointCoord"),
  osg_glFront: value("bool", "osg_FrontFacing"),
  osg_glUp: value("float", "-sign(osg_stage.pixel.w)"),
  osg_glFragCoord: value(
    "vec4",
    "vec4f(osg_CanvasCoord, 1 - osg_in.position.z, osg_in.position.w)",
  ),
  osg_glPlace: ["void", "vec4 vec4", PLACE],
  osg_glPointSize: ["void", "float", "osg_out.pointSize = a;"],
  osg_glColors: [
    "void",
    "vec4 vec4",
    "osg_out.color = saturate(a); osg_out.backColor = saturate(b);",
  ],
  osg_glHighlights: [
    "void",
    "vec4 vec4",
    "osg_out.specular = saturate(a.rgb); osg_out.backSpecular = saturate(b.rgb);",
  ],
  osg_glPaint: ["void", "vec4", "osg_out = a;"],
  ...Object.fromEntries([
    ...Array.from(
      { length: 8 },
      (_, unit) => [`osg_glMultiTexCoord${unit}_in`, value("vec4", `osg_in.texCoord${unit}`)],
    ),
    ...Object.keys(SAMPLERS).flatMap((kind) => [
      [`osg_glRead${kind}_at`, ["vec4", "int vec3 int float vec3 vec3", read.bind(null, kind)]],
      [`osg_glSize${kind}_of`, ["ivec3", "int int", size.bind(null, kind)]],
    ]),
  ]),
};

function wgslType(type: string): string {
  return { float: "f32", int: "i32", uint: "u32", bool: "bool", ivec3: "vec3i" }[type] ??
    type.replace(/mat(\d)/, "mat$1x$1") + "f";
}

function parametersOf(list: string, format: (type: string, name: string) => string): string {
  return list.split(" ").filter(Boolean).map((type, i) => format(type, "abcdef"[i])).join(", ");
}

/** The empty function that the compiler sees. */
export function nativeGlsl(name: string, [result, parameters]: NativeFunction): string {
  const body = result === "void" ? "" : `${result} r; return r;`;
  return `${result} ${name}(${
    parametersOf(parameters, (type, name) => `${type} ${name}`)
  }) { ${body} }`;
}

/** The function that replaces it. */
export function nativeWgsl(name: string, native: NativeFunction, bindings: GlslBindings): string {
  const [result, parameters, body] = native;
  const list = parametersOf(parameters, (type, name) => `${name}: ${wgslType(type)}`);
  return `fn ${name}(${list})${result === "void" ? "" : ` -> ${wgslType(result)}`} {
    ${typeof body === "string" ? body : body(bindings)} }`;
}
