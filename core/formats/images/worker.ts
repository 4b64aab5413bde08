/** Decodes one image at a time for `workers.ts`. */
import { InputError, messageOf } from "../../base/errors.ts";
import { runDecoder } from "./decoders.ts";
import type { DecodeJob, DecodeReply } from "./workers.ts";

const port = self as unknown as Pick<Worker, "onmessage" | "postMessage">;

port.onmessage = async ({ data: { bytes, source, options } }: MessageEvent<DecodeJob>) => {
  try {
    const image = await runDecoder(bytes, source, options);
    const { width, height, depth, pixelFormat, compression, srgb, data, mipmaps } = image;
    const pixels = { width, height, depth, pixelFormat, compression, srgb, data, mipmaps };
    const buffers = new Set([data, ...mipmaps].map(({ buffer }) => buffer as ArrayBuffer));
    port.postMessage({ pixels } satisfies DecodeReply, [...buffers]);
  } catch (error) {
    const failure = error instanceof InputError
      ? { reason: error.reason, place: error.place }
      : { reason: messageOf(error) };
    port.postMessage(failure satisfies DecodeReply);
  }
};
