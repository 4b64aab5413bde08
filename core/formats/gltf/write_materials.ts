import type * as gltf from "@gltf-transform/core";
import {
  KHRMaterialsEmissiveStrength,
  KHRMaterialsUnlit,
  KHRTextureTransform,
} from "@gltf-transform/extensions";
import { clamp, multiply, type Vec4 } from "../../base/math.ts";
import { AlphaFunc } from "../../state/fragment.ts";
import type { Image } from "../../state/image.ts";
import { Material, PBR_UNITS, PbrMaterial } from "../../state/lighting.ts";
import type { Mode } from "../../state/state_attribute.ts";
import { ON, type StateSet } from "../../state/state_set.ts";
import { Texture2D } from "../../state/texture.ts";
import { TexMat } from "../../state/texturing.ts";
import { encodeImagePng } from "../images/mod.ts";
import type { FileContext } from "../reader_writer.ts";
import { FILTERS, FLIP_V, WRAPS } from "./conventions.ts";

const KEPT =
  /^(Material|PbrMaterial|Texture2D|TexMat|TexEnv|AlphaFunc|BlendFunc|CullFace|FrontFace|ShadeModel)$/;
const WHITE: Vec4 = [1, 1, 1, 1];

/** A stored colour value in linear light, as glTF wants it. */
export function linear(value: number): number {
  return clamp(value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4, 0, 1);
}

function isOn(state: StateSet, mode: Mode, unit?: number, otherwise = false): boolean {
  const value = state.getMode(mode, unit);
  return value === undefined ? otherwise : (value & ON) !== 0;
}

/** Whether the vertex colours, and not a Material, give the surface its colour. */
export function showsVertexColors(state: StateSet): boolean {
  const colorMode = state.getAttribute(Material)?.colorMode ?? "DIFFUSE";
  return colorMode.endsWith("DIFFUSE") || !isOn(state, "LIGHTING", undefined, true);
}

/** The nearest metallic-roughness surface to a fixed-function one. */
function approximate(state: StateSet, colored: boolean): PbrMaterial {
  const { diffuse, emission, specular, shininess, name } = state.getAttribute(Material) ??
    new Material({ diffuse: WHITE });
  const [red, green, blue, alpha] = colored ? WHITE : diffuse;
  const shiny = specular[0] + specular[1] + specular[2] > 0;
  return new PbrMaterial({
    name,
    baseColor: [linear(red), linear(green), linear(blue), clamp(alpha, 0, 1)],
    emissive: [linear(emission[0]), linear(emission[1]), linear(emission[2])],
    metallic: 0,
    roughness: shiny ? (2 / (shininess + 2)) ** 0.25 : 1,
    unlit: !isOn(state, "LIGHTING", undefined, true),
  });
}

function numberOf<T extends number>(table: ReadonlyMap<number, string>, name: string): T {
  return ([...table].find(([, each]) => each === name) ?? [...table][0])[0] as T;
}

/** Turns the state in force at a geometry into a Document's materials. */
export class MaterialWriter {
  readonly #materials = [true, false].map(() => new Map<StateSet, gltf.Material>());
  readonly #textures = new Map<Image, gltf.Texture>();

  constructor(readonly document: gltf.Document, readonly context: FileContext) {}

  /** `colored` says whether the primitive has vertex colours. */
  materialOf(state: StateSet, colored: boolean): gltf.Material {
    const known = this.#materials[Number(colored)];
    if (!known.has(state)) known.set(state, this.#build(state, colored));
    return known.get(state)!;
  }

  #build(state: StateSet, colored: boolean): gltf.Material {
    const { document } = this;
    const given = state.getAttribute(PbrMaterial);
    for (const entry of state.entries) {
      if (entry.kind !== "attribute") continue;
      const { type } = entry.attribute;
      if (!KEPT.test(type)) this.context.warn(`glTF has no ${type}; it is left out`);
      else if (!given && entry.unit) this.context.warn("only the first texture unit is written");
    }
    const pbr = given ?? approximate(state, colored);
    const { transmission, clearcoat, iridescence, anisotropy, sheenColor, specularColor } = pbr;
    if (
      [transmission, clearcoat, iridescence, anisotropy, ...sheenColor].some(Boolean) ||
      [pbr.ior / 1.5, pbr.specular, ...specularColor].some((part) => part !== 1)
    ) {
      this.context.warn(
        "materials are written as plain metallic-roughness, without glass, coats or sheen",
      );
    }
    const strength = Math.max(1, ...pbr.emissive);
    const material = document.createMaterial(pbr.name)
      .setBaseColorFactor([...pbr.baseColor])
      .setMetallicFactor(pbr.metallic)
      .setRoughnessFactor(pbr.roughness)
      .setEmissiveFactor(pbr.emissive.map((part) => part / strength) as gltf.vec3)
      .setNormalScale(pbr.normalScale)
      .setOcclusionStrength(pbr.occlusionStrength)
      .setDoubleSided(!isOn(state, "CULL_FACE"));
    if (strength > 1) {
      const extension = document.createExtension(KHRMaterialsEmissiveStrength);
      const property = extension.createEmissiveStrength().setEmissiveStrength(strength);
      material.setExtension(extension.extensionName, property);
    }
    if (pbr.unlit) {
      const extension = document.createExtension(KHRMaterialsUnlit);
      material.setExtension(extension.extensionName, extension.createUnlit());
    }
    const mask = isOn(state, "ALPHA_TEST") && state.getAttribute(AlphaFunc);
    if (isOn(state, "BLEND")) material.setAlphaMode("BLEND");
    else if (mask) {
      material.setAlphaMode("MASK").setAlphaCutoff(Math.max(0.004, mask.referenceValue));
    }
    const maps = ["BaseColor", "MetallicRoughness", "Normal", "Occlusion", "Emissive"] as const;
    const units = { ...PBR_UNITS, ...pbr.mapUnits };
    for (const [name, slot] of Object.entries(PBR_UNITS).slice(0, given ? undefined : 1)) {
      const unit = units[name as keyof typeof PBR_UNITS];
      if (unit < 0) continue;
      const texture = state.getAttribute(Texture2D, unit);
      const image = texture?.images[0];
      if (!image?.width || !isOn(state, "TEXTURE_2D", unit)) continue;
      material[`set${maps[slot]}Texture`](this.#textureOf(image));
      const info = material[`get${maps[slot]}TextureInfo`]()!.setTexCoord(
        pbr.texCoordSets[unit] ?? 0,
      );
      this.#describe(info, texture!, state.getAttribute(TexMat, unit));
    }
    return material;
  }

  #textureOf(image: Image): gltf.Texture {
    if (!this.#textures.has(image)) {
      const texture = this.document.createTexture(image.name).setMimeType("image/png");
      this.#textures.set(image, texture.setImage(encodeImagePng(image)));
    }
    return this.#textures.get(image)!;
  }

  #describe(info: gltf.TextureInfo, texture: Texture2D, texMat: TexMat | undefined): void {
    info.setWrapS(numberOf(WRAPS, texture.wrapS)).setWrapT(numberOf(WRAPS, texture.wrapT))
      .setMinFilter(numberOf(FILTERS, texture.minFilter))
      .setMagFilter(numberOf(FILTERS, texture.magFilter));
    if (!texMat) return;
    const m = multiply(FLIP_V, texMat.matrix, FLIP_V);
    const width = Math.hypot(m[0], m[1]);
    const extension = this.document.createExtension(KHRTextureTransform);
    const transform = extension.createTransform().setOffset([m[12], m[13]])
      .setRotation(Math.atan2(-m[1], m[0]))
      .setScale([width, (m[0] * m[5] - m[1] * m[4]) / (width || 1)]);
    info.setExtension(extension.extensionName, transform);
  }
}
