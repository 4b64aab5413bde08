import type { SceneChanges } from "../../core/flat/records.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { Parcel } from "./parcel.ts";
import { record } from "./checks.ts";
import { encode, pack } from "./codec.ts";
import { ARRAY_TYPES, type ParcelKind, type ParcelReference } from "./messages.ts";

/** A frame as it goes to any number of slaves. */
export interface EncodedFrame {
  readonly sequence: number;
  /** The large arrays that it names by their hashes. */
  readonly parcels: readonly Parcel[];
  /** The whole message; a promise while parcels are being hashed. */
  readonly bytes: Uint8Array | Promise<Uint8Array>;
}

/** Which of a frame's arrays travel as parcels. A layout's large ones always do. */
export interface ParcelPolicy {
  /** All that is worth caching does: large blobs, whole tables, and the layout. */
  readonly cacheable: boolean;
  /** Blobs that do in any case, because they went ahead. */
  isShipped(blob: Uint8Array): boolean;
}

type Path = ParcelReference[0];

/** In bytes. Smaller blobs share one parcel. */
const LEAST_OWN_PARCEL = 32 * 1024;
/** In bytes. Anything smaller is not worth a hash and a file. */
const LEAST_PARCEL = 512;

/** Encodes a frame once for all slaves. */
export function encodeFrame(sequence: number, frame: Frame, policy: ParcelPolicy): EncodedFrame {
  const { stamp, head: { position: p, orientation: q }, eye, layout } = frame;
  const packer = new ParcelPacker(policy);
  const message: unknown[] = [
    "frame",
    sequence,
    [stamp.frameNumber, stamp.referenceTime, stamp.simulationTime, stamp.calendarTime],
    [p[0], p[1], p[2], q[0], q[1], q[2], q[3]],
    frame.views.map(({ viewMatrix, fusionDistance, settings, changes }, index) => {
      const matrix = Array.from(viewMatrix);
      if (!settings && !changes) return [matrix, fusionDistance];
      const rest: Record<string, unknown> = {};
      if (settings) rest.settings = packer.whole(settings, ["views", index, "settings"]);
      if (changes) rest.changes = packer.changes(changes, ["views", index, "changes"]);
      return [matrix, fusionDistance, rest];
    }),
  ];
  if (layout) {
    const rest = packer.whole(packer.largeArrays(layout, ["layout"]), ["layout"]);
    message.push({ eye, layout: rest });
  } else if (eye) message.push({ eye });

  // A parcel is found after those inside it, and must be put back before them.
  const found = packer.found.reverse();
  const parcels = found.map(({ parcel }) => parcel);
  if (found.length === 0) return { sequence, parcels, bytes: encode(message) };
  const finish = () => {
    message[6] = found.map(({ path, kind, parcel }) => [path, kind, parcel.label]);
    return encode(message);
  };
  const bytes = parcels.every((parcel) => parcel.label)
    ? finish()
    : Promise.all(parcels.map((parcel) => parcel.hash())).then(finish);
  return { sequence, parcels, bytes };
}

/** How many bytes of new content, as opposed to motion, a frame has besides its shipped blobs. */
export function contentBytes(frame: Frame, isShipped: ParcelPolicy["isShipped"]): number {
  let bytes = 0;
  for (const { changes } of frame.views) {
    if (!changes) continue;
    for (const table of [changes.items, changes.meshes, changes.transforms]) {
      bytes += table?.byteLength ?? 0;
    }
    for (const [, blob] of changes.blobs ?? []) if (blob && !isShipped(blob)) bytes += blob.length;
  }
  return bytes;
}

/** Makes copies of a frame's parts with `null` in place of each parcel. */
class ParcelPacker {
  readonly found: { path: Path; kind: ParcelKind; parcel: Parcel }[] = [];
  readonly #policy: ParcelPolicy;

  constructor(policy: ParcelPolicy) {
    this.#policy = policy;
  }

  changes(changes: SceneChanges, path: Path): unknown {
    const { cacheable, isShipped } = this.#policy;
    if (!cacheable && !changes.blobs) return changes;
    const blobs = changes.blobs?.map(([id, blob], row) => {
      const apart = blob && (isShipped(blob) || cacheable && blob.length >= LEAST_OWN_PARCEL);
      return [id, apart ? this.#array(blob, [...path, "blobs", row, 1]) : blob];
    });
    const tables = Object.entries(blobs ? { ...changes, blobs } : changes);
    return Object.fromEntries(
      tables.map(([key, table]) => [key, this.whole(table, [...path, key])]),
    );
  }

  /** Makes one parcel of a value, if the frame is cacheable and the value is not small. */
  whole(value: unknown, path: Path): unknown {
    if (!this.#policy.cacheable) return value;
    if (ArrayBuffer.isView(value)) {
      return value.byteLength < LEAST_PARCEL ? value : this.#array(value, path);
    }
    const bytes = pack(value);
    if (bytes.length < LEAST_PARCEL) return value;
    this.found.push({ path, kind: "msgpack", parcel: Parcel.of(bytes) });
    return null;
  }

  /** Makes a parcel of each large array at any depth. */
  largeArrays(value: unknown, path: Path): unknown {
    if (ArrayBuffer.isView(value)) {
      return value.byteLength < LEAST_PARCEL ? value : this.#array(value, path);
    }
    const inside = (entry: unknown, key: string | number) =>
      typeof entry === "object" ? this.largeArrays(entry, [...path, key]) : entry;
    if (Array.isArray(value)) return value.map(inside);
    if (!record(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, entry]) => [key, inside(entry, key)]),
    );
  }

  #array(array: ArrayBufferView, path: Path): unknown {
    const kind = Object.entries(ARRAY_TYPES).find(([, type]) => array instanceof type)?.[0];
    if (!kind) return array;
    this.found.push({ path, kind: kind as ParcelKind, parcel: Parcel.of(array) });
    return null;
  }
}
