/** Takes pieces out of frames, and puts those that a node holds back in. */
import { MESH_HEADER, MESH_HEADER_WORDS, wordsOf } from "../../core/flat/mesh.ts";
import { Piece } from "../../core/flat/piece.ts";
import { type ImageRecord, NONE, type SceneChanges } from "../../core/flat/records.ts";
import type { Frame } from "../frame/frame.ts";

/**
 * What a frame says in place of a piece's blob: the blob's id, the key under which a node may hold
 * it, and for each mesh in it the byte offset and the six words of its box.
 */
export type PieceRow<Key> = readonly [blob: number, key: Key, meshBoxes: Uint32Array];

/** How many words a mesh takes in a `PieceRow`. */
export const MESH_BOX_WORDS = 7;
/** A header, one vertex and the indices of one triangle without area. */
const PLACEHOLDER_WORDS = MESH_HEADER_WORDS + 6;

type ChangesWithRows<Key> = SceneChanges & { readonly pieces?: readonly PieceRow<Key>[] };

/** The frame with a `PieceRow` in place of each blob that belongs to a piece. */
export function withoutPieces<Key>(frame: Frame, keyOf: (blob: Uint8Array) => Key): Frame {
  if (!frame.views.some(({ changes }) => changes?.blobs?.some(isPiece))) return frame;
  const views = frame.views.map((view) => {
    const { blobs = [], meshes = [] } = view.changes ?? {};
    const taken = new Map(
      blobs.filter(isPiece).map(([id, blob]) => [id, { blob, boxes: [] as number[] }]),
    );
    if (taken.size === 0) return view;
    for (let i = 0; i < meshes.length; i += 3) {
      const row = taken.get(meshes[i + 1]);
      const box = meshes[i + 2] / 4 + MESH_HEADER.box;
      row?.boxes.push(meshes[i + 2], ...wordsOf(row.blob).subarray(box, box + 6));
    }
    const changes: ChangesWithRows<Key> = {
      ...view.changes,
      blobs: blobs.filter(([id]) => !taken.has(id)),
      pieces: [...taken].map(([id, { blob, boxes }]) => [id, keyOf(blob), Uint32Array.from(boxes)]),
    };
    return { ...view, changes };
  });
  return { ...frame, views };
}

function isPiece(row: readonly [number, Uint8Array | null]): row is [number, Uint8Array] {
  return row[1] !== null && Piece.of(row[1]) !== undefined;
}

/** Turns frames without pieces into ordinary ones, which add and remove blobs as a node does. */
export class PieceInstaller<Key> {
  readonly #views: SceneInstaller<Key>[] = [];

  /** It must be given every frame. `held` gives the blobs that the node has now. */
  install(frame: Frame, held: (key: Key) => Uint8Array | undefined): Frame {
    this.#views.splice(frame.views.length);
    const views = frame.views.map((view, index) => {
      const changes = (this.#views[index] ??= new SceneInstaller()).install(view.changes, held);
      return changes === view.changes ? view : { ...view, changes };
    });
    return { ...frame, views };
  }
}

/** A piece's blob, and the rows that refer to it. */
interface PieceBlob<Key> {
  readonly key: Key;
  readonly meshBoxes: Uint32Array;
  /** The byte offset of each mesh. */
  readonly meshes: Map<number, number>;
  readonly images: Map<number, ImageRecord>;
  /** What the scene has: the bytes, `undefined` for none, or `null` if it has yet to be told. */
  installed: Uint8Array | undefined | null;
}

class SceneInstaller<Key> {
  readonly #blobs = new Map<number, PieceBlob<Key>>();
  readonly #blobOfMesh = new Map<number, PieceBlob<Key>>();
  readonly #blobOfImage = new Map<number, PieceBlob<Key>>();

  install(
    changes: ChangesWithRows<Key> | undefined,
    held: (key: Key) => Uint8Array | undefined,
  ): SceneChanges | undefined {
    if (changes?.reset) this.#blobs.clear();
    if (this.#blobs.size === 0 && !changes?.pieces) {
      this.#blobOfMesh.clear();
      this.#blobOfImage.clear();
      return changes;
    }
    const { pieces = [], ...rest } = changes ?? {};
    const blobs = [...rest.blobs ?? []];
    for (const [id] of blobs) this.#blobs.delete(id);
    for (const [id, key, meshBoxes] of pieces) {
      this.#blobs.set(id, {
        key,
        meshBoxes,
        meshes: new Map(),
        images: new Map(),
        installed: null,
      });
    }
    const meshes = this.#takeMeshes(rest.meshes ?? []);
    const images = this.#takeImages(rest.images ?? []);
    for (const [id, blob] of this.#blobs) {
      const bytes = held(blob.key);
      if (bytes === blob.installed) continue;
      blob.installed = bytes;
      const placeholders = bytes ? undefined : placeholdersFor(blob.meshBoxes);
      blobs.push([id, bytes ?? placeholders!.bytes]);
      for (const [mesh, offset] of blob.meshes) {
        const at = placeholders ? placeholders.offsets.get(offset) : offset;
        meshes.push(mesh, at === undefined ? NONE : id, at ?? 0);
      }
      for (const [image, record] of blob.images) images.push([image, bytes ? record : null]);
    }
    if (!changes && blobs.length === 0) return undefined;
    return {
      ...rest,
      blobs: blobs.length > 0 ? blobs : undefined,
      images: images.length > 0 ? images : undefined,
      meshes: meshes.length > 0 ? Int32Array.from(meshes) : undefined,
    };
  }

  /** Keeps the rows that refer to pieces, and returns the others. */
  #takeMeshes(rows: ArrayLike<number>): number[] {
    const others: number[] = [];
    for (let i = 0; i < rows.length; i += 3) {
      const blob = this.#move(this.#blobOfMesh, "meshes", rows[i], rows[i + 1]);
      if (blob) blob.meshes.set(rows[i], rows[i + 2]);
      else others.push(rows[i], rows[i + 1], rows[i + 2]);
    }
    return others;
  }

  #takeImages(
    rows: NonNullable<SceneChanges["images"]>,
  ): (readonly [number, ImageRecord | null])[] {
    return rows.filter(([id, record]) =>
      !this.#move(this.#blobOfImage, "images", id, record?.blob ?? NONE)?.images.set(id, record!)
    );
  }

  /** Takes a row from the blob that it referred to. Returns its new blob, if that is a piece's. */
  #move(
    owners: Map<number, PieceBlob<Key>>,
    table: "meshes" | "images",
    row: number,
    blobId: number,
  ): PieceBlob<Key> | undefined {
    owners.get(row)?.[table].delete(row);
    const blob = this.#blobs.get(blobId);
    if (!blob) return void owners.delete(row);
    owners.set(row, blob);
    blob.installed = null;
    return blob;
  }
}

/**
 * Meshes that draw nothing but have the real ones' boxes. So the scene's bounds, and the clipping
 * range that follows from them, are the same on every slave whatever it holds.
 */
function placeholdersFor(
  meshBoxes: Uint32Array,
): { bytes: Uint8Array | null; offsets: Map<number, number> } {
  const count = meshBoxes.length / MESH_BOX_WORDS;
  const words = new Uint32Array(count * PLACEHOLDER_WORDS);
  const offsets = new Map<number, number>();
  for (let mesh = 0; mesh < count; mesh++) {
    const from = mesh * MESH_BOX_WORDS, to = mesh * PLACEHOLDER_WORDS;
    offsets.set(meshBoxes[from], 4 * to);
    words[to + MESH_HEADER.corners] = words[to + MESH_HEADER.indexCount] = 3;
    words[to + MESH_HEADER.vertexCount] = 1;
    words.set(meshBoxes.subarray(from + 1, from + 7), to + MESH_HEADER.box);
    words.set(meshBoxes.subarray(from + 1, from + 4), to + MESH_HEADER_WORDS);
  }
  return { bytes: count > 0 ? new Uint8Array(words.buffer) : null, offsets };
}
