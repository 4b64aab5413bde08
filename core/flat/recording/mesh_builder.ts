import {
  type AttributeBinding,
  type Geometry,
  TEXTURE_UNITS,
  VERTEX_ATTRIBS,
} from "../../scene/geometry.ts";
import { type Corners, forEachPrimitive } from "../../scene/primitives.ts";
import { grown } from "../id_set.ts";
import {
  attribBit,
  HAS_ALPHA,
  HAS_COLOR,
  HAS_NORMAL,
  HAS_TANGENT,
  MESH_HEADER,
  MESH_HEADER_WORDS,
  texCoordBits,
  type VertexAttribute,
  vertexFormat,
} from "../mesh.ts";

/** Scratch arrays up to this long are kept from mesh to mesh. It is room for a pack of small ones. */
const KEPT_WORDS = 1 << 19;

/** Writes geometries as meshes, one after another, into a buffer that becomes a blob. */
export class MeshBuilder {
  #words = new Uint32Array(KEPT_WORDS);
  #floats = new Float32Array(this.#words.buffer);
  #end = 0;
  /** The mesh's indices. */
  #indices = new Uint32Array(KEPT_WORDS);
  #indexCount = 0;
  /** For each vertex of the mesh: the geometry's vertex, primitive and primitive set behind it. */
  #sources = new Uint32Array(KEPT_WORDS);
  #vertexCount = 0;
  /** For each vertex of the geometry: one more than the latest mesh vertex made from it. */
  #latest = new Uint32Array(KEPT_WORDS);
  #perPrimitive = false;
  #perSet = false;
  #corners: Corners = 3;

  /** The bytes written since the last `take`. */
  get byteLength(): number {
    return this.#end * 4;
  }

  /** Appends the geometry's points, lines or triangles as one mesh. */
  add(geometry: Geometry, corners: Corners): void {
    let layout = layoutOf(geometry);
    this.#index(geometry, corners, layout);
    const { stride, attributes } = vertexFormat(layout);
    const header = this.#end;
    const vertices = header + MESH_HEADER_WORDS;
    const indices = vertices + this.#vertexCount * stride;
    this.#end = indices + this.#indexCount;
    if (this.#end > this.#words.length) {
      this.#words = grown(this.#words, this.#end);
      this.#floats = new Float32Array(this.#words.buffer);
    }
    for (const attribute of attributes) {
      if (attribute.name !== "color") this.#copy(geometry, attribute, vertices, stride);
      else if (this.#copyColors(geometry, vertices + attribute.offset, stride)) layout |= HAS_ALPHA;
    }
    const words = this.#words;
    for (let i = 0; i < this.#indexCount; i++) words[indices + i] = this.#indices[i];
    words[header + MESH_HEADER.corners] = corners;
    words[header + MESH_HEADER.layout] = layout;
    words[header + MESH_HEADER.vertexCount] = this.#vertexCount;
    words[header + MESH_HEADER.indexCount] = this.#indexCount;
    this.#writeBox(header + MESH_HEADER.box, vertices, indices, stride);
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
    if (this.#indices.length > KEPT_WORDS) this.#indices = new Uint32Array(KEPT_WORDS);
    if (this.#sources.length > KEPT_WORDS) {
      this.#sources = new Uint32Array(KEPT_WORDS);
      this.#latest = new Uint32Array(KEPT_WORDS);
    }
    return blob;
  }

  /** Numbers the vertices in order of first use, splitting those that a binding gives two values. */
  #index(geometry: Geometry, corners: Corners, layout: number): void {
    const normals = layout & HAS_NORMAL ? geometry.normalBinding : "OVERALL";
    const colors = layout & HAS_COLOR ? geometry.colorBinding : "OVERALL";
    this.#perPrimitive = normals === "PER_PRIMITIVE" || colors === "PER_PRIMITIVE";
    this.#perSet = normals === "PER_PRIMITIVE_SET" || colors === "PER_PRIMITIVE_SET";
    this.#corners = corners;
    this.#indexCount = this.#vertexCount = 0;
    const { length } = geometry.vertices;
    if (length > KEPT_WORDS) {
      this.#latest = grown(this.#latest, Math.ceil(length / 3));
      this.#sources = grown(this.#sources, length + 9);
    }
    forEachPrimitive(geometry, corners, this.#addPrimitive);
    for (let i = 0; i < this.#vertexCount; i++) this.#latest[this.#sources[3 * i]] = 0;
  }

  readonly #addPrimitive = (
    a: number,
    b: number,
    c: number,
    primitive: number,
    set: number,
  ): void => {
    if (this.#indexCount + 3 > this.#indices.length) {
      this.#indices = grown(this.#indices, 2 * this.#indices.length);
    }
    if (3 * this.#vertexCount + 9 > this.#sources.length) {
      this.#sources = grown(this.#sources, 2 * this.#sources.length);
    }
    this.#addCorner(a, primitive, set);
    if (this.#corners > 1) this.#addCorner(b, primitive, set);
    if (this.#corners > 2) this.#addCorner(c, primitive, set);
  };

  #addCorner(vertex: number, primitive: number, set: number): void {
    const sources = this.#sources;
    let index = this.#latest[vertex] - 1;
    if (
      index < 0 || this.#perPrimitive && sources[3 * index + 1] !== primitive ||
      this.#perSet && sources[3 * index + 2] !== set
    ) {
      index = this.#vertexCount++;
      this.#latest[vertex] = index + 1;
      sources[3 * index] = vertex;
      sources[3 * index + 1] = primitive;
      sources[3 * index + 2] = set;
    }
    this.#indices[this.#indexCount++] = index;
  }

  /** An array that is too short repeats its last element. Missing parts are 0, or 1 for the fourth. */
  #copy(geometry: Geometry, attribute: VertexAttribute, start: number, stride: number): void {
    const { name, index, size, offset } = attribute;
    const array = name === "texCoord"
      ? geometry.texCoords[index]
      : name === "attrib"
      ? geometry.vertexAttribs[index]
      : undefined;
    const data = array?.data ??
      (name === "position"
        ? geometry.vertices
        : name === "normal"
        ? geometry.normals!
        : geometry.tangents!);
    const given = array?.size ?? size;
    const column = SOURCE_COLUMNS[name === "normal" ? geometry.normalBinding : "PER_VERTEX"];
    const last = column < 0 ? 0 : Math.floor(data.length / given) - 1;
    const floats = this.#floats, sources = this.#sources, count = this.#vertexCount;
    for (let i = 0, to = start + offset; i < count; i++, to += stride) {
      const from = last === 0 ? 0 : Math.min(sources[3 * i + column], last) * given;
      floats[to] = data[from];
      floats[to + 1] = given > 1 ? data[from + 1] : 0;
      if (size > 2) floats[to + 2] = given > 2 ? data[from + 2] : 0;
      if (size > 3) floats[to + 3] = given > 3 ? data[from + 3] : 1;
    }
  }

  /** Returns whether any colour is less than opaque. */
  #copyColors(geometry: Geometry, start: number, stride: number): boolean {
    const data = geometry.colors!;
    const column = SOURCE_COLUMNS[geometry.colorBinding];
    const last = column < 0 ? 0 : (data.length >> 2) - 1;
    let alpha = 255;
    for (let i = 0; i < this.#vertexCount; i++) {
      const from = last === 0 ? 0 : Math.min(this.#sources[3 * i + column], last) * 4;
      const a = toByte(data[from + 3]);
      alpha &= a;
      this.#words[start + i * stride] = toByte(data[from]) | toByte(data[from + 1]) << 8 |
        toByte(data[from + 2]) << 16 | a << 24;
    }
    return alpha !== 255;
  }

  #writeBox(box: number, start: number, end: number, stride: number): void {
    const floats = this.#floats;
    for (let axis = 0; axis < 3; axis++) {
      let min = Infinity, max = -Infinity;
      for (let i = start + axis; i < end; i += stride) {
        const value = floats[i];
        if (value < min && value > -Infinity) min = value;
        if (value > max && value < Infinity) max = value;
      }
      floats[box + axis] = min;
      floats[box + 3 + axis] = max;
    }
  }
}

const SOURCE_COLUMNS: Record<AttributeBinding, number> = {
  OVERALL: -1,
  PER_VERTEX: 0,
  PER_PRIMITIVE: 1,
  PER_PRIMITIVE_SET: 2,
};

function toByte(value: number): number {
  return value >= 1 ? 255 : value > 0 ? value * 255 + 0.5 | 0 : 0;
}

function layoutOf({ normals, colors, tangents, texCoords, vertexAttribs }: Geometry): number {
  let layout = (normals && normals.length >= 3 ? HAS_NORMAL : 0) |
    (colors && colors.length >= 4 ? HAS_COLOR : 0) |
    (tangents && tangents.length >= 4 ? HAS_TANGENT : 0);
  for (let unit = 0; unit < Math.min(texCoords.length, TEXTURE_UNITS); unit++) {
    const array = texCoords[unit];
    if (array && array.data.length >= array.size) layout |= texCoordBits(unit, array.size);
  }
  for (let index = 0; index < Math.min(vertexAttribs.length, VERTEX_ATTRIBS); index++) {
    const array = vertexAttribs[index];
    if (array && array.data.length >= array.size) layout |= attribBit(index);
  }
  return layout;
}
