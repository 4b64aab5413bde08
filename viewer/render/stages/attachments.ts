/** A depth or multisample texture. */
export interface Attachment {
  readonly texture: GPUTexture;
  readonly view: GPUTextureView;
}

/** An attachment that no draw has used for this many frames is freed. */
const IDLE_FRAMES = 4;
/** The most that are kept for the screen. A window can take many sizes while one frame stands. */
const MOST_FOR_SCREEN = 48;
/** The same for pictures with full-screen passes, which take up to six each. */
const MOST_FOR_PASSES = 4 * MOST_FOR_SCREEN;

/** The depth and multisample textures that a renderer draws with, kept from frame to frame. */
export class Attachments implements Disposable {
  readonly #kept = new Map<string, Attachment & { frame: number }>();
  /** The keys of the screen's, from the one used longest ago. */
  readonly #forScreen = new Set<string>();
  #frame = 0;

  /** With `forPasses` all are the screen's, whatever their owner, and can be read. */
  constructor(private readonly device: GPUDevice, private readonly forPasses = false) {}

  /** Starts another frame, and frees what has lain idle. */
  advance(): void {
    this.#frame++;
    for (const [key, { frame }] of this.#kept) {
      if (this.#frame - frame > IDLE_FRAMES) this.#free(key);
    }
  }

  /** An attachment of the size of `like`. Each `owner` has its own; the screen is `""`. */
  get(
    owner: string,
    like: Pick<GPUTexture, "width" | "height">,
    format: GPUTextureFormat,
    samples: number,
  ): Attachment {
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
    if (!owner || this.forPasses) this.#touch(key);
    return attachment;
  }

  [Symbol.dispose](): void {
    for (const { texture } of this.#kept.values()) texture.destroy();
  }

  #touch(key: string): void {
    this.#forScreen.delete(key);
    this.#forScreen.add(key);
    const [oldest] = this.#forScreen;
    if (this.#forScreen.size > (this.forPasses ? MOST_FOR_PASSES : MOST_FOR_SCREEN)) {
      this.#free(oldest);
    }
  }

  #free(key: string): void {
    this.#kept.get(key)!.texture.destroy();
    this.#kept.delete(key);
    this.#forScreen.delete(key);
  }
}
