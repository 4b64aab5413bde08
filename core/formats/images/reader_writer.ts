import type { ReaderWriter } from "../reader_writer.ts";
import { decodeImage, encodeImagePng } from "./mod.ts";

const readImage: ReaderWriter["readImage"] = (bytes, { source }) => decodeImage(bytes, source);

/** The image formats. */
export const readerWriters: readonly ReaderWriter[] = [
  {
    name: "PNG",
    extensions: ["png"],
    readImage,
    writeImage: encodeImagePng,
  },
  {
    name: "JPEG",
    extensions: ["jpg"],
    readImage,
    async writeImage(image, context) {
      if (image.isTranslucent) context.warn("JPEG has no transparency; write PNG to keep it");
      const { encodeJpeg } = await import("./jpeg.ts");
      return encodeJpeg(image, Number(context.option("JPEG_QUALITY")) || undefined);
    },
  },
  { name: "SGI, TGA, BMP", extensions: ["rgb", "tga", "bmp"], readImage },
  {
    name: "DirectDraw Surface",
    extensions: ["dds"],
    // OSG takes the first stored row for the bottom one unless told to flip, and models rely on it.
    readImage: (bytes, context) =>
      decodeImage(bytes, context.source, { ddsBottomUp: context.option("dds_flip") === undefined }),
  },
];
