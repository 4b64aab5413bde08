/** Reads the files that say which tiles of an implicit tree exist. */
import { z } from "zod";
import { InputError } from "../../core/base/errors.ts";
import { findFile, readInputFile } from "../../core/base/files.ts";
import { ByteReader, startsWith } from "../../core/formats/byte_reader.ts";
import { download } from "../../core/formats/http.ts";
import { isUrl } from "../../core/formats/locations.ts";
import { Registry } from "../../core/formats/registry.ts";
import { conforming, gunzipped, parsePaddedJson, WHOLE } from "./json.ts";
import { resolveUri } from "./tile.ts";

/** The extension of 1.0 says `bufferView` for `bitstream`. */
const AVAILABILITY = z.object({
  constant: z.literal([0, 1]).optional(),
  bitstream: WHOLE.optional(),
  bufferView: WHOLE.optional(),
});
const SUBTREE = z.object({
  buffers: z.array(z.object({ uri: z.string().optional() })).default([]),
  bufferViews: z.array(z.object({ buffer: WHOLE, byteOffset: WHOLE.default(0), byteLength: WHOLE }))
    .default([]),
  tileAvailability: AVAILABILITY,
  contentAvailability: z.union([z.array(AVAILABILITY).max(256), AVAILABILITY]).default([]),
  childSubtreeAvailability: AVAILABILITY,
});

type Availability = (index: number) => boolean;

/** Tiles and contents count level by level, and each level in Morton order. */
export interface ImplicitSubtree {
  readonly hasTile: Availability;
  readonly hasContent: readonly Availability[];
  readonly hasSubtree: Availability;
}

async function bytesAt(source: string): Promise<Uint8Array> {
  const path = isUrl(source) ? undefined : findFile(source, []);
  const bytes = isUrl(source)
    ? await download(source, Registry.instance)
    : path && await readInputFile(path, Registry.instance);
  if (!bytes) throw new InputError("no such file", { source });
  return gunzipped(bytes, source);
}

function split(bytes: Uint8Array, source: string): Uint8Array[] {
  if (!startsWith(bytes, "subt")) return [bytes];
  const file = new ByteReader(bytes, source).seek(4), version = file.uint32();
  if (version !== 1) throw file.fault(`expected version 1, found ${version}`);
  return [0, 1].map(() => file.uint32() + file.uint32() * 2 ** 32).map((size) => file.take(size));
}

/** Reads a binary or JSON subtree of so many levels, in which a tile has `branching` children. */
export async function readSubtree(
  source: string,
  branching: number,
  levels: number,
): Promise<ImplicitSubtree> {
  const [text, binary] = split(await bytesAt(source), source);
  const json = conforming(SUBTREE, parsePaddedJson(text, source), source);
  const external = new Map<string, Promise<Uint8Array>>();
  const read = async (given: z.infer<typeof AVAILABILITY>, count: number) => {
    if (given.constant !== undefined) return () => given.constant === 1;
    const index = given.bitstream ?? given.bufferView, view = json.bufferViews[index ?? -1];
    const uri = json.buffers[view?.buffer]?.uri;
    const buffer = uri
      ? await external.getOrInsertComputed(uri, () => bytesAt(resolveUri(uri, source)))
      : binary;
    const bits = view && buffer?.subarray(view.byteOffset, view.byteOffset + view.byteLength);
    if (!bits || 8 * bits.length < count) {
      throw new InputError(`expected ${count} bits, found ${8 * (bits?.length ?? 0)}`, {
        source,
        place: index === undefined ? "an availability" : `bufferViews[${index}]`,
      });
    }
    return (at: number) => (bits[Math.floor(at / 8)] >> at % 8 & 1) === 1;
  };
  const below = branching ** levels, tiles = (below - 1) / (branching - 1);
  const [hasSubtree, hasTile, ...hasContent] = await Promise.all([
    read(json.childSubtreeAvailability, below),
    ...[json.tileAvailability, json.contentAvailability].flat().map((each) => read(each, tiles)),
  ]);
  return { hasTile, hasContent, hasSubtree };
}
