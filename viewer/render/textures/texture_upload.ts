import type { Vec3 } from "../../../core/base/math.ts";
import type { ImageRecord } from "../../../core/flat/records.ts";
import { canDecode } from "../../../core/pixels/blocks.ts";
import {
  blocksUnder,
  cellCount,
  cropBox,
  pasteBox,
  type PixelBox,
  wholeBox,
} from "../../../core/pixels/box.ts";
import { convertType, plainValues, srgbToLinear, swizzled } from "../../../core/pixels/convert.ts";
import {
  isFloat,
  levelBlocks,
  levelOffset,
  levelSize,
  type PixelArray,
  pixelBytes,
  pixelValues,
  swizzleOf,
} from "../../../core/pixels/layout.ts";
import type { Blitter } from "./blitter.ts";
import { affectedBox, resample } from "./resample.ts";
import type { UploadPlan } from "./texture_plan.ts";

const BAND_TEXELS = 2 ** 21;

/** An image with the bytes of all its levels. */
export interface ImageBytes {
  readonly image: ImageRecord;
  readonly bytes: Uint8Array;
}

/** The boxes of an image that changed, by level. */
export type ImageEdits = readonly (readonly PixelBox[])[];

/** Writes images, or the parts of them that changed, into one texture. */
export class TextureUploader {
  /** Slices cannot be drawn into everywhere, so a volume's smaller levels are made and kept here. */
  readonly #volumeLevels: PixelArray[] = [];

  constructor(
    private readonly device: GPUDevice,
    private readonly blitter: Blitter,
    private readonly texture: GPUTexture,
    private readonly plan: UploadPlan,
  ) {}

  /** Writes one layer, or the volume. Without `edits`, all of it. */
  write(source: ImageBytes, layer: number, edits?: ImageEdits): void {
    const { device, plan } = this;
    const boxesOf = (level: number): readonly PixelBox[] => {
      const size = this.#sourceSize(source, level);
      if (!edits) return [wholeBox(size)];
      // Of an image with depth, a flat texture shows the first slice.
      return edits[level].filter(({ origin }) => origin[2] < size[2]).map((box) =>
        size[2] > 1 ? box : { ...box, size: [box.size[0], box.size[1], 1] }
      );
    };
    if (plan.firstLevel !== undefined) {
      for (let level = 0; level < plan.levels; level++) {
        const from = plan.firstLevel + level;
        for (const box of boxesOf(from)) {
          if (!plan.staysCompressed) this.#put(this.#texels(source, from, box), level, layer, box);
          else this.#putBlocks(source, from, layer, box);
        }
      }
      return;
    }
    const [from, to] = [this.#sourceSize(source, 0), this.#storedSize(0)];
    const read = (box: PixelBox): PixelArray =>
      resample((part) => this.#texels(source, 0, part), from, to, box, this.#holdsSrgb);
    let encoder: GPUCommandEncoder | undefined;
    for (const edited of boxesOf(0)) {
      const box = affectedBox(edited, from, to);
      if (plan.dimension === "3d") {
        const texels = read(box);
        this.#put(texels, 0, layer, box);
        this.#halveVolume(edits ? read : () => texels, box);
        continue;
      }
      this.#putInBands(read, layer, box);
      if (plan.levels > 1) {
        encoder ??= device.createCommandEncoder();
        this.blitter.makeMipmaps(encoder, this.texture, layer, edits && box);
      }
    }
    if (encoder) device.queue.submit([encoder.finish()]);
  }

  get #holdsSrgb(): boolean {
    return this.plan.gpuFormat.endsWith("srgb");
  }

  #sourceSize({ image }: ImageBytes, level: number): Vec3 {
    const [width, height, depth] = levelSize(image, level);
    return [width, height, this.plan.dimension === "3d" ? depth : 1];
  }

  #storedSize(level: number): Vec3 {
    const [width, height, depth] = this.plan.storedSize.map((side) => Math.max(1, side >> level));
    return [width, height, this.plan.dimension === "3d" ? depth : 1];
  }

  /** A box of one of the image's levels, in the texture's format. */
  #texels(source: ImageBytes, level: number, box: PixelBox): PixelArray {
    const { image } = source;
    const { expands, dataType, srgb } = this.plan;
    if (!canDecode(image.compression)) {
      return convertType(new Uint8Array(4 * cellCount(box.size)).fill(255), dataType);
    }
    const own = plainValues(image, bytesOfLevel(source, level), level, box);
    const values = expands ? swizzled(own, image.channels, swizzleOf(image)) : own;
    if (!srgb || !isFloat(dataType)) return convertType(values, dataType);
    const linear = convertType(values, "float32")
      .map((value, i) => i % 4 < 3 ? srgbToLinear(value) : value);
    return convertType(linear, dataType);
  }

  #halveVolume(read: (box: PixelBox) => PixelArray, box: PixelBox): void {
    for (let level = 1; level < this.plan.levels; level++) {
      const [from, to] = [this.#storedSize(level - 1), this.#storedSize(level)];
      box = affectedBox(box, from, to);
      const texels = resample(read, from, to, box, this.#holdsSrgb);
      this.#put(texels, level, 0, box);
      // The first write is of the whole volume.
      const kept = this.#volumeLevels[level] ??= texels;
      if (kept !== texels) pasteBox(pixelBytes(kept), to, box, pixelBytes(texels));
      read = (part) => pixelValues(cropBox(pixelBytes(kept), to, part), this.plan.dataType);
    }
  }

  /** Written at once, a large image would be in memory twice more: converted, and in the queue. */
  #putInBands(read: (box: PixelBox) => PixelArray, layer: number, box: PixelBox): void {
    const { origin: [x, y], size: [width, height] } = box;
    const step = Math.ceil(BAND_TEXELS / width);
    for (let row = 0; row < height; row += step) {
      const rows = Math.min(step, height - row);
      const band: PixelBox = { origin: [x, y + row, 0], size: [width, rows, 1] };
      this.#put(read(band), 0, layer, band);
      if (height > step) this.device.queue.submit([]);
    }
  }

  #putBlocks(source: ImageBytes, level: number, layer: number, box: PixelBox): void {
    const blocks = blocksUnder(box, 4);
    const bytes = cropBox(bytesOfLevel(source, level), levelBlocks(source.image, level), blocks);
    const [origin, size] = [blocks.origin, blocks.size].map(([x, y, z]): Vec3 => [4 * x, 4 * y, z]);
    this.#put(bytes, level - this.plan.firstLevel!, layer, { origin, size }, blocks.size[1]);
  }

  #put(data: PixelArray, mipLevel: number, layer: number, box: PixelBox, rows = box.size[1]): void {
    const { origin: [x, y, z], size } = box;
    this.device.queue.writeTexture(
      { texture: this.texture, mipLevel, origin: [x, y, z + layer] },
      pixelBytes(data) as BufferSource,
      { bytesPerRow: data.byteLength / rows / size[2], rowsPerImage: rows },
      [...size],
    );
  }
}

function bytesOfLevel({ image, bytes }: ImageBytes, level: number): Uint8Array {
  return bytes.subarray(levelOffset(image, level), levelOffset(image, level + 1));
}
