/** Deep Zoom: a `.dzi` file, and beside it a folder of tiles for each level. */
import { XMLParser } from "fast-xml-parser";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { readInputFile } from "../../core/base/files.ts";
import { decodeText, quote } from "../../core/base/text.ts";
import { download } from "../../core/formats/http.ts";
import { baseNameOf, isUrl, joinLocation } from "../../core/formats/locations.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import type { ReadContext } from "../../core/formats/reader_writer.ts";
import {
  copyOverlap,
  emptyBlock,
  halved,
  LONGEST_SIDE,
  type PixelBlock,
  type Pyramid,
} from "./pyramid.ts";
import { decodePixels } from "./raster_file.ts";

const LONGEST_FILE = 2 ** 20;
/** Decoded tiles are kept up to this many bytes, since neighbours read them again. */
const KEPT_BYTES = 2 ** 26;

/** Reads the description. Tiles are read when they are needed, from disk or from the server. */
export async function openDeepZoom(file: RangeFile, context: ReadContext): Promise<Pyramid> {
  if (file.size > LONGEST_FILE) throw new InputError("too long for a Deep Zoom file", context);
  const text = decodeText(await readRange(file, 0, file.size));
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    removeNSPrefix: true,
    processEntities: false,
  });
  const { Image: image } = /^\s*\{/.test(text) ? JSON.parse(text) : parser.parse(text);
  if (!image?.Size) throw new InputError("expected an Image with a Size", context);
  const whole = (place: string, given: unknown, least: number, most: number): number => {
    const value = Number(given);
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    const reason = `expected a whole number from ${least} to ${most}, got ${quote(String(given))}`;
    throw new InputError(reason, { source: context.source, place });
  };
  const width = whole("Width", image.Size.Width, 1, LONGEST_SIDE);
  const height = whole("Height", image.Size.Height, 1, LONGEST_SIDE);
  const side = whole("TileSize", image.TileSize, 16, 8192);
  const overlap = whole("Overlap", image.Overlap ?? 0, 0, side), format = String(image.Format);
  if (!/^\w+$/.test(format)) {
    throw new InputError(`expected a Format such as jpg, got ${quote(format)}`, context);
  }
  const base = baseNameOf(file.location).replace(/\.[^.]*$/, "");
  const folder = `${isUrl(file.location) ? decodeURIComponent(base) : base}_files`;
  const finest = Math.ceil(Math.log2(Math.max(width, height)));
  const sizeOf = (level: number) => halved(width, height, level, Math.ceil);

  async function bytesOf(name: string): Promise<Uint8Array> {
    const location = joinLocation(context.directory, name);
    const bytes = isUrl(location)
      ? await download(location, file.settings)
      : file.whole
      ? (await context.readFile(name)).bytes
      : await readInputFile(location, file.settings);
    if (!bytes) throw new Error("no such file");
    return bytes;
  }

  async function decode(level: number, column: number, row: number): Promise<PixelBlock> {
    const name = `${folder}/${finest - level}/${column}_${row}.${format}`;
    const [x, y] = [column, row].map((index) => index && index * side - overlap);
    try {
      const limitInputPixels = (2 * side + 2 * overlap) ** 2;
      const { data, info } = await decodePixels(await bytesOf(name), { limitInputPixels });
      return { data, region: [x, y, info.width, info.height] };
    } catch (error) {
      throw new Error(error instanceof InputError ? error.message : `${name}: ${messageOf(error)}`);
    }
  }

  const kept = new Map<string, Promise<PixelBlock>>();
  function tileAt(level: number, column: number, row: number): Promise<PixelBlock> {
    const key = `${level} ${column} ${row}`, tile = kept.get(key) ?? decode(level, column, row);
    kept.delete(key);
    kept.set(key, tile);
    if (kept.size * 4 * side * side > KEPT_BYTES) kept.delete(kept.keys().next().value!);
    tile.catch(() => kept.delete(key));
    return tile;
  }

  return {
    width,
    height,
    hasAlpha: !/^jpe?g$/i.test(format),
    sizeOf,
    async read(level, region) {
      const [x, y, across, down] = region, tiles = [], block = emptyBlock(region);
      for (let row = Math.floor(y / side); row * side < y + down; row++) {
        for (let column = Math.floor(x / side); column * side < x + across; column++) {
          tiles.push(tileAt(level, column, row));
        }
      }
      for (const tile of await Promise.all(tiles)) copyOverlap(tile, block);
      return block.data;
    },
  };
}
