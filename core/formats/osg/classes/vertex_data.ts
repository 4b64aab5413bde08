import { boxOfPoints, sphereOfBox } from "../../../base/bounds.ts";
import { length, type Vec3 } from "../../../base/math.ts";
import {
  type AttributeBinding,
  type Geometry,
  TEXTURE_UNITS,
  VERTEX_ATTRIBS,
  type VertexArray,
} from "../../../scene/geometry.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { Binding, OsgArray } from "./arrays.ts";

/** The vertex attribute in which OSG's users conventionally keep tangents. */
export const TANGENT_ATTRIB = 6;
/** Double-precision vertices are recentred if they lie this many of their radii from the origin. */
const FAR_RADII = 4;

const BINDINGS = new Map<Binding, AttributeBinding>([
  ["BIND_OVERALL", "OVERALL"],
  ["BIND_PER_PRIMITIVE_SET", "PER_PRIMITIVE_SET"],
  ["BIND_PER_PRIMITIVE", "PER_PRIMITIVE"],
  ["BIND_PER_VERTEX", "PER_VERTEX"],
]);

/** What a geometry's vertices tell its class's `finish`. */
export interface GeometryNotes {
  /** The point that was taken from every vertex. */
  origin: Vec3;
}

function once<T>(array: OsgArray, role: string, convert: () => T): T {
  const conversions = array.conversions ??= new Map();
  if (!conversions.has(role)) conversions.set(role, convert());
  return conversions.get(role) as T;
}

/** What an integer array's numbers are multiplied by to reach 1 at most. */
function unitOf({ data }: OsgArray): number {
  if (data instanceof Float32Array || data instanceof Float64Array) return 1;
  const signed = data instanceof Int8Array || data instanceof Int16Array ||
    data instanceof Int32Array;
  return 1 / (2 ** (data.BYTES_PER_ELEMENT * 8 - Number(signed)) - 1);
}

/** The elements that the vertices take, with `size` numbers each: a missing fourth is 1, others 0. */
function expand<T extends Float32Array | Float64Array>(
  array: OsgArray,
  type: new (length: number) => T,
  size: number,
  unit: number,
): T {
  const { data } = array;
  const indices = array.indices?.data;
  const count = indices?.length ?? Math.floor(data.length / array.size);
  const out = new type(count * size);
  for (let element = 0; element < count; element++) {
    const start = (indices ? indices[element] : element) * array.size;
    for (let part = 0; part < size; part++) {
      out[element * size + part] = part < array.size
        ? (data[start + part] ?? 0) * unit
        : Number(part === 3);
    }
  }
  return out;
}

function floatsOf(array: OsgArray, size: number, normalize: boolean): Float32Array {
  if (array.data instanceof Float32Array && array.size === size && !array.indices) {
    return array.data;
  }
  return once(
    array,
    `${size} ${normalize}`,
    () => expand(array, Float32Array, size, normalize ? unitOf(array) : 1),
  );
}

function placeVertices(array: OsgArray): { vertices: Float32Array; origin?: Vec3 } {
  const points = expand(array, Float64Array, 3, 1);
  if (array.size === 4) {
    const whole = expand(array, Float64Array, 4, 1);
    points.forEach((part, index) =>
      points[index] = part / (whole[Math.floor(index / 3) * 4 + 3] || 1)
    );
  }
  const { center, radius } = sphereOfBox(boxOfPoints(points));
  const isFar = radius >= 0 && length(center) > FAR_RADII * radius && length(center) < Infinity;
  if (!(array.data instanceof Float64Array && isFar)) return { vertices: new Float32Array(points) };
  for (let index = 0; index < points.length; index++) points[index] -= center[index % 3];
  return { vertices: new Float32Array(points), origin: center };
}

/** Sets the vertices. Far-off ones in double precision are recentred, so that they lose nothing. */
export function setVertices(geometry: Geometry, array: OsgArray, reader: SceneReader): void {
  if (array.data instanceof Float32Array && array.size === 3 && !array.indices) {
    geometry.vertices = array.data;
    return;
  }
  const { vertices, origin } = once(array, "vertices", () => placeVertices(array));
  geometry.vertices = vertices;
  if (origin) reader.notes<GeometryNotes>(geometry).origin = origin;
}

/** Sets the normals, unless they are not bound. */
export function setNormals(geometry: Geometry, array: OsgArray): void {
  if (array.binding === "BIND_OFF" || array.data.length === 0) return;
  geometry.normals = floatsOf(array, 3, true);
  if (array.binding !== "BIND_PER_VERTEX") geometry.normalBinding = BINDINGS.get(array.binding)!;
}

/** Sets the colours, unless they are not bound. */
export function setColors(geometry: Geometry, array: OsgArray): void {
  if (array.binding === "BIND_OFF" || array.data.length === 0) return;
  geometry.colors = floatsOf(array, 4, true);
  geometry.colorBinding = BINDINGS.get(array.binding)!;
}

function withArray(
  list: readonly (VertexArray | undefined)[],
  index: number,
  array: OsgArray,
  normalize: boolean,
): (VertexArray | undefined)[] {
  const longer = new Array<VertexArray | undefined>(Math.max(list.length, index + 1));
  for (let each = 0; each < longer.length; each++) longer[each] = list[each];
  longer[index] = {
    size: array.size as VertexArray["size"],
    data: floatsOf(array, array.size, normalize),
  };
  return longer;
}

/** Sets the texture coordinates of a unit. */
export function setTexCoords(geometry: Geometry, array: OsgArray, unit: number): void {
  if (unit < 0 || unit >= TEXTURE_UNITS || array.data.length === 0) return;
  geometry.texCoords = withArray(geometry.texCoords, unit, array, false);
}

/** Sets a vertex attribute. Those that Tessera has no place for matter only to GLSL. */
export function setVertexAttrib(geometry: Geometry, array: OsgArray, index: number): void {
  if (array.binding !== "BIND_PER_VERTEX" || index < 0) return;
  if (index === TANGENT_ATTRIB && array.size === 4) geometry.tangents = floatsOf(array, 4, true);
  else if (index < VERTEX_ATTRIBS) {
    geometry.vertexAttribs = withArray(geometry.vertexAttribs, index, array, array.normalize);
  }
}
