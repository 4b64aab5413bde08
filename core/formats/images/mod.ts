import type { Image } from "../../state/image.ts";
import { imageFormatOf, runDecoder } from "./decoders.ts";
import { encodeImagePng, encodePng } from "./png_encoder.ts";
import { type DecodeOptions, finishImage, imageOf, pictureOf } from "./pixels.ts";
import { decodeInWorker } from "./workers.ts";

export { compressPicture } from "./native.ts";
export { encodeImagePng, encodePng, finishImage, imageOf, pictureOf };

/** The image in a file's bytes, stored as the file has it. A large one is decoded off this thread. */
export async function decodeImage(
  bytes: Uint8Array,
  source: string,
  options: DecodeOptions = {},
): Promise<Image> {
  const { workerBytes = Infinity } = imageFormatOf(bytes, source);
  const image = bytes.length < workerBytes
    ? await runDecoder(bytes, source, options)
    : await decodeInWorker({ bytes, source, options });
  image.fileName = source;
  return image;
}
