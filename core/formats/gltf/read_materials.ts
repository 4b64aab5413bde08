import type * as gltf from "@gltf-transform/core";
import type { MappingList, Transform } from "@gltf-transform/extensions";
import { forEachInParallel } from "../../base/parallel.ts";
import { quote } from "../../base/text.ts";
import { Camera } from "../../scene/camera.ts";
import { type Geometry, TEXTURE_UNITS } from "../../scene/geometry.ts";
import type { Group } from "../../scene/group.ts";
import { MaterialVariants } from "../../scene/material_variants.ts";
import { AlphaFunc, BlendFunc } from "../../state/fragment.ts";
import type { Image } from "../../state/image.ts";
import { PBR_UNITS, type PbrMap, PbrMaterial } from "../../state/pbr.ts";
import { CullFace } from "../../state/rasterization.ts";
import { StateSet } from "../../state/state_set.ts";
import { Texture2D } from "../../state/texture.ts";
import { TexMat } from "../../state/texturing.ts";
import type { FileContext } from "../reader_writer.ts";
import type { Container } from "./container.ts";
import { FILTERS, textureMatrix, WRAPS } from "./conventions.ts";
import { COLOR_MAPS, describeMaterial, type TextureUse } from "./material_extensions.ts";
import { LightReader } from "./read_lights.ts";

/** Glass is drawn after what is opaque, and before what is blended. */
const GLASS_BIN = { number: 9, sortMode: "SORT_BACK_TO_FRONT" } as const;
/** How many pixels aside glass may look. Every tile is drawn that much larger. */
const GLASS_MARGIN = 64;
/** The order in which further maps take the units that are free. */
const SPARE_UNITS = [5, 6, 7, 4, 3, 2, 1, 0];
/** These read only alpha, which sRGB leaves alone. */
const ALPHA_MAPS: readonly PbrMap[] = ["specular", "sheenRoughness", "glossiness"];

function readsAlike([texture, info]: TextureUse, [other, otherInfo]: TextureUse): boolean {
  return texture === other && info!.equals(otherInfo!);
}

/** Turns a Document's materials into StateSets, which share their textures and images. */
export class MaterialReader {
  readonly #images = new Map<gltf.Texture, Image | undefined>();
  readonly #textures = new Map<Image, Map<string, Texture2D>>();
  readonly #stateSets = [true, false].map(() => new Map<gltf.Material, StateSet>());
  readonly #cullFace = new CullFace();
  readonly #fallback: gltf.Material;
  readonly #variants: MaterialVariants;
  #hasGlass = false;
  /** What shines on them. */
  readonly lights: LightReader;

  constructor(readonly document: gltf.Document, readonly context: FileContext) {
    this.#fallback = document.createMaterial();
    this.lights = new LightReader(context);
    const variants = document.getRoot().listExtensionsUsed()
      .find(({ extensionName }) => extensionName === "KHR_materials_variants")?.listProperties() ??
      [];
    const names = variants.filter(({ propertyType }) => propertyType === "Variant").map((each) =>
      each.getName()
    );
    this.#variants = new MaterialVariants([...new Set(names)]);
  }

  /** Decodes the images that some material uses. */
  async loadImages(container: Container): Promise<void> {
    const root = this.document.getRoot();
    const maps = root.listMaterials().flatMap((each) => describeMaterial(each).maps);
    const uses = Map.groupBy(maps, ([, [texture]]) => texture);
    await forEachInParallel(root.listTextures().entries(), async ([index, texture]) => {
      if (!uses.has(texture) || index >= container.json.images.length) return;
      const image = await container.readImage(index);
      this.#images.set(texture, image);
      const names = uses.get(texture)!.map(([name]) => name).filter((name) =>
        !ALPHA_MAPS.includes(name)
      );
      // An image that also holds data stays as it is, and its colours are decoded after filtering.
      if (image) image.srgb = names.every((name) => COLOR_MAPS.includes(name));
    });
  }

  /** Gives a primitive's Geometry its state, and notes those of its variants. */
  dress(geometry: Geometry, primitive: gltf.Primitive): void {
    const lit = !!geometry.normals;
    geometry.stateSet = this.#stateSetOf(primitive.getMaterial(), lit);
    const mappings = primitive.getExtension<MappingList>("KHR_materials_variants")?.listMappings();
    const looks = mappings?.flatMap((mapping) =>
      mapping.listVariants().map((variant) =>
        [variant.getName(), this.#stateSetOf(mapping.getMaterial(), lit)] as const
      )
    );
    if (looks) this.#variants.add(geometry, new Map(looks));
  }

  /** Gives a model its lights and variants, and lets its glass see the picture behind it. */
  finish(model: Group): void {
    this.lights.switchOn(model);
    if (this.#variants.names.length > 0) this.#variants.attach(model);
    if (!this.#hasGlass) return;
    model.addChild(
      new Camera({
        name: "refraction",
        pictureMargin: GLASS_MARGIN,
        clearMask: [],
        renderOrderNum: -2,
      }),
    );
  }

  /** The state of a material. Lines and points without normals are not `lit`. */
  #stateSetOf(material: gltf.Material | null, lit: boolean): StateSet {
    const known = this.#stateSets[Number(lit)];
    material ??= this.#fallback;
    if (!known.has(material)) known.set(material, this.#build(material, lit));
    return known.get(material)!;
  }

  #build(material: gltf.Material, lit: boolean): StateSet {
    const name = material.getName();
    const { values, maps } = describeMaterial(material);
    const alphaMode = material.getAlphaMode();
    const stateSet = new StateSet({ name });
    const { uses, mapUnits } = this.#assignUnits(name, maps);
    const texCoordSets = Array.from(
      uses,
      (use, unit) => use ? this.#addMap(stateSet, unit, use) : 0,
    );
    stateSet.setAttribute(
      new PbrMaterial({
        name,
        ...values,
        mapUnits,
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
    if (lit && values.transmission) {
      stateSet.setRenderBinDetails(GLASS_BIN);
      this.#hasGlass = true;
    }
    return stateSet;
  }

  /** The five common maps have their own units. A further one shares a unit if it can. */
  #assignUnits(
    material: string,
    maps: readonly [PbrMap, TextureUse][],
  ): { uses: (TextureUse | undefined)[]; mapUnits: PbrMaterial["mapUnits"] } {
    const common = Object.keys(PBR_UNITS) as PbrMap[];
    const uses = common.map((name) => maps.find(([each]) => each === name)?.[1]);
    const mapUnits: Partial<Record<PbrMap, number>> = {};
    for (const [name, use] of maps.filter(([name]) => !common.includes(name))) {
      let unit = uses.findIndex((each) => each && readsAlike(each, use));
      if (unit < 0) {
        unit = SPARE_UNITS.find((spare) => !uses[spare]) ?? -1;
        if (unit < 0) {
          this.context.warn(
            `the material ${
              quote(material)
            } has over ${TEXTURE_UNITS} textures; its ${name} map is left out`,
          );
          continue;
        }
        uses[unit] = use;
        if (unit < common.length) mapUnits[common[unit]] = -1;
      }
      mapUnits[name] = unit;
    }
    return { uses, mapUnits };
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
