import type { Vec4 } from "../../../core/base/math.ts";
import type { Clearing, RenderTarget } from "./pass_writer.ts";

const SHADER = `
@vertex fn corner(@location(0) position: vec4f) -> @builtin(position) vec4f { return position; }
@fragment fn pixel() -> @location(0) vec4f { return vec4f(1); }`;
const CORNERS = [[-1, -1], [1, -1], [-1, 1], [1, 1]];

/** Clears a camera's viewport by drawing over it, since a render pass can clear only everything. */
export class RectangleClearer implements Disposable {
  readonly #pipelines = new Map<string, GPURenderPipeline>();
  /** One for each rectangle of a picture. */
  readonly #buffers: GPUBuffer[] = [];
  #used = 0;

  constructor(private readonly device: GPUDevice) {}

  /** Starts another picture. */
  reset(): void {
    this.#used = 0;
  }

  clear(
    pass: GPURenderPassEncoder,
    surface: RenderTarget,
    rectangle: Vec4,
    clearing: Clearing,
  ): void {
    const { mapping } = surface;
    const m = mapping.spanning(rectangle);
    const corners = new Float32Array(
      CORNERS.flatMap(([x, y]) => [0, 1, 2, 3].map((i) => m[i] * x + m[4 + i] * y + m[12 + i]))
        .map((value, index) => index % 4 === 2 ? 0 : value),
    );
    const buffer = this.#buffers[this.#used++] ??= this.device.createBuffer({
      size: corners.byteLength,
      usage: GPUBufferUsage.VERTEX | GPUBufferUsage.COPY_DST,
    });
    this.device.queue.writeBuffer(buffer, 0, corners);
    pass.setPipeline(this.#pipelineFor(surface, clearing));
    pass.setViewport(0, 0, mapping.width, mapping.height, 0, 1);
    pass.setScissorRect(0, 0, mapping.width, mapping.height);
    pass.setBlendConstant([...clearing.color ?? [0, 0, 0, 0]]);
    pass.setStencilReference(0);
    pass.setVertexBuffer(0, buffer);
    pass.draw(CORNERS.length);
  }

  [Symbol.dispose](): void {
    for (const buffer of this.#buffers) buffer.destroy();
  }

  #pipelineFor(
    { colorFormat, depth, samples }: RenderTarget,
    clearing: Clearing,
  ): GPURenderPipeline {
    const { format } = depth.texture;
    const constant = { srcFactor: "constant", dstFactor: "zero" } as const;
    const blend = { color: constant, alpha: constant };
    const targets = colorFormat
      ? [{ format: colorFormat, blend, writeMask: clearing.color ? GPUColorWrite.ALL : 0 }]
      : [];
    const face = clearing.stencil && format.includes("stencil") ? { passOp: "zero" } as const : {};
    const depthStencil: GPUDepthStencilState = {
      format,
      depthCompare: "always",
      depthWriteEnabled: !!clearing.depth,
      stencilFront: face,
      stencilBack: face,
    };
    const key = JSON.stringify([targets, depthStencil, samples]);
    return this.#pipelines.getOrInsertComputed(key, () => {
      const module = this.device.createShaderModule({ code: SHADER });
      const attributes = [{ shaderLocation: 0, offset: 0, format: "float32x4" } as const];
      return this.device.createRenderPipeline({
        layout: "auto",
        vertex: { module, buffers: [{ arrayStride: 16, attributes }] },
        fragment: { module, targets },
        primitive: { topology: "triangle-strip" },
        depthStencil,
        multisample: { count: samples },
      });
    });
  }
}
