import type { Vec4 } from "../../base/math.ts";
import { Geometry } from "../../scene/geometry.ts";
import { descendants } from "../../scene/node_visitor.ts";
import { clone } from "../../scene/copy.ts";
import { LightModel, Material, PBR_UNITS, PbrMaterial } from "../../state/lighting.ts";
import { ON, type StateEntry, StateSet } from "../../state/state_set.ts";
import { Texture } from "../../state/texture.ts";
import type { SceneWriter } from "./scene_writer.ts";

/** The strength of the default headlight, and of the ambient light. */
const [HEADLIGHT, AMBIENT] = [0.8, 0.1];
/** Two slants of a surface to the headlight, as cosines, at which the two models agree. */
const [SLANTED, FACING] = [0.35, 0.85];

/** What a PbrMaterial is used with. */
interface Use {
  readonly hasVertexColors: boolean;
  readonly hasMetalMap: boolean;
  readonly losesEmissiveMap: boolean;
}

function stored(linear: number): number {
  return Math.min(1, Math.max(0, linear)) ** (1 / 2.2);
}

/**
 * The Material that is nearest under the default light. A PbrMaterial is lit in linear light, so it
 * darkens less as it turns away; some emission makes up for that.
 */
function approximate(
  pbr: PbrMaterial,
  { hasVertexColors, hasMetalMap, losesEmissiveMap }: Use,
): Material {
  const { name, baseColor, unlit } = pbr;
  // The factors only scale their maps. Without the map, a typical value is the better guess.
  const metallic = pbr.metallic * (hasMetalMap ? 0.3 : 1);
  const roughness = pbr.roughness * (hasMetalMap ? 0.6 : 1);
  const emissive = losesEmissiveMap ? [0, 0, 0] : pbr.emissive;
  const alpha = pbr.opaque ? 1 : baseColor[3];
  const color = (part: (channel: number) => number): Vec4 => [part(0), part(1), part(2), alpha];
  if (unlit) {
    const black = color(() => 0);
    const emission = color((channel) => stored(baseColor[channel]));
    const colorMode = hasVertexColors ? "EMISSION" : "OFF";
    return new Material({ name, ambient: black, diffuse: black, emission, colorMode });
  }
  const mirror = (channel: number): number => 0.04 + (baseColor[channel] - 0.04) * metallic;
  const shown = (channel: number, cosine: number): number => {
    const matte = baseColor[channel] * (1 - metallic);
    const direct = matte * cosine + mirror(channel) * roughness ** 2 / 4;
    const surroundings = 3 * (0.6 * matte + mirror(channel));
    return stored(HEADLIGHT * direct + AMBIENT * surroundings + emissive[channel]);
  };
  const slope = (channel: number): number =>
    (shown(channel, FACING) - shown(channel, SLANTED)) / (FACING - SLANTED);
  const ambient = color((channel) => stored(baseColor[channel]));
  const glow = (channel: number): number =>
    shown(channel, SLANTED) - SLANTED * slope(channel) - AMBIENT * ambient[channel];
  return new Material({
    name,
    ambient,
    diffuse: color((channel) => slope(channel) / HEADLIGHT),
    emission: color((channel) => hasVertexColors ? stored(emissive[channel]) : glow(channel)),
    specular: color((channel) => stored(mirror(channel)) * Math.max(0, 1 - roughness)),
    shininess: Math.min(128, 2 / roughness ** 4),
    colorMode: hasVertexColors ? "AMBIENT_AND_DIFFUSE" : "OFF",
  });
}

/** OpenGL would decode an sRGB texture and never encode the picture again, which darkens it. */
function withStoredColors(texture: Texture): Texture {
  const images = texture.images.map((image) =>
    image?.srgb ? Object.assign(clone(image), { srgb: false }) : image
  );
  return Object.assign(clone(texture), { images });
}

/** Settings with which OpenGL's fixed pipeline comes near to a StateSet with a PbrMaterial. */
export function withoutPbr(stateSet: StateSet, writer: SceneWriter): StateSet {
  const pbr = stateSet.getAttribute(PbrMaterial);
  if (!pbr) return stateSet;
  writer.context.warn("each PbrMaterial is written as a Material with only its colour map");
  const hasVertexColors = writer.standIn(writer.root, "state with vertex colours", () => {
    const geometries = descendants(writer.root).filter((node) => node instanceof Geometry);
    return new Set(geometries.filter(({ colors }) => colors).map((each) => each.stateSet));
  }).has(stateSet);
  const hasMap = (unit: number): boolean => stateSet.getAttribute(Texture, unit) !== undefined;
  const { baseColor, emissive, metallicRoughness } = PBR_UNITS;
  // One map is kept, since every unit multiplies the colour.
  const kept = hasMap(baseColor) || !hasMap(emissive) ? baseColor : emissive;
  const use = {
    hasVertexColors,
    hasMetalMap: hasMap(metallicRoughness),
    losesEmissiveMap: hasMap(emissive) && kept !== emissive,
  };
  const material = writer.standIn(pbr, JSON.stringify(use), () => approximate(pbr, use));
  const entries = stateSet.entries.flatMap((entry): StateEntry[] => {
    if (entry.unit !== undefined && entry.unit !== kept) return [];
    if (entry.kind === "attribute" && entry.attribute instanceof Texture) {
      const texture = entry.attribute;
      const attribute = writer.standIn(texture, "stored", () => withStoredColors(texture));
      return [{ ...entry, attribute, unit: 0 }];
    }
    if (entry.unit !== undefined) return [{ ...entry, unit: 0 }];
    const isPbr = entry.kind === "attribute" && entry.attribute === pbr;
    return [isPbr ? { ...entry, attribute: material } : entry];
  });
  const fixed = new StateSet({ entries }).setMode("NORMALIZE", ON);
  if (!pbr.doubleSided || fixed.getAttribute(LightModel)) return fixed;
  const ambientIntensity: Vec4 = [AMBIENT, AMBIENT, AMBIENT, 1];
  return fixed.setAttribute(new LightModel({ twoSided: true, ambientIntensity }));
}
