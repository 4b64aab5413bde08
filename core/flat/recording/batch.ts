import { grown } from "../id_set.ts";
import {
  ITEM_COLUMNS,
  NONE,
  RECORD_TABLES,
  type RecordTypes,
  type SceneChanges,
} from "../records.ts";

/** How many numbers a row of each integer table has, its id included. */
const ROW_LENGTHS = { transforms: 2, meshes: 3, items: 1 + ITEM_COLUMNS } as const;

/** A table whose rows are integers. */
export type RowTable = keyof typeof ROW_LENGTHS;
/** Any table of a flat scene. */
export type Table = RowTable | keyof RecordTypes;

const ROW_TABLES = Object.keys(ROW_LENGTHS) as RowTable[];

const REMOVALS = Object.fromEntries(
  ROW_TABLES.map((table) => [table, new Int32Array(ROW_LENGTHS[table]).fill(NONE)]),
);

/** Edits that will reach the replicas together. Later ones overwrite earlier ones. */
export class Batch {
  readonly #records: Partial<Record<keyof RecordTypes, Map<number, unknown>>> = {};
  readonly #rows: Partial<Record<RowTable, { numbers: Int32Array; end: number }>> = {};

  get isEmpty(): boolean {
    return Object.keys(this.#records).length + Object.keys(this.#rows).length === 0;
  }

  /** The blobs that it adds. */
  get blobs(): Uint8Array[] {
    return [...this.#records.blobs?.values() ?? []].filter((blob) => blob !== null) as Uint8Array[];
  }

  setRecord(table: keyof RecordTypes, id: number, record: unknown): void {
    (this.#records[table] ??= new Map()).set(id, record);
  }

  /** Appends whole rows, each led by its id. */
  addRows(table: RowTable, numbers: Int32Array): void {
    const rows = this.#rows[table] ??= { numbers: new Int32Array(64), end: 0 };
    const end = rows.end + numbers.length;
    if (end > rows.numbers.length) rows.numbers = grown(rows.numbers, 2 * end);
    for (let i = 0; i < numbers.length; i++) rows.numbers[rows.end++] = numbers[i];
  }

  remove(table: Table, id: number): void {
    if (!(table in ROW_LENGTHS)) return this.setRecord(table as keyof RecordTypes, id, null);
    const row = REMOVALS[table as RowTable];
    row[0] = id;
    this.addRows(table as RowTable, row);
  }

  /** Forgets a blob that it adds, with the meshes and images in it, and returns the blob. */
  dropBlob(id: number): Uint8Array | undefined {
    const { blobs, images } = this.#records;
    const blob = blobs?.get(id) as Uint8Array | undefined;
    blobs?.delete(id);
    for (const [image, record] of images ?? []) {
      if ((record as RecordTypes["images"] | null)?.blob === id) images!.delete(image);
    }
    const meshes = this.#rows.meshes;
    for (let i = 1; meshes && i < meshes.end; i += ROW_LENGTHS.meshes) {
      if (meshes.numbers[i] === id) meshes.numbers[i] = NONE;
    }
    return blob;
  }

  /** Calls `visit` for each row that it edits. */
  forEachId(visit: (table: Table, id: number) => void): void {
    for (const table of RECORD_TABLES) {
      for (const id of this.#records[table]?.keys() ?? []) visit(table, id);
    }
    for (const table of ROW_TABLES) {
      const rows = this.#rows[table];
      for (let i = 0; rows && i < rows.end; i += ROW_LENGTHS[table]) visit(table, rows.numbers[i]);
    }
  }

  /** Takes over the edits of a later batch, which must not be used again. */
  absorb(later: Batch): void {
    for (const table of RECORD_TABLES) {
      for (const [id, record] of later.#records[table] ?? []) this.setRecord(table, id, record);
    }
    for (const table of ROW_TABLES) {
      const rows = later.#rows[table];
      if (rows && this.#rows[table]) this.addRows(table, rows.numbers.subarray(0, rows.end));
      else if (rows) this.#rows[table] = rows;
    }
  }

  toChanges(): SceneChanges {
    return Object.fromEntries([
      ...Object.entries(this.#records).map(([table, records]) => [table, [...records]]),
      ...Object.entries(this.#rows).map((
        [table, rows],
      ) => [table, rows.numbers.slice(0, rows.end)]),
    ]);
  }
}
