import {
  Box,
  Capsule,
  CompositeShape,
  Cone,
  ConvexHull,
  Cylinder,
  HeightField,
  Shape,
  ShapeDrawable,
  Sphere,
  TessellationHints,
  TriangleMesh,
} from "../../../shapes/mod.ts";
import { BOOL, FLOAT, INT, QUAT, SYMBOL, tuple, VEC3F, VEC4F } from "../codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  ignoredLinks,
  link,
  optional,
  sceneClass,
  value,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { readBareArray, writeBareArray } from "./arrays.ts";
import { GEOMETRY_CLASS } from "./geometry.ts";
import { drawableFields } from "./node.ts";
import { OBJECT } from "./object.ts";

/** The most that a ShapeDrawable draws. */
const MAX_FIELD_SAMPLES = 4097 ** 2;

const ROUND: readonly Field<Cone>[] = [
  ...OBJECT,
  value("Center", VEC3F, "center"),
  value("Radius", FLOAT, "radius"),
  value("Height", FLOAT, "height"),
  value("Rotation", QUAT, "rotation"),
];

const MESH: readonly Field<TriangleMesh>[] = [
  ...OBJECT,
  custom(
    "Vertices",
    (reader, mesh) => mesh.vertices = Float32Array.from(readBareArray(reader).data),
    (writer, { vertices }) => writeBareArray(writer, "Vertices", "Vec3fArray", vertices),
  ),
  custom(
    "Indices",
    (reader, mesh) => mesh.indices = Uint32Array.from(readBareArray(reader).data),
    (writer, { indices }) => writeBareArray(writer, "Indices", "UIntArray", indices),
  ),
];

function finishHeightField(field: HeightField, { input }: SceneReader): HeightField {
  const { columns, rows, heights } = field;
  if (columns < 0 || rows < 0 || columns * rows > Math.min(heights.length, MAX_FIELD_SAMPLES)) {
    input.fail(
      `a height field of ${columns} × ${rows} has ${heights.length} heights; ` +
        `expected one for each sample, and at most ${MAX_FIELD_SAMPLES}`,
    );
  }
  return field;
}

const HEIGHT_FIELD = sceneClass("HeightField", HeightField, [
  ...OBJECT,
  optional(computed(
    "Area",
    tuple(INT, INT),
    (field, [columns, rows]) => Object.assign(field, { columns, rows }),
    ({ columns, rows }) => [columns, rows] as const,
  )),
  value("Origin", VEC3F, "origin"),
  value("XInterval", FLOAT, "xInterval"),
  value("YInterval", FLOAT, "yInterval"),
  value("SkirtHeight", FLOAT, "skirtHeight", 0),
  ...ignored("BorderWidth", INT),
  value("Rotation", QUAT, "rotation"),
  custom(
    "Heights",
    (reader, field) => field.heights = Float32Array.from(readBareArray(reader).data),
    (writer, { columns, rows, heights }) => {
      const all = new Float32Array(columns * rows);
      all.set(heights.subarray(0, all.length));
      writeBareArray(writer, "Heights", "FloatArray", all);
    },
  ),
], { finish: finishHeightField });

export const SHAPE_CLASSES: readonly AnyClass[] = [
  sceneClass("ShapeDrawable", ShapeDrawable, [
    ...drawableFields<ShapeDrawable>(
      link("Shape", Shape, (drawable, shape) => drawable.shape = shape, ({ shape }) => shape),
    ),
    value("Color", VEC4F, "color"),
    link(
      "TessellationHints",
      TessellationHints,
      (drawable, hints) => drawable.tessellationHints = hints,
      (drawable) => drawable.tessellationHints,
    ),
  ], {
    // OSG's ShapeDrawable has no instances.
    instead: ({ instanceCount }: ShapeDrawable) =>
      instanceCount === undefined ? undefined : GEOMETRY_CLASS,
  }),
  sceneClass("TessellationHints", TessellationHints, [
    ...OBJECT,
    ...ignored("TessellationMode", SYMBOL),
    value("DetailRatio", FLOAT, "detailRatio", 1),
    ...ignored("TargetNumFaces", INT),
    value("CreateFrontFace", BOOL, "createFrontFace", true),
    value("CreateBackFace", BOOL, "createBackFace", false),
    ...ignored("CreateNormals CreateTextureCoords", BOOL),
    value("CreateTop", BOOL, "createTop", true),
    value("CreateBody", BOOL, "createBody", true),
    value("CreateBottom", BOOL, "createBottom", true),
  ]),
  sceneClass("Sphere", Sphere, [
    ...OBJECT,
    value("Center", VEC3F, "center"),
    value("Radius", FLOAT, "radius"),
  ]),
  sceneClass("Box", Box, [
    ...OBJECT,
    value("Center", VEC3F, "center"),
    value("HalfLengths", VEC3F, "halfLengths"),
    value("Rotation", QUAT, "rotation"),
  ]),
  sceneClass("Cone", Cone, ROUND),
  sceneClass("Cylinder", Cylinder, ROUND),
  sceneClass("Capsule", Capsule, ROUND),
  HEIGHT_FIELD,
  sceneClass("TriangleMesh", TriangleMesh, MESH),
  sceneClass("ConvexHull", ConvexHull, MESH),
  sceneClass("CompositeShape", CompositeShape, [
    ...OBJECT,
    ...ignoredLinks("Shape"),
    custom("Children", (reader, composite) => {
      const objects = reader.input.list("always", () => reader.object());
      composite.children = objects.filter((object) => object instanceof Shape);
    }, (writer, { children }) => writer.objects("Children", children)),
  ]),
];
