/** The formats of 3D Tiles, for the Registry. */
import { InputError } from "../../core/base/errors.ts";
import { invert, length } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import type { ReadContext, ReaderWriter } from "../../core/formats/reader_writer.ts";
import { isTileset } from "../../core/formats/tileset_signature.ts";
import { readContent } from "./content.ts";
import { parseTileset, rootTile } from "./explicit_tiles.ts";
import { gunzipped } from "./json.ts";
import { Tileset } from "./tileset.ts";
import { WGS84 } from "./volume.ts";

/** A set counts as standing on the globe if its centre is this far from the Earth's, in metres. */
const SURFACE = { least: 6.0e6, most: 6.6e6 } as const;

function openTileset(bytes: Uint8Array, context: ReadContext): Tileset {
  const tileset = new Tileset(rootTile(parseTileset(bytes, context)));
  const { bound } = tileset, distance = length(bound.center);
  const isOnGlobe = distance > SURFACE.least && distance < SURFACE.most;
  if (isOnGlobe && context.option("geocentric") === undefined) {
    tileset.matrix = invert(WGS84.computeLocalToWorldTransformFromXYZ(bound.center));
  }
  for (const name of ["maximumScreenSpaceError", "tileBudget"] as const) {
    const text = context.option(name);
    if (text === undefined) continue;
    if (!(Number(text) > 0)) {
      throw new InputError(`expected a number above 0, got ${quote(text)}`, {
        source: `the option ${name}`,
      });
    }
    tileset[name] = Number(text);
  }
  return tileset;
}

/** Tilesets, and their tiles' own formats. */
export const readerWriters: readonly ReaderWriter[] = [{
  name: "3D Tiles",
  extensions: ["b3dm", "i3dm", "pnts", "cmpt"],
  readNode(stored, context) {
    const bytes = gunzipped(stored, context.source);
    return isTileset(bytes) ? openTileset(bytes, context) : readContent(bytes, context);
  },
}];
