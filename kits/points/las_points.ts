/** Turns the records of a LAS or LAZ file into a cloud's points. */
import type { LazPerf } from "laz-perf";
import type { BoundingBox } from "../../core/base/bounds.ts";
import { formatBytes } from "../../core/base/files.ts";
import type { Vec3 } from "../../core/base/math.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import { floatsOf } from "../../core/octree/grid_sampler.ts";
import { type LasChunk, MOST_CHUNK_BYTES } from "./las_chunks.ts";
import { faultAt, type LasHeader, viewOf } from "./las_header.ts";
import { CLOUD_LAYOUT } from "./point_layout.ts";

/** How records become points. */
export interface PointDecoding {
  /** What positions are made relative to. */
  readonly origin: Vec3;
  /** Points outside it are left out, as damaged. */
  readonly limits: BoundingBox;
  /** 8 for colours of 16 bits, as the format demands; 0 for those of 8, which are common. */
  readonly colorShift: number;
}

/** Where red is in a record, by point format. */
export const RED_AT: Readonly<Record<number, number>> = {
  2: 20,
  3: 28,
  5: 28,
  7: 30,
  8: 30,
  10: 30,
};

let lazPerf: Promise<LazPerf> | undefined;

/** The first `most` records of a chunk, unpacked. */
export async function readRecords(
  file: RangeFile,
  header: LasHeader,
  chunk: LasChunk,
  most = Infinity,
): Promise<Uint8Array> {
  const count = Math.min(most, chunk.count);
  const size = header.chunkPoints === undefined ? count * header.recordBytes : chunk.bytes;
  const bytes = await readRange(file, chunk.offset, size);
  return await unpackRecords(file, header, { ...chunk, count }, bytes);
}

/** The records in a chunk's bytes. */
export async function unpackRecords(
  file: RangeFile,
  { format, recordBytes, chunkPoints }: LasHeader,
  { offset, count }: LasChunk,
  bytes: Uint8Array,
): Promise<Uint8Array> {
  if (chunkPoints === undefined || count === 0) return bytes.subarray(0, count * recordBytes);
  const size = count * recordBytes;
  if (Math.max(size, bytes.length) > MOST_CHUNK_BYTES) {
    throw faultAt(file, offset, `a chunk is over the limit of ${formatBytes(MOST_CHUNK_BYTES)}`);
  }
  const damaged = (): Error => faultAt(file, offset, "the compressed points are damaged");
  if (format >= 6 && !layersFit(bytes, format, recordBytes)) throw damaged();
  const laz =
    await (lazPerf ??= import("laz-perf").then(({ createLazPerf }) =>
      createLazPerf({ printErr() {} })
    ));
  try {
    const input = laz._malloc(bytes.length + size), output = input + bytes.length;
    if (input === 0) throw new RangeError("out of memory");
    laz.HEAPU8.set(bytes, input);
    const decoder = new laz.ChunkDecoder();
    decoder.open(format, recordBytes, input);
    for (let at = 0; at < size; at += recordBytes) decoder.getPoint(output + at);
    const records = laz.HEAPU8.slice(output, output + size);
    decoder.delete();
    laz._free(input);
    return records;
  } catch {
    // Its heap is in no state to go on with.
    lazPerf = undefined;
    throw damaged();
  }
}

/** The decoder allocates whatever size a layer claims, so the claims are checked first. */
function layersFit(bytes: Uint8Array, format: number, recordBytes: number): boolean {
  const [layers, standardBytes] = [[9, 30], [10, 36], [11, 38]][format - 6];
  const start = recordBytes + 4, end = start + 4 * (layers + recordBytes - standardBytes);
  if (end > bytes.length) return false;
  const view = viewOf(bytes);
  let total = end;
  for (let at = start; at < end; at += 4) total += view.getUint32(at, true);
  return total <= bytes.length;
}

/** The points of some records, without the withheld ones, and how many lay outside the limits. */
export function decodePoints(
  records: Uint8Array,
  { format, recordBytes, scale: [sx, sy, sz], offset: [ox, oy, oz] }: LasHeader,
  { origin: [x0, y0, z0], limits: { min, max }, colorShift }: PointDecoding,
): { points: Uint32Array; strays: number } {
  const { stride, color, intensity } = CLOUD_LAYOUT;
  const view = viewOf(records), redAt = RED_AT[format] ?? 0;
  const [classAt, classMask, withheld] = format < 6 ? [15, 31, 128] : [16, 255, 4];
  const points = new Uint32Array(records.length / recordBytes * stride), floats = floatsOf(points);
  const channel = (at: number): number => Math.min(255, view.getUint16(at, true) >> colorShift);
  let to = 0, strays = 0;
  for (let at = 0; at < records.length; at += recordBytes) {
    const x = view.getInt32(at, true) * sx + ox;
    const y = view.getInt32(at + 4, true) * sy + oy;
    const z = view.getInt32(at + 8, true) * sz + oz;
    if (x < min[0] || x > max[0] || y < min[1] || y > max[1] || z < min[2] || z > max[2]) {
      strays++;
      continue;
    }
    if (records[at + 15] & withheld) continue;
    floats[to] = x - x0;
    floats[to + 1] = y - y0;
    floats[to + 2] = z - z0;
    const red = at + redAt;
    const rgb = redAt ? channel(red) | channel(red + 2) << 8 | channel(red + 4) << 16 : 0xffffff;
    points[to + color] = rgb | (records[at + classAt] & classMask) << 24;
    floats[to + intensity] = view.getUint16(at + 12, true);
    to += stride;
  }
  return { points: points.subarray(0, to), strays };
}
