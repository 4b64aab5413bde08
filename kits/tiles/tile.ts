/** A tile of a set, whether its file lists it or only implies it. */
import { InputError } from "../../core/base/errors.ts";
import type { Mat4 } from "../../core/base/math.ts";
import { quote } from "../../core/base/text.ts";
import { directoryOf, isUrl, joinLocation } from "../../core/formats/locations.ts";
import type { TileVolume } from "./volume.ts";

/** The file that a tile comes from. */
export interface TilesetFile {
  readonly location: string;
  /** The root tile, not yet checked. */
  readonly root: unknown;
  /** The axis that points up in its glTF. */
  readonly upAxis: string;
}

/** All lengths and places are in the coordinates of the outermost tileset. */
export interface TileDescription {
  readonly file: TilesetFile;
  readonly volume: TileVolume;
  /** Where the viewer must be for it to show. */
  readonly requestVolume?: TileVolume;
  readonly transform: Mat4;
  readonly geometricError: number;
  readonly refine: "ADD" | "REPLACE";
  /** The URIs of its models and external tilesets. */
  readonly contents: readonly string[];
  /** Set if it only stands in for tiles that must be read first. */
  readSubtree?(): Promise<TileDescription[]>;
  /** Makes its children. Throws an InputError if one is damaged. */
  children(): TileDescription[];
}

/** Where a URI in a file leads. From a server it never leads to the disk, and keeps the query. */
export function resolveUri(uri: string, base: string): string {
  const isRemote = isUrl(base) || isUrl(uri);
  const url = isRemote ? URL.parse(uri, isUrl(base) ? base : undefined) : undefined;
  if (isRemote ? !url || !isUrl(url.href) : uri.startsWith("data:")) {
    throw new InputError(`expected a path or an http(s) address, got ${quote(uri)}`, {
      source: base,
    });
  }
  if (url) {
    const from = URL.parse(base);
    for (const [key, value] of from?.origin === url.origin ? from.searchParams : []) {
      if (!url.searchParams.has(key)) url.searchParams.set(key, value);
    }
    return url.href;
  }
  let path = uri.replace(/\?.*/s, "").replaceAll("\\", "/");
  try {
    path = decodeURIComponent(path);
  } catch {
    // A bare percent sign is part of the name.
  }
  return joinLocation(directoryOf(base), path);
}
