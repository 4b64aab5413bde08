import type { WindowPicture } from "../frame/display.ts";
import type { Frame } from "../frame/frame.ts";
import type { OperationPhase, OperationResult } from "./operations.ts";
import type { Work } from "./work.ts";
import type { ContextHandle } from "../window/window_set.ts";

/** What to do with a frame besides drawing it. */
export interface FrameJob {
  /** True shows it at once. False waits until the GPU is done, and leaves the rest to `swap`. */
  readonly swap: boolean;
  readonly operations: readonly OperationPhase[];
}

/** What a job came to. */
export interface Report {
  readonly work: readonly Work[];
  readonly items: number;
  readonly triangles: number;
  readonly results: readonly OperationResult[];
}

/** The GPU was reset or removed. A new runner can carry on. */
export class GpuLostError extends Error {
  override name = "GpuLostError";
}

/**
 * A threading model at work. It applies each frame to the replica that it was made with. One call is
 * pending at a time, but for the pictures of a `capture`, and after a failure it is only disposed.
 */
export interface FrameRunner extends AsyncDisposable {
  /** Whether a GPU was lost since the last call. */
  readonly lost: boolean;
  /** Once it resolves, nothing uses the contexts that were left out. */
  configure(contexts: readonly ContextHandle[]): void | Promise<void>;
  /** Loads the GPU code of kits wherever it draws. Call it again after `configure`. */
  loadKits(names: readonly string[]): Promise<void>;
  skip(frame: Frame): void | Promise<void>;
  /** Without a frame it draws the latest one again. */
  draw(frame: Frame | undefined, job: FrameJob): Promise<Report>;
  swap(): void | Promise<void>;
  /** The pictures are of the frame that is the latest at the time of the call. */
  capture(maxSize: number): Promise<WindowPicture[]>;
}
