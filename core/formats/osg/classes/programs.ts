import { InputError } from "../../../base/errors.ts";
import { decodeText, quote } from "../../../base/text.ts";
import { isGlsl } from "../../../state/glsl.ts";
import { Program, Shader, Uniform, type UniformType } from "../../../state/program.ts";
import { INT, labelled, listOf, STRING, SYMBOL, tuple } from "../codecs.ts";
import {
  type AnyClass,
  custom,
  enclosed,
  ignoredIfThere,
  ignoredLinks,
  osgClass,
  value,
  versions,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { readBareArray, writeBareArray } from "./arrays.ts";
import { ATTRIBUTE_CALLBACKS, STATE_ATTRIBUTE } from "./attributes.ts";
import { copyNamed, Draft, IGNORED_OBJECT, ignoredClass, OBJECT } from "./object.ts";

/** For each type of uniform: its WGSL type, its numbers, and its name and number in OpenGL. */
const UNIFORM_TYPES: readonly (readonly [UniformType, length: number, string, number])[] = [
  ["f32", 1, "FLOAT", 0x1406],
  ["i32", 1, "INT", 0x1404],
  ["u32", 1, "UNSIGNED_INT", 0x1405],
  ["i32", 1, "BOOL", 0x8b56],
  ["f32", 1, "DOUBLE", 0x140a],
  ...([2, 3, 4] as const).flatMap((n) =>
    [
      [`vec${n}f`, n, `FLOAT_VEC${n}`, 0x8b4e + n],
      [`vec${n}i`, n, `INT_VEC${n}`, 0x8b51 + n],
      [`vec${n}u`, n, `UNSIGNED_INT_VEC${n}`, 0x8dc4 + n],
      [`vec${n}i`, n, `BOOL_VEC${n}`, 0x8b55 + n],
      [`mat${n}x${n}f` as UniformType, n * n, `FLOAT_MAT${n}`, 0x8b58 + n],
    ] as const
  ),
];

/** A uniform as files have it. */
export class UniformDraft extends Draft {
  type: string | number = "UNDEFINED";
  elements = 1;
  numbers: ArrayLike<number> = [];
}

/** A sampler is the number of its unit, and a type that WGSL lacks is a row of floats. */
function finishUniform(draft: UniformDraft): Uniform | undefined {
  const found = UNIFORM_TYPES.find(([, , name, number]) => [name, number].includes(draft.type));
  if (!found && draft.numbers.length === 0) return undefined;
  const isWhole = /SAMPLER/.test(String(draft.type)) || draft.numbers instanceof Int32Array;
  const [type, length] = found ?? [isWhole ? "i32" : "f32", 1] as const;
  const given = draft.numbers.length > 0 && draft.numbers.length % length === 0;
  const numbers = given ? Array.from(draft.numbers) : new Array<number>(length).fill(0);
  return copyNamed(
    draft,
    new Uniform(draft.name, numbers.length === 1 ? numbers[0] : numbers, type),
  );
}

function draftUniform(uniform: Uniform): UniformDraft {
  const [, length, type] = UNIFORM_TYPES.find(([each]) => each === uniform.type)!;
  const numbers = typeof uniform.value === "number" ? [uniform.value] : uniform.value;
  const elements = Math.floor(numbers.length / length);
  return Object.assign(copyNamed(uniform, new UniformDraft()), { type, elements, numbers });
}

/** A shader, or a whole program, in GLSL. */
export class Glsl extends Draft {
  stage: string | number = "UNDEFINED";
  bindings: [string, number][] | undefined = undefined;
  source = "";
  /** Where the source is, if an `.osg` file does not hold it. */
  fileName = "";
  shaders: Glsl[] = [];
}

const STAGES = new Map<string | number, Shader["type"]>([
  ["VERTEX", "VERTEX"],
  [0x8b31, "VERTEX"],
  ["FRAGMENT", "FRAGMENT"],
  [0x8b30, "FRAGMENT"],
]);

/** WGSL is kept in a program's user data, where OSG does not try to compile it. */
const WGSL_KEY = /^wgsl\.\d+\.(VERTEX|FRAGMENT)$/;

function finishProgram(draft: Glsl, reader: SceneReader): Program | undefined {
  const { context } = reader;
  if (draft.shaders.length === 0) {
    const entries = Object.entries(draft.userData ?? {});
    const shaders = entries.flatMap(([key, source]) => {
      const stage = WGSL_KEY.exec(key)?.[1] as Shader["type"] | undefined;
      return stage ? [new Shader(stage, String(source))] : [];
    });
    const rest = entries.filter(([key]) => !WGSL_KEY.test(key));
    draft.userData = rest.length > 0 ? Object.fromEntries(rest) : undefined;
    return copyNamed(draft, new Program({ shaders }));
  }
  // osgText saves the program that it draws letters with, which Tessera's Text has no need of.
  if (draft.shaders.some(({ source }) => source.includes("glyphTexture"))) return undefined;
  const other = draft.shaders.find(({ stage }) => !STAGES.has(stage));
  if (other) {
    const name = [draft, ...draft.shaders].find(({ name }) => name)?.name;
    context.warn(
      `the GLSL program ${name ? `${quote(name)} ` : ""}is skipped: Tessera has only vertex and ` +
        "fragment shaders, and no geometry, tessellation or compute shaders",
    );
    return undefined;
  }
  const attribBindings = draft.bindings && Object.fromEntries(draft.bindings);
  const program = copyNamed(draft, new Program({ attribBindings }));
  const filed = draft.shaders.filter(({ fileName, source }) => fileName && !source);
  if (filed.length === 0) program.shaders = shadersOf(draft);
  else {
    reader.later(async () => {
      try {
        for (const shader of filed) {
          shader.source ||= decodeText((await context.readFile(shader.fileName)).bytes);
        }
        program.shaders = shadersOf(draft);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        context.warn(`a GLSL program is skipped: ${error.message}`);
      }
    });
  }
  return program;
}

function shadersOf(program: Glsl): Shader[] {
  const shaders = program.shaders.map(({ stage, source, name, fileName }) =>
    new Shader(STAGES.get(stage)!, source, name || fileName || undefined)
  );
  // Helpers without a main function do nothing, and OSG then draws with the fixed stages.
  return isGlsl(shaders) ? shaders : [];
}

function draftProgram(program: Program): Glsl {
  const draft = copyNamed(program, new Glsl());
  if (isGlsl(program.shaders)) {
    draft.bindings = program.attribBindings && Object.entries(program.attribBindings);
    draft.shaders = program.shaders.map(({ type, source, name = "" }) =>
      Object.assign(new Glsl(), { stage: type, source, name })
    );
    return draft;
  }
  const sources = program.shaders.map((
    { type, source },
    index,
  ) => [`wgsl.${index}.${type}`, source]);
  draft.userData = { ...program.userData as object, ...Object.fromEntries(sources) };
  return draft;
}

const BINDINGS = listOf(tuple(STRING, INT));

export const PROGRAM_CLASSES: readonly AnyClass[] = [
  osgClass("osg::Uniform", () => new UniformDraft(), [
    ...OBJECT,
    value("Type", SYMBOL, "type"),
    value("NumElements", INT, "elements"),
    custom("Elements", (reader, uniform) => {
      if (reader.input.bool()) uniform.numbers = readBareArray(reader).data;
    }, (writer, { type, numbers }) => {
      const kind = /^FLOAT/.test(String(type))
        ? "Float"
        : /^INT/.test(String(type))
        ? "Int"
        : "UInt";
      writeBareArray(writer, "Elements TRUE", `${kind}Array`, numbers);
    }),
    ...ATTRIBUTE_CALLBACKS,
  ], { type: Uniform, finish: finishUniform, draft: draftUniform }),
  osgClass("osg::Program", () => new Glsl(), [
    ...STATE_ATTRIBUTE,
    custom("AttribBinding", ({ input }, program) => {
      program.bindings = BINDINGS.read(input) as [string, number][];
    }, (writer, { bindings }) => {
      if (!bindings?.length) return;
      writer.list(
        "AttribBinding",
        bindings,
        ([name, index]) => writer.line(`${STRING.format(name)} ${index}`),
      );
    }),
    ...ignoredIfThere("FragDataBinding", BINDINGS),
    custom("Shaders", (reader, program) => {
      const objects = reader.input.list("always", () => reader.object());
      program.shaders = objects.filter((object) => object instanceof Glsl);
    }, (writer, { shaders }) => {
      if (shaders.length > 0) writer.list("Shaders", shaders, (shader) => writer.object(shader));
    }),
    ...ignoredIfThere("GeometryVerticesOut", labelled("GL_GEOMETRY_VERTICES_OUT_EXT", INT)),
    ...ignoredIfThere("GeometryInputType", labelled("GL_GEOMETRY_INPUT_TYPE_EXT", INT)),
    ...ignoredIfThere("GeometryOutputType", labelled("GL_GEOMETRY_OUTPUT_TYPE_EXT", INT)),
    ...versions(95, 152, ...ignoredIfThere("ComputeGroups", tuple(INT, INT, INT))),
    ...versions(116, Infinity, ...ignoredIfThere("FeedBackVaryingsName", listOf(STRING))),
    ...versions(116, Infinity, ...ignoredIfThere("FeedBackMode", INT)),
    ...versions(150, Infinity, ...ignoredIfThere("BindUniformBlock", BINDINGS)),
  ], { type: Program, finish: finishProgram, draft: draftProgram }),
  osgClass("osg::Shader", () => new Glsl(), [
    ...OBJECT,
    value("Type", SYMBOL, "stage"),
    custom("ShaderSource", ({ input }, shader) => {
      shader.source = listOf(STRING).read(input)!.join("\n");
    }, (writer, { source }) => {
      writer.list(
        "ShaderSource",
        source.split(/\r?\n/),
        (line) => writer.line(STRING.format(line)),
      );
    }),
    ...ignoredLinks("ShaderBinary"),
  ], { type: Glsl }),
  // All that a file keeps of the code that animated its uniforms, or of any application's callback.
  osgClass("osg::NodeCallback", (): { nested?: unknown } => ({}), [
    ...IGNORED_OBJECT,
    enclosed("NestedCallback", (reader, callback) => callback.nested = reader.object()),
  ], { finish: ({ nested }) => nested }),
  ignoredClass("osg::ShaderBinary", [], { partial: true }),
];
