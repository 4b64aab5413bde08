import type { Attachment, Attachments } from "./attachments.ts";
import type { RenderTarget } from "./pass_writer.ts";
import type { CanvasMapping } from "./stage_view.ts";

/** The format of a picture that full-screen passes read. Its values may exceed 1. */
export const PICTURE_FORMAT: GPUTextureFormat = "rgba16float";

/** The instance's number carries the offset, which saves a buffer. */
const COPY = `
struct Shifted { @builtin(position) position: vec4f, @location(0) @interpolate(flat) by: vec2u }
@vertex fn shifted(@builtin(vertex_index) index: u32, @builtin(instance_index) by: u32) -> Shifted {
  return Shifted(vec4f(vec2f(vec2u(index & 1, index >> 1)) * 4 - 1, 0, 1),
    vec2u(by & 0xfff, by >> 12));
}
@group(0) @binding(0) var source: texture_2d<f32>;
@fragment fn pixel(in: Shifted) -> @location(0) vec4f {
  return vec4f(textureLoad(source, vec2u(in.position.xy) + in.by, 0).rgb, 1);
}`;

const copiersByDevice = new WeakMap<GPUDevice, Map<string, GPURenderPipeline>>();

/** The colours and depths of one picture, margin included, while full-screen passes work on it. */
export class PictureBuffers {
  /** What the scene is drawn on. */
  readonly surface: RenderTarget;
  /** The picture so far. A pass that changes it draws into a `spare`, and assigns that here. */
  color: Attachment;
  /** Where the surface's colours end up. */
  readonly #drawn: Attachment;
  /** Whether a pass has run since the scene was last drawn on the surface. */
  #isAway = false;

  constructor(
    private readonly device: GPUDevice,
    private readonly attachments: Attachments,
    mapping: CanvasMapping,
    depthFormat: GPUTextureFormat,
    samples: number,
  ) {
    const { view } = this.color = this.#drawn = attachments.get("0", mapping, PICTURE_FORMAT, 1);
    this.surface = {
      color: samples > 1 ? attachments.get("0", mapping, PICTURE_FORMAT, samples).view : view,
      colorFormat: PICTURE_FORMAT,
      resolved: samples > 1 ? view : undefined,
      depth: attachments.get("0", mapping, depthFormat, samples),
      samples,
      mapping,
      textures: [],
    };
  }

  /** Reversed depths, with `surface.samples` samples a pixel. */
  get depth(): GPUTextureView {
    return this.surface.depth.texture.createView({ aspect: "depth-only" });
  }

  /** The copy of the picture that items read, since they cannot read what they draw on. */
  get backdrop(): Attachment {
    return this.attachments.get("backdrop", this.surface.mapping, PICTURE_FORMAT, 1);
  }

  /** A texture like `color` to draw into, which is neither that nor one of `kept`. */
  spare(...kept: Attachment[]): Attachment {
    this.#isAway = true;
    for (let index = 0;; index++) {
      const each = this.attachments.get(`${index}`, this.surface.mapping, PICTURE_FORMAT, 1);
      if (each !== this.color && !kept.includes(each)) return each;
    }
  }

  /** Puts what the passes made back on the surface, so that more can be drawn over it. */
  resume(encoder: () => GPUCommandEncoder): void {
    const { color, samples } = this.surface;
    if (this.#isAway && (samples > 1 || this.color !== this.#drawn)) {
      this.#copy(encoder(), color!, PICTURE_FORMAT, samples, 0);
    }
    this.color = this.#drawn;
    this.#isAway = false;
  }

  /** Fills `target` with the middle of the picture: all but the margin, if it is smaller. */
  copyTo(encoder: GPUCommandEncoder, target: GPUTexture): void {
    const { width, height } = this.surface.mapping;
    const offset = (width - target.width) / 2 | (height - target.height) / 2 << 12;
    this.#copy(encoder, target.createView(), target.format, 1, offset);
  }

  #copy(
    encoder: GPUCommandEncoder,
    view: GPUTextureView,
    format: GPUTextureFormat,
    count: number,
    offset: number,
  ): void {
    const { device } = this;
    const copiers = copiersByDevice.getOrInsertComputed(device, () => new Map());
    const pipeline = copiers.getOrInsertComputed(`${format} ${count}`, () => {
      const module = device.createShaderModule({ code: COPY });
      return device.createRenderPipeline({
        layout: "auto",
        vertex: { module },
        fragment: { module, targets: [{ format }] },
        multisample: { count },
      });
    });
    const entries = [{ binding: 0, resource: this.color.view }];
    const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }],
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group);
    pass.draw(3, 1, 0, offset);
    pass.end();
  }
}
