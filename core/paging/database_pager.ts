import { messageOf } from "../base/errors.ts";
import { formatBytes } from "../base/files.ts";
import type { FrameStamp } from "../base/frame_stamp.ts";
import { warnOnce } from "../base/notify.ts";
import type { PieceRequests } from "../flat/piece.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { MAX_FILE_NESTING } from "../formats/reading.ts";
import { Registry } from "../formats/registry.ts";
import { Group } from "../scene/group.ts";
import { ProxyNode } from "../scene/lod.ts";
import type { Node } from "../scene/node.ts";
import { LevelSelector } from "./level_selection.ts";
import { divideIntoPieces } from "./tile_pieces.ts";
import { Loader } from "./loader.ts";
import { locationOf } from "./location.ts";
import { type Need, selectTiles } from "./tile_selection.ts";
import { sizeOf, type Tile, TileSet } from "./tiles.ts";

/** For each OSG_DATABASE_PAGER_PRIORITY: how many threads parse, and how many files are under way. */
const EFFORT = {
  MIN: { threads: 1, files: 1 },
  LOW: { threads: 1, files: 2 },
  DEFAULT: { threads: 2, files: 4 },
  NOMINAL: { threads: 2, files: 4 },
  HIGH: { threads: 4, files: 8 },
  MAX: { threads: 8, files: 16 },
} as const;
const FIRST_RETRY_SECONDS = 2;
const LAST_RETRY_SECONDS = 60;

/** The settings of a DatabasePager. They have the names of the display settings, which fit here. */
export interface PagerSettings {
  /** The megabytes that paged models may take. */
  readonly pagerBudget: number;
  /** How much of the machine the pager may take. */
  readonly databasePagerPriority: keyof typeof EFFORT;
  /** The most models that join the scene in one frame. */
  readonly maximumObjectsToCompilePerFrame: number;
  /** The seconds after which a model that is not called for is unloaded even if there is room. */
  readonly expiryDelay: number;
}

const DEFAULTS: PagerSettings = {
  pagerBudget: 1024,
  databasePagerPriority: "DEFAULT",
  maximumObjectsToCompilePerFrame: 4,
  expiryDelay: 60,
};

/** A file that is being read. */
interface PendingLoad {
  readonly finished: Promise<void>;
  result?: { model: Node } | { fault: string };
}

/**
 * Loads the levels of PagedLODs and deferred ProxyNodes on other threads, and unloads them to stay
 * within a budget. It edits the scene only inside `update`, so every screen switches in one frame.
 * A view makes its own, unless one is assigned to its `databasePager`.
 */
export class DatabasePager implements Disposable {
  /** They win over the display's settings, and may be changed at any time. */
  settings: Partial<PagerSettings>;
  /** @internal The display's settings. */
  defaults: Partial<PagerSettings> = {};
  readonly #loader: Loader;
  readonly #tiles = new TileSet();
  readonly #levels = new LevelSelector();
  readonly #jobs = new Map<Tile, PendingLoad>();
  #unsettled = false;
  #disposed = false;

  constructor(settings: Partial<PagerSettings> = {}, registry: Registry = Registry.instance) {
    this.settings = settings;
    this.#loader = new Loader(registry);
  }

  /** Whether further updates will change the scene, even if the viewpoint does not move. */
  get busy(): boolean {
    return this.#unsettled || this.#jobs.size > 0;
  }

  /** The memory that the paged models in the scene take. It never exceeds the budget. */
  get residentBytes(): number {
    return this.#tiles.bytes;
  }

  /** How many paged models are in the scene. */
  get residentCount(): number {
    return this.#tiles.count;
  }

  /**
   * @internal Merges what has been read, unloads what must go, and asks for what `viewpoint` calls for. With
   * `wait` it goes on until nothing is missing, in an order that does not depend on timing.
   */
  async update(
    root: Group,
    viewpoint: Viewpoint,
    stamp: FrameStamp,
    { wait = false }: { wait?: boolean } = {},
  ): Promise<void> {
    const settings = { ...DEFAULTS, ...this.defaults, ...this.settings };
    // Time that depends on the machine's speed must not decide what a repeatable run shows.
    if (wait) stamp = { ...stamp, referenceTime: stamp.simulationTime };
    while (!this.#disposed) {
      this.#step(root, viewpoint, stamp, settings, wait);
      if (!wait || !this.busy) break;
      await Promise.all(this.#jobs.values().map((job) => job.finished));
    }
  }

  /** @internal Asks for the pieces of what is loaded, and shows the finest levels that the slaves hold. */
  selectLevels(root: Group, viewpoint: Viewpoint, requests: PieceRequests): void {
    this.#levels.select(root, viewpoint, requests);
  }

  /** Unloads every paged model, as when the scene is replaced. */
  clear(): void {
    this.#tiles.clear();
    this.#jobs.clear();
    this.#unsettled = false;
  }

  /** @internal Unloads everything, and stops the threads until they are next needed. */
  release(): void {
    this.clear();
    this.#loader[Symbol.dispose]();
  }

  /** Stops the threads. What is in the scene stays there. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#unsettled = false;
    this.#jobs.clear();
    this.#loader[Symbol.dispose]();
  }

  #step(
    root: Group,
    viewpoint: Viewpoint,
    stamp: FrameStamp,
    settings: PagerSettings,
    wait: boolean,
  ): void {
    const tiles = this.#tiles;
    const budget = settings.pagerBudget * 2 ** 20;
    const missing = new Map<Tile, Need>();
    tiles.beginSelection();
    for (const need of selectTiles(root, viewpoint).sort((a, b) => b.importance - a.importance)) {
      const tile = tiles.use(need.node, need.index, need.importance, stamp);
      if (need.index === need.node.children.length) missing.set(tile, need);
    }
    tiles.expire(stamp.referenceTime - settings.expiryDelay);
    tiles.shrink(budget);
    for (const [tile, job] of this.#jobs) {
      if (job.result && !missing.has(tile)) this.#jobs.delete(tile);
    }

    let merges = wait ? Infinity : settings.maximumObjectsToCompilePerFrame;
    this.#unsettled = false;
    for (const tile of missing.keys()) {
      const { result } = this.#jobs.get(tile) ?? {};
      if (!result || merges-- <= 0) continue;
      this.#jobs.delete(tile);
      this.#merge(tile, result, stamp, budget);
      // What has just been merged may hold paged nodes that no selection has seen.
      this.#unsettled = true;
    }

    const { threads, files } = EFFORT[settings.databasePagerPriority];
    const spareCores = Math.max(1, navigator.hardwareConcurrency - 1);
    for (const [tile, need] of missing) {
      if (this.#jobs.size >= files) break;
      if (tile.index !== tile.node.children.length || this.#jobs.has(tile)) continue;
      if (stamp.referenceTime < tile.retryTime) continue;
      if (tiles.canFit(tile, budget)) this.#start(tile, need, Math.min(threads, spareCores));
      else {
        warnOnce(
          `the pager's budget of ${
            formatBytes(Math.floor(budget))
          } is full, so some detail is left out; ` +
            "TESSERA_PAGER_BUDGET raises it",
        );
      }
    }
  }

  #start(tile: Tile, need: Need, threads: number): void {
    const read = async (): Promise<Node> => {
      const location = locationOf(need);
      for (let above = need.within, depth = 1; above; above = above.within, depth++) {
        if (locationOf(above) === location) {
          throw new Error(`${location}: the file pages itself in`);
        }
        if (depth >= MAX_FILE_NESTING) {
          throw new Error(
            `${location}: files page each other in more than ${MAX_FILE_NESTING} deep`,
          );
        }
      }
      return await this.#loader.load(location, threads);
    };
    const job: PendingLoad = {
      finished: read().then(
        (model) => void (job.result = { model }),
        (error) => void (job.result = { fault: messageOf(error) }),
      ),
    };
    this.#jobs.set(tile, job);
  }

  #merge(
    tile: Tile,
    result: Required<PendingLoad>["result"],
    stamp: FrameStamp,
    budget: number,
  ): void {
    const { node, index } = tile;
    if (index !== node.children.length) return;
    if ("fault" in result) warnOnce(`cannot page in ${result.fault}`);
    // A ProxyNode's other files need not wait for one that is broken.
    const hasOthers = node instanceof ProxyNode && node.fileNames.length > 1;
    const model = "model" in result ? result.model : hasOthers ? new Group() : undefined;
    if (model) {
      tile.bytes = sizeOf(model);
      divideIntoPieces(model);
      if (this.#tiles.add(tile, model, budget) || !this.#tiles.canFit(tile, budget)) return;
    }
    const delay = Math.min(LAST_RETRY_SECONDS, FIRST_RETRY_SECONDS * 2 ** tile.failures++);
    tile.retryTime = stamp.referenceTime + delay;
  }
}
