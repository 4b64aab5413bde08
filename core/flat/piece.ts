/** Pieces: large, unchanging data that goes only to the slaves that see it or soon may. */
import type { FrameStamp } from "../base/frame_stamp.ts";
import type { Mat4, Vec3 } from "../base/math.ts";
import type { Viewpoint } from "./viewpoint.ts";

const owners = new WeakMap<object, Piece>();

/**
 * Blobs that a slave holds all together or not at all. They are recorded like any others, but stay
 * out of the frames. On a slave without them, their meshes draw nothing and their images are missing.
 */
export class Piece {
  /** `estimate` is what it counts against a budget, in bytes, until its blobs have been recorded. */
  constructor(readonly estimate: number = 0) {}

  /** The piece that a blob, a Geometry or an Image belongs to. */
  static of(content: object): Piece | undefined {
    return owners.get(content);
  }

  /** Adds a blob before it is recorded, or a Geometry or Image, whose first blob then joins. */
  add<T extends object>(content: T): T {
    owners.set(content, this);
    return content;
  }
}

/** A piece at a place where it may be drawn. */
export interface PlacedPiece {
  readonly piece: Piece;
  /** Unset, every screen of the view sees it. */
  readonly box?: { readonly min: Vec3; readonly max: Vec3 };
  /** From the box's coordinates to the room. */
  readonly toRoom: Mat4;
}

/** How whatever chooses levels of detail asks for one view's pieces. Ask anew in every frame. */
export interface PieceRequests {
  /**
   * Has the pieces sent to the slaves that see them and, if there is room, to those that would after
   * turning by `margin` radians. Ask for what matters most first. False means that some slave's
   * budget is full, and none of them is sent.
   */
  request(pieces: readonly PlacedPiece[], margin?: number): boolean;
  /** Whether this frame can show requested pieces without waiting for any slave. */
  isReady(pieces: readonly PlacedPiece[]): boolean;
  /** Says that this frame shows them. A slave that sees them does not draw it until it has them. */
  show(pieces: readonly PlacedPiece[]): void;
  /** Whether any screen sees a place, or would after turning by `margin` radians. */
  isSeen(place: Omit<PlacedPiece, "piece">, margin?: number): boolean;
  /**
   * Says that data is being read, so that frames go on. With a fixed step this frame waits for it,
   * and its selectors are asked again. `loading` must not reject.
   */
  waitFor(loading: Promise<unknown>): void;
}

/** Chooses what to show from what the slaves hold. It runs on the master, before each commit. */
export type PieceSelector = (
  requests: PieceRequests,
  viewpoint: Viewpoint,
  stamp: FrameStamp,
) => void;
