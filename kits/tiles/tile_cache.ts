/** The part of a tileset that one place holds: reads it, records it, and lets it go. */
import { InputError, messageOf } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { extensionOf } from "../../core/formats/locations.ts";
import { Registry } from "../../core/formats/registry.ts";
import { Loader } from "../../core/paging/loader.ts";
import { divideIntoPieces } from "../../core/paging/tile_pieces.ts";
import { sizeOf } from "../../core/paging/tiles.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node } from "../../core/scene/node.ts";
import { Switch } from "../../core/scene/switch.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { rootTile } from "./explicit_tiles.ts";
import { resolveUri, type TileDescription } from "./tile.ts";

const FILES_AT_ONCE = 8;
const THREADS = 2;
const MOST_WARNINGS = 20;
const EXPIRY_SECONDS = 60;
const RETRY_SECONDS = { first: 2, last: 60 } as const;
const UP_AXIS_OPTIONS: Record<string, string> = { X: "noRotation xUp", Y: "", Z: "noRotation" };

/** A tile's content, recorded whether it shows or not. */
export interface TileModel {
  readonly node: Node;
  readonly holder: Switch;
  hasShown: boolean;
}

/** A tile, and how much of it has been read. */
export class CachedTile {
  /** Unset until they are needed. */
  children: CachedTile[] | undefined;
  /** The roots of the external tilesets or the subtree that it names. */
  linked: CachedTile[] = [];
  model: TileModel | undefined;
  isRead: boolean;
  /** What its model takes, once that is known. */
  bytes = 0;
  failures = 0;
  retryTime = 0;
  lastUse = { round: 0, time: 0 };

  constructor(readonly description: TileDescription, readonly parent?: CachedTile) {
    this.isRead = description.contents.length === 0 && !description.readSubtree;
  }
}

interface ArrivedContent {
  readonly models: Node[];
  readonly linked: TileDescription[];
}

/** Edits the scene only between `begin` and `finish`. */
export class TileCache implements Disposable {
  readonly group = new Group();
  readonly root: CachedTile;
  readonly #loader = new Loader(Registry.instance);
  readonly #reading = new Map<CachedTile, Promise<void>>();
  readonly #arrived = new Map<CachedTile, ArrivedContent>();
  /** Those with a model or children, the longest unused first. */
  readonly #held = new Set<CachedTile>();
  readonly #warned = new Set<string>();
  #shown = new Set<TileModel>();
  #now = { round: 0, time: 0 };
  #bytes = 0;
  #isDisposed = false;

  constructor(root: TileDescription) {
    this.root = new CachedTile(root);
  }

  /** Takes in what has been read. */
  begin(time: number): void {
    this.#now = { round: this.#now.round + 1, time };
    for (const [tile, { models, linked }] of this.#arrived) {
      tile.isRead = true;
      if (tile.linked.length === 0) tile.linked = linked.map((each) => new CachedTile(each, tile));
      if (models.length === 0) continue;
      const node = new MatrixTransform({ matrix: tile.description.transform, children: models });
      for (const model of models) divideIntoPieces(model);
      const holder = this.group.addChild(new Switch({ children: [node], values: [false] }));
      tile.model = { node, holder, hasShown: false };
      this.#bytes += tile.bytes = sizeOf(node);
      this.#held.add(tile);
    }
    this.#arrived.clear();
  }

  /** Keeps a tile's model and children through this frame. */
  use(tile: CachedTile): void {
    tile.lastUse = this.#now;
    this.#held.delete(tile);
    this.#held.add(tile);
  }

  /** None if they are damaged, so that the tile itself stays. */
  childrenOf(tile: CachedTile): CachedTile[] {
    try {
      return tile.children ??= tile.description.children().map((of) => new CachedTile(of, tile));
    } catch (error) {
      this.warn(messageOf(error));
      return tile.children = [];
    }
  }

  /** Reads a tile if there is room. Gives what to wait for, which is never a second attempt. */
  read(tile: CachedTile): Promise<void> | undefined {
    const isRetry = tile.failures > 0;
    const hasRoom = this.#reading.size < (isRetry ? FILES_AT_ONCE / 2 : FILES_AT_ONCE);
    if (!this.#reading.has(tile) && hasRoom && this.#now.time >= tile.retryTime) {
      const reading = this.#fetch(tile).then(
        (data) => void this.#arrived.set(tile, data),
        (error) => this.#fail(tile, messageOf(error)),
      );
      this.#reading.set(tile, reading.finally(() => this.#reading.delete(tile)));
    }
    if (isRetry) return undefined;
    return this.#reading.get(tile) ?? Promise.race(this.#reading.values());
  }

  /** Shows just these models, and frees what is unused if it is old or over the budget. */
  finish(models: readonly TileModel[], budget: number): void {
    const shown = new Set(models);
    for (const model of shown.symmetricDifference(this.#shown)) {
      model.holder.values = [shown.has(model)];
      model.hasShown = true;
    }
    this.#shown = shown;
    for (const tile of this.#held) {
      if (tile.lastUse === this.#now) continue;
      const isOld = this.#now.time - tile.lastUse.time > EXPIRY_SECONDS;
      if (tile.model && (isOld || this.#bytes > budget)) {
        this.group.removeChild(tile.model.holder);
        this.#bytes -= tile.bytes;
        tile.model = undefined;
        tile.isRead = false;
      }
      if (!isOld) continue;
      tile.children = undefined;
      this.#held.delete(tile);
    }
  }

  /** Warns once for each `cause`. */
  warn(message: string, cause = message): void {
    if (this.#isDisposed || this.#warned.has(cause) || this.#warned.size > MOST_WARNINGS) return;
    this.#warned.add(cause);
    warnOnce(
      this.#warned.size > MOST_WARNINGS
        ? `${this.root.description.file.location}: further warnings are left out`
        : `${message}; the tileset stays coarser there`,
    );
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    this.#loader[Symbol.dispose]();
  }

  #fail(tile: CachedTile, message: string): void {
    // A server that is down fails for every tile alike, and may come back.
    const outage = /(cannot download|the server answered).*/.exec(message)?.[0];
    this.warn(message, outage);
    const delay = Math.min(RETRY_SECONDS.last, RETRY_SECONDS.first * 2 ** tile.failures++);
    tile.retryTime = outage ? this.#now.time + delay : Infinity;
  }

  async #fetch(tile: CachedTile): Promise<ArrivedContent> {
    const { description } = tile, { file, contents } = description;
    const data: ArrivedContent = { models: [], linked: await description.readSubtree?.() ?? [] };
    for (const uri of contents) {
      const source = resolveUri(uri, file.location);
      for (let above: CachedTile | undefined = tile; above; above = above.parent) {
        if (above.description.file.location !== source) continue;
        throw new InputError("the tileset includes itself", { source });
      }
      if (this.#isDisposed) break;
      const node = extensionOf(source) === "json"
        ? await Registry.instance.readNode(source, { cache: false, onWarning: warnOnce })
        : await this.#loader.load(source, THREADS, UP_AXIS_OPTIONS[file.upAxis]);
      if (!("rootTile" in node)) data.models.push(node);
      else data.linked.push(rootTile((node.rootTile as TileDescription).file, description));
    }
    return data;
  }
}
