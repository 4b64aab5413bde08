import { type Options, SceneObject, tracked } from "../base/scene_object.ts";
import { StateAttribute } from "./state_attribute.ts";

/** WGSL source for one stage of a Program. */
export class Shader {
  constructor(
    /** The stage. */
    readonly type: "VERTEX" | "FRAGMENT",
    /** The WGSL text. */
    readonly source: string,
  ) {}
}

/** Replaces the fixed vertex stage, fragment stage or both. One without shaders restores them. */
export class Program extends StateAttribute {
  readonly type = "Program";
  /** Shaders of the same stage are joined in this order. */
  @tracked()
  accessor shaders: readonly Shader[] = [];

  constructor(options?: Options<Program>) {
    super();
    Object.assign(this, options);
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

/** A named value that Programs can read. */
export class Uniform extends SceneObject {
  /** Its type in WGSL. Several values' worth of numbers make an array of that type. */
  readonly type: UniformType;
  /** One number, or the numbers of a vector, column-major matrix or array. */
  @tracked()
  accessor value: number | ArrayLike<number> = 0;

  /** Without `type`, the value's length chooses among the float types. */
  constructor(name: string, value: number | ArrayLike<number>, type?: UniformType) {
    super();
    const length = typeof value === "number" ? 1 : value.length;
    this.name = name;
    this.value = value;
    this.type = type ?? TYPES_BY_LENGTH[length];
    if (!this.type) {
      throw new TypeError(
        `Cannot tell the type of uniform "${name}" from ${length} numbers: give it`,
      );
    }
  }
}
