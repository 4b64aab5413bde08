import { InputError, messageOf } from "../../base/errors.ts";
import type { Image } from "../../state/image.ts";
import { ByteReader, startsWith } from "../byte_reader.ts";
import { encodeImagePng, encodePng, PNG_MAGIC } from "./png_encoder.ts";
import { imageOf, pictureOf, plainImage } from "./pixels.ts";

export { encodeImagePng, encodePng, imageOf, pictureOf, plainImage };

interface ImageFormat {
  readonly name: string;
  readonly magic?: string;
  readonly load: () => Promise<{ read(file: ByteReader, bottomUp: boolean): Image }>;
}

const FORMATS: readonly ImageFormat[] = [
  { name: "PNG", magic: PNG_MAGIC, load: () => import("./png.ts") },
  { name: "JPEG", magic: "\xff\xd8\xff", load: () => import("./jpeg.ts") },
  { name: "SGI", magic: "\x01\xda", load: () => import("./sgi.ts") },
  { name: "BMP", magic: "BM", load: () => import("./bmp.ts") },
  { name: "DDS", magic: "DDS ", load: () => import("./dds.ts") },
  { name: "TGA", load: () => import("./tga.ts") },
];

/**
 * The image in a file's bytes. The contents tell the format, since images are often misnamed; only
 * TGA, which has no signature, is known by the name in `source`. Compressed and 16-bit pixels stay
 * so. With `ddsBottomUp`, the first row of a DDS file is taken for the bottom one.
 */
export async function decodeImage(
  bytes: Uint8Array,
  source: string,
  { ddsBottomUp = false } = {},
): Promise<Image> {
  const format = FORMATS.find(({ magic }) =>
    magic ? startsWith(bytes, magic) : /\.tga(\.gz)?([?#].*)?$/i.test(source)
  );
  if (!format) {
    const expected = FORMATS.map(({ name }) => name).join(", ");
    const found = bytes.length === 0 ? "the file is empty" : "not an image of a known format";
    throw new InputError(`${found}; expected one of ${expected}`, { source });
  }
  const { read } = await format.load();
  try {
    const image = read(new ByteReader(bytes, source), ddsBottomUp);
    image.fileName = source;
    return image;
  } catch (error) {
    // The libraries report damage with errors of any class.
    if (error instanceof InputError) throw error;
    throw new InputError(`damaged ${format.name} image: ${messageOf(error)}`, { source });
  }
}
