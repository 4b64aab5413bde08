import { type AttributeBinding, Geometry, type PrimitiveSet } from "../../scene/geometry.ts";
import { forEachPrimitive } from "../../scene/primitives.ts";

const MODES = [[1, "POINTS"], [2, "LINES"], [3, "TRIANGLES"]] as const;

/** The same geometry in a form that OSG 3.6 draws, which has no `PER_PRIMITIVE` binding. */
export function withoutPerPrimitive(geometry: Geometry): Geometry {
  const { normals, normalBinding, colors, colorBinding, tangents } = geometry;
  const perPrimitive = (normals && normalBinding === "PER_PRIMITIVE") ||
    (colors && colorBinding === "PER_PRIMITIVE");
  if (!perPrimitive) return geometry;

  const sources: Record<AttributeBinding, number[]> = {
    PER_VERTEX: [],
    PER_PRIMITIVE: [],
    PER_PRIMITIVE_SET: [],
    OVERALL: [],
  };
  const primitiveSets: PrimitiveSet[] = [];
  for (const [corners, mode] of MODES) {
    const first = sources.PER_VERTEX.length;
    forEachPrimitive(geometry, corners, (a, b, c, primitive, set) => {
      // OpenGL takes a flat colour from the last corner.
      for (const vertex of [b, c, a].toSpliced(corners - 1, 3 - corners)) {
        sources.PER_VERTEX.push(vertex);
        sources.PER_PRIMITIVE.push(primitive);
        sources.PER_PRIMITIVE_SET.push(set);
        sources.OVERALL.push(0);
      }
    });
    const count = sources.PER_VERTEX.length - first;
    if (count > 0) primitiveSets.push({ mode, first, count });
  }

  const gather = (data: Float32Array, size: number, from = sources.PER_VERTEX): Float32Array =>
    new Float32Array(from.length * size).map((_, index) =>
      data[from[Math.floor(index / size)] * size + index % size] ?? 0
    );
  const gatherAll = (arrays: Geometry["texCoords"]): Geometry["texCoords"] =>
    arrays.map((each) =>
      !each || each.divisor ? each : { size: each.size, data: gather(each.data, each.size) }
    );
  const { name, dataVariance, userData, stateSet, nodeMask, cullingActive, initialBound } =
    geometry;
  return new Geometry({
    ...{ name, dataVariance, userData, stateSet, nodeMask, cullingActive, initialBound },
    instanceCount: geometry.instanceCount,
    primitiveSets,
    vertices: gather(geometry.vertices, 3),
    normals: normals && gather(normals, 3, sources[normalBinding]),
    colors: colors && gather(colors, 4, sources[colorBinding]),
    tangents: tangents && gather(tangents, 4),
    texCoords: gatherAll(geometry.texCoords),
    vertexAttribs: gatherAll(geometry.vertexAttribs),
  });
}
