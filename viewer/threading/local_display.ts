import type { Layout, WindowLayout } from "../../config/layout/layout.ts";
import type { DisplaySettings } from "../../config/settings/settings.ts";
import { filled } from "../../config/layout/defaults.ts";
import { RunError } from "../../core/base/errors.ts";
import { notify } from "../../core/base/notify.ts";
import type { Display, NodeStatistics, WindowPicture } from "../frame/display.ts";
import type { DisplayEvent } from "../frame/device_events.ts";
import type { Frame } from "../frame/frame.ts";
import { type Gpu, openGpu } from "../render/gpu/gpu.ts";
import { Replica } from "../frame/replica.ts";
import { chooseModel, type ConcreteModel } from "./choose_model.ts";
import { type FrameRunner, GpuLostError } from "./frame_runner.ts";
import type { ContextHandle } from "../window/window_set.ts";
import { NeededKits } from "./needed_kits.ts";
import { SingleThreaded } from "./single_threaded.ts";
import { timesOf, type Work } from "./work.ts";
import type { GraphicsContext } from "./graphics_context.ts";
import { prepareDrivers } from "../window/drivers.ts";
import { chooseGpu } from "../window/gpu_choice.ts";
import { prepareDesktop } from "../window/desktop.ts";
import { takeSchedule } from "./schedule.ts";
import { openVideo } from "../window/sdl.ts";
import { type WindowPlan, WindowSet } from "../window/window_set.ts";

/** Which windows a LocalDisplay has, and how it draws them. */
export interface LocalDisplayOptions {
  /** The name of the node, in each frame's layout, that it draws. */
  readonly node: string;
  readonly headless?: boolean;
  /** The `gpu` setting that the first frame is expected to have, to save opening another first. */
  readonly gpu?: string;
  /** They win over the node's settings. */
  readonly overrides?: Partial<DisplaySettings>;
  /** Each adds its traits and operations to the window of its name. The array is read every frame. */
  readonly contexts?: readonly GraphicsContext[];
}

/** The `gpu` setting, and the name of the GPU that it came to. */
interface GpuChoice {
  readonly setting?: string;
  readonly name?: string;
}

/** How often in a row the GPU may be lost before that counts as a failure. */
const MAX_RECOVERIES = 3;

/**
 * This process's own windows. They open with the first frame and follow its layout from then on.
 * Calls take effect in the order that they are made. They may resolve without a turn of the event
 * loop, so a loop of frames must yield by itself.
 */
export class LocalDisplay implements Display {
  /** The GPU, as its driver describes it. */
  gpuName: string;
  statistics: readonly NodeStatistics[] = [];
  /** Which thread did what in the latest frame, and when. */
  work: readonly Work[] = [];
  readonly #options: LocalDisplayOptions;
  readonly #replica = new Replica();
  readonly #windows = new WindowSet();
  readonly #kits = new NeededKits();
  /** Whether all the runner's threads have those kits. */
  #hasKits = true;
  /** The device that `open` made, until a runner needs one. */
  #spareGpu: Gpu | undefined;
  #gpuChoice: GpuChoice;
  #layout: Layout | undefined;
  #model: ConcreteModel = "SingleThreaded";
  #runner: FrameRunner | undefined;
  /** The contexts that the runner has been told of, and those that were last drawn. */
  #configured: readonly ContextHandle[] | undefined;
  #drawn: readonly ContextHandle[] | undefined;
  #queue: Promise<unknown> | undefined;
  /** Those whose pixels have yet to come back from the GPU. */
  readonly #captures = new Set<unknown>();
  #losses = 0;
  #closed = false;

  private constructor(gpu: Gpu, choice: GpuChoice, options: LocalDisplayOptions) {
    this.#gpuChoice = choice;
    this.#options = options;
    this.#spareGpu = gpu;
    this.gpuName = gpu.info.description;
  }

  /**
   * Throws a RunError that names the fix if there is no GPU, SDL2 or display. Call it before loading
   * a model and await it after, so that the drivers load meanwhile.
   */
  static async open(options: LocalDisplayOptions): Promise<LocalDisplay> {
    const drivers = prepareDrivers();
    const windows = opensWindows(options);
    try {
      if (windows) openVideo();
    } finally {
      await drivers;
    }
    const setting = options.overrides?.gpu ?? options.gpu;
    const name = await chooseGpu({ gpu: setting, windows });
    return new LocalDisplay(await openGpu(name), { setting, name }, options);
  }

  /** The model in use, with `AutomaticSelection` resolved. */
  get threadingModel(): ConcreteModel {
    return this.#model;
  }

  get overlapsUpdate(): boolean {
    return this.#model === "DrawThreadPerContext" ||
      this.#model === "CullThreadPerCameraDrawThreadPerContext";
  }

  get wantsFrame(): boolean {
    return this.#drawn !== this.#windows.contexts || Boolean(this.#runner?.lost) ||
      this.#openContexts.some(({ operations: [next] }) => next && "module" in next && !next.keep);
  }

  show(frame: Frame): Promise<void> {
    return this.#inTurn(() => this.#draw(frame, true));
  }

  /** Draws a frame without showing it, and resolves when the GPU is done. */
  draw(frame: Frame): Promise<void> {
    return this.#inTurn(() => this.#draw(frame, false));
  }

  /** Shows the frame that was drawn last. */
  swap(): Promise<void> {
    return this.#inTurn(async () => {
      try {
        await this.#runner?.swap();
      } catch (error) {
        await this.#recoverFrom(error);
        await this.#draw(undefined, true);
      }
    });
  }

  /** Takes a frame without drawing it. */
  skip(frame: Frame): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#kits.note(frame)) this.#hasKits = false;
      const runner = await this.#prepare(frame.layout);
      await Promise.try(() => runner.skip(frame)).catch((error) => this.#recoverFrom(error));
    });
  }

  /** Draws and shows the latest frame again, such as for a window that was uncovered. */
  redraw(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#replica.ready) await this.#draw(undefined, true);
    });
  }

  takeEvents(): DisplayEvent[] {
    return this.#windows.takeEvents();
  }

  async capture({ maxSize = Infinity }: { maxSize?: number } = {}): Promise<WindowPicture[]> {
    // The promise is boxed, so that the next frame need not wait for the pixels to come back.
    const { pictures } = await this.#inTurn(async () => ({
      pictures: this.#replica.ready ? (await this.#prepare()).capture(maxSize) : [],
    }));
    this.#captures.add(pictures);
    try {
      return await pictures;
    } catch (error) {
      if (!(error instanceof GpuLostError)) throw error;
    } finally {
      this.#captures.delete(pictures);
    }
    return await this.capture({ maxSize });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#closed) return;
    const closing = this.#inTurn(async () => {
      // A Wayland window that is hidden first never gives back the images that the GPU waits for.
      await this.#stopPipeline();
      this.#spareGpu?.[Symbol.dispose]();
      this.#windows[Symbol.dispose]();
    });
    this.#closed = true;
    await closing;
  }

  /** Runs `action` at once if nothing is pending, and otherwise after all that is. */
  #inTurn<T>(action: () => Promise<T>): Promise<T> {
    if (this.#closed) return Promise.reject(new Error("Cannot use a display that is closed"));
    const result = this.#queue ? this.#queue.then(action, action) : action();
    const done = (): void => {
      if (this.#queue === result) this.#queue = undefined;
    };
    (this.#queue = result).then(done, done);
    return result;
  }

  async #draw(frame: Frame | undefined, swap: boolean): Promise<void> {
    if (frame && this.#kits.note(frame)) this.#hasKits = false;
    // No await here in the usual case: the caller's next update must find the frame already gone.
    const runner = this.#readyPipeline(frame?.layout) ?? await this.#prepare(frame?.layout);
    const { phases, operations } = takeSchedule(this.#openContexts);
    try {
      const report = await runner.draw(frame, { swap, operations: phases });
      if (runner.lost) throw new GpuLostError("it went during a frame");
      const { work, items, triangles, results } = report;
      this.#drawn = this.#configured;
      this.#losses = 0;
      this.work = work;
      const { node } = this.#options;
      this.statistics = [{ node, ...timesOf(work), barrier: 0, items, triangles }];
      for (const { id, value } of results) operations[id].onResult?.(value);
    } catch (error) {
      await this.#recoverFrom(error);
      await this.#draw(undefined, swap);
    }
  }

  /** The runner, if it is up to date with the layout, the windows and the kits. */
  #readyPipeline(layout = this.#layout): FrameRunner | undefined {
    const ready = layout === this.#layout && this.#configured === this.#windows.contexts;
    return ready && this.#hasKits && !this.#runner?.lost ? this.#runner : undefined;
  }

  /** Brings windows and threads up to date. */
  async #prepare(layout = this.#layout): Promise<FrameRunner> {
    if (this.#runner?.lost) await this.#recoverFrom(new GpuLostError("it went between frames"));
    if (layout !== this.#layout || !layout) await this.#follow(layout);
    if (!this.#runner) {
      if (this.#configured) this.#windows.renew();
      this.#configured = undefined;
      this.#runner = await this.#startPipeline();
    }
    const { contexts } = this.#windows;
    if (contexts !== this.#configured) {
      await Promise.allSettled(this.#captures);
      await this.#runner.configure(contexts);
      this.#configured = contexts;
      this.#windows.closeRetired();
      this.#hasKits = this.#kits.names.length === 0;
    }
    if (!this.#hasKits) await this.#runner.loadKits(this.#kits.names);
    this.#hasKits = true;
    return this.#runner;
  }

  async #follow(layout: Layout | undefined): Promise<void> {
    const { node: name, overrides } = this.#options;
    const node = layout?.nodes.find((node) => node.name === name);
    if (!layout || !node) {
      throw new RunError(`Cannot draw node "${name}": the layout has no such node`);
    }
    const display = filled(node.display, overrides);
    const model = chooseModel(display.threading, {
      windows: node.windows.length,
      cores: navigator.hardwareConcurrency,
      mainThreadOnly: Deno.build.os === "darwin" && !this.#options.headless,
    });
    if (model !== this.#model) await this.#stopPipeline();
    this.#model = model;
    if (opensWindows(this.#options)) prepareDesktop(layout, node);
    if (display.gpu !== this.#gpuChoice.setting) await this.#changeGpu(display.gpu);
    this.#windows.follow(node.windows.map((window) => this.#planOf(window, display)));
    this.#layout = layout;
  }

  async #changeGpu(setting: string | undefined): Promise<void> {
    const name = await chooseGpu({ gpu: setting, windows: opensWindows(this.#options) });
    await this.#stopPipeline();
    this.#spareGpu?.[Symbol.dispose]();
    this.#spareGpu = await openGpu(name);
    this.gpuName = this.#spareGpu.info.description;
    this.#gpuChoice = { setting, name };
  }

  #planOf(layout: WindowLayout, display: DisplaySettings): WindowPlan {
    const { contexts, headless = false } = this.#options;
    const traits = contexts?.find(({ traits }) => traits.name === layout.name)?.traits;
    return {
      layout,
      display: filled(display, { multiSamples: traits?.samples, vsync: traits?.vsync }),
      pbuffer: headless || Boolean(traits?.pbuffer),
      supportsResize: traits?.supportsResize ?? true,
      useCursor: traits?.useCursor ?? layout.cursor ?? true,
    };
  }

  get #openContexts(): GraphicsContext[] {
    return (this.#options.contexts ?? []).filter(({ traits }) =>
      this.#windows.contexts.some(({ state }) => state.layout.name === traits.name)
    );
  }

  async #startPipeline(): Promise<FrameRunner> {
    notify("INFO", `Drawing with the threading model ${this.#model} on ${this.gpuName}`);
    const spare = this.#spareGpu;
    this.#spareGpu = undefined;
    if (this.#model === "SingleThreaded") {
      return new SingleThreaded(this.#replica, spare ?? await openGpu(this.#gpuChoice.name));
    }
    spare?.[Symbol.dispose]();
    const { Threaded } = await import("./threaded.ts");
    return new Threaded(this.#replica, this.#model, this.#gpuChoice.name);
  }

  async #stopPipeline(): Promise<void> {
    await Promise.allSettled(this.#captures);
    const runner = this.#runner;
    this.#runner = this.#drawn = undefined;
    await runner?.[Symbol.asyncDispose]();
  }

  /** Clears the way for a new runner, and throws unless the trouble was a lost GPU. */
  async #recoverFrom(error: unknown): Promise<void> {
    await this.#stopPipeline();
    if (!(error instanceof GpuLostError)) throw error;
    if (++this.#losses > MAX_RECOVERIES) {
      throw new RunError(
        `Cannot draw: the GPU was lost ${this.#losses} times in a row (${error.message}). ` +
          "Look in the system log for what its driver says",
      );
    }
    notify("WARN", `The GPU was lost (${error.message}); opening it again`);
  }
}

function opensWindows({ headless, contexts = [] }: LocalDisplayOptions): boolean {
  return !headless && !(contexts.length > 0 && contexts.every(({ traits }) => traits.pbuffer));
}
