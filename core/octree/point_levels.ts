import { messageOf } from "../base/errors.ts";
import { type Mat4, multiply } from "../base/math.ts";
import { notify, warnOnce } from "../base/notify.ts";
import { areEqual } from "../flat/id_set.ts";
import { MESH_HEADER, vertexFormat, wordsOf } from "../flat/mesh.ts";
import { Piece, type PieceRequests } from "../flat/piece.ts";
import type { Instance } from "../flat/recording/instance.ts";
import { drawInstead, type Item } from "../flat/recording/items.ts";
import { bytesOf, type RecordedMesh } from "../flat/recording/mesh_recorder.ts";
import type { Recording } from "../flat/recording/recording.ts";
import { NEVER_CULL, NONE } from "../flat/records.ts";
import type { Viewpoint } from "../flat/viewpoint.ts";
import { WorldMatrices } from "../lod/placement.ts";
import { prepareInWorker } from "../lod/preparer.ts";
import { allowsClusters } from "../lod/states.ts";
import { MESH_OCTREE_FORMAT, partOffsets } from "./mesh_octree.ts";
import { occupiedOctants, rangesOf } from "./octants.ts";
import type { BuiltNode } from "./octree_builder.ts";
import { OctreeCut, type ResidentPoints, type ShownPoints } from "./octree_cut.ts";
import { isSwitchedOff } from "./placed_octree.ts";

/** A scene with fewer points stays exact. */
const HEAVY_SCENE = 1_000_000;
/** A mesh with fewer has no octree. */
const FEWEST_POINTS = 4096;

/** The octree of one mesh, as the mesh was at `revision`. */
interface MeshOctree {
  readonly revision: number;
  readonly aborter: AbortController;
  /** Set until the worker has finished. */
  building?: Promise<void>;
  root?: BuiltNode;
  blobs?: Uint8Array[];
}

/** A node as meshes of the flat scene: one for each of its parts that has points. */
interface ResidentMeshes extends ResidentPoints {
  readonly meshes: readonly number[];
  readonly starts: readonly number[];
}

/** A mesh at a place where its octree may be drawn. */
interface PlacedOctree {
  readonly instance: Instance;
  readonly octree: MeshOctree;
  world: Mat4;
  cut?: OctreeCut<BuiltNode, Uint8Array, ResidentMeshes>;
  /** Removes what its item may still be drawing. */
  readonly garbage: (() => void)[];
}

/**
 * Gives the points of a view's static geometry levels of detail. Like `MeshLevels` it changes only
 * which meshes items draw, so every state applies as before and the graph keeps the exact points.
 */
export class PointLevels implements Disposable {
  #octrees = new Map<RecordedMesh, MeshOctree>();
  readonly #placed = new Map<Item, PlacedOctree>();
  /** The places whose items should draw their own mesh again. */
  readonly #reverting = new Map<Item, PlacedOctree>();
  #revisionKey = "";
  #lacksMeshes = false;

  constructor(private readonly recording: Recording) {}

  /** Whether `select` has anything to do. */
  get isActive(): boolean {
    return this.#placed.size + this.#reverting.size > 0;
  }

  /** Whether the next frame may differ from the last, beyond what `select` has asked to wait for. */
  get hasNews(): boolean {
    return this.#lacksMeshes || this.#reverting.size > 0;
  }

  /** Follows the edits that have been recorded, and starts to build what they call for. */
  prepare(detail: number, wait: boolean): void {
    const { revision, meshes, log } = this.recording, key = `${revision} ${detail > 0}`;
    if (key === this.#revisionKey && !this.#lacksMeshes) return;
    this.#revisionKey = key;
    if (wait && !log.prefetcher && meshes.isDirty) meshes.flush();
    const items = this.recording.detailed.entries()
      .filter(([{ mesh }]) => detail > 0 && mesh.corners === 1 && isStatic(mesh)).toArray();
    const sizeOf = ({ mesh }: Item): number => mesh.geometry.vertices.length / 3;
    const isHeavy = items.reduce((sum, [item]) => sum + sizeOf(item), 0) >= HEAVY_SCENE;
    this.#findHeavyClouds(isHeavy ? items.filter(([item]) => sizeOf(item) >= FEWEST_POINTS) : []);
  }

  /** Chooses what each item draws in this frame. */
  select(viewpoint: Viewpoint, requests: PieceRequests): void {
    for (const [item, placed] of this.#reverting) {
      if (!this.recording.detailed.has(item) || this.#draw(item, placed, undefined)) {
        placed.cut?.[Symbol.dispose]();
        for (const remove of placed.garbage) remove();
        this.#reverting.delete(item);
      }
    }
    for (const [item, placed] of this.#placed) {
      const { instance, octree: { building, root }, world } = placed;
      if (building) requests.waitFor(building);
      if (!root || this.#reverting.has(item)) continue;
      const cut = placed.cut ??= this.#cutOf(placed);
      const toRoom = multiply(viewpoint.viewMatrix, world);
      const isBounded = !(instance.scope.itemFlags & NEVER_CULL);
      const shown = isSwitchedOff(instance, viewpoint)
        ? undefined
        : cut.select(requests, viewpoint, { toRoom, isBounded });
      // The exact points give way only to a cut that looks like them.
      if (!shown || !cut.isComplete && !item.detail!.meshes) continue;
      const meshes = [...shown].flatMap(([{ meshes }, { octants }]) =>
        meshes.filter((id, part) => id !== NONE && octants >> part & 1)
      );
      if (!item.detail!.meshes) notify("INFO", `An octree now draws ${countOf(shown)} points`);
      this.#draw(item, placed, meshes.sort((a, b) => a - b));
    }
  }

  [Symbol.dispose](): void {
    for (const { aborter } of this.#octrees.values()) aborter.abort();
  }

  #draw(item: Item, { instance, garbage }: PlacedOctree, meshes: number[] | undefined): boolean {
    const old = item.detail!.meshes;
    const isSame = old && meshes ? areEqual(old, meshes) : old === meshes;
    if (!isSame && !drawInstead(instance, item, meshes)) return false;
    for (const remove of garbage.splice(0)) remove();
    return true;
  }

  #findHeavyClouds(items: readonly [Item, Instance][]): void {
    const matrices = new WorldMatrices(), octrees = new Map<RecordedMesh, MeshOctree>();
    const before = new Map(this.#placed);
    this.#placed.clear();
    this.#lacksMeshes = false;
    for (const [item, instance] of items) {
      const { mesh } = item, state = instance.state.shared?.record;
      const world = state && allowsClusters(state) && matrices.of(instance);
      const octree = world && (octrees.get(mesh) ?? this.#octreeOf(mesh));
      if (!octree) continue;
      octrees.set(mesh, octree);
      const old = before.get(item), stays = old?.octree === octree && before.delete(item);
      const placed = stays ? old! : { instance, octree, world, garbage: [] };
      this.#placed.set(item, Object.assign(placed, { world }));
    }
    for (const [item, placed] of before) if (placed.cut) this.#reverting.set(item, placed);
    for (const [mesh, old] of this.#octrees) if (octrees.get(mesh) !== old) old.aborter.abort();
    this.#octrees = octrees;
  }

  #octreeOf(mesh: RecordedMesh): MeshOctree | undefined {
    const { revision } = mesh, known = this.#octrees.get(mesh), bytes = bytesOf(mesh);
    if (known?.revision === revision) return known;
    if (!bytes) return void (this.#lacksMeshes = true);
    const octree: MeshOctree = { revision, aborter: new AbortController() };
    const module = new URL("./mesh_octree.ts", import.meta.url).href, { signal } = octree.aborter;
    const job = { module, format: MESH_OCTREE_FORMAT, inputs: [bytes] };
    octree.building = prepareInWorker(job, signal).then(([index, ...blobs]) => {
      octree.root = JSON.parse(new TextDecoder().decode(index)) ?? undefined;
      octree.blobs = blobs;
    }).catch((error) => {
      if (signal.aborted) return;
      warnOnce(`Cannot build an octree (${messageOf(error)}), so every point is drawn`);
    }).finally(() => octree.building = undefined);
    return octree;
  }

  #cutOf({ octree, garbage }: PlacedOctree): NonNullable<PlacedOctree["cut"]> {
    const { log } = this.recording;
    const record = ({ starts, box }: BuiltNode, bytes: Uint8Array): ResidentMeshes => {
      const piece = new Piece(bytes.length), blob = log.allocate("blobs");
      // Each place has a view of its own, since a blob belongs to one piece.
      log.set("blobs", blob, piece.add(bytes.subarray()));
      const offsets = partOffsets(starts, vertexFormat(wordsOf(bytes)[MESH_HEADER.layout]).stride);
      const meshes = starts.slice(1).map((end, part) => {
        if (end === starts[part]) return NONE;
        const id = log.allocate("meshes");
        log.setRow("meshes", Int32Array.of(id, blob, offsets[part]));
        return id;
      });
      const remove = (): void => {
        for (const id of meshes) if (id !== NONE) log.discard("meshes", id);
        log.discard("blobs", blob);
      };
      const octants = occupiedOctants(starts);
      return {
        piece,
        box,
        octants,
        meshes,
        starts,
        [Symbol.dispose]: () => void garbage.push(remove),
      };
    };
    return new OctreeCut(octree.root!, {
      loss: "the points stay coarser there",
      load: ({ block }) => octree.blobs![block],
      record,
    });
  }
}

function countOf(shown: ReadonlyMap<ResidentMeshes, ShownPoints>): number {
  return shown.entries().flatMap(([{ starts }, { octants }]) => rangesOf(starts, octants))
    .reduce((sum, [, count]) => sum + count, 0);
}

/** A paged model has levels of its own, and instances are placed by a shader. */
function isStatic({ live, instancing, geometry }: RecordedMesh): boolean {
  return !live && !instancing && !Piece.of(geometry);
}
