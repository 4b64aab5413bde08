import { clamp, type Vec3 } from "../../../core/base/math.ts";
import { type ImageRecord, NONE, type TextureRecord } from "../../../core/flat/records.ts";
import type { RenderScene, SceneDamage } from "../../../core/flat/render_scene.ts";
import type { PixelFormat } from "../../../core/state/image.ts";
import { VIEW_DIMENSIONS } from "./view_dimensions.ts";
import { finite, oneOf, pick, wholeNumber } from "../gpu/checks.ts";
import type { Blitter } from "./blitter.ts";
import { converted, type Pixels, resample } from "./resample.ts";

/** A texture that is ready to be read or drawn into. */
export interface BoundTexture {
  readonly record: TextureRecord;
  readonly texture: GPUTexture;
  readonly view: GPUTextureView;
  readonly sampler: GPUSampler;
  /** Its own width, height and depth or layers. On the GPU it may be smaller. */
  readonly size: Vec3;
  readonly format: PixelFormat | "DEPTH";
  readonly float: boolean;
}

/** Texels on the GPU. Textures with the same images share them. */
interface Storage extends Omit<BoundTexture, "record" | "sampler"> {
  readonly key: string;
  readonly images: readonly number[];
  /** What the images were like, but for their pixels. */
  readonly shape: string;
  /** The ids of the textures that use it. */
  readonly users: Set<number>;
}

/** What the stages that draw into a texture need of it. */
interface TargetUsage {
  isDepth: boolean;
  layers: number;
  width: number;
  height: number;
}

const ADDRESS_MODES: Record<string, GPUAddressMode> = {
  REPEAT: "repeat",
  MIRROR: "mirror-repeat",
  CLAMP: "clamp-to-edge",
  CLAMP_TO_EDGE: "clamp-to-edge",
  CLAMP_TO_BORDER: "clamp-to-edge",
};
const TARGET_FORMATS: Record<string, GPUTextureFormat> = {
  RGBA8: "rgba8unorm",
  R16F: "r16float",
  RG16F: "rg16float",
  RGBA16F: "rgba16float",
  R32F: "r32float",
  RG32F: "rg32float",
  RGBA32F: "rgba32float",
};
const FILTERS: Record<string, GPUFilterMode> = { NEAREST: "nearest", LINEAR: "linear" };
const PIXEL_FORMATS = ["RGBA", "RGB", "LUMINANCE", "LUMINANCE_ALPHA", "ALPHA"] as const;
/** The most texels of one texture. Larger images are shrunk; a larger target is refused. */
const MOST_TEXELS = 2 ** 28;

/** A scene's textures on the GPU. Each goes there when it is first drawn. */
export class TextureStore implements Disposable {
  readonly #storages = new Map<string, Storage>();
  readonly #storageByTexture = new Map<number, Storage>();
  readonly #storagesByImage = new Map<number, Set<Storage>>();
  readonly #samplers = new Map<string, GPUSampler>();
  /** Textures that were asked for before they could be given. */
  readonly #awaited = new Set<number>();
  #targets = new Map<number, TargetUsage>();
  #maxSize = Infinity;

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly blitter: Blitter,
  ) {}

  /** Takes edits, and calls `changed` for each texture of which `get` may now say something else. */
  update(damage: SceneDamage, maxSize: number, changed: (texture: number) => void): void {
    const { textures, images, blobs, stages } = damage;
    const drop = (storage: Storage): void => {
      for (const id of storage.users) {
        this.#release(id);
        changed(id);
      }
    };
    if (maxSize !== this.#maxSize) this.#storages.forEach(drop);
    this.#maxSize = maxSize;
    if (stages.size > 0) this.#findTargets(changed);
    if (textures.size + images.size + blobs.size === 0) return;
    for (const id of textures.ids) {
      // Texels stay for as long as they may be right, so that a new wrap mode uploads nothing.
      const images = this.scene.records.textures.get(id)?.images;
      if (!images || `${images}` !== `${this.#storageByTexture.get(id)?.images}`) {
        if (!images || !this.#targets.has(id)) this.#release(id);
      }
      changed(id);
    }
    for (const id of images.ids) {
      for (const storage of this.#storagesByImage.get(id) ?? []) {
        if (!this.#rewrite(storage, id)) drop(storage);
      }
    }
    this.#awaited.forEach(changed);
    this.#awaited.clear();
  }

  /**
   * A texture; or `"awaited"` if it or an image has not arrived; or `"empty"` if it has no image and
   * nothing draws into it. Throws on a malformed record.
   */
  get(id: number): BoundTexture | "awaited" | "empty" {
    const record = this.scene.records.textures.get(id);
    const target = this.#targets.get(id);
    const images = record?.images.filter((image) => image !== NONE);
    this.#awaited.add(id);
    if (!record || !images!.every((image) => this.#pixelsOf(image))) return "awaited";
    this.#awaited.delete(id);
    if (!target && images!.length === 0) return "empty";
    const sampler = this.#samplerOf(record);
    const dimension = pick(VIEW_DIMENSIONS, record.type, "Texture.type");
    const mipmaps = record.minFilter.includes("MIPMAP") && record.type !== "TextureRectangle";
    const source = target
      ? `${id} ${record.width} ${record.height} ${record.internalFormat} ${JSON.stringify(target)}`
      : record.images;
    const key = `${dimension} ${mipmaps} ${source}`;
    const storage = this.#storages.get(key) ?? this.#create(key, record, mipmaps, target);
    if (this.#storageByTexture.get(id) !== storage) {
      this.#release(id);
      this.#storageByTexture.set(id, storage);
      storage.users.add(id);
    }
    return { ...storage, record, sampler };
  }

  [Symbol.dispose](): void {
    for (const { texture } of this.#storages.values()) texture.destroy();
  }

  #findTargets(changed: (texture: number) => void): void {
    const before = this.#targets;
    const targets = this.#targets = new Map<number, TargetUsage>();
    for (const stage of this.scene.records.stages.values()) {
      for (const id of [stage?.colorTexture, stage?.depthTexture]) {
        if (!(id >= 0)) continue;
        const target = targets.getOrInsert(id, { isDepth: false, layers: 1, width: 0, height: 0 });
        target.isDepth = id === stage.depthTexture;
        target.layers = Math.max(target.layers, stage.textureLayer + 1);
        // As in OSG, a texture without a size takes that of the viewport.
        if (this.scene.records.textures.get(id)?.width) continue;
        target.width = (stage.viewport?.[0] ?? 0) + (stage.viewport?.[2] ?? 0);
        target.height = (stage.viewport?.[1] ?? 0) + (stage.viewport?.[3] ?? 0);
      }
    }
    for (const id of new Set([...before.keys(), ...targets.keys()])) {
      if (JSON.stringify(before.get(id)) === JSON.stringify(targets.get(id))) continue;
      this.#release(id);
      changed(id);
    }
  }

  #release(id: number): void {
    const storage = this.#storageByTexture.get(id);
    this.#storageByTexture.delete(id);
    if (!storage?.users.delete(id) || storage.users.size > 0) return;
    storage.texture.destroy();
    this.#storages.delete(storage.key);
    for (const image of storage.images) {
      const storages = this.#storagesByImage.get(image);
      if (storages?.delete(storage) && storages.size === 0) this.#storagesByImage.delete(image);
    }
  }

  #create(key: string, record: TextureRecord, mipmaps: boolean, target?: TargetUsage): Storage {
    const { limits, features } = this.device;
    const dimension = VIEW_DIMENSIONS[record.type];
    const given = record.images.flatMap((id) => this.scene.records.images.get(id) ?? []);
    const [first] = given as (ImageRecord | undefined)[];
    const layers = {
      "2d": 1,
      "cube": 6,
      "3d": first?.depth ?? 1,
      "2d-array": Math.max(record.images.length, target?.layers ?? 1),
    }[dimension];
    const size: Vec3 = target
      ? [
        record.width || target.width || (first?.width ?? 0),
        record.height || target.height || (first?.height ?? 0),
        layers,
      ]
      : [first!.width, first!.height, layers];
    if (target) checkTarget(size, dimension, limits.maxTextureDimension2D);
    if (dimension !== "3d") {
      wholeNumber(layers, 1, limits.maxTextureArrayLayers, "a texture's layers");
    }

    const most = Math.min(
      target ? Infinity : this.#maxSize,
      dimension === "3d" ? limits.maxTextureDimension3D : limits.maxTextureDimension2D,
      target || size[0] * size[1] * layers <= MOST_TEXELS
        ? Infinity
        : Math.sqrt(MOST_TEXELS / layers),
    );
    const stored = size.map((side, axis) =>
      axis < 2 || dimension === "3d" ? Math.floor(clamp(side, 1, most)) : side
    );
    if (dimension === "cube") stored[1] = stored[0];
    const drawn = target && pick(TARGET_FORMATS, record.internalFormat, "Texture.internalFormat");
    const float = drawn ? drawn.endsWith("float") : given.some((image) => image.float);
    const isPrecise = features.has("float32-filterable");
    const longest = Math.max(...stored.slice(0, dimension === "3d" ? 3 : 2));
    const texture = this.device.createTexture({
      size: stored,
      dimension: dimension === "3d" ? "3d" : "2d",
      mipLevelCount: mipmaps ? 32 - Math.clz32(longest) : 1,
      format: target?.isDepth
        ? isPrecise ? "r32float" : "r16float"
        : drawn
        ? isPrecise ? drawn : drawn.replace("32", "16") as GPUTextureFormat
        : float
        ? isPrecise ? "rgba32float" : "rgba16float"
        : "rgba8unorm",
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST |
        (dimension === "3d" ? 0 : GPUTextureUsage.RENDER_ATTACHMENT),
    });
    const storage: Storage = {
      key,
      texture,
      view: texture.createView({ dimension }),
      size,
      float,
      format: target ? target.isDepth ? "DEPTH" : "RGBA" : first!.pixelFormat,
      images: target ? [] : record.images,
      shape: this.#shapeOf(record.images),
      users: new Set(),
    };
    this.#storages.set(key, storage);
    for (const image of storage.images) {
      this.#storagesByImage.getOrInsert(image, new Set()).add(storage);
    }
    this.#write(storage);
    return storage;
  }

  /** Uploads an edited image in place, if it is still of the same size and kind. */
  #rewrite(storage: Storage, image: number): boolean {
    if (storage.shape !== this.#shapeOf(storage.images)) return false;
    try {
      if (!this.#pixelsOf(image)) return false;
    } catch {
      // Reported when the texture is next asked for.
      return false;
    }
    this.#write(storage, image);
    return true;
  }

  #write({ texture, images }: Storage, only?: number): void {
    const { device } = this;
    const isVolume = texture.dimension === "3d";
    let encoder: GPUCommandEncoder | undefined;
    images.slice(0, isVolume ? 1 : texture.depthOrArrayLayers).forEach((id, layer) => {
      if (id === NONE || (only ?? id) !== id) return;
      const { width, height, depth } = this.scene.records.images.get(id)!;
      let from: Vec3 = [width, height, isVolume ? depth : 1];
      let pixels = this.#pixelsOf(id)!.subarray(0, 4 * width * height * from[2]);
      // Slices cannot be drawn into everywhere, so a volume's smaller levels are made here.
      for (let level = 0; level < (isVolume ? texture.mipLevelCount : 1); level++) {
        const halved = (side: number): number => Math.max(1, side >> level);
        const slices = isVolume ? halved(texture.depthOrArrayLayers) : 1;
        const size: Vec3 = [halved(texture.width), halved(texture.height), slices];
        pixels = resample(pixels, from, size);
        from = size;
        const data = converted(pixels, texture.format);
        device.queue.writeTexture(
          { texture, mipLevel: level, origin: [0, 0, layer] },
          data as BufferSource,
          { bytesPerRow: data.byteLength / size[1] / slices, rowsPerImage: size[1] },
          [...size],
        );
      }
      if (isVolume || texture.mipLevelCount === 1) return;
      this.blitter.makeMipmaps(encoder ??= device.createCommandEncoder(), texture, layer);
    });
    if (encoder) device.queue.submit([encoder.finish()]);
  }

  #shapeOf(images: readonly number[]): string {
    return images.map((id) => {
      const image = this.scene.records.images.get(id);
      return image && [image.width, image.height, image.depth, image.pixelFormat, image.float];
    }).join(" ");
  }

  /** An image's pixels, if they have arrived. Throws on a malformed record. */
  #pixelsOf(id: number): Pixels | undefined {
    const image = this.scene.records.images.get(id);
    const blob = image && this.scene.records.blobs.get(image.blob);
    if (!blob) return undefined;
    oneOf(PIXEL_FORMATS, image.pixelFormat, "Image.pixelFormat");
    const [width, height, depth] = [image.width, image.height, image.depth]
      .map((side) => wholeNumber(side, 1, 2 ** 24, "an Image's size"));
    const count = 4 * width * height * depth;
    if (blob.length !== (image.float ? 4 : 1) * count) {
      throw new RangeError(`an image of ${width} × ${height} × ${depth} has ${blob.length} bytes`);
    }
    return image.float ? new Float32Array(blob.buffer, blob.byteOffset, count) : blob;
  }

  #samplerOf(record: TextureRecord): GPUSampler {
    const [min, mipmap = "NEAREST"] = record.minFilter.split("_MIPMAP_");
    const isLinear = [min, mipmap, record.magFilter].every((filter) => filter === "LINEAR");
    const descriptor: GPUSamplerDescriptor = {
      addressModeU: pick(ADDRESS_MODES, record.wrapS, "Texture.wrapS"),
      addressModeV: pick(ADDRESS_MODES, record.wrapT, "Texture.wrapT"),
      addressModeW: pick(ADDRESS_MODES, record.wrapR, "Texture.wrapR"),
      minFilter: pick(FILTERS, min, "Texture.minFilter"),
      mipmapFilter: pick(FILTERS, mipmap, "Texture.minFilter"),
      magFilter: pick(FILTERS, record.magFilter, "Texture.magFilter"),
      maxAnisotropy: isLinear
        ? Math.round(clamp(finite(record.maxAnisotropy, "Texture.maxAnisotropy"), 1, 16))
        : 1,
    };
    return this.#samplers.getOrInsertComputed(
      Object.values(descriptor).join(),
      () => this.device.createSampler(descriptor),
    );
  }
}

function checkTarget([width, height, layers]: Vec3, dimension: string, most: number): void {
  if (dimension === "3d") throw new RangeError("a Camera cannot draw into a Texture3D");
  const fits = [width, height].every((side) => Number.isInteger(side) && side > 0 && side <= most);
  if (fits && width * height * layers <= MOST_TEXELS) return;
  throw new RangeError(
    `a texture that is drawn into needs a width and height from 1 to ${most}, and at most ` +
      `${MOST_TEXELS} texels; got ${width} × ${height} × ${layers}`,
  );
}
