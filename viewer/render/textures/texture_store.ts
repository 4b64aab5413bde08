import { warnOnce } from "../../../core/base/notify.ts";
import { NONE, type TextureRecord } from "../../../core/flat/records.ts";
import type { RenderScene, SceneDamage } from "../../../core/flat/render_scene.ts";
import { pick } from "../gpu/checks.ts";
import type { Blitter } from "./blitter.ts";
import { editsOf, imageBytesOf } from "./image_bytes.ts";
import { findTargets, planTarget, type TargetUsage } from "./render_targets.ts";
import { SamplerCache } from "./samplers.ts";
import { planUpload, type TexelTraits, type TexturePlan, wantsMipmaps } from "./texture_plan.ts";
import { type ImageBytes, type ImageEdits, TextureUploader } from "./texture_upload.ts";
import { VIEW_DIMENSIONS } from "./view_dimensions.ts";

/** A texture that is ready to be read or drawn into. */
export interface BoundTexture extends TexelTraits {
  readonly record: TextureRecord;
  readonly texture: GPUTexture;
  readonly view: GPUTextureView;
  readonly sampler: GPUSampler;
}

/** Texels on the GPU. Textures with the same images share them. */
interface TextureStorage {
  readonly key: string;
  readonly plan: TexturePlan;
  readonly texture: GPUTexture;
  readonly view: GPUTextureView;
  /** Unset for a texture that is drawn into. */
  readonly uploader?: TextureUploader;
  /** By layer. */
  readonly images: readonly number[];
  /** What the images were like, but for their pixels. */
  readonly shape: string;
  /** The ids of the textures that use it. */
  readonly users: Set<number>;
}

/** A scene's textures on the GPU. Each goes there when it is first drawn. */
export class TextureStore implements Disposable {
  readonly #storages = new Map<string, TextureStorage>();
  readonly #storageByTexture = new Map<number, TextureStorage>();
  readonly #storagesByImage = new Map<number, Set<TextureStorage>>();
  readonly #samplers: SamplerCache;
  /** Textures that were asked for before they could be given. */
  readonly #awaited = new Set<number>();
  #targets = new Map<number, TargetUsage>();
  #maxSize = Infinity;

  constructor(
    private readonly device: GPUDevice,
    private readonly scene: RenderScene,
    private readonly blitter: Blitter,
  ) {
    this.#samplers = new SamplerCache(device);
  }

  /** Takes edits, and calls `changed` for each texture of which `get` may now say something else. */
  update(damage: SceneDamage, maxSize: number, changed: (texture: number) => void): void {
    const { textures, images, blobs, stages } = damage;
    const drop = (storage: TextureStorage): void => {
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
    // An image's record is sent again with each edit, so only images that changed are looked at.
    for (const id of images.ids) {
      for (const storage of this.#storagesByImage.get(id) ?? []) {
        if (!this.#rewrite(storage, id, damage)) drop(storage);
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
    if (!record || !images!.every((image) => imageBytesOf(this.scene, image))) return "awaited";
    this.#awaited.delete(id);
    if (!target && images!.length === 0) return "empty";
    const sampler = this.#samplers.get(record);
    const dimension = pick(VIEW_DIMENSIONS, record.type, "Texture.type");
    const source = target
      ? `${id} ${record.width} ${record.height} ${record.internalFormat} ${JSON.stringify(target)}`
      : record.images;
    const key = `${dimension} ${wantsMipmaps(record)} ${source}`;
    const storage = this.#storages.get(key) ?? this.#create(key, record, target);
    if (this.#storageByTexture.get(id) !== storage) {
      this.#release(id);
      this.#storageByTexture.set(id, storage);
      storage.users.add(id);
    }
    return { ...storage.plan, texture: storage.texture, view: storage.view, record, sampler };
  }

  [Symbol.dispose](): void {
    for (const { texture } of this.#storages.values()) texture.destroy();
  }

  #findTargets(changed: (texture: number) => void): void {
    const before = this.#targets;
    const targets = this.#targets = findTargets(this.scene);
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

  #create(key: string, record: TextureRecord, target?: TargetUsage): TextureStorage {
    const { device } = this;
    const given = record.images.flatMap((id) => this.scene.records.images.get(id) ?? []);
    const upload = target ? undefined : planUpload(record, given, this.#maxSize, device);
    const plan = upload ?? planTarget(record, target!, given[0], device);
    for (const warning of upload?.warnings ?? []) warnOnce(warning);
    const isVolume = plan.dimension === "3d";
    const texture = device.createTexture({
      size: [...plan.storedSize],
      dimension: isVolume ? "3d" : "2d",
      mipLevelCount: plan.levels,
      format: plan.gpuFormat,
      usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST |
        (isVolume || upload?.firstLevel !== undefined ? 0 : GPUTextureUsage.RENDER_ATTACHMENT),
    });
    const storage: TextureStorage = {
      key,
      plan,
      texture,
      view: texture.createView({ dimension: plan.dimension }),
      uploader: upload && new TextureUploader(device, this.blitter, texture, upload),
      images: target ? [] : record.images,
      shape: this.#shapeOf(record.images),
      users: new Set(),
    };
    this.#storages.set(key, storage);
    for (const image of new Set(storage.images)) {
      this.#storagesByImage.getOrInsert(image, new Set()).add(storage);
      if (image !== NONE) this.#write(storage, image, imageBytesOf(this.scene, image)!);
    }
    return storage;
  }

  /** Uploads what changed in an image, if it is still of the same size and kind. */
  #rewrite(storage: TextureStorage, id: number, damage: SceneDamage): boolean {
    if (storage.shape !== this.#shapeOf(storage.images)) return false;
    let source: ImageBytes | undefined;
    try {
      source = imageBytesOf(this.scene, id);
    } catch {
      // Reported when the texture is next asked for.
    }
    if (!source) return false;
    const { image } = source;
    const ranges = damage.blobs.has(image.blob) ? undefined : damage.ranges.get(image.blob);
    this.#write(storage, id, source, ranges && editsOf(image, ranges));
    return true;
  }

  #write(storage: TextureStorage, id: number, source: ImageBytes, edits?: ImageEdits): void {
    const { plan, images, uploader } = storage;
    const layers = plan.dimension === "3d" ? 1 : plan.storedSize[2];
    for (let layer = 0; layer < layers; layer++) {
      if (images[layer] === id) uploader!.write(source, layer, edits);
    }
  }

  #shapeOf(images: readonly number[]): string {
    const { records } = this.scene;
    return JSON.stringify(
      images.map((id) => ({ ...records.images.get(id), blob: NONE, name: "" })),
    );
  }
}
