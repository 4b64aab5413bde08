import type { StateRecord, UnitRecord } from "../../../core/flat/records.ts";
import { TEXTURE_UNITS } from "../../../core/scene/geometry.ts";
import type { CombineSource, TexGenMode } from "../../../core/state/texturing.ts";
import type { BoundTexture } from "../textures/texture_store.ts";
import type { Block } from "./block.ts";
import { finite, four, oneOf, wholeNumber } from "../gpu/checks.ts";
import type { Combiner, UnitShading } from "./shading.ts";

/** The values of `TexGen.mode`. */
export const TEX_GEN_MODES: readonly TexGenMode[] = [
  "OBJECT_LINEAR",
  "EYE_LINEAR",
  "SPHERE_MAP",
  "NORMAL_MAP",
  "REFLECTION_MAP",
];

const COMBINE_FUNCTIONS = [
  "REPLACE",
  "MODULATE",
  "ADD",
  "ADD_SIGNED",
  "INTERPOLATE",
  "SUBTRACT",
  "DOT3_RGB",
  "DOT3_RGBA",
] as const;
const COMBINE_SOURCES = [
  "CONSTANT",
  "PRIMARY_COLOR",
  "PREVIOUS",
  "TEXTURE",
  ...Array.from({ length: TEXTURE_UNITS }, (_, unit) => `TEXTURE${unit}`),
] as CombineSource[];
const COMBINE_OPERANDS = [
  "SRC_COLOR",
  "SRC_ALPHA",
  "ONE_MINUS_SRC_COLOR",
  "ONE_MINUS_SRC_ALPHA",
] as const;
/** How many coordinates of each kind of texture can reach a border. */
const WRAPPED_AXES = {
  Texture1D: 1,
  Texture2D: 2,
  Texture2DArray: 2,
  Texture3D: 3,
  TextureCubeMap: 0,
  TextureRectangle: 2,
};

/** Reads what a unit does with its texture, and adds the values that this takes to `block`. */
export function readUnit(
  state: StateRecord,
  record: UnitRecord,
  texture: BoundTexture,
  enabled: boolean,
  block: Block,
): UnitShading {
  const { unit, modes, TexGen, PointSprite } = record;
  const { type, wrapS, wrapT, wrapR, magFilter, borderColor } = texture.record;
  const material = state.attributes.Material;

  const sharpBorder = magFilter === "NEAREST";
  const borders = [wrapS, wrapT, wrapR].slice(0, WRAPPED_AXES[type]).map((wrap) =>
    wrap === "CLAMP_TO_BORDER" || (wrap === "CLAMP" && !sharpBorder) ? wrap : undefined
  );
  const coloredBorder = borders.some(Boolean) && borderColor.some((part) => part !== 0);
  if (coloredBorder) block.vector(`border${unit}`, borderColor);
  block.vector(`size${unit}`, [...texture.size, 0]);

  const generated = (["S", "T", "R", "Q"] as const).map((axis) => !!modes[`TEXTURE_GEN_${axis}`]);
  const generator = generated.includes(true) ? TexGen : undefined;
  if (generator) {
    block.add(
      `planes${unit}`,
      "mat4x4f",
      [0, 1, 2, 3].flatMap((i) => four(generator.planes[i], "TexGen.planes")),
    );
  }

  return {
    unit,
    type,
    format: texture.format,
    float: texture.float,
    srgb: texture.srgb,
    swizzle: texture.swizzle,
    enabled,
    borders,
    sharpBorder,
    coloredBorder,
    env: readEnv(record, block),
    generated,
    genMode: generator && oneOf(TEX_GEN_MODES, generator.mode, "TexGen.mode"),
    matrix: readMatrix(record, texture, block),
    sprite: state.modes.POINT_SPRITE && PointSprite
      ? oneOf(
        ["UPPER_LEFT", "LOWER_LEFT"],
        PointSprite.coordOriginMode,
        "PointSprite.coordOriginMode",
      )
      : undefined,
    coordSet: material?.type === "PbrMaterial"
      ? wholeNumber(
        material.texCoordSets[unit] ?? 0,
        0,
        TEXTURE_UNITS - 1,
        "PbrMaterial.texCoordSets",
      )
      : unit,
  };
}

function readEnv({ unit, TexEnv: env }: UnitRecord, block: Block): UnitShading["env"] {
  if (!env) return "MODULATE";
  if (env.type !== "TexEnvCombine") {
    block.vector(`constant${unit}`, env.color);
    return oneOf(["MODULATE", "DECAL", "BLEND", "REPLACE", "ADD"], env.mode, "TexEnv.mode");
  }
  block.vector(`constant${unit}`, env.constantColor);
  block.vector(`scale${unit}`, [env.scaleRGB, env.scaleRGB, env.scaleRGB, env.scaleAlpha]);
  const read = (half: "RGB" | "Alpha"): Combiner => ({
    function: oneOf(COMBINE_FUNCTIONS, env[`combine${half}`], "TexEnvCombine"),
    sources: [0, 1, 2].map((i) =>
      oneOf(COMBINE_SOURCES, env[`sources${half}`][i], "TexEnvCombine")
    ),
    operands: [0, 1, 2].map((i) =>
      oneOf(COMBINE_OPERANDS, env[`operands${half}`][i], "TexEnvCombine")
    ),
  });
  return { rgb: read("RGB"), alpha: read("Alpha") };
}

function readMatrix(
  { unit, TexMat }: UnitRecord,
  { record, size }: BoundTexture,
  block: Block,
): UnitShading["matrix"] {
  if (!TexMat) return undefined;
  const m = Array.from({ length: 16 }, (_, i) => finite(TexMat.matrix[i], "TexMat.matrix"));
  if (TexMat.scaleByTextureRectangleSize && record.type === "TextureRectangle") {
    for (let i = 0; i < 8; i++) m[i] *= size[i >> 2];
  }
  block.add(`matrix${unit}`, "mat4x4f", m);
  return m[3] === 0 && m[7] === 0 && m[11] === 0 && m[15] === 1 ? "affine" : "projective";
}
