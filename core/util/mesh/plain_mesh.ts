import type {
  AttributeBinding,
  Geometry,
  PrimitiveSet,
  VertexArray,
} from "../../scene/geometry.ts";
import { type Corners, forEachPrimitive } from "../../scene/primitives.ts";
import { NumberList } from "./number_list.ts";
import { gatherRows, weldFloats, weldRows } from "./weld.ts";

/** The name of one of a Geometry's arrays. */
export type ArrayName =
  | "vertices"
  | "normals"
  | "colors"
  | "tangents"
  | `${"texCoords" | "vertexAttribs"}${number}`;

/** A geometry with every binding and primitive mode spelled out, which mesh operations work on. */
export interface PlainMesh {
  /** One value for each vertex. The arrays may be the geometry's own, so do not edit them. */
  readonly channels: Map<ArrayName, VertexArray>;
  /** Points, lines and triangles, each ending in the vertex whose colour flat shading takes. */
  readonly indices: Record<Corners, Uint32Array>;
}

/** The kinds of simple primitive. */
export const ALL_CORNERS: readonly Corners[] = [1, 2, 3];
const MODES = { 1: "POINTS", 2: "LINES", 3: "TRIANGLES" } as const;

/** Each array of a geometry that holds anything, with its binding; not the per-instance ones. */
export function channelsOf(geometry: Geometry): [ArrayName, VertexArray, AttributeBinding][] {
  const found: [ArrayName, VertexArray, AttributeBinding][] = [
    ["vertices", { size: 3, data: geometry.vertices }, "PER_VERTEX"],
  ];
  const { normals, colors, tangents } = geometry;
  if (normals?.length) found.push(["normals", { size: 3, data: normals }, geometry.normalBinding]);
  if (colors?.length) found.push(["colors", { size: 4, data: colors }, geometry.colorBinding]);
  if (tangents?.length) found.push(["tangents", { size: 4, data: tangents }, "PER_VERTEX"]);
  for (const list of ["texCoords", "vertexAttribs"] as const) {
    geometry[list].forEach((array, index) => {
      if (array?.data.length && !array.divisor) {
        found.push([`${list}${index}`, array, "PER_VERTEX"]);
      }
    });
  }
  return found;
}

/** A geometry's primitives and arrays in the plain form. */
export function plainMeshOf(geometry: Geometry): PlainMesh {
  const bound = channelsOf(geometry);
  const vertexCount = Math.floor(geometry.vertices.length / 3);
  const byPrimitive = bound.some(([, , binding]) => binding === "PER_PRIMITIVE");
  const splits = byPrimitive || bound.some(([, , binding]) => binding === "PER_PRIMITIVE_SET");
  // With `splits`, a row of vertex, primitive and set for each corner; otherwise just the vertex.
  const list = new NumberList(Uint32Array);
  const ends = ALL_CORNERS.map((corners) => {
    const add = (vertex: number, primitive: number, set: number): void =>
      splits ? list.push3(vertex, byPrimitive ? primitive : 0, set) : list.push(vertex);
    forEachPrimitive(geometry, corners, (a, b, c, primitive, set) => {
      if (corners > 1) add(b, primitive, set);
      if (corners > 2) add(c, primitive, set);
      add(a, primitive, set);
    });
    return list.length / (splits ? 3 : 1);
  });
  const welding = splits ? weldRows(list.view(), 3) : undefined;
  const all = welding?.kinds ?? list.view();
  const channels = new Map(bound.map(([name, { size, data }, binding]) => {
    if (!welding && binding === "PER_VERTEX" && data.length === vertexCount * size) {
      return [name, { size, data }];
    }
    const column = ["PER_VERTEX", "PER_PRIMITIVE", "PER_PRIMITIVE_SET"].indexOf(binding);
    const last = Math.floor(data.length / size) - 1;
    const rows = new Uint32Array(welding?.firsts.length ?? vertexCount).map((_, index) => {
      if (column < 0) return 0;
      return Math.min(last, welding ? list.data[3 * welding.firsts[index] + column] : index);
    });
    return [name, { size, data: gatherRows(data, size, rows) }];
  }));
  const indices = {
    1: all.slice(0, ends[0]),
    2: all.slice(ends[0], ends[1]),
    3: all.slice(ends[1]),
  };
  return { channels, indices };
}

/** The x, y, z of a plain mesh's vertices. */
export function positionsOf(mesh: PlainMesh): Float32Array {
  return mesh.channels.get("vertices")!.data;
}

/** All the indices of a mesh: points, then lines, then triangles. */
export function allIndices({ indices }: PlainMesh): Uint32Array {
  const all = new Uint32Array(indices[1].length + indices[2].length + indices[3].length);
  all.set(indices[1]);
  all.set(indices[2], indices[1].length);
  all.set(indices[3], indices[1].length + indices[2].length);
  return all;
}

/** A mesh with the vertices that `sources` names, and `all` in the place of `allIndices`. */
export function remapMesh(mesh: PlainMesh, sources: Uint32Array, all: Uint32Array): PlainMesh {
  const lines = mesh.indices[1].length;
  const triangles = lines + mesh.indices[2].length;
  return {
    channels: new Map([...mesh.channels].map(([name, { size, data }]) => [
      name,
      { size, data: gatherRows(data, size, sources) },
    ])),
    indices: { 1: all.slice(0, lines), 2: all.slice(lines, triangles), 3: all.slice(triangles) },
  };
}

/** The same mesh with a value for each triangle corner. Vertices split where their values differ. */
export function withCornerValues(mesh: PlainMesh, name: ArrayName, values: VertexArray): PlainMesh {
  const { size, data } = values;
  const all = allIndices(mesh);
  const others = all.length - mesh.indices[3].length;
  const rows = new Uint32Array((size + 1) * all.length);
  const floats = new Float32Array(rows.buffer);
  for (let corner = 0, at = 0, from = 0; corner < all.length; corner++, at += size + 1) {
    rows[at + size] = all[corner];
    for (let i = 0; i < size && corner >= others; i++) floats[at + i] = data[from++] + 0;
  }
  const { kinds, firsts } = weldRows(rows, size + 1);
  const split = remapMesh(mesh, firsts.map((row) => all[row]), kinds);
  const places = firsts.map((row) => row - others);
  split.channels.set(name, { size, data: gatherRows(data, size, places) });
  return split;
}

/** The same mesh with only the vertices in use, in order of first use. */
export function dropUnusedVertices(mesh: PlainMesh): PlainMesh {
  const all = allIndices(mesh);
  const { kinds, firsts } = weldRows(all, 1);
  return remapMesh(mesh, firsts.map((row) => all[row]), kinds);
}

/** The same mesh with vertices that agree in every array made one. */
export function weldVertices(mesh: PlainMesh): PlainMesh {
  const arrays = [...mesh.channels.values()];
  const width = arrays.reduce((sum, { size }) => sum + size, 0);
  const rows = new Float32Array(positionsOf(mesh).length / 3 * width);
  let column = 0;
  for (const { size, data } of arrays) {
    for (let from = 0, to = column; from < data.length; to += width) {
      for (let i = 0; i < size; i++) rows[to + i] = data[from++];
    }
    column += size;
  }
  const { kinds, firsts } = weldFloats(rows, width);
  return remapMesh(mesh, firsts, allIndices(mesh).map((index) => kinds[index]));
}

/** Replaces a geometry's primitives and arrays. */
export function assignPlainMesh(geometry: Geometry, mesh: PlainMesh): Geometry {
  const { channels, indices } = mesh;
  const vertices = positionsOf(mesh);
  const listOf = (list: "texCoords" | "vertexAttribs"): (VertexArray | undefined)[] => {
    const arrays: (VertexArray | undefined)[] = [];
    geometry[list].forEach((array, index) => array?.divisor && (arrays[index] = array));
    for (const [name, array] of channels) {
      if (name.startsWith(list)) arrays[Number(name.slice(list.length))] = array;
    }
    return [...arrays];
  };
  const primitiveSets = ALL_CORNERS.filter((corners) => indices[corners].length > 0)
    .map((corners) => drawElements(corners, indices[corners], vertices.length / 3));
  return Object.assign(geometry, {
    vertices,
    primitiveSets,
    normals: channels.get("normals")?.data,
    normalBinding: "PER_VERTEX",
    colors: channels.get("colors")?.data,
    colorBinding: "PER_VERTEX",
    tangents: channels.get("tangents")?.data,
    texCoords: listOf("texCoords"),
    vertexAttribs: listOf("vertexAttribs"),
  });
}

/** Indexed points, lines or triangles, with indices no wider than the vertices need. */
export function drawElements(
  corners: Corners,
  indices: Uint32Array,
  vertexCount: number,
): PrimitiveSet {
  return {
    mode: MODES[corners],
    indices: vertexCount <= 0xffff ? new Uint16Array(indices) : indices,
  };
}
