import { EMPTY_SPHERE } from "../../../base/bounds.ts";
import { translation } from "../../../base/math.ts";
import {
  Geometry,
  markDynamicByFile,
  MAX_INSTANCES,
  type PrimitiveSet,
} from "../../../scene/geometry.ts";
import type { Node } from "../../../scene/node.ts";
import { MatrixTransform } from "../../../scene/transform.ts";
import {
  counted,
  custom,
  type Field,
  ignoredLinks,
  link,
  sceneClass,
  versions,
} from "../fields.ts";
import { withoutPerPrimitive } from "../per_primitive.ts";
import type { SceneReader } from "../scene_reader.ts";
import type { SceneWriter } from "../scene_writer.ts";
import { BINDING, type Binding, floatArray, OsgArray, readBareArray } from "./arrays.ts";
import { applyDivisors, withDivisorState } from "./instancing.ts";
import { drawableFields } from "./node.ts";
import { describePrimitives, Primitives, readBarePrimitives } from "./primitives.ts";
import {
  type GeometryNotes,
  setColors,
  setNormals,
  setTexCoords,
  setVertexAttrib,
  setVertices,
  TANGENT_ATTRIB,
} from "./vertex_data.ts";

/** From this version on, arrays and primitive sets are objects. */
const ARRAYS_AS_OBJECTS = 112;

type Setter<Third> = (geometry: Geometry, array: OsgArray, third: Third) => void;

/** Reads an array with its indices and binding, as older versions group them. */
function readArrayData(reader: SceneReader): OsgArray | undefined {
  const { input } = reader;
  input.open();
  const [array, indices] = ["Array", "Indices"].map((label) => {
    input.label(label);
    return input.bool() ? readBareArray(reader) : undefined;
  });
  input.label("Binding");
  const binding = BINDING.read(input) ?? "BIND_OFF";
  input.label("Normalize");
  const normalize = input.int() !== 0;
  input.close();
  return array && bound(array, { binding, normalize, indices });
}

/** An array as one geometry uses it, where others may bind or index it differently. */
export function bound(
  array: OsgArray,
  use: Partial<Pick<OsgArray, "binding" | "normalize" | "indices">>,
): OsgArray {
  const conversions = array.conversions ??= new Map();
  const key = use.indices ?? "unindexed";
  if (!conversions.has(key)) conversions.set(key, new Map());
  return Object.assign(new OsgArray(array.size), use, {
    data: array.data,
    conversions: conversions.get(key),
  });
}

function arrayData(name: string, set?: Setter<SceneReader>): Field<Geometry> {
  return custom(name, (reader, geometry) => {
    const array = readArrayData(reader);
    if (array) set?.(geometry, array, reader);
  });
}

function arrayDataList(name: string, set: Setter<number>): Field<Geometry> {
  return custom(name, (reader, geometry) => {
    reader.input.list("always", (index) => {
      reader.input.label("Data");
      const array = readArrayData(reader);
      if (array) set(geometry, array, index);
    });
  });
}

function arrayList(
  name: string,
  set: Setter<number>,
  get: (geometry: Geometry) => Geometry["texCoords"],
): Field<Geometry> {
  return counted(name, (reader, geometry) => {
    const { input } = reader;
    for (let left = input.openList("never"), index = 0; input.more(left--); index++) {
      const array = reader.object();
      if (array instanceof OsgArray) set(geometry, array, index);
    }
  }, (writer, geometry) => {
    const arrays = Array.from(
      get(geometry),
      (each) => each && floatArray(writer, each.data, each.size),
    );
    writer.objects(name, arrays);
  });
}

function attribsOf({ vertexAttribs, tangents }: Geometry): Geometry["vertexAttribs"] {
  const attribs = [...vertexAttribs];
  if (tangents) attribs[TANGENT_ATTRIB] = { size: 4, data: tangents };
  return attribs;
}

function readPrimitiveSets(reader: SceneReader, geometry: Geometry): void {
  const { input } = reader;
  const sets: PrimitiveSet[] = [];
  let fewest = Infinity, most = 0;
  for (let left = input.openList("never"); input.more(left--);) {
    const set = input.version < ARRAYS_AS_OBJECTS ? readBarePrimitives(reader) : reader.object();
    if (!(set instanceof Primitives)) continue;
    set.addTo(sets, reader);
    fewest = Math.min(fewest, Math.max(1, set.numInstances));
    most = Math.max(most, set.numInstances);
  }
  if (most > MAX_INSTANCES) {
    input.fail(`expected at most ${MAX_INSTANCES} instances, found ${most}`);
  }
  if (fewest < most) {
    reader.context.warn(
      "the primitive sets of a geometry differ in NumInstances; all get the highest",
    );
  }
  if (most > 0) {
    geometry.instanceCount = most;
    reader.later(() => Promise.resolve(applyDivisors(geometry)));
  }
  // A list that was grown keeps room for many more.
  geometry.primitiveSets = sets.slice();
}

function writePrimitiveSets(writer: SceneWriter, { primitiveSets, instanceCount }: Geometry): void {
  if (instanceCount === 0) {
    // OSG would draw it once.
    return writer.context.warn("a geometry with no instances is written without its primitives");
  }
  writer.objects(
    "PrimitiveSetList",
    primitiveSets.map((set) => describePrimitives(writer, set, instanceCount)),
  );
}

export const GEOMETRY: readonly Field<Geometry>[] = [
  ...drawableFields(),
  counted("PrimitiveSetList", readPrimitiveSets, writePrimitiveSets),
  ...versions(
    0,
    ARRAYS_AS_OBJECTS - 1,
    arrayData("VertexData", setVertices),
    arrayData("NormalData", setNormals),
    arrayData("ColorData", setColors),
    arrayData("SecondaryColorData"),
    arrayData("FogCoordData"),
    arrayDataList("TexCoordData", setTexCoords),
    arrayDataList("VertexAttribData", setVertexAttrib),
    custom("FastPathHint", ({ input }) => input.binary || input.bool()),
  ),
  ...versions<Geometry>(
    ARRAYS_AS_OBJECTS,
    Infinity,
    link(
      "VertexArray",
      OsgArray,
      setVertices,
      ({ vertices }, writer) => floatArray(writer, vertices, 3),
    ),
    link(
      "NormalArray",
      OsgArray,
      setNormals,
      ({ normals, normalBinding }, writer) =>
        normals && floatArray(writer, normals, 3, `BIND_${normalBinding}` satisfies Binding),
    ),
    link(
      "ColorArray",
      OsgArray,
      setColors,
      ({ colors, colorBinding }, writer) =>
        colors && floatArray(writer, colors, 4, `BIND_${colorBinding}`),
    ),
    ...ignoredLinks("SecondaryColorArray FogCoordArray"),
    arrayList("TexCoordArrayList", setTexCoords, (geometry) => geometry.texCoords),
    arrayList("VertexAttribArrayList", setVertexAttrib, attribsOf),
  ),
];

/** The geometry, under a transform if its vertices were recentred. */
export function finishGeometry(geometry: Geometry, reader: SceneReader): Node {
  if (geometry.dataVariance === "DYNAMIC") markDynamicByFile(geometry);
  const origin = reader.takeNotes<GeometryNotes>(geometry)?.origin;
  if (!origin) return geometry;
  geometry.initialBound = EMPTY_SPHERE;
  return new MatrixTransform({ matrix: translation(origin), children: [geometry] });
}

export const GEOMETRY_CLASS = sceneClass("Geometry", Geometry, GEOMETRY, {
  finish: finishGeometry,
  draft: (geometry: Geometry) => withDivisorState(withoutPerPrimitive(geometry)),
});
