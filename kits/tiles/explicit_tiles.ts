/** Reads a tileset's JSON. A tile is checked when it is first needed, so large sets open at once. */
import { z } from "zod";
import { largestScale } from "../../core/base/bounds.ts";
import { InputError } from "../../core/base/errors.ts";
import { identity, multiply } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { FileContext } from "../../core/formats/reader_writer.ts";
import { IMPLICIT_TILING, implicitRoot } from "./implicit_tiles.ts";
import { conforming, parsePaddedJson } from "./json.ts";
import type { TileDescription, TilesetFile } from "./tile.ts";
import { placeVolume, VOLUME } from "./volume.ts";

const KNOWN_EXTENSIONS =
  /^3DTILES_(content_gltf|implicit_tiling|multiple_contents|metadata|batch_table_hierarchy)$/;

const upperCase = z.string().toUpperCase();
const TILESET = z.object({
  asset: z.object({
    version: z.coerce.string().regex(/^[01](\.|$)/, "expected version 1.0 or 1.1"),
    gltfUpAxis: upperCase.pipe(z.enum(["X", "Y", "Z"])).default("Y"),
  }),
  extensionsRequired: z.array(z.string()).default([]),
  root: z.looseObject({}),
});
/** Sets from before 1.0 say `url`. */
const CONTENT = z.object({ uri: z.string().optional(), url: z.string().optional() });
const CONTENTS = z.array(CONTENT).max(256).optional();
const TILE = z.object({
  boundingVolume: VOLUME,
  viewerRequestVolume: VOLUME.optional(),
  geometricError: z.number().nonnegative(),
  refine: upperCase.pipe(z.enum(["ADD", "REPLACE"])).optional(),
  transform: z.array(z.number()).length(16)
    .refine((m) => !m[3] && !m[7] && !m[11] && m[15] === 1, "expected an affine matrix").optional(),
  content: CONTENT.nullish(),
  contents: CONTENTS,
  children: z.array(z.unknown()).nullish(),
  implicitTiling: IMPLICIT_TILING.optional(),
  extensions: z.object({
    "3DTILES_implicit_tiling": IMPLICIT_TILING.optional(),
    "3DTILES_multiple_contents": z.object({ contents: CONTENTS, content: CONTENTS }).optional(),
  }).optional(),
});

/** Checks what a tileset says of itself. */
export function parseTileset(bytes: Uint8Array, { source, warn }: FileContext): TilesetFile {
  const json = conforming(TILESET, parsePaddedJson(bytes, source), source);
  for (const name of json.extensionsRequired.filter((each) => !KNOWN_EXTENSIONS.test(each))) {
    warn(`the extension ${quote(name)} is not supported, so tiles that need it are left out`);
  }
  return { location: source, root: json.root, upAxis: json.asset.gltfUpAxis };
}

/** The root of a file. That of an external tileset has the tile that names it as `parent`. */
export function rootTile(file: TilesetFile, parent?: TileDescription): TileDescription {
  return describe(file, file.root, "root", parent);
}

function describe(
  file: TilesetFile,
  raw: unknown,
  place: string,
  parent: TileDescription | undefined,
): TileDescription {
  const json = conforming(TILE, raw, file.location, place);
  const above = parent?.transform ?? identity();
  const transform = json.transform ? multiply(above, Float64Array.from(json.transform)) : above;
  const multiple = json.extensions?.["3DTILES_multiple_contents"];
  const contents = json.contents ?? multiple?.contents ?? multiple?.content ?? [json.content];
  const tile: TileDescription = {
    file,
    transform,
    volume: placeVolume(json.boundingVolume, transform),
    requestVolume: json.viewerRequestVolume && placeVolume(json.viewerRequestVolume, transform),
    geometricError: json.geometricError * largestScale(transform),
    refine: json.refine ?? parent?.refine ?? "REPLACE",
    contents: contents.flatMap((each) => each?.uri || each?.url || []),
    children: () =>
      (json.children ?? []).map((each, i) => describe(file, each, `${place}.children[${i}]`, tile)),
  };
  const fault = (reason: string) => new InputError(reason, { source: file.location, place });
  if (!tile.volume.matrix.every((part) => Math.abs(part) < 1e15)) {
    throw fault("its volume reaches beyond 1e15");
  }
  const tiling = json.implicitTiling ?? json.extensions?.["3DTILES_implicit_tiling"];
  if (!tiling) return tile;
  const { box, region } = json.boundingVolume;
  if (!box && !region) throw fault("implicit tiling needs a box or a region");
  return implicitRoot(tile, json.boundingVolume, tiling);
}
