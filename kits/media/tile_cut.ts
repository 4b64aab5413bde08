/** Chooses, reads and drops the tiles of one eye's picture at one place. */
import type { PieceRequests, PlacedPiece } from "../../core/flat/piece.ts";
import type { Group } from "../../core/scene/group.ts";
import { extentOf, type MediaRect } from "./mapping.ts";
import type { MediaPlacement } from "./media_placement.ts";
import { topLevelOf } from "./pyramid.ts";
import { type EyePicture, PictureTile, type TileDrawable } from "./tile.ts";

/** A tile gives way to finer ones when a texel spans more pixels than this. */
const LARGEST_TEXEL = 1.2;
const READS_AT_ONCE = 8;
/** How many tiles that are out of use stay, in case the view comes back. */
const SPARE_TILES = 32;
/** Milliseconds until a tile that could not be read is tried again. */
const RETRY_AFTER = 30_000;

/** Every tile above a shown one is held too, so there is always something to draw. */
export class TileCut implements Disposable {
  readonly #root: PictureTile;
  /** The least recently used first. */
  readonly #held = new Map<string, { tile: PictureTile; drawable: TileDrawable }>();
  readonly #reading = new Map<string, Promise<void>>();
  readonly #failedAt = new Map<string, number>();
  #isDisposed = false;

  constructor(
    readonly picture: EyePicture,
    readonly group: Group,
    private readonly onDamage: (error: unknown) => void,
  ) {
    this.#root = new PictureTile(picture, topLevelOf(picture.region[2], picture.region[3]));
  }

  /** Asks for the top tile alone, and tells whether the screens have it. */
  prepare(requests: PieceRequests, placement: MediaPlacement): boolean {
    return this.#obtain(this.#root, requests, placement, new Set()) !== undefined;
  }

  /** Shows the finest tiles that are needed and at hand; none without a placement. */
  select(requests: PieceRequests, placement: MediaPlacement | undefined): void {
    const used = new Set<string>(), shown = new Map<string, MediaRect[]>();
    const top = placement && this.#obtain(this.#root, requests, placement, used);
    const queue = top ? [{ tile: this.#root, placed: top }] : [];
    // Coarse levels first: they matter most, should a budget fill up.
    for (const { tile, placed } of queue) {
      const children = this.#isTooCoarse(tile, placement!) ? tile.children : [];
      const left = children.filter((child) => {
        const placed = this.#obtain(child, requests, placement!, used);
        if (placed) queue.push({ tile: child, placed });
        return !placed;
      });
      const parts = (left.length === children.length ? [tile] : left).map(({ rect }) => rect);
      if (parts.length > 0) requests.show([placed]);
      shown.set(tile.key, parts);
    }
    let surplus = this.#held.size - used.size - SPARE_TILES;
    for (const [key, { tile, drawable }] of this.#held) {
      if (used.has(key) || surplus-- <= 0) drawable.show(shown.get(key) ?? []);
      else {
        this.#held.delete(key);
        this.group.removeChild(drawable);
        tile.prune();
      }
    }
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    for (const { drawable } of this.#held.values()) this.group.removeChild(drawable);
    this.#held.clear();
  }

  #isTooCoarse({ level, box }: PictureTile, placement: MediaPlacement): boolean {
    const { shape, region } = this.picture, [width, height] = extentOf(shape);
    const texel = 2 ** level * Math.max(width / region[2], height / region[3]);
    return texel * placement.pixelsPerUnit(box) > LARGEST_TEXEL;
  }

  /** Reads and requests a tile that is in sight. It is returned once all who see it have it. */
  #obtain(
    tile: PictureTile,
    requests: PieceRequests,
    { toRoom, isBounded }: MediaPlacement,
    used: Set<string>,
  ): PlacedPiece | undefined {
    const place = { toRoom, box: isBounded ? tile.box : undefined },
      held = this.#held.get(tile.key);
    if (!requests.isSeen(place)) return undefined;
    if (!held) return void this.#read(tile, requests);
    this.#held.delete(tile.key);
    this.#held.set(tile.key, held);
    used.add(tile.key);
    const placed = { ...place, piece: held.drawable.piece };
    return requests.request([placed]) && requests.isReady([placed]) ? placed : undefined;
  }

  #read(tile: PictureTile, requests: PieceRequests): void {
    const { key } = tile;
    if (performance.now() - (this.#failedAt.get(key) ?? -Infinity) < RETRY_AFTER) return;
    if (!this.#reading.has(key) && this.#reading.size < READS_AT_ONCE) {
      const reading = tile.load().then((drawable) => {
        if (this.#isDisposed) return;
        this.#held.set(key, { tile, drawable });
        this.group.addChild(drawable);
      }, (error) => {
        this.#failedAt.set(key, performance.now());
        this.onDamage(error);
      });
      this.#reading.set(key, reading.finally(() => this.#reading.delete(key)));
    }
    requests.waitFor(this.#reading.get(key) ?? Promise.race(this.#reading.values()));
  }
}
