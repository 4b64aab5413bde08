import type { Vec3 } from "../../../core/base/math.ts";
import type { PixelBox } from "../../../core/pixels/box.ts";
import { affectedBox } from "./resample.ts";

/** The start of a shader whose three vertices cover its target, with `uv` from the top left. */
export const COVERING_TRIANGLE = `
struct Corner { @builtin(position) position: vec4f, @location(0) uv: vec2f }
@vertex fn corner(@builtin(vertex_index) index: u32) -> Corner {
  let uv = vec2f(f32(index & 1), f32(index >> 1)) * 2;
  return Corner(vec4f(2 * uv.x - 1, 1 - 2 * uv.y, 0, 1), uv);
}`;

const SHADERS = {
  halve: `@group(0) @binding(0) var source: texture_2d<f32>;
    @group(0) @binding(1) var linear: sampler;
    @fragment fn pixel(in: Corner) -> @location(0) vec4f {
      return textureSampleLevel(source, linear, in.uv, 0);
    }`,
  depth: `@group(0) @binding(0) var source: texture_depth_2d;
    @fragment fn pixel(in: Corner) -> @location(0) vec4f {
      return vec4f(1 - textureLoad(source, vec2u(in.position.xy), 0));
    }`,
};

/** One level of one layer of a texture. */
export function layerView(texture: GPUTexture, layer: number, level = 0): GPUTextureView {
  return texture.createView({
    dimension: "2d",
    baseArrayLayer: layer,
    arrayLayerCount: 1,
    baseMipLevel: level,
    mipLevelCount: 1,
  });
}

/** Draws one texture into another. */
export class Blitter {
  readonly #pipelines = new Map<string, GPURenderPipeline>();
  #sampler: GPUSampler | undefined;

  constructor(private readonly device: GPUDevice) {}

  /** Fills the smaller levels of one layer of a flat texture from its largest, or a part of that. */
  makeMipmaps(
    encoder: GPUCommandEncoder,
    texture: GPUTexture,
    layer: number,
    box?: PixelBox,
  ): void {
    const sizeAt = (
      level: number,
    ): Vec3 => [Math.max(1, texture.width >> level), Math.max(1, texture.height >> level), 1];
    for (let level = 1; level < texture.mipLevelCount; level++) {
      box &&= affectedBox(box, sizeAt(level - 1), sizeAt(level));
      this.#sampler ??= this.device.createSampler({ minFilter: "linear", magFilter: "linear" });
      const sources = [layerView(texture, layer, level - 1), this.#sampler];
      this.#draw(encoder, "halve", sources, layerView(texture, layer, level), texture.format, box);
    }
  }

  /** Copies reversed depths into a colour texture as OpenGL would have them: 0 near, 1 far. */
  copyDepth(encoder: GPUCommandEncoder, depth: GPUTexture, to: GPUTexture, layer: number): void {
    const source = depth.createView({ aspect: "depth-only" });
    this.#draw(encoder, "depth", [source], layerView(to, layer), to.format);
  }

  #draw(
    encoder: GPUCommandEncoder,
    shader: keyof typeof SHADERS,
    sources: GPUBindingResource[],
    view: GPUTextureView,
    format: GPUTextureFormat,
    box?: PixelBox,
  ): void {
    const { device } = this;
    const pipeline = this.#pipelines.getOrInsertComputed(`${shader} ${format}`, () => {
      const module = device.createShaderModule({ code: COVERING_TRIANGLE + SHADERS[shader] });
      const fragment = { module, targets: [{ format }] };
      return device.createRenderPipeline({ layout: "auto", vertex: { module }, fragment });
    });
    const entries = sources.map((resource, binding) => ({ binding, resource }));
    const pass = encoder.beginRenderPass({
      colorAttachments: [{ view, loadOp: box ? "load" : "clear", storeOp: "store" }],
    });
    if (box) pass.setScissorRect(box.origin[0], box.origin[1], box.size[0], box.size[1]);
    pass.setPipeline(pipeline);
    pass.setBindGroup(
      0,
      device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    );
    pass.draw(3);
    pass.end();
  }
}
