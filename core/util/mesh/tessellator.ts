import { add, length, type Vec3 } from "../../base/math.ts";
import type { Geometry, PrimitiveSet } from "../../scene/geometry.ts";
import { ContourFiller, type WindingType } from "./contours.ts";
import { polygonNormal } from "./polygon.ts";
import { gatherRows } from "./weld.ts";

/** The settings of a Tessellator. */
export type TessellatorOptions = Partial<
  Pick<Tessellator, "tessellationType" | "windingType" | "boundaryOnly" | "normal">
>;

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

/** Cuts polygons, concave or with holes, into triangles. Where contours cross, it adds vertices. */
export class Tessellator {
  /** `POLYGONS` fills each polygon by itself; `GEOMETRY` takes all as the contours of one shape. */
  tessellationType: "POLYGONS" | "GEOMETRY" = "POLYGONS";
  /** Which regions are filled. `POLYGONS` takes any rule but `ODD` as `NONZERO`. */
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
    const rule = whole || this.windingType === "ODD" ? this.windingType : "NONZERO";
    const filler = new ContourFiller(geometry, rule, this.boundaryOnly);
    const fill = (contours: number[][], normal?: Vec3): PrimitiveSet[] => {
      contours = contours.filter((ring) =>
        ring.length >= 3 && polygonNormal(xyz, ring).every(Number.isFinite)
      );
      if (contours.length === 0) return [];
      const normals = contours.map((ring) => polygonNormal(xyz, ring));
      const total = normals.reduce(add);
      return filler.fill(contours, normal ?? (length(total) > 0 ? total : normals[0]));
    };
    const first = geometry.primitiveSets.findIndex(isContour);
    // For each old set, the new sets of each of its runs; this keeps track of attribute bindings.
    const replacements = geometry.primitiveSets.map((set, index): PrimitiveSet[][] => {
      if (!isContour(set)) return [[set]];
      if (!whole) return rings(set).map((ring) => fill([ring]));
      const contours = index === first
        ? geometry.primitiveSets.filter(isContour).flatMap(rings)
        : [];
      return rings(set).map((_, run) => run === 0 ? fill(contours, this.normal) : []);
    });
    filler.addCrossings();
    rebind(geometry, replacements);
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
