/** What a context draws into: a window's swap chain, or a texture. */
import { messageOf, RunError } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { WindowState } from "../frame/window_state.ts";
import { type Gpu, isUnusable } from "../render/gpu/gpu.ts";
import type { NativeHandles } from "../window/native_window.ts";
import { SwapPacer } from "./swap_pacer.ts";

/** Every desktop can present this. Offscreen pictures have it too, so as to share pipelines. */
const FORMAT = "bgra8unorm";
/** What Deno says of a window that is hidden or being resized, and may take pictures again. */
const BUSY_SURFACE = /Invalid Surface Status/i;

/** One context's pixels on one thread. */
export interface SwapChain extends Disposable {
  /** The texture to draw in; the same one until `present`. Unset while the window takes no picture. */
  acquire(state: WindowState): GPUTexture | undefined;
  present(): void;
  /** Unset where frames cannot queue up, or should. */
  readonly pacer?: SwapPacer;
}

/** A texture that can be drawn in and read back. */
export function createTarget(device: GPUDevice, state: WindowState): GPUTexture {
  checkSize(device, state);
  const { RENDER_ATTACHMENT, COPY_SRC } = GPUTextureUsage;
  const size = [state.width, state.height];
  return device.createTexture({ size, format: FORMAT, usage: RENDER_ATTACHMENT | COPY_SRC });
}

function checkSize(device: GPUDevice, { width, height, layout }: WindowState): void {
  const limit = device.limits.maxTextureDimension2D;
  if (width <= limit && height <= limit) return;
  throw new RunError(
    `Cannot draw window "${layout.name}" at ${width}×${height}: this GPU draws at most ` +
      `${limit} pixels a side. Divide it into several windows`,
  );
}

/** A context without a window. */
export class OffscreenSwapChain implements SwapChain {
  #texture: GPUTexture | undefined;

  constructor(readonly device: GPUDevice) {}

  acquire(state: WindowState): GPUTexture {
    if (this.#texture?.width === state.width && this.#texture.height === state.height) {
      return this.#texture;
    }
    this.#texture?.destroy();
    return this.#texture = createTarget(this.device, state);
  }

  present(): void {}

  [Symbol.dispose](): void {
    this.#texture?.destroy();
  }
}

/** A window's swap chain. The scene is drawn straight into its textures. */
export class WindowSwapChain implements SwapChain {
  pacer: SwapPacer | undefined;
  readonly #gpu: Gpu;
  readonly #surface: Deno.UnsafeWindowSurface;
  readonly #context: GPUCanvasContext;
  #vsync: boolean | undefined;
  #state: WindowState;
  /** Why it could not be configured. That is known only a moment after trying. */
  #refusal: string | undefined;
  #missedFrames = 0;
  /** The screen's nominal rate in hertz, or 0. */
  #refreshRate = 0;
  #acquired: GPUTexture | undefined;

  constructor(gpu: Gpu, handles: NativeHandles, state: WindowState) {
    const { width, height, layout } = this.#state = state;
    this.#gpu = gpu;
    try {
      this.#surface = new Deno.UnsafeWindowSurface({
        system: handles.system,
        windowHandle: Deno.UnsafePointer.create(handles.window),
        displayHandle: Deno.UnsafePointer.create(handles.display),
        width,
        height,
      });
    } catch (error) {
      throw new RunError(
        `Cannot draw in window "${layout.name}": ${messageOf(error)}. Run "tessera doctor"`,
      );
    }
    this.#context = this.#surface.getContext("webgpu") as GPUCanvasContext;
  }

  /** Takes the window's latest state, and its screen's rate. A change of screen is timed anew. */
  follow(state: WindowState, refreshRate = 0): void {
    const { vsync, stereo, stereoMode } = state.display;
    // A software GPU has no refresh, and eyes that take turns must never run out of frames.
    const paced = vsync && !this.#gpu.software && !(stereo && stereoMode === "QUAD_BUFFER");
    if (!paced) this.pacer = undefined;
    else if (!this.pacer || refreshRate !== this.#refreshRate) {
      this.pacer = new SwapPacer(refreshRate);
    }
    this.#state = state;
    this.#refreshRate = refreshRate;
  }

  acquire(state: WindowState): GPUTexture | undefined {
    const { width, height } = this.#surface;
    if (width !== state.width || height !== state.height || this.#vsync !== state.display.vsync) {
      this.#configure(state);
    }
    if (this.#acquired) return this.#acquired;
    try {
      const start = performance.now();
      this.#acquired = this.#context.getCurrentTexture();
      this.#missedFrames = 0;
      this.pacer?.acquired(start, performance.now());
      return this.#acquired;
    } catch (error) {
      if (isUnusable(this.#gpu.device)) throw error;
      if (this.#refusal) throw this.#failure(this.#refusal);
      // A swap chain goes out of date when the desktop changes.
      this.#configure(state);
    }
    try {
      return this.#acquired = this.#context.getCurrentTexture();
    } catch (error) {
      if (!BUSY_SURFACE.test(messageOf(error))) throw this.#failure(error);
      if (++this.#missedFrames < 2) return;
      warnOnce(`Window "${state.layout.name}" takes no picture for now: ${messageOf(error)}`);
    }
  }

  present(): void {
    if (!this.#acquired) return;
    const start = performance.now();
    try {
      this.#surface.present();
    } catch (error) {
      throw this.#failure(error);
    }
    this.#acquired = undefined;
    this.pacer?.presented(start, performance.now());
  }

  [Symbol.dispose](): void {
    // Deno panics if it collects a surface whose texture is still in use.
    this.#acquired?.destroy();
    this.#context.unconfigure();
  }

  #failure(error: unknown): RunError {
    return new RunError(
      `Cannot draw in window "${this.#state.layout.name}": ${this.#gpu.info.description} cannot ` +
        `present to it (${messageOf(error)}). Run "tessera doctor", and choose a GPU with --gpu`,
    );
  }

  #configure(state: WindowState): void {
    const { device } = this.#gpu;
    checkSize(device, state);
    // Only presenting gives a texture back. Its frame is older than the one now being drawn.
    this.present();
    // While it is configured, each setter would build a swap chain of its own.
    this.#context.unconfigure();
    this.#surface.width = state.width;
    this.#surface.height = state.height;
    this.#vsync = state.display.vsync;
    device.pushErrorScope("validation");
    this.#context.configure({
      device,
      format: FORMAT,
      presentMode: this.#vsync ? "fifo" : "auto-no-vsync",
    } as GPUCanvasConfiguration);
    device.popErrorScope().then((error) => this.#refusal = error?.message, () => {});
  }
}
