/** Chooses on the master which nodes of a point octree to read, to send and to show. */
import type { BoundingBox } from "../base/bounds.ts";
import { messageOf } from "../base/errors.ts";
import { warnOnce } from "../base/notify.ts";
import type { Piece, PieceRequests } from "../flat/piece.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { type OctreePlacement, pixelsPerUnitIn } from "./placed_octree.ts";

/** A node of a point octree. Each child takes the place of a part of its points. */
export interface OctreeNode<Child> {
  readonly box: BoundingBox;
  /** The edge of the cells for which its points stand; 0 if they are exact. */
  readonly cell: number;
  /** The octants of its parent that it replaces, as a mask. */
  readonly octants: number;
  readonly count: number;
  /** They need only be known once its points have been read. */
  readonly children: readonly Child[];
}

/** A node's points in the flat scene. */
export interface ResidentPoints extends Disposable {
  readonly piece: Piece;
  /** Around all that it may draw. */
  readonly box: BoundingBox;
  /** The octants in which it has points, as a mask. */
  readonly octants: number;
}

/** Where a cut gets a node's points. */
export interface PointSupply<N, Data, Resident> {
  /** What a failure means, for the warning that follows its cause. */
  readonly loss: string;
  /** Gives them if they are in memory, or reads them between frames. The parent's are resident. */
  load(node: N, parent: Resident | undefined): Data | Promise<Data>;
  /** Records them, without showing them. */
  record(node: N, data: Data): Resident;
}

/** What to draw of one node. */
export interface ShownPoints {
  /** A mask of the octants that no child replaces. */
  octants: number;
  /** The most pixels that one unit of its coordinates spans. */
  readonly pixelsPerUnit: number;
}

/** The points of the nodes that one cut needs, coarser ones included. */
export const MOST_POINTS_IN_USE = 32_000_000;
/** The points of nodes that are kept although no longer needed. */
const SPARE_POINTS = 2_000_000;
const LOADS_AT_ONCE = 16;
/** In radians: how far outside the screens nodes are read and sent. */
const MARGIN = 0.05;
/** A node that could not be read is tried again after so many milliseconds, and then twice as many. */
const FIRST_RETRY = 5000;

interface CutEntry<Data, Resident> {
  loading?: Promise<void>;
  data?: Data;
  resident?: Resident;
  retry?: { readonly at: number; readonly delay: number };
}

interface CutCandidate<N, Resident> {
  readonly node: N;
  readonly pixelsPerUnit: number;
  /** In pixels: the error that shows without it. */
  readonly error: number;
  readonly parent?: Resident;
}

/** The cut of one octree at one place. It follows from the room's viewpoint, so all tiles agree. */
export class OctreeCut<N extends OctreeNode<N>, Data, Resident extends ResidentPoints>
  implements Disposable {
  /** The least recently needed first. */
  readonly #entries = new Map<N, CutEntry<Data, Resident>>();
  readonly #loads = new Set<Promise<void>>();
  #showsRoot = false;
  #hasWarned = false;
  /** Whether the latest cut waited for nothing. */
  isComplete = false;

  constructor(readonly root: N, private readonly supply: PointSupply<N, Data, Resident>) {}

  /** The nodes that have been recorded. */
  *residents(): Generator<Resident> {
    for (const { resident } of this.#entries.values()) if (resident) yield resident;
  }

  /** A node's points, if they have been recorded. */
  residentOf(node: N): Resident | undefined {
    return this.#entries.get(node)?.resident;
  }

  /** Asks for this frame's pieces, and returns what to draw. */
  select(
    requests: PieceRequests,
    viewpoint: Viewpoint,
    { toRoom, isBounded }: OctreePlacement,
  ): Map<Resident, ShownPoints> {
    const { detail, lodScale } = viewpoint.settings;
    const measure = pixelsPerUnitIn(viewpoint, toRoom);
    const shown = new Map<Resident, ShownPoints>(), needed = new Set<N>();
    const placed = [];
    const { root } = this;
    // The largest error last.
    const queue: CutCandidate<N, Resident>[] = [
      { node: root, pixelsPerUnit: measure(root.box), error: Infinity },
    ];
    this.isComplete = true;
    for (let points = 0, next; (next = queue.pop());) {
      const { node, parent, pixelsPerUnit } = next;
      if ((points += node.count) > MOST_POINTS_IN_USE) {
        warnOnce(`A point cloud shows less detail, to keep within ${MOST_POINTS_IN_USE} points`);
        break;
      }
      needed.add(node);
      const resident = this.#obtain(node, parent, requests);
      if (!resident) continue;
      const pieces = [{ piece: resident.piece, box: isBounded ? resident.box : undefined, toRoom }];
      // Every slave holds the root, for a sudden turn.
      if (!requests.request(pieces, parent ? MARGIN : Math.PI)) continue;
      const above = parent && shown.get(parent);
      const isReady = requests.isReady(pieces);
      this.isComplete &&= isReady;
      // A root that was shown stays, or the whole cloud would blink while one slave fetches it.
      if (parent ? above && isReady : (this.#showsRoot ||= isReady)) {
        if (above) above.octants &= ~node.octants;
        shown.set(resident, { octants: resident.octants, pixelsPerUnit });
        placed.push([resident, pieces] as const);
      }
      for (const child of node.children) {
        const pixelsPerUnit = measure(child.box), error = node.cell / 2 * pixelsPerUnit;
        if (!(error > detail * lodScale || detail === 0)) continue;
        if (isBounded && !requests.isSeen({ box: child.box, toRoom }, MARGIN)) continue;
        const at = queue.findLastIndex((each) => each.error < error) + 1;
        queue.splice(at, 0, { node: child, pixelsPerUnit, error, parent: resident });
      }
    }
    for (const [resident, pieces] of placed) {
      if (shown.get(resident)!.octants !== 0) requests.show(pieces);
      else shown.delete(resident);
    }
    this.#evict(needed);
    return shown;
  }

  [Symbol.dispose](): void {
    for (const { resident } of this.#entries.values()) resident?.[Symbol.dispose]();
    this.#entries.clear();
  }

  #obtain(node: N, parent: Resident | undefined, requests: PieceRequests): Resident | undefined {
    const entry = this.#entries.get(node) ?? {};
    this.#entries.delete(node);
    this.#entries.set(node, entry);
    if (entry.data !== undefined) entry.resident = this.supply.record(node, entry.data);
    entry.data = undefined;
    if (entry.resident || entry.retry && performance.now() < entry.retry.at) return entry.resident;
    if (!entry.loading && this.#loads.size < LOADS_AT_ONCE) {
      const data = this.supply.load(node, parent);
      if (!(data instanceof Promise)) return entry.resident = this.supply.record(node, data);
      const loading = this.#receive(data, entry).then(() => {
        this.#loads.delete(loading);
        entry.loading = undefined;
      });
      this.#loads.add(entry.loading = loading);
    }
    requests.waitFor(entry.loading ?? this.#loads.values().next().value!);
    this.isComplete = false;
  }

  async #receive(data: Promise<Data>, entry: CutEntry<Data, Resident>): Promise<void> {
    try {
      entry.data = await data;
    } catch (error) {
      const delay = 2 * (entry.retry?.delay ?? FIRST_RETRY / 2);
      entry.retry = { at: performance.now() + delay, delay };
      if (this.#hasWarned || this.#entries.size === 0) return;
      this.#hasWarned = true;
      warnOnce(`${messageOf(error)}; ${this.supply.loss}`);
    }
  }

  #evict(needed: ReadonlySet<N>): void {
    const spare = this.#entries.keys().filter((node) => !needed.has(node)).toArray();
    let points = spare.reduce((sum, { count }) => sum + count, 0);
    for (const node of spare) {
      if (points <= SPARE_POINTS) break;
      points -= node.count;
      this.#entries.get(node)!.resident?.[Symbol.dispose]();
      this.#entries.delete(node);
    }
  }
}
