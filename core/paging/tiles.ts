import type { FrameStamp } from "../base/frame_stamp.ts";
import type { Node } from "../scene/node.ts";
import { PagedLOD } from "../scene/lod.ts";
import { descendants } from "../scene/node_visitor.ts";
import { bulkBytes } from "../util/optimizer/statistics.ts";
import { isPaged, type PagedNode } from "./routes.ts";

/** What a node costs besides its arrays: its objects here and its rows in the flat scene. */
const BYTES_PER_NODE = 512;
/** A tile in use gives way only to one this much more important, or the two would take turns. */
const HYSTERESIS = 1.25;

/** One level of a paged node, and what the pager knows of it. */
export class Tile {
  /** The model, while it is in the scene. */
  child: Node | undefined = undefined;
  /** Its size, remembered from the last time that it was read. */
  bytes = 0;
  importance = 0;
  /** The number of the last selection that called for it. */
  lastSelection = -1;
  /** The reference time of that selection. */
  lastTime = 0;
  failures = 0;
  /** The reference time from which a failed file is tried again. */
  retryTime = -Infinity;

  constructor(readonly node: PagedNode, readonly index: number) {}
}

/** The memory that a loaded model takes. */
export function sizeOf(model: Node): number {
  return descendants(model).reduce((sum) => sum + BYTES_PER_NODE, bulkBytes(model));
}

/** The tiles that are in the scene, and the choice of which to unload. */
export class TileSet {
  /** The memory that they take. */
  bytes = 0;
  readonly #tiles = new WeakMap<PagedNode, Tile[]>();
  readonly #resident = new Set<Tile>();
  /** Those that may be unloaded, the least valuable first. */
  #queue: Tile[] | undefined;
  #selection = 0;

  /** How many tiles are in the scene. */
  get count(): number {
    return this.#resident.size;
  }

  /** Starts a selection: no tile is in use until `use` says so. */
  beginSelection(): void {
    this.#selection++;
    this.#queue = undefined;
  }

  /** Notes that a level is called for, and returns its tile. */
  use(node: PagedNode, index: number, importance: number, stamp: FrameStamp): Tile {
    const levels = this.#tiles.get(node) ?? [];
    this.#tiles.set(node, levels);
    const tile = levels[index] ??= new Tile(node, index);
    // The application may have taken the model out itself.
    if (tile.child && index >= node.children.length) this.#forget(tile);
    tile.importance = this.isInUse(tile) ? Math.max(tile.importance, importance) : importance;
    tile.lastSelection = this.#selection;
    tile.lastTime = stamp.referenceTime;
    return tile;
  }

  /** Whether the last selection called for a tile. */
  isInUse(tile: Tile): boolean {
    return tile.lastSelection === this.#selection;
  }

  /** Whether unloading less valuable tiles would make room for this one. */
  canFit(tile: Tile, budget: number): boolean {
    let excess = this.bytes + tile.bytes - budget;
    for (const other of excess > 0 ? this.#byValue() : []) {
      if (excess <= 0 || !this.#givesWay(other, tile.importance)) break;
      if (other.child) excess -= other.bytes;
    }
    return excess <= 0;
  }

  /** Puts a model into the scene, unloading less valuable ones; false if it does not fit. */
  add(tile: Tile, model: Node, budget: number): boolean {
    if (!this.canFit(tile, budget)) return false;
    this.shrink(budget - tile.bytes, tile.importance);
    if (this.bytes + tile.bytes > budget) return false;
    tile.child = tile.node.addChild(model);
    this.#resident.add(tile);
    this.bytes += tile.bytes;
    return true;
  }

  /** Unloads tiles that give way to this importance, until no more than `bytes` are left. */
  shrink(bytes: number, importance = Infinity): void {
    for (const tile of this.bytes > bytes ? this.#byValue() : []) {
      if (this.bytes <= bytes || !this.#givesWay(tile, importance)) break;
      this.#unload(tile);
    }
  }

  /** Unloads the tiles that nothing has called for since a reference time. */
  expire(time: number): void {
    const isStale = (tile: Tile): boolean => tile.lastTime < time && !this.isInUse(tile);
    if (!this.#resident.values().some(isStale)) return;
    for (const tile of this.#byValue().filter(isStale)) this.#unload(tile);
  }

  /** Unloads all tiles, even those that may not expire. */
  clear(): void {
    for (const tile of [...this.#resident].reverse()) this.#unload(tile);
  }

  #givesWay(tile: Tile, importance: number): boolean {
    return !this.isInUse(tile) || tile.importance * HYSTERESIS < importance;
  }

  /** A tile comes before those that it depends on, as they were used as lately and matter more. */
  #byValue(): Tile[] {
    return this.#queue ??= [...this.#resident]
      .filter(({ node, index }) =>
        !(node instanceof PagedLOD && index < node.numChildrenThatCannotBeExpired)
      )
      .sort((a, b) => a.lastSelection - b.lastSelection || a.importance - b.importance);
  }

  /** Levels go from the last one back, as their place among the children says which they are. */
  #unload(tile: Tile): void {
    const { node, index, child } = tile;
    if (!child || index < node.children.length - 1) return;
    node.removeChildren(index);
    this.#forget(tile);
    for (const below of descendants(child).filter(isPaged)) {
      this.#tiles.get(below)?.forEach((each) => this.#forget(each));
    }
  }

  #forget(tile: Tile): void {
    if (this.#resident.delete(tile)) this.bytes -= tile.bytes;
    tile.child = undefined;
  }
}
