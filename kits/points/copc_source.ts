/** A COPC file as a cloud. Its own octree is read node by node, so nothing is built or cached. */
import type { BoundingBox } from "../../core/base/bounds.ts";
import { InputError } from "../../core/base/errors.ts";
import { add, clamp, type Vec3 } from "../../core/base/math.ts";
import { type RangeFile, readRange } from "../../core/formats/range_file.ts";
import type { OctreeCube } from "../../core/octree/grid_sampler.ts";
import { ALL_OCTANTS, octantOf } from "../../core/octree/octants.ts";
import type { CloudNode, CloudPoints, CloudSource } from "./cloud_source.ts";
import { type CopcPage, readCopcPage } from "./copc_hierarchy.ts";
import type { CopcReply, CopcRequest } from "./copc_worker.ts";
import { type CopcInfo, faultAt, type LasHeader } from "./las_header.ts";
import { summarizeLas } from "./las_summary.ts";
import { CLOUD_LAYOUT } from "./point_layout.ts";

const ROOT_KEY = [0, 0, 0, 0];
/** The worker ends after so many milliseconds without work. */
const IDLE = 2000;

/** Reads the first page of the hierarchy, and a few points. */
export async function copcSource(
  file: RangeFile,
  header: LasHeader,
  copc: CopcInfo,
  warn: (message: string) => void,
): Promise<CloudSource> {
  const rootPage = await readCopcPage(file, copc.page);
  if (!rootPage.has(ROOT_KEY.join())) {
    throw faultAt(file, copc.page.offset, "the hierarchy has no root");
  }
  // The root's points come from all over the cloud.
  const chunks = [...rootPage.values()], root = rootPage.get(ROOT_KEY.join())!;
  const summary = await summarizeLas(file, header, root.count > 1000 ? [root] : chunks, warn);
  const { colorShift, box } = summary;
  const { location, size, settings } = file, named = { location, size, settings, version: "" };

  const nodeOf = (key: number[], cube: OctreeCube, page: CopcPage, octant?: number): CloudNode => {
    const [depth, x, y, z] = key;
    const load = async (parent: CloudPoints | undefined): Promise<CloudPoints> => {
      let chunk = page.get(key.join())!;
      const own = chunk.count === -1 ? await readCopcPage(file, chunk) : page;
      chunk = own.get(key.join()) ?? chunk;
      if (chunk.count < 0) throw faultAt(file, chunk.offset, `the node ${key} is damaged`);
      const bytes = chunk.count
        ? await readRange(file, chunk.offset, chunk.bytes)
        : new Uint8Array();
      const range = [0, 1].map((i) => CLOUD_LAYOUT.stride * (parent?.starts[octant! + i] ?? 0));
      const inherited = parent && { words: parent.words.slice(...range), origin: parent.origin };
      const request = { file: named, header, chunk, bytes, cube, colorShift, inherited };
      const points = await unpackInWorker(request);
      node.count = points.starts[8];
      // Writers may fill a node more thinly than the header's spacing says.
      node.cell = Math.max(node.cell, points.spacing);
      if (node.children.length > 0) return points;
      node.children = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((i) => {
        const below = [depth + 1, 2 * x + (i & 1), 2 * y + (i >> 1 & 1), 2 * z + (i >> 2)];
        return own.has(below.join()) ? [nodeOf(below, octantOf(cube, i), own, i)] : [];
      });
      return points;
    };
    const node = {
      box: clipped(cube, box),
      cell: copc.spacing / 2 ** depth,
      octants: octant === undefined ? ALL_OCTANTS : 1 << octant,
      count: 0,
      children: [] as CloudNode[],
      load,
    };
    return node;
  };
  const open = (): Promise<CloudNode> => Promise.resolve(nodeOf(ROOT_KEY, copc.cube, rootPage));
  return { ...summary, count: header.count, open };
}

function clipped({ min, size }: OctreeCube, box: BoundingBox): BoundingBox {
  const inBox = ([x, y, z]: Vec3): Vec3 => [
    clamp(x, box.min[0], box.max[0]),
    clamp(y, box.min[1], box.max[1]),
    clamp(z, box.min[2], box.max[2]),
  ];
  return { min: inBox(min), max: inBox(add(min, [size, size, size])) };
}

const waiting = new Map<number, (reply: Omit<CopcReply, "id">) => void>();
let worker: Worker | undefined, idleTimer: ReturnType<typeof setTimeout> | undefined, nextId = 0;

async function unpackInWorker(request: CopcRequest): Promise<CloudPoints> {
  clearTimeout(idleTimer);
  const id = nextId++;
  (worker ??= startWorker()).postMessage({ ...request, id });
  const { points, error } = await new Promise<Omit<CopcReply, "id">>((resolve) =>
    waiting.set(id, resolve)
  );
  waiting.delete(id);
  if (waiting.size === 0) idleTimer = setTimeout(stopWorker, IDLE);
  if (!points) throw new InputError(error!);
  return points;
}

function startWorker(): Worker {
  const started = new Worker(new URL("./copc_worker.ts", import.meta.url), { type: "module" });
  started.onmessage = ({ data }: MessageEvent<CopcReply>) => waiting.get(data.id)?.(data);
  started.onerror = (event) => {
    event.preventDefault();
    stopWorker();
    const error = `The thread that unpacks points failed: ${event.message}`;
    for (const resolve of waiting.values()) resolve({ error });
  };
  return started;
}

function stopWorker(): void {
  worker?.terminate();
  worker = undefined;
}
