import type * as gltf from "@gltf-transform/core";
import type {
  EmissiveStrength,
  PBRSpecularGlossiness,
  Transform,
} from "@gltf-transform/extensions";
import { scale } from "../../base/math.ts";
import { TEXTURE_UNITS } from "../../scene/geometry.ts";
import { AlphaFunc, BlendFunc } from "../../state/fragment.ts";
import type { Image } from "../../state/image.ts";
import { PBR_UNITS, PbrMaterial } from "../../state/lighting.ts";
import { CullFace } from "../../state/rasterization.ts";
import { StateSet } from "../../state/state_set.ts";
import { Texture2D } from "../../state/texture.ts";
import { TexMat } from "../../state/texturing.ts";
import { forEachInParallel } from "../../base/parallel.ts";
import type { FileContext } from "../reader_writer.ts";
import type { Container } from "./container.ts";
import { FILTERS, textureMatrix, WRAPS } from "./conventions.ts";

type MapName = keyof typeof PBR_UNITS;
type TextureUse = readonly [gltf.Texture | null, gltf.TextureInfo | null];

function glossOf(material: gltf.Material): PBRSpecularGlossiness | null {
  return material.getExtension("KHR_materials_pbrSpecularGlossiness");
}

function mapsOf(material: gltf.Material): Record<MapName, TextureUse> {
  const gloss = glossOf(material);
  return {
    baseColor: gloss
      ? [gloss.getDiffuseTexture(), gloss.getDiffuseTextureInfo()]
      : [material.getBaseColorTexture(), material.getBaseColorTextureInfo()],
    metallicRoughness: gloss
      ? [null, null]
      : [material.getMetallicRoughnessTexture(), material.getMetallicRoughnessTextureInfo()],
    normal: [material.getNormalTexture(), material.getNormalTextureInfo()],
    occlusion: [material.getOcclusionTexture(), material.getOcclusionTextureInfo()],
    emissive: [material.getEmissiveTexture(), material.getEmissiveTextureInfo()],
  };
}

/** Turns a Document's materials into StateSets, which share their textures and images. */
export class MaterialReader {
  readonly #images = new Map<gltf.Texture, Image | undefined>();
  readonly #textures = new Map<Image, Map<string, Texture2D>>();
  readonly #stateSets = [true, false].map(() => new Map<gltf.Material, StateSet>());
  readonly #cullFace = new CullFace();
  readonly #fallback: gltf.Material;

  constructor(readonly document: gltf.Document, readonly context: FileContext) {
    this.#fallback = document.createMaterial();
  }

  /** Decodes the images that some material uses. */
  async loadImages(container: Container): Promise<void> {
    const root = this.document.getRoot();
    const used = new Set(
      root.listMaterials().flatMap((each) =>
        Object.values(mapsOf(each)).map(([texture]) => texture)
      ),
    );
    await forEachInParallel(root.listTextures().entries(), async ([index, texture]) => {
      if (!used.has(texture) || index >= container.json.images.length) return;
      this.#images.set(texture, await container.readImage(index));
    });
  }

  /** The state of a material. Lines and points without normals are not `lit`. */
  stateSetOf(material: gltf.Material | null, lit: boolean): StateSet {
    const known = this.#stateSets[Number(lit)];
    material ??= this.#fallback;
    if (!known.has(material)) known.set(material, this.#build(material, lit));
    return known.get(material)!;
  }

  #build(material: gltf.Material, lit: boolean): StateSet {
    const name = material.getName();
    const gloss = glossOf(material);
    if (gloss) this.context.warn("specular-glossiness materials are shown as non-metals");
    const strength = material.getExtension<EmissiveStrength>("KHR_materials_emissive_strength");
    const alphaMode = material.getAlphaMode();
    const stateSet = new StateSet({ name });
    const texCoordSets: number[] = [];
    for (const [map, use] of Object.entries(mapsOf(material))) {
      const unit = PBR_UNITS[map as MapName];
      texCoordSets[unit] = this.#addMap(stateSet, unit, use);
    }
    stateSet.setAttribute(
      new PbrMaterial({
        name,
        baseColor: gloss?.getDiffuseFactor() ?? material.getBaseColorFactor(),
        metallic: gloss ? 0 : material.getMetallicFactor(),
        roughness: gloss ? 1 - gloss.getGlossinessFactor() : material.getRoughnessFactor(),
        emissive: scale(material.getEmissiveFactor(), strength?.getEmissiveStrength() ?? 1),
        normalScale: material.getNormalScale(),
        occlusionStrength: material.getOcclusionStrength(),
        texCoordSets,
        unlit: !lit || material.getExtension("KHR_materials_unlit") !== null,
        opaque: alphaMode !== "MASK" && alphaMode !== "BLEND",
        doubleSided: material.getDoubleSided(),
      }),
    );
    if (!material.getDoubleSided()) stateSet.setAttributeAndModes(this.#cullFace);
    if (alphaMode === "MASK") {
      const referenceValue = material.getAlphaCutoff();
      stateSet.setAttributeAndModes(new AlphaFunc({ function: "GEQUAL", referenceValue }));
    } else if (alphaMode === "BLEND") {
      stateSet.setAttributeAndModes(new BlendFunc()).setRenderingHint("TRANSPARENT_BIN");
    }
    return stateSet;
  }

  /** Returns the texture coordinates that the map reads. */
  #addMap(stateSet: StateSet, unit: number, [source, info]: TextureUse): number {
    const image = source && this.#images.get(source);
    if (!image || !info) return 0;
    const sampler = {
      wrapS: WRAPS.get(info.getWrapS()) ?? "REPEAT",
      wrapT: WRAPS.get(info.getWrapT()) ?? "REPEAT",
      minFilter: FILTERS.get(info.getMinFilter() ?? 0) ?? "LINEAR_MIPMAP_LINEAR",
      magFilter: FILTERS.get(info.getMagFilter() ?? 0) === "NEAREST" ? "NEAREST" : "LINEAR",
    } as const;
    const key = Object.values(sampler).join();
    const textures = this.#textures.get(image) ?? new Map<string, Texture2D>();
    const texture = textures.get(key) ?? new Texture2D({ image, ...sampler });
    this.#textures.set(image, textures.set(key, texture));
    stateSet.setTextureAttributeAndModes(unit, texture);
    const transform = info.getExtension<Transform>("KHR_texture_transform");
    if (transform) {
      const matrix = textureMatrix(
        transform.getOffset(),
        transform.getRotation(),
        transform.getScale(),
      );
      stateSet.setTextureAttribute(unit, new TexMat({ matrix }));
    }
    return Math.min(TEXTURE_UNITS - 1, transform?.getTexCoord() ?? info.getTexCoord());
  }
}
