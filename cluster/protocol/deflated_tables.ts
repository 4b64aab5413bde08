/** Every slave gets the records of every paged tile. They are much alike, so they are deflated. */
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { record } from "./checks.ts";
import { pack, ProtocolError, unpack } from "./codec.ts";
import { LIMITS } from "./messages.ts";

const TABLES = ["images", "textures", "states", "conditions", "items", "meshes", "pieces"];

/** Changes that name pieces, with their tables in one deflated entry. Others stay as they are. */
export function deflateTables<T extends object>(changes: T): T {
  if (!("pieces" in changes)) return changes;
  const entries = Object.entries(changes);
  const tables = Object.fromEntries(entries.filter(([key]) => TABLES.includes(key)));
  const deflated = new Uint8Array(deflateRawSync(pack(tables), { level: 1 }));
  return { ...Object.fromEntries(entries.filter(([key]) => !TABLES.includes(key))), deflated } as T;
}

/** Undoes `deflateTables`, in place. */
export function inflateTables(changes: unknown): void {
  if (!record(changes) || !(changes.deflated instanceof Uint8Array)) return;
  let bytes: Uint8Array;
  try {
    bytes = new Uint8Array(inflateRawSync(changes.deflated, { maxOutputLength: LIMITS.toSlave }));
  } catch {
    throw new ProtocolError("tables that cannot be inflated");
  }
  const tables = unpack(bytes);
  if (!record(tables)) throw new ProtocolError("malformed tables");
  delete changes.deflated;
  for (const key of TABLES) changes[key] = tables[key];
}
