import { areEqual } from "../../../core/flat/id_set.ts";
import { upload } from "../gpu/upload.ts";
import { STAGE_FLOATS } from "./stage_block.ts";

/** The uniform buffers of stages. */
export class StageBuffers implements Disposable {
  readonly #slots: {
    buffer: GPUBuffer;
    words: Uint32Array;
    group?: GPUBindGroup;
    matrices?: GPUTextureView;
    backdrop?: GPUTextureView;
  }[] = [];
  #used = 0;
  /** Stands in for the backdrop of a stage that has none. */
  readonly #black: GPUTexture;
  readonly #sampler: GPUSampler;

  constructor(private readonly device: GPUDevice, private readonly layout: GPUBindGroupLayout) {
    const usage = GPUTextureUsage.TEXTURE_BINDING;
    this.#black = device.createTexture({ size: [1, 1], format: "rgba8unorm", usage });
    this.#sampler = device.createSampler({ minFilter: "linear", magFilter: "linear" });
  }

  /** Takes them from the first on again. All that uses them must have been submitted. */
  reset(): void {
    this.#used = 0;
  }

  /** Uploads a block unless its buffer has it, and returns the group that has it and the textures. */
  write(block: Float32Array, matrices: GPUTextureView, backdrop?: GPUTextureView): GPUBindGroup {
    const { device, layout } = this;
    const usage = GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
    const slot = this.#slots[this.#used++] ??= {
      buffer: device.createBuffer({ size: 4 * STAGE_FLOATS, usage }),
      words: new Uint32Array(STAGE_FLOATS),
    };
    const words = new Uint32Array(block.buffer, block.byteOffset, block.length);
    if (!areEqual(slot.words, words)) {
      slot.words.set(words);
      upload(device.queue, slot.buffer, 0, block);
    }
    if (slot.matrices !== matrices || slot.backdrop !== backdrop) {
      Object.assign(slot, { matrices, backdrop });
      const entries = [
        { buffer: slot.buffer },
        matrices,
        backdrop ?? this.#black.createView(),
        this.#sampler,
      ]
        .map((resource, binding) => ({ binding, resource }));
      slot.group = device.createBindGroup({ layout, entries });
    }
    return slot.group!;
  }

  [Symbol.dispose](): void {
    for (const { buffer } of this.#slots) buffer.destroy();
    this.#black.destroy();
  }
}
