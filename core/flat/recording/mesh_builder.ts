import type { Geometry } from "../../scene/geometry.ts";
import type { Corners } from "../../scene/primitives.ts";
import { grown } from "../id_set.ts";
import { MESH_HEADER, MESH_HEADER_WORDS, vertexFormat } from "../mesh.ts";
import { KEPT_WORDS, type MeshIndexer } from "./mesh_indexer.ts";
import { layoutOf, writeVertices } from "./mesh_vertices.ts";

/** Writes geometries as meshes, one after another, into a buffer that becomes a blob. */
export class MeshBuilder {
  #words = new Uint32Array(KEPT_WORDS);
  #floats = new Float32Array(this.#words.buffer);
  #end = 0;

  constructor(private readonly indexer: MeshIndexer) {}

  /** The bytes written since the last `take`. */
  get byteLength(): number {
    return this.#end * 4;
  }

  /** Appends the geometry's points, lines or triangles as one mesh. */
  add(geometry: Geometry, corners: Corners): void {
    const layout = layoutOf(geometry);
    this.indexer.index(geometry, corners, layout);
    const { sources, vertexCount, indices, indexCount } = this.indexer;
    const header = this.#end;
    const firstIndex = header + MESH_HEADER_WORDS + vertexCount * vertexFormat(layout).stride;
    this.#end = firstIndex + indexCount;
    if (this.#end > this.#words.length) {
      this.#words = grown(this.#words, this.#end);
      this.#floats = new Float32Array(this.#words.buffer);
    }
    const words = this.#words;
    writeVertices(geometry, layout, sources, vertexCount, words, this.#floats, header);
    for (let i = 0; i < indexCount; i++) words[firstIndex + i] = indices[i];
    words[header + MESH_HEADER.corners] = corners;
    words[header + MESH_HEADER.vertexCount] = vertexCount;
    words[header + MESH_HEADER.indexCount] = indexCount;
  }

  /** The meshes added since the last call. */
  take(): Uint8Array {
    const isLarge = this.#words.length > KEPT_WORDS;
    const fits = isLarge && this.#end > 0.9 * this.#words.length;
    const buffer = fits ? this.#words.buffer : this.#words.buffer.slice(0, this.byteLength);
    const blob = new Uint8Array(buffer, 0, this.byteLength);
    this.#end = 0;
    if (isLarge) {
      this.#words = new Uint32Array(KEPT_WORDS);
      this.#floats = new Float32Array(this.#words.buffer);
    }
    this.indexer.trim();
    return blob;
  }
}
