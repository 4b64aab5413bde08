/** What a kit's `drawing.ts` exports, and what it is given. */
import type { FrameStamp } from "../../../core/base/frame_stamp.ts";
import type { Mat4 } from "../../../core/base/math.ts";
import type { StateRecord } from "../../../core/flat/records.ts";
import type { RenderScene } from "../../../core/flat/render_scene.ts";
import type { Viewpoint } from "../../../core/flat/viewpoint.ts";
import type { KitPass } from "../stages/kit_pass.ts";
import type { BoundStage } from "../stages/stage_binder.ts";
import type { Shade } from "../state/extension.ts";

/** The exports of a kit's `drawing.ts`. Each is optional. */
export interface KitDrawing {
  /**
   * The shaders of its drawables. The uniforms, buffers and textures that they name are bound from each
   * item's state, as for a Program. Bind groups 0 and 1 and vertex buffer 0 are taken.
   */
  readonly wgsl?: string;
  /** Called once for each scene and device, when the kit first has something to draw there. */
  createRenderer?(context: KitContext): KitRenderer;
  readonly shade?: Shade<never>;
}

/** A kit's GPU code for one scene. What it draws must follow from its items, stamp and viewpoint alone. */
export interface KitRenderer<Data = unknown> extends Partial<Disposable> {
  /** Uploads or computes for the items about to be drawn. It may be called several times in a frame. */
  prepare?(items: readonly KitItem<Data>[], frame: KitFrame): void;
  /** Draws items that follow each other in a render bin, and share a stage and a state. */
  draw?(run: KitRun<Data>): void;
  /** Frees what was made for an item that has been edited or removed. */
  release?(item: KitItem<Data>): void;
  /** Draws a stage whose `pass` names the kit. */
  drawPass?(pass: KitPass): void;
}

/** Where a KitRenderer draws. */
export interface KitContext {
  readonly device: GPUDevice;
  readonly scene: RenderScene;
  /** Describes a pipeline, which is compiled for each target and state that it meets. Call it once. */
  pipeline(options?: KitPipelineOptions): KitPipeline;
}

/** What a kit decides of a pipeline. Formats, samples, blending, depth and culling are not among it. */
export interface KitPipelineOptions {
  /** The entry points in the kit's `wgsl`; by default `vertex` and `fragment`. */
  readonly vertex?: string;
  readonly fragment?: string;
  readonly topology?: GPUPrimitiveTopology;
  /** Vertex buffers from slot 1 on, with locations from 1 on. */
  readonly buffers?: readonly GPUVertexBufferLayout[];
  /** Bind groups from 2 on. */
  readonly groups?: readonly GPUBindGroupLayout[];
}

/** What `KitContext.pipeline` gives, for `KitRun.begin`. */
export interface KitPipeline {
  readonly options: KitPipelineOptions;
}

/** A KitDrawable at one place. It is the same object until the drawable's content is edited. */
export interface KitItem<Data = unknown> {
  readonly id: number;
  readonly data: Data;
  readonly blobs: readonly Uint8Array[];
  /** One of `blobs` on the GPU, for vertices, indices or storage. It is uploaded once. */
  buffer(index: number): GPUBuffer;
  /** From its coordinates to the world, or to the room if its stage's space is `eye`. */
  worldMatrix(): Mat4;
}

/** The master's time and frame of reference, which are the same on every tile. */
export interface KitFrame {
  readonly stamp: FrameStamp;
  readonly viewpoint: Viewpoint;
}

/** A kit's turn in one picture. */
export interface KitRun<Data = unknown> extends KitFrame {
  /** In drawing order. */
  readonly items: readonly KitItem<Data>[];
  readonly state: StateRecord;
  readonly stage: BoundStage;
  /** Sets a pipeline, the stage and the state. It gives no pass if the shaders do not compile. */
  begin(pipeline: KitPipeline): GPURenderPassEncoder | undefined;
  /** Has the following draws use an item's transform, which `@location(0)` then gives. */
  place(item: KitItem<Data>): void;
}
