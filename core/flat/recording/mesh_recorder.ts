import type { Geometry } from "../../scene/geometry.ts";
import { type Corners, cornersOf } from "../../scene/primitives.ts";
import type { Batch } from "./batch.ts";
import type { ChangeLog } from "./change_log.ts";
import { MeshBuilder } from "./mesh_builder.ts";
import { Pool } from "./pool.ts";

/** Small meshes share a blob of about this size, as each blob costs a hash and a file on slaves. */
const PACK_BYTES = 1 << 20;
/** A pack larger than this is written anew once three quarters of it are unused. */
const REPACK_BYTES = 1 << 14;
/** An edited geometry with up to this many coordinates never waits behind large data. */
const LIVE_COORDINATES = 1 << 13;

/** With a courier, one commit builds about this many coordinates and leaves the rest to the next. */
const COMMIT_COORDINATES = 1 << 19;

/** A blob of meshes. */
interface Pack {
  readonly id: number;
  readonly meshes: RecordedMesh[];
  bytes: number;
  usedBytes: number;
}

/** One geometry's points, lines or triangles. */
export interface RecordedMesh {
  readonly id: number;
  readonly geometry: Geometry;
  readonly corners: Corners;
  users: number;
  isStale: boolean;
  pack: Pack | undefined;
  bytes: number;
}

/** The kinds of primitive that a geometry has, as the bits `1 << corners`. */
export function primitiveKinds(geometry: Geometry): number {
  let kinds = 0;
  const sets = geometry.primitiveSets;
  for (let i = 0; i < sets.length; i++) kinds |= 1 << cornersOf(sets[i].mode);
  return kinds;
}

/** Keeps the mesh table and its blobs in step with the geometries in use. */
export class MeshRecorder {
  readonly #builder = new MeshBuilder();
  readonly #pools = ([1, 2, 3] as const).map((corners) =>
    new Pool<Geometry, RecordedMesh>(
      (geometry) => this.#create(geometry, corners),
      (mesh) => {
        this.#leavePack(mesh);
        this.log.discard("meshes", mesh.id);
      },
    )
  );
  #stale: RecordedMesh[] = [];
  /** Meshes still to be built, last first, and the waiting edits that they belong to. */
  readonly #backlog: { meshes: RecordedMesh[]; batch: Batch }[] = [];

  constructor(private readonly log: ChangeLog) {}

  get isDirty(): boolean {
    return this.#stale.length > 0;
  }

  acquire(geometry: Geometry, corners: Corners): RecordedMesh {
    return this.#pools[corners - 1].acquire(geometry);
  }

  release({ geometry, corners }: RecordedMesh): void {
    this.#pools[corners - 1].release(geometry);
  }

  /** Has the mesh written again. */
  invalidate(mesh: RecordedMesh): void {
    if (!mesh.isStale) this.#stale.push(mesh);
    mesh.isStale = true;
  }

  /** Drops unused meshes, and writes new and edited ones. */
  flush(): void {
    for (const pool of this.#pools) pool.sweep();
    this.#workOnBacklog();
    if (this.#stale.length === 0) return;
    const live: RecordedMesh[] = [];
    const bulk: RecordedMesh[] = [];
    for (const mesh of this.#stale.splice(0)) {
      if (mesh.users === 0) continue;
      // One that is edited faster than it can be sent would otherwise never arrive.
      if (this.log.isWaiting("meshes", mesh.id)) this.#stale.push(mesh);
      else {(mesh.pack && mesh.geometry.vertices.length <= LIVE_COORDINATES ? live : bulk).push(
          mesh,
        );}
    }
    this.#write(live);
    if (!this.log.courier) return this.log.bulk(() => this.#write(bulk));
    this.#writeSome(bulk.reverse());
    if (bulk.length > 0) this.#backlog.push({ meshes: bulk, batch: this.log.holdBulk() });
  }

  #workOnBacklog(): void {
    if (this.#backlog.length === 0) return;
    const { meshes, batch } = this.#backlog[0];
    this.log.reopen(batch, () => {
      this.#writeSome(meshes);
      return meshes.length === 0;
    });
    if (meshes.length === 0) this.#backlog.shift();
  }

  /** Takes one commit's share of meshes from the end of the list, and writes them. */
  #writeSome(meshes: RecordedMesh[]): void {
    const share: RecordedMesh[] = [];
    for (let coordinates = 0; coordinates < COMMIT_COORDINATES && meshes.length > 0;) {
      const mesh = meshes.pop()!;
      if (mesh.users === 0) continue;
      share.push(mesh);
      coordinates += mesh.geometry.vertices.length;
    }
    this.log.bulk(() => this.#write(share));
  }

  #create(geometry: Geometry, corners: Corners): RecordedMesh {
    const id = this.log.allocate("meshes");
    const mesh = { id, geometry, corners, users: 0, isStale: false, pack: undefined, bytes: 0 };
    this.invalidate(mesh);
    return mesh;
  }

  #write(meshes: readonly RecordedMesh[]): void {
    let pack: Pack | undefined;
    const row = new Int32Array(3);
    for (let index = 0; index < meshes.length; index++) {
      const mesh = meshes[index];
      this.#leavePack(mesh);
      pack ??= { id: this.log.allocate("blobs"), meshes: [], bytes: 0, usedBytes: 0 };
      this.#builder.add(mesh.geometry, mesh.corners);
      row[0] = mesh.id;
      row[1] = pack.id;
      row[2] = pack.bytes;
      this.log.setRow("meshes", row);
      mesh.isStale = false;
      mesh.pack = pack;
      mesh.bytes = this.#builder.byteLength - pack.bytes;
      pack.meshes.push(mesh);
      pack.bytes = pack.usedBytes = this.#builder.byteLength;
      if (pack.bytes >= PACK_BYTES || index === meshes.length - 1) {
        this.log.set("blobs", pack.id, this.#builder.take());
        pack = undefined;
      }
    }
  }

  #leavePack(mesh: RecordedMesh): void {
    const { pack } = mesh;
    if (!pack) return;
    mesh.pack = undefined;
    const wasWorthKeeping = pack.usedBytes >= pack.bytes / 4;
    pack.usedBytes -= mesh.bytes;
    if (pack.usedBytes === 0) this.log.discard("blobs", pack.id);
    else if (wasWorthKeeping && pack.usedBytes < pack.bytes / 4 && pack.bytes > REPACK_BYTES) {
      for (const other of pack.meshes) if (other.pack === pack) this.invalidate(other);
    }
  }
}
