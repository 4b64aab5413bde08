import { descendants } from "../../core/scene/node_visitor.ts";
import { arrayOf, between, instanceOf, NUMBER, optional, VEC3 } from "../../core/base/checks.ts";
import type { FrameStamp } from "../../core/base/frame_stamp.ts";
import { translation, type Vec3 } from "../../core/base/math.ts";
import { assignOptions, checked } from "../../core/base/properties.ts";
import type { Options } from "../../core/base/scene_object.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Relay } from "../../core/flat/recording/relay.ts";
import { CoordinateSystemNode } from "../../core/geo/coordinate_system_node.ts";
import { TEXTURE_UNITS } from "../../core/scene/geometry.ts";
import { Group } from "../../core/scene/group.ts";
import type { Node, UpdateErrorHandler } from "../../core/scene/node.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { type GeneratedArrays, GeneratedGeometry } from "../../core/shapes/generated_geometry.ts";
import { Texture2D } from "../../core/state/texture.ts";
import { HeightFieldLayer, ImageLayer, Locator } from "./layers.ts";
import { tileCenter, tileMesh, type TileSource } from "./tile_mesh.ts";
import { ancestorOf } from "../../core/scene/ancestors.ts";

/** Has the tiles below a node follow the Terrain above them. */
export function refreshTiles(root: Node): void {
  for (const node of descendants(root)) if (node instanceof TerrainTile) node.rebuild();
}

/** Settings for the tiles below it, also those that are paged in later. */
export class Terrain extends CoordinateSystemNode {
  /** Multiplies heights. */
  @checked(NUMBER, refreshTiles)
  accessor verticalScale: number = 1;
  /** The share of rows and columns that are drawn. */
  @checked(between(0), refreshTiles)
  accessor sampleRatio: number = 1;

  constructor(options?: Options<Terrain>) {
    super();
    assignOptions(this, options);
  }
}

class TileGeometry extends GeneratedGeometry {
  constructor(private readonly source: TileSource) {
    super();
  }

  protected generate(): GeneratedArrays {
    return tileMesh(this.source);
  }
}

function rebuild(tile: TerrainTile): void {
  tile.rebuild();
}

/** A rectangle of ground. It keeps its surface as a child, so it is picked like any geometry. */
export class TerrainTile extends Group {
  /** Where it lies, unless its layers say. */
  @checked(optional(instanceOf(Locator)), rebuild)
  accessor locator: Locator | undefined = undefined;
  /** Unset, it is flat. */
  @checked(optional(instanceOf(HeightFieldLayer)), rebuild)
  accessor elevationLayer: HeightFieldLayer | undefined = undefined;
  /** One for each texture unit. They multiply. */
  @checked(arrayOf(optional(instanceOf(ImageLayer))), rebuild)
  accessor colorLayers: readonly (ImageLayer | undefined)[] = [];
  /** Its level, column and row in a database. */
  @checked(optional(VEC3))
  accessor tileID: Vec3 | undefined = undefined;
  #surface: Node | undefined = undefined;
  #terrain: Terrain | undefined = undefined;

  constructor(options?: Options<TerrainTile>) {
    super();
    assignOptions(this, options);
    this.rebuild();
  }

  /** @internal The children that it did not make. */
  get givenChildren(): readonly Node[] {
    return this.children.filter((child) => child !== this.#surface);
  }

  /** Makes the surface again. Edits of its layers do so themselves while it is shown. */
  rebuild(): void {
    const { elevationLayer: elevation } = this,
      colorLayers = this.colorLayers.slice(0, TEXTURE_UNITS);
    const locator = elevation?.locator ?? this.locator ?? colorLayers[0]?.locator;
    if (this.#surface) this.removeChild(this.#surface);
    this.#terrain = ancestorOf(this, Terrain);
    this.dirty("structure");
    if (!locator) return;
    const { verticalScale = 1, sampleRatio = 1 } = this.#terrain ?? {};
    const geometry = new TileGeometry({
      locator,
      elevation,
      colorLayers,
      verticalScale,
      sampleRatio,
    });
    colorLayers.forEach((layer, unit) => {
      if (!layer?.image) return;
      const texture = new Texture2D({
        images: [layer.image],
        magFilter: layer.magFilter,
        maxAnisotropy: 16,
      });
      geometry.getOrCreateStateSet().setTextureAttributeAndModes(unit, texture);
    });
    this.#surface = this.addChild(
      new MatrixTransform({ matrix: translation(tileCenter(locator)), children: [geometry] }),
    );
  }

  override get needsUpdate(): boolean {
    return true;
  }

  override update(stamp: FrameStamp, onError?: UpdateErrorHandler): void {
    const terrain = ancestorOf(this, Terrain);
    if (terrain !== this.#terrain) {
      const differs = (key: "verticalScale" | "sampleRatio"): boolean =>
        (terrain?.[key] ?? 1) !== (this.#terrain?.[key] ?? 1);
      if (differs("verticalScale") || differs("sampleRatio")) this.rebuild();
      this.#terrain = terrain;
    }
    super.update(stamp, onError);
  }
}

defineNodeKind(TerrainTile, {
  enter(tile, place): void {
    const layers = [tile.elevationLayer, ...tile.colorLayers];
    let isStale = false;
    for (
      const source of [
        tile.locator,
        tile.elevationLayer?.heightField,
        ...layers,
        ...layers.map((layer) => layer?.locator),
      ]
    ) {
      if (!source) continue;
      const relay = new Relay(source, () => isStale = true);
      place.onLeave(() => relay.stop());
    }
    place.eachFrame(() => {
      if (isStale) tile.rebuild();
      isStale = false;
    });
  },
});
