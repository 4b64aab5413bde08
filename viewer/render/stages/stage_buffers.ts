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
  }[] = [];
  #used = 0;

  constructor(private readonly device: GPUDevice, private readonly layout: GPUBindGroupLayout) {}

  /** Takes them from the first on again. All that uses them must have been submitted. */
  reset(): void {
    this.#used = 0;
  }

  /** Uploads a block unless its buffer has it, and returns the group that has it and the transforms. */
  write(block: Float32Array, matrices: GPUTextureView): GPUBindGroup {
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
    if (slot.matrices !== matrices) {
      slot.matrices = matrices;
      const entries = [{ buffer: slot.buffer }, matrices]
        .map((resource, binding) => ({ binding, resource }));
      slot.group = device.createBindGroup({ layout, entries });
    }
    return slot.group!;
  }

  [Symbol.dispose](): void {
    for (const { buffer } of this.#slots) buffer.destroy();
  }
}
