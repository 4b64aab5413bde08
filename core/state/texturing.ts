import { arrayOf, type Check, joined, oneOf, VEC4 } from "../base/checks.ts";
import { identity, type Mat4, type Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { type Mode, StateAttribute } from "./state_attribute.ts";

const COMBINE_FUNCTION: Check<CombineFunction> = oneOf(
  "REPLACE",
  "MODULATE",
  "ADD",
  "ADD_SIGNED",
  "INTERPOLATE",
  "SUBTRACT",
  "DOT3_RGB",
  "DOT3_RGBA",
);
const SOURCES: Check<readonly [CombineSource, CombineSource, CombineSource]> = arrayOf(
  oneOf(
    "CONSTANT",
    "PRIMARY_COLOR",
    "PREVIOUS",
    ...joined(["TEXTURE"], ["", 0, 1, 2, 3, 4, 5, 6, 7]),
  ),
  3,
);
const OPERANDS: Check<readonly [CombineOperand, CombineOperand, CombineOperand]> = arrayOf(
  oneOf(...joined(["", "ONE_MINUS_"], ["SRC_COLOR", "SRC_ALPHA"])),
  3,
);
const PLANES: Check<readonly [Vec4, Vec4, Vec4, Vec4]> = arrayOf(VEC4, 4);

/** How TexEnvCombine combines its arguments. */
export type CombineFunction =
  | "REPLACE"
  | "MODULATE"
  | "ADD"
  | "ADD_SIGNED"
  | "INTERPOLATE"
  | "SUBTRACT"
  | "DOT3_RGB"
  | "DOT3_RGBA";

/** Where an argument of TexEnvCombine comes from. */
export type CombineSource =
  | "CONSTANT"
  | "PRIMARY_COLOR"
  | "PREVIOUS"
  | "TEXTURE"
  | `TEXTURE${0 | 1 | 2 | 3 | 4 | 5 | 6 | 7}`;

/** Which part of its source an argument of TexEnvCombine is. */
export type CombineOperand = `${"" | "ONE_MINUS_"}SRC_${"COLOR" | "ALPHA"}`;

/** How texture coordinates are generated. */
export type TexGenMode =
  | "OBJECT_LINEAR"
  | "EYE_LINEAR"
  | "SPHERE_MAP"
  | "NORMAL_MAP"
  | "REFLECTION_MAP";

/** How a unit's texture changes the colour so far. */
export class TexEnv extends StateAttribute {
  readonly type = "TexEnv";
  /** OpenGL's texture function. */
  @tracked(oneOf("MODULATE", "DECAL", "BLEND", "REPLACE", "ADD"))
  accessor mode: "MODULATE" | "DECAL" | "BLEND" | "REPLACE" | "ADD" = "MODULATE";
  /** The colour that `BLEND` blends to. */
  @tracked()
  accessor color: Vec4 = [0, 0, 0, 0];

  constructor(options?: Options<TexEnv>) {
    super();
    assignOptions(this, options);
  }
}

/** OpenGL's texture combiner. It takes a TexEnv's place. */
export class TexEnvCombine extends StateAttribute {
  readonly type = "TexEnvCombine";
  /** For colour. */
  @tracked(COMBINE_FUNCTION)
  accessor combineRGB: CombineFunction = "MODULATE";
  /** For alpha. */
  @tracked(COMBINE_FUNCTION)
  accessor combineAlpha: CombineFunction = "MODULATE";
  /** The sources of the colour's arguments. */
  @tracked(SOURCES)
  accessor sourcesRGB: readonly [CombineSource, CombineSource, CombineSource] = [
    "TEXTURE",
    "PREVIOUS",
    "CONSTANT",
  ];
  /** The sources of alpha's arguments. */
  @tracked(SOURCES)
  accessor sourcesAlpha: readonly [CombineSource, CombineSource, CombineSource] = [
    "TEXTURE",
    "PREVIOUS",
    "CONSTANT",
  ];
  /** The parts taken for the colour. */
  @tracked(OPERANDS)
  accessor operandsRGB: readonly [CombineOperand, CombineOperand, CombineOperand] = [
    "SRC_COLOR",
    "SRC_COLOR",
    "SRC_ALPHA",
  ];
  /** The parts taken for alpha. */
  @tracked(OPERANDS)
  accessor operandsAlpha: readonly [CombineOperand, CombineOperand, CombineOperand] = [
    "SRC_ALPHA",
    "SRC_ALPHA",
    "SRC_ALPHA",
  ];
  /** Multiplies the resulting colour. */
  @tracked()
  accessor scaleRGB: number = 1;
  /** Multiplies the resulting alpha. */
  @tracked()
  accessor scaleAlpha: number = 1;
  /** The `CONSTANT` source. */
  @tracked()
  accessor constantColor: Vec4 = [0, 0, 0, 0];

  constructor(options?: Options<TexEnvCombine>) {
    super();
    assignOptions(this, options);
  }

  override get slot(): string {
    return "TexEnv";
  }
}

/** Generates a unit's texture coordinates. The eye is the master camera's, so all screens agree. */
export class TexGen extends StateAttribute {
  readonly type = "TexGen";
  /** How they are generated. */
  @tracked(oneOf("OBJECT_LINEAR", "EYE_LINEAR", "SPHERE_MAP", "NORMAL_MAP", "REFLECTION_MAP"))
  accessor mode: TexGenMode = "OBJECT_LINEAR";
  /** The planes of s, t, r and q in the linear modes. */
  @tracked(PLANES)
  accessor planes: readonly [Vec4, Vec4, Vec4, Vec4] = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [
    0,
    0,
    0,
    1,
  ]];

  constructor(options?: Options<TexGen>) {
    super();
    assignOptions(this, options);
  }

  override get modes(): readonly Mode[] {
    return (["TEXTURE_GEN_S", "TEXTURE_GEN_T", "TEXTURE_GEN_R", "TEXTURE_GEN_Q"] as const).slice(
      0,
      this.mode === "SPHERE_MAP" ? 2 : this.mode.endsWith("_MAP") ? 3 : 4,
    );
  }
}

/** Transforms a unit's texture coordinates. */
export class TexMat extends StateAttribute {
  readonly type = "TexMat";
  /** Assign a matrix to change it. */
  @tracked()
  accessor matrix: Mat4 = identity();
  /** Lets coordinates from 0 to 1 span a TextureRectangle. */
  @tracked()
  accessor scaleByTextureRectangleSize: boolean = false;

  constructor(options?: Options<TexMat>) {
    super();
    assignOptions(this, options);
  }
}
