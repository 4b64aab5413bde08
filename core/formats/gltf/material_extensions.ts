/** What a glTF material and its extensions say, in a PbrMaterial's terms. */
import type * as gltf from "@gltf-transform/core";
import type * as khr from "@gltf-transform/extensions";
import { scale } from "../../base/math.ts";
import type { Options } from "../../base/scene_object.ts";
import type { PbrMap, PbrMaterial } from "../../state/pbr.ts";

/** A texture, and how one map reads it. */
export type TextureUse = readonly [gltf.Texture | null, gltf.TextureInfo | null];

/** The maps that hold sRGB colours. */
export const COLOR_MAPS: readonly PbrMap[] = [
  "baseColor",
  "emissive",
  "specularColor",
  "sheenColor",
];

/** A material's values, and its maps with those that matter most first. */
export function describeMaterial(
  material: gltf.Material,
): { values: Options<PbrMaterial>; maps: [PbrMap, TextureUse][] } {
  const values: Options<PbrMaterial> = {};
  const maps = new Map<PbrMap, TextureUse>();
  const take = (more: Options<PbrMaterial>, uses: Partial<Record<PbrMap, TextureUse>> = {}) => {
    Object.assign(values, more);
    for (const [name, use] of Object.entries(uses)) maps.set(name as PbrMap, use);
  };
  const read = <T extends gltf.ExtensionProperty>(name: string, use: (it: T) => void): void => {
    const extension = material.getExtension<T>(`KHR_materials_${name}`);
    if (extension) use(extension);
  };

  take({
    baseColor: material.getBaseColorFactor(),
    metallic: material.getMetallicFactor(),
    roughness: material.getRoughnessFactor(),
    emissive: material.getEmissiveFactor(),
    normalScale: material.getNormalScale(),
    occlusionStrength: material.getOcclusionStrength(),
  }, {
    baseColor: [material.getBaseColorTexture(), material.getBaseColorTextureInfo()],
    metallicRoughness: [
      material.getMetallicRoughnessTexture(),
      material.getMetallicRoughnessTextureInfo(),
    ],
    normal: [material.getNormalTexture(), material.getNormalTextureInfo()],
    occlusion: [material.getOcclusionTexture(), material.getOcclusionTextureInfo()],
    emissive: [material.getEmissiveTexture(), material.getEmissiveTextureInfo()],
  });
  read<khr.EmissiveStrength>(
    "emissive_strength",
    (it) => take({ emissive: scale(material.getEmissiveFactor(), it.getEmissiveStrength()) }),
  );
  read<khr.IOR>("ior", (it) => take({ ior: it.getIOR() }));
  read<khr.Dispersion>("dispersion", (it) => take({ dispersion: it.getDispersion() }));
  read<khr.Transmission>(
    "transmission",
    (it) =>
      take({ transmission: it.getTransmissionFactor() }, {
        transmission: [it.getTransmissionTexture(), it.getTransmissionTextureInfo()],
      }),
  );
  read<khr.Volume>("volume", (it) =>
    take({
      thickness: it.getThicknessFactor(),
      attenuationColor: it.getAttenuationColor(),
      attenuationDistance: Number.isFinite(it.getAttenuationDistance())
        ? it.getAttenuationDistance()
        : 0,
    }, { thickness: [it.getThicknessTexture(), it.getThicknessTextureInfo()] }));
  read<khr.Specular>(
    "specular",
    (it) =>
      take({ specular: it.getSpecularFactor(), specularColor: it.getSpecularColorFactor() }, {
        specular: [it.getSpecularTexture(), it.getSpecularTextureInfo()],
        specularColor: [it.getSpecularColorTexture(), it.getSpecularColorTextureInfo()],
      }),
  );
  read<khr.Sheen>(
    "sheen",
    (it) =>
      take({ sheenColor: it.getSheenColorFactor(), sheenRoughness: it.getSheenRoughnessFactor() }, {
        sheenColor: [it.getSheenColorTexture(), it.getSheenColorTextureInfo()],
        sheenRoughness: [it.getSheenRoughnessTexture(), it.getSheenRoughnessTextureInfo()],
      }),
  );
  read<khr.Anisotropy>(
    "anisotropy",
    (it) =>
      take({
        anisotropy: it.getAnisotropyStrength(),
        anisotropyRotation: it.getAnisotropyRotation(),
      }, {
        anisotropy: [it.getAnisotropyTexture(), it.getAnisotropyTextureInfo()],
      }),
  );
  read<khr.Iridescence>("iridescence", (it) =>
    take({
      iridescence: it.getIridescenceFactor(),
      iridescenceIor: it.getIridescenceIOR(),
      iridescenceThickness: [
        it.getIridescenceThicknessMinimum(),
        it.getIridescenceThicknessMaximum(),
      ],
    }, {
      iridescence: [it.getIridescenceTexture(), it.getIridescenceTextureInfo()],
      iridescenceThickness: [
        it.getIridescenceThicknessTexture(),
        it.getIridescenceThicknessTextureInfo(),
      ],
    }));
  read<khr.Clearcoat>("clearcoat", (it) =>
    take({
      clearcoat: it.getClearcoatFactor(),
      clearcoatRoughness: it.getClearcoatRoughnessFactor(),
      clearcoatNormalScale: it.getClearcoatNormalScale(),
    }, {
      clearcoat: [it.getClearcoatTexture(), it.getClearcoatTextureInfo()],
      clearcoatNormal: [it.getClearcoatNormalTexture(), it.getClearcoatNormalTextureInfo()],
      clearcoatRoughness: [
        it.getClearcoatRoughnessTexture(),
        it.getClearcoatRoughnessTextureInfo(),
      ],
    }));
  read<khr.PBRSpecularGlossiness>("pbrSpecularGlossiness", (it) => {
    const both = [
      it.getSpecularGlossinessTexture(),
      it.getSpecularGlossinessTextureInfo(),
    ] as const;
    take({
      baseColor: it.getDiffuseFactor(),
      metallic: 0,
      roughness: 1 - it.getGlossinessFactor(),
      ior: 0,
      specularColor: it.getSpecularFactor(),
    }, {
      baseColor: [it.getDiffuseTexture(), it.getDiffuseTextureInfo()],
      metallicRoughness: [null, null],
      specularColor: both,
      glossiness: both,
    });
  });
  return { values, maps: [...maps].filter(([, [texture]]) => texture) };
}
