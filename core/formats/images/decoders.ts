import { InputError, messageOf, RunError } from "../../base/errors.ts";
import type { Image } from "../../state/image.ts";
import { ByteReader, startsWith } from "../byte_reader.ts";
import type { DecodeOptions } from "./pixels.ts";

interface ImageFormat {
  readonly name: string;
  readonly magic: readonly string[];
  /** The size of file from which a worker is worth starting. Native decoders need none. */
  readonly workerBytes?: number;
  load(): Promise<{ read(file: ByteReader, options: DecodeOptions): Image | Promise<Image> }>;
}

const native: ImageFormat["load"] = () => import("./native.ts");
const nativeOr = (reader: "readPng" | "readJpeg"): ImageFormat["load"] => async () => {
  const module = await import("./native.ts");
  return await module.hasSharp() ? module : { read: (await import("./portable.ts"))[reader] };
};
const highRange: ImageFormat["load"] = () => import("./high_range.ts");
const MB = 2 ** 20;

const FORMATS: readonly ImageFormat[] = [
  { name: "PNG", magic: ["\x89PNG\r\n\x1a\n"], load: nativeOr("readPng") },
  { name: "JPEG", magic: ["\xff\xd8\xff"], load: nativeOr("readJpeg") },
  { name: "TIFF", magic: ["II*\0", "MM\0*", "II+\0", "MM\0+"], load: native },
  { name: "GIF", magic: ["GIF8"], load: native },
  { name: "WebP", magic: ["RIFF"], load: native },
  { name: "KTX2", magic: ["\xabKTX 20\xbb"], workerBytes: MB / 8, load: () => import("./ktx2.ts") },
  { name: "HDR", magic: ["#?"], workerBytes: MB, load: highRange },
  { name: "EXR", magic: ["v/1\x01"], workerBytes: MB / 4, load: highRange },
  { name: "SGI", magic: ["\x01\xda"], workerBytes: 2 * MB, load: () => import("./sgi.ts") },
  { name: "BMP", magic: ["BM"], workerBytes: 2 * MB, load: () => import("./bmp.ts") },
  { name: "DDS", magic: ["DDS "], workerBytes: 16 * MB, load: () => import("./dds.ts") },
  { name: "TGA", magic: [], workerBytes: 2 * MB, load: () => import("./tga.ts") },
];

/** The contents tell the format, since images are often misnamed. Only TGA has no signature. */
export function imageFormatOf(bytes: Uint8Array, source: string): ImageFormat {
  const format = FORMATS.find(({ magic }) =>
    magic.length > 0
      ? magic.some((each) => startsWith(bytes, each))
      : /\.tga(\.gz)?([?#].*)?$/i.test(source)
  );
  if (format) return format;
  const expected = FORMATS.map(({ name }) => name).join(", ");
  const found = bytes.length === 0 ? "the file is empty" : "not an image of a known format";
  throw new InputError(`${found}; expected one of ${expected}`, { source });
}

/** Runs the file's decoder from this thread. */
export async function runDecoder(
  bytes: Uint8Array,
  source: string,
  options: DecodeOptions,
): Promise<Image> {
  const format = imageFormatOf(bytes, source);
  const { read } = await format.load();
  try {
    return await read(new ByteReader(bytes, source), options);
  } catch (error) {
    // The libraries report damage with errors of any class.
    if (error instanceof InputError || error instanceof RunError) throw error;
    const [cause] = messageOf(error).replace(/^Input buffer (has corrupt header: *)?/, "")
      .split("\n");
    throw new InputError(`damaged ${format.name} image: ${cause || "bad header"}`, { source });
  }
}
