import type { FrameStamp } from "../../base/frame_stamp.ts";
import { warnOnce } from "../../base/notify.ts";
import { type Image, ImageStream } from "../../state/image.ts";
import type { Texture } from "../../state/texture.ts";
import { NONE } from "../records.ts";
import { type ChangeLog, INLINE_BYTES } from "./change_log.ts";
import { Pool } from "./pool.ts";
import { Relay } from "./relay.ts";

interface Recorded<T> {
  readonly id: number;
  readonly source: T;
  readonly relay: Relay;
  users: number;
}

interface RecordedTexture extends Recorded<Texture> {
  images: readonly (Image | undefined)[];
}

interface RecordedImage extends Recorded<Image> {
  blob: number;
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
      return { ...this.#watch(texture, "textures", this.#staleTextures), images: [] };
    },
    ({ id, source, relay, images }) => {
      relay.stop();
      this.#staleTextures.delete(source);
      for (const image of images) if (image) this.#images.release(image);
      this.log.discard("textures", id);
    },
  );

  readonly #images = new Pool<Image, RecordedImage>(
    (image) => {
      if (image instanceof ImageStream) this.#streams.add(image);
      return { ...this.#watch(image, "images", this.#staleImages), blob: NONE };
    },
    ({ id, source, relay, blob }) => {
      relay.stop();
      this.#staleImages.delete(source);
      this.#streams.delete(source as ImageStream);
      if (blob !== NONE) this.log.discard("blobs", blob);
      this.log.discard("images", id);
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
    for (const stream of this.#streams) stream.update(stamp);
    for (const image of this.#staleImages) {
      const recorded = this.#images.get(image)!;
      // One that is edited faster than it can be sent would otherwise never arrive.
      if (this.log.isWaiting("images", recorded.id)) continue;
      this.#writeImage(recorded);
      this.#staleImages.delete(image);
    }
  }

  #watch<T extends Texture | Image>(
    source: T,
    table: "textures" | "images",
    stale: Set<T>,
  ): Recorded<T> {
    stale.add(source);
    const relay = new Relay(source, () => stale.add(source));
    return { id: this.log.allocate(table), source, relay, users: 0 };
  }

  #writeTexture(recorded: RecordedTexture): void {
    const { images } = recorded.source;
    const ids = images.map((image) => image ? this.#images.acquire(image).id : NONE);
    const bulk = images.some((image) => !recorded.images.includes(image));
    for (const image of recorded.images) if (image) this.#images.release(image);
    recorded.images = [...images];
    this.log.set("textures", recorded.id, { ...recorded.source.values(), images: ids }, { bulk });
  }

  #writeImage(recorded: RecordedImage): void {
    const { data, pixelFormat, name, fileName } = recorded.source;
    let { width, height, depth } = recorded.source;
    let float = data instanceof Float32Array;
    // Copied, so that an edit in place never reaches a frame that is being drawn or sent.
    let bytes = new Uint8Array(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    const isWhole = [width, height, depth].every((side) => Number.isInteger(side) && side > 0);
    if (!isWhole || data.length !== 4 * width * height * depth) {
      if (data.length > 0) {
        warnOnce(
          `Image "${
            name || fileName
          }" is drawn white: ${width} × ${height} × ${depth} RGBA pixels ` +
            `need ${4 * width * height * depth} values, but its data has ${data.length}`,
        );
      }
      [width, height, depth, float, bytes] = [1, 1, 1, false, new Uint8Array(4).fill(255)];
    }
    const bulk = recorded.blob === NONE || bytes.length > INLINE_BYTES / 4;
    if (recorded.blob !== NONE) this.log.discard("blobs", recorded.blob);
    const blob = recorded.blob = this.log.allocate("blobs");
    this.log.set("blobs", blob, bytes, { bulk });
    const record = { width, height, depth, pixelFormat, float, blob };
    this.log.set("images", recorded.id, record, { bulk });
  }
}
