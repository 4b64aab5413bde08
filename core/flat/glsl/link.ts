/** Joins a program's stages to each other, and to the vertices and uniforms that they read. */
import { VERTEX_ATTRIBS } from "../../scene/geometry.ts";
import type { Shader } from "../../state/program.ts";
import type { GlslVariable } from "./declarations.ts";
import { preprocess } from "./preprocess.ts";
import { GlslStage } from "./stage.ts";
import { GlslError } from "./tokens.ts";

/** A Uniform that a program reads, as `size` numbers of one type. */
export interface GlslUniform {
  readonly name: string;
  readonly scalar: "f32" | "i32" | "u32";
  readonly size: number;
}

/** A compiled program. WGSL has its uniform N as `glslN`, led by a 1 if it is set. */
export interface LinkedGlsl {
  readonly stages: readonly {
    readonly type: Shader["type"];
    readonly wgsl: string;
    readonly natives: GlslStage["natives"];
  }[];
  readonly uniforms: readonly GlslUniform[];
  readonly warnings: readonly string[];
}

const TEX_COORDS = Array.from({ length: 8 }, (_, unit) => `texCoord${unit}`);
const MAX_PARTS = 1024;

function shapeOf({ type, line }: GlslVariable): { scalar: string; columns: number; rows: number } {
  const [, prefix, kind, a, b] = /^([iub]?)(vec|mat)([234])(?:x([234]))?$/.exec(type) ?? [];
  const scalar = kind ? { i: "int", u: "uint", b: "bool" }[prefix] ?? "float" : type;
  if (type.startsWith("sampler")) return { scalar: "int", columns: 1, rows: 1 };
  if (!/^(float|u?int|bool)$/.test(scalar)) throw new GlslError(`unknown type ${type}`, line);
  return { scalar, columns: kind === "mat" ? Number(a) : 1, rows: Number(b ?? a ?? 1) };
}

/** The parts of a variable that are no structs, each named by its path. */
function leavesOf(stage: GlslStage, variable: GlslVariable, depth = 0): GlslVariable[] {
  const { name, type, length, line } = variable, members = stage.structs.get(type);
  if (!members || type.startsWith("sampler")) return [variable];
  if (depth > 8) throw new GlslError("over 8 structs inside each other", line);
  const leaves: GlslVariable[] = [];
  for (const path of elementsOf(name, length)) {
    for (const member of members) {
      leaves.push(...leavesOf(stage, { ...member, name: `${path}.${member.name}` }, depth + 1));
      if (leaves.length > MAX_PARTS) throw new GlslError(`over ${MAX_PARTS} members in all`, line);
    }
  }
  return leaves;
}

function elementsOf(name: string, length?: number): string[] {
  return length ? Array.from({ length }, (_, index) => `${name}[${index}]`) : [name];
}

/** Each number of a varying: its expression and its type. */
function scalarsOf(stage: GlslStage, variable: GlslVariable): [string, string][] {
  return leavesOf(stage, variable).flatMap((leaf) => {
    const { scalar, columns, rows } = shapeOf(leaf);
    return elementsOf(leaf.name, leaf.length && Math.min(leaf.length, 64))
      .flatMap((name) => elementsOf(name, columns > 1 ? columns : 0))
      .flatMap((name) => elementsOf(name, rows > 1 ? rows : 0))
      .map((name): [string, string] => [name, scalar]);
  });
}

function fillUniforms(stage: GlslStage, uniforms: GlslUniform[], fills: Map<string, string>): void {
  for (const variable of stage.usedWith("uniform")) {
    const statements = leavesOf(stage, variable).map((leaf) => {
      const { name, type, length } = leaf, { scalar, columns, rows } = shapeOf(leaf);
      const each = columns * rows, size = each * (length ?? 1);
      const stored = scalar === "bool" ? "float" : scalar;
      const word = `${stored[0]}32` as GlslUniform["scalar"];
      let index = uniforms.findIndex((u) =>
        u.name === name && u.size === size && u.scalar === word
      );
      if (index < 0) index = uniforms.push({ name, scalar: word, size }) - 1;
      const read = stage.addNative(`Uniform${index}`, [
        stored,
        "int",
        `return uniforms.glsl${index}[a];`,
      ]);
      const at = (first: string): string =>
        `${type}(${
          Array.from({ length: each }, (_, i) => `${scalar}(${read}(${first}${i + 1}))`)
        })`;
      const element = at(`osg_i * ${each} + `);
      if (
        length && leaf === variable && !leaf.initializer &&
        stage.indexBy(leaf, `return ${element};`)
      ) {
        return "";
      }
      const fill = length
        ? `for (int osg_i = 0; osg_i < ${length}; osg_i++) ${name}[osg_i] = ${element};`
        : `${name} = ${at("")};`;
      return variable.initializer ? `if (bool(${read}(0))) { ${fill} }` : fill;
    });
    fills.set(variable.name, statements.join(" "));
  }
}

function fillAttributes(
  stage: GlslStage,
  bindings: Readonly<Record<string, number>>,
  fills: Map<string, string>,
): void {
  const attributes = stage.usedWith("attribute", "in");
  const bound = ({ name, location }: GlslVariable): number | undefined =>
    location ?? (Object.hasOwn(bindings, name) ? bindings[name] : undefined);
  const taken = new Set(attributes.map(bound));
  for (const attribute of attributes) {
    const { name, type, line } = attribute;
    let index = bound(attribute);
    if (index === undefined) {
      for (index = stage.used.has("gl_Vertex") ? 1 : 0; taken.has(index);) index++;
      taken.add(index);
    }
    // Location 0 is the position in OpenGL, and 8 to 15 are where OSG aliases texture coordinates.
    const member = index === 0 && !stage.used.has("gl_Vertex")
      ? "position"
      : index < VERTEX_ATTRIBS
      ? `attrib${index}`
      : index === 6
      ? "tangent"
      : TEX_COORDS[index - 8];
    if (!member || shapeOf(attribute).columns > 1) {
      throw new GlslError(`expected a number or vector at location 0 to 2, 6, or 8 to 15`, line);
    }
    const read = stage.addNative(`Attribute${index}`, ["vec4", "", `return osg_in.${member};`]);
    fills.set(name, `${name} = ${type}(${read}()${shapeOf(attribute).rows === 1 ? ".x" : ""});`);
  }
}

/** The units for which a stage names `gl_TexCoord`. */
function texCoordUnits(stage: GlslStage | undefined): number[] {
  const indices = [...stage?.used ?? []].flatMap((name) => stage!.functions.get(name) ?? [])
    .flatMap((tokens) =>
      tokens.flatMap(({ text }, at) =>
        text !== "gl_TexCoord"
          ? []
          : tokens[at + 3]?.text === "]"
          ? Number(tokens[at + 2].text)
          : NaN
      )
    );
  return [...TEX_COORDS.keys()].filter((unit) => indices.includes(unit) || indices.includes(NaN));
}

/** Compiles a program. Throws a GlslError. */
export function link(
  shaders: readonly Shader[],
  attribBindings: Readonly<Record<string, number>>,
  defines: ReadonlyMap<string, string>,
): LinkedGlsl {
  const [vertex, fragment] = (["VERTEX", "FRAGMENT"] as const).map((type) => {
    const own = shaders.filter((shader) => shader.type === type);
    const tokens = own.map(({ source, name }, index) => {
      const label = name ? ` ${JSON.stringify(name)}` : own.length > 1 ? ` ${index + 1}` : "";
      return preprocess(source, `${type} shader${label}`, defines).map((token) => ({
        ...token,
        text: token.text.replace(/^((?:texture|shadow|gl_InstanceID)\w*?)(?:ARB|EXT)$/, "$1"),
      }));
    }).filter((tokens) => tokens.length > 0);
    return tokens.length > 0 ? new GlslStage(type, tokens) : undefined;
  });
  const uniforms: GlslUniform[] = [], warnings: string[] = [];
  const vertexFills = new Map<string, string>(), fragmentFills = new Map<string, string>();
  let outputs = "";
  const cross = (member: string, value: string): string => {
    const put = vertex?.addNative(`Put${member}`, ["void", "vec4", `osg_out.${member} = a;`]);
    outputs += `${put}(${value});`;
    return `${fragment?.addNative(`Get${member}`, ["vec4", "", `return osg_in.${member};`])}()`;
  };

  const units = texCoordUnits(fragment ?? vertex);
  fragmentFills.set(
    "gl_TexCoord",
    units.map((unit) =>
      `gl_TexCoord[${unit}] = ${cross(TEX_COORDS[unit], `gl_TexCoord[${unit}]`)};`
    )
      .join(" "),
  );
  // The other varyings are packed, number by number, into the members of `Varyings` that are left.
  const free = ["custom0", "custom1", "custom2", "custom3", "tangent"]
    .concat(TEX_COORDS.filter((_, unit) => !units.includes(unit)).reverse());
  const numbers = (fragment?.usedWith("varying", "in") ?? []).flatMap((input) => {
    const { name, type, length, qualifiers, line } = input;
    const output = qualifiers.includes("block")
      ? vertex?.variables.values().find((each) => each.type === type)
      : vertex?.variables.get(name);
    if (!output && name === "gl_FogFragCoord") return [];
    if (!output) throw new GlslError(`no VERTEX shader gives ${name}`, line);
    const sources = scalarsOf(vertex!, output), targets = scalarsOf(fragment!, input);
    if (sources.length !== targets.length || output.length !== length) {
      throw new GlslError(`${name} has another type in the VERTEX shader`, line);
    }
    const lost = qualifiers.find((each) => each === "flat" || each === "noperspective");
    if (lost) warnings.push(new GlslError(`"${lost}" has no effect`, line).message);
    return targets.map(([target, scalar], i) => ({ input, target, scalar, source: sources[i][0] }));
  });
  if (numbers.length > 4 * free.length) {
    throw new GlslError("varyings have over 52 numbers", numbers[4 * free.length].input.line);
  }
  for (let first = 0; first < numbers.length; first += 4) {
    const four = numbers.slice(first, first + 4);
    const parts = [0, 1, 2, 3].map((i) => `float(${four[i]?.source ?? 0})`);
    const read = cross(free[first / 4], `vec4(${parts})`);
    four.forEach(({ input: { name }, target, scalar }, i) => {
      const part = `${read}.${"xyzw"[i]}`;
      const value = scalar === "float" ? part : `${scalar}(round(${part}))`;
      fragmentFills.set(name, `${fragmentFills.get(name) ?? ""} ${target} = ${value};`);
    });
  }

  const stages: LinkedGlsl["stages"][number][] = [];
  const compile = (stage: GlslStage, fills: Map<string, string>, after: string): void => {
    fillUniforms(stage, uniforms, fills);
    stages.push({ type: stage.type, wgsl: stage.compile(fills, after), natives: stage.natives });
  };
  if (vertex) {
    const has = (name: string): boolean => vertex.used.has(name);
    fillAttributes(vertex, attribBindings, vertexFills);
    const eye = has("gl_ClipVertex") ? "gl_ClipVertex" : "gl_ModelViewMatrix * gl_Vertex";
    outputs += `osg_glPlace(gl_Position, ${eye});`;
    if (has("gl_PointSize")) outputs += "osg_glPointSize(gl_PointSize);";
    if (has("gl_FrontColor")) outputs += "osg_glColors(gl_FrontColor, gl_BackColor);";
    if (has("gl_FrontSecondaryColor")) {
      outputs += "osg_glHighlights(gl_FrontSecondaryColor, gl_BackSecondaryColor);";
    }
    compile(vertex, vertexFills, outputs);
  }
  if (fragment) {
    const declared = [...fragment.variables.values()].filter((v) => v.qualifiers.includes("out"));
    const first = declared.find(({ location }) => location === 0) ?? declared[0];
    const padding = first
      ? [", 0.0, 0.0, 1.0", ", 0.0, 1.0", ", 1.0", ""][shapeOf(first).rows - 1]
      : "";
    const color = fragment.used.has("gl_FragData")
      ? "gl_FragData[0]"
      : first && !fragment.used.has("gl_FragColor")
      ? `vec4(${first.name}${first.length ? "[0]" : ""}${padding})`
      : "gl_FragColor";
    compile(fragment, fragmentFills, `osg_glPaint(${color});`);
  }
  return { stages, uniforms, warnings };
}
