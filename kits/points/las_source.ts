/** A LAS or LAZ file as a cloud. Its octree is built once, and then read from the cache. */
import { createHash } from "node:crypto";
import { join } from "node:path";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { add } from "../../core/base/math.ts";
import { warnOnce } from "../../core/base/notify.ts";
import { prepareInWorker } from "../../core/lod/preparer.ts";
import type { BuiltNode } from "../../core/octree/octree_builder.ts";
import { BlockFile } from "./block_file.ts";
import type { CloudNode, CloudPoints, CloudSource } from "./cloud_source.ts";
import {
  CACHED_POINT_BYTES,
  type LasJob,
  type OctreeIndex,
  type OpenLas,
  tooManyPoints,
} from "./las_job.ts";
import { fileCache, removeQuietly } from "../../core/base/file_cache.ts";

const FORMAT = "point cloud 1";

/** Nothing is built until the cloud is shown. */
export function lasSource(las: OpenLas): CloudSource {
  const count = las.chunks.reduce((sum, { count }) => sum + count, 0),
    cache = fileCache("TESSERA_POINT_CACHE", "points");
  if (count * CACHED_POINT_BYTES > cache.maxBytes) {
    throw new InputError(tooManyPoints(las.file.location));
  }
  const open = async (signal: AbortSignal): Promise<CloudNode> => {
    const { whole, ...file } = las.file, { location, size, version } = file;
    const key = JSON.stringify([FORMAT, location, size, version, las.header, las.summary]);
    const path = join(cache.folder, `${createHash("sha256").update(key).digest("hex")}.octree`);
    const job: LasJob = { ...las, file, cache, path };
    const cached = await openOctree(job, signal).catch(() => undefined);
    if (cached) return cached;
    signal.throwIfAborted();
    removeQuietly(path);
    const module = new URL("./las_job.ts", import.meta.url).href, inputs = whole ? [whole] : [];
    await prepareInWorker(
      { module, format: FORMAT, inputs, options: job, isUncached: true },
      signal,
    )
      .catch((error) => {
        const cause = messageOf(error);
        throw cause.startsWith(location) ? error : new InputError(
          `cannot build its octree in ${cache.folder}, which TESSERA_POINT_CACHE_DIR changes: ` +
            cause.replace(/ \(os error.*/s, ""),
          { source: location },
        );
      });
    return await openOctree(job, signal);
  };
  return { ...las.summary, count, open };
}

async function openOctree(
  { path, file, summary: { origin } }: LasJob,
  signal: AbortSignal,
): Promise<CloudNode> {
  using unlessKept = new DisposableStack();
  const octree = unlessKept.use(new BlockFile(path, "read"));
  const { root, blocks, damage } = await octree.readIndex() as OctreeIndex;
  await Deno.utime(path, new Date(), new Date()).catch(() => {});
  signal.throwIfAborted();
  const kept = unlessKept.move();
  signal.addEventListener("abort", () => kept.dispose());
  if (damage) warnOnce(`${damage}; what is damaged is left out`);

  const discard = (): never => {
    signal.throwIfAborted();
    removeQuietly(path);
    const reason = "its cached octree is damaged, and is built again at the next start";
    throw new InputError(reason, { source: file.location });
  };
  const nodeOf = ({ box, children, block, starts, spacing, ...rest }: BuiltNode): CloudNode => {
    const pointsOf = ({ buffer }: Uint8Array): CloudPoints => ({
      words: new Uint32Array(buffer),
      origin,
      starts,
      spacing,
    });
    const loadNow = (): CloudPoints => {
      try {
        return pointsOf(octree.readNow(blocks[block]));
      } catch {
        return discard();
      }
    };
    return {
      ...rest,
      box: { min: add(box.min, origin), max: add(box.max, origin) },
      children: children.map(nodeOf),
      load: () => octree.read(blocks[block]).then(pointsOf, discard),
      loadNow: children.length === 0 ? loadNow : undefined,
    };
  };
  return nodeOf(root);
}
