import { messageOf } from "../../../core/base/errors.ts";
import type { StateRecord } from "../../../core/flat/records.ts";
import type { UniformType } from "../../../core/state/program.ts";
import { oneOf, pick } from "../gpu/checks.ts";
import { type ExtensionContext, readExtensions, type ShadingHooks } from "./extension.ts";
import type { ProgramBinding, ProgramShading } from "./shading.ts";
import { strideOf } from "./wgsl_layout.ts";

/** The most characters in the shaders of one Program. */
export const MAX_PROGRAM_LENGTH = 256 * 1024;
/**
 * The most of each thing in one stage's text. The compiler recurses on them without a limit of its
 * own, and ends the process when its stack runs out, which takes at least twice as many.
 */
export const SHADER_LIMITS = {
  "operators in one statement": 1000,
  "brackets inside each other": 100,
  "else branches": 1000,
  "statements and blocks": 8000,
};
/** The most numbers in one Uniform. */
export const MAX_UNIFORM_LENGTH = 1 << 20;

const REMEMBERED_SOURCES = 256;
/** In a state's bind group, the bindings below this are its blocks and texture units. */
const FIRST_BINDING = 64;

/** The stages of a Program, each with its `GPUShaderStage` bit. */
export const STAGE_BITS = { vertex: 1, fragment: 2 } as const;
/** The name of a stage. */
export type ProgramStage = keyof typeof STAGE_BITS;
/** The stages, in order. */
export const PROGRAM_STAGES: readonly ProgramStage[] = ["vertex", "fragment"];

/** A buffer of the scene that a Program reads as an array, with elements of `stride` bytes. */
export interface BufferUse {
  readonly name: string;
  readonly buffer: number;
  readonly stride: number;
  /** The size of its binding, if that is a uniform buffer; otherwise 0. */
  readonly uniformBytes: number;
}

/** A state's own WGSL, and the data that it reads. */
export interface ProgramReading {
  readonly program: ProgramShading;
  /** The uniforms. */
  readonly words: Uint32Array;
  /** These, and then the `resources`, go with `program.bindings`. */
  readonly buffers: readonly BufferUse[];
  readonly resources: readonly GPUBindingResource[];
}

/** The columns and rows of each uniform type. */
const SHAPES: Record<UniformType, readonly [number, number]> = {
  f32: [1, 1],
  i32: [1, 1],
  u32: [1, 1],
  vec2f: [1, 2],
  vec2i: [1, 2],
  vec2u: [1, 2],
  vec3f: [1, 3],
  vec3i: [1, 3],
  vec3u: [1, 3],
  vec4f: [1, 4],
  vec4i: [1, 4],
  vec4u: [1, 4],
  mat2x2f: [2, 2],
  mat3x3f: [3, 3],
  mat4x4f: [4, 4],
};

const namesBySource = new Map<string, ReadonlySet<string>>();

/** The identifiers in a user's WGSL. Throws a RangeError if the text is past the limits. */
function namesIn(source: string): ReadonlySet<string> {
  let names = namesBySource.get(source);
  if (names) return names;
  const code = withoutComments(source);
  checkLimits(code);
  if (namesBySource.size >= REMEMBERED_SOURCES) namesBySource.clear();
  namesBySource.set(source, names = new Set(code.match(/[\p{XID_Start}_]\p{XID_Continue}*/gu)));
  return names;
}

/** Whether the shaders of one stage have the identifier. */
export function mentions(sources: readonly string[], name: string): boolean {
  return sources.length > 0 && namesIn(sources.join("\n")).has(name);
}

/** All WGSL of one stage that is not built in: the Program's, and then the extensions'. */
export function sourcesOf(
  program: Pick<ProgramShading, ProgramStage | "extensions"> | undefined,
  stage: ProgramStage,
): string[] {
  return program
    ? [...program[stage], ...program.extensions.flatMap((extension) => extension[stage] ?? [])]
    : [];
}

/** The names of the functions that extensions have for a hook, in the order in which to call them. */
export function hooksOf(program: ProgramShading | undefined, hook: keyof ShadingHooks): string[] {
  return program?.extensions.flatMap((extension) => extension[hook] ?? []) ?? [];
}

/** A state's Program and extensions, if it has any, with the uniforms and buffers that they name. */
export function readProgram(
  record: StateRecord,
  context: ExtensionContext,
): ProgramReading | undefined {
  const shaders = record.attributes.Program?.shaders ?? [];
  const extensions = readExtensions(record, context);
  if (shaders.length + extensions.length === 0) return undefined;
  const stages = { VERTEX: [] as string[], FRAGMENT: [] as string[] };
  let length = 0;
  for (const { type, source } of shaders) {
    if (typeof source !== "string") throw new RangeError("a shader's source is not text");
    if ((length += source.length) > MAX_PROGRAM_LENGTH) {
      throw new RangeError(`a Program has over ${MAX_PROGRAM_LENGTH} characters`);
    }
    stages[oneOf(["VERTEX", "FRAGMENT"], type, "Shader.type")].push(source.replace(/^\uFEFF/, ""));
  }
  const text = {
    vertex: stages.VERTEX,
    fragment: stages.FRAGMENT,
    extensions: extensions.map(({ uniforms: _, bindings: __, ...rest }) => rest),
  };
  const codes = PROGRAM_STAGES.map((stage) => sourcesOf(text, stage).join("\n"));
  const names = codes.map(namesIn);
  const offered = [...record.uniforms, ...extensions.flatMap(({ uniforms }) => uniforms ?? [])];
  const { uniforms, words } = packUniforms(
    [...new Map(offered.map((uniform) => [uniform.name, uniform])).values()]
      .filter(({ name }) => names.some((each) => each.has(name))),
  );

  const bindings: ProgramBinding[] = [], buffers: BufferUse[] = [];
  const bind = (declaration: string, layout: Omit<GPUBindGroupLayoutEntry, "binding">): void => {
    bindings.push({ declaration, layout: { ...layout, binding: FIRST_BINDING + bindings.length } });
  };
  const uniformArrays = extensions.flatMap(({ uniformArrays }) => uniformArrays ?? []);
  for (const { name, type, buffer } of record.buffers ?? []) {
    const array = uniformArrays.find((each) => each.name === name);
    // A stage may lack the struct of a buffer that it does not read, so each has its own binding.
    PROGRAM_STAGES.forEach((stage, index) => {
      const use = (declaration: string, kind: GPUBufferBindingType, length = 0): void => {
        const stride = elementStride(name, type, codes[index]);
        buffers.push({ name, buffer, stride, uniformBytes: stride * length });
        bind(declaration, { visibility: STAGE_BITS[stage], buffer: { type: kind } });
      };
      if (array && names[index].has(name)) {
        use(`var<uniform> ${name}: array<${type}, ${array.length}>`, "uniform", array.length);
      }
      const whole = array ? array.whole : name;
      if (whole && names[index].has(whole)) {
        use(`var<storage> ${whole}: array<${type}>`, "read-only-storage");
      }
    });
  }
  const own = extensions.flatMap(({ bindings }) => bindings ?? []);
  for (const { declaration, layout } of own) bind(declaration, layout);
  const resources = own.map(({ resource }) => resource);
  return { program: { ...text, uniforms, bindings }, words, buffers, resources };
}

function elementStride(name: string, type: string, code: string): number {
  try {
    return strideOf(type, withoutComments(code));
  } catch (error) {
    throw new RangeError(`the type of buffer "${name}": ${messageOf(error)}`);
  }
}

function packUniforms(
  used: StateRecord["uniforms"],
): { uniforms: ProgramShading["uniforms"]; words: Uint32Array } {
  // The layout is that of a WGSL struct in the storage address space.
  let end = 0;
  const placed = used.map(({ name, type, value }) => {
    const [columns, rows] = pick(SHAPES, type, "Uniform.type");
    const count = value.length / (columns * rows);
    if (!Number.isInteger(count) || count < 1 || value.length > MAX_UNIFORM_LENGTH) {
      throw new RangeError(`uniform "${name}" has ${value.length} numbers for its type, ${type}`);
    }
    const stride = rows === 3 ? 4 : rows;
    const start = Math.ceil(end / stride) * stride;
    end = start + (count * columns === 1 ? rows : count * columns * stride);
    return { name, type, value, count, start, rows, stride };
  });
  const words = new Uint32Array(Math.ceil(end / 4) * 4);
  const floats = new Float32Array(words.buffer);
  for (const { type, value, start, rows, stride } of placed) {
    const target = /^f|f$/.test(type) ? floats : words;
    for (let i = 0; i < value.length; i++) {
      target[start + Math.floor(i / rows) * stride + i % rows] = value[i];
    }
  }
  const uniforms = placed.map(({ name, type, count }) => ({ name, type, count }));
  return { uniforms, words };
}

function checkLimits(code: string): void {
  let operators = 0, depth = 0, branches = 0, statements = 0;
  const check = (what: keyof typeof SHADER_LIMITS, count: number): void => {
    if (count <= SHADER_LIMITS[what]) return;
    throw new RangeError(`a shader has over ${SHADER_LIMITS[what]} ${what}`);
  };
  // A minus that starts an argument, as in a long table of numbers, nests no deeper.
  for (const [token] of code.matchAll(/\belse\b|,\s*-|\.(?!\d)|\d\.|[-+*/%&|^<>!~()[\]{};]/g)) {
    if (token === "else") check("else branches", ++branches);
    else if (token.length > 1) continue;
    else if ("([{".includes(token)) check("brackets inside each other", ++depth);
    else if (")]}".includes(token)) depth = Math.max(0, depth - 1);
    if (token === ";" || token === "}") check("statements and blocks", ++statements);
    if (token === ";") operators = 0;
    else if (!"(){}]else".includes(token)) check("operators in one statement", ++operators);
  }
}

/** WGSL's block comments nest. */
function withoutComments(source: string): string {
  const marks = /\/\*|\*\/|\/\//g;
  const lineEnd = /[\n-\r\u0085\u2028\u2029]|$/g;
  let code = "";
  let depth = 0;
  let from = 0;
  for (let mark = marks.exec(source); mark; mark = marks.exec(source)) {
    if (depth === 0 && mark[0] !== "*/") code += source.slice(from, mark.index) + " ";
    if (mark[0] === "/*") depth++;
    else if (mark[0] === "*/" && depth > 0) {
      if (--depth === 0) from = marks.lastIndex;
    } else if (mark[0] === "//" && depth === 0) {
      lineEnd.lastIndex = mark.index;
      from = marks.lastIndex = lineEnd.exec(source)!.index;
    } else marks.lastIndex = mark.index + 1;
  }
  return depth === 0 ? code + source.slice(from) : code;
}
