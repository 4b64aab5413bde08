import type { Vec4 } from "../../../core/base/math.ts";
import type { Attachment } from "./attachments.ts";
import type { CanvasMapping } from "./stage_view.ts";

/** What a stage draws on. */
export interface RenderTarget {
  readonly color?: GPUTextureView;
  readonly colorFormat?: GPUTextureFormat;
  /** Where multisampled colours go in the end. */
  readonly resolved?: GPUTextureView;
  readonly depth: Attachment;
  readonly samples: number;
  readonly mapping: CanvasMapping;
  /** The textures drawn into. None for the screen. */
  readonly textures: readonly GPUTexture[];
}

/** What to clear. */
export interface Clearing {
  readonly color?: Vec4;
  readonly depth?: boolean;
  readonly stencil?: boolean;
}

/** Writes the render passes of pictures, as few as it can, and submits them. */
export class PassWriter {
  #encoder: GPUCommandEncoder | undefined;
  #pass: GPURenderPassEncoder | undefined;
  #surface: RenderTarget | undefined;
  #clearing: Clearing = {};
  #resolves = false;
  #suspect: object | undefined;

  constructor(private readonly device: GPUDevice) {}

  /** The open pass. It is another object after `isolate`, with nothing bound. */
  get pass(): GPURenderPassEncoder {
    return this.#pass ??= this.#open();
  }

  /** The encoder, with no pass open. */
  get encoder(): GPUCommandEncoder {
    this.isolate(undefined);
    this.#close();
    return this.#encoder ??= this.device.createCommandEncoder();
  }

  /** Goes on to a surface. `resolves` says that nothing else will be drawn on it afterwards. */
  begin(surface: RenderTarget, clearing: Clearing, resolves: boolean): void {
    this.isolate(undefined);
    const resolving = resolves && surface.resolved !== undefined;
    if (surface === this.#surface && !clears(clearing) && resolving === this.#resolves) return;
    this.#close();
    this.#surface = surface;
    this.#clearing = clearing;
    this.#resolves = resolving;
    this.#pass = this.#open();
  }

  /**
   * Submits what follows on its own, so that if the GPU refuses `suspect`, nothing else is lost. It
   * lasts until this is called with another suspect or none, or a pass is begun.
   */
  isolate(suspect: object | undefined): void {
    if (suspect === this.#suspect) return;
    this.submit();
    this.#suspect = suspect;
    if (suspect) this.device.pushErrorScope("validation");
  }

  /** Submits what `write` encodes on its own, so that if the GPU refuses it, nothing else is lost. */
  apart(write: (encoder: GPUCommandEncoder) => void): void {
    this.isolate(write);
    write(this.#encoder = this.device.createCommandEncoder());
    this.submit();
  }

  submit(): void {
    this.#close();
    if (this.#encoder) this.device.queue.submit([this.#encoder.finish()]);
    if (this.#suspect) this.device.popErrorScope().catch(() => {});
    this.#encoder = this.#suspect = undefined;
  }

  #open(): GPURenderPassEncoder {
    const { color: view, resolved, depth } = this.#surface!;
    const clearing = this.#clearing;
    this.#clearing = {};
    return (this.#encoder ??= this.device.createCommandEncoder()).beginRenderPass({
      colorAttachments: view
        ? [{
          view,
          resolveTarget: this.#resolves ? resolved : undefined,
          loadOp: clearing.color ? "clear" : "load",
          clearValue: clearing.color && [...clearing.color],
          storeOp: "store",
        }]
        : [],
      depthStencilAttachment: {
        view: depth.view,
        depthLoadOp: clearing.depth ? "clear" : "load",
        depthClearValue: 0,
        depthStoreOp: "store",
        ...depth.texture.format.includes("stencil") &&
          { stencilLoadOp: clearing.stencil ? "clear" : "load", stencilStoreOp: "store" },
      },
    });
  }

  #close(): void {
    this.#pass?.end();
    this.#pass = undefined;
  }
}

/** Whether anything is cleared. */
export function clears({ color, depth, stencil }: Clearing): boolean {
  return !!(color || depth || stencil);
}
