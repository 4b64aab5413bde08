import { ByteRanges } from "../base/byte_ranges.ts";
import type { Viewpoint } from "./viewpoint.ts";
import { forEachLiveRange, LiveWriter, resized } from "./live_blobs.ts";
import { FacingSolver } from "./facing_solver.ts";
import { IdLists } from "./id_lists.ts";
import { grown, IdSet } from "./id_set.ts";
import { AFFINE, MatrixWriter } from "./matrix_codec.ts";
import { checkMesh, type Mesh, MESH_HEADER, readMesh, wordsOf } from "./mesh.ts";
import {
  EYE_ROOT,
  ITEM,
  ITEM_COLUMNS,
  MAX_ID,
  NONE,
  RECORD_TABLES,
  type RecordTypes,
  type SceneChanges,
  WORLD_ROOT,
} from "./records.ts";
import { TransformTable } from "./transform_table.ts";

/** The ids that were added, changed or removed since their reader last cleared each set. */
export type SceneDamage = Record<DamagedTable, IdSet> & {
  /** What was written in each live blob. Where `blobs` has the id too, all of it is new. */
  readonly ranges: Map<number, ByteRanges>;
};

type DamagedTable = keyof RecordTypes | "meshes" | "items" | "transforms";

/** The columns of `RenderScene.meshes`. */
export const MESH = { blob: 0, byteOffset: 1, corners: 2, indexCount: 3 } as const;
/** How many columns `MESH` has. */
export const MESH_COLUMNS = 4;

/**
 * A scene as cull and draw read it: tables indexed by id, fed only by `SceneChanges`. Typed arrays
 * are replaced when they grow, so read them afresh in each frame.
 */
export class RenderScene {
  /** The object tables. A state's texture, or a texture's image, may still be missing. */
  readonly records = Object.fromEntries(RECORD_TABLES.map((table) => [table, new Map()])) as {
    readonly [Table in keyof RecordTypes]: Map<number, RecordTypes[Table]>;
  };
  readonly transforms: TransformTable = new TransformTable();
  /** `ITEM_COLUMNS` for each item; the mesh of an unused id is `NONE`. */
  items: Int32Array = new Int32Array(0);
  /** How many ids of `items` are in use. */
  itemCount = 0;
  /** `MESH_COLUMNS` for each mesh; the blob of an unused id is `NONE`. */
  meshes: Int32Array = new Int32Array(0);
  /** The minimum and maximum corner of each mesh. */
  meshBoxes: Float32Array = new Float32Array(0);
  /** The items that hang from each transform. */
  readonly itemsByTransform: IdLists = new IdLists();
  /** The items that draw each mesh. */
  readonly itemsByMesh: IdLists = new IdLists();
  readonly #live = new Set<number>();
  /** The ids of the blobs that frames edit in place. Their memory is this scene's own. */
  readonly live: ReadonlySet<number> = this.#live;
  readonly #damages: SceneDamage[] = [];
  readonly #facing = new FacingSolver(this.transforms, this.records.facings);

  /** Item ids are below this. */
  get itemLimit(): number {
    return Math.floor(this.items.length / ITEM_COLUMNS);
  }

  /** Whether the mesh has arrived. An item can come before its mesh, and is not drawn until then. */
  hasMesh(id: number): boolean {
    return id !== NONE && id * MESH_COLUMNS < this.meshes.length &&
      this.meshes[id * MESH_COLUMNS + MESH.blob] !== NONE;
  }

  /** How many triangles a mesh that has arrived has; none if it is of lines or points. */
  triangleCount(id: number): number {
    const row = id * MESH_COLUMNS;
    return this.meshes[row + MESH.corners] === 3 ? this.meshes[row + MESH.indexCount] / 3 | 0 : 0;
  }

  /** A mesh that has arrived. This makes new views each time. */
  mesh(id: number): Mesh {
    const row = id * MESH_COLUMNS;
    return readMesh(this.#blob(this.meshes[row + MESH.blob]), this.meshes[row + MESH.byteOffset]);
  }

  /**
   * Starts noting what changes, beginning with everything that is there now. `transforms` gets those
   * whose world matrix `update` wrote. The reader clears the sets, and calls `untrack` when done.
   */
  track(): SceneDamage {
    const names = [...RECORD_TABLES, "meshes", "items", "transforms"] as const;
    const sets = Object.fromEntries(names.map((name) => [name, new IdSet()]));
    const damage: SceneDamage = { ...sets as Record<DamagedTable, IdSet>, ranges: new Map() };
    for (const table of RECORD_TABLES) {
      for (const id of this.records[table].keys()) damage[table].add(id);
    }
    addUsedIds(damage.meshes, this.meshes, MESH_COLUMNS);
    addUsedIds(damage.items, this.items, ITEM_COLUMNS);
    for (const root of [WORLD_ROOT, EYE_ROOT]) damage.transforms.add(root);
    addUsedIds(damage.transforms, this.transforms.parents, 1);
    this.#damages.push(damage);
    return damage;
  }

  /** Stops noting changes in `damage`. */
  untrack(damage: SceneDamage): void {
    const index = this.#damages.indexOf(damage);
    if (index >= 0) this.#damages.splice(index, 1);
  }

  /** Takes one frame's edits. Throws a RangeError, part of the way through, on malformed ones. */
  apply(changes: SceneChanges): void {
    if (changes.reset) this.#empty();
    // Before the records, since a blob may be edited and removed in one frame.
    if (changes.liveRanges) forEachLiveRange(changes, this.#editLiveBlob);
    for (const table of RECORD_TABLES) {
      for (const [id, record] of changes[table] ?? []) this.#setRecord(table, id, record);
    }
    const { transforms, matrices, meshes, items } = changes;
    if (transforms) this.#placeTransforms(transforms);
    if (matrices) this.transforms.setMatrices(matrices);
    if (meshes) this.#setMeshes(meshes);
    if (items) this.#setItems(items);
  }

  /** Computes world matrices, billboards included. Cheap when nothing has changed since last time. */
  update(viewpoint: Viewpoint): void {
    this.#facing.lookFrom(viewpoint);
    const anyFacing = this.records.facings.size > 0;
    const damages = this.#damages;
    this.transforms.update((id) => {
      if (anyFacing) this.#facing.turn(id);
      for (let i = 0; i < damages.length; i++) damages[i].transforms.add(id);
    });
  }

  /** Changes that make any scene equal to this one. Equal scenes give equal snapshots. */
  snapshot(): SceneChanges {
    const { parents, local } = this.transforms;
    const transformIds = usedIds(parents, 1);
    const writer = new MatrixWriter();
    for (const id of transformIds) writer.write(id, local, id * AFFINE, Infinity, 0);
    const blobs = [...this.records.blobs].sort(([a], [b]) => a - b);
    const live = new LiveWriter();
    for (const [id, blob] of blobs) {
      if (this.#live.has(id)) live.write(id, wordsOf(blob), 0, blob.length / 4);
    }
    return {
      reset: true,
      ...Object.fromEntries(RECORD_TABLES.map((table) => [
        table,
        [...this.records[table] as Map<number, unknown>].sort(([a], [b]) => a - b),
      ])),
      blobs: blobs.filter(([id]) => !this.#live.has(id)),
      ...live.take(),
      transforms: rowsOf(parents, 1, 1),
      matrices: writer.take(),
      meshes: rowsOf(this.meshes, MESH_COLUMNS, 2),
      items: rowsOf(this.items, ITEM_COLUMNS, ITEM_COLUMNS),
    };
  }

  readonly #editLiveBlob = (id: number, length: number, at: number, bytes: Uint8Array): void => {
    checkId(id, "blobs");
    let blob = this.#live.has(id) ? this.records.blobs.get(id) : undefined;
    if (blob?.length !== length) {
      this.records.blobs.set(id, blob = blob ? resized(blob, length) : new Uint8Array(length));
      this.#live.add(id);
      this.#note("blobs", id);
    }
    blob.set(bytes, at);
    if (bytes.length === 0) return;
    for (const { ranges } of this.#damages) {
      ranges.getOrInsertComputed(id, () => new ByteRanges()).add(at, at + bytes.length);
    }
  };

  #note(table: DamagedTable, id: number): void {
    for (let i = 0; i < this.#damages.length; i++) this.#damages[i][table].add(id);
  }

  #empty(): void {
    for (const id of usedIds(this.items, ITEM_COLUMNS)) this.#setItem(id, REMOVED_ITEM, 0);
    this.#setMeshes(
      Int32Array.from([...usedIds(this.meshes, MESH_COLUMNS)].flatMap((id) => [id, NONE, 0])),
    );
    for (const id of usedIds(this.transforms.parents, 1)) this.transforms.place(id, NONE);
    for (const table of RECORD_TABLES) {
      for (const id of this.records[table].keys()) this.#setRecord(table, id, null);
    }
  }

  #setRecord(table: keyof RecordTypes, id: number, record: unknown): void {
    checkId(id, table);
    const records: Map<number, unknown> = this.records[table];
    if (record === null) records.delete(id);
    else records.set(id, table === "blobs" ? aligned(record as Uint8Array) : record);
    if (table === "blobs" && this.#live.delete(id)) {
      for (const { ranges } of this.#damages) ranges.delete(id);
    }
    if (table === "facings") this.transforms.invalidate(id);
    this.#note(table, id);
  }

  #placeTransforms(rows: Int32Array): void {
    const limit = limitOf(rows, 2, "transforms");
    this.transforms.reserve(limit);
    for (let i = 0; i < rows.length; i += 2) {
      const id = rows[i], parent = rows[i + 1];
      if (id <= EYE_ROOT || parent < NONE || parent >= this.transforms.parents.length) {
        throw new RangeError(`Cannot put transform ${id} below ${parent}`);
      }
      this.transforms.place(id, parent);
    }
  }

  #setMeshes(rows: Int32Array): void {
    const limit = limitOf(rows, 3, "meshes");
    const meshes = this.meshes = grown(this.meshes, limit * MESH_COLUMNS, NONE);
    const boxes = this.meshBoxes = grown(this.meshBoxes, limit * 6);
    let blobId = NONE;
    let words: Uint32Array = new Uint32Array(0), floats: Float32Array = new Float32Array(0);
    for (let i = 0; i < rows.length; i += 3) {
      const id = rows[i], row = id * MESH_COLUMNS;
      meshes[row + MESH.blob] = rows[i + 1];
      meshes[row + MESH.byteOffset] = rows[i + 2];
      this.#note("meshes", id);
      if (rows[i + 1] === NONE) continue;
      if (rows[i + 1] !== blobId) {
        words = wordsOf(this.#blob(blobId = rows[i + 1]));
        floats = new Float32Array(words.buffer, words.byteOffset, words.length);
      }
      const header = rows[i + 2] / 4;
      checkMesh(words, header);
      meshes[row + MESH.corners] = words[header + MESH_HEADER.corners];
      meshes[row + MESH.indexCount] = words[header + MESH_HEADER.indexCount];
      for (let part = 0; part < 6; part++) {
        boxes[6 * id + part] = floats[header + MESH_HEADER.box + part];
      }
    }
  }

  #blob(id: number): Uint8Array {
    const blob = this.records.blobs.get(id);
    if (!blob) throw new RangeError(`Cannot read a mesh: blob ${id} is missing`);
    return blob;
  }

  #setItems(rows: Int32Array): void {
    this.items = grown(this.items, limitOf(rows, 1 + ITEM_COLUMNS, "items") * ITEM_COLUMNS, NONE);
    for (let i = 0; i < rows.length; i += 1 + ITEM_COLUMNS) this.#setItem(rows[i], rows, i + 1);
  }

  #setItem(id: number, source: Int32Array, from: number): void {
    const row = id * ITEM_COLUMNS;
    const { items } = this;
    const removed = source[from + ITEM.mesh] === NONE;
    if (!removed) {
      for (let i = 0; i < ID_COLUMNS.length; i++) checkId(source[from + ID_COLUMNS[i]], "items");
    }
    if (items[row + ITEM.mesh] !== NONE) {
      this.itemCount--;
      this.itemsByMesh.unlink(items[row + ITEM.mesh], id);
      this.itemsByTransform.unlink(items[row + ITEM.transform], id);
    }
    for (let column = 0; column < ITEM_COLUMNS; column++) {
      items[row + column] = source[from + column];
    }
    if (!removed) {
      this.itemCount++;
      this.itemsByMesh.link(items[row + ITEM.mesh], id);
      this.itemsByTransform.link(items[row + ITEM.transform], id);
    }
    this.#note("items", id);
  }
}

const REMOVED_ITEM = new Int32Array(ITEM_COLUMNS).fill(NONE);
const ID_COLUMNS = [ITEM.mesh, ITEM.transform, ITEM.state, ITEM.stage];

function checkId(id: number, table: string): void {
  if (!Number.isInteger(id) || id < 0 || id >= MAX_ID) {
    throw new RangeError(`Cannot edit ${table}: expected an id below ${MAX_ID}, got ${id}`);
  }
}

/** One more than the highest id in the rows. */
function limitOf(rows: Int32Array, columns: number, table: string): number {
  if (rows.length % columns !== 0) {
    throw new RangeError(`Cannot edit ${table}: ${rows.length} numbers are not rows of ${columns}`);
  }
  let highest = NONE;
  for (let i = 0; i < rows.length; i += columns) {
    checkId(rows[i], table);
    highest = Math.max(highest, rows[i]);
  }
  return highest + 1;
}

/** Bytes cut from a network message can start anywhere, but floats cannot. */
function aligned(bytes: Uint8Array): Uint8Array {
  return bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
}

function addUsedIds(set: IdSet, table: Int32Array, columns: number): IdSet {
  for (let row = 0, id = 0; row < table.length; row += columns, id++) {
    if (table[row] !== NONE) set.add(id);
  }
  return set;
}

function usedIds(table: Int32Array, columns: number): Int32Array {
  return addUsedIds(new IdSet(), table, columns).ids;
}

/** The used rows of a table, each as its id and its first `kept` columns. */
function rowsOf(table: Int32Array, columns: number, kept: number): Int32Array {
  const ids = usedIds(table, columns);
  const rows = new Int32Array(ids.length * (1 + kept));
  let end = 0;
  for (const id of ids) {
    rows[end++] = id;
    for (let column = 0; column < kept; column++) rows[end++] = table[id * columns + column];
  }
  return rows;
}
