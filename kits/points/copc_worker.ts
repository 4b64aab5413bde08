/** The thread that unpacks the nodes of COPC files. */
import { messageOf } from "../../core/base/errors.ts";
import { subtract, type Vec3 } from "../../core/base/math.ts";
import type { RangeFile } from "../../core/formats/range_file.ts";
import { floatsOf, GridSampler, type OctreeCube } from "../../core/octree/grid_sampler.ts";
import { octantOf, paddedBox, sortByOctant } from "../../core/octree/octants.ts";
import { joined } from "../../core/octree/octree_builder.ts";
import type { CloudPoints } from "./cloud_source.ts";
import type { LasChunk } from "./las_chunks.ts";
import { faultAt, type LasHeader } from "./las_header.ts";
import { decodePoints, unpackRecords } from "./las_points.ts";
import { CLOUD_LAYOUT } from "./point_layout.ts";

/**
 * One node to unpack. In COPC a node adds to its ancestors' points; here it takes over those in its
 * cube, so that it can replace them and all its points have one size.
 */
export interface CopcRequest {
  readonly file: RangeFile;
  readonly header: LasHeader;
  readonly chunk: LasChunk;
  readonly bytes: Uint8Array;
  readonly cube: OctreeCube;
  readonly colorShift: number;
  readonly inherited?: { readonly words: Uint32Array; readonly origin: Vec3 };
}

/** The worker's answer. */
export interface CopcReply {
  readonly id: number;
  readonly points?: CloudPoints;
  readonly error?: string;
}

const { stride } = CLOUD_LAYOUT;
const sampler = new GridSampler(CLOUD_LAYOUT);
const port = self as unknown as Worker;

async function unpack(request: CopcRequest): Promise<CloudPoints> {
  const { file, header, chunk, bytes, cube, colorShift, inherited } = request;
  const origin = octantOf(cube, 7).min;
  const limits = paddedBox({ min: origin, max: origin }, cube.size + Math.max(...header.scale));
  const records = await unpackRecords(file, header, chunk, bytes);
  const { points, strays } = decodePoints(records, header, { origin, limits, colorShift });
  if (strays > 0) throw faultAt(file, chunk.offset, "a node's points lie outside its cube");
  if (inherited) {
    const floats = floatsOf(inherited.words), shift = subtract(inherited.origin, origin);
    for (let at = 0; at < floats.length; at += stride) {
      for (let axis = 0; axis < 3; axis++) floats[at + axis] += shift[axis];
    }
  }
  const all = inherited ? joined([inherited.words, points]) : points;
  const words = new Uint32Array(all.length);
  const local = { min: subtract(cube.min, origin), size: cube.size };
  const starts = sortByOctant(all, words, stride, local);
  const spacing = sampler.spacingOf(starts[8], words, local);
  return { words, origin, starts, spacing, isSubset: true };
}

port.onmessage = ({ data }: MessageEvent<CopcRequest & { id: number }>) =>
  unpack(data).then(
    (points) => port.postMessage({ id: data.id, points }, [points.words.buffer as ArrayBuffer]),
    (error) => port.postMessage({ id: data.id, error: messageOf(error) }),
  );
