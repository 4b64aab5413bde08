import type { AttributeBinding, Geometry, PrimitiveSet } from "../../scene/geometry.ts";
import type { Corners } from "../../scene/primitives.ts";
import { areEqual } from "../id_set.ts";
import { MESH_HEADER, MESH_HEADER_WORDS, vertexFormat } from "../mesh.ts";
import type { ChangeLog } from "./change_log.ts";
import { LiveBlob } from "./live_blob.ts";
import type { MeshIndexer } from "./mesh_indexer.ts";
import { layoutOf, writeVertices } from "./mesh_vertices.ts";

/** A copy of all that a mesh's indices were worked out from. */
interface MeshTopology {
  readonly layout: number;
  readonly coordinates: number;
  readonly normalBinding: AttributeBinding;
  readonly colorBinding: AttributeBinding;
  readonly sets: readonly PrimitiveSet[];
}

/**
 * A mesh that has a live blob to itself. Its indices are worked out again only when the primitives
 * change, and one that grows gets spare room, so that the rest of it stays where it is.
 */
export class LiveMesh {
  readonly blob: LiveBlob;
  #words = new Uint32Array(0);
  #floats = new Float32Array(0);
  #vertexRoom = 0;
  #indexRoom = 0;
  /** As `MeshIndexer.sources`, cut to the vertices in use. */
  #sources = new Uint32Array(0);
  #topology: MeshTopology | undefined = undefined;

  constructor(log: ChangeLog, private readonly indexer: MeshIndexer) {
    this.blob = new LiveBlob(log);
  }

  /** Sends what has changed in the geometry's points, lines or triangles; returns whether any has. */
  update(geometry: Geometry, corners: Corners): boolean {
    const layout = layoutOf(geometry);
    const { stride } = vertexFormat(layout);
    const isReindexed = this.#takeTopology(geometry, layout);
    if (isReindexed) this.#index(geometry, corners, layout, stride);
    const count = this.#sources.length / 3;
    writeVertices(geometry, layout, this.#sources, count, this.#words, this.#floats, 0);
    return this.blob.updateWords(
      this.#words,
      isReindexed ? undefined : MESH_HEADER_WORDS + count * stride,
    );
  }

  /** Returns whether it differs from the last. */
  #takeTopology(geometry: Geometry, layout: number): boolean {
    const { vertices, normalBinding, colorBinding, primitiveSets } = geometry;
    const last = this.#topology;
    if (
      last?.layout === layout && last.coordinates === vertices.length &&
      last.normalBinding === normalBinding && last.colorBinding === colorBinding &&
      last.sets.length === primitiveSets.length &&
      last.sets.every((set, index) => isSameSet(set, primitiveSets[index]))
    ) return false;
    const sets = primitiveSets.map(copyOfSet);
    this.#topology = { layout, coordinates: vertices.length, normalBinding, colorBinding, sets };
    return true;
  }

  #index(geometry: Geometry, corners: Corners, layout: number, stride: number): void {
    const { indexer } = this;
    indexer.index(geometry, corners, layout);
    const { vertexCount, indexCount } = indexer;
    this.#sources = indexer.sources.slice(0, 3 * vertexCount);
    this.#vertexRoom = roomFor(vertexCount, this.#vertexRoom);
    this.#indexRoom = roomFor(indexCount, this.#indexRoom);
    const firstIndex = MESH_HEADER_WORDS + this.#vertexRoom * stride;
    const length = firstIndex + this.#indexRoom;
    if (length !== this.#words.length) {
      this.#words = new Uint32Array(length);
      this.#floats = new Float32Array(this.#words.buffer);
    }
    this.#words.set(indexer.indices.subarray(0, indexCount), firstIndex);
    this.#words[MESH_HEADER.corners] = corners;
    this.#words[MESH_HEADER.vertexCount] = this.#vertexRoom;
    this.#words[MESH_HEADER.indexCount] = indexCount;
  }
}

function roomFor(count: number, room: number): number {
  if (count > room) return Math.max(count, Math.ceil(1.5 * room));
  return count < room / 4 ? count : room;
}

function copyOfSet(set: PrimitiveSet): PrimitiveSet {
  if ("indices" in set) return { mode: set.mode, indices: set.indices.slice() };
  return "lengths" in set ? { ...set, lengths: [...set.lengths] } : { ...set };
}

function isSameSet(a: PrimitiveSet, b: PrimitiveSet): boolean {
  if (a.mode !== b.mode) return false;
  if ("indices" in a) return "indices" in b && areEqual(a.indices, b.indices);
  if ("indices" in b || a.first !== b.first) return false;
  if (!("lengths" in a)) return !("lengths" in b) && a.count === b.count;
  return "lengths" in b && a.lengths.length === b.lengths.length &&
    a.lengths.every((length, run) => length === b.lengths[run]);
}
