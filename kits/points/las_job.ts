/** The worker's job that turns a LAS or LAZ file into an octree in the cache. */
import { existsSync } from "node:fs";
import type { CacheOptions } from "../../core/base/disk_cache.ts";
import { InputError } from "../../core/base/errors.ts";
import { subtract } from "../../core/base/math.ts";
import { Progress } from "../../core/base/progress.ts";
import { baseNameOf } from "../../core/formats/locations.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import { cubeAround } from "../../core/octree/octants.ts";
import { type BuiltNode, OctreeBuilder } from "../../core/octree/octree_builder.ts";
import { BlockFile, type BlockPlace } from "./block_file.ts";
import type { LasChunk } from "./las_chunks.ts";
import { faultAt, type LasHeader } from "./las_header.ts";
import { decodePoints, unpackRecords } from "./las_points.ts";
import type { LasSummary } from "./las_summary.ts";
import { makeRoom, partOf, removeQuietly } from "../../core/base/file_cache.ts";
import { CLOUD_LAYOUT, POINT_BYTES } from "./point_layout.ts";
import { SpilledBuild } from "./spilled_build.ts";

/** A LAS or LAZ file that has been opened. */
export interface OpenLas {
  readonly file: RangeFile;
  readonly header: LasHeader;
  readonly chunks: readonly LasChunk[];
  readonly summary: LasSummary;
}

/** What to build, and where. A file that is in memory comes as the job's input. */
export interface LasJob extends OpenLas {
  readonly cache: CacheOptions;
  readonly path: string;
  readonly mostInMemory?: number;
}

/** What ends an octree's file. Boxes are relative to the summary's origin. */
export interface OctreeIndex {
  readonly root: BuiltNode;
  readonly blocks: readonly BlockPlace[];
  /** What was wrong with the file, to be told at each opening. */
  readonly damage?: string;
}

/** About what a point takes in an octree, with its share of the coarser nodes. */
export const CACHED_POINT_BYTES = 2 * POINT_BYTES;

/** Writes the octree. It appears whole or not at all. */
export async function prepare([whole]: readonly Uint8Array[], job: LasJob): Promise<Uint8Array[]> {
  const { cache, path, summary: { box, origin } } = job, file = { ...job.file, whole };
  const count = job.chunks.reduce((sum, { count }) => sum + count, 0);
  // An earlier job in the queue may have been for the same file.
  if (existsSync(path)) return [];
  makeRoom(cache, CACHED_POINT_BYTES * count);
  const [octreePath, spillPath] = [partOf(path), partOf(path)];
  try {
    {
      using octree = new BlockFile(octreePath, "create");
      using spill = new BlockFile(spillPath, "create");
      // Where an open file can be removed, not even a crash leaves it.
      removeQuietly(spillPath);
      using progress = new Progress(`Building the octree of ${baseNameOf(file.location)}`);
      let done = 0;
      const advance = (work: number): void => progress.update(done += work, 3 * count);
      const blocks: BlockPlace[] = [];
      const builder = new OctreeBuilder(CLOUD_LAYOUT, (points, node) => {
        if (node.cell === 0) advance(2 * node.count);
        return blocks.push(octree.append(points)) - 1;
      });
      const faults: string[] = [];
      const batches = readBatches({ ...job, file }, faults, advance);
      const cube = { min: subtract(box.min, origin), size: cubeAround(box).size };
      const tree = await new SpilledBuild(builder, spill, job.mostInMemory)
        .build({ count, batches }, cube);
      if (!tree) throw new InputError(faults[0] ?? `${file.location}: every point is withheld`);
      const root = builder.finish(tree, cube);
      octree.finish({ root, blocks, damage: faults[0] } satisfies OctreeIndex);
      if (octree.size > cache.maxBytes) throw new InputError(tooManyPoints(file.location));
    }
    makeRoom(cache, 0);
    Deno.renameSync(octreePath, path);
    return [];
  } finally {
    [octreePath, spillPath].forEach(removeQuietly);
  }
}

/** What to say of a file whose octree does not fit. */
export function tooManyPoints(location: string): string {
  return `${location}: its octree would be larger than the cache; ` +
    "raise TESSERA_POINT_CACHE_SIZE, or convert the file to COPC";
}

/** Damaged chunks are noted and left out. One that cannot be fetched ends the build. */
async function* readBatches(
  { file, header, chunks, summary }: OpenLas,
  faults: string[],
  advance: (points: number) => void,
): AsyncGenerator<Uint32Array> {
  for (const chunk of chunks) {
    const bytes = await readRange(file, chunk.offset, chunk.bytes);
    const records = await unpackRecords(file, header, chunk, bytes).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      faults.push(error.message);
      return new Uint8Array(0);
    });
    const { points, strays } = decodePoints(records, header, summary);
    if (strays > 0) {
      faults.push(faultAt(file, chunk.offset, "points lie far outside the header's box").message);
    }
    advance(chunk.count);
    yield points;
  }
}
