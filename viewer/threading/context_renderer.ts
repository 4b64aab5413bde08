import type { DrawList } from "../../core/cull/draw_list.ts";
import type { WindowPicture } from "../frame/display.ts";
import type { Frame } from "../frame/frame.ts";
import { cullViewport } from "../output/cull_viewport.ts";
import { WindowRenderer } from "../output/window_renderer.ts";
import type { WindowState } from "../frame/window_state.ts";
import { fence, type Gpu, isUnusable, readPicture } from "../render/gpu/gpu.ts";
import type { Replica } from "../frame/replica.ts";
import { type FrameJob, GpuLostError, type Report } from "./frame_runner.ts";
import type { ContextHandle } from "../window/window_set.ts";
import { THREAD, timed, type Work } from "./work.ts";
import { createTarget, OffscreenSwapChain, type SwapChain, WindowSwapChain } from "./swap_chain.ts";
import { type OperationPhase, type OperationResult, runOperation } from "./operations.ts";

/** The other threads that work on a frame. */
export interface ThreadGroup {
  /** How many more threads draw. */
  readonly others: number;
  /** Blocks until another thread has culled each viewport; unset to cull here. */
  readonly receiveLists?: () => DrawList[][];
  /** Blocks until every draw thread has called it. */
  meet(): void;
  /** Calls `draw` when it is this thread's turn. */
  dispatch(draw: () => void): void;
}

const ALONE: ThreadGroup = { others: 0, meet() {}, dispatch: (draw) => draw() };
/** Never signalled: waiting on it sleeps more exactly than a timer does. */
const SLEEP = new Int32Array(new SharedArrayBuffer(4));

/** One of a renderer's windows. */
interface RenderWindow {
  readonly id: number;
  readonly state: WindowState;
  readonly swapChain: SwapChain;
  /** The latest drawing, and the frame that it is of. */
  drawing?: { readonly target: GPUTexture; readonly frame: Replica["frame"] };
}

/** Draws one thread's windows. */
export class ContextRenderer implements Disposable {
  /** Whether its GPU is gone. */
  lost = false;
  readonly #gpu: Gpu;
  readonly #replica: Replica;
  readonly #renderer: WindowRenderer;
  #renderWindows: RenderWindow[] = [];
  /** Whether a frame may still be running with no swap chain to hold back the next. */
  #unbounded = false;

  /** It takes over `gpu`. */
  constructor(gpu: Gpu, replica: Replica) {
    this.#gpu = gpu;
    this.#replica = replica;
    this.#renderer = new WindowRenderer(gpu, replica);
    gpu.lost.then(() => this.lost = true);
  }

  /** Says which windows it has from now on. */
  configure(contexts: readonly ContextHandle[]): void {
    const { device } = this.#gpu;
    const before = new Map(this.#renderWindows.map(({ id, swapChain }) => [id, swapChain]));
    this.#renderWindows = contexts.map(({ id, state, handles, refreshRate }) => {
      const swapChain = before.get(id) ??
        (handles ? new WindowSwapChain(this.#gpu, handles, state) : new OffscreenSwapChain(device));
      if (swapChain instanceof WindowSwapChain) swapChain.follow(state, refreshRate);
      before.delete(id);
      return { id, state, swapChain };
    });
    for (const swapChain of before.values()) swapChain[Symbol.dispose]();
  }

  /** Applies and draws a frame. Unless the job has operations, all is done before this returns. */
  async render(
    frame: Frame | undefined,
    job: FrameJob,
    threads: ThreadGroup = ALONE,
  ): Promise<Report> {
    try {
      return await this.#gpu.watchMemory(() => this.#render(frame, job, threads));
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
      return await this.#gpu.watchMemory(() =>
        Promise.all(
          this.#renderWindows.map((renderWindow) => this.#capture(renderWindow, maxSize)),
        )
      );
    } catch (error) {
      throw await this.#explain(error);
    }
  }

  [Symbol.dispose](): void {
    this.configure([]);
    this.#renderer[Symbol.dispose]();
    this.#gpu[Symbol.dispose]();
  }

  async #render(frame: Frame | undefined, job: FrameJob, threads: ThreadGroup): Promise<Report> {
    const work: Work[] = [];
    const start = performance.now();
    if (frame) timed(work, "apply", () => this.#replica.apply(frame));
    const lists = this.#renderWindows.map(({ state }) => this.#listsOf(state, threads, work));
    // Waiting this late lets the GPU work on the last frame during this one's update and cull.
    if (this.#unbounded) this.#finish(work);
    let triangles = 0;
    this.#renderWindows.forEach((renderWindow, i) =>
      triangles += this.#draw(renderWindow, lists[i], threads, work)
    );
    const results = job.operations.length ? await this.#operate(job.operations, threads, work) : [];
    // Windows can change together only if none of them still waits for the GPU.
    if (!job.swap || this.#renderWindows.length + threads.others > 1) this.#finish(work);
    const cost = performance.now() - start;
    this.#awaitRefresh(work);
    if (job.swap) {
      threads.meet();
      timed(work, "gpu", () => this.#present());
      // With time to spare, the next frame is begun later, and so from a fresher head pose.
      this.#awaitRefresh(work, 2 * cost);
    }
    const items = lists.flat(2).reduce((sum, list) => sum + list.items.length, 0);
    return { work, items, triangles, results };
  }

  /** Blocks until the latest frame is showing, on the screens that refresh less often than this. */
  #awaitRefresh(work: Work[], shortestPeriod = 0): void {
    let due = -Infinity;
    for (const { swapChain: { pacer } } of this.#renderWindows) {
      if (pacer?.period && pacer.period > shortestPeriod) due = Math.max(due, pacer.due);
    }
    const wait = due - performance.now();
    if (wait > 0) timed(work, "gpu", () => Atomics.wait(SLEEP, 0, 0, wait));
  }

  #cull(state: WindowState): DrawList[][] {
    return state.layout.viewports.map((_, index) => cullViewport(this.#replica, state, index));
  }

  #listsOf(state: WindowState, { receiveLists }: ThreadGroup, work: Work[]): DrawList[][] {
    if (!receiveLists) return timed(work, "cull", () => this.#cull(state), state.layout.name);
    timed(work, "apply", () => {
      for (const { scene, viewpoint } of this.#replica.views) scene.update(viewpoint);
    });
    return receiveLists();
  }

  /** Returns how many triangles it sent. */
  #draw(
    renderWindow: RenderWindow,
    lists: DrawList[][],
    threads: ThreadGroup,
    work: Work[],
  ): number {
    const { state, swapChain } = renderWindow;
    const target = timed(work, "gpu", () => swapChain.acquire(state), state.layout.name);
    renderWindow.drawing = target && { target, frame: this.#replica.frame };
    if (!target) return 0;
    let triangles = 0;
    const render = () => triangles = this.#renderer.render(state, lists, target);
    threads.dispatch(() => timed(work, "draw", render, state.layout.name));
    this.#unbounded ||= swapChain instanceof OffscreenSwapChain;
    return triangles;
  }

  async #operate(phases: readonly OperationPhase[], threads: ThreadGroup, work: Work[]) {
    const results: OperationResult[] = [];
    const shared = { thread: THREAD, device: this.#gpu.device, stamp: this.#replica.frame.stamp };
    for (const [index, { calls, finish }] of phases.entries()) {
      if (index > 0) threads.meet();
      for (const call of calls) {
        const { drawing } = this.#renderWindows.find(({ state }) =>
          state.layout.name === call.window
        ) ??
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

  #present(): void {
    for (const { swapChain } of this.#renderWindows) swapChain.present();
  }

  async #capture(
    { state, swapChain, drawing }: RenderWindow,
    maxSize: number,
  ): Promise<WindowPicture> {
    const window = state.layout.name;
    const scale = Math.min(1, maxSize / Math.max(state.width, state.height));
    if (
      scale === 1 && swapChain instanceof OffscreenSwapChain &&
      drawing?.frame === this.#replica.frame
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
    // Using the device is what makes Deno notice.
    isUnusable(this.#gpu.device);
    await new Promise((resolve) => setTimeout(resolve, 20));
    return this.lost ? new GpuLostError(await this.#gpu.lost) : error;
  }
}
