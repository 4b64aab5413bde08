/** PNG and JPEG in plain JavaScript, for programs that may not load a native library. */
import { Buffer } from "node:buffer";
import jpeg from "jpeg-js";
import pngjs from "pngjs";
import type { Picture } from "../../base/picture.ts";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import {
  checkSize,
  flipRows,
  formatOfChannels,
  MAX_IMAGE_PIXELS,
  MOST_JPEG_PIXELS_A_BYTE,
} from "./pixels.ts";
import { encodePng } from "./png_encoder.ts";

/** Reads a PNG file as 8-bit RGBA. */
export function readPng(file: ByteReader): Image {
  file.littleEndian = false;
  checkSize(file, file.seek(16).uint32(), file.uint32());
  const { width, height, data, color, alpha } = pngjs.PNG.sync.read(Buffer.from(file.bytes));
  const pixelFormat = formatOfChannels((color ? 3 : 1) + Number(alpha));
  return new Image({ width, height, pixelFormat, data: flipRows(data, width, height) });
}

/** Reads a JPEG file as it is stored, whatever orientation its EXIF data gives. */
export function readJpeg({ bytes }: ByteReader): Image {
  const { width, height, data } = jpeg.decode(bytes, {
    useTArray: true,
    maxResolutionInMP: Math.min(MAX_IMAGE_PIXELS, bytes.length * MOST_JPEG_PIXELS_A_BYTE) / 1e6,
    maxMemoryUsageInMB: 8192,
  });
  if (width * height === 0) throw new RangeError("it has no pixels");
  return new Image({ width, height, pixelFormat: "RGB", data: flipRows(data, width, height) });
}

/** A picture as a PNG file, or as a JPEG file of `quality` 1 to 100. */
export function compress(picture: Picture, format: "png" | "jpeg", quality: number): Uint8Array {
  return format === "png" ? encodePng(picture) : jpeg.encode(picture, quality).data;
}
