/** Chooses, among the loaded levels of paged nodes, those that every slave concerned can show. */
import type { PieceRequests, PlacedPiece } from "../flat/piece.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import type { Group } from "../scene/group.ts";
import { PagedLOD } from "../scene/lod.ts";
import {
  findPagedContent,
  levelsShown,
  type PagedContent,
  type PagedPlace,
} from "./paged_places.ts";
import type { PagedNode } from "./routes.ts";

/**
 * How far beyond a slave's screens a level is sent, in radians, by how many finer levels would be
 * lost with it. The coarsest go everywhere, so a sudden turn costs no more than these few levels.
 */
const MARGINS = [0.005, 0.01, 0.03, 0.15, Math.PI];
/** The least margin for what has nothing coarser to stand in for it. */
const WIDE_MARGIN = 0.3;
const A_LITTLE_LESS = 0.999;

/** Showing one more level of a paged node. */
interface Refinement {
  readonly node: PagedNode;
  /** How many levels may show after it. */
  readonly count: number;
  readonly pieces: PlacedPiece[];
  /** The one that it builds on. */
  readonly after: Refinement | undefined;
  readonly importance: number;
  /** Whether something coarser shows without it. */
  readonly hasFallback: boolean;
  /** The longest run of refinements that build on it. */
  height: number;
}

/** Sets `readyChildren` on the paged nodes of one view. */
export class LevelSelector {
  /** How many children of a node have shown since they were loaded. */
  readonly #everShown = new WeakMap<PagedNode, number>();

  select(root: Group, viewpoint: Viewpoint, requests: PieceRequests): void {
    const content = findPagedContent(root, viewpoint);
    const refinements: Refinement[] = [];
    this.#gather(content, [], undefined, refinements);
    for (const { after, height } of refinements.toReversed()) {
      if (after) after.height = Math.max(after.height, height + 1);
    }
    const granted = new Set<Refinement | undefined>([undefined]);
    const ready = new Set(granted);
    /** For each node, the most levels that all its places can show. */
    const limits = new Map<PagedNode, number>();
    for (const step of refinements.sort((a, b) => b.importance - a.importance)) {
      const { node, count, pieces, after, hasFallback, height } = step;
      const margin = MARGINS[Math.min(height, MARGINS.length - 1)];
      if (
        granted.has(after) &&
        requests.request(pieces, hasFallback ? margin : Math.max(margin, WIDE_MARGIN))
      ) {
        granted.add(step);
      }
      if (!ready.has(after)) continue;
      // To hide what has shown would leave a hole, so the frame waits for it instead.
      const mustShow = !hasFallback && count <= (this.#everShown.get(node) ?? 0);
      if (granted.has(step) && (mustShow || requests.isReady(pieces))) ready.add(step);
      else limits.set(node, Math.min(count - 1, limits.get(node) ?? Infinity));
    }
    this.#show(content, limits, requests);
  }

  /** Adds the pieces that `content` draws at its coarsest, and the refinements that lead on. */
  #gather(
    content: PagedContent,
    pieces: PlacedPiece[],
    after: Refinement | undefined,
    all: Refinement[],
  ): void {
    for (const piece of content.pieces) pieces.push(piece);
    for (const place of content.places) {
      const { node, levels, size } = place;
      const base = this.#baseCount(place, after);
      const seen = new Set<PagedContent>();
      const gatherAt = (count: number, into: PlacedPiece[], step: Refinement | undefined): void => {
        for (const level of levelsShown(place, count)) {
          if (!seen.has(level)) this.#gather(level, into, step, all);
          seen.add(level);
        }
      };
      gatherAt(base, pieces, after);
      for (let count = base + 1, before = after; count <= levels.length; count++) {
        const step: Refinement = {
          node,
          count,
          pieces: [],
          after: before,
          importance: Math.min(size || 0, before?.importance ?? 1) * A_LITTLE_LESS,
          hasFallback: node instanceof PagedLOD && count > 1,
          height: 0,
        };
        all.push(step);
        gatherAt(count, step.pieces, step);
        before = step;
      }
    }
  }

  /** How many of a node's levels come and go with the level that holds the node. */
  #baseCount({ node, levels }: PagedPlace, after: Refinement | undefined): number {
    if (!after) return 0;
    const shown = after.hasFallback ? this.#everShown.get(node) ?? 0 : 0;
    const count = node instanceof PagedLOD ? (shown > 0 || !node.fileNames[0] ? 1 : 0) : shown;
    return Math.min(count, levels.length);
  }

  #show(
    { pieces, places }: PagedContent,
    limits: ReadonlyMap<PagedNode, number>,
    requests: PieceRequests,
  ): void {
    requests.show(pieces);
    for (const place of places) {
      const { node } = place;
      const count = Math.min(limits.get(node) ?? Infinity, node.children.length);
      if (node.readyChildren !== count) node.readyChildren = count;
      const shown = Math.min(count, place.levels.length);
      const before = Math.min(this.#everShown.get(node) ?? 0, node.children.length);
      this.#everShown.set(node, Math.max(shown, before));
      for (const level of levelsShown(place, count)) this.#show(level, limits, requests);
    }
  }
}
