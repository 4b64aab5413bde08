import { TEXTURE_UNITS, VERTEX_ATTRIBS } from "../scene/geometry.ts";
import type { Corners } from "../scene/primitives.ts";

/** In a vertex layout: the vertices have a normal. */
export const HAS_NORMAL = 1;
/** In a vertex layout: the vertices have a colour. */
export const HAS_COLOR = 2;
/** In a vertex layout: the vertices have a tangent. */
export const HAS_TANGENT = 4;
/** In a vertex layout: some vertex colour is less than opaque. It adds no attribute. */
export const HAS_ALPHA = 8;
/** In a mesh's header, beside its layout: it is part of a mesh that the master has analysed. */
export const IS_CLUSTER = 1 << 28;
/** Likewise: that mesh is closed, with all its faces turned outwards. */
export const IS_SOLID = 1 << 29;
/** Likewise: its indices are followed by a count, and `MESHLET_WORDS` for each meshlet. */
export const HAS_MESHLETS = 1 << 30;
/** Floats: a sphere's centre and radius; the normals' axis and the sine of their spread; its end index. */
export const MESHLET_WORDS = 9;
/** A mesh with this many primitives has GPU buffers to itself, and only the master analyses it. */
export const LARGE_MESH = 16384;
const FIRST_TEX_COORD_BIT = 4;
const FIRST_ATTRIB_BIT = FIRST_TEX_COORD_BIT + 2 * TEXTURE_UNITS;

/** The layout bits for texture coordinates of `size` numbers in `unit`. One number becomes two. */
export function texCoordBits(unit: number, size: number): number {
  return Math.max(1, size - 1) << (FIRST_TEX_COORD_BIT + 2 * unit);
}

/** The layout bit for a generic attribute. */
export function attribBit(index: number): number {
  return 1 << (FIRST_ATTRIB_BIT + index);
}

/** One attribute of an interleaved vertex. */
export interface VertexAttribute {
  readonly name: "position" | "normal" | "color" | "tangent" | "texCoord" | "attrib";
  /** The texture unit, or the generic attribute's index. */
  readonly index: number;
  /** How many floats. A colour instead is four bytes in one word, and has size 1. */
  readonly size: number;
  /** In 32-bit words from the start of the vertex. */
  readonly offset: number;
}

/** What a vertex layout's bits stand for. */
export interface VertexFormat {
  /** 32-bit words in a vertex. */
  readonly stride: number;
  readonly attributes: readonly VertexAttribute[];
}

const formats = new Map<number, VertexFormat>();

/** The attributes of a vertex layout, in their order in memory. */
export function vertexFormat(layout: number): VertexFormat {
  let format = formats.get(layout);
  if (format) return format;
  const attributes: VertexAttribute[] = [];
  let stride = 0;
  const add = (name: VertexAttribute["name"], size: number, index = 0): void => {
    attributes.push({ name, index, size, offset: stride });
    stride += size;
  };
  add("position", 3);
  if (layout & HAS_NORMAL) add("normal", 3);
  if (layout & HAS_COLOR) add("color", 1);
  if (layout & HAS_TANGENT) add("tangent", 4);
  for (let unit = 0; unit < TEXTURE_UNITS; unit++) {
    const bits = layout >> (FIRST_TEX_COORD_BIT + 2 * unit) & 3;
    if (bits) add("texCoord", bits + 1, unit);
  }
  for (let index = 0; index < VERTEX_ATTRIBS; index++) {
    if (layout & attribBit(index)) add("attrib", 4, index);
  }
  formats.set(layout, format = { stride, attributes });
  return format;
}

/** The words that lead a mesh in its blob. The vertices follow, then the indices. */
export const MESH_HEADER = {
  corners: 0,
  layout: 1,
  vertexCount: 2,
  indexCount: 3,
  box: 4,
} as const;
/** How many words `MESH_HEADER` takes; the box is six floats, minimum then maximum. */
export const MESH_HEADER_WORDS = 10;

/** Indexed points, lines or triangles. The arrays are views of a blob. */
export interface Mesh {
  readonly corners: Corners;
  /** The bits that `vertexFormat` explains. */
  readonly layout: number;
  readonly vertexCount: number;
  /** Interleaved. Copy colours as integers, since they may look like NaN. */
  readonly vertices: Float32Array;
  /** `corners` for each primitive; the first is the one whose colour flat shading takes. */
  readonly indices: Uint32Array;
}

/** A blob as 32-bit words. */
export function wordsOf(blob: Uint8Array): Uint32Array {
  return new Uint32Array(blob.buffer, blob.byteOffset, Math.floor(blob.length / 4));
}

/** Throws a RangeError unless a whole mesh starts at `words[header]`. */
export function checkMesh(words: Uint32Array, header: number): void {
  const corners = words[header + MESH_HEADER.corners];
  const { stride } = vertexFormat(words[header + MESH_HEADER.layout]);
  const end = header + MESH_HEADER_WORDS + words[header + MESH_HEADER.vertexCount] * stride +
    words[header + MESH_HEADER.indexCount];
  if (!(corners >= 1 && corners <= 3 && end <= words.length)) {
    throw new RangeError(`Cannot read a mesh at word ${header} of a blob of ${words.length}`);
  }
}

/** The mesh at `byteOffset` in a blob, where `checkMesh` has found one. */
export function readMesh(blob: Uint8Array, byteOffset: number): Mesh {
  const start = blob.byteOffset + byteOffset;
  const header = new Uint32Array(blob.buffer, start, MESH_HEADER_WORDS);
  const { 0: corners, 1: layout, 2: vertexCount, 3: indexCount } = header;
  const vertexWords = vertexCount * vertexFormat(layout).stride;
  const verticesStart = start + 4 * MESH_HEADER_WORDS;
  return {
    corners: corners as Corners,
    layout,
    vertexCount,
    vertices: new Float32Array(blob.buffer, verticesStart, vertexWords),
    indices: new Uint32Array(blob.buffer, verticesStart + 4 * vertexWords, indexCount),
  };
}

/** A mesh's meshlets, if it has a sound table of them. */
export function readMeshlets(
  { layout, indices }: Mesh,
  blob: Uint8Array,
): Float32Array | undefined {
  if (!(layout & HAS_MESHLETS)) return undefined;
  const words = wordsOf(blob), at = (indices.byteOffset - blob.byteOffset) / 4 + indices.length;
  const length = words[at] * MESHLET_WORDS;
  if (!(at + length < words.length)) return undefined;
  const table = new Float32Array(blob.buffer, blob.byteOffset + 4 * (at + 1), length);
  for (let i = MESHLET_WORDS - 1; i < length; i += MESHLET_WORDS) {
    if (!(table[i] >= 0 && table[i] <= indices.length)) return undefined;
  }
  return table;
}
