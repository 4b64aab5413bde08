import type { Vec3 } from "../../../core/base/math.ts";

/** RGBA pixels, slice by slice and row by row. */
export type Pixels = Uint8Array | Float32Array;

/** The pixels at another size. Each new one is the mean of those that it covers. */
export function resample(pixels: Pixels, from: Vec3, to: Vec3): Pixels {
  if (from.every((side, axis) => side === to[axis])) return pixels;
  const isFloat = pixels instanceof Float32Array;
  const out = new (isFloat ? Float32Array : Uint8Array)(4 * to[0] * to[1] * to[2]);
  const [xs, ys, zs] = to.map((side, axis) =>
    Int32Array.from({ length: side + 1 }, (_, i) => Math.floor(i * from[axis] / side))
  );
  const sum = new Float64Array(4);
  let next = 0;
  for (let z = 0; z < to[2]; z++) {
    for (let y = 0; y < to[1]; y++) {
      for (let x = 0; x < to[0]; x++) {
        let count = 0;
        for (let k = zs[z]; k === zs[z] || k < zs[z + 1]; k++) {
          for (let j = ys[y]; j === ys[y] || j < ys[y + 1]; j++) {
            for (let i = xs[x]; i === xs[x] || i < xs[x + 1]; i++, count++) {
              const at = 4 * ((k * from[1] + j) * from[0] + i);
              for (let channel = 0; channel < 4; channel++) sum[channel] += pixels[at + channel];
            }
          }
        }
        for (let channel = 0; channel < 4; channel++) {
          out[next++] = sum[channel] / count + (isFloat ? 0 : 0.5);
          sum[channel] = 0;
        }
      }
    }
  }
  return out;
}

/** The pixels as a texture of that format stores them. */
export function converted(pixels: Pixels, format: GPUTextureFormat): ArrayBufferView {
  if (format === "rgba8unorm") return pixels;
  const floats = pixels instanceof Uint8Array
    ? Float32Array.from(pixels, (byte) => byte / 255)
    : pixels;
  return format === "rgba32float" ? floats : new Uint16Array(new Float16Array(floats).buffer);
}
