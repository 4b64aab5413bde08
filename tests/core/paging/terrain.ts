/** Generates a paged terrain: a quadtree of tiles, each a file that holds its four children. */
import { join } from "node:path";
import { writeNodeFile } from "../../../core/formats/registry.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { PagedLOD } from "../../../core/scene/lod.ts";
import type { Node } from "../../../core/scene/node.ts";
import { Image } from "../../../core/state/image.ts";
import { StateSet } from "../../../core/state/state_set.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { smooth } from "../../../core/util/mesh/smoothing.ts";
import { sizeOf } from "../../../core/paging/tiles.ts";

/** The terrain spans 0 to this in x and y. */
export const EXTENT = 1024;
const LEVEL_COLORS = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [1, 1, 1], [1, 0, 1]];

function patch(level: number, x: number, y: number, size: number, cells: number): Geometry {
  const vertices: number[] = [];
  const indices: number[] = [];
  for (let row = 0; row <= cells; row++) {
    for (let column = 0; column <= cells; column++) {
      const [east, north] = [x + size * column / cells, y + size * row / cells];
      const at = vertices.push(east, north, 6 * Math.sin(east / 40) * Math.cos(north / 50)) / 3 - 1;
      if (row < cells && column < cells) indices.push(at, at + 1, at + cells + 2, at + cells + 1);
    }
  }
  const geometry = new Geometry({
    name: `level ${level}`,
    vertices: new Float32Array(vertices),
    primitiveSets: [{ mode: "QUADS", indices: new Uint16Array(indices) }],
    colors: new Float32Array([...LEVEL_COLORS[level], 1]),
    colorBinding: "OVERALL",
  });
  smooth(geometry);
  return geometry;
}

/** A chequer in shades of grey that no other tile has. */
function textured(x: number, y: number, size: number, side: number): StateSet {
  const data = new Uint8Array(4 * side * side).map((_, at) => {
    const [column, row] = [(at >> 2) % side, Math.floor((at >> 2) / side)];
    const square = Math.floor(4 * column / side) + Math.floor(4 * row / side) & 1;
    return at % 4 === 3 ? 255 : 110 + 90 * square + 20 * Math.sin(x + 7 * y + size + column * row);
  });
  const image = new Image({ width: side, height: side, data });
  return new StateSet().setTextureAttributeAndModes(0, new Texture2D({ images: [image] }));
}

/**
 * Writes the files. Returns the top one, and the memory that all the others take when loaded. A tile
 * is refined from `reach` times its side, and has a texture of `texels` square if that is given.
 */
export async function writeTerrain(
  folder: string,
  levels: number,
  cells = 8,
  { reach = 1, texels = 0 } = {},
) {
  let bytes = 0;
  const tile = async (level: number, x: number, y: number): Promise<Node> => {
    const size = EXTENT / 2 ** level;
    const own = patch(level, x, y, size, cells);
    if (texels) {
      own.stateSet = textured(x, y, size, texels);
      const data = own.vertices.filter((_, i) => i % 3 < 2).map((at, i) =>
        (at - (i % 2 ? y : x)) / size
      );
      own.texCoords = [{ size: 2, data }];
    }
    if (level === levels) return own;
    const name = `${level}_${x}_${y}.osgt`;
    const children = [0, 1, 2, 3].map((i) =>
      tile(level + 1, x + i % 2 * size / 2, y + (i >> 1) * size / 2)
    );
    const finer = new Group({ children: await Promise.all(children) });
    bytes += sizeOf(finer);
    await writeNodeFile(finer, join(folder, name));
    const ranges = [[reach * size, 1e9], [0, reach * size]] as const;
    return new PagedLOD({ children: [own], ranges, fileNames: ["", name], ...own.bound });
  };
  const file = join(folder, "terrain.osgt");
  await writeNodeFile(await tile(0, 0, 0), file);
  return { file, bytes };
}
