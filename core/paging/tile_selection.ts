import { largestScale } from "../base/bounds.ts";
import { identity, length, type Mat4, multiply, subtract, transformPoint } from "../base/math.ts";
import { lodMeasure } from "../cull/conditions.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import type { Group } from "../scene/group.ts";
import { LOD, PagedLOD } from "../scene/lod.ts";
import { Transform } from "../scene/transform.ts";
import { isPaged, type PagedNode, routesOf } from "./routes.ts";

/** A level of a paged node that the viewpoint calls for, loaded or not. */
export interface Need {
  readonly node: PagedNode;
  readonly index: number;
  /** Its apparent size. It is always less than that of the levels which must be loaded before it. */
  readonly importance: number;
  /** The level whose file holds the node. */
  readonly within: Need | undefined;
}

/** What is out of sight is loaded too, as the head may turn, but after what is in sight. */
const UNSEEN = 1 / 16;
const A_LITTLE_LESS = 0.999;

/** Whether a sphere in the room reaches into the master's field of view. */
function isInSight({ settings }: Viewpoint, [x, y, z]: readonly number[], radius: number): boolean {
  const m = settings.projection;
  return settings.surround || [0, 1].every((row) =>
    [1, -1].every((sign) => {
      const [a, b, c, d] = [0, 4, 8, 12].map((column) => m[column + 3] + sign * m[column + row]);
      return a * x + b * y + c * z + d >= -radius * Math.hypot(a, b, c);
    })
  );
}

/** How many levels of a node must be loaded, given what its ranges are compared with. */
function levelsWanted(node: PagedNode, measure: number): number {
  if (node instanceof PagedLOD) {
    return node.ranges.findLastIndex(([min, max]) => measure >= min && measure < max) + 1;
  }
  return node.loadingMode === "DEFER_LOADING_TO_DATABASE_PAGER" ? node.fileNames.length : 0;
}

/** The levels that a viewpoint calls for, chosen as the cull chooses: up to the first one missing. */
export function selectTiles(root: Group, viewpoint: Viewpoint): Need[] {
  const { head, settings } = viewpoint;
  const cullMask = settings.cullMask;
  const needs: Need[] = [];

  const visit = (node: Group, toRoom: Mat4, within: Need | undefined): void => {
    if ((node.nodeMask & cullMask) === 0) return;
    if (node instanceof Transform) {
      const own = node.computeMatrix(identity());
      toRoom = node.referenceFrame === "ABSOLUTE_RF" ? own : multiply(toRoom, own);
    }
    const levels: Need[] = [];
    let measure = 0;
    if (node instanceof LOD || isPaged(node)) {
      const { center, radius } = node.bound;
      const scale = largestScale(toRoom);
      const place = transformPoint(toRoom, node.center ?? center);
      const distance = length(subtract(place, head)) / scale;
      if (node instanceof LOD) measure = lodMeasure(node.rangeMode, distance, radius, settings);
      const size = radius > 0 ? radius / (radius + distance) : 1;
      const seen = radius < 0 || isInSight(viewpoint, place, radius * scale);
      let importance = Math.min(size * (seen ? 1 : UNSEEN), within?.importance ?? 1);
      if (isPaged(node)) {
        const count = Math.min(levelsWanted(node, measure), node.children.length + 1);
        for (let index = 0; index < count; index++) {
          importance *= A_LITTLE_LESS;
          if (node.fileNames[index]) {
            needs.push(levels[index] = { node, index, importance, within });
          }
        }
      }
    }
    for (const index of routesOf(node)) {
      const [min, max] = node instanceof LOD ? node.visibleRange(index) : [0, 1];
      if (!(measure >= min && measure < max && node.isChildActive(index))) continue;
      visit(node.children[index] as Group, toRoom, levels[index] ?? within);
    }
  };

  visit(root, viewpoint.viewMatrix, undefined);
  return needs;
}
