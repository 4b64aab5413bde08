import type { DrawList } from "../../core/cull/viewpoint.ts";
import type { WindowPicture } from "../display.ts";
import type { Frame } from "../frame.ts";
import { cullViewport } from "../output/cull_viewport.ts";
import { WindowRenderer } from "../output/window_renderer.ts";
import type { WindowState } from "../output/window_state.ts";
import { fence, type Gpu, readPicture } from "../render/gpu.ts";
import type { Replica } from "../replica.ts";
import { type Context, GpuLostError, type Job, type Report } from "../threading/pipeline.ts";
import { THREAD, timed, type Work } from "../threading/work.ts";
import { type Canvas, createTarget, OffscreenCanvas, WindowCanvas } from "./canvas.ts";
import { type OperationPhase, type OperationResult, runOperation } from "./operations.ts";

/** The other threads that work on a frame. */
export interface Team {
  /** How many more threads draw. */
  readonly others: number;
  /** Blocks until another thread has culled each viewport; unset to cull here. */
  readonly receiveLists?: () => DrawList[][];
  /** Blocks until every draw thread has called it. */
  meet(): void;
  /** Calls `draw` when it is this thread's turn. */
  dispatch(draw: () => void): void;
}

/** Milliseconds that a drawn frame waits for the next one to begin, on a software GPU. */
const PRESENT_PATIENCE = 3;

const ALONE: Team = { others: 0, meet() {}, dispatch: (draw) => draw() };

/** One of a painter's windows. */
interface Easel {
  readonly id: number;
  readonly state: WindowState;
  readonly canvas: Canvas;
  /** The latest drawing, and the frame that it is of. */
  drawing?: { readonly target: GPUTexture; readonly frame: Replica["frame"] };
}

/** Draws one thread's windows. */
export class Painter implements Disposable {
  /** Whether its GPU is gone. */
  lost = false;
  readonly #gpu: Gpu;
  readonly #replica: Replica;
  readonly #renderer: WindowRenderer;
  #easels: Easel[] = [];
  /** Whether a frame may still be running with no swap chain to hold back the next. */
  #unbounded = false;
  /** The timer that will present the last frame, unless the next comes first. */
  #latePresent: ReturnType<typeof setTimeout> | undefined;

  /** It takes over `gpu`. */
  constructor(gpu: Gpu, replica: Replica) {
    this.#gpu = gpu;
    this.#replica = replica;
    this.#renderer = new WindowRenderer(gpu, replica);
    gpu.lost.then(() => this.lost = true);
  }

  /** Says which windows it has from now on. */
  configure(contexts: readonly Context[]): void {
    this.#presentOverdue();
    const { device } = this.#gpu;
    const before = new Map(this.#easels.map(({ id, canvas }) => [id, canvas]));
    this.#easels = contexts.map(({ id, state, handles }) => {
      const canvas = before.get(id) ??
        (handles ? new WindowCanvas(device, handles, state) : new OffscreenCanvas(device));
      before.delete(id);
      return { id, state, canvas };
    });
    for (const canvas of before.values()) canvas[Symbol.dispose]();
  }

  /** Applies and draws a frame. Unless the job has operations, all is done before this returns. */
  async paint(frame: Frame | undefined, job: Job, team: Team = ALONE): Promise<Report> {
    const work: Work[] = [];
    try {
      if (frame) timed(work, "apply", () => this.#replica.apply(frame));
      const lists = this.#easels.map(({ state }) => this.#listsOf(state, team, work));
      // Waiting this late lets the GPU work on the last frame during this one's update and cull.
      if (this.#latePresent !== undefined) this.#prepareThenPresent(lists[0], work);
      if (this.#unbounded) this.#finish(work);
      let triangles = 0;
      this.#easels.forEach((easel, i) => triangles += this.#draw(easel, lists[i], team, work));
      const results = job.operations.length ? await this.#operate(job.operations, team, work) : [];
      // Windows can change together only if none of them still waits for the GPU.
      if (!job.swap || this.#easels.length + team.others > 1) this.#finish(work);
      if (job.swap) {
        team.meet();
        if (this.#gpu.software && this.#easels.length + team.others === 1) this.#presentSoon();
        else timed(work, "gpu", () => this.#present());
      }
      const items = lists.flat(2).reduce((sum, list) => sum + list.items.length, 0);
      return { work, items, triangles, results };
    } catch (error) {
      throw await this.#explain(error);
    }
  }

  /** Shows what was drawn. */
  async swap(): Promise<void> {
    try {
      this.#present();
    } catch (error) {
      throw await this.#explain(error);
    }
  }

  /** The replica's frame as it is at the time of the call. No window shows it. */
  async capture(maxSize: number): Promise<WindowPicture[]> {
    try {
      return await Promise.all(this.#easels.map((easel) => this.#capture(easel, maxSize)));
    } catch (error) {
      throw await this.#explain(error);
    }
  }

  [Symbol.dispose](): void {
    this.configure([]);
    this.#renderer[Symbol.dispose]();
    this.#gpu[Symbol.dispose]();
  }

  #cull(state: WindowState): DrawList[][] {
    return state.layout.viewports.map((_, index) => cullViewport(this.#replica, state, index));
  }

  #listsOf(state: WindowState, { receiveLists }: Team, work: Work[]): DrawList[][] {
    if (!receiveLists) return timed(work, "cull", () => this.#cull(state), state.layout.name);
    timed(work, "apply", () => {
      for (const { scene, viewpoint } of this.#replica.views) scene.update(viewpoint);
    });
    return receiveLists();
  }

  /** Returns how many triangles it sent. */
  #draw(easel: Easel, lists: DrawList[][], team: Team, work: Work[]): number {
    const { state, canvas } = easel;
    const target = timed(work, "gpu", () => canvas.acquire(state), state.layout.name);
    easel.drawing = target && { target, frame: this.#replica.frame };
    if (!target) return 0;
    let triangles = 0;
    const render = () => triangles = this.#renderer.render(state, lists, target);
    team.dispatch(() => timed(work, "draw", render, state.layout.name));
    this.#unbounded ||= canvas instanceof OffscreenCanvas;
    return triangles;
  }

  async #operate(phases: readonly OperationPhase[], team: Team, work: Work[]) {
    const results: OperationResult[] = [];
    const shared = { thread: THREAD, device: this.#gpu.device, stamp: this.#replica.frame.stamp };
    for (const [index, { calls, finish }] of phases.entries()) {
      if (index > 0) team.meet();
      for (const call of calls) {
        const { drawing } = this.#easels.find(({ state }) => state.layout.name === call.window) ??
          {};
        if (drawing) results.push(await runOperation(call, { ...shared, target: drawing.target }));
      }
      if (finish) this.#finish(work);
    }
    return results;
  }

  #finish(work: Work[]): void {
    timed(work, "gpu", () => fence(this.#gpu));
    this.#unbounded = false;
  }

  /**
   * Presenting blocks until a software GPU has finished, whereas hardware works on by itself. So if
   * the next frame comes at once, its update, cull and planning are let run first.
   */
  #presentSoon(): void {
    if (this.#easels[0].canvas instanceof OffscreenCanvas) return;
    this.#latePresent = setTimeout(() => this.#presentOverdue(), PRESENT_PATIENCE);
  }

  #prepareThenPresent(lists: DrawList[][], work: Work[]): void {
    const [{ state }] = this.#easels;
    timed(work, "draw", () => this.#renderer.prepare(state, lists), state.layout.name);
    timed(work, "gpu", () => this.#present());
  }

  #presentOverdue(): void {
    try {
      if (this.#latePresent !== undefined) this.#present();
    } catch {
      // The next frame meets the same fault, and has a caller to tell.
    }
  }

  #present(): void {
    clearTimeout(this.#latePresent);
    this.#latePresent = undefined;
    for (const { canvas } of this.#easels) canvas.present();
  }

  async #capture({ state, canvas, drawing }: Easel, maxSize: number): Promise<WindowPicture> {
    const window = state.layout.name;
    const scale = Math.min(1, maxSize / Math.max(state.width, state.height));
    if (
      scale === 1 && canvas instanceof OffscreenCanvas && drawing?.frame === this.#replica.frame
    ) {
      return { window, ...await readPicture(this.#gpu, drawing.target) };
    }
    const [width, height] = [state.width, state.height]
      .map((side) => Math.max(1, Math.round(side * scale)));
    const scaled = { ...state, width, height };
    const target = createTarget(this.#gpu.device, scaled);
    try {
      this.#renderer.render(scaled, this.#cull(scaled), target);
      return { window, ...await readPicture(this.#gpu, target) };
    } finally {
      target.destroy();
    }
  }

  /** A lost GPU first shows as some call that fails. The news of the loss comes just after. */
  async #explain(error: unknown): Promise<unknown> {
    await new Promise((resolve) => setTimeout(resolve, 20));
    return this.lost ? new GpuLostError(await this.#gpu.lost) : error;
  }
}
