import type { FrameStamp } from "../base/frame_stamp.ts";
import { clamp, type Vec4 } from "../base/math.ts";
import { type Options, SceneObject, tracked } from "../base/scene_object.ts";

/** The channels that an image really has, which decide what TexEnv does with it. */
export type PixelFormat = "RGBA" | "RGB" | "LUMINANCE" | "LUMINANCE_ALPHA" | "ALPHA";

/** Pixels for a texture. After editing `data` in place, call `dirty()`. */
export class Image extends SceneObject {
  /** In pixels. */
  @tracked()
  accessor width: number = 0;
  /** In pixels. */
  @tracked()
  accessor height: number = 1;
  /** The number of slices, for a Texture3D. */
  @tracked()
  accessor depth: number = 1;
  /**
   * Always red, green, blue and alpha, as bytes or floats, the bottom row first as in OSG. Luminance
   * is repeated in all three colours; missing colours and alpha are at their maximum.
   */
  @tracked()
  accessor data: Uint8Array | Float32Array = new Uint8Array(0);
  /** The channels that it really has. */
  @tracked()
  accessor pixelFormat: PixelFormat = "RGBA";
  /** The file that it was read from, if any. */
  fileName = "";

  constructor(options?: Options<Image>) {
    super();
    Object.assign(this, options);
  }

  /** Whether any pixel is less than opaque. */
  get isTranslucent(): boolean {
    const { data } = this;
    const opaque = data instanceof Uint8Array ? 255 : 1;
    for (let i = 3; i < data.length; i += 4) if (data[i] < opaque) return true;
    return false;
  }
}

/** A moving image: plays `frames` by simulation time. Override `update` for another source. */
export class ImageStream extends Image {
  /** The pictures, in order. */
  frames: readonly Image[] = [];
  /** Pictures a second. */
  frameRate = 25;
  /** Whether to start over at the end. */
  looping = true;
  /** How fast it plays. */
  timeMultiplier = 1;
  /** Whether it advances. */
  playing = true;
  /** Seconds into the stream. Assign to seek. */
  currentTime = 0;
  #lastTime: number | undefined = undefined;

  constructor(options?: Options<ImageStream>) {
    super();
    Object.assign(this, options);
  }

  /** Runs once a frame on the master while a scene uses the image. */
  update({ simulationTime }: FrameStamp): void {
    const step = simulationTime - (this.#lastTime ?? simulationTime);
    this.#lastTime = simulationTime;
    if (this.playing) this.currentTime += step * this.timeMultiplier;
    const count = this.frames.length;
    // The nudge keeps a time that is a whole number of frames from rounding down to the one before.
    const index = Math.floor(this.currentTime * this.frameRate + 1e-6);
    const frame = this.frames[
      this.looping ? (index % count + count) % count : clamp(index, 0, count - 1)
    ];
    if (!frame || frame.data === this.data) return;
    const { width, height, depth, data, pixelFormat } = frame;
    Object.assign(this, { width, height, depth, data, pixelFormat });
  }
}

/** A colour ramp over a range of values, kept as an image for a Texture1D. */
export class TransferFunction1D {
  /** The ramp, from the least value to the greatest. */
  readonly image: Image;
  #colors = new Map<number, Vec4>();

  constructor(options: { cells?: number; colors?: Iterable<readonly [number, Vec4]> } = {}) {
    this.image = new Image({ width: options.cells ?? 256 });
    this.assign(options.colors ?? []);
  }

  /** Replaces all the colours. */
  assign(colors: Iterable<readonly [value: number, color: Vec4]>): void {
    this.#colors = new Map([...new Map(colors)].sort(([a], [b]) => a - b));
    const values = [...this.#colors.keys()];
    const [least = 0, greatest = 1] = [values[0], values.at(-1)];
    const { width } = this.image;
    const data = new Uint8Array(width * 4);
    for (let cell = 0; cell < width; cell++) {
      const color = this.getColor(least + (greatest - least) * cell / Math.max(1, width - 1));
      data.set(color.map((part) => Math.round(clamp(part, 0, 1) * 255)), cell * 4);
    }
    this.image.data = data;
  }

  /** Sets the colour at one value. */
  setColor(value: number, color: Vec4): void {
    this.assign([...this.#colors, [value, color]]);
  }

  /** The colour at `value`, interpolated; white while there are none. */
  getColor(value: number): Vec4 {
    let below: readonly [number, Vec4] | undefined;
    for (const [at, color] of this.#colors) {
      if (at >= value) {
        if (!below) return color;
        const [from, start] = below;
        const mix = (i: number): number =>
          start[i] + (color[i] - start[i]) * (value - from) / (at - from);
        return [mix(0), mix(1), mix(2), mix(3)];
      }
      below = [at, color];
    }
    return below?.[1] ?? [1, 1, 1, 1];
  }
}
