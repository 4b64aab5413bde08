import { type EnvironmentLight, PBR_UNITS, type PbrMaterial } from "../../../core/state/pbr.ts";
import type { AttributeValues } from "../../../core/state/state_attribute.ts";
import type { Block } from "./block.ts";
import type { PbrFeature, PbrShading } from "./shading.ts";

/** Finds the features that a material uses, and adds only their values to `block`. */
export function readPbr(
  material: AttributeValues<PbrMaterial>,
  environment: AttributeValues<EnvironmentLight> | undefined,
  block: Block,
  lit: boolean,
): PbrShading {
  const { metallic, roughness, normalScale, occlusionStrength, ior, specular } = material;
  const reflectance = ((ior - 1) / (ior + 1)) ** 2;
  block.vector("color", [1, 1, 1, 1]);
  block.vector("baseColor", material.baseColor);
  block.vector("emissive", [...material.emissive, 0]);
  block.vector("pbr", [metallic, roughness, normalScale, occlusionStrength]);
  block.vector("specular", [...material.specularColor.map((part) => part * reflectance), specular]);
  block.vector("environment", [environment?.intensity ?? 1, environment?.exposure ?? 1, 0, 0]);

  const features: PbrFeature[] = [];
  const add = (feature: PbrFeature, isUsed: boolean, values: readonly number[]): void => {
    if (!lit || !isUsed) return;
    features.push(feature);
    block.vector(feature, values);
  };
  const { transmission, thickness, dispersion, attenuationDistance: distance } = material;
  const absorption = material.attenuationColor
    .map((part) => distance > 0 ? -Math.log(Math.max(part, 1e-12)) / distance : 0);
  const hasVolume = transmission > 0 && thickness > 0;
  add("transmission", transmission > 0, [transmission, ior >= 1 ? ior : 1.5, 0, 0]);
  add("volume", hasVolume, [...absorption, thickness]);
  add("dispersion", hasVolume && dispersion > 0, [dispersion, 0, 0, 0]);
  const { clearcoat, clearcoatRoughness, clearcoatNormalScale, sheenColor } = material;
  add("clearcoat", clearcoat > 0, [clearcoat, clearcoatRoughness, clearcoatNormalScale, 0]);
  add("sheen", sheenColor.some((part) => part > 0), [...sheenColor, material.sheenRoughness]);
  const { iridescence, iridescenceIor, iridescenceThickness } = material;
  add("iridescence", iridescence > 0, [iridescence, iridescenceIor, ...iridescenceThickness]);
  const { anisotropy, anisotropyRotation: turn } = material;
  add("anisotropy", anisotropy > 0, [Math.cos(turn), Math.sin(turn), anisotropy, 0]);
  return {
    opaque: !!material.opaque,
    features,
    mapUnits: { ...PBR_UNITS, ...material.mapUnits },
    toneMapped: environment?.toneMapping !== "NONE",
  };
}
