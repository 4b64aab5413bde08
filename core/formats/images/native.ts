/** PNG, JPEG, TIFF, GIF and WebP, through libvips, which works on threads of its own. */
import { setImmediate } from "node:timers/promises";
import type Sharp from "sharp";
import { messageOf, RunError } from "../../base/errors.ts";
import type { Picture } from "../../base/picture.ts";
import { pixelBytes, type PixelType, pixelValues } from "../../pixels/layout.ts";
import { Image } from "../../state/image.ts";
import type { ByteReader } from "../byte_reader.ts";
import {
  checkSize,
  type DecodeOptions,
  formatOfChannels,
  MOST_JPEG_PIXELS_A_BYTE,
  regionIn,
  regionsRead,
} from "./pixels.ts";

/** How many bytes of rows are turned over before other work gets its turn. */
const FLIP_BYTES = 2 ** 24;
const DEEP_TYPES: Partial<Record<string, PixelType>> = { ushort: "uint16", float: "float32" };

let loading: Promise<typeof Sharp> | undefined;

/** Whether this process may load a native library, and `sharp` does load. */
export async function hasSharp(): Promise<boolean> {
  const isAllowed = (["ffi", "env", "sys"] as const)
    .every((name) => Deno.permissions.querySync({ name }).state === "granted");
  return isAllowed && await loadSharp().then(() => true, () => false);
}

/** The `sharp` library, loaded when first needed. */
export function loadSharp(): Promise<typeof Sharp> {
  return loading ??= import("sharp").then(({ default: sharp }) => {
    // Its cache would keep decoded pixels that are never asked for again.
    sharp.cache(false);
    return sharp;
  }, (error) => {
    throw new RunError(
      "cannot load the image library sharp, which needs --allow-ffi, --allow-env and " +
        `--allow-sys: ${messageOf(error).split("\n")[0]}`,
    );
  });
}

/**
 * Reads the first picture of a file. Colours stay as they are stored, whatever profile comes with
 * them, as OSG and glTF have it.
 */
export async function read(file: ByteReader, options: DecodeOptions): Promise<Image> {
  const sharp = await loadSharp();
  const settings = { limitInputPixels: false, ignoreIcc: true, failOn: "error" } as const;
  const header = await sharp(file.bytes, settings).metadata();
  const autoOrient = !options.ignoreOrientation && header.format !== "png";
  const whole = autoOrient ? header.autoOrient : header;
  const { origin: [left, bottom], size: [width, height] } = regionIn(file, whole, options.region);
  checkSize(file, width, height);
  if (header.format === "jpeg") {
    file.seek(0).expect(Math.floor(whole.width * whole.height / MOST_JPEG_PIXELS_A_BYTE));
  }
  const pipeline = sharp(file.bytes, { ...settings, autoOrient });
  if (options.region) {
    pipeline.extract({ left, top: whole.height - bottom - height, width, height });
  }
  const isGrey = header.channels < 3;
  const dataType = header.space === "cmyk" ? undefined : DEEP_TYPES[header.depth];
  if (dataType === "uint16") pipeline.toColourspace(isGrey ? "grey16" : "rgb16");
  else if (dataType) pipeline.pipelineColourspace("scrgb").toColourspace("scrgb");
  // Grey bytes are spread out, so that a Program finds them in all three colours.
  else if (isGrey) pipeline.ensureAlpha();
  // The library would drop the alpha of a grey picture.
  if (dataType && isGrey && header.hasAlpha) pipeline.toColourspace("rgb16");
  const data = await pipeline.raw({ depth: dataType ? header.depth : "uchar" }).toBuffer();
  const bytes = pixelBytes(data);
  await flipInPlace(bytes, height);
  const pixelFormat = formatOfChannels((isGrey ? 1 : 3) + Number(header.hasAlpha));
  const image = new Image({ width, height, pixelFormat });
  image.data = pixelValues(bytes, dataType ?? "uint8");
  regionsRead.add(image);
  return image;
}

/** The library's own flip would hold a second copy of the picture. */
async function flipInPlace(bytes: Uint8Array, rows: number): Promise<void> {
  const size = bytes.length / rows;
  const spare = new Uint8Array(size);
  for (let low = 0, high = bytes.length - size; low < high; low += size, high -= size) {
    spare.set(bytes.subarray(low, low + size));
    bytes.copyWithin(low, high, high + size);
    bytes.set(spare, high);
    if (low % FLIP_BYTES + size >= FLIP_BYTES) await setImmediate();
  }
}

/** A picture as a PNG file, without alpha if it is opaque, or as a JPEG file of `quality` 1 to 100. */
export async function compressPicture(
  { width, height, data }: Picture,
  format: "png" | "jpeg" = "png",
  quality = 90,
): Promise<Uint8Array> {
  if (!await hasSharp()) {
    return (await import("./portable.ts")).compress({ width, height, data }, format, quality);
  }
  const raw = { width, height, channels: 4 } as const;
  const pipeline = (await loadSharp())(data, { raw, limitInputPixels: false });
  let isOpaque = true;
  for (let i = 3; i < data.length && isOpaque; i += 4) isOpaque = data[i] === 255;
  if (isOpaque || format === "jpeg") pipeline.removeAlpha();
  if (format === "png") pipeline.png({ compressionLevel: 4, adaptiveFiltering: true });
  else pipeline.jpeg({ quality, chromaSubsampling: "4:4:4" });
  return pixelBytes(await pipeline.toBuffer());
}
