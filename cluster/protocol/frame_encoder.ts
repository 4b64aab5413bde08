import { Piece } from "../../core/flat/piece.ts";
import type { SceneChanges } from "../../core/flat/records.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { withoutPieces } from "../../viewer/pieces/installer.ts";
import { Payload } from "./payload.ts";
import { record } from "./checks.ts";
import { encode, pack } from "./codec.ts";
import { deflateTables } from "./deflated_tables.ts";
import { ARRAY_TYPES, type PayloadKind, type PayloadReference } from "./messages.ts";

/** A frame as it goes to any number of slaves. */
export interface EncodedFrame {
  readonly sequence: number;
  /** The large arrays that it names by their hashes. */
  readonly payloads: readonly Payload[];
  /** The whole message; a promise while payloads are being hashed. */
  readonly bytes: Uint8Array | Promise<Uint8Array>;
}

/** Which of a frame's arrays travel as payloads. A layout's large ones always do. */
export interface PayloadPolicy {
  /** All that is worth caching does: large blobs, whole tables, and the layout. */
  readonly cacheable: boolean;
  /** Blobs that do in any case, because they went ahead. */
  isShipped(blob: Uint8Array): boolean;
}

type Path = PayloadReference[0];

/** In bytes. Smaller blobs share one payload. */
const LEAST_OWN_PAYLOAD = 32 * 1024;
/** In bytes. Anything smaller is not worth a hash and a file. */
const LEAST_PAYLOAD = 512;

/** Live data is out of date by the next frame, so it is never hashed or cached. */
const LIVE: ReadonlySet<string> = new Set(["liveRanges", "liveBytes"]);

/** Encodes a frame once for all slaves. It only names the blobs of pieces. */
export function encodeFrame(sequence: number, frame: Frame, policy: PayloadPolicy): EncodedFrame {
  frame = withoutPieces(frame, (blob) => Payload.of(blob).id);
  const { stamp, head: { position: p, orientation: q }, eye, layout } = frame;
  const packer = new PayloadPacker(policy);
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
      if (changes) {
        rest.changes = packer.changes(deflateTables(changes), ["views", index, "changes"]);
      }
      return [matrix, fusionDistance, rest];
    }),
  ];
  if (layout) {
    const rest = packer.whole(packer.largeArrays(layout, ["layout"]), ["layout"]);
    message.push({ eye, layout: rest });
  } else if (eye) message.push({ eye });

  // A payload is found after those inside it, and must be put back before them.
  const found = packer.found.reverse();
  const payloads = found.map(({ payload }) => payload);
  if (found.length === 0) return { sequence, payloads, bytes: encode(message) };
  const finish = () => {
    message[6] = found.map(({ path, kind, payload }) => [path, kind, payload.manifest]);
    return encode(message);
  };
  const bytes = payloads.every((payload) => payload.manifest)
    ? finish()
    : Promise.all(payloads.map((payload) => payload.hash())).then(finish);
  return { sequence, payloads, bytes };
}

/** How many bytes of new content, as opposed to motion, a frame has besides shipped blobs and pieces. */
export function contentBytes(frame: Frame, isShipped: PayloadPolicy["isShipped"]): number {
  let bytes = 0;
  for (const { changes } of frame.views) {
    if (!changes) continue;
    for (const table of [changes.items, changes.meshes, changes.transforms]) {
      bytes += table?.byteLength ?? 0;
    }
    for (const [, blob] of changes.blobs ?? []) {
      if (blob && !isShipped(blob) && !Piece.of(blob)) bytes += blob.length;
    }
  }
  return bytes;
}

/** Makes copies of a frame's parts with `null` in place of each payload. */
class PayloadPacker {
  readonly found: { path: Path; kind: PayloadKind; payload: Payload }[] = [];
  readonly #policy: PayloadPolicy;

  constructor(policy: PayloadPolicy) {
    this.#policy = policy;
  }

  changes(changes: SceneChanges, path: Path): unknown {
    const { cacheable, isShipped } = this.#policy;
    if (!cacheable && !changes.blobs) return changes;
    const blobs = changes.blobs?.map(([id, blob], row) => {
      const apart = blob && (isShipped(blob) || cacheable && blob.length >= LEAST_OWN_PAYLOAD);
      return [id, apart ? this.#array(blob, [...path, "blobs", row, 1]) : blob];
    });
    const tables = Object.entries(blobs ? { ...changes, blobs } : changes);
    return Object.fromEntries(
      tables.map((
        [key, table],
      ) => [key, LIVE.has(key) ? table : this.whole(table, [...path, key])]),
    );
  }

  /** Makes one payload of a value, if the frame is cacheable and the value is not small. */
  whole(value: unknown, path: Path): unknown {
    if (!this.#policy.cacheable) return value;
    if (ArrayBuffer.isView(value)) {
      return value.byteLength < LEAST_PAYLOAD ? value : this.#array(value, path);
    }
    const bytes = pack(value);
    if (bytes.length < LEAST_PAYLOAD) return value;
    this.found.push({ path, kind: "msgpack", payload: Payload.of(bytes) });
    return null;
  }

  /** Makes a payload of each large array at any depth. */
  largeArrays(value: unknown, path: Path): unknown {
    if (ArrayBuffer.isView(value)) {
      return value.byteLength < LEAST_PAYLOAD ? value : this.#array(value, path);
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
    this.found.push({ path, kind: kind as PayloadKind, payload: Payload.of(array) });
    return null;
  }
}
