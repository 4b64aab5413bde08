import type { Viewpoint } from "../cull/viewpoint.ts";
import { FacingSolver } from "./facing_solver.ts";
import { IdLists } from "./id_lists.ts";
import { grown, IdSet } from "./id_set.ts";
import { AFFINE, MatrixWriter } from "./matrix_codec.ts";
import { type Mesh, MESH_HEADER, readMesh } from "./mesh.ts";
import {
  EYE_ROOT,
  ITEM,
  ITEM_COLUMNS,
  MAX_ID,
  NONE,
  RECORD_TABLES,
  type RecordTypes,
  type SceneChanges,
} from "./records.ts";
import { TransformTable } from "./transform_table.ts";

/** The ids that were added, changed or removed since their reader last cleared each set. */
export type SceneDamage = Record<keyof RecordTypes | "meshes" | "items" | "transforms", IdSet>;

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
  /** `MESH_COLUMNS` for each mesh; the blob of an unused id is `NONE`. */
  meshes: Int32Array = new Int32Array(0);
  /** The minimum and maximum corner of each mesh. */
  meshBoxes: Float32Array = new Float32Array(0);
  /** The items that hang from each transform. */
  readonly itemsByTransform: IdLists = new IdLists();
  /** The items that draw each mesh. */
  readonly itemsByMesh: IdLists = new IdLists();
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

  /** A mesh that has arrived. This makes new views each time. */
  mesh(id: number): Mesh {
    const row = id * MESH_COLUMNS;
    const blob = this.records.blobs.get(this.meshes[row + MESH.blob]);
    if (!blob) throw new RangeError(`Cannot read mesh ${id}: its blob is missing`);
    return readMesh(blob, this.meshes[row + MESH.byteOffset]);
  }

  /**
   * Starts noting what changes, beginning with everything that is there now. `transforms` gets those
   * whose world matrix `update` wrote. The reader clears the sets, and calls `untrack` when done.
   */
  track(): SceneDamage {
    const names = [...RECORD_TABLES, "meshes", "items", "transforms"] as const;
    const damage = Object.fromEntries(names.map((name) => [name, new IdSet()])) as SceneDamage;
    for (const table of RECORD_TABLES) {
      for (const id of this.records[table].keys()) damage[table].add(id);
    }
    for (const id of usedIds(this.meshes, MESH_COLUMNS)) damage.meshes.add(id);
    for (const id of usedIds(this.items, ITEM_COLUMNS)) damage.items.add(id);
    for (const id of [0, EYE_ROOT, ...usedIds(this.transforms.parents, 1)]) {
      damage.transforms.add(id);
    }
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
    for (const table of RECORD_TABLES) {
      for (const [id, record] of changes[table] ?? []) this.#setRecord(table, id, record);
    }
    const { transforms, matrices, meshes, items } = changes;
    if (transforms) this.#placeTransforms(transforms);
    if (matrices) this.transforms.setMatrices(matrices);
    if (meshes) {
      checkRows(meshes, 3, "meshes");
      for (let i = 0; i < meshes.length; i += 3) {
        this.#setMesh(meshes[i], meshes[i + 1], meshes[i + 2]);
      }
    }
    if (items) {
      checkRows(items, 1 + ITEM_COLUMNS, "items");
      for (let i = 0; i < items.length; i += 1 + ITEM_COLUMNS) {
        this.#setItem(items[i], items, i + 1);
      }
    }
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
    return {
      reset: true,
      ...Object.fromEntries(RECORD_TABLES.map((table) => [
        table,
        [...this.records[table] as Map<number, unknown>].sort(([a], [b]) => a - b),
      ])),
      transforms: rowsOf(parents, 1, 1),
      matrices: writer.take(),
      meshes: rowsOf(this.meshes, MESH_COLUMNS, 2),
      items: rowsOf(this.items, ITEM_COLUMNS, ITEM_COLUMNS),
    };
  }

  #note(table: keyof SceneDamage, id: number): void {
    for (const damage of this.#damages) damage[table].add(id);
  }

  #empty(): void {
    for (const id of usedIds(this.items, ITEM_COLUMNS)) this.#setItem(id, REMOVED_ITEM, 0);
    for (const id of usedIds(this.meshes, MESH_COLUMNS)) this.#setMesh(id, NONE, 0);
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
    if (table === "facings") this.transforms.invalidate(id);
    this.#note(table, id);
  }

  #placeTransforms(rows: Int32Array): void {
    checkRows(rows, 2, "transforms");
    for (let i = 0; i < rows.length; i += 2) {
      if (rows[i] <= EYE_ROOT) throw new RangeError(`Cannot edit root transform ${rows[i]}`);
      if (rows[i + 1] !== NONE) checkId(rows[i + 1], "transforms");
      this.transforms.place(rows[i], rows[i + 1]);
    }
  }

  #setMesh(id: number, blobId: number, byteOffset: number): void {
    const row = id * MESH_COLUMNS;
    this.meshes = grown(this.meshes, row + MESH_COLUMNS, NONE);
    this.meshBoxes = grown(this.meshBoxes, (id + 1) * 6);
    this.meshes[row + MESH.blob] = blobId;
    this.meshes[row + MESH.byteOffset] = byteOffset;
    this.#note("meshes", id);
    if (blobId === NONE) return;
    const { corners, indices, vertices } = this.mesh(id);
    this.meshes[row + MESH.corners] = corners;
    this.meshes[row + MESH.indexCount] = indices.length;
    const start = this.records.blobs.get(blobId)!.byteOffset + byteOffset;
    this.meshBoxes.set(new Float32Array(vertices.buffer, start + 4 * MESH_HEADER.box, 6), id * 6);
  }

  #setItem(id: number, source: Int32Array, from: number): void {
    const row = id * ITEM_COLUMNS;
    const items = this.items = grown(this.items, row + ITEM_COLUMNS, NONE);
    const removed = source[from + ITEM.mesh] === NONE;
    if (!removed) {
      for (const column of ID_COLUMNS) checkId(source[from + column], "items");
    }
    if (items[row + ITEM.mesh] !== NONE) {
      this.itemsByMesh.unlink(items[row + ITEM.mesh], id);
      this.itemsByTransform.unlink(items[row + ITEM.transform], id);
    }
    for (let column = 0; column < ITEM_COLUMNS; column++) {
      items[row + column] = source[from + column];
    }
    if (!removed) {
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

function checkRows(rows: Int32Array, columns: number, table: string): void {
  if (rows.length % columns !== 0) {
    throw new RangeError(`Cannot edit ${table}: ${rows.length} numbers are not rows of ${columns}`);
  }
  for (let i = 0; i < rows.length; i += columns) checkId(rows[i], table);
}

/** Bytes cut from a network message can start anywhere, but floats cannot. */
function aligned(bytes: Uint8Array): Uint8Array {
  return bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
}

function usedIds(table: Int32Array, columns: number): number[] {
  const ids: number[] = [];
  for (let row = 0; row < table.length; row += columns) {
    if (table[row] !== NONE) ids.push(row / columns);
  }
  return ids;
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
