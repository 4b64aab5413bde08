/** Chooses a frame's tiles by their error in the room's terms, and by what the slaves hold. */
import { largestScale } from "../../core/base/bounds.ts";
import {
  invert,
  length,
  type Mat4,
  multiply,
  subtract,
  transformPoint,
} from "../../core/base/math.ts";
import type { PieceRequests, PlacedPiece } from "../../core/flat/piece.ts";
import type { Viewpoint } from "../../core/flat/viewpoint.ts";
import { pixelsPerUnit } from "../../core/lod/placement.ts";
import { piecesBelow } from "../../core/paging/tile_pieces.ts";
import type { CachedTile, TileCache, TileModel } from "./tile_cache.ts";
import { CUBE, nearestPoint, sphereOfVolume } from "./volume.ts";

const MOST_TILES = 20_000;
const MOST_DEPTH = 256;
/** How far beyond the screens tiles are read and sent, in radians. */
const MARGIN = { fine: 0.03, coarse: 0.15, coarsest: 0.5 } as const;

/** One place of a tileset in one frame. */
export interface TileView {
  readonly requests: PieceRequests;
  readonly viewpoint: Viewpoint;
  readonly toRoom: Mat4;
  /** Whether boxes tell which screens see a tile. */
  readonly isBounded: boolean;
  /** In pixels. */
  readonly maximumError: number;
  /** In bytes. */
  readonly budget: number;
}

interface TileVisit {
  readonly tile: CachedTile;
  readonly depth: number;
  /** The error that shows without it. It never exceeds its parent's. */
  readonly urgency: number;
  /** Whether a tile above has content. */
  readonly hasFallback: boolean;
  readonly children: TileVisit[];
  isSeen: boolean;
  pieces: PlacedPiece[];
  /** Whether its model can show now. */
  isReady: boolean;
}

/** The tiles that the viewpoint calls for, level by level. */
function visitTiles(cache: TileCache, view: TileView): TileVisit[] {
  const { requests, viewpoint, toRoom } = view, scale = largestScale(toRoom);
  const eye = transformPoint(invert(toRoom), viewpoint.head), visits: TileVisit[] = [];
  const visit = (tile: CachedTile, depth: number, urgency: number, hasFallback: boolean) => {
    const own = { children: [], isSeen: false, pieces: [], isReady: false };
    return visits[visits.push({ tile, depth, urgency, hasFallback, ...own }) - 1];
  };
  visit(cache.root, 0, Infinity, false);
  for (const each of visits) {
    const { tile, depth, hasFallback } = each, { volume, requestVolume, refine } = tile.description;
    if (requestVolume && length(subtract(nearestPoint(requestVolume, eye), eye)) > 1e-3) continue;
    const place = { box: CUBE, toRoom: multiply(toRoom, volume.matrix) };
    each.isSeen = !view.isBounded || requests.isSeen(place, MARGIN.fine);
    if (!each.isSeen) continue;
    const isEmpty = tile.isRead && !tile.model;
    // To stop at an empty tile would leave a hole, which must not be large.
    const hole = isEmpty && (refine === "REPLACE" || !hasFallback)
      ? sphereOfVolume(volume).radius
      : 0;
    const error = Math.max(tile.description.geometricError, hole) *
      Math.min(pixelsPerUnit(viewpoint, toRoom, scale, [...nearestPoint(volume, eye), 0], 0), 1e30);
    const children = [...tile.linked, ...error > view.maximumError ? cache.childrenOf(tile) : []];
    if (children.length > 0 && (depth >= MOST_DEPTH || visits.length >= MOST_TILES)) {
      const { location } = cache.root.description.file;
      cache.warn(`${location}: the view needs over ${MOST_TILES} tiles or ${MOST_DEPTH} levels`);
      continue;
    }
    const urgency = tile.linked.length > 0 ? each.urgency : Math.min(each.urgency, error);
    for (const child of children) {
      each.children.push(visit(child, depth + 1, urgency, hasFallback || !isEmpty));
    }
  }
  return visits;
}

/** Has tiles read and sent, the most urgent first, as far as the budgets go. */
function requestTiles(cache: TileCache, visits: TileVisit[], view: TileView): void {
  const { requests, toRoom, isBounded } = view;
  let bytes = 0;
  for (const visit of visits.toSorted((a, b) => b.urgency - a.urgency || 0)) {
    const { tile, hasFallback, children } = visit;
    // Siblings just out of sight are read too, or a turn would bring their parent back.
    if (!visit.isSeen && (tile.parent?.description.refine !== "REPLACE" || !hasFallback)) continue;
    if ((bytes += tile.bytes) > view.budget && visit.depth > 0) {
      const { location } = cache.root.description.file;
      return cache.warn(`${location}: the tiles in view exceed the option tileBudget`);
    }
    cache.use(tile);
    const reading = tile.isRead ? undefined : cache.read(tile);
    if (reading) requests.waitFor(reading);
    if (!tile.model) continue;
    for (const [piece, box] of piecesBelow(tile.model.node)) {
      visit.pieces.push({ piece, box: isBounded ? box : undefined, toRoom });
    }
    const margin = !hasFallback ? "coarsest" : children.length > 0 ? "coarse" : "fine";
    // To hide what has shown, with nothing in its place, would leave a hole: the frame waits instead.
    const mustShow = tile.model.hasShown && (!hasFallback || tile.description.refine === "ADD");
    visit.isReady = requests.request(visit.pieces, MARGIN[margin]) &&
      (requests.isReady(visit.pieces) || mustShow);
  }
}

/** Adds what shows of a tile and those below it. Tells whether that covers all of it that is seen. */
function gather(visit: TileVisit, shown: TileVisit[]): boolean {
  const { tile, children, isReady } = visit;
  if (!visit.isSeen) return true;
  const start = shown.length;
  const isCovered = children.map((child) => gather(child, shown)).every(Boolean);
  if (tile.isRead && !tile.model) return isCovered;
  if (tile.description.refine === "REPLACE") {
    if (children.length > 0 && isCovered) return true;
    if (isReady) shown.length = start;
  }
  if (isReady) shown.push(visit);
  return isReady;
}

/** The models to show in this frame. */
export function chooseTiles(cache: TileCache, view: TileView): TileModel[] {
  const visits = visitTiles(cache, view), shown: TileVisit[] = [];
  requestTiles(cache, visits, view);
  gather(visits[0], shown);
  for (const { pieces } of shown) view.requests.show(pieces);
  return shown.map(({ tile }) => tile.model!);
}
