/** The node of a 3D Tiles set. */
import type { BoundingBox, BoundingSphere } from "../../core/base/bounds.ts";
import { between } from "../../core/base/checks.ts";
import { multiply } from "../../core/base/math.ts";
import { tracked } from "../../core/base/scene_object.ts";
import { Instance } from "../../core/flat/recording/instance.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { NEVER_CULL } from "../../core/flat/records.ts";
import { WorldMatrices } from "../../core/lod/placement.ts";
import { isSwitchedOff } from "../../core/octree/placed_octree.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { Group } from "../../core/scene/group.ts";
import { Node } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { Point } from "../../core/state/rasterization.ts";
import type { TileDescription } from "./tile.ts";
import { TileCache } from "./tile_cache.ts";
import { chooseTiles } from "./traversal.ts";
import { CUBE, sphereOfVolume, type TileVolume } from "./volume.ts";

/** Draws nothing, but gives the set its extent before any tile is read. */
class UnitBox extends Geometry {
  override get boundingBox(): BoundingBox {
    return CUBE;
  }
}

/** The models that some view shows, for picking and callbacks. Each place records its own. */
class ShownTiles extends Group {
  readonly #places = new Map<object, readonly Node[]>();

  readonly #extent: Node;

  constructor({ matrix }: TileVolume) {
    super();
    this.#extent = this.addChild(new MatrixTransform({ matrix, children: [new UnitBox()] }));
  }

  set(place: object, models: readonly Node[]): void {
    const before = this.#places.get(place) ?? [];
    if (before.length === models.length && before.every((each, i) => each === models[i])) return;
    if (models.length > 0) this.#places.set(place, models);
    else this.#places.delete(place);
    this.children = [this.#extent, ...this.#places.values()].flat();
  }
}

/** The leaf at which tiles are recorded. */
class TileAnchor extends Node {
  constructor(readonly owner: Tileset, readonly shown: ShownTiles) {
    super();
  }
}

/**
 * A 3D Tiles set, as `readNodeFile` gives it for a `tileset.json`. It reads tiles as views need them.
 * For a set on the globe, `matrix` starts as the one that puts its centre at the origin with z up.
 */
export class Tileset extends MatrixTransform {
  /** A tile is refined when its geometric error spans more pixels than this. */
  @tracked(between(0))
  accessor maximumScreenSpaceError: number = 16;
  /** The megabytes that its tiles may take on the master, for each view. */
  @tracked(between(0))
  accessor tileBudget: number = 1024;
  /** @internal */
  readonly rootTile: TileDescription;
  /** @internal Most sets are flat, so the home view looks down by this many radians. */
  readonly homePitch = 0.6;
  readonly #shown: ShownTiles;

  /** @internal What a file writer says in place of writing the tiles. */
  get writeWarning(): string {
    return "3D Tiles are left out";
  }

  /** @internal */
  constructor(rootTile: TileDescription) {
    super({ dataVariance: "DYNAMIC" });
    this.rootTile = rootTile;
    this.#shown = new ShownTiles(rootTile.volume);
    this.children = [new TileAnchor(this, this.#shown), this.#shown];
    this.getOrCreateStateSet().setAttribute(new Point({ size: 2 }));
  }

  /** How many tiles with content the latest frame chose, over all views. */
  get tilesShown(): number {
    return this.#shown.children.length - 1;
  }

  /** The sphere around its root tile, whatever has been read. */
  override computeLocalBound(): BoundingSphere {
    return sphereOfVolume(this.rootTile.volume);
  }
}

defineNodeKind(ShownTiles, { below: () => [] });

defineNodeKind(TileAnchor, {
  draw({ owner: tileset, shown }, place) {
    const cache = new TileCache(tileset.rootTile);
    const instance = new Instance(cache.group, place.instance);
    place.addPieceSelector((requests, viewpoint, stamp) => {
      const world = new WorldMatrices().of(place.instance);
      cache.begin(stamp.referenceTime);
      const models = isSwitchedOff(place.instance, viewpoint) ? [] : chooseTiles(cache, {
        requests,
        viewpoint,
        toRoom: multiply(viewpoint.viewMatrix, world ?? place.worldMatrix()),
        isBounded: world !== undefined && !(place.instance.scope.itemFlags & NEVER_CULL),
        maximumError: tileset.maximumScreenSpaceError * viewpoint.settings.lodScale,
        budget: tileset.tileBudget * 2 ** 20,
      });
      cache.finish(models, tileset.tileBudget * 2 ** 20);
      shown.set(cache, models.map(({ node }) => node));
    });
    place.onLeave(() => {
      instance.destroy();
      cache[Symbol.dispose]();
      shown.set(cache, []);
    });
  },
});
