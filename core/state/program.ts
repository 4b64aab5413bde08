import {
  arrayOf,
  type Check,
  expected,
  isList,
  joined,
  NUMBER,
  oneOf,
  satisfying,
} from "../base/checks.ts";
import { warnOfMistake } from "../base/mistakes.ts";
import { accept, assignOptions, checked } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { StateObject } from "./state_object.ts";
import { StateAttribute } from "./state_attribute.ts";

/** WGSL or GLSL source for one stage of a Program. */
export class Shader {
  constructor(
    /** The stage. */
    readonly type: "VERTEX" | "FRAGMENT",
    /** The text. A Program is GLSL if one of its shaders has a `void main()`. */
    readonly source: string,
    /** What messages call it, such as its file's name. */
    readonly name?: string,
  ) {
    // A copy is made blank, and then filled.
    if (type === undefined && source === undefined) return;
    this.type = accept(this, "type", oneOf("VERTEX", "FRAGMENT"), type, type);
    accept(this, "source", satisfying("text", (text) => typeof text === "string"), source, source);
  }
}

const SHADER: Check<Shader> = satisfying(
  "a Shader",
  (value) => typeof (value as Shader | undefined)?.source === "string",
);

/** Replaces the fixed vertex stage, fragment stage or both. One without shaders restores them. */
export class Program extends StateAttribute {
  readonly type = "Program";
  /** Shaders of the same stage are joined in this order. */
  @tracked(arrayOf(SHADER))
  accessor shaders: readonly Shader[] = [];
  /** For GLSL: which of a Geometry's `vertexAttribs` each named attribute reads. */
  @tracked(satisfying<Readonly<Record<string, number>> | undefined>(
    "locations by name",
    (value) =>
      value === undefined ||
      typeof value === "object" && !!value && Object.values(value).every(Number.isInteger),
  ))
  accessor attribBindings: Readonly<Record<string, number>> | undefined = undefined;

  constructor(options?: Options<Program>) {
    super();
    assignOptions(this, options);
  }

  /** Appends a shader. */
  addShader(shader: Shader): this {
    this.shaders = [...this.shaders, shader];
    return this;
  }
}

/** The WGSL type of a Uniform. */
export type UniformType =
  | "f32"
  | "i32"
  | "u32"
  | `vec${2 | 3 | 4}${"f" | "i" | "u"}`
  | "mat2x2f"
  | "mat3x3f"
  | "mat4x4f";

const TYPES_BY_LENGTH: Record<number, UniformType> = {
  1: "f32",
  2: "vec2f",
  3: "vec3f",
  4: "vec4f",
  9: "mat3x3f",
  16: "mat4x4f",
};

const UNIFORM_TYPE: Check<UniformType> = oneOf(
  "f32",
  "i32",
  "u32",
  ...joined(["vec2", "vec3", "vec4"], ["f", "i", "u"]),
  "mat2x2f",
  "mat3x3f",
  "mat4x4f",
);

const ELEMENT: Check<number> = (value) => NUMBER(typeof value === "boolean" ? +value : value);
const ELEMENTS = arrayOf(ELEMENT);

/** A vector is copied. A longer array is kept, so that it may be edited and announced with `dirty`. */
const UNIFORM_VALUE: Check<number | ArrayLike<number>> = (value) => {
  if (value === undefined || value === null) return expected("numbers", value, { isFatal: true });
  if (!isList(value)) return ELEMENT(value);
  const isKept = !Array.isArray(value) || value.length > 4 && value.every(Number.isFinite);
  return isKept ? value as ArrayLike<number> : ELEMENTS(value);
};

function lengthOf(value: number | ArrayLike<number>): number {
  return typeof value === "number" ? 1 : value.length;
}

/** A named value that Programs can read. */
export class Uniform extends StateObject {
  /** Its type in WGSL. Several values' worth of numbers make an array of that type. */
  readonly type: UniformType;
  /** One number, or the numbers of a vector, column-major matrix or array. */
  @checked(UNIFORM_VALUE, (uniform: Uniform) => {
    checkLength(uniform);
    uniform.dirty();
  })
  accessor value: number | ArrayLike<number> = 0;

  /** Without `type`, the value's length chooses among the float types. */
  constructor(name: string, value: number | ArrayLike<number>, type?: UniformType) {
    super();
    this.name = name;
    this.value = value;
    const length = lengthOf(this.value);
    this.type = type ? accept(this, "type", UNIFORM_TYPE, type, type) : TYPES_BY_LENGTH[length];
    if (!this.type) {
      throw new TypeError(
        `Cannot tell the type of uniform "${name}" from ${length} numbers: give it`,
      );
    }
    checkLength(this);
  }
}

function checkLength(uniform: Uniform): void {
  const { type, value } = uniform;
  if (!type) return;
  const size = type[0] === "v" ? +type[3] : type[0] === "m" ? (+type[3]) ** 2 : 1;
  if (lengthOf(value) % size === 0) return;
  warnOfMistake(uniform, "value", expected(`${size} numbers for each ${type}`, value).problem);
}
