/** Conversions between the ways of storing pixels. Each returns its input if that will do. */
import { blocksUnder, cropBox, type PixelBox, wholeBox } from "./box.ts";
import { decodeBlocks } from "./blocks.ts";
import {
  DATA_TYPES,
  isFloat,
  levelBlocks,
  levelSize,
  type PixelArray,
  pixelBytes,
  type PixelLayout,
  type PixelType,
  pixelTypeOf,
  pixelValues,
  swizzleOf,
} from "./layout.ts";

export function srgbToLinear(value: number): number {
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

export function linearToSrgb(value: number): number {
  return value <= 0.0031308 ? value * 12.92 : 1.055 * value ** (1 / 2.4) - 0.055;
}

/** The values as another type. Integers are rounded, and held to 0 to 1. */
export function convertType(values: PixelArray, to: PixelType): PixelArray {
  const from = pixelTypeOf(values)!;
  if (from === to) return values;
  const { array, one } = DATA_TYPES[to];
  const factor = one / DATA_TYPES[from].one;
  const out = new array(values.length);
  if (isFloat(to)) {
    for (let i = 0; i < out.length; i++) out[i] = values[i] * factor;
  } else {
    for (let i = 0; i < out.length; i++) {
      out[i] = Math.max(0, Math.min(one, values[i] * factor)) + 0.5;
    }
  }
  return out;
}

/** Pixels of `channels` values, with a channel for each letter of a swizzle such as `rrr1`. */
export function swizzled(values: PixelArray, channels: number, swizzle: string): PixelArray {
  if (swizzle === "rgba".slice(0, channels)) return values;
  if (swizzle === "rgb1" && channels === 3 && values instanceof Uint8Array) return opaque(values);
  const { array, one } = DATA_TYPES[pixelTypeOf(values)!];
  const step = swizzle.length;
  const out = new array(values.length / channels * step);
  [...swizzle].forEach((letter, channel) => {
    const source = "rgba".indexOf(letter);
    const constant = letter === "1" ? one : 0;
    for (let to = channel, from = source; to < out.length; to += step, from += channels) {
      out[to] = source < 0 ? constant : values[from];
    }
  });
  return out;
}

/** RGB bytes as RGBA, a word at a time: every photograph goes through here on its way to the GPU. */
function opaque(rgb: Uint8Array): Uint8Array {
  const words = new Int32Array(rgb.length / 3);
  const view = new DataView(rgb.buffer, rgb.byteOffset, rgb.length);
  const last = words.length - 1;
  for (let i = 0; i < last; i++) words[i] = view.getInt32(3 * i, true) | 0xff000000;
  const out = new Uint8Array(words.buffer);
  if (last >= 0) out.set([...rgb.subarray(3 * last), 255], 4 * last);
  return out;
}

/** The values of a level, or of a box in it, with the layout's own channels and no compression. */
export function plainValues(
  layout: PixelLayout,
  bytes: Uint8Array,
  level = 0,
  box: PixelBox = wholeBox(levelSize(layout, level)),
): PixelArray {
  const { compression, dataType } = layout;
  const grid = levelBlocks(layout, level);
  if (!compression) return pixelValues(cropBox(bytes, grid, box), dataType);
  const [x, y] = box.origin;
  const size = [x % 4 + box.size[0], y % 4 + box.size[1], box.size[2]] as const;
  const decoded = decodeBlocks(compression, cropBox(bytes, grid, blocksUnder(box, 4)), size);
  const inside: PixelBox = { origin: [x % 4, y % 4, 0], size: box.size };
  return pixelValues(cropBox(pixelBytes(decoded), size, inside), dataType);
}

/** The largest level as red, green, blue and alpha, in the layout's own type. */
export function rgbaValues(layout: PixelLayout, data: PixelArray): PixelArray {
  return swizzled(plainValues(layout, pixelBytes(data)), layout.channels, swizzleOf(layout));
}
