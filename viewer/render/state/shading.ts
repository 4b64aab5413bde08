/** All that a state contributes to the text of its shaders. It is plain data, and their cache key. */
import type { PixelFormat } from "../../../core/state/image.ts";
import type { ColorMode, Fog } from "../../../core/state/lighting.ts";
import type { PbrMap } from "../../../core/state/pbr.ts";
import type { UniformType } from "../../../core/state/program.ts";
import type { PointSprite, PolygonMode } from "../../../core/state/rasterization.ts";
import type { Texture } from "../../../core/state/texture.ts";
import type {
  CombineFunction,
  CombineOperand,
  CombineSource,
  TexEnv,
  TexGenMode,
} from "../../../core/state/texturing.ts";
import type { ShadingHooks } from "./extension.ts";

/** How much arithmetic a light needs. */
export type LightKind = "directional" | "point" | "spot";

/** One half of a TexEnvCombine. */
export interface Combiner {
  readonly function: CombineFunction;
  readonly sources: readonly CombineSource[];
  readonly operands: readonly CombineOperand[];
}

/** A texture unit that has a texture to read. */
export interface UnitShading {
  readonly unit: number;
  readonly type: Texture["type"];
  readonly format: PixelFormat | "DEPTH";
  /** These three are as in `TexelTraits`. */
  readonly float: boolean;
  readonly srgb: boolean;
  readonly swizzle: string;
  /** False if only a Program reads it. */
  readonly enabled: boolean;
  /** For s, t and r, the wrap modes that WebGPU's samplers lack. */
  readonly borders: readonly ("CLAMP" | "CLAMP_TO_BORDER" | undefined)[];
  readonly sharpBorder: boolean;
  /** Whether the border is anything but transparent black, the default, which takes less work. */
  readonly coloredBorder: boolean;
  readonly env: TexEnv["mode"] | { readonly rgb: Combiner; readonly alpha: Combiner };
  /** Which of s, t, r and q are generated. */
  readonly generated: readonly boolean[];
  /** Unset, the stage's TexGenNode decides. */
  readonly genMode?: TexGenMode;
  readonly matrix?: "affine" | "projective";
  readonly sprite?: PointSprite["coordOriginMode"];
  /** Which of the geometry's coordinates it reads. */
  readonly coordSet: number;
}

/** The part of a kit's ShadingExtension that decides the text of shaders. */
export interface ExtensionShading extends ShadingHooks {
  readonly slot: string;
  readonly vertex?: string;
  readonly fragment?: string;
}

/** A storage buffer, or a kit's own resource, in a state's bind group. */
export interface ProgramBinding {
  /** Its WGSL after the group and binding. */
  readonly declaration: string;
  readonly layout: GPUBindGroupLayoutEntry;
}

/** The WGSL that is not built in, from a Program and from kits, with what it names. */
export interface ProgramShading {
  /** The Program's own shaders. A stage that has none is the fixed one. */
  readonly vertex: readonly string[];
  readonly fragment: readonly string[];
  readonly extensions: readonly ExtensionShading[];
  readonly uniforms: readonly { name: string; type: UniformType; count: number }[];
  readonly bindings: readonly ProgramBinding[];
}

/** A part of glTF's surface that only some materials pay for. */
export type PbrFeature =
  | "transmission"
  | "volume"
  | "dispersion"
  | "clearcoat"
  | "sheen"
  | "iridescence"
  | "anisotropy";

/** What a PbrMaterial and its EnvironmentLight use. */
export interface PbrShading {
  readonly opaque: boolean;
  readonly features: readonly PbrFeature[];
  readonly mapUnits: Readonly<Partial<Record<PbrMap, number>>>;
  readonly toneMapped: boolean;
}

/** What the shaders of a state do. */
export interface Shading {
  /** The members of the state's uniform block. */
  readonly fields: readonly string[];
  readonly lit: boolean;
  /** The lights that are on. Those with no kind of their own come from the stage. */
  readonly lights: readonly { readonly index: number; readonly own?: LightKind }[];
  readonly pbr?: PbrShading;
  readonly colorMode: ColorMode;
  /** Whether `colorMode` holds only for meshes that have colours, as with OSG's default material. */
  readonly needsColors?: boolean;
  readonly specular: boolean;
  readonly separateSpecular: boolean;
  readonly localViewer: boolean;
  readonly twoSided: boolean;
  readonly normalize: boolean;
  readonly flat: boolean;
  readonly fog?: { readonly mode: Fog["mode"]; readonly radial: boolean };
  /** The WGSL condition under which a pixel's `alpha` passes against `reference`. */
  readonly alphaTest?: string;
  readonly clipPlanes: readonly { readonly index: number; readonly own: boolean }[];
  readonly scissor: boolean;
  readonly units: readonly UnitShading[];
  readonly wideLines: boolean;
  readonly widePoints: boolean;
  readonly roundPoints: boolean;
  /** The polygon modes, other than `FILL`, that PolygonOffset applies to. */
  readonly offsetModes: readonly PolygonMode["front"][];
  /** Whether the Depth attribute maps near to a greater depth than far. */
  readonly invertedDepth: boolean;
  readonly program?: ProgramShading;
}
