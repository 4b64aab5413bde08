import { passError } from "../../base/application_errors.ts";
import type { FrameStamp } from "../../base/frame_stamp.ts";
import { type Image, ImageStream } from "../../state/image.ts";
import type { Texture } from "../../state/texture.ts";
import { NONE } from "../records.ts";
import type { ChangeLog } from "./change_log.ts";
import { ImageRecorder } from "./image_recorder.ts";
import { Pool } from "./pool.ts";
import { Relay } from "./relay.ts";

interface RecordedTexture {
  readonly id: number;
  readonly source: Texture;
  readonly relay: Relay;
  users: number;
  images: readonly (Image | undefined)[];
}

/** Keeps the texture and image tables in step with the textures in use. */
export class TextureRecorder {
  /** How many textures it has ever taken on; a rise means that new images may be on their way. */
  created = 0;
  readonly #staleTextures = new Set<Texture>();
  readonly #staleImages = new Set<Image>();
  readonly #streams = new Set<ImageStream>();

  readonly #textures = new Pool<Texture, RecordedTexture>(
    (texture) => {
      this.created++;
      this.#staleTextures.add(texture);
      const relay = new Relay(texture, () => this.#staleTextures.add(texture));
      return { id: this.log.allocate("textures"), source: texture, relay, users: 0, images: [] };
    },
    ({ id, source, relay, images }) => {
      relay.stop();
      this.#staleTextures.delete(source);
      for (const image of images) if (image) this.#images.release(image);
      this.log.discard("textures", id);
    },
  );

  readonly #images = new Pool<Image, ImageRecorder>(
    (image) => {
      if (image instanceof ImageStream) this.#streams.add(image);
      this.#staleImages.add(image);
      return new ImageRecorder(this.log, image, () => this.#staleImages.add(image));
    },
    (recorder) => {
      this.#staleImages.delete(recorder.source);
      this.#streams.delete(recorder.source as ImageStream);
      recorder.discard();
    },
  );

  constructor(private readonly log: ChangeLog) {}

  get isDirty(): boolean {
    return this.#staleTextures.size + this.#staleImages.size > 0 ||
      this.#streams.values().some((stream) => stream.playing);
  }

  /** The texture's id. */
  acquire(texture: Texture): number {
    return this.#textures.acquire(texture).id;
  }

  release(texture: Texture): void {
    this.#textures.release(texture);
  }

  /** Advances image streams, drops what is unused, and writes what is new or edited. */
  flush(stamp: FrameStamp): void {
    this.#textures.sweep();
    for (const texture of this.#staleTextures) this.#writeTexture(this.#textures.get(texture)!);
    this.#staleTextures.clear();
    this.#images.sweep();
    for (const stream of this.#streams) {
      try {
        const result: unknown = stream.update(stamp);
        if (result instanceof Promise) result.catch((error) => passError(error, stream));
      } catch (error) {
        passError(error, stream);
      }
    }
    for (const image of this.#staleImages) {
      if (this.#images.get(image)!.write()) this.#staleImages.delete(image);
    }
  }

  #writeTexture(recorded: RecordedTexture): void {
    const { images } = recorded.source;
    const ids = images.map((image) => image ? this.#images.acquire(image).id : NONE);
    const bulk = images.some((image) => !recorded.images.includes(image));
    for (const image of recorded.images) if (image) this.#images.release(image);
    recorded.images = [...images];
    this.log.set("textures", recorded.id, { ...recorded.source.values(), images: ids }, { bulk });
  }
}
