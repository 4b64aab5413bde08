import jpeg from "jpeg-js";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import { flipRows, MAX_IMAGE_PIXELS, pictureOf } from "./pixels.ts";

/** Reads a baseline or progressive JPEG file. */
export function read({ bytes }: ByteReader): Image {
  const { width, height, data } = jpeg.decode(bytes, {
    useTArray: true,
    // No real file holds more than a few hundred pixels in a byte, however plain the picture.
    maxResolutionInMP: Math.min(MAX_IMAGE_PIXELS, bytes.length * 2048) / 1e6,
    maxMemoryUsageInMB: 8192,
  });
  if (width * height === 0) throw new RangeError("it has no pixels");
  return new Image({ width, height, pixelFormat: "RGB", data: flipRows(data, width, height) });
}

/** An image as a JPEG file; `quality` runs from 1 to 100. */
export function encodeJpeg(image: Image, quality = 90): Uint8Array {
  return jpeg.encode(pictureOf(image), quality).data;
}
