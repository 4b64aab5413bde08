/** glTF's surface, and the surroundings that light it. */
import {
  arrayOf,
  between,
  indexBelow,
  instanceOf,
  oneOf,
  optional,
  satisfying,
} from "../base/checks.ts";
import type { Vec2, Vec3, Vec4 } from "../base/math.ts";
import { assignOptions } from "../base/properties.ts";
import { type Options, tracked } from "../base/scene_object.ts";
import { type AttributeValues, StateAttribute } from "./state_attribute.ts";
import { TextureCubeMap } from "./texture.ts";

/** The texture unit of each map of a PbrMaterial, unless its `mapUnits` say otherwise. */
export const PBR_UNITS = {
  baseColor: 0,
  metallicRoughness: 1,
  normal: 2,
  occlusion: 3,
  emissive: 4,
} as const;

const FURTHER_MAPS = [
  "glossiness",
  "specular",
  "specularColor",
  "transmission",
  "thickness",
  "clearcoat",
  "clearcoatRoughness",
  "clearcoatNormal",
  "sheenColor",
  "sheenRoughness",
  "iridescence",
  "iridescenceThickness",
  "anisotropy",
] as const;

/** The name of a map of a PbrMaterial. Each reads the channels that glTF gives it. */
export type PbrMap = keyof typeof PBR_UNITS | (typeof FURTHER_MAPS)[number];

/** Where a state's record has its EnvironmentLight's texture: past the units that a StateSet can use. */
export const ENVIRONMENT_UNIT = 8;
/**
 * An EnvironmentLight's texture has this many levels after the first, up to a roughness of 1. Level `n` is
 * for a roughness of `(n / ROUGH_LEVELS) ** 1.5`. One more holds the light on a matte surface.
 */
export const ROUGH_LEVELS = 5;

const MAP_UNITS = satisfying<Readonly<Partial<Record<PbrMap, number>>>>(
  "an object with a unit from -1 to 7 for the names of maps",
  (value) =>
    typeof value === "object" && value !== null &&
    Object.entries(value).every(([name, unit]) =>
      [...Object.keys(PBR_UNITS), ...FURTHER_MAPS].includes(name) &&
      Number.isInteger(unit) && unit >= -1 && unit < ENVIRONMENT_UNIT
    ),
);

/**
 * glTF's metallic-roughness surface, lit at each pixel in linear light. It takes a Material's
 * place. Its maps are the textures in `PBR_UNITS`, each with its unit's TexMat. Vertex colours
 * multiply the base colour. Masking and blending are set with AlphaFunc and BlendFunc.
 */
export class PbrMaterial extends StateAttribute {
  readonly type = "PbrMaterial";
  /** In linear light. */
  @tracked()
  accessor baseColor: Vec4 = [1, 1, 1, 1];
  /** From 0 to 1. */
  @tracked()
  accessor metallic: number = 1;
  /** From 0 to 1. */
  @tracked()
  accessor roughness: number = 1;
  /** In linear light. */
  @tracked()
  accessor emissive: Vec3 = [0, 0, 0];
  /** The strength of the normal map. */
  @tracked()
  accessor normalScale: number = 1;
  /** The strength of the occlusion map. */
  @tracked()
  accessor occlusionStrength: number = 1;
  /** For each texture unit, which of the Geometry's `texCoords` it reads. */
  @tracked(arrayOf(indexBelow(8)))
  accessor texCoordSets: readonly number[] = [0, 0, 0, 0, 0];
  /** Shows the base colour as it is. */
  @tracked()
  accessor unlit: boolean = false;
  /** Ignores the alpha of the base colour and its map. */
  @tracked()
  accessor opaque: boolean = false;
  /** Lights back faces with their normal reversed. */
  @tracked()
  accessor doubleSided: boolean = false;
  /** The index of refraction. 0 makes `specularColor` the whole reflectance, as for specular-glossiness. */
  @tracked()
  accessor ior: number = 1.5;
  /** The strength of a non-metal's reflection, from 0 to 1. */
  @tracked()
  accessor specular: number = 1;
  /** Tints a non-metal's reflection where it is seen head-on. */
  @tracked()
  accessor specularColor: Vec3 = [1, 1, 1];
  /** The share of light that passes through, from 0 to 1. */
  @tracked()
  accessor transmission: number = 0;
  /** How far that light travels inside, in the mesh's units. 0 is a thin wall, which bends nothing. */
  @tracked()
  accessor thickness: number = 0;
  /** What is left of white light after `attenuationDistance` inside. */
  @tracked()
  accessor attenuationColor: Vec3 = [1, 1, 1];
  /** In the world's units. 0 absorbs nothing. */
  @tracked()
  accessor attenuationDistance: number = 0;
  /** How far refraction parts the colours: 20 over the Abbe number. */
  @tracked()
  accessor dispersion: number = 0;
  /** The strength of a layer of varnish, from 0 to 1. */
  @tracked()
  accessor clearcoat: number = 0;
  /** From 0 to 1. */
  @tracked()
  accessor clearcoatRoughness: number = 0;
  /** The strength of the varnish's normal map. */
  @tracked()
  accessor clearcoatNormalScale: number = 1;
  /** The colour of fibres, as on velvet. Black is none. */
  @tracked()
  accessor sheenColor: Vec3 = [0, 0, 0];
  /** From 0 to 1. */
  @tracked()
  accessor sheenRoughness: number = 0;
  /** The strength of a thin film's colours, from 0 to 1. */
  @tracked()
  accessor iridescence: number = 0;
  /** The film's index of refraction. */
  @tracked()
  accessor iridescenceIor: number = 1.3;
  /** In nanometres, where its map is 0 and 1. Without a map the second holds. */
  @tracked()
  accessor iridescenceThickness: Vec2 = [100, 400];
  /** How far highlights stretch along the tangent, from 0 to 1. */
  @tracked()
  accessor anisotropy: number = 0;
  /** Turns that direction, in radians. */
  @tracked()
  accessor anisotropyRotation: number = 0;
  /** The units of further maps, and of those not at their `PBR_UNITS`. −1 is none. Maps may share one. */
  @tracked(MAP_UNITS)
  accessor mapUnits: Readonly<Partial<Record<PbrMap, number>>> = {};

  constructor(options?: Options<PbrMaterial>) {
    super();
    assignOptions(this, options);
  }

  override get slot(): string {
    return "Material";
  }
}

/** The light that surrounds PbrMaterials, and how their light becomes a pixel. Others ignore it. */
export class EnvironmentLight extends StateAttribute {
  readonly type = "EnvironmentLight";
  /** From `prefilterEnvironment`. It replaces the built-in studio, ambient light and the headlight. */
  @tracked(optional(instanceOf(TextureCubeMap)))
  accessor texture: TextureCubeMap | undefined = undefined;
  /** Multiplies the texture's light. */
  @tracked(between(0))
  accessor intensity: number = 1;
  /** Multiplies all light before tone mapping. */
  @tracked(between(0))
  accessor exposure: number = 1;
  /** Khronos PBR Neutral, or none: then what is brighter than white is cut off. */
  @tracked(oneOf("NEUTRAL", "NONE"))
  accessor toneMapping: "NEUTRAL" | "NONE" = "NEUTRAL";

  constructor(options?: Options<EnvironmentLight>) {
    super();
    assignOptions(this, options);
  }

  /** The texture travels as that of a unit. */
  override values(): AttributeValues<this> {
    return { ...super.values(), texture: undefined };
  }
}
