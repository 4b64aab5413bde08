import { mat4 } from "gl-matrix";
import { messageOf } from "../base/errors.ts";
import { identity, type Mat4 } from "../base/math.ts";
import { warnOnce } from "../base/notify.ts";
import { areEqual } from "../flat/id_set.ts";
import { LARGE_MESH, MESH_HEADER, wordsOf } from "../flat/mesh.ts";
import { Piece, type PieceRequests } from "../flat/piece.ts";
import type { Instance } from "../flat/recording/instance.ts";
import { drawInstead, type Item } from "../flat/recording/items.ts";
import { bytesOf, type RecordedMesh } from "../flat/recording/mesh_recorder.ts";
import type { Recording } from "../flat/recording/recording.ts";
import { NEVER_CULL } from "../flat/records.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { chooseCut, type Cut, type MeshHierarchy } from "./cut.ts";
import { HIERARCHY_FORMAT, type HierarchyOptions, readHierarchies } from "./hierarchy.ts";
import { neighboursOf } from "./neighbours.ts";
import { WorldMatrices } from "./placement.ts";
import { prepareInWorker, receivePrepared } from "./preparer.ts";
import { RecordedHierarchies } from "./recorded_hierarchies.ts";
import { allowsClusters } from "./states.ts";

/** A scene with fewer triangles stays exact. */
const HEAVY_SCENE = 200_000;
/** A mesh with fewer has no levels. */
const FEWEST_TRIANGLES = 48;
/** An exact mesh with more is not put in clusters, which would double its memory. */
const MOST_EXACT_TRIANGLES = 4_000_000;
/** A job takes further meshes until it has this many triangles. */
const JOB_TRIANGLES = 250_000;

/** What is known of one mesh, as it was at `revision`. */
interface MeshEntry {
  readonly revision: number;
  readonly triangles: number;
  /** What was last asked of the worker. */
  asked?: "clusters" | "levels";
  hierarchy?: MeshHierarchy;
}

/** A mesh at a place where its levels may be drawn. */
interface PlacedMesh {
  readonly item: Item;
  readonly instance: Instance;
  readonly entry: MeshEntry;
  readonly world: Mat4;
}

/** Meshes that the worker has, or has finished. */
interface HierarchyJob {
  readonly entries: Map<RecordedMesh, MeshEntry>;
  readonly aborter: AbortController;
  done?: Promise<void>;
  results?: Uint8Array[];
}

/**
 * Gives one view's heavy meshes levels of detail, and large ones clusters. It runs on the master, and
 * changes only which meshes items draw: the graph keeps the exact ones, and replicas decide nothing.
 */
export class MeshLevels implements Disposable {
  #entries = new Map<RecordedMesh, MeshEntry>();
  #placed: PlacedMesh[] = [];
  readonly #jobs = new Set<HierarchyJob>();
  readonly #cuts = new Map<Item, Cut>();
  /** Hierarchies that go once no item draws them. */
  #retired: RecordedHierarchies[] = [];
  /** The items that should draw their own mesh again. */
  readonly #reverting = new Map<Item, Instance>();
  #revision = -1;
  #detail = 0;
  #isHeavy = false;
  /** Whether a mesh was not written yet when the scene was last searched. */
  #lacksMeshes = false;
  /** Whether the cuts may change although the viewpoint does not. */
  #isUnsettled = false;
  #viewpoint: Viewpoint | undefined;

  constructor(private readonly recording: Recording) {}

  /** Whether the next frame would differ from the last. */
  get hasNews(): boolean {
    return this.#isUnsettled || this.#lacksMeshes ||
      this.#jobs.values().some(({ results }) => results);
  }

  /** Follows the edits that have been recorded. With `wait`, all levels are built before it returns. */
  async prepare(detail: number, wait: boolean): Promise<void> {
    await receivePrepared();
    const { revision, meshes, log, detailed } = this.recording;
    if (revision !== this.#revision || detail !== this.#detail || this.#lacksMeshes) {
      // The commit would write new meshes only after this, and the work would start a frame later.
      if (!log.prefetcher && detailed.size > 0 && meshes.isDirty) meshes.flush();
      this.#revision = revision;
      this.#detail = detail;
      this.#findHeavyMeshes();
      this.#startJobs();
      this.#isUnsettled = true;
    }
    for (const job of this.#jobs) {
      if (wait) await job.done;
      // One job a frame, so that no frame takes in a whole scene.
      if (job.results && this.#adopt(job) && !wait) break;
    }
  }

  /** Chooses what each item draws in this frame. `requests` is called only if pieces are needed. */
  select(viewpoint: Viewpoint, requests: () => PieceRequests): void {
    const hasChanged = this.#isUnsettled || !isSameViewpoint(viewpoint, this.#viewpoint);
    this.#viewpoint = { ...viewpoint, viewMatrix: viewpoint.viewMatrix.slice() };
    this.#isUnsettled = false;
    for (const [item, instance] of this.#reverting) {
      const isGone = !this.recording.detailed.has(item);
      if (isGone || drawInstead(instance, item, undefined)) this.#reverting.delete(item);
      else this.#isUnsettled = true;
    }
    for (const placed of this.#placed) {
      if (!placed.entry.hierarchy || this.#reverting.has(placed.item)) continue;
      if (hasChanged || this.#cuts.get(placed.item)?.hasRequests !== false) {
        this.#choose(placed, viewpoint, requests);
      }
    }
    if (this.#reverting.size > 0) return;
    for (const recorded of this.#retired.splice(0)) recorded.discard();
  }

  [Symbol.dispose](): void {
    for (const { aborter } of this.#jobs) aborter.abort();
  }

  #choose(placed: PlacedMesh, viewpoint: Viewpoint, requests: () => PieceRequests): void {
    const { item, instance, world } = placed, hierarchy = placed.entry.hierarchy!;
    if (!hierarchy.recorded.hasArrived) return void (this.#isUnsettled = true);
    const toRoom = mat4.multiply(roomMatrix, viewpoint.viewMatrix, world) as Mat4;
    const piece = (at: number) => {
      const { piece, box } = hierarchy.recorded.pieceOf(at);
      const isBounded = !(instance.scope.itemFlags & NEVER_CULL);
      return [{ piece, box: isBounded ? box : undefined, toRoom: toRoom.slice() }];
    };
    const mostError = this.#isHeavy ? this.#detail : 0;
    const old = this.#cuts.get(item);
    let cut = chooseCut(hierarchy, { viewpoint, toRoom, mostError, requests, piece });
    // The exact mesh gives way only to a cut that looks like it.
    if (cut && (mostError === 0 && cut.isCoarse || !old && cut.isWaiting)) cut = undefined;
    const isSame = cut && old ? areEqual(cut.meshes, old.meshes) : cut === old;
    if (!isSame && !drawInstead(instance, item, cut?.meshes)) {
      this.#isUnsettled = true;
      cut = old;
    }
    if (cut) this.#cuts.set(item, cut);
    else this.#cuts.delete(item);
    for (const at of cut?.pieces ?? []) requests().show(piece(at));
  }

  /** Finds the meshes that may have levels, and lets go of those that no longer may. */
  #findHeavyMeshes(): void {
    const matrices = new WorldMatrices(), entries = new Map<RecordedMesh, MeshEntry>();
    let triangles = 0;
    this.#placed = [];
    this.#lacksMeshes = false;
    for (const [item, instance] of this.recording.detailed) {
      if (item.mesh.corners !== 3) continue;
      const entry = entries.get(item.mesh) ?? this.#entryOf(item.mesh);
      if (entry) entries.set(item.mesh, entry);
      triangles += entry?.triangles ?? 0;
      const state = instance.state.shared?.record;
      const world = entry && state && allowsClusters(state) && matrices.of(instance);
      if (world) this.#placed.push({ item, instance, entry, world });
      else if (this.#cuts.has(item)) this.#revert(item, instance);
    }
    for (const item of this.#cuts.keys()) {
      const instance = this.recording.detailed.get(item);
      if (!instance) this.#cuts.delete(item);
      else if (entries.get(item.mesh) !== this.#entries.get(item.mesh)) {
        this.#revert(item, instance);
      }
    }
    for (const [mesh, entry] of this.#entries) if (entries.get(mesh) !== entry) this.#retire(entry);
    this.#entries = entries;
    this.#isHeavy = triangles >= HEAVY_SCENE && this.#detail > 0;
    for (const job of this.#jobs) {
      if (job.entries.entries().some(([mesh, entry]) => entries.get(mesh) === entry)) continue;
      job.aborter.abort();
      this.#jobs.delete(job);
    }
  }

  #entryOf(mesh: RecordedMesh): MeshEntry | undefined {
    const { revision, geometry } = mesh, known = this.#entries.get(mesh);
    if (known?.revision === revision) return known;
    // A paged model has levels of its own, and instances are placed by a shader.
    if (mesh.live || mesh.instancing || Piece.of(geometry)) return undefined;
    const bytes = bytesOf(mesh);
    this.#lacksMeshes ||= !bytes;
    return bytes && { revision, triangles: wordsOf(bytes)[MESH_HEADER.indexCount] / 3 };
  }

  #revert(item: Item, instance: Instance): void {
    this.#cuts.delete(item);
    this.#reverting.set(item, instance);
  }

  #retire({ hierarchy }: MeshEntry): void {
    if (hierarchy && --hierarchy.recorded.users === 0) this.#retired.push(hierarchy.recorded);
  }

  /** Meshes below one transform go into one job, so that the points where they meet are kept. */
  #startJobs(): void {
    if (this.#lacksMeshes && this.recording.log.pending) return;
    const wanted = this.#isHeavy ? "levels" : "clusters";
    const fresh = this.#placed.filter(({ item, entry }) => {
      if (entry.asked === wanted || entry.asked === "levels") return false;
      const fits = this.#isHeavy
        ? entry.triangles >= FEWEST_TRIANGLES
        : entry.triangles >= LARGE_MESH && entry.triangles <= MOST_EXACT_TRIANGLES;
      return fits && bytesOf(item.mesh) && (entry.asked = wanted);
    });
    let frames: PlacedMesh[][] = [], triangles = 0;
    for (const frame of Map.groupBy(fresh, ({ instance }) => instance.transform).values()) {
      frames.push(frame);
      triangles += frame.reduce((sum, { entry }) => sum + entry.triangles, 0);
      if (triangles < JOB_TRIANGLES) continue;
      this.#start(frames);
      [frames, triangles] = [[], 0];
    }
    if (frames.length > 0) this.#start(frames);
  }

  #start(frames: readonly PlacedMesh[][]): void {
    const entries = new Map(frames.flat().map(({ item, entry }) => [item.mesh, entry]));
    const job: HierarchyJob = { entries, aborter: new AbortController() };
    const neighbours = (this.#isHeavy ? frames : []).map((members) =>
      neighboursOf(members[0].instance, new Set(members.map(({ item }) => item.mesh.geometry)))
    );
    const options: HierarchyOptions = {
      simplify: this.#isHeavy,
      meshCount: entries.size,
      frames: [frames, neighbours].flatMap((lists) =>
        lists.flatMap((members, frame) => members.map(() => frame))
      ),
    };
    const module = new URL("./build/mod.ts", import.meta.url).href;
    const inputs = [...entries.keys().map((mesh) => bytesOf(mesh)!), ...neighbours.flat()];
    const { signal } = job.aborter;
    job.done = prepareInWorker({ module, format: HIERARCHY_FORMAT, inputs, options }, signal).then(
      (results) => void (job.results = results),
      (error) => {
        this.#jobs.delete(job);
        if (signal.aborted) return;
        warnOnce(`Cannot build levels of detail (${messageOf(error)}), so every triangle is drawn`);
      },
    );
    this.#jobs.add(job);
  }

  #adopt(job: HierarchyJob): boolean {
    const recorded = new RecordedHierarchies(this.recording.log, readHierarchies(job.results!));
    [...job.entries].forEach(([mesh, entry], index) => {
      if (this.#entries.get(mesh) !== entry) return;
      this.#retire(entry);
      entry.hierarchy = { recorded, index, exact: mesh.id };
      recorded.users++;
    });
    // A mesh that had only clusters may still be drawn by them.
    for (const { item, instance, entry } of this.#placed) {
      if (entry.hierarchy?.recorded === recorded && this.#cuts.has(item)) {
        this.#revert(item, instance);
      }
    }
    this.#isUnsettled = true;
    return this.#jobs.delete(job);
  }
}

const roomMatrix = identity();

function isSameViewpoint({ viewMatrix, head, settings }: Viewpoint, other?: Viewpoint): boolean {
  return other !== undefined && areEqual(viewMatrix, other.viewMatrix) &&
    areEqual(head, other.head) && settings.pixelScale === other.settings.pixelScale &&
    settings.surround === other.settings.surround &&
    settings.projection[11] === other.settings.projection[11];
}
