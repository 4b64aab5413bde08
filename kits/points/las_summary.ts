/** Finds from a few of a file's points what its header does not say, or says wrongly. */
import { type BoundingBox, boxOfPoints, sphereOfBox } from "../../core/base/bounds.ts";
import { InputError } from "../../core/base/errors.ts";
import { add, type Vec2 } from "../../core/base/math.ts";
import type { RangeFile } from "../../core/formats/range_file.ts";
import { boxOfWords, cubeAround, paddedBox } from "../../core/octree/octants.ts";
import type { LasChunk } from "./las_chunks.ts";
import { FARTHEST, faultAt, type LasHeader, viewOf } from "./las_header.ts";
import { decodePoints, type PointDecoding, readRecords, RED_AT } from "./las_points.ts";
import { CLOUD_LAYOUT } from "./point_layout.ts";

/** What is known of a file's points before they are all read. */
export interface LasSummary extends PointDecoding {
  readonly box: BoundingBox;
  readonly hasColors: boolean;
  /** Without the darkest and brightest fiftieth. */
  readonly intensityRange: Vec2;
}

const SAMPLED_CHUNKS = 6;
const SAMPLED_POINTS = 4096;
/** Points up to this share of the size outside the header's box are believed. */
const SLACK = 1 / 4;
const EVERYWHERE = paddedBox({ min: [0, 0, 0], max: [0, 0, 0] }, FARTHEST);

/** Reads the start of a few chunks, or all points if the header's box does not hold those. */
export async function summarizeLas(
  file: RangeFile,
  header: LasHeader,
  chunks: readonly LasChunk[],
  warn: (message: string) => void,
): Promise<LasSummary> {
  const samples = await sampleRecords(file, header, chunks);
  const { recordBytes } = header, redAt = RED_AT[header.format];
  const intensities: number[] = [];
  let brightest = 0;
  for (const view of samples.map(viewOf)) {
    for (let at = 0; at < view.byteLength; at += recordBytes) {
      intensities.push(view.getUint16(at + 12, true));
      for (let i = 0; redAt && i < 3; i++) brightest |= view.getUint16(at + redAt + 2 * i, true);
    }
  }
  intensities.sort((a, b) => a - b);
  const [low, high] = [0.02, 0.98].map((share) => intensities[share * intensities.length | 0]);
  const within = (box: BoundingBox): LasSummary => ({
    box,
    origin: sphereOfBox(box).center,
    limits: paddedBox(box, SLACK * cubeAround(box).size),
    colorShift: brightest > 255 ? 8 : 0,
    hasColors: brightest > 0,
    intensityRange: [low, high],
  });
  const { min, max } = header.box, stated = within(header.box);
  const isBox = min.every((low, i) => -FARTHEST < low && low <= max[i] && max[i] < FARTHEST);
  const strays = samples.reduce((n, each) => n + decodePoints(each, header, stated).strays, 0);
  // A COPC file's nodes have boxes of their own, and a damaged chunk must not decide this.
  if (isBox && (header.copc || strays <= intensities.length / 2)) return stated;
  if (header.copc) throw faultAt(file, 179, "the box around the points is damaged");
  warn("the box in the header is wrong, so all points are read to find it");
  return within(await measure(file, header, chunks));
}

async function sampleRecords(
  file: RangeFile,
  header: LasHeader,
  chunks: readonly LasChunk[],
): Promise<Uint8Array[]> {
  const filled = chunks.filter(({ count }) => count > 0);
  const step = Math.ceil(filled.length / SAMPLED_CHUNKS);
  const reads = await Promise.allSettled(
    filled.filter((_, i) => i % step === 0)
      .map((chunk) => readRecords(file, header, chunk, SAMPLED_POINTS)),
  );
  const samples = reads.flatMap((read) => read.status === "fulfilled" ? [read.value] : []);
  if (samples.length > 0) return samples;
  throw (reads[0] as PromiseRejectedResult | undefined)?.reason ??
    new InputError("the file holds no points", { source: file.location });
}

async function measure(
  file: RangeFile,
  header: LasHeader,
  chunks: readonly LasChunk[],
): Promise<BoundingBox> {
  const corners: number[] = [], { offset: origin } = header;
  for (const chunk of chunks) {
    const records = await readRecords(file, header, chunk);
    const { points } = decodePoints(records, header, { origin, limits: EVERYWHERE, colorShift: 0 });
    const { min, max } = boxOfWords(points, CLOUD_LAYOUT.stride);
    if (points.length > 0) corners.push(...add(min, origin), ...add(max, origin));
  }
  if (corners.length === 0) throw faultAt(file, 131, "the scale puts no point at a usable place");
  return boxOfPoints(corners);
}
