import { expectsEdits, type Geometry } from "../../scene/geometry.ts";
import { type Corners, cornersOf } from "../../scene/primitives.ts";
import { Piece } from "../piece.ts";
import type { Batch } from "./batch.ts";
import type { ChangeLog } from "./change_log.ts";
import { EditHistory } from "./edit_history.ts";
import { LiveMesh } from "./live_mesh.ts";
import { MeshBuilder } from "./mesh_builder.ts";
import { MeshIndexer } from "./mesh_indexer.ts";
import { MeshInstancing, usesInstancing } from "./mesh_instancing.ts";
import { Pool } from "./pool.ts";

/** Small meshes share a blob of about this size, as each blob costs a hash and a file on slaves. */
const PACK_BYTES = 1 << 20;
/** A pack larger than this is written anew once three quarters of it are unused. */
const REPACK_BYTES = 1 << 14;
/**
 * An edited geometry with up to this many coordinates never waits behind large data. Nor is it live
 * before its first edit, since scenes have thousands that are `DYNAMIC` and never edited, such as text.
 */
const SMALL_COORDINATES = 1 << 13;
/** How many commits pass between searches for live meshes that are no longer edited. */
const SETTLE_INTERVAL = 64;

/** With a prefetcher, one commit builds about this many coordinates and leaves the rest to the next. */
const COMMIT_COORDINATES = 1 << 19;

const liveRow = new Int32Array(3);

/** A blob of meshes. */
interface Pack {
  readonly id: number;
  readonly meshes: RecordedMesh[];
  bytes: number;
  usedBytes: number;
  blob?: Uint8Array;
}

/** One geometry's points, lines or triangles. */
export interface RecordedMesh {
  readonly id: number;
  readonly geometry: Geometry;
  readonly corners: Corners;
  users: number;
  isStale: boolean;
  /** Once it has been written, it has a `pack` or is `live`. */
  pack: Pack | undefined;
  offset: number;
  bytes: number;
  /** Counts the edits of its geometry. */
  revision: number;
  live: LiveMesh | undefined;
  /** Unset until it is edited. */
  history: EditHistory | undefined;
  instancing: MeshInstancing | undefined;
}

/** The kinds of primitive that a geometry has, as the bits `1 << corners`. */
export function primitiveKinds(geometry: Geometry): number {
  let kinds = 0;
  const sets = geometry.primitiveSets;
  for (let i = 0; i < sets.length; i++) kinds |= 1 << cornersOf(sets[i].mode);
  return kinds;
}

/** A mesh as `readMesh` reads it; unset while it is live or yet to be written. */
export function bytesOf({ pack, offset, bytes, isStale }: RecordedMesh): Uint8Array | undefined {
  return isStale ? undefined : pack?.blob?.subarray(offset, offset + bytes);
}

/** Keeps the mesh table and its blobs in step with the geometries in use. */
export class MeshRecorder {
  readonly #indexer = new MeshIndexer();
  readonly #builder = new MeshBuilder(this.#indexer);
  readonly #pools = ([1, 2, 3] as const).map((corners) =>
    new Pool<Geometry, RecordedMesh>(
      (geometry) => this.#create(geometry, corners),
      (mesh) => {
        this.#leaveBlob(mesh);
        mesh.instancing?.discard();
        this.log.discard("meshes", mesh.id);
      },
    )
  );
  #stale: RecordedMesh[] = [];
  readonly #live = new Set<RecordedMesh>();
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

  /** Has the mesh written again, after an edit of its geometry. */
  invalidate(mesh: RecordedMesh): void {
    mesh.revision++;
    (mesh.history ??= new EditHistory()).edited(this.log.commits);
    this.#markStale(mesh);
  }

  /** Drops unused meshes, and writes new and edited ones. */
  flush(): void {
    for (const pool of this.#pools) pool.sweep();
    this.#workOnBacklog();
    if (this.log.commits % SETTLE_INTERVAL === 0) this.#settle();
    if (this.#stale.length === 0) return;
    const small: RecordedMesh[] = [];
    const bulk: RecordedMesh[] = [];
    for (const mesh of this.#stale.splice(0)) {
      if (mesh.users === 0) continue;
      if (isLive(mesh)) this.#writeLive(mesh);
      else if (this.log.isWaiting("meshes", mesh.id)) this.#stale.push(mesh);
      else if (isWritten(mesh) && isSmall(mesh.geometry)) small.push(mesh);
      else bulk.push(mesh);
    }
    this.#write(small);
    if (!this.log.prefetcher) return this.log.bulk(() => this.#write(bulk));
    this.#writeSome(bulk.reverse());
    if (bulk.length > 0) this.#backlog.push({ meshes: bulk, batch: this.log.holdBulk() });
  }

  #markStale(mesh: RecordedMesh): void {
    if (!mesh.isStale) this.#stale.push(mesh);
    mesh.isStale = true;
  }

  /** Has the live meshes that are left alone packed again, which makes them cheaper to draw. */
  #settle(): void {
    for (const mesh of this.#live) {
      if (mesh.history!.settle(this.log.commits) && !isLive(mesh)) this.#markStale(mesh);
    }
    this.#indexer.trim();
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
    const mesh: RecordedMesh = {
      id,
      geometry,
      corners,
      users: 0,
      isStale: false,
      pack: undefined,
      offset: 0,
      bytes: 0,
      revision: 0,
      live: undefined,
      history: undefined,
      instancing: undefined,
    };
    if (expectsEdits(geometry) && !isSmall(geometry) && !Piece.of(geometry)) {
      (mesh.history = new EditHistory()).expectEdits(this.log.commits);
    }
    this.#markStale(mesh);
    return mesh;
  }

  #writeLive(mesh: RecordedMesh): void {
    if (!mesh.live) {
      this.#leaveBlob(mesh);
      mesh.live = new LiveMesh(this.log, this.#indexer);
      this.#live.add(mesh);
    }
    mesh.isStale = false;
    if (mesh.live.update(mesh.geometry, mesh.corners)) {
      liveRow[0] = mesh.id;
      liveRow[1] = mesh.live.blob.id;
      this.log.setRowNow("meshes", liveRow);
    }
    this.#writeInstancing(mesh);
  }

  #writeInstancing(mesh: RecordedMesh): void {
    if (usesInstancing(mesh.geometry)) mesh.instancing ??= new MeshInstancing(this.log, mesh.id);
    mesh.instancing?.write(mesh.geometry, mesh.live !== undefined);
  }

  /** A piece has packs of its own, which hold its meshes as they first were. */
  #write(meshes: readonly RecordedMesh[]): void {
    const pieceOf = (mesh: RecordedMesh) =>
      isWritten(mesh) || mesh.history ? undefined : Piece.of(mesh.geometry);
    for (const [piece, members] of Map.groupBy(meshes, pieceOf)) this.#writePacks(members, piece);
  }

  #writePacks(meshes: readonly RecordedMesh[], piece: Piece | undefined): void {
    let pack: Pack | undefined;
    const row = new Int32Array(3);
    for (let index = 0; index < meshes.length; index++) {
      const mesh = meshes[index];
      this.#leaveBlob(mesh);
      this.#writeInstancing(mesh);
      pack ??= { id: this.log.allocate("blobs"), meshes: [], bytes: 0, usedBytes: 0 };
      this.#builder.add(mesh.geometry, mesh.corners);
      row[0] = mesh.id;
      row[1] = pack.id;
      row[2] = pack.bytes;
      this.log.setRow("meshes", row);
      mesh.isStale = false;
      mesh.pack = pack;
      mesh.offset = pack.bytes;
      mesh.bytes = this.#builder.byteLength - pack.bytes;
      pack.meshes.push(mesh);
      pack.bytes = pack.usedBytes = this.#builder.byteLength;
      if (pack.bytes >= PACK_BYTES || index === meshes.length - 1) {
        const bytes = pack.blob = this.#builder.take();
        this.log.set("blobs", pack.id, piece?.add(bytes) ?? bytes);
        pack = undefined;
      }
    }
  }

  #leaveBlob(mesh: RecordedMesh): void {
    if (mesh.live) {
      mesh.live.blob.discard();
      mesh.live = undefined;
      this.#live.delete(mesh);
    }
    const { pack } = mesh;
    if (!pack) return;
    mesh.pack = undefined;
    const wasWorthKeeping = pack.usedBytes >= pack.bytes / 4;
    pack.usedBytes -= mesh.bytes;
    if (pack.usedBytes === 0) this.log.discard("blobs", pack.id);
    else if (wasWorthKeeping && pack.usedBytes < pack.bytes / 4 && pack.bytes > REPACK_BYTES) {
      for (const other of pack.meshes) if (other.pack === pack) this.#markStale(other);
    }
  }
}

function isWritten({ pack, live }: RecordedMesh): boolean {
  return (pack ?? live) !== undefined;
}

function isLive({ history, geometry }: RecordedMesh): boolean {
  return history !== undefined &&
    (history.isLive || geometry.dataVariance === "DYNAMIC" && expectsEdits(geometry));
}

function isSmall({ vertices, vertexAttribs }: Geometry): boolean {
  let numbers = vertices.length;
  for (const array of vertexAttribs) if (array?.divisor) numbers += array.data.length;
  return numbers <= SMALL_COORDINATES;
}
