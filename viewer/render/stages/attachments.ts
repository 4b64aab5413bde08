/** A depth or multisample texture. */
export interface Attachment {
  readonly texture: GPUTexture;
  readonly view: GPUTextureView;
}

/** An attachment that no draw has used for this many frames is freed. */
const IDLE_FRAMES = 4;

/** The depth and multisample textures that a renderer draws with, kept from frame to frame. */
export class Attachments implements Disposable {
  readonly #kept = new Map<string, Attachment & { frame: number }>();
  #frame = 0;

  constructor(private readonly device: GPUDevice) {}

  /** Starts another frame, and frees what has lain idle. */
  advance(): void {
    this.#frame++;
    for (const [key, { texture, frame }] of this.#kept) {
      if (this.#frame - frame <= IDLE_FRAMES) continue;
      texture.destroy();
      this.#kept.delete(key);
    }
  }

  /** An attachment of the size of `like`. Those of different `owner`s never share contents. */
  get(owner: string, like: GPUTexture, format: GPUTextureFormat, samples: number): Attachment {
    const key = `${owner} ${like.width} ${like.height} ${format} ${samples}`;
    const attachment = this.#kept.getOrInsertComputed(key, () => {
      const texture = this.device.createTexture({
        size: [like.width, like.height],
        format,
        sampleCount: samples,
        usage: GPUTextureUsage.RENDER_ATTACHMENT | (owner ? GPUTextureUsage.TEXTURE_BINDING : 0),
      });
      return { texture, view: texture.createView(), frame: 0 };
    });
    attachment.frame = this.#frame;
    return attachment;
  }

  [Symbol.dispose](): void {
    for (const { texture } of this.#kept.values()) texture.destroy();
  }
}
