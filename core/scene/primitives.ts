import type { Geometry, PrimitiveMode, PrimitiveSet } from "./geometry.ts";

/** What every primitive mode comes down to, as the number of corners: points, lines, triangles. */
export type Corners = 1 | 2 | 3;

/** How many corners the simple primitives of a mode have. */
export function cornersOf(mode: PrimitiveMode): Corners {
  return mode === "POINTS" ? 1 : mode.startsWith("LINE") ? 2 : 3;
}

/**
 * Receives one point, line or triangle; unused corners repeat `a`. `primitive` and `set` count the
 * geometry's primitives and primitive sets, for attribute bindings. Triangles keep their winding, and
 * `a` is the vertex whose colour flat shading takes in OpenGL.
 */
export type PrimitiveSink = (
  a: number,
  b: number,
  c: number,
  primitive: number,
  set: number,
) => void;

/** Passes the geometry's points, lines or triangles to `sink`, except those with a missing vertex. */
export function forEachPrimitive(geometry: Geometry, corners: Corners, sink: PrimitiveSink): void {
  const vertexCount = Math.floor(geometry.vertices.length / 3);
  let primitive = 0;
  geometry.primitiveSets.forEach((set, setIndex) => {
    const wanted = cornersOf(set.mode) === corners;
    const indices = "indices" in set ? set.indices : undefined;
    const emit = (a: number, b: number, c: number, offset: number): void => {
      if (indices) {
        a = indices[a];
        b = indices[b];
        c = indices[c];
      }
      if (a < vertexCount && b < vertexCount && c < vertexCount) {
        sink(a, b, c, primitive + offset, setIndex);
      }
    };
    let first = "first" in set ? Math.max(0, set.first) : 0;
    for (const length of runLengths(set)) {
      const count = indices ? length : Math.max(0, Math.min(length, vertexCount - first));
      if (wanted) splitRun(set.mode, first, count, emit);
      primitive += primitivesInRun(set.mode, length);
      first += length;
    }
  });
}

/** The vertex indices of all the geometry's points, lines or triangles, `corners` for each. */
export function primitiveIndices(geometry: Geometry, corners: Corners): Uint32Array {
  const indices = new Uint32Array(countPrimitives(geometry, corners) * corners);
  let end = 0;
  forEachPrimitive(geometry, corners, (a, b, c) => {
    indices[end++] = a;
    if (corners > 1) indices[end++] = b;
    if (corners > 2) indices[end++] = c;
  });
  return indices;
}

/** How many points, lines or triangles the geometry draws. */
export function countPrimitives(geometry: Geometry, corners: Corners): number {
  let count = 0;
  if (geometry.primitiveSets.some((set) => cornersOf(set.mode) === corners)) {
    forEachPrimitive(geometry, corners, () => count++);
  }
  return count;
}

function runLengths(set: PrimitiveSet): readonly number[] {
  return "lengths" in set ? set.lengths : ["indices" in set ? set.indices.length : set.count];
}

const VERTICES_EACH: Partial<Record<PrimitiveMode, number>> = {
  POINTS: 1,
  LINES: 2,
  TRIANGLES: 3,
  QUADS: 4,
};

/** As OSG counts for `PER_PRIMITIVE`: a strip, fan, loop or polygon is one primitive. */
function primitivesInRun(mode: PrimitiveMode, count: number): number {
  const each = VERTICES_EACH[mode];
  return each ? Math.floor(count / each) : 1;
}

function splitRun(
  mode: PrimitiveMode,
  first: number,
  count: number,
  emit: (a: number, b: number, c: number, primitive: number) => void,
): void {
  const end = first + count;
  switch (mode) {
    case "POINTS":
      for (let i = first; i < end; i++) emit(i, i, i, i - first);
      break;
    case "LINES":
      for (let i = first + 1, n = 0; i < end; i += 2) emit(i, i - 1, i, n++);
      break;
    case "LINE_STRIP":
    case "LINE_LOOP":
      for (let i = first + 1; i < end; i++) emit(i, i - 1, i, 0);
      if (mode === "LINE_LOOP" && count > 2) emit(first, end - 1, first, 0);
      break;
    case "TRIANGLES":
      for (let i = first + 2, n = 0; i < end; i += 3) emit(i, i - 2, i - 1, n++);
      break;
    case "TRIANGLE_STRIP":
      for (let i = first + 2; i < end; i++) {
        const odd = (i - first) & 1;
        emit(i, i - 2 + odd, i - 1 - odd, 0);
      }
      break;
    case "TRIANGLE_FAN":
      for (let i = first + 2; i < end; i++) emit(i, first, i - 1, 0);
      break;
    case "POLYGON":
      for (let i = first + 2; i < end; i++) emit(first, i - 1, i, 0);
      break;
    case "QUADS":
      for (let i = first + 3, n = 0; i < end; i += 4, n++) {
        emit(i, i - 3, i - 2, n);
        emit(i, i - 2, i - 1, n);
      }
      break;
    case "QUAD_STRIP":
      for (let i = first + 3; i < end; i += 2) {
        emit(i, i - 3, i - 2, 0);
        emit(i, i - 1, i - 3, 0);
      }
  }
}
