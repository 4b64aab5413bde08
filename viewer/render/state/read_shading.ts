import { clamp } from "../../../core/base/math.ts";
import type { StateRecord } from "../../../core/flat/records.ts";
import type { MaterialSide } from "../../../core/state/lighting.ts";
import type { Mode } from "../../../core/state/state_attribute.ts";
import { type Block, packLight } from "./block.ts";
import { finite, four, oneOf, pick } from "../gpu/checks.ts";
import { readPbr } from "./read_pbr.ts";
import type { ProgramShading, Shading, UnitShading } from "./shading.ts";

/** How many lights there are. */
export const LIGHTS = 8;
/** How many clip planes there are. */
export const CLIP_PLANES = 6;

/** What OSG's viewer has in force where the scene sets nothing. */
const DEFAULT_MATERIAL = {
  type: "Material",
  ambient: [0.2, 0.2, 0.2, 1],
  diffuse: [0.8, 0.8, 0.8, 1],
  specular: [0, 0, 0, 1],
  emission: [0, 0, 0, 1],
  shininess: 0,
  colorMode: "AMBIENT_AND_DIFFUSE",
  back: undefined,
} as const;
const DEFAULT_AMBIENT = [0.1, 0.1, 0.1, 1];

/** The material colour that stands in for missing vertex colours, by colour mode. */
const STAND_IN_COLORS = {
  OFF: "diffuse",
  AMBIENT: "ambient",
  DIFFUSE: "diffuse",
  SPECULAR: "specular",
  EMISSION: "emission",
  AMBIENT_AND_DIFFUSE: "diffuse",
} as const;

const ALPHA_TESTS = {
  NEVER: "false",
  LESS: "alpha < reference",
  EQUAL: "abs(alpha - reference) < 0.002",
  LEQUAL: "alpha <= reference",
  GREATER: "alpha > reference",
  NOTEQUAL: "abs(alpha - reference) >= 0.002",
  GEQUAL: "alpha >= reference",
  ALWAYS: undefined,
};

/** What else decides a state's shading. */
export interface ShadingContext {
  /** Whether `LIGHTING` and `LIGHT0` are on where no StateSet says. */
  readonly litByDefault: boolean;
  readonly units: readonly UnitShading[];
  readonly program?: ProgramShading;
}

/** Reads what a state's shaders do, and adds the values that they read to `block`. */
export function readShading(record: StateRecord, block: Block, context: ShadingContext): Shading {
  const { modes, attributes } = record;
  const { AlphaFunc, Depth, Fog, Scissor } = attributes;

  const alphaTest = modes.ALPHA_TEST && AlphaFunc
    ? pick(ALPHA_TESTS, AlphaFunc.function, "AlphaFunc.function")
    : undefined;
  if (alphaTest) block.vector("alphaTest", [clamp(AlphaFunc!.referenceValue, 0, 1), 0, 0, 0]);

  if (modes.FOG) {
    const { density = 1, start = 0, end = 1, color = [0, 0, 0, 0] } = Fog ?? {};
    block.vector("fog", [density, end, end === start ? 1 : 1 / (end - start), 0]);
    block.vector("fogColor", color);
  }

  const clipPlanes = [];
  for (let index = 0; index < CLIP_PLANES; index++) {
    if (!modes[`CLIP_PLANE${index}` as Mode]) continue;
    const own = attributes[`ClipPlane${index}`];
    if (own) block.vector(`clipPlane${index}`, own.plane);
    clipPlanes.push({ index, own: !!own });
  }

  const scissor = !!modes.SCISSOR_TEST && !!Scissor;
  if (scissor) block.vector("scissor", [Scissor.x, Scissor.y, Scissor.width, Scissor.height]);

  return {
    ...readSurface(record, block, context.litByDefault),
    ...readSizes(record, block, context),
    fields: block.fields,
    normalize: !!(modes.NORMALIZE || modes.RESCALE_NORMAL),
    flat: attributes.ShadeModel?.mode === "FLAT",
    fog: modes.FOG
      ? {
        mode: oneOf(["LINEAR", "EXP", "EXP2"], Fog?.mode ?? "EXP", "Fog.mode"),
        radial: !!Fog?.useRadialFog,
      }
      : undefined,
    alphaTest,
    clipPlanes,
    scissor,
    units: context.units,
    invertedDepth: !!Depth && Depth.zNear > Depth.zFar,
    program: context.program,
  };
}

type SurfaceShading = Pick<
  Shading,
  | "lit"
  | "lights"
  | "pbr"
  | "colorMode"
  | "needsColors"
  | "specular"
  | "separateSpecular"
  | "localViewer"
  | "twoSided"
>;

const UNLIT: SurfaceShading = {
  lit: false,
  lights: [],
  colorMode: "OFF",
  specular: false,
  separateSpecular: false,
  localViewer: false,
  twoSided: false,
};

function readSurface(record: StateRecord, block: Block, litByDefault: boolean): SurfaceShading {
  const { Material: material = DEFAULT_MATERIAL, LightModel: model } = record.attributes;
  const lit = record.modes.LIGHTING ?? litByDefault;

  if (material.type === "PbrMaterial") {
    const pbr = readPbr(
      material,
      record.attributes.EnvironmentLight,
      block,
      lit && !material.unlit,
    );
    if (!lit || material.unlit) return { ...UNLIT, pbr };
    const lights = readLights(record, block, litByDefault);
    return { ...UNLIT, pbr, lit: true, lights, twoSided: !!material.doubleSided };
  }

  const { colorMode } = material;
  block.vector("color", material[pick(STAND_IN_COLORS, colorMode, "Material.colorMode")]);
  if (!lit) return UNLIT;
  const twoSided = !!model?.twoSided;
  const sides: MaterialSide[] = twoSided ? [material, material.back ?? material] : [material];
  sides.forEach(({ ambient, diffuse, specular, emission, shininess }, index) => {
    const shine = [...four(specular, "Material.specular").slice(0, 3), clamp(shininess, 0, 128)];
    const values = [ambient, diffuse, shine, emission].flatMap((part) => four(part, "Material"));
    block.add(index ? "back" : "front", "osg_Material", values);
  });
  const specular = colorMode === "SPECULAR" ||
    sides.some(({ specular: [r, g, b] }) => r !== 0 || g !== 0 || b !== 0);
  return {
    lit: true,
    lights: readLights(record, block, litByDefault),
    colorMode,
    needsColors: material === DEFAULT_MATERIAL,
    specular,
    separateSpecular: specular && model?.colorControl === "SEPARATE_SPECULAR_COLOR",
    localViewer: specular && !!model?.localViewer,
    twoSided,
  };
}

function readLights(
  { modes, attributes }: StateRecord,
  block: Block,
  litByDefault: boolean,
): Shading["lights"] {
  block.vector("ambient", attributes.LightModel?.ambientIntensity ?? DEFAULT_AMBIENT);
  const lights = [];
  for (let index = 0; index < LIGHTS; index++) {
    if (!(modes[`LIGHT${index}` as Mode] ?? (index === 0 && litByDefault))) continue;
    const light = attributes[`Light${index}`];
    const own = light && packLight(light);
    if (own) block.add(`light${index}`, "osg_Light", own.values);
    lights.push({ index, own: own?.kind });
  }
  return lights;
}

function readSizes(
  { modes, attributes: { LineWidth, Point, PolygonOffset } }: StateRecord,
  block: Block,
  { units, program }: ShadingContext,
): Pick<Shading, "wideLines" | "widePoints" | "roundPoints" | "offsetModes"> {
  const width = finite(LineWidth?.width ?? 1, "LineWidth.width");
  const { size = 1, minSize = 0, maxSize = 100, distanceAttenuation = [1, 0, 0] } = Point ?? {};
  const [a, b, c] = distanceAttenuation;
  const attenuated = a !== 1 || b !== 0 || c !== 0;
  const sprite = !!modes.POINT_SPRITE;
  block.vector("sizes", [width, size, minSize, maxSize]);
  block.vector("pointFalloff", [a, b, c, 0]);

  const offsetModes = PolygonOffset
    ? (["LINE", "POINT"] as const).filter((mode) => modes[`POLYGON_OFFSET_${mode}`])
    : [];
  if (offsetModes.length) {
    block.vector("offset", [PolygonOffset!.factor, PolygonOffset!.units, 0, 0]);
  }

  const widePoints = size > 1 || minSize > 1 || attenuated || units.some((unit) => unit.sprite) ||
    !!program?.vertex.some((source) => source.includes("pointSize"));
  return {
    wideLines: width > 1,
    widePoints,
    roundPoints: widePoints && !!modes.POINT_SMOOTH && !sprite,
    offsetModes,
  };
}
