/** Changes the size of an image, or of a part of it. Each new pixel is the mean of those it covers. */
import type { Vec3 } from "../../../core/base/math.ts";
import { boxOfSpans, cellCount, type PixelBox } from "../../../core/pixels/box.ts";
import { linearToSrgb, srgbToLinear } from "../../../core/pixels/convert.ts";
import { DATA_TYPES, isFloat, type PixelArray, pixelTypeOf } from "../../../core/pixels/layout.ts";

const LINEAR_BYTES = Float32Array.from({ length: 256 }, (_, byte) => srgbToLinear(byte / 255));

/** The pixels at size `to` that may depend on a box at size `from`, here or by linear filtering. */
export function affectedBox({ origin, size }: PixelBox, from: Vec3, to: Vec3): PixelBox {
  return boxOfSpans((axis) => {
    const scale = to[axis] / from[axis];
    const margin = Number.isInteger(from[axis] / to[axis]) ? 0 : Math.ceil(scale);
    return [
      Math.max(0, Math.floor(origin[axis] * scale) - margin),
      Math.min(to[axis], Math.ceil((origin[axis] + size[axis]) * scale) + margin),
    ];
  });
}

/**
 * The pixels in `box` of an image that is brought from one size to another. `read` gives a box of
 * the original. With `isSrgb` its colours are sRGB bytes, and are averaged as light.
 */
export function resample(
  read: (box: PixelBox) => PixelArray,
  from: Vec3,
  to: Vec3,
  box: PixelBox,
  isSrgb: boolean,
): PixelArray {
  if (from.every((side, axis) => side === to[axis])) return read(box);
  const edges = box.size.map((side, axis) =>
    Int32Array.from(
      { length: side + 1 },
      (_, i) => Math.floor((box.origin[axis] + i) * from[axis] / to[axis]),
    )
  );
  const source = boxOfSpans((axis) => [
    edges[axis][0],
    Math.max(edges[axis].at(-1)!, edges[axis].at(-2)! + 1),
  ]);
  const [xs, ys, zs] = edges.map((each) => each.map((edge) => edge - each[0]));
  const pixels = read(source);
  const [width, height] = source.size;
  const channels = pixels.length / cellCount(source.size);
  const type = pixelTypeOf(pixels)!;
  const out = new DATA_TYPES[type].array(channels * cellCount(box.size));
  const rounding = isFloat(type) ? 0 : 0.5;
  const colors = isSrgb ? 3 : 0;
  const sum = new Float64Array(channels);
  let next = 0;
  for (let z = 0; z < box.size[2]; z++) {
    for (let y = 0; y < box.size[1]; y++) {
      for (let x = 0; x < box.size[0]; x++) {
        let count = 0;
        for (let k = zs[z]; k === zs[z] || k < zs[z + 1]; k++) {
          for (let j = ys[y]; j === ys[y] || j < ys[y + 1]; j++) {
            for (let i = xs[x]; i === xs[x] || i < xs[x + 1]; i++, count++) {
              const at = channels * ((k * height + j) * width + i);
              for (let c = 0; c < colors; c++) sum[c] += LINEAR_BYTES[pixels[at + c]];
              for (let c = colors; c < channels; c++) sum[c] += pixels[at + c];
            }
          }
        }
        for (let c = 0; c < channels; c++) {
          const mean = sum[c] / count;
          out[next++] = (c < colors ? 255 * linearToSrgb(mean) : mean) + rounding;
          sum[c] = 0;
        }
      }
    }
  }
  return out;
}
