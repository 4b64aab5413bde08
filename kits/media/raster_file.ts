/** Pyramids of the files that libvips reads: the file's own, one in memory, or one in the cache. */
import { join } from "node:path";
import type { SharpOptions } from "sharp";
import { sha256 } from "../../core/base/disk_cache.ts";
import { InputError, messageOf, RunError } from "../../core/base/errors.ts";
import { fileCache, makeRoom, partOf, removeQuietly } from "../../core/base/file_cache.ts";
import { formatBytes } from "../../core/base/files.ts";
import { Progress } from "../../core/base/progress.ts";
import { loadSharp } from "../../core/formats/images/native.ts";
import { isUrl } from "../../core/formats/locations.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import { halved, LONGEST_SIDE, memoryPyramid, type Pyramid, topLevelOf } from "./pyramid.ts";

/** Up to this many pixels are decoded at each opening, and need no cache. */
const MOST_IN_MEMORY = 2 ** 24;
/** Part of each cached pyramid's name. */
const VERSION = 1;
const TILE_WIDTH_TAG = 322;
/** Colour profiles are ignored, as they are for textures. */
const SETTINGS = { limitInputPixels: false, ignoreIcc: true, failOn: "error" } as const;

type RasterInput = string | Uint8Array;

/** Decodes a small picture, such as a tile, to RGBA. */
export async function decodePixels(
  input: RasterInput,
  options?: SharpOptions,
): Promise<{ data: Uint8Array; info: { width: number; height: number } }> {
  return await (await loadSharp())(input, { ...SETTINGS, ...options })
    .toColourspace("srgb").ensureAlpha().raw().toBuffer({ resolveWithObject: true });
}

/** Opens a JPEG, PNG, WebP, GIF or TIFF file. A large one takes long the first time. */
export async function openRaster(file: RangeFile): Promise<Pyramid> {
  const input = file.whole ??
    (isUrl(file.location) ? await readRange(file, 0, file.size) : file.location);
  const header = await (await loadSharp())(input, SETTINGS).metadata();
  const autoOrient = header.format !== "png";
  const { width, height } = autoOrient ? header.autoOrient : header;
  if (Math.max(width, height) > LONGEST_SIDE) {
    const reason = `expected at most ${LONGEST_SIDE} pixels a side, got ${width} × ${height}`;
    throw new InputError(reason, { source: file.location });
  }
  const isTiled = header.format === "tiff" && (header.orientation ?? 1) === 1 &&
    await hasTiles(file);
  const own = isTiled && await tiffPyramid(input);
  if (own) return own;
  if (width * height > MOST_IN_MEMORY) return await cachedPyramid(file, input, autoOrient);
  using _ = new Progress(`Reading ${file.location}`);
  const { data } = await decodePixels(input, { autoOrient });
  return memoryPyramid(data, width, height, header.hasAlpha);
}

/** Whether a TIFF or BigTIFF file's first picture is stored in tiles. */
async function hasTiles(file: RangeFile): Promise<boolean> {
  const view = async (at: number, length: number): Promise<DataView> =>
    new DataView(
      Uint8Array.from(await readRange(file, at, Math.min(length, file.size - at))).buffer,
    );
  const head = await view(0, 16), little = head.getUint8(0) === 0x49;
  const isBig = head.getUint16(2, little) === 43;
  const start = isBig ? Number(head.getBigUint64(8, little)) : head.getUint32(4, little);
  const list = await view(start, 4096), [first, step] = isBig ? [8, 20] : [2, 12];
  const count = isBig ? Number(list.getBigUint64(0, little)) : list.getUint16(0, little);
  for (let i = 0, at = first; i < count && at + 2 <= list.byteLength; i++, at += step) {
    if (list.getUint16(at, little) === TILE_WIDTH_TAG) return true;
  }
  return false;
}

/** A TIFF file's own pyramid, in pages or SubIFDs, if it has every level. */
async function tiffPyramid(input: RasterInput): Promise<Pyramid | undefined> {
  const sharp = await loadSharp();
  const { width, height, hasAlpha, pages = 1, subifds = 0 } = await sharp(input, SETTINGS)
    .metadata();
  const top = topLevelOf(width, height);
  if (top > (subifds || pages - 1)) return undefined;
  const levels = await Promise.all(Array.from({ length: top + 1 }, async (_, level) => {
    const place = subifds ? { tiff: { subifd: level - 1 } } : { page: level };
    const options = { ...SETTINGS, sequentialRead: false, ...place };
    const { width, height } = await sharp(input, options).metadata();
    return { options, size: [width, height] as const };
  }));
  const halves = levels.every(({ size }, level) =>
    halved(width, height, level).every((side, axis) => Math.abs(side - size[axis]) <= 1)
  );
  if (!halves) return undefined;
  return {
    width,
    height,
    hasAlpha,
    sizeOf: (level) => levels[level].size,
    read: (level, [left, top, width, height]) =>
      sharp(input, levels[level].options).extract({ left, top, width, height })
        .toColourspace("srgb").ensureAlpha().raw().toBuffer(),
  };
}

/** The cached pyramid is a tiled BigTIFF file, compressed without loss. */
async function cachedPyramid(
  file: RangeFile,
  input: RasterInput,
  autoOrient: boolean,
): Promise<Pyramid> {
  const cache = fileCache("TESSERA_PICTURE_CACHE", "pictures");
  const identity = JSON.stringify([VERSION, file.location, file.size, file.version]);
  const hash = (await sha256(new TextEncoder().encode(identity))).toHex();
  const path = join(cache.folder, `${hash}.pyramid`), part = partOf(path);
  const known = await tiffPyramid(path).catch(() => undefined);
  if (known) {
    await Deno.utime(path, new Date(), new Date()).catch(() => {});
    return known;
  }
  try {
    makeRoom(cache, 0);
    Deno.writeFileSync(part, new Uint8Array(0), { mode: 0o600 });
  } catch (error) {
    throw new RunError(
      `Cannot write the pyramid of ${file.location} in ${cache.folder} ` +
        `(TESSERA_PICTURE_CACHE_DIR names another folder): ${messageOf(error)}`,
    );
  }
  try {
    using _ = new GrowingFile(`Making the pyramid of ${file.location}`, part);
    await (await loadSharp())(input, { ...SETTINGS, autoOrient }).toColourspace("srgb")
      .tiff({ tile: true, pyramid: true, bigtiff: true, compression: "deflate" }).toFile(part);
    // The part counts as room that is taken.
    makeRoom(cache, 0);
    await Deno.rename(part, path);
  } finally {
    removeQuietly(part);
  }
  const made = await tiffPyramid(path);
  if (made) return made;
  throw new InputError("the picture is too narrow for a pyramid", { source: file.location });
}

/** libvips does not tell how far it is, but its output does. */
class GrowingFile extends Progress {
  constructor(label: string, private readonly path: string) {
    super(label);
  }

  override toString(): string {
    try {
      return `${super.toString()}, ${formatBytes(Deno.statSync(this.path).size)} written`;
    } catch {
      return super.toString();
    }
  }
}
