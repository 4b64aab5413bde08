import type { WindowPicture } from "../display.ts";
import type { Frame } from "../frame.ts";
import type { Gpu } from "../render/gpu.ts";
import type { Replica } from "../replica.ts";
import { Painter } from "../window/painter.ts";
import type { Context, Job, Pipeline, Report } from "./pipeline.ts";

/** Culls and draws every window on the calling thread, with one device and one upload for all. */
export class SingleThreaded implements Pipeline {
  readonly #replica: Replica;
  readonly #painter: Painter;

  /** It takes over `gpu`. */
  constructor(replica: Replica, gpu: Gpu) {
    this.#replica = replica;
    this.#painter = new Painter(gpu, replica);
  }

  get lost(): boolean {
    return this.#painter.lost;
  }

  configure(contexts: readonly Context[]): void {
    this.#painter.configure(contexts);
  }

  skip(frame: Frame): void {
    this.#replica.apply(frame);
  }

  draw(frame: Frame | undefined, job: Job): Promise<Report> {
    return this.#painter.paint(frame, job);
  }

  swap(): Promise<void> {
    return this.#painter.swap();
  }

  capture(maxSize: number): Promise<WindowPicture[]> {
    return this.#painter.capture(maxSize);
  }

  [Symbol.asyncDispose](): Promise<void> {
    this.#painter[Symbol.dispose]();
    return Promise.resolve();
  }
}
