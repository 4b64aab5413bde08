import {
  type AttributeBinding,
  type Geometry,
  TEXTURE_UNITS,
  VERTEX_ATTRIBS,
} from "../../scene/geometry.ts";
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

/**
 * Writes the vertices, layout and box of the mesh that starts at word `header`. `sources` is as in
 * MeshIndexer; `words` and `floats` are views of the same memory.
 */
export function writeVertices(
  geometry: Geometry,
  layout: number,
  sources: Uint32Array,
  count: number,
  words: Uint32Array,
  floats: Float32Array,
  header: number,
): void {
  const { stride, attributes } = vertexFormat(layout);
  const start = header + MESH_HEADER_WORDS;
  for (const attribute of attributes) {
    if (attribute.name !== "color") {
      copyAttribute(geometry, attribute, sources, count, floats, start, stride);
    } else if (copyColors(geometry, sources, count, words, start + attribute.offset, stride)) {
      layout |= HAS_ALPHA;
    }
  }
  words[header + MESH_HEADER.layout] = layout;
  writeBox(floats, header + MESH_HEADER.box, start, start + count * stride, stride);
}

/** An array that is too short repeats its last element. Missing parts are 0, or 1 for the fourth. */
function copyAttribute(
  geometry: Geometry,
  attribute: VertexAttribute,
  sources: Uint32Array,
  count: number,
  floats: Float32Array,
  start: number,
  stride: number,
): void {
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
  for (let i = 0, to = start + offset; i < count; i++, to += stride) {
    const from = last === 0 ? 0 : Math.min(sources[3 * i + column], last) * given;
    floats[to] = data[from];
    floats[to + 1] = given > 1 ? data[from + 1] : 0;
    if (size > 2) floats[to + 2] = given > 2 ? data[from + 2] : 0;
    if (size > 3) floats[to + 3] = given > 3 ? data[from + 3] : 1;
  }
}

/** Returns whether any colour is less than opaque. */
function copyColors(
  geometry: Geometry,
  sources: Uint32Array,
  count: number,
  words: Uint32Array,
  start: number,
  stride: number,
): boolean {
  const data = geometry.colors!;
  const column = SOURCE_COLUMNS[geometry.colorBinding];
  const last = column < 0 ? 0 : (data.length >> 2) - 1;
  let alpha = 255;
  for (let i = 0; i < count; i++) {
    const from = last === 0 ? 0 : Math.min(sources[3 * i + column], last) * 4;
    const a = toByte(data[from + 3]);
    alpha &= a;
    words[start + i * stride] = toByte(data[from]) | toByte(data[from + 1]) << 8 |
      toByte(data[from + 2]) << 16 | a << 24;
  }
  return alpha !== 255;
}

function writeBox(
  floats: Float32Array,
  box: number,
  start: number,
  end: number,
  stride: number,
): void {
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

const SOURCE_COLUMNS: Record<AttributeBinding, number> = {
  OVERALL: -1,
  PER_VERTEX: 0,
  PER_PRIMITIVE: 1,
  PER_PRIMITIVE_SET: 2,
};

function toByte(value: number): number {
  return value >= 1 ? 255 : value > 0 ? value * 255 + 0.5 | 0 : 0;
}

/** The vertex layout of a geometry's meshes. Per-instance arrays are not part of it. */
export function layoutOf(
  { normals, colors, tangents, texCoords, vertexAttribs }: Geometry,
): number {
  let layout = (normals && normals.length >= 3 ? HAS_NORMAL : 0) |
    (colors && colors.length >= 4 ? HAS_COLOR : 0) |
    (tangents && tangents.length >= 4 ? HAS_TANGENT : 0);
  for (let unit = 0; unit < Math.min(texCoords.length, TEXTURE_UNITS); unit++) {
    const array = texCoords[unit];
    if (array && array.data.length >= array.size) layout |= texCoordBits(unit, array.size);
  }
  for (let index = 0; index < Math.min(vertexAttribs.length, VERTEX_ATTRIBS); index++) {
    const array = vertexAttribs[index];
    if (array && !array.divisor && array.data.length >= array.size) layout |= attribBit(index);
  }
  return layout;
}
