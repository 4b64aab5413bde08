/** What a context draws into: a window's swap chain, or a texture. */
import { messageOf, RunError } from "../../core/base/errors.ts";
import { warnOnce } from "../../core/base/notify.ts";
import type { WindowState } from "../frame/window_state.ts";
import type { NativeHandles } from "../window/native_window.ts";

/** Every desktop can present this. Offscreen pictures have it too, so as to share pipelines. */
const FORMAT = "bgra8unorm";

/** One context's pixels on one thread. */
export interface SwapChain extends Disposable {
  /** The texture to draw in; the same one until `present`. Unset while the window takes no picture. */
  acquire(state: WindowState): GPUTexture | undefined;
  present(): void;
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
  readonly #device: GPUDevice;
  readonly #surface: Deno.UnsafeWindowSurface;
  readonly #context: GPUCanvasContext;
  #vsync: boolean | undefined;
  #acquired: GPUTexture | undefined;

  constructor(device: GPUDevice, handles: NativeHandles, { width, height, layout }: WindowState) {
    this.#device = device;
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

  acquire(state: WindowState): GPUTexture | undefined {
    const { width, height } = this.#surface;
    if (width !== state.width || height !== state.height || this.#vsync !== state.display.vsync) {
      this.#configure(state);
    }
    try {
      return this.#acquired ??= this.#context.getCurrentTexture();
    } catch {
      // A swap chain goes out of date when the desktop changes.
      this.#configure(state);
    }
    try {
      return this.#acquired = this.#context.getCurrentTexture();
    } catch (error) {
      warnOnce(`Window "${state.layout.name}" takes no picture for now: ${messageOf(error)}`);
    }
  }

  present(): void {
    if (!this.#acquired) return;
    this.#surface.present();
    this.#acquired = undefined;
  }

  [Symbol.dispose](): void {
    // Deno panics if it collects a surface whose texture is still in use.
    this.#acquired?.destroy();
    this.#context.unconfigure();
  }

  #configure(state: WindowState): void {
    checkSize(this.#device, state);
    // Only presenting gives a texture back. Its frame is older than the one now being drawn.
    this.present();
    // While it is configured, each setter would build a swap chain of its own.
    this.#context.unconfigure();
    this.#surface.width = state.width;
    this.#surface.height = state.height;
    this.#vsync = state.display.vsync;
    this.#context.configure({
      device: this.#device,
      format: FORMAT,
      presentMode: this.#vsync ? "fifo" : "auto-no-vsync",
    } as GPUCanvasConfiguration);
  }
}
