/** The paged nodes that a viewpoint leads to, with the pieces that each of their levels draws. */
import { largestScale } from "../base/bounds.ts";
import {
  identity,
  length,
  type Mat4,
  multiply,
  subtract,
  transformPoint,
  type Vec2,
} from "../base/math.ts";
import { lodMeasure } from "../cull/conditions.ts";
import type { PlacedPiece } from "../flat/piece.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { Camera } from "../scene/camera.ts";
import { AutoTransform, Billboard } from "../scene/facing.ts";
import { Group } from "../scene/group.ts";
import { LOD, PagedLOD } from "../scene/lod.ts";
import { ALL_BITS, type Node } from "../scene/node.ts";
import { Transform } from "../scene/transform.ts";
import { isPaged, type PagedNode, routesOf } from "./routes.ts";
import { isUnbounded, ownPieces, type PieceBoxes, piecesBelow } from "./tile_pieces.ts";

/** Replicas measure with rounded matrices and centres, so near a switch either level may show. */
const TOLERANCE = 1.02;
/** A tile's first few nodes are followed one by one, so that boxes turn with its transforms. */
const FOLLOWED = { depth: 3, children: 4 } as const;

/** What a subgraph draws, down to the paged nodes in it. */
export interface PagedContent {
  readonly pieces: PlacedPiece[];
  readonly places: PagedPlace[];
}

/** A paged node at one place in the scene. */
export interface PagedPlace {
  readonly node: PagedNode;
  /** The least and the most that replicas may compare its ranges with. */
  readonly measure: Vec2;
  /** Its apparent size, from 0 to 1. */
  readonly size: number;
  /** Its loaded children, up to the last that the viewpoint calls for. */
  readonly levels: readonly PagedContent[];
}

/** What a node inherits on the way down. */
interface Descent {
  readonly toRoom: Mat4;
  readonly mask: number;
  readonly isBounded: boolean;
  /** Whether a node above turns to the viewer, so that `toRoom` is not the whole truth. */
  readonly isFacing: boolean;
  /** How far below a paged node it is; unset outside all. */
  readonly depth?: number;
}

function overlaps([min, max]: Vec2, [least, most]: Vec2): boolean {
  return min < max && most >= min && least < max;
}

/** The levels that show at a place while only `count` of them may. */
export function levelsShown({ node, measure, levels }: PagedPlace, count: number): PagedContent[] {
  return levels.slice(0, count).filter((_, index) =>
    !(node instanceof PagedLOD) || overlaps(node.rangeAmong(index, count), measure)
  );
}

/** Follows a scene as the cull does, but in all directions. */
export function findPagedContent(
  root: Group,
  { viewMatrix, head, settings }: Viewpoint,
): PagedContent {
  const measureOf = (node: LOD | PagedNode, { toRoom, isFacing }: Descent) => {
    const { center, radius } = node.bound;
    const place = transformPoint(toRoom, node.center ?? center);
    const distance = length(subtract(place, head)) / largestScale(toRoom);
    const size = radius > 0 ? radius / (radius + distance) : 1;
    if (isFacing || !(node instanceof LOD)) return { size, measure: [0, Infinity] as const };
    const drift = node.center ? 0 : Math.abs(radius) * (TOLERANCE - 1);
    const [a, b] = [Math.max(0, distance / TOLERANCE - drift), distance * TOLERANCE + drift]
      .map((each) => lodMeasure(node.rangeMode, each, radius, settings));
    return { size, measure: [Math.min(a, b), Math.max(a, b)] as const };
  };

  const visit = (node: Node, above: Descent, into: PagedContent): void => {
    if ((node.nodeMask & above.mask) === 0) return;
    const add = (pieces: PieceBoxes): void => {
      for (const [piece, box] of pieces) {
        into.pieces.push({ piece, box: above.isBounded ? box : undefined, toRoom: above.toRoom });
      }
    };
    const { depth } = above;
    if (!(node instanceof Group)) return add(piecesBelow(node));
    const isFollowed = isPaged(node) || routesOf(node).length > 0 ||
      depth! < FOLLOWED.depth && node.children.length <= FOLLOWED.children &&
        !(node instanceof Billboard);
    if (!isFollowed) return add(piecesBelow(node));
    if (depth !== undefined && node.stateSet) add(ownPieces(node));
    const inside = descend(node, above);
    if (isPaged(node)) {
      const { size, measure } = measureOf(node, inside);
      const wanted = node instanceof PagedLOD
        ? node.children.findLastIndex((_, index) => overlaps(node.visibleRange(index), measure)) + 1
        : Infinity;
      const levels = node.children.slice(0, wanted).map((child) => {
        const level = { pieces: [], places: [] };
        visit(child, { ...inside, depth: 0 }, level);
        return level;
      });
      return void into.places.push({ node, measure, size, levels });
    }
    const measure = node instanceof LOD && measureOf(node, inside).measure;
    for (const index of depth === undefined ? routesOf(node) : node.children.keys()) {
      const isShown = measure
        ? overlaps((node as LOD).visibleRange(index), measure)
        : node.isChildActive(index);
      if (isShown) visit(node.children[index], inside, into);
    }
  };

  const { cullMask, cullMaskLeft, cullMaskRight } = settings;
  const mask = [cullMaskLeft, cullMaskRight].reduce((all, eye) => ~eye ? all | eye : all, cullMask);
  const content = { pieces: [], places: [] };
  const top = { toRoom: viewMatrix, mask, isBounded: true, isFacing: false };
  for (const index of routesOf(root)) visit(root.children[index], top, content);
  return content;
}

function descend(node: Group, { toRoom, mask, isBounded, isFacing, depth }: Descent): Descent {
  if (node instanceof Transform) {
    const own = node.computeMatrix(identity());
    toRoom = node.referenceFrame === "ABSOLUTE_RF" ? own : multiply(toRoom, own);
  }
  isFacing ||= node instanceof AutoTransform || node instanceof Billboard;
  return {
    toRoom,
    mask: node instanceof Camera ? ALL_BITS : mask,
    isBounded: isBounded && !isFacing && !isUnbounded(node),
    isFacing,
    depth: depth === undefined ? undefined : depth + 1,
  };
}
