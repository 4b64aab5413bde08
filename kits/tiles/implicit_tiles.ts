/** The tiles of implicit quadtrees and octrees. */
import { z } from "zod";
import type { Vec3 } from "../../core/base/math.ts";
import { WHOLE } from "./json.ts";
import { type ImplicitSubtree, readSubtree } from "./subtree.ts";
import { resolveUri, type TileDescription } from "./tile.ts";
import { placeVolume, subdivide, type VolumeJson } from "./volume.ts";

/** A tile's `implicitTiling`. The extension of 1.0 may give `maximumLevel`. */
export const IMPLICIT_TILING = z.object({
  subdivisionScheme: z.enum(["QUADTREE", "OCTREE"]),
  subtreeLevels: WHOLE.min(1).max(16),
  availableLevels: WHOLE.min(1).max(48).optional(),
  maximumLevel: WHOLE.max(47).default(47),
  subtrees: z.object({ uri: z.string() }),
});

function fill(template: string, level: number, [x, y, z]: Vec3): string {
  const values: Record<string, number> = { level, x, y, z };
  return template.replace(/\{(level|x|y|z)\}/g, (_, name) => String(values[name]));
}

/** What stands for a tile with implicit tiling, whose contents are templates. */
export function implicitRoot(
  root: TileDescription,
  volume: VolumeJson,
  tiling: z.infer<typeof IMPLICIT_TILING>,
): TileDescription {
  const { subtreeLevels, availableLevels = tiling.maximumLevel + 1 } = tiling;
  const isOctree = tiling.subdivisionScheme === "OCTREE", branching = isOctree ? 8 : 4;

  const cell = (level: number, at: Vec3): TileDescription => {
    const side = 2 ** level, part = subdivide(volume, [side, side, isOctree ? side : 1], at);
    return {
      ...root,
      volume: placeVolume(part, root.transform),
      geometricError: root.geometricError / side,
      contents: [],
      children: () => [],
    };
  };

  const link = (level: number, at: Vec3): TileDescription => ({
    ...cell(level, at),
    async readSubtree() {
      const location = resolveUri(fill(tiling.subtrees.uri, level, at), root.file.location);
      return tileAt(await readSubtree(location, branching, subtreeLevels), level, at, 0);
    },
  });

  /** None, if it does not exist. `morton` counts within its level of the subtree. */
  const tileAt = (
    subtree: ImplicitSubtree,
    level: number,
    at: Vec3,
    morton: number,
  ): TileDescription[] => {
    const depth = level % subtreeLevels;
    const index = (branching ** depth - 1) / (branching - 1) + morton;
    if (!subtree.hasTile(index)) return [];
    const childAt = (i: number): TileDescription[] => {
      const within: Vec3 = [2 * at[0] + (i & 1), 2 * at[1] + (i >> 1 & 1), 2 * at[2] + (i >> 2)];
      const code = morton * branching + i;
      if (depth + 1 < subtreeLevels) return tileAt(subtree, level + 1, within, code);
      return subtree.hasSubtree(code) ? [link(level + 1, within)] : [];
    };
    return [{
      ...cell(level, at),
      contents: root.contents.filter((_, i) => subtree.hasContent[i]?.(index))
        .map((template) => fill(template, level, at)),
      children: () =>
        level + 1 < availableLevels ? [...Array(branching).keys()].flatMap(childAt) : [],
    }];
  };

  return link(0, [0, 0, 0]);
}
