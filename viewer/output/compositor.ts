import type { WarpMesh } from "../../config/layout/layout.ts";
import type { Vec2, Vec4 } from "../../core/base/math.ts";
import type { Picture } from "../../core/base/picture.ts";
import { type Layer, packUniforms, shaderOf, texturesOf, UNIFORM_FLOATS } from "./layer.ts";
import type { ResourceCache } from "./resource_cache.ts";
import { WARP_STRIDE } from "./warp.ts";

/** Where and how layers are put together. */
export interface Composition {
  /** Stays the same from frame to frame, and differs from that of other compositions. */
  readonly name: string;
  readonly layers: readonly Layer[];
  readonly target: GPUTexture;
  /** The colour of what no layer covers; black if unset. */
  readonly background?: Vec4;
  /** The place of the target's top left on its screen. */
  readonly origin?: Vec2;
}

const QUAD: WarpMesh = {
  vertices: Float32Array.from([[0, 0], [1, 0], [1, 1], [0, 1]].flatMap((at) => [...at, ...at, 1])),
  indices: Uint32Array.of(0, 1, 2, 0, 2, 3),
};

const VERTEX_LAYOUT: GPUVertexBufferLayout = {
  arrayStride: 4 * WARP_STRIDE,
  attributes: [
    { shaderLocation: 0, offset: 0, format: "float32x2" },
    { shaderLocation: 1, offset: 8, format: "float32x2" },
    { shaderLocation: 2, offset: 16, format: "float32" },
  ],
};

/** Draws layers into a target in one render pass. */
export class Compositor {
  readonly #device: GPUDevice;
  readonly #cache: ResourceCache;
  readonly #sampler: GPUSampler;
  readonly #pipelines = new Map<string, GPURenderPipeline>();
  /** By the number of textures. */
  readonly #bindLayouts: GPUBindGroupLayout[] = [];
  readonly #uniforms = new Float32Array(UNIFORM_FLOATS);

  /** Buffers and textures live in `cache`, whose owner sweeps and disposes it. */
  constructor(device: GPUDevice, cache: ResourceCache) {
    this.#device = device;
    this.#cache = cache;
    this.#sampler = device.createSampler({ minFilter: "linear", magFilter: "linear" });
  }

  /** Adds its pass to what the encoder has. */
  write(composition: Composition, encoder: GPUCommandEncoder): void {
    const { name, layers, target, background = [0, 0, 0, 1], origin = [0, 0] } = composition;
    const pass = encoder.beginRenderPass({
      colorAttachments: [{
        view: target.createView(),
        loadOp: "clear",
        storeOp: "store",
        clearValue: [background[0], background[1], background[2], 1],
      }],
    });
    layers.forEach((layer, index) => {
      const { vertices, indices } = layer.mesh ?? QUAD;
      const [x, y, width, height] = layer.rect;
      const [left, top] = [Math.max(0, x), Math.max(0, y)];
      const right = Math.min(target.width, x + width);
      const bottom = Math.min(target.height, y + height);
      if (indices.length === 0 || right <= left || bottom <= top) return;
      pass.setPipeline(this.#pipeline(layer, target.format));
      pass.setBindGroup(0, this.#bind(`layer ${index} ${name}`, layer, target, origin));
      pass.setScissorRect(left, top, right - left, bottom - top);
      pass.setVertexBuffer(0, this.#buffer(vertices, GPUBufferUsage.VERTEX));
      pass.setIndexBuffer(this.#buffer(indices, GPUBufferUsage.INDEX), "uint32");
      pass.drawIndexed(indices.length);
    });
    pass.end();
  }

  #bindLayout(textures: number): GPUBindGroupLayout {
    const { VERTEX, FRAGMENT } = GPUShaderStage;
    return this.#bindLayouts[textures] ??= this.#device.createBindGroupLayout({
      entries: [
        { binding: 0, visibility: VERTEX | FRAGMENT, buffer: {} },
        { binding: 1, visibility: FRAGMENT, sampler: {} },
        ...Array.from({ length: textures }, (_, i) => ({
          binding: i + 2,
          visibility: FRAGMENT,
          texture: {},
        })),
      ],
    });
  }

  #pipeline(layer: Layer, format: GPUTextureFormat): GPURenderPipeline {
    const { ALL, RED, GREEN, BLUE } = GPUColorWrite;
    const { share } = layer;
    let writeMask: number = ALL;
    if (share && "channels" in share) writeMask = share.channels === "red" ? RED : GREEN | BLUE;
    const code = shaderOf(layer);
    const key = `${format} ${writeMask} ${code}`;
    let pipeline = this.#pipelines.get(key);
    if (!pipeline) {
      const module = this.#device.createShaderModule({ code });
      const bindGroupLayouts = [this.#bindLayout(texturesOf(layer).length)];
      pipeline = this.#device.createRenderPipeline({
        layout: this.#device.createPipelineLayout({ bindGroupLayouts }),
        vertex: { module, entryPoint: "vertex", buffers: [VERTEX_LAYOUT] },
        fragment: { module, entryPoint: "fragment", targets: [{ format, writeMask }] },
      });
      this.#pipelines.set(key, pipeline);
    }
    return pipeline;
  }

  /** Writes the layer's uniforms. The bind group lasts while its textures stay the same. */
  #bind(key: string, layer: Layer, target: GPUTexture, origin: Vec2): GPUBindGroup {
    const binding = this.#cache.get(key, () => {
      const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
      const buffer = this.#device.createBuffer({ size: this.#uniforms.byteLength, usage });
      const latest: { textures?: GPUTexture[]; group?: GPUBindGroup } = {};
      return { buffer, latest, destroy: () => buffer.destroy() };
    });
    const { buffer, latest } = binding;
    packUniforms(layer, [target.width, target.height], origin, this.#uniforms);
    this.#device.queue.writeBuffer(buffer, 0, this.#uniforms);
    const textures = texturesOf(layer).map(([, source]) =>
      "data" in source ? this.#texture(source) : source
    );
    const same = latest.textures?.length === textures.length &&
      latest.textures.every((texture, i) => texture === textures[i]);
    if (same && latest.group) return latest.group;
    latest.textures = textures;
    return latest.group = this.#device.createBindGroup({
      layout: this.#bindLayout(textures.length),
      entries: [
        { binding: 0, resource: { buffer } },
        { binding: 1, resource: this.#sampler },
        ...textures.map((texture, i) => ({ binding: i + 2, resource: texture.createView() })),
      ],
    });
  }

  #buffer(data: Float32Array | Uint32Array, usage: GPUBufferUsageFlags): GPUBuffer {
    return this.#cache.get(data, () => {
      const buffer = this.#device.createBuffer({
        size: data.byteLength,
        usage: usage | GPUBufferUsage.COPY_DST,
      });
      // A copy, because WebGPU takes no shared memory.
      this.#device.queue.writeBuffer(buffer, 0, data.slice());
      return buffer;
    });
  }

  #texture(picture: Picture): GPUTexture {
    return this.#cache.get(picture, () => {
      const { width, height, data } = picture;
      const texture = this.#device.createTexture({
        size: [width, height],
        format: "rgba8unorm",
        usage: GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST,
      });
      const rows = { bytesPerRow: 4 * width };
      this.#device.queue.writeTexture({ texture }, data.slice(), rows, [width, height]);
      return texture;
    });
  }
}
