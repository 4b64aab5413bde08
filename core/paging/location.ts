import { userPath } from "../base/files.ts";
import { isUrl, joinLocation } from "../formats/locations.ts";
import type { PagedLOD, ProxyNode } from "../scene/lod.ts";

/** The path or URL of the file that holds a paged node's child. */
export function locationOf({ node, index }: { node: PagedLOD | ProxyNode; index: number }): string {
  const { databasePath, fileNames } = node;
  if (!databasePath) return fileNames[index];
  return joinLocation(
    isUrl(databasePath) ? databasePath : userPath(databasePath),
    fileNames[index],
  );
}
