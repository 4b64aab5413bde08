import { clamp } from "../../base/math.ts";
import type { ReaderWriter } from "../reader_writer.ts";
import { compressPicture, decodeImage, encodeImagePng, pictureOf } from "./mod.ts";

const readImage: ReaderWriter["readImage"] = (bytes, context, { region, ignoreOrientation } = {}) =>
  decodeImage(bytes, context.source, {
    region,
    ignoreOrientation,
    // OSG takes the first stored row for the bottom one unless told to flip, and models rely on it.
    ddsBottomUp: context.extension === "dds" && context.option("dds_flip") === undefined,
  });

/** The image formats. */
export const readerWriters: readonly ReaderWriter[] = [
  {
    name: "PNG",
    extensions: ["png"],
    readImage,
    writeImage: (image) =>
      image.layoutFor("write").dataType === "uint16"
        ? encodeImagePng(image)
        : compressPicture(pictureOf(image)),
  },
  {
    name: "JPEG",
    extensions: ["jpg"],
    readImage,
    writeImage(image, context) {
      if (image.isTranslucent) context.warn("JPEG has no transparency; write PNG to keep it");
      const quality = clamp(Math.round(Number(context.option("JPEG_QUALITY")) || 90), 1, 100);
      return compressPicture(pictureOf(image), "jpeg", quality);
    },
  },
  {
    name: "Other images",
    extensions: ["rgb", "tga", "bmp", "dds", "tif", "gif", "webp", "ktx2", "hdr", "exr"],
    readImage,
  },
];
