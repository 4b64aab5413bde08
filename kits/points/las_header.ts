/** The header of a LAS 1.0 to 1.4 file, with the records that make it LAZ or COPC. */
import type { BoundingBox } from "../../core/base/bounds.ts";
import { InputError } from "../../core/base/errors.ts";
import type { Vec3 } from "../../core/base/math.ts";
import { startsWith } from "../../core/formats/byte_reader.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import type { OctreeCube } from "../../core/octree/grid_sampler.ts";

/** What a LAS file says of itself. It is plain data. */
export interface LasHeader {
  readonly format: number;
  readonly recordBytes: number;
  readonly count: number;
  readonly pointsAt: number;
  readonly scale: Vec3;
  readonly offset: Vec3;
  readonly box: BoundingBox;
  /** Set if it is compressed: the points in a chunk, or 0 if each has a number of its own. */
  readonly chunkPoints?: number;
  readonly copc?: CopcInfo;
}

/** The octree of a COPC file. */
export interface CopcInfo {
  readonly cube: OctreeCube;
  /** Between the points of the root. */
  readonly spacing: number;
  readonly page: { readonly offset: number; readonly bytes: number };
}

const SHORTEST_HEADER = 227;
const LONGEST_HEADER = 375;
/** The least size of a point in each format. */
const RECORD_BYTES = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];
const WAVEFORM_FORMATS = [4, 5, 9, 10];
const RECORD_HEADER_BYTES = 54;
const MOST_RECORD_BYTES = 64 << 20;
/** Beyond this, a coordinate is a mistake and not a place. */
export const FARTHEST = 1e15;

/** A view for reading numbers from bytes. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** An error at a place in a file. */
export function faultAt({ location }: RangeFile, byte: number, reason: string): InputError {
  return new InputError(reason, { source: location, place: `byte ${byte}` });
}

/** Reads and checks the header. */
export async function readLasHeader(file: RangeFile): Promise<LasHeader> {
  if (file.size === 0) throw new InputError("the file is empty", { source: file.location });
  const bytes = await readRange(file, 0, Math.min(file.size, LONGEST_HEADER));
  if (startsWith(bytes, "version https://git-lfs")) {
    throw faultAt(file, 0, "this is a Git LFS pointer, not the points; run git lfs pull");
  }
  if (!startsWith(bytes, "LASF")) throw faultAt(file, 0, 'not a LAS or LAZ file: expected "LASF"');
  const view = viewOf(bytes), isExtended = bytes[25] >= 4;
  if (bytes.length < (isExtended ? LONGEST_HEADER : SHORTEST_HEADER)) {
    throw faultAt(file, bytes.length, "the file is cut short in its header");
  }
  const format = bytes[104] & 63, recordBytes = view.getUint16(105, true);
  if (format >= RECORD_BYTES.length) {
    throw faultAt(file, 104, `expected a point format from 0 to 10, found ${format}`);
  }
  if (recordBytes < RECORD_BYTES[format]) {
    const expected = `expected points of at least ${RECORD_BYTES[format]} bytes`;
    throw faultAt(file, 105, `${expected}, found ${recordBytes}`);
  }
  const triple = (at: number, step = 8): Vec3 => [
    view.getFloat64(at, true),
    view.getFloat64(at + step, true),
    view.getFloat64(at + 2 * step, true),
  ];
  const scale = triple(131), offset = triple(155);
  if (scale.includes(0) || ![...scale, ...offset].every((part) => Math.abs(part) < FARTHEST)) {
    throw faultAt(file, 131, `cannot use the scale ${scale} with the offset ${offset}`);
  }
  const count = isExtended && Number(view.getBigUint64(247, true)) || view.getUint32(107, true);
  if (count === 0) throw faultAt(file, 107, "the file holds no points");
  const pointsAt = view.getUint32(96, true), box = { min: triple(187, 16), max: triple(179, 16) };
  if (pointsAt < SHORTEST_HEADER || pointsAt > file.size) {
    throw faultAt(file, 96, `the points should start at byte ${pointsAt} of ${file.size}`);
  }
  const header = { format, recordBytes, count, pointsAt, scale, offset, box };
  if (bytes[104] < 64) return header;
  if (WAVEFORM_FORMATS.includes(format)) {
    throw faultAt(file, 104, "compressed waveforms cannot be read; unpack the file with laszip");
  }
  const records = await readRecords(file, view.getUint16(94, true), pointsAt);
  const chunkPoints = chunkPointsOf(file, records.get("laszip encoded 22204"));
  return { ...header, chunkPoints, copc: copcInfoOf(records.get("copc 1")) };
}

/** The variable-length records, by owner and number. */
async function readRecords(
  file: RangeFile,
  start: number,
  end: number,
): Promise<Map<string, DataView>> {
  const bytes = await readRange(file, start, Math.min(end - start, MOST_RECORD_BYTES));
  const view = viewOf(bytes), records = new Map<string, DataView>();
  for (let at = 0; at + RECORD_HEADER_BYTES <= bytes.length;) {
    const [owner] = String.fromCharCode(...bytes.subarray(at + 2, at + 18)).split("\0");
    const name = `${owner} ${view.getUint16(at + 18, true)}`;
    const length = view.getUint16(at + 20, true);
    at += RECORD_HEADER_BYTES;
    records.set(name, viewOf(bytes.subarray(at, at += length)));
  }
  return records;
}

function chunkPointsOf(file: RangeFile, laszip: DataView | undefined): number {
  if (!laszip || laszip.byteLength < 40) {
    throw faultAt(file, 104, "the points are compressed, but no LASzip record says how");
  }
  if (laszip.getUint16(0, true) < 2 || laszip.getUint16(38, true) < 2) {
    throw faultAt(file, 104, "LASzip 1 cannot be read; compress the file again with laszip");
  }
  return Math.max(0, laszip.getInt32(12, true));
}

/** Without sound values the file is still a LAZ file, and is read as one. */
function copcInfoOf(info: DataView | undefined): CopcInfo | undefined {
  if (!info || info.byteLength < 56) return undefined;
  const numbers = [0, 8, 16, 24, 32].map((at) => info.getFloat64(at, true));
  const [x, y, z, half, spacing] = numbers;
  const [offset, bytes] = [40, 48].map((at) => Number(info.getBigUint64(at, true)));
  const isSound = numbers.every((part) => Math.abs(part) < FARTHEST) && half > 0 && spacing > 0;
  const cube: OctreeCube = { min: [x - half, y - half, z - half], size: 2 * half };
  return isSound ? { cube, spacing, page: { offset, bytes } } : undefined;
}
