/** Finds the runs of points in a LAS or LAZ file that can be read by themselves. */
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import { IntegerDecoder } from "./integer_decoder.ts";
import { faultAt, type LasHeader, viewOf } from "./las_header.ts";

/** A run of points in a file. */
export interface LasChunk {
  readonly offset: number;
  readonly bytes: number;
  readonly count: number;
}

/** The most bytes that a chunk may unpack to. */
export const MOST_CHUNK_BYTES = 256 << 20;
const MOST_CHUNKS = 1_000_000;
const PLAIN_CHUNK_BYTES = 4 << 20;

/** All chunks. Those of an uncompressed file that is cut short hold what is left. */
export async function chunksOf(file: RangeFile, header: LasHeader): Promise<LasChunk[]> {
  if (header.chunkPoints !== undefined) return await readChunkTable(file, header);
  const { pointsAt, recordBytes } = header, each = Math.floor(PLAIN_CHUNK_BYTES / recordBytes);
  const total = Math.min(header.count, Math.floor((file.size - pointsAt) / recordBytes));
  if (total === 0) throw faultAt(file, pointsAt, "the file is cut short before its points");
  if (total > each * MOST_CHUNKS) throw faultAt(file, 107, `${total} points are too many`);
  return Array.from({ length: Math.ceil(total / each) }, (_, index) => {
    const count = Math.min(each, total - index * each);
    return { offset: pointsAt + index * each * recordBytes, bytes: count * recordBytes, count };
  });
}

async function readChunkTable(file: RangeFile, header: LasHeader): Promise<LasChunk[]> {
  const pointerAt = async (at: number): Promise<number> =>
    Number(viewOf(await readRange(file, at, 8)).getBigInt64(0, true));
  let tableAt = await pointerAt(header.pointsAt), offset = header.pointsAt + 8;
  // A writer that cannot seek puts the pointer last.
  if (tableAt === -1) tableAt = await pointerAt(file.size - 8);
  if (!(tableAt >= offset && tableAt + 8 <= file.size)) {
    throw faultAt(file, header.pointsAt, "the file is cut short or unfinished: no table of chunks");
  }
  const damaged = (): Error => faultAt(file, tableAt, "the table of chunks is damaged");
  const length = viewOf(await readRange(file, tableAt, 8)).getUint32(4, true);
  if (length === 0 || length > MOST_CHUNKS) throw damaged();
  const size = Math.min(file.size - tableAt - 8, 16 * length + 16);
  const table = new IntegerDecoder(await readRange(file, tableAt + 8, size));
  const chunks: LasChunk[] = [];
  for (let left = header.count; chunks.length < length && left > 0;) {
    const count = Math.min(left, header.chunkPoints || table.next(0)), bytes = table.next(1);
    if (count < 0 || bytes < 0 || offset + bytes > tableAt) throw damaged();
    chunks.push({ offset, bytes, count });
    offset += bytes;
    left -= count;
  }
  return chunks;
}
