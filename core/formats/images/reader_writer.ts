import type { ReaderWriter } from "../reader_writer.ts";
import { decodeImage, encodePng, pictureOf } from "./mod.ts";
import { flipRows } from "./pixels.ts";

const readImage: ReaderWriter["readImage"] = (bytes, { source }) => decodeImage(bytes, source);

/** The image formats. */
export const readerWriters: readonly ReaderWriter[] = [
  {
    name: "PNG",
    extensions: ["png"],
    readImage,
    writeImage: (image) => encodePng(pictureOf(image)),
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
    async readImage(bytes, context) {
      const image = await decodeImage(bytes, context.source);
      // OSG takes the first stored row for the bottom one unless told to flip, and models rely on it.
      if (context.option("dds_flip") !== undefined) return image;
      const { width, height } = image;
      const data = image.data as Uint8Array;
      for (let at = 0; at < data.length; at += 4 * width * height) {
        data.set(flipRows(data.subarray(at), width, height), at);
      }
      return image;
    },
  },
];
