import { ByteRanges } from "../../base/byte_ranges.ts";
import type { Geometry } from "../../scene/geometry.ts";
import type { Corners } from "../../scene/primitives.ts";
import { areEqual } from "../id_set.ts";
import { MESH_HEADER, MESH_HEADER_WORDS, vertexFormat } from "../mesh.ts";
import type { ChangeLog } from "./change_log.ts";
import { LiveBlob } from "./live_blob.ts";
import type { MeshIndexer } from "./mesh_indexer.ts";
import { layoutOf, writeVertices } from "./mesh_vertices.ts";

/**
 * A mesh that has a live blob to itself. Its indices are worked out again only when the primitives
 * change, and one that grows gets spare room, so that the rest of it stays where it is.
 */
export class LiveMesh {
  readonly blob: LiveBlob;
  #words = new Uint32Array(0);
  #vertexRoom = 0;
  #indexRoom = 0;
  /** As `MeshIndexer.sources`, cut to the vertices in use. */
  #sources = new Uint32Array(0);
  /** All that the indices were worked out from. */
  #topology = "";
  #elements: (Uint8Array | Uint16Array | Uint32Array)[] = [];

  constructor(log: ChangeLog, private readonly indexer: MeshIndexer) {
    this.blob = new LiveBlob(log);
  }

  /** Sends what has changed in the geometry's points, lines or triangles; returns whether any has. */
  update(geometry: Geometry, corners: Corners): boolean {
    const layout = layoutOf(geometry);
    const { stride } = vertexFormat(layout);
    const isReindexed = this.#takeTopology(geometry, layout);
    if (isReindexed) this.#index(geometry, corners, layout, stride);
    const words = this.#words, count = this.#sources.length / 3;
    writeVertices(geometry, layout, this.#sources, count, words, new Float32Array(words.buffer), 0);
    const end = 4 * (MESH_HEADER_WORDS + count * stride);
    return this.blob.update(
      new Uint8Array(words.buffer),
      isReindexed ? undefined : new ByteRanges().add(0, end),
    );
  }

  /** Returns whether it differs from the last. */
  #takeTopology(geometry: Geometry, layout: number): boolean {
    const { vertices, normalBinding, colorBinding, primitiveSets } = geometry;
    const sets = primitiveSets.map((set) => "indices" in set ? set.mode : set);
    const topology = JSON.stringify([layout, vertices.length, normalBinding, colorBinding, sets]);
    const elements = primitiveSets.flatMap((set) => "indices" in set ? [set.indices] : []);
    if (
      topology === this.#topology && elements.every((each, i) => areEqual(each, this.#elements[i]))
    ) {
      return false;
    }
    this.#topology = topology;
    this.#elements = elements.map((each) => each.slice());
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
    if (length !== this.#words.length) this.#words = new Uint32Array(length);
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
