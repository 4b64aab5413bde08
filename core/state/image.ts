import {
  arrayOf,
  type Check,
  COUNT,
  expected,
  indexBelow,
  instanceOf,
  oneOf,
  optional,
  Refusal,
} from "../base/checks.ts";
import { InputError } from "../base/errors.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { clamp, type Vec3, type Vec4 } from "../base/math.ts";
import { assignOptions, checked } from "../base/properties.ts";
import { type Options, SceneObject, tracked } from "../base/scene_object.ts";
import { canDecode } from "../pixels/blocks.ts";
import { blocksUnder, pasteBox, type PixelBox } from "../pixels/box.ts";
import { convertType, plainValues, rgbaValues } from "../pixels/convert.ts";
import {
  blockOf,
  CHANNEL_COUNTS,
  type Compression,
  COMPRESSIONS,
  DATA_TYPES,
  hasAlphaChannel,
  isFloat,
  layoutOf,
  levelBlocks,
  levelSize,
  type PixelArray,
  pixelBytes,
  type PixelFormat,
  type PixelLayout,
  type PixelSource,
  swizzleOf,
} from "../pixels/layout.ts";

const PIXELS: Check<PixelArray> = (value) => {
  if (value instanceof Uint8ClampedArray) {
    return new Uint8Array(value.buffer, value.byteOffset, value.length);
  }
  if (ArrayBuffer.isView(value)) return value as PixelArray;
  const bytes = arrayOf(indexBelow(256))(Array.isArray(value) ? value : [NaN]);
  return bytes instanceof Refusal
    ? expected("a Uint8Array, Uint16Array, Float16Array or Float32Array", value, {
      isFatal: value == null,
    })
    : Uint8Array.from(bytes);
};

export type { Compression, PixelArray, PixelFormat };

/** A rectangle or box of an image, in pixels from its bottom left corner. */
export interface ImageRegion {
  /** 0 by default, as are `y` and `z`. */
  readonly x?: number;
  readonly y?: number;
  readonly z?: number;
  /** By default all that is left, as are `height` and `depth`. */
  readonly width?: number;
  readonly height?: number;
  readonly depth?: number;
}

/** A region's box, or why it is not within `whole`. */
export function boxOfRegion(
  { x = 0, y = 0, z = 0, ...region }: ImageRegion,
  whole: Vec3,
): PixelBox | string {
  const { width = whole[0] - x, height = whole[1] - y, depth = whole[2] - z } = region;
  const box: PixelBox = { origin: [x, y, z], size: [width, height, depth] };
  const fits = [...box.origin, ...box.size].every((n) => Number.isInteger(n) && n >= 0) &&
    whole.every((side, axis) => box.origin[axis] + box.size[axis] <= side);
  if (fits) return box;
  return `expected whole pixels within ${whole.join(" × ")}, ` +
    `got ${box.size.join(" × ")} at ${box.origin.join(", ")}`;
}

/** For each image whose `data` has not been made yet, the pixels as its file stored them. */
const deferred = new WeakMap<Image, PixelSource>();

/** Makes `data` of the stored pixels when it is first read. They are dropped: it may be edited. */
function madeWhenRead(
  target: ClassAccessorDecoratorTarget<Image, PixelArray>,
): ClassAccessorDecoratorResult<Image, PixelArray> {
  return {
    get(): PixelArray {
      const pixels = deferred.get(this);
      if (pixels) target.set.call(this, new Image(pixels).toRgba().data);
      deferred.delete(this);
      return target.get.call(this);
    },
    set(data): void {
      deferred.delete(this);
      target.set.call(this, data);
    },
  };
}

/** Pixels for a texture. After editing `data` in place, call `dirty()` or `dirtyRegion()`. */
export class Image extends SceneObject {
  /** In pixels. */
  @tracked(COUNT)
  accessor width: number = 0;
  /** In pixels. */
  @tracked(COUNT)
  accessor height: number = 1;
  /** The number of slices, for a Texture3D. */
  @tracked(COUNT)
  accessor depth: number = 1;
  /**
   * The pixels, the bottom row first as in OSG. Each has either the channels of `pixelFormat`, or
   * red, green, blue and alpha: then luminance is repeated in all three colours, and missing colours
   * and alpha are at their maximum. With `compression`, these are the blocks' bytes. An image from a
   * file has RGBA here, as bytes or floats, unless it was read with `keepFormat`.
   */
  @tracked(PIXELS)
  @madeWhenRead
  accessor data: PixelArray = new Uint8Array(0);
  /** The channels that it really has. */
  @tracked(oneOf(...Object.keys(CHANNEL_COUNTS) as PixelFormat[]))
  accessor pixelFormat: PixelFormat = "RGBA";
  /** How `data` is compressed, if it is. */
  @tracked(optional(oneOf(...Object.keys(COMPRESSIONS) as Compression[])))
  accessor compression: Compression | undefined = undefined;
  /** Whether the colours are sRGB, and are to be made linear before they are filtered. */
  @tracked()
  accessor srgb: boolean = false;
  /** Smaller levels, each half the size of the one before and stored like `data`. */
  @tracked(arrayOf(PIXELS))
  accessor mipmaps: readonly PixelArray[] = [];
  /** The file that it was read from, if any. */
  fileName = "";
  #editedBox: PixelBox | undefined = undefined;

  constructor(options?: Options<Image>) {
    super();
    assignOptions(this, options);
  }

  /**
   * The pixels as they are kept, sent and drawn. Unlike reading `data`, this converts nothing.
   * @internal
   */
  get stored(): PixelSource {
    const pixels = this.deferredPixels;
    return pixels ? { ...pixels, srgb: this.srgb } : this;
  }

  /**
   * The stored pixels while `data` has not been made, and nothing has been assigned that they would
   * contradict. Nobody edits them, so they need not be copied.
   * @internal
   */
  get deferredPixels(): PixelSource | undefined {
    const pixels = deferred.get(this);
    const fits = pixels && !this.compression && this.mipmaps.length === 0 &&
      (["width", "height", "depth", "pixelFormat"] as const).every((key) =>
        pixels[key] === this[key]
      );
    return fits ? pixels : undefined;
  }

  set deferredPixels(pixels: PixelSource | undefined) {
    if (pixels) deferred.set(this, pixels);
  }

  /**
   * Which of its setters make a copy of it, without making `data` on the way.
   * @internal
   */
  settersToCopy(names: readonly string[]): readonly string[] {
    const unused = this.deferredPixels ? "data" : "deferredPixels";
    return names.filter((name) => name !== unused);
  }

  /**
   * Makes `data` read as plain RGBA, while the pixels stay as they are until somebody does read it.
   * @internal
   */
  deferRgba(): this {
    if (deferred.has(this) || this.constructor !== Image) return this;
    const layout = layoutOf(this);
    if (typeof layout === "string" || !canDecode(layout.compression)) return this;
    const { width, height, depth, pixelFormat, compression, srgb, data, mipmaps } = this;
    Object.assign(this, { data: new Uint8Array(0), compression: undefined, mipmaps: [] });
    deferred.set(this, { width, height, depth, pixelFormat, compression, srgb, data, mipmaps });
    return this;
  }

  /** Whether any pixel is less than opaque. */
  get isTranslucent(): boolean {
    const layout = layoutOf(this.stored);
    if (typeof layout === "string") return false;
    const alpha = "rgba".indexOf(swizzleOf(layout)[3]);
    if (alpha < 0) return false;
    if (!canDecode(layout.compression)) return hasAlphaChannel(layout.pixelFormat);
    const values = plainValues(layout, pixelBytes(this.stored.data));
    const { one } = DATA_TYPES[layout.dataType];
    for (let i = alpha; i < values.length; i += layout.channels) if (values[i] < one) return true;
    return false;
  }

  /**
   * While watchers hear of an edit, the part of the largest level that it is confined to, if known.
   * @internal
   */
  get editedBox(): PixelBox | undefined {
    return this.#editedBox;
  }

  /**
   * What to call it in a message.
   * @internal
   */
  get label(): string {
    return this.name || this.fileName;
  }

  /**
   * The layout of its pixels. Throws an InputError that names the image if they have none.
   * @internal
   */
  layoutFor(action: string): PixelLayout {
    const layout = layoutOf(this.stored);
    if (typeof layout !== "string") return layout;
    throw new InputError(`Cannot ${action} Image "${this.label}": ${layout}`);
  }

  /** As `dirty()`, after an edit of `data` that stays within `region`. The rest is not looked at. */
  dirtyRegion(region: ImageRegion): void {
    this.#editedBox = this.#boxOf(region);
    try {
      this.dirty();
    } finally {
      this.#editedBox = undefined;
    }
  }

  /** Copies all of `source`, which must be stored in the same way, to a place in this image. */
  copySubImage(x: number, y: number, z: number, source: Image): void {
    // Both are asked for first, so that images from files have become RGBA.
    const [target, pixels] = [this.data, source.data];
    const [to, from] = [this.layoutFor("copy into"), source.layoutFor("copy")];
    const region = { x, y, z, width: from.width, height: from.height, depth: from.depth };
    const box = this.#boxOf(region);
    const refusal = `Cannot copy into Image "${this.label}"`;
    const [expected, actual] = [to, from].map(({ compression, channels, dataType }) =>
      compression ?? `${channels} × ${dataType}`
    );
    if (expected !== actual) {
      throw new TypeError(`${refusal}: expected pixels of ${expected}, got ${actual}`);
    }
    const { side } = blockOf(to);
    const ends = [x + from.width, y + from.height].filter((end, i) => end < levelSize(to, 0)[i]);
    if ([x, y, ...ends].some((edge) => edge % side !== 0)) {
      throw new RangeError(`${refusal}: compressed pixels are copied in whole blocks of 4 × 4`);
    }
    const grid = levelBlocks(to, 0);
    pasteBox(pixelBytes(target), grid, blocksUnder(box, side), pixelBytes(pixels));
    this.dirtyRegion(region);
  }

  /**
   * A copy whose `data` is red, green, blue and alpha, without compression or mipmaps: floats if it
   * has floats, and otherwise bytes. Throws an InputError for ETC2 and ASTC, which only a GPU decodes.
   */
  toRgba(): Image {
    const layout = this.layoutFor("read");
    if (!canDecode(layout.compression)) {
      throw new InputError(
        `Cannot read Image "${this.label}": only a GPU can decode ${layout.compression}`,
      );
    }
    const { data: own } = this.stored;
    const values = rgbaValues(layout, own);
    const data = convertType(values, isFloat(layout.dataType) ? "float32" : "uint8");
    const { name, fileName, width, height, depth, pixelFormat, srgb } = this;
    return new Image({
      ...{ name, fileName, width, height, depth, pixelFormat, srgb },
      data: data.buffer === own.buffer ? data.slice() : data,
    });
  }

  #boxOf(region: ImageRegion): PixelBox {
    const box = boxOfRegion(region, [this.width, this.height, this.depth]);
    if (typeof box !== "string") return box;
    throw new RangeError(`Cannot edit Image "${this.label}": ${box}`);
  }
}

/** A moving image: plays `frames` by simulation time. Override `update` for another source. */
export class ImageStream extends Image {
  /** The pictures, in order. */
  @checked(arrayOf(instanceOf(Image)))
  accessor frames: readonly Image[] = [];
  /** Pictures a second. */
  @checked()
  accessor frameRate = 25;
  /** Whether to start over at the end. */
  @checked()
  accessor looping = true;
  /** How fast it plays. */
  @checked()
  accessor timeMultiplier = 1;
  /** Whether it advances. */
  @checked()
  accessor playing = true;
  /** Seconds into the stream. Assign to seek. */
  @checked()
  accessor currentTime = 0;
  #lastTime: number | undefined = undefined;

  constructor(options?: Options<ImageStream>) {
    super();
    assignOptions(this, options);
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
    const { width, height, depth, data, pixelFormat, compression, srgb, mipmaps } = frame;
    Object.assign(this, { width, height, depth, data, pixelFormat, compression, mipmaps });
    if (srgb) this.srgb = true;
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
