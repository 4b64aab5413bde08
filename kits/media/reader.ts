/** Opens picture files as TiledPictures. */
import { InputError, messageOf, RunError } from "../../core/base/errors.ts";
import { startsWith } from "../../core/formats/byte_reader.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import type { ReadContext } from "../../core/formats/reader_writer.ts";
import { mediaOptionsOf, numberOption } from "./media_node.ts";
import { memoryPyramid, type PictureFile, type Pyramid, topLevelOf } from "./pyramid.ts";
import { openRaster } from "./raster_file.ts";
import { TiledPicture } from "./tiled_picture.ts";

/** How the files begin that libvips is given. */
const RASTER_SIGNATURES = ["\xff\xd8", "\x89PNG", "RIFF", "GIF8", "II*", "II+", "MM\0*", "MM\0+"];

/** Opens a picture, and makes its pyramid if it is large and has none. */
export async function openNode(file: RangeFile, context: ReadContext): Promise<TiledPicture> {
  const options = mediaOptionsOf(context);
  if (file.size === 0) throw new InputError("the file is empty", context);
  try {
    const pages = await openPages(file, context);
    const page = Math.floor(numberOption(context, "page", 1, pages.pageCount) ?? 1);
    // With no top level, nothing at all could be shown.
    const first = pages.page(page - 1);
    await first.read(topLevelOf(first.width, first.height), [0, 0, 1, 1]);
    return new TiledPicture(pages, options, page, context.warn);
  } catch (error) {
    if (error instanceof InputError || error instanceof RunError) throw error;
    throw new InputError(`cannot read the picture: ${messageOf(error).split("\n")[0]}`, context);
  }
}

async function openPages(file: RangeFile, context: ReadContext): Promise<PictureFile> {
  const head = await readRange(file, 0, Math.min(file.size, 16));
  const isRaster = RASTER_SIGNATURES.some((each) => startsWith(head, each));
  if (!isRaster && context.extension === "pdf") {
    return await (await import("./pdf_file.ts")).openPdf(file);
  }
  const pyramid = isRaster
    ? await openRaster(file)
    : context.extension === "dzi"
    ? await (await import("./deep_zoom.ts")).openDeepZoom(file, context)
    : await openTexture(file);
  return { pageCount: 1, page: () => pyramid };
}

/** The other formats of textures are decoded whole. */
async function openTexture(file: RangeFile): Promise<Pyramid> {
  const { decodeImage } = await import("../../core/formats/images/mod.ts");
  const image = await decodeImage(await readRange(file, 0, file.size), file.location);
  const { width, height, data } = image.toRgba(), row = 4 * width;
  const bytes = data instanceof Uint8Array
    ? data
    : Uint8ClampedArray.from(data, (value) => 255 * value);
  const flipped = new Uint8Array(row * height);
  for (let y = 0; y < height; y++) {
    flipped.set(bytes.subarray(y * row, (y + 1) * row), (height - 1 - y) * row);
  }
  return memoryPyramid(
    flipped,
    width,
    height,
    flipped.some((value, i) => i % 4 === 3 && value < 255),
  );
}
