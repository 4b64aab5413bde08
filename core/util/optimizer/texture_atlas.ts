import potpack from "potpack";
import { clamp, type Vec2 } from "../../base/math.ts";
import { between, COUNT } from "../../base/checks.ts";
import { assignOptions, checked } from "../../base/properties.ts";
import { Image, type PixelArray } from "../../state/image.ts";
import { Texture2D, type WrapMode } from "../../state/texture.ts";

/** Where a texture has gone: its s, t become `offset + scale × (s, t)` in `atlas`. */
export interface AtlasPlace {
  readonly atlas: Texture2D;
  readonly offset: Vec2;
  readonly scale: Vec2;
}

/** A texture's rectangle in an atlas, margin included. */
interface PackedTexture {
  readonly texture: Texture2D;
  readonly w: number;
  readonly h: number;
  x: number;
  y: number;
}

function channelsIn({ data, width, height }: Image): number {
  return data.length / (width * height);
}

/** The same for textures that can share an atlas; unset for one that can be in none. */
function formatOf(texture: Texture2D): string | undefined {
  const { images: [image], minFilter, magFilter, maxAnisotropy, wrapS, wrapT } = texture;
  if (image?.constructor !== Image || image.dataVariance === "DYNAMIC") return;
  if (image.compression || image.mipmaps.length > 0 || image.depth !== 1) return;
  if (![1, 2, 3, 4].includes(channelsIn(image)) || [wrapS, wrapT].includes("CLAMP_TO_BORDER")) {
    return;
  }
  const { pixelFormat, srgb, data, isTranslucent } = image;
  const storage = [pixelFormat, srgb, data.constructor.name, channelsIn(image), isTranslucent];
  return [minFilter, magFilter, maxAnisotropy, ...storage].join();
}

function wrapped(texel: number, size: number, mode: WrapMode): number {
  return mode === "REPEAT" ? (texel % size + size) % size : clamp(texel, 0, size - 1);
}

/** Packs small textures into large ones, so that what uses them can be drawn together. */
export class TextureAtlasBuilder {
  /** The most pixels along a side of an atlas. */
  @checked(between(1))
  accessor maximumSize: number = 2048;
  /** The pixels round each image. Neighbours stay apart until they are drawn this many times smaller. */
  @checked(COUNT)
  accessor margin: number = 8;

  constructor(options?: Partial<Pick<TextureAtlasBuilder, "maximumSize" | "margin">>) {
    assignOptions(this, options);
  }

  /** The places of those that were packed. Only textures with equal formats and filters share. */
  build(textures: Iterable<Texture2D>): Map<Texture2D, AtlasPlace> {
    const { margin, maximumSize } = this;
    const places = new Map<Texture2D, AtlasPlace>();
    // Cells start at multiples of the margin, so that no texel of those mipmaps spans two.
    const padded = (size: number): number => margin ? margin * Math.ceil(size / margin + 2) : size;
    const pack = (cells: PackedTexture[]): void => {
      if (cells.length < 2) return;
      const { w, h } = potpack(cells);
      if (Math.max(w, h) <= maximumSize) return this.#paint(cells, w, h, places);
      for (const half of [0, 1]) pack(cells.filter((_, index) => index % 2 === half));
    };
    for (const [format, alike] of Map.groupBy(new Set(textures), formatOf)) {
      if (format === undefined) continue;
      const cells = alike.map((texture) => {
        const { width, height } = texture.images[0]!;
        return { texture, w: padded(width), h: padded(height), x: 0, y: 0 };
      });
      pack(cells.filter(({ w, h }) => Math.max(w, h) <= maximumSize));
    }
    return places;
  }

  #paint(
    cells: PackedTexture[],
    width: number,
    height: number,
    places: Map<Texture2D, AtlasPlace>,
  ): void {
    const { margin } = this;
    const { minFilter, magFilter, maxAnisotropy, images: [first] } = cells[0].texture;
    const { pixelFormat, srgb, data: sample } = first!;
    const channels = channelsIn(first!);
    const data = new (sample.constructor as new (length: number) => PixelArray)(
      width * height * channels,
    );
    // Unused room repeats a pixel, which keeps an opaque atlas opaque.
    for (let i = 0; i < data.length; i++) data[i] = sample[i % channels];
    const image = new Image({ name: "atlas", width, height, pixelFormat, srgb, data });
    const atlas = new Texture2D({ image, minFilter, magFilter, maxAnisotropy });
    for (const { texture, x, y, w, h } of cells) {
      const { width: columns, height: rows, data: pixels } = texture.images[0]!;
      const { wrapS, wrapT } = texture;
      for (let row = 0; row < h; row++) {
        const start = wrapped(row - margin, rows, wrapT) * columns;
        for (let column = 0, to = ((y + row) * width + x) * channels; column < w; column++) {
          const from = (start + wrapped(column - margin, columns, wrapS)) * channels;
          for (let part = 0; part < channels; part++) data[to++] = pixels[from + part];
        }
      }
      places.set(texture, {
        atlas,
        offset: [(x + margin) / width, (y + margin) / height],
        scale: [columns / width, rows / height],
      });
    }
  }
}
