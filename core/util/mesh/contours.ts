/** Fills contours that may nest and cross, by libtess: the algorithm of GLU, which OSG uses. */
import libtess from "libtess";
import type { Vec3 } from "../../base/math.ts";
import type { Geometry, PrimitiveSet, VertexArray } from "../../scene/geometry.ts";

/** Which regions are filled, by how often the contours wind round them. */
export type WindingType = "ODD" | "NONZERO" | "POSITIVE" | "NEGATIVE" | "ABS_GEQ_TWO";

/** A new vertex: the mean of up to four earlier ones. */
interface Crossing {
  readonly sources: readonly number[];
  readonly weights: readonly number[];
}

/** Fills shapes over one geometry's vertices, and gathers the points at which their edges cross. */
export class ContourFiller {
  readonly #glu = new libtess.GluTesselator();
  readonly #crossings: Crossing[] = [];
  readonly #count: number;
  #runs: number[][] = [];

  constructor(readonly geometry: Geometry, rule: WindingType, readonly boundaryOnly: boolean) {
    const { gluEnum, windingRule } = libtess;
    const glu = this.#glu;
    this.#count = Math.floor(geometry.vertices.length / 3);
    glu.gluTessProperty(gluEnum.GLU_TESS_WINDING_RULE, windingRule[`GLU_TESS_WINDING_${rule}`]);
    glu.gluTessProperty(gluEnum.GLU_TESS_BOUNDARY_ONLY, boundaryOnly);
    glu.gluTessCallback(gluEnum.GLU_TESS_BEGIN, () => this.#runs.push([]));
    // Vertices go in as objects, since the library takes the index 0 for none.
    type Vertex = { index: number };
    glu.gluTessCallback(
      gluEnum.GLU_TESS_VERTEX,
      ({ index }: Vertex) => this.#runs.at(-1)!.push(index),
    );
    glu.gluTessCallback(
      gluEnum.GLU_TESS_COMBINE,
      (_: Vec3, ends: Vertex[], weights: number[]): Vertex => {
        // With two, they are at the same place.
        if (!ends[2]) return ends[0];
        this.#crossings.push({ sources: ends.map(({ index }) => index), weights: [...weights] });
        return { index: this.#count + this.#crossings.length - 1 };
      },
    );
  }

  /** Triangles or outlines, counter-clockwise about `normal`. A zero normal is found from the rings. */
  fill(rings: readonly (readonly number[])[], normal: Vec3): PrimitiveSet[] {
    const glu = this.#glu, xyz = this.geometry.vertices;
    this.#runs = [];
    glu.gluTessNormal(...normal);
    glu.gluTessBeginPolygon(null);
    for (const ring of rings) {
      glu.gluTessBeginContour();
      for (const index of ring) {
        glu.gluTessVertex([xyz[3 * index], xyz[3 * index + 1], xyz[3 * index + 2]], { index });
      }
      glu.gluTessEndContour();
    }
    glu.gluTessEndPolygon();
    return this.boundaryOnly
      ? this.#runs.map((run) => ({ mode: "LINE_LOOP", indices: new Uint32Array(run) }))
      : [{ mode: "TRIANGLES", indices: new Uint32Array(this.#runs.flat()) }];
  }

  /** Appends the crossings to each of the geometry's per-vertex arrays. */
  addCrossings(): void {
    if (this.#crossings.length === 0) return;
    const { geometry } = this;
    const extend = (array: VertexArray | undefined): VertexArray | undefined =>
      !array || array.divisor ? array : { ...array, data: this.#extended(array.data, array.size) };
    geometry.vertices = this.#extended(geometry.vertices, 3);
    if (geometry.normalBinding === "PER_VERTEX") {
      geometry.normals &&= this.#extended(geometry.normals, 3, true);
    }
    if (geometry.colorBinding === "PER_VERTEX") {
      geometry.colors &&= this.#extended(geometry.colors, 4);
    }
    geometry.tangents &&= this.#extended(geometry.tangents, 4);
    geometry.texCoords = geometry.texCoords.map(extend);
    geometry.vertexAttribs = geometry.vertexAttribs.map(extend);
  }

  #extended(data: Float32Array, size: number, isDirection = false): Float32Array {
    if (data.length < this.#count * size) return data;
    const all = new Float32Array((this.#count + this.#crossings.length) * size);
    all.set(data.subarray(0, this.#count * size));
    this.#crossings.forEach(({ sources, weights }, index) => {
      const row = Array.from(
        { length: size },
        (_, part) =>
          sources.reduce((sum, from, i) => sum + weights[i] * all[from * size + part], 0),
      );
      const length = isDirection && Math.hypot(...row) || 1;
      all.set(row.map((part) => part / length), (this.#count + index) * size);
    });
    return all;
  }
}
