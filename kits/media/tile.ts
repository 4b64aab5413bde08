/** One tile of one eye's picture: where it lies, how it is read, and the drawable that shows it. */
import type { BoundingBox } from "../../core/base/bounds.ts";
import { clamp, type Vec2, type Vec4 } from "../../core/base/math.ts";
import { Piece } from "../../core/flat/piece.ts";
import { type DrawableContent, KitDrawable } from "../../core/scene/kit_drawable.ts";
import { boxOfPart, type MediaRect, type MediaShape } from "./mapping.ts";
import type { TexelPlacement } from "./mapping_shader.ts";
import { copyOverlap, emptyBlock, type Pyramid, TILE_BORDER, TILE_SIZE } from "./pyramid.ts";

/** What one eye sees of a pyramid. */
export interface EyePicture {
  readonly pyramid: Pyramid;
  /** In pixels of level 0. */
  readonly region: Vec4;
  readonly shape: MediaShape;
}

/** What a tile's renderer is told. Its one blob holds RGBA pixels, top row first. */
export interface TileData {
  readonly shape: MediaShape;
  readonly size: Vec2;
  readonly texels: TexelPlacement;
  /** What to draw: all of the tile, those quarters for which no finer one is at hand, or nothing. */
  readonly parts: readonly MediaRect[];
}

/** A place in the quadtree. It holds no pixels. */
export class PictureTile {
  readonly key: string;
  readonly rect: MediaRect;
  readonly box: BoundingBox;
  #children: PictureTile[] | undefined;

  constructor(
    readonly picture: EyePicture,
    readonly level: number,
    readonly column = 0,
    readonly row = 0,
  ) {
    const [, , width, height] = picture.region, span = TILE_SIZE * 2 ** level;
    const corner = (step: number): Vec2 => [
      Math.min(1, (column + step) * span / width),
      Math.min(1, (row + step) * span / height),
    ];
    this.key = `${level}/${column}_${row}`;
    this.rect = [...corner(0), ...corner(1)];
    this.box = boxOfPart(picture.shape, this.rect);
  }

  /** Up to four tiles of the next finer level. */
  get children(): readonly PictureTile[] {
    const { picture, level, column, row } = this;
    return this.#children ??= (level === 0 ? [] : [0, 1, 2, 3])
      .map((i) => new PictureTile(picture, level - 1, 2 * column + i % 2, 2 * row + (i >> 1)))
      .filter(({ rect }) => rect[0] < 1 && rect[1] < 1);
  }

  /** Lets go of the places below. */
  prune(): void {
    this.#children = undefined;
  }

  /** Reads its pixels and their border. A panorama's left and right edges are neighbours. */
  async load(): Promise<TileDrawable> {
    const { level, picture: { pyramid, region, shape } } = this, factor = 2 ** level;
    const [across, down] = [this.column, this.row].map((index, axis) => {
      const side = pyramid.sizeOf(level)[axis];
      const low = Math.min(Math.round(region[axis] / factor), side - 1);
      const high = clamp(Math.round((region[axis] + region[axis + 2]) / factor), low + 1, side);
      const start = clamp(low + index * TILE_SIZE - TILE_BORDER, low, high - 1);
      const end = Math.min(low + (index + 1) * TILE_SIZE + TILE_BORDER, high);
      return { low, high, start, length: end - start };
    });
    const wraps = shape.mapping === "panorama";
    const before = Number(wraps && across.start === across.low);
    const after = Number(wraps && across.start + across.length === across.high);
    const size: Vec2 = [before + across.length + after, down.length];
    const block = emptyBlock([across.start - before, down.start, ...size]);
    const copy = async (from: number, to: number, width: number): Promise<void> => {
      const data = await pyramid.read(level, [from, down.start, width, down.length]);
      copyOverlap({ data, region: [to, down.start, width, down.length] }, block);
    };
    await Promise.all([
      copy(across.start, across.start, across.length),
      before && copy(across.high - 1, across.low - 1, 1),
      after && copy(across.low, across.high, 1),
    ]);
    const [x, y] = [across.low - block.region[0], down.low - down.start];
    const texels = [region[2] / factor, region[3] / factor, x, y] as const;
    return new TileDrawable(this.box, block.data, { shape, size, texels, parts: [] });
  }
}

/** A tile's pixels, which travel as a piece. It draws nothing until `show` is called. */
export class TileDrawable extends KitDrawable<TileData> {
  readonly piece: Piece;

  constructor(
    private readonly box: BoundingBox,
    private readonly pixels: Uint8Array,
    private data: TileData,
  ) {
    super();
    (this.piece = new Piece(pixels.length)).add(pixels);
  }

  get kit(): string {
    return "media";
  }

  get boundingBox(): BoundingBox {
    return this.box;
  }

  content(): DrawableContent<TileData> {
    return { data: this.data, blobs: [this.pixels] };
  }

  show(parts: readonly MediaRect[]): void {
    if (parts.join() === this.data.parts.join()) return;
    this.data = { ...this.data, parts };
    this.dirty();
  }
}
