/** Images of every format for the picture tests, and a GPU that tells what is done with them. */
import * as T from "tessera";
import { CHANNEL_COUNTS, COMPRESSIONS, DATA_TYPES } from "../../../core/pixels/layout.ts";
import { gpu } from "./studio.ts";

export const BC = ["BC1", "BC2", "BC3", "BC4", "BC5", "BC6H", "BC7"];
export const SHARP = { minFilter: "NEAREST", magFilter: "NEAREST" };

/** Numbers from 0 to 1, the same for the same seed. */
export function randomNumbers(seed) {
  return () => (seed = Math.imul(seed, 1664525) + 1013904223 >>> 0) / 2 ** 32;
}

/** An image of noise. `format` is a compression, or a pixel format and a type such as `RG uint16`. */
export function noise(format, [width, height, depth = 1], more = {}, seed = 1) {
  const random = randomNumbers(seed);
  const [pixelFormat, type] = format.split(" ");
  if (type) {
    const { array, one } = DATA_TYPES[type];
    const length = width * height * depth * CHANNEL_COUNTS[pixelFormat];
    const data = array.from({ length }, () => one * random());
    return new T.Image({ width, height, depth, pixelFormat, data, ...more });
  }
  const length = Math.ceil(width / 4) * Math.ceil(height / 4) * depth *
    COMPRESSIONS[format].blockBytes;
  const data = Uint8Array.from({ length }, () => 256 * random());
  // Each of BC7's modes gets its share.
  for (let at = 0; format === "BC7" && at < length; at += 16) {
    data[at] = (data[at] | 1) << at / 16 % 8;
  }
  return new T.Image({ width, height, depth, compression: format, data, ...more });
}

/** The GPU without the features that match `lacking`. It notes its textures and the bytes written. */
export function watchedGpu(lacking = /^$/) {
  const { device } = gpu;
  const bound = (object, own) =>
    new Proxy(object, {
      get: (_, key) =>
        own[key] ?? (typeof object[key] === "function" ? object[key].bind(object) : object[key]),
    });
  const watched = { ...gpu, textures: [], written: 0 };
  watched.device = bound(device, {
    features: new Set([...device.features].filter((name) => !lacking.test(name))),
    createTexture: (
      descriptor,
    ) => (watched.textures.push(descriptor), device.createTexture(descriptor)),
    queue: bound(device.queue, {
      writeTexture(to, data, ...rest) {
        watched.written += data.byteLength;
        device.queue.writeTexture(to, data, ...rest);
      },
    }),
  });
  watched.has = (format) => watched.textures.some((each) => each.format === format);
  return watched;
}
