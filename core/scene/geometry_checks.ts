/** What a Geometry's properties accept, and whether its arrays fit each other. */
import {
  arrayOf,
  type Check,
  COUNT,
  expected,
  FLOATS,
  isList,
  oneOf,
  optional,
  Refusal,
} from "../base/checks.ts";
import type {
  AttributeBinding,
  Geometry,
  PrimitiveMode,
  PrimitiveSet,
  VertexArray,
} from "./geometry.ts";

const MODES = [
  "POINTS",
  "LINES",
  "LINE_STRIP",
  "LINE_LOOP",
  "TRIANGLES",
  "TRIANGLE_STRIP",
  "TRIANGLE_FAN",
  "QUADS",
  "QUAD_STRIP",
  "POLYGON",
] as const;
const MODE: Check<PrimitiveMode> = oneOf(...MODES);
const MODE_NAMES = new Set<unknown>(MODES);
const COUNTS = arrayOf(COUNT);
const FATAL = { isFatal: true };

export const BINDING: Check<AttributeBinding> = oneOf(
  "OVERALL",
  "PER_PRIMITIVE_SET",
  "PER_PRIMITIVE",
  "PER_VERTEX",
);

function floatsOf(size: number, parts: string): Check<Float32Array> {
  return (value) => {
    const floats = FLOATS(value);
    if (floats instanceof Refusal || floats.length % size === 0) return floats;
    return expected(`${parts} for each, so a multiple of ${size} numbers`, value, {
      instead: floats,
    });
  };
}

export const VERTICES: Check<Float32Array> = floatsOf(3, "x, y and z");
export const NORMALS: Check<Float32Array | undefined> = optional(VERTICES);
export const TANGENTS: Check<Float32Array | undefined> = optional(
  floatsOf(4, "x, y, z and handedness"),
);
const RGBA = floatsOf(4, "red, green, blue and alpha");

/** Bytes count up to 255. Colours that can only be RGB get their alpha here, and others once drawn. */
export const COLORS: Check<Float32Array | undefined> = optional((value) => {
  const isBytes = value instanceof Uint8Array || value instanceof Uint8ClampedArray;
  const floats = isBytes ? Float32Array.from(value, (part) => part / 255) : FLOATS(value);
  if (floats instanceof Refusal || floats.length % 4 === 0) return floats;
  return floats.length % 3 === 0 ? withAlpha(floats) : RGBA(floats);
});

/** RGBA colours from RGB ones. */
export function withAlpha(rgb: Float32Array): Float32Array {
  return new Float32Array(rgb.length / 3 * 4).map((_, i) => i % 4 === 3 ? 1 : rgb[i - (i >> 2)]);
}

function isVertexArray(value: unknown): boolean {
  if (value === undefined) return true;
  const array = value as VertexArray | null;
  return array?.data instanceof Float32Array && typeof array.size === "number" &&
    array.size >= 1 && array.size <= 4 && array.data.length % array.size === 0;
}

/** A bare array has `plainSize` numbers for each vertex; with none, it is refused. */
function vertexArrays(most: number, plainSize?: 2): Check<readonly (VertexArray | undefined)[]> {
  const list = arrayOf(optional<VertexArray>((value) => {
    if (isVertexArray(value)) return value as VertexArray;
    const given = (isList(value) ? { size: plainSize, data: value } : value) as VertexArray;
    const data = FLOATS(given.data), size = Number(given.size) as VertexArray["size"];
    if (data instanceof Refusal) return expected("{ size, data }", value, FATAL);
    if (![1, 2, 3, 4].includes(size)) {
      return expected("{ size, data } with a size from 1 to 4", value, isList(value) ? FATAL : {});
    }
    const instead = { ...given, size, data };
    return data.length % size
      ? expected(`a multiple of ${size} numbers`, data, { instead })
      : instead;
  }));
  return (value) => {
    const isBare = plainSize && isList(value) && typeof value[0] === "number";
    const isRight = Array.isArray(value) && value.every(isVertexArray);
    const arrays = isRight ? value : list(isBare ? [value] : value);
    if (arrays instanceof Refusal || arrays.length <= most) return arrays;
    return expected(`at most ${most} arrays`, arrays, { instead: arrays });
  };
}

export const TEX_COORDS: Check<readonly (VertexArray | undefined)[]> = vertexArrays(8, 2);
export const ATTRIBS: Check<readonly (VertexArray | undefined)[]> = vertexArrays(3);

function isIndexArray(value: unknown): boolean {
  return value instanceof Uint16Array || value instanceof Uint32Array ||
    value instanceof Uint8Array;
}

function isCount(value: unknown): boolean {
  return Number.isInteger(value) && value as number >= 0;
}

function isPrimitiveSet(value: unknown): boolean {
  const set = value as Record<string, unknown> | undefined;
  if (!MODE_NAMES.has(set?.mode)) return false;
  if ("indices" in set!) return isIndexArray(set.indices);
  if (!isCount(set!.first)) return false;
  return "lengths" in set!
    ? Array.isArray(set.lengths) && set.lengths.every(isCount)
    : isCount(set!.count);
}

const CONVERTED_SETS = arrayOf<PrimitiveSet>((value) => {
  if (isPrimitiveSet(value)) return value as PrimitiveSet;
  const what = "{ mode, first, count }, { mode, first, lengths } or { mode, indices }";
  if (typeof value !== "object" || value === null) return expected(what, value, FATAL);
  const set = value as Record<string, unknown>;
  const mode = MODE(set.mode), first = COUNT(set.first ?? 0);
  const key = ["indices", "lengths", "count"].find((each) => set[each] !== undefined);
  if (!key) return expected(what, value);
  if (key !== "count" && !isList(set[key])) return expected(`a list as ${key}`, set[key]);
  const rest = key === "count"
    ? COUNT(set.count)
    : isIndexArray(set.indices)
    ? set.indices
    : COUNTS(set[key]);
  for (const [name, part] of Object.entries({ mode, first, [key]: rest })) {
    if (!(part instanceof Refusal)) continue;
    return new Refusal(
      `in ${name}, ${part.problem}`,
      "instead" in part.outcome ? { instead: value } : {},
    );
  }
  if (key !== "indices") return { mode, first, [key]: rest } as unknown as PrimitiveSet;
  return { mode, indices: Array.isArray(rest) ? Uint32Array.from(rest) : rest } as PrimitiveSet;
});

/** A list that is right is kept, so that it may be edited in place and announced with `dirty`. */
export const PRIMITIVE_SETS: Check<readonly PrimitiveSet[]> = (value) =>
  Array.isArray(value) && value.every(isPrimitiveSet) ? value : CONVERTED_SETS(value);

/** How many vertices a set needs. */
function verticesNeeded(set: PrimitiveSet): number {
  if ("indices" in set) {
    const { indices } = set;
    let most = -1;
    for (let i = 0; i < indices.length; i++) if (indices[i] > most) most = indices[i];
    return most + 1;
  }
  const count = "count" in set ? set.count : set.lengths.reduce((sum, each) => sum + each, 0);
  return count > 0 ? set.first + count : 0;
}

/** The property that does not fit the vertices, and how. */
export type Misfit = readonly [property: string, problem: string];

function tooShort(property: string, array: Float32Array, size: number, count: number): Misfit {
  const binding = array.length === size &&
    { colors: "colorBinding", normals: "normalBinding" }[property];
  const hint = binding ? `; for one in all, set ${binding} to "OVERALL"` : "";
  return [
    property,
    `expected ${size} numbers for each of ${count} vertices, got ${array.length} in all${hint}`,
  ];
}

/** Whether the colours are three numbers for each vertex. */
export function hasRgbColors({ colors, colorBinding, vertices }: Geometry): boolean {
  return colorBinding === "PER_VERTEX" && vertices.length > 0 && colors?.length === vertices.length;
}

/** The first way in which a geometry's arrays do not fit each other. */
export function misfitOf(
  geometry: Geometry,
  texCoords: Geometry["texCoords"],
  vertexAttribs: Geometry["vertexAttribs"],
): Misfit | undefined {
  const { vertices, primitiveSets, normals, colors, tangents } = geometry;
  const count = Math.floor(vertices.length / 3);
  if (count > 0 && primitiveSets.length === 0) {
    return [
      "primitiveSets",
      `there are none, so nothing is drawn; try [{ mode: "TRIANGLES", first: 0, count: ${count} }]`,
    ];
  }
  let needed = 0;
  for (let i = 0; i < primitiveSets.length; i++) {
    needed = Math.max(needed, verticesNeeded(primitiveSets[i]));
    if (needed <= count) continue;
    return [
      "primitiveSets",
      `set ${i} names vertex ${
        needed - 1
      }, but there are ${count} vertices; those primitives are not drawn`,
    ];
  }
  if (normals && normals.length < 3 * needed && geometry.normalBinding === "PER_VERTEX") {
    return tooShort("normals", normals, 3, count);
  }
  if (colors && colors.length < 4 * needed && geometry.colorBinding === "PER_VERTEX") {
    return tooShort("colors", colors, 4, count);
  }
  if (tangents && tangents.length < 4 * needed) return tooShort("tangents", tangents, 4, count);
  for (let kind = 0; kind < 2; kind++) {
    for (const array of kind ? vertexAttribs : texCoords) {
      if (!array || array.divisor || array.data.length >= array.size * needed) continue;
      return tooShort(kind ? "vertexAttribs" : "texCoords", array.data, array.size, count);
    }
  }
}
