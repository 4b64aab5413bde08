import { filled } from "../../config/layout/defaults.ts";
import type { Layout, NodeLayout } from "../../config/layout/layout.ts";
import { formatBytes } from "../../core/base/files.ts";
import {
  invert,
  type Mat4,
  multiply,
  type Pose,
  type Vec2,
  type Vec3,
} from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { PieceRequests, PlacedPiece } from "../../core/flat/piece.ts";
import type { Display, PiecePlan } from "../frame/display.ts";
import { PieceBudget, type RecordedPiece } from "./budget.ts";
import type { PieceCatalog } from "./catalog.ts";
import {
  picturesOf,
  planesOf,
  reaches,
  type RoomBox,
  roomBoxOf,
  type SidePlanes,
  type ViewStages,
} from "./screen_frusta.ts";

/** In radians: what a node is sent beyond its screens' edges, unless a request says otherwise. */
const DEFAULT_MARGIN = 0.02;
/** A node is also sent what it will see in this many frames, and twice that, if the motion goes on. */
const FRAMES_AHEAD = 3;
/** The cosine of the turn between two frames from which it counts as a jump, not as motion. */
const JUMP = Math.cos(Math.PI / 9);
/** A refused request for more than this share of a budget does not stop smaller ones. */
const OVERSIZE = 1 / 4;

/** One view in one frame. */
export interface PieceView extends ViewStages {
  readonly catalog: PieceCatalog;
  readonly previousViewMatrix: Mat4 | undefined;
  readonly fusionDistance: number;
}

/** What one node shows of one view. */
interface NodeScreens {
  readonly name: string;
  readonly budget: PieceBudget;
  readonly now: readonly SidePlanes[];
  /** Now, and in the frames to come. */
  readonly ahead: readonly SidePlanes[];
}

/** Works out on the master which pieces each node sees, and so which it must hold. */
export class PieceScheduler {
  readonly #display: Display;
  readonly #sizeOf: (window: string) => Vec2 | undefined;
  readonly #budgets = new Map<string, PieceBudget>();
  #room!: { layout: Layout; head: Pose };
  #isFull = false;
  #isWaiting = false;
  readonly #loading: Promise<unknown>[] = [];

  constructor(
    display: Display,
    sizeOf: (window: string) => Vec2 | undefined,
  ) {
    this.#display = display;
    this.#sizeOf = sizeOf;
  }

  /** Whether the latest frame left something out that is on its way. */
  get isWaiting(): boolean {
    return this.#isWaiting;
  }

  /** Starts a frame. */
  begin(layout: Layout, head: Pose): void {
    this.#room = { layout, head };
    this.#isFull = this.#isWaiting = false;
    this.#loading.length = 0;
  }

  /** Waits for what selectors have said they are reading, and tells whether there was any. */
  async finishLoading(): Promise<boolean> {
    return (await Promise.all(this.#loading.splice(0))).length > 0;
  }

  /** Takes one view's requests for this frame. */
  requestsFor(view: PieceView): PieceRequests {
    const { catalog, viewpoint: { head } } = view;
    const motions = this.#display.holdsPiece ? motionsAhead(view) : [];
    const nodes = this.#room.layout.nodes.map((node) => this.#screensOf(node, view, motions));
    const places = new Map<PlacedPiece, { box: RoomBox | undefined; seenBy: NodeScreens[] }>();
    const placeOf = (placed: PlacedPiece) =>
      places.getOrInsertComputed(placed, () => {
        const box = roomBoxOf(placed);
        return { box, seenBy: nodes.filter(({ now }) => anyReached(now, box, head, 0)) };
      });
    return {
      request: (pieces, margin = DEFAULT_MARGIN) => {
        const claims = new Map<NodeScreens, Set<RecordedPiece>>();
        for (const placed of pieces) {
          const piece = catalog.get(placed.piece);
          for (const node of placeOf(placed).seenBy) claims.getOrInsert(node, new Set()).add(piece);
        }
        if (!this.#claim(claims)) return false;
        // Windows in this process get a piece in the frame that shows it.
        for (const placed of this.#display.holdsPiece ? pieces : []) {
          const { box, seenBy } = placeOf(placed);
          const within = margin < Math.PI / 2 ? box : undefined;
          for (const node of nodes) {
            if (seenBy.includes(node) || !anyReached(node.ahead, within, head, Math.sin(margin))) {
              continue;
            }
            node.budget.expect(catalog.get(placed.piece));
          }
        }
        return true;
      },
      isReady: (pieces) => {
        // Without a prefetcher, frames wait for their data.
        const isReady = !this.#display.prefetcher ||
          pieces.every((placed) =>
            catalog.isRecorded(placed.piece) &&
            placeOf(placed).seenBy.every(({ name }) =>
              catalog.get(placed.piece).blobs.values().every((blob) =>
                this.#display.holdsPiece?.(name, blob) ?? true
              )
            )
          );
        this.#isWaiting ||= !isReady;
        return isReady;
      },
      isSeen: (place, margin = DEFAULT_MARGIN) => {
        const box = margin < Math.PI / 2 ? roomBoxOf(place) : undefined;
        return nodes.some(({ now }) => anyReached(now, box, head, Math.sin(margin)));
      },
      waitFor: (loading) => {
        this.#isWaiting = true;
        this.#loading.push(loading);
      },
      show: (pieces) => {
        for (const placed of pieces) {
          for (const { budget } of placeOf(placed).seenBy) budget.show(catalog.get(placed.piece));
        }
      },
    };
  }

  /** Ends a frame, after its views have been committed. */
  finish(): PiecePlan {
    const plan = new Map([...this.#budgets].map(([name, budget]) => [name, budget.finish()]));
    for (const [name, { kept }] of plan) if (kept.size === 0) this.#budgets.delete(name);
    return plan;
  }

  /** Once one node is full, nothing less important is granted to any, so that detail stays even. */
  #claim(claims: ReadonlyMap<NodeScreens, ReadonlySet<RecordedPiece>>): boolean {
    for (const [{ name, budget }, pieces] of claims) {
      const cost = budget.costOf(pieces);
      if (cost === 0) continue;
      if (this.#isFull) return false;
      if (cost <= budget.free) continue;
      this.#isFull = cost <= OVERSIZE * budget.limit;
      warnOnce(
        `the budget of ${
          formatBytes(Math.floor(budget.limit))
        } for pieces is full on node ${name}, ` +
          "so every screen shows less detail; TESSERA_PIECE_BUDGET raises it",
      );
      return false;
    }
    for (const [{ budget }, pieces] of claims) for (const piece of pieces) budget.want(piece);
    return true;
  }

  #screensOf(node: NodeLayout, view: PieceView, motions: readonly Mat4[]): NodeScreens {
    const { viewpoint: { settings: { projection, scale } }, fusionDistance } = view;
    const viewing = { ...this.#room, projection, fusionDistance, scale };
    const display = filled(node.display, this.#display.overridesOf?.(node.name));
    const pictures = picturesOf({ ...node, display }, view, viewing, this.#sizeOf);
    const budget = this.#budgets.getOrInsertComputed(node.name, () => new PieceBudget());
    budget.limit = display.pieceBudget * 2 ** 20;
    return {
      name: node.name,
      budget,
      now: pictures.map((picture) => planesOf(picture)),
      ahead: pictures.flatMap((picture) =>
        [undefined, ...motions].map((motion) => planesOf(picture, motion))
      ),
    };
  }
}

function anyReached(
  frusta: readonly SidePlanes[],
  box: RoomBox | undefined,
  head: Vec3,
  slack: number,
): boolean {
  return frusta.some((planes) => !box || reaches(planes, box, head, slack));
}

/** How the world will have moved in the room in the frames to come. */
function motionsAhead({ viewpoint: { viewMatrix }, previousViewMatrix }: PieceView): Mat4[] {
  if (!previousViewMatrix?.some((part, i) => part !== viewMatrix[i])) return [];
  const step = multiply(viewMatrix, invert(previousViewMatrix));
  if (!((step[0] + step[5] + step[10] - 1) / 2 >= JUMP)) return [];
  const ahead = multiply(...Array<Mat4>(FRAMES_AHEAD).fill(step));
  return [ahead, multiply(ahead, ahead)];
}
