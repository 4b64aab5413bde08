/** PNG files made at once, on this thread. `compressPicture` is quicker for a large picture. */
import { encode } from "fast-png";
import type { Picture } from "../../base/picture.ts";
import { rgbaValues, swizzled } from "../../pixels/convert.ts";
import { reverseRows } from "../../pixels/blocks.ts";
import { pixelBytes, pixelValues } from "../../pixels/layout.ts";
import type { Image } from "../../state/image.ts";
import { pictureOf } from "./pixels.ts";

/** A picture as a PNG file, without alpha if it is opaque. */
export function encodePng({ width, height, data }: Picture): Uint8Array {
  const channels = data.some((value, i) => i % 4 === 3 && value < 255) ? "rgba" : "rgb";
  const values = swizzled(data, 4, channels) as Uint8Array;
  return encode({ width, height, data: values, channels: channels.length });
}

/** An image, or a volume's first slice, as a PNG file. One of 16-bit integers keeps all its bits. */
export function encodeImagePng(image: Image): Uint8Array {
  const layout = image.layoutFor("write");
  if (layout.dataType !== "uint16") return encodePng(pictureOf(image));
  const { width, height, pixelFormat } = layout;
  const isGrey = pixelFormat.startsWith("LUMINANCE") || pixelFormat === "ALPHA";
  const channels = (isGrey ? "r" : "rgb") + (image.isTranslucent ? "a" : "");
  const values = swizzled(rgbaValues(layout, image.stored.data), 4, channels);
  const rowBytes = 2 * width * channels.length;
  const rows = reverseRows(pixelBytes(values).subarray(0, rowBytes * height), rowBytes, height);
  const data = pixelValues(rows, "uint16") as Uint16Array;
  return encode({ width, height, data, depth: 16, channels: channels.length });
}
