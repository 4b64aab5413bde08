/** Expands the `wall` shorthand into nodes. */
import type { Vec2 } from "../../core/base/math.ts";
import { LIMITS } from "../values/limits.ts";
import { show } from "../values/nearest.ts";
import type { ConfigDocument } from "./document.ts";
import type { NodeConfig, WallConfig, WindowConfig } from "./schema.ts";
import type { CorrectionConfig, ViewportConfig } from "./viewport_schema.ts";

interface WallTile {
  readonly name: string;
  readonly row: number;
  readonly column: number;
}

interface Desktop {
  readonly tiles: WallTile[];
  readonly rows: number[];
  readonly columns: number[];
}

const NODE_KEYS = ["host", "xDisplay", "gpu", "launch", "display"] as const;

function both(value: number | Vec2 = 0): Vec2 {
  return typeof value === "number" ? [value, value] : value;
}

/** The row and column of the wall's tile with this name, if it has one. */
export function findTile(
  wall: Pick<WallConfig, "rows" | "columns">,
  name: string,
): WallTile | undefined {
  const [, row, column] = /^r(0|[1-9]\d*)c(0|[1-9]\d*)$/.exec(name)?.map(Number) ?? [];
  return row < wall.rows && column < wall.columns ? { name, row, column } : undefined;
}

/** The tiles of each node, row by row. */
function groupTiles(
  { rows, columns, tilesPerNode: [across, down] = [1, 1] }: WallConfig,
): WallTile[][] {
  const tiles = Array.from({ length: rows * columns }, (_, index): WallTile => {
    const [row, column] = [Math.floor(index / columns), index % columns];
    return { name: `r${row}c${column}`, row, column };
  });
  return [
    ...Map.groupBy(
      tiles,
      ({ row, column }) => `${Math.floor(row / down)} ${Math.floor(column / across)}`,
    ).values(),
  ];
}

function checkWall(wall: WallConfig, document: ConfigDocument): void {
  const { rows, columns, size } = wall;
  if (rows * columns > LIMITS.windows) {
    throw document.error(
      ["wall", "columns"],
      `expected at most ${LIMITS.windows} tiles, got ${columns} columns of ${rows} rows`,
    );
  }
  for (const axis of [0, 1]) {
    const overlap = both(wall.overlap)[axis];
    if (overlap > 0 && both(wall.bezel)[axis] > 0) {
      throw document.error(
        ["wall", "overlap"],
        "expected a bezel or an overlap between two tiles, got both",
      );
    }
    if (overlap > size[axis] / 2) {
      throw document.error(
        ["wall", "overlap"],
        `expected metres, at most half a tile (${size[axis] / 2}), got ${overlap}`,
      );
    }
  }
  for (const name of Object.keys(wall.tiles ?? {})) {
    if (!findTile(wall, name)) {
      throw document.error(
        ["wall", "tiles", name],
        `expected a tile from r0c0 to r${rows - 1}c${columns - 1}, got ${show(name)}`,
      );
    }
  }
}

/** The overlap's blends, under the whole wall's correction, under the tile's own. */
function tileCorrection(wall: WallConfig, { name, row, column }: WallTile): CorrectionConfig {
  const [across, down] = both(wall.overlap).map((overlap, axis) => overlap / wall.size[axis]);
  const own = wall.tiles?.[name]?.correction;
  const edgeBlend = {
    left: column > 0 ? across : 0,
    right: column < wall.columns - 1 ? across : 0,
    top: row > 0 ? down : 0,
    bottom: row < wall.rows - 1 ? down : 0,
    ...wall.correction?.edgeBlend,
    ...own?.edgeBlend,
  };
  return { ...wall.correction, ...own, edgeBlend };
}

function tileViewport(wall: WallConfig, tile: WallTile): ViewportConfig {
  const { size: [width, height], center = [0, 0], distance } = wall;
  const step = (axis: number) =>
    wall.size[axis] + both(wall.bezel)[axis] - both(wall.overlap)[axis];
  const x = center[0] + (tile.column - (wall.columns - 1) / 2) * step(0);
  const y = center[1] - (tile.row - (wall.rows - 1) / 2) * step(1);
  return {
    plane: {
      lowerLeft: [x - width / 2, y - height / 2, -distance],
      lowerRight: [x + width / 2, y - height / 2, -distance],
      upperLeft: [x - width / 2, y + height / 2, -distance],
    },
    correction: tileCorrection(wall, tile),
  };
}

/** The tiles on one desktop, and the rows and columns that they take, all in ascending order. */
function desktopOf(tiles: WallTile[]): Desktop {
  const distinct = (key: "row" | "column") =>
    [...new Set(tiles.map((tile) => tile[key]))].sort((a, b) => a - b);
  return {
    tiles: tiles.toSorted((a, b) => a.row - b.row || a.column - b.column),
    rows: distinct("row"),
    columns: distinct("column"),
  };
}

/** A desktop's tiles lie side by side, or take a screen each. */
function tileWindow(wall: WallConfig, tile: WallTile, desktop: Desktop): WindowConfig {
  const { x = 0, y = 0, screen = 0, fullscreen = false, decoration = false } = wall.window ?? {};
  const own = wall.tiles?.[tile.name] ?? {};
  const [width, height] = wall.pixels;
  const alone = fullscreen || own.screen !== undefined;
  return {
    name: tile.name,
    width,
    height,
    x: own.x ?? (alone ? 0 : x + desktop.columns.indexOf(tile.column) * width),
    y: own.y ?? (alone ? 0 : y + desktop.rows.indexOf(tile.row) * height),
    screen: own.screen ?? screen + (fullscreen ? desktop.tiles.indexOf(tile) : 0),
    fullscreen: own.fullscreen ?? fullscreen,
    decoration: own.decoration ?? decoration,
    viewports: [tileViewport(wall, tile)],
  };
}

/** One node for each block of tiles, named after its top-left tile, with one window for each tile. */
export function expandWall(wall: WallConfig, document: ConfigDocument): NodeConfig[] {
  checkWall(wall, document);
  const groups = groupTiles(wall);
  if (groups.length > LIMITS.nodes) {
    throw document.error(
      ["wall", "columns"],
      `expected at most ${LIMITS.nodes} nodes, got ${groups.length}; tilesPerNode puts several tiles on one`,
    );
  }
  if (wall.hosts && wall.hosts.length !== groups.length) {
    throw document.error(
      ["wall", "hosts"],
      `expected one host for each of the ${groups.length} nodes, got ${wall.hosts.length}`,
    );
  }
  const nodes = groups.map(([first, ...others], index) => {
    for (const { name } of others) {
      const key = NODE_KEYS.find((key) => wall.tiles?.[name]?.[key] !== undefined);
      if (key) {
        throw document.error(
          ["wall", "tiles", name, key],
          `expected it on ${first.name}, the first tile of this tile's node`,
        );
      }
    }
    const { host = wall.hosts?.[index], xDisplay = wall.xDisplay, gpu, launch, display } =
      wall.tiles?.[first.name] ?? {};
    return { name: first.name, host, xDisplay, gpu, launch, display, tiles: groups[index] };
  });
  const desktops = new Map<WallTile, Desktop>();
  for (
    const sharing of Map.groupBy(nodes, ({ host, xDisplay }) => `${host} ${xDisplay}`).values()
  ) {
    const desktop = desktopOf(sharing.flatMap((node) => node.tiles));
    for (const tile of desktop.tiles) desktops.set(tile, desktop);
  }
  return nodes.map(({ tiles, ...machine }) => ({
    ...machine,
    windows: tiles.map((tile) => tileWindow(wall, tile, desktops.get(tile)!)),
  }));
}
