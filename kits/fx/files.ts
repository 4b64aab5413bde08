/** osgFX in OSG's files. */
import { floatArray, OsgArray } from "../../core/formats/osg/classes/arrays.ts";
import { GROUP } from "../../core/formats/osg/classes/node.ts";
import { BOOL, FLOAT, INT, listOf, VEC4F } from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  computed,
  type Field,
  ignored,
  link,
  optional,
  osgClass,
  value,
  versions,
} from "../../core/formats/osg/fields.ts";
import { type AnyDialect, dialect, into } from "../../core/formats/osg/legacy/dialect.ts";
import { Texture2D } from "../../core/state/texture.ts";
import { Cartoon, Outline, Scribe } from "./line_effects.ts";
import type { SpecialEffect } from "./special_effect.ts";
import { BumpMapping, MultiTextureControl, SpecularHighlights } from "./surface_effects.ts";

const EFFECT: readonly Field<SpecialEffect>[] = [
  ...GROUP,
  value("Enabled", BOOL, "enabled"),
  // osgviewer 3.6 draws nothing of an effect that is left to choose its technique.
  optional(computed("SelectedTechnique", INT, () => {}, () => 0)),
];

function effect<T extends SpecialEffect>(type: new () => T, fields: Field<NoInfer<T>>[]): AnyClass {
  return osgClass(`osgFX::${type.name}`, () => new type(), [...EFFECT, ...fields], { type });
}

function override(
  name: string,
  key: `override${"Diffuse" | "NormalMap"}Texture`,
): Field<BumpMapping> {
  return link(name, Texture2D, (node, texture) => node[key] = texture, (node) => node[key]);
}

/** The wrappers. */
export const classes: readonly AnyClass[] = [
  effect(Outline, [value("Width", FLOAT, "width"), value("Color", VEC4F, "color")]),
  effect(Scribe, [
    value("WireframeColor", VEC4F, "wireframeColor"),
    value("WireframeLineWidth", FLOAT, "wireframeLineWidth"),
  ]),
  effect(Cartoon, [
    value("OutlineColor", VEC4F, "outlineColor"),
    value("OutlineLineWidth", FLOAT, "outlineLineWidth"),
    value("LightNumber", INT, "lightNumber"),
  ]),
  effect(SpecularHighlights, [
    value("LightNumber", INT, "lightNumber"),
    ...ignored("TextureUnit", INT),
    value("SpecularColor", VEC4F, "specularColor"),
    value("SpecularExponent", FLOAT, "specularExponent"),
  ]),
  effect(BumpMapping, [
    value("LightNumber", INT, "lightNumber"),
    value("DiffuseTextureUnit", INT, "diffuseTextureUnit"),
    value("NormalMapTextureUnit", INT, "normalMapTextureUnit"),
    override("OverrideDiffuseTexture", "overrideDiffuseTexture"),
    override("OverrideNormalMapTexture", "overrideNormalMapTexture"),
  ]),
  osgClass("osgFX::MultiTextureControl", () => new MultiTextureControl(), [
    ...GROUP,
    link(
      "TextureWeights",
      OsgArray,
      (node, { data }) => node.textureWeights = Array.from(data),
      (node, writer) => floatArray(writer, Float32Array.from(node.textureWeights), 1),
    ),
    ...versions<MultiTextureControl>(
      116,
      Infinity,
      value("UseTexEnvCombine", BOOL, "useTexEnvCombine"),
      value("UseTextureWeightsUniform", BOOL, "useTextureWeightsUniform"),
    ),
  ], { type: MultiTextureControl }),
];

const skipWord = ({ input }: { input: { word(): string } }): void => void input.word();

/** How `.osg` files spell them. */
export const dialects: readonly AnyDialect[] = [
  ...[Outline, Scribe, Cartoon, SpecularHighlights, BumpMapping].map((type) =>
    dialect<SpecialEffect>(type, { keywords: { selectedTechnique: skipWord } })
  ),
  dialect(Outline, { keywords: { outlineWidth: "Width", outlineColor: "Color" } }),
  dialect(BumpMapping, {
    keywords: { diffuseUnit: "DiffuseTextureUnit", normalMapUnit: "NormalMapTextureUnit" },
    adopt(node, object): void {
      if (!(object instanceof Texture2D)) return;
      if (node.overrideDiffuseTexture) node.overrideNormalMapTexture = object;
      else node.overrideDiffuseTexture = object;
    },
  }),
  dialect(MultiTextureControl, {
    keywords: { TextureWeights: into(listOf(FLOAT), "textureWeights") },
  }),
];
