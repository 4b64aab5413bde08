import type { DisplaySettings } from "../../config/settings/settings.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { BlobPrefetcher } from "../../core/flat/records.ts";
import type { DisplayEvent } from "./device_events.ts";
import type { Frame } from "./frame.ts";

/** What a window shows. */
export interface WindowPicture extends Picture {
  readonly window: string;
}

/** What one node spent on the latest frame. Times are in milliseconds. */
export interface NodeStatistics {
  readonly node: string;
  /** Applying the frame's changes and culling, on the CPU. */
  readonly cull: number;
  /** Uploading and encoding, on the CPU. */
  readonly draw: number;
  /** Waiting for the GPU to finish. */
  readonly gpu: number;
  /** Waiting for the other nodes. */
  readonly barrier: number;
  /** Left after culling, summed over its viewports. */
  readonly items: number;
  /** Sent to the GPU, for all eyes and faces: what was found to be hidden does not count. */
  readonly triangles: number;
}

/** The blobs of pieces that one node should have in a frame. Each set includes the one before. */
export interface NodePieces {
  /** It cannot draw the frame without these. */
  readonly shown: ReadonlySet<Uint8Array>;
  /** It fetches these, in this order. */
  readonly wanted: ReadonlySet<Uint8Array>;
  /** It drops all but these. */
  readonly kept: ReadonlySet<Uint8Array>;
}

/** By node; one that is left out holds nothing. */
export type PiecePlan = ReadonlyMap<string, NodePieces>;

/** Whatever shows a Viewer's frames: this process's own windows, or a cluster of slaves. */
export interface Display extends AsyncDisposable {
  /** Carries large data ahead of frames; unset where it can simply go with them. */
  readonly prefetcher?: BlobPrefetcher;
  /** Whether the next update may run while `show` is pending, as drawing happens elsewhere. */
  readonly overlapsUpdate: boolean;
  /** For each node that drew the latest frame. */
  readonly statistics: readonly NodeStatistics[];
  /** Whether it needs a frame although nothing changed, such as for a slave that has just joined. */
  readonly wantsFrame: boolean;

  /** Draws the frame in every window, then swaps them together. One call is pending at a time. */
  show(frame: Frame, pieces?: PiecePlan): Promise<void>;

  /**
   * Whether a frame could show a piece's blob without waiting for this node. A display without this
   * method is given no plan, and finds the pieces that it needs in its frames.
   * @internal
   */
  holdsPiece?(node: string, blob: Uint8Array): boolean;

  /**
   * A node's own settings, as far as they decide what it sees and holds.
   * @internal
   */
  overridesOf?(node: string): Partial<DisplaySettings> | undefined;

  /** The input since the last call. The viewer calls it often, also while it draws no frames. */
  takeEvents(): DisplayEvent[];

  /** The latest frame in each window, scaled down if a side exceeds `maxSize` pixels. */
  capture(options?: { maxSize?: number }): Promise<WindowPicture[]>;
}
