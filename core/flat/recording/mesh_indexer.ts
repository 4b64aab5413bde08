import type { Geometry } from "../../scene/geometry.ts";
import { type Corners, forEachPrimitive } from "../../scene/primitives.ts";
import { grown } from "../id_set.ts";
import { HAS_COLOR, HAS_NORMAL } from "../mesh.ts";

/** Scratch arrays up to this long are kept from mesh to mesh. It is room for a pack of small ones. */
export const KEPT_WORDS = 1 << 19;

/** Works out which vertices and indices a geometry's mesh has. Each result replaces the last. */
export class MeshIndexer {
  indices = new Uint32Array(KEPT_WORDS);
  indexCount = 0;
  /** For each vertex of the mesh: the geometry's vertex, primitive and primitive set behind it. */
  sources = new Uint32Array(KEPT_WORDS);
  vertexCount = 0;
  /** For each vertex of the geometry: one more than the latest mesh vertex made from it. */
  #latest = new Uint32Array(KEPT_WORDS);
  #perPrimitive = false;
  #perSet = false;
  #corners: Corners = 3;
  #sets: Geometry["primitiveSets"] = [];

  /** Numbers the vertices in order of first use, splitting those that a binding gives two values. */
  index(geometry: Geometry, corners: Corners, layout: number): void {
    const normals = layout & HAS_NORMAL ? geometry.normalBinding : "OVERALL";
    const colors = layout & HAS_COLOR ? geometry.colorBinding : "OVERALL";
    this.#perPrimitive = normals === "PER_PRIMITIVE" || colors === "PER_PRIMITIVE";
    this.#perSet = normals === "PER_PRIMITIVE_SET" || colors === "PER_PRIMITIVE_SET";
    this.#corners = corners;
    this.indexCount = this.vertexCount = 0;
    const { length } = geometry.vertices;
    if (length > KEPT_WORDS) {
      this.#latest = grown(this.#latest, Math.ceil(length / 3));
      this.sources = grown(this.sources, length + 9);
    }
    this.#sets = geometry.primitiveSets;
    forEachPrimitive(geometry, corners, this.#addPrimitive);
    this.#sets = [];
    for (let i = 0; i < this.vertexCount; i++) this.#latest[this.sources[3 * i]] = 0;
  }

  readonly #addPrimitive = (
    a: number,
    b: number,
    c: number,
    primitive: number,
    set: number,
  ): void => {
    // Strips are joined by triangles that repeat a vertex, which can outnumber those that show.
    if ((a === b || b === c || a === c) && this.#sets[set].mode === "TRIANGLE_STRIP") return;
    if (this.indexCount + 3 > this.indices.length) {
      this.indices = grown(this.indices, 2 * this.indices.length);
    }
    if (3 * this.vertexCount + 9 > this.sources.length) {
      this.sources = grown(this.sources, 2 * this.sources.length);
    }
    this.#addCorner(a, primitive, set);
    if (this.#corners > 1) this.#addCorner(b, primitive, set);
    if (this.#corners > 2) this.#addCorner(c, primitive, set);
  };

  #addCorner(vertex: number, primitive: number, set: number): void {
    const sources = this.sources;
    let index = this.#latest[vertex] - 1;
    if (
      index < 0 || this.#perPrimitive && sources[3 * index + 1] !== primitive ||
      this.#perSet && sources[3 * index + 2] !== set
    ) {
      index = this.vertexCount++;
      this.#latest[vertex] = index + 1;
      sources[3 * index] = vertex;
      sources[3 * index + 1] = primitive;
      sources[3 * index + 2] = set;
    }
    this.indices[this.indexCount++] = index;
  }

  /** Gives up the memory that a large mesh took. */
  trim(): void {
    if (this.indices.length > KEPT_WORDS) this.indices = new Uint32Array(KEPT_WORDS);
    if (this.sources.length > KEPT_WORDS) {
      this.sources = new Uint32Array(KEPT_WORDS);
      this.#latest = new Uint32Array(KEPT_WORDS);
    }
  }
}
