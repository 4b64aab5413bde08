import { clamp } from "../../../core/base/math.ts";
import type { TextureRecord } from "../../../core/flat/records.ts";
import { finite, pick } from "../gpu/checks.ts";

const ADDRESS_MODES: Record<string, GPUAddressMode> = {
  REPEAT: "repeat",
  MIRROR: "mirror-repeat",
  CLAMP: "clamp-to-edge",
  CLAMP_TO_EDGE: "clamp-to-edge",
  CLAMP_TO_BORDER: "clamp-to-edge",
};
const FILTERS: Record<string, GPUFilterMode> = { NEAREST: "nearest", LINEAR: "linear" };

/** One sampler for each way of reading a texture. */
export class SamplerCache {
  readonly #samplers = new Map<string, GPUSampler>();

  constructor(private readonly device: GPUDevice) {}

  /** Throws on a malformed record. */
  get(record: TextureRecord): GPUSampler {
    const [min, mipmap = "NEAREST"] = record.minFilter.split("_MIPMAP_");
    const isLinear = [min, mipmap, record.magFilter].every((filter) => filter === "LINEAR");
    const descriptor: GPUSamplerDescriptor = {
      addressModeU: pick(ADDRESS_MODES, record.wrapS, "Texture.wrapS"),
      addressModeV: pick(ADDRESS_MODES, record.wrapT, "Texture.wrapT"),
      addressModeW: pick(ADDRESS_MODES, record.wrapR, "Texture.wrapR"),
      minFilter: pick(FILTERS, min, "Texture.minFilter"),
      mipmapFilter: pick(FILTERS, mipmap, "Texture.minFilter"),
      magFilter: pick(FILTERS, record.magFilter, "Texture.magFilter"),
      maxAnisotropy: isLinear
        ? Math.round(clamp(finite(record.maxAnisotropy, "Texture.maxAnisotropy"), 1, 16))
        : 1,
    };
    return this.#samplers.getOrInsertComputed(
      Object.values(descriptor).join(),
      () => this.device.createSampler(descriptor),
    );
  }
}
