import type { WindowPicture } from "../frame/display.ts";
import type { Frame } from "../frame/frame.ts";
import type { Gpu } from "../render/gpu/gpu.ts";
import type { Replica } from "../frame/replica.ts";
import { ContextRenderer } from "./context_renderer.ts";
import type { FrameJob, FrameRunner, Report } from "./frame_runner.ts";
import { loadDrawings } from "./needed_kits.ts";
import type { ContextHandle } from "../window/window_set.ts";

/** Culls and draws every window on the calling thread, with one device and one upload for all. */
export class SingleThreaded implements FrameRunner {
  readonly #replica: Replica;
  readonly #renderer: ContextRenderer;

  /** It takes over `gpu`. */
  constructor(replica: Replica, gpu: Gpu) {
    this.#replica = replica;
    this.#renderer = new ContextRenderer(gpu, replica);
  }

  get lost(): boolean {
    return this.#renderer.lost;
  }

  configure(contexts: readonly ContextHandle[]): void {
    this.#renderer.configure(contexts);
  }

  loadKits(names: readonly string[]): Promise<void> {
    return loadDrawings(names);
  }

  skip(frame: Frame): void {
    this.#replica.apply(frame);
  }

  draw(frame: Frame | undefined, job: FrameJob): Promise<Report> {
    return this.#renderer.render(frame, job);
  }

  swap(): Promise<void> {
    return this.#renderer.swap();
  }

  capture(maxSize: number): Promise<WindowPicture[]> {
    return this.#renderer.capture(maxSize);
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.#renderer[Symbol.dispose]();
    return Promise.resolve();
  }
}
