/** Chooses the clusters that draw one mesh at one place. */
import { largestScale } from "../base/bounds.ts";
import type { Mat4 } from "../base/math.ts";
import { grown } from "../flat/id_set.ts";
import type { PieceRequests, PlacedPiece } from "../flat/piece.ts";
import { NONE } from "../flat/records.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { CLUSTER, CLUSTER_COLUMNS, GROUP, GROUP_COLUMNS } from "./hierarchy.ts";
import { pixelsPerUnit } from "./placement.ts";
import type { RecordedHierarchies } from "./recorded_hierarchies.ts";

/** One mesh's hierarchy among those of its job. */
export interface MeshHierarchy {
  readonly recorded: RecordedHierarchies;
  readonly index: number;
  /** The id of the exact mesh. */
  readonly exact: number;
}

/** Clusters that cover a mesh once. */
export interface Cut {
  readonly meshes: readonly number[];
  /** The groups whose pieces hold them, by the starts of their rows. */
  readonly pieces: readonly number[];
  /** Whether it is coarser than it should be, for want of pieces. */
  readonly isCoarse: boolean;
  /** Whether pieces that it wants are on their way. */
  readonly isWaiting: boolean;
  /** Whether it asked for any piece. Then it must be chosen anew in every frame. */
  readonly hasRequests: boolean;
}

/** What a cut depends on besides its hierarchy. */
export interface CutPlace {
  readonly viewpoint: Viewpoint;
  readonly toRoom: Mat4;
  /** In pixels. */
  readonly mostError: number;
  requests(): PieceRequests;
  /** Places the piece of the group whose row starts at `at`. */
  piece(at: number): readonly PlacedPiece[];
}

/** A group is only as far along as the least of those above it. */
const STATUS = { unwanted: 0, wanted: 1, drawn: 2 } as const;
let statuses = new Uint8Array(0);

/**
 * Goes down from the coarsest groups while their simplified clusters would show too much error, and
 * their own can be shown. Unset if even the coarsest cannot.
 */
export function chooseCut(hierarchy: MeshHierarchy, place: CutPlace): Cut | undefined {
  const { recorded: { tables: { starts, groups, clusters }, meshIds }, index, exact } = hierarchy;
  const { viewpoint, toRoom, mostError } = place;
  const first = starts[index], end = starts[index + 1], scale = largestScale(toRoom);
  const status = (statuses = grown(statuses, end)).fill(STATUS.drawn, first, end);
  let isCoarse = false, isWaiting = false, hasRequests = false, isCovered = end > first;
  for (let group = end - 1; group >= first; group--) {
    const at = group * GROUP_COLUMNS, error = groups[at + GROUP.error];
    if (status[group] !== STATUS.unwanted && mostError > 0 && error < Infinity) {
      const pixels = error * pixelsPerUnit(viewpoint, toRoom, scale, groups, at + GROUP.sphere);
      if (pixels <= mostError) status[group] = STATUS.unwanted;
    }
    if (status[group] !== STATUS.unwanted && groups[at + GROUP.isPiece]) {
      const piece = place.piece(at), requests = place.requests();
      const isGranted = requests.request(piece), isReady = isGranted && requests.isReady(piece);
      if (!isReady) status[group] = isGranted ? STATUS.wanted : STATUS.unwanted;
      hasRequests = true;
      isCoarse ||= !isReady;
      isWaiting ||= isGranted && !isReady;
    }
    if (status[group] === STATUS.drawn) continue;
    if (error === Infinity) isCovered = false;
    const from = groups[at + GROUP.firstCluster], to = from + groups[at + GROUP.clusterCount];
    for (let cluster = from; cluster < to; cluster++) {
      const source = clusters[cluster * CLUSTER_COLUMNS + CLUSTER.source];
      if (source !== NONE && status[source] > status[group]) status[source] = status[group];
    }
  }
  if (!isCovered) return undefined;

  const meshes: number[] = [], pieces: number[] = [];
  for (let group = first, at = first * GROUP_COLUMNS; group < end; group++, at += GROUP_COLUMNS) {
    if (status[group] !== STATUS.drawn) continue;
    const from = groups[at + GROUP.firstCluster], to = from + groups[at + GROUP.clusterCount];
    const before = meshes.length;
    for (let cluster = from; cluster < to; cluster++) {
      const source = clusters[cluster * CLUSTER_COLUMNS + CLUSTER.source];
      if (source !== NONE && status[source] === STATUS.drawn) continue;
      meshes.push(meshIds[cluster] === NONE ? exact : meshIds[cluster]);
    }
    if (meshes.length > before && groups[at + GROUP.isPiece]) pieces.push(at);
  }
  return { meshes, pieces, isCoarse, isWaiting, hasRequests };
}
