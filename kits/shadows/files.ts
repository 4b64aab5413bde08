/** osgShadow in OSG's files. Every technique becomes the same maps, and gives only their size. */
import { clamp, type Vec2 } from "../../core/base/math.ts";
import { GROUP } from "../../core/formats/osg/classes/node.ts";
import { Draft, OBJECT } from "../../core/formats/osg/classes/object.ts";
import {
  type Codec,
  FLOAT,
  INT,
  MASK,
  sized,
  VEC2F,
  vector,
} from "../../core/formats/osg/codecs.ts";
import {
  type AnyClass,
  computed,
  type Field,
  ignored,
  link,
  osgClass,
  value,
} from "../../core/formats/osg/fields.ts";
import { ShadowedScene } from "./shadowed_scene.ts";

class ShadowTechnique extends Draft {
  textureSize: Vec2 = [1024, 1024];
}

/** A setting that OSG lacks. It comes last and only in text, where OSG passes over it. */
function ownSetting(
  name: string,
  property: "lightNum" | "numCascades" | "maximumDistance" | "softness",
): Field<ShadowedScene> {
  const codec: Codec<number> = {
    read: (input) => input.binary ? undefined : FLOAT.read(input),
    format: FLOAT.format,
  };
  return value(name, codec, property);
}

const TEXTURE_SIZE = computed<ShadowTechnique, Vec2>(
  "TextureSize",
  vector(sized(Int16Array), 2),
  (technique, size) => technique.textureSize = size,
  (technique) => technique.textureSize,
);
const SHADOW_MAP = [
  ...OBJECT,
  ...ignored("TextureUnit", INT),
  ...ignored("PolygonOffset AmbientBias", VEC2F),
  TEXTURE_SIZE,
];
const STANDARD_SHADOW_MAP = [
  ...OBJECT,
  ...ignored("BaseTextureUnit ShadowTextureUnit", INT),
  ...ignored("BaseTextureCoordIndex ShadowTextureCoordIndex", INT),
  TEXTURE_SIZE,
];

function techniques(names: string, fields: readonly Field<ShadowTechnique>[]): AnyClass[] {
  return names.split(" ").map((name) =>
    osgClass(`osgShadow::${name}`, () => new ShadowTechnique(), fields, { partial: true })
  );
}

/** The wrappers. */
export const classes: readonly AnyClass[] = [
  osgClass("osgShadow::ShadowedScene", () => new ShadowedScene(), [
    ...GROUP,
    value("ReceivesShadowTraversalMask", MASK, "receivesShadowTraversalMask"),
    value("CastsShadowTraversalMask", MASK, "castsShadowTraversalMask"),
    link(
      "ShadowTechnique",
      ShadowTechnique,
      (scene, { textureSize }) => scene.textureSize = clamp(Math.max(...textureSize), 16, 8192),
      ({ textureSize }) =>
        Object.assign(new ShadowTechnique(), { textureSize: [textureSize, textureSize] }),
    ),
    ownSetting("LightNum", "lightNum"),
    ownSetting("NumCascades", "numCascades"),
    ownSetting("MaximumDistance", "maximumDistance"),
    ownSetting("Softness", "softness"),
  ], { type: ShadowedScene }),
  osgClass("osgShadow::ShadowMap", () => new ShadowTechnique(), SHADOW_MAP, {
    type: ShadowTechnique,
  }),
  ...techniques("SoftShadowMap", SHADOW_MAP),
  ...techniques(
    "StandardShadowMap MinimalShadowMap MinimalCullBoundsShadowMap MinimalDrawBoundsShadowMap " +
      "LightSpacePerspectiveShadowMapCB LightSpacePerspectiveShadowMapDB " +
      "LightSpacePerspectiveShadowMapVB",
    STANDARD_SHADOW_MAP,
  ),
  ...techniques(
    "ShadowTechnique ShadowTexture ShadowVolume ParallelSplitShadowMap DebugShadowMap " +
      "ViewDependentShadowTechnique",
    OBJECT,
  ),
  // OSG has no wrapper for it, and writes only its name.
  ...techniques("ViewDependentShadowMap", []),
];
