import { add, dot, length, type Vec3 } from "../../base/math.ts";
import type { Geometry, PrimitiveSet } from "../../scene/geometry.ts";
import { clipEars, encloses, flatAxes, polygonNormal, triangulatePolygon } from "./polygon.ts";
import { gatherRows } from "./weld.ts";

const RULES = {
  ODD: (winding: number) => winding % 2 !== 0,
  NONZERO: (winding: number) => winding !== 0,
  POSITIVE: (winding: number) => winding > 0,
  NEGATIVE: (winding: number) => winding < 0,
  ABS_GEQ_TWO: (winding: number) => Math.abs(winding) >= 2,
};

/** Which regions are filled, by how often the contours wind round them. */
export type WindingType = "ODD" | "NONZERO" | "POSITIVE" | "NEGATIVE" | "ABS_GEQ_TWO";

/** The settings of a Tessellator. */
export type TessellatorOptions = Partial<
  Pick<Tessellator, "tessellationType" | "windingType" | "boundaryOnly" | "normal">
>;

interface Contour {
  readonly ring: readonly number[];
  readonly uv: readonly number[];
  /** Positive if it runs counter-clockwise. */
  readonly area: number;
  readonly holes: Contour[];
  winding: number;
  outerWinding: number;
}

/** The vertices of each run of a primitive set, without those that the geometry lacks. */
function ringsOf(set: PrimitiveSet, vertexCount: number): number[][] {
  if ("indices" in set) return [[...set.indices].filter((index) => index < vertexCount)];
  let end = set.first;
  return ("lengths" in set ? set.lengths : [set.count]).map((count) => {
    const first = end;
    end += count;
    return Array.from({ length: Math.min(end, vertexCount) - first }, (_, i) => first + i);
  });
}

/** Cuts polygons, concave or with holes, into triangles. Contours may nest, but must not cross. */
export class Tessellator {
  /** `POLYGONS` fills each polygon by itself; `GEOMETRY` takes all as the contours of one shape. */
  tessellationType: "POLYGONS" | "GEOMETRY" = "POLYGONS";
  /** The rule for `GEOMETRY`. */
  windingType: WindingType = "ODD";
  /** Gives the outlines of the filled regions, as line loops, in place of triangles. */
  boundaryOnly = false;
  /** The side from which windings are counted; unset, the one from which the total area is positive. */
  normal: Vec3 | undefined = undefined;

  constructor(options?: TessellatorOptions) {
    Object.assign(this, options);
  }

  /** Replaces the `POLYGON` sets, and under `GEOMETRY` the `LINE_LOOP` sets too. */
  retessellatePolygons(geometry: Geometry): void {
    const whole = this.tessellationType === "GEOMETRY";
    const isContour = ({ mode }: PrimitiveSet): boolean =>
      mode === "POLYGON" || (whole && mode === "LINE_LOOP");
    if (!geometry.primitiveSets.some(isContour)) return;
    const xyz = geometry.vertices;
    const rings = (set: PrimitiveSet): number[][] => ringsOf(set, Math.floor(xyz.length / 3));
    const first = geometry.primitiveSets.findIndex(isContour);
    // For each old set, the new sets of each of its runs; this keeps track of attribute bindings.
    const replacements = geometry.primitiveSets.map((set, index): PrimitiveSet[][] => {
      if (!isContour(set)) return [[set]];
      if (!whole) return rings(set).map((ring) => [this.#fillOne(xyz, ring)]);
      const contours = index === first
        ? geometry.primitiveSets.filter(isContour).flatMap(rings)
        : [];
      return rings(set).map((_, run) => run === 0 ? this.#fillAll(xyz, contours) : []);
    });
    rebind(geometry, replacements);
  }

  #fillOne(xyz: Float32Array, ring: readonly number[]): PrimitiveSet {
    if (this.boundaryOnly) return { mode: "LINE_LOOP", indices: new Uint32Array(ring) };
    const indices = Uint32Array.from(triangulatePolygon(xyz, ring), (place) => ring[place]);
    return { mode: "TRIANGLES", indices };
  }

  #fillAll(xyz: Float32Array, rings: number[][]): PrimitiveSet[] {
    rings = rings.filter((ring) => ring.length >= 3);
    if (rings.length === 0) return [];
    const normals = rings.map((ring) => polygonNormal(xyz, ring));
    const total = normals.reduce(add);
    const normal = this.normal ?? (length(total) > 0 ? total : normals[0]);
    const axes = flatAxes(normal);
    const contours = rings.map((ring, index): Contour => ({
      ring,
      uv: ring.flatMap((vertex) => axes.map((axis) => xyz[3 * vertex + axis])),
      area: dot(normals[index], normal),
      holes: [],
      winding: 0,
      outerWinding: 0,
    })).sort((a, b) => Math.abs(b.area) - Math.abs(a.area));
    contours.forEach((contour, index) => {
      const [u, v, nextU, nextV] = contour.uv;
      const outer = contours.slice(0, index)
        .findLast(({ uv }) => encloses(uv, (u + nextU) / 2, (v + nextV) / 2));
      outer?.holes.push(contour);
      contour.outerWinding = outer?.winding ?? 0;
      contour.winding = contour.outerWinding + Math.sign(contour.area);
    });
    const isFilled = RULES[this.windingType];
    if (this.boundaryOnly) {
      return contours.filter((each) => isFilled(each.winding) !== isFilled(each.outerWinding))
        .map(({ ring }) => ({ mode: "LINE_LOOP", indices: new Uint32Array(ring) }));
    }
    const triangles = contours.filter(({ winding }) => isFilled(winding)).flatMap((contour) => {
      const parts = [contour, ...contour.holes];
      let end = 0;
      const holeStarts = parts.slice(0, -1).map(({ ring }) => end += ring.length);
      const vertices = parts.flatMap(({ ring }) => ring);
      return clipEars(parts.flatMap(({ uv }) => uv), holeStarts).map((place) => vertices[place]);
    });
    return [{ mode: "TRIANGLES", indices: new Uint32Array(triangles) }];
  }
}

/** Gives a geometry its new sets, whose primitives keep the normal and colour of the old ones. */
function rebind(geometry: Geometry, replacements: PrimitiveSet[][][]): void {
  const sources = { PER_PRIMITIVE_SET: [] as number[], PER_PRIMITIVE: [] as number[] };
  let primitive = 0;
  replacements.forEach((runs, setIndex) => {
    for (const sets of runs) {
      const isKept = sets[0] === geometry.primitiveSets[setIndex];
      for (const set of sets) {
        sources.PER_PRIMITIVE_SET.push(setIndex);
        for (let i = primitivesInSet(set); i > 0; i--) {
          sources.PER_PRIMITIVE.push(isKept ? primitive++ : primitive);
        }
      }
      if (!isKept) primitive++;
    }
  });
  const { normals, normalBinding, colors, colorBinding } = geometry;
  if (normals && (normalBinding === "PER_PRIMITIVE" || normalBinding === "PER_PRIMITIVE_SET")) {
    geometry.normals = gatherRows(normals, 3, sources[normalBinding]);
  }
  if (colors && (colorBinding === "PER_PRIMITIVE" || colorBinding === "PER_PRIMITIVE_SET")) {
    geometry.colors = gatherRows(colors, 4, sources[colorBinding]);
  }
  geometry.primitiveSets = replacements.flat(2);
}

/** How many values a set takes from an array that is bound `PER_PRIMITIVE`. */
function primitivesInSet(set: PrimitiveSet): number {
  const each = ["POINTS", "LINES", "TRIANGLES", "QUADS"].indexOf(set.mode) + 1;
  const runs = "lengths" in set ? set.lengths : ["indices" in set ? set.indices.length : set.count];
  return runs.reduce((sum, count) => sum + (each ? Math.floor(count / each) : 1), 0);
}
