import {
  Fog,
  Light,
  LightModel,
  Material,
  type MaterialSide,
  ShadeModel,
} from "../../../state/lighting.ts";
import {
  BOOL,
  type Codec,
  enumeration,
  FLOAT,
  INT,
  numbered,
  SYMBOL,
  VEC3F,
  VEC4F,
} from "../codecs.ts";
import { type AnyClass, custom, type Field, ignored, value } from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { attributeClass, withinCount } from "./attributes.ts";

/** Keeps a value of the back for `finish`, which compares it with the front's. */
export function noteBack<K extends keyof MaterialSide>(
  reader: SceneReader,
  material: Material,
  property: K,
  back: MaterialSide[K],
): void {
  reader.notes<MaterialSide>(material)[property] = back;
}

function sided<K extends keyof MaterialSide>(
  name: string,
  codec: Codec<MaterialSide[K]>,
  property: K,
): Field<Material> {
  return custom(name, (reader, material) => {
    const { input } = reader;
    const same = input.bool();
    input.label("Front");
    (material as MaterialSide)[property] = codec.read(input)!;
    input.label("Back");
    const back = codec.read(input)!;
    if (!same) noteBack(reader, material, property, back);
  }, (writer, material) => {
    const [front, back] = [material, material.back ?? material].map((side) =>
      codec.format(side[property])
    );
    writer.line(`${name} ${BOOL.format(front === back)} Front ${front} Back ${back}`);
  });
}

function finishMaterial(material: Material, reader: SceneReader): Material {
  const notes = reader.takeNotes<MaterialSide>(material);
  if (notes) {
    const { ambient, diffuse, specular, emission, shininess } = material;
    const front = { ambient, diffuse, specular, emission, shininess };
    const back = { ...front, ...notes };
    if (JSON.stringify(back) !== JSON.stringify(front)) material.back = back;
  }
  return material;
}

const COLOR_MODE = enumeration({
  ...numbered(0x1200, "AMBIENT", "DIFFUSE", "SPECULAR"),
  EMISSION: 0x1600,
  ...numbered(0x1602, "AMBIENT_AND_DIFFUSE", "OFF"),
});

export const LIGHTING_CLASSES: readonly AnyClass[] = [
  attributeClass(Material, [
    value("ColorMode", COLOR_MODE, "colorMode", "OFF"),
    sided("Ambient", VEC4F, "ambient"),
    sided("Diffuse", VEC4F, "diffuse"),
    sided("Specular", VEC4F, "specular"),
    sided("Emission", VEC4F, "emission"),
    sided("Shininess", FLOAT, "shininess"),
  ], { finish: finishMaterial }),
  attributeClass(Light, [
    value("LightNum", INT, "lightNum"),
    value("Ambient", VEC4F, "ambient"),
    value("Diffuse", VEC4F, "diffuse"),
    value("Specular", VEC4F, "specular"),
    value("Position", VEC4F, "position"),
    value("Direction", VEC3F, "direction"),
    value("ConstantAttenuation", FLOAT, "constantAttenuation", 1),
    value("LinearAttenuation", FLOAT, "linearAttenuation", 0),
    value("QuadraticAttenuation", FLOAT, "quadraticAttenuation", 0),
    value("SpotExponent", FLOAT, "spotExponent", 0),
    value("SpotCutoff", FLOAT, "spotCutoff", 180),
  ], { finish: (light, reader) => withinCount(light, light.lightNum, 8, reader) }),
  attributeClass(LightModel, [
    value("AmbientIntensity", VEC4F, "ambientIntensity"),
    value("ColorControl", enumeration(["SEPARATE_SPECULAR_COLOR", "SINGLE_COLOR"]), "colorControl"),
    value("LocalViewer", BOOL, "localViewer", false),
    value("TwoSided", BOOL, "twoSided", false),
  ]),
  attributeClass(ShadeModel, [
    value("Mode", enumeration(numbered(0x1d00, "FLAT", "SMOOTH")), "mode"),
  ]),
  attributeClass(Fog, [
    value("Mode", enumeration({ LINEAR: 0x2601, EXP: 0x800, EXP2: 0x801 }), "mode"),
    value("Start", FLOAT, "start"),
    value("End", FLOAT, "end"),
    value("Density", FLOAT, "density"),
    value("Color", VEC4F, "color"),
    ...ignored("FogCoordinateSource", SYMBOL),
    value("UseRadialFog", BOOL, "useRadialFog", false),
  ]),
];
