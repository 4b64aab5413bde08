import { quote } from "../../../base/text.ts";
import { BOOL, enumeration, formatFloat, SYMBOL } from "../codecs.ts";
import {
  type AnyClass,
  computed,
  counted,
  type Field,
  ignored,
  ignoredLinks,
  osgClass,
  value,
  versions,
} from "../fields.ts";
import type { NumberArray, NumberArrayType } from "../input.ts";
import type { SceneReader } from "../scene_reader.ts";
import { Described, type SceneWriter } from "../scene_writer.ts";
import { Draft, ignoredClass, objectFields } from "./object.ts";

export const BINDING = enumeration(
  {
    BIND_OFF: 0,
    BIND_OVERALL: 1,
    BIND_PER_PRIMITIVE_SET: 2,
    BIND_PER_PRIMITIVE: 3,
    BIND_PER_VERTEX: 4,
  },
  { BIND_UNDEFINED: "BIND_OFF", "-1": "BIND_OFF" },
);

/** What the elements of an array belong to, as files spell it. */
export type Binding = NonNullable<ReturnType<typeof BINDING.find>>;

/** The layout of one of OSG's array classes. */
export interface ArrayKind {
  readonly name: string;
  readonly type: NumberArrayType;
  /** The numbers in each element. */
  readonly size: number;
}

const NOTHING = new Float32Array(0);

/** One of OSG's arrays. */
export class OsgArray extends Draft {
  data: NumberArray = NOTHING;
  binding: Binding = "BIND_OFF";
  normalize = false;
  /** In older scenes, which element each vertex takes. */
  indices: OsgArray | undefined = undefined;
  /** What has been made from it, so that geometries that share it share that too. */
  conversions: Map<unknown, unknown> | undefined = undefined;

  constructor(readonly size: number) {
    super();
  }
}

function scalars(type: NumberArrayType, name: string): ArrayKind {
  return { name: `${name}Array`, type, size: 1 };
}

function vectors(type: NumberArrayType, suffix: string, sizes = [2, 3, 4]): ArrayKind[] {
  return sizes.map((size) => ({ name: `Vec${size}${suffix}Array`, type, size }));
}

/** In the order of the numbers that the older binary form gives them. */
const KINDS: readonly ArrayKind[] = [
  scalars(Int8Array, "Byte"),
  scalars(Uint8Array, "UByte"),
  scalars(Int16Array, "Short"),
  scalars(Uint16Array, "UShort"),
  scalars(Int32Array, "Int"),
  scalars(Uint32Array, "UInt"),
  scalars(Float32Array, "Float"),
  scalars(Float64Array, "Double"),
  ...vectors(Int8Array, "b"),
  ...vectors(Uint8Array, "ub", [4]),
  ...vectors(Int16Array, "s"),
  ...vectors(Float32Array, ""),
  ...vectors(Float64Array, "d"),
  ...vectors(Uint8Array, "ub", [2, 3]),
  ...vectors(Uint16Array, "us"),
  ...vectors(Int32Array, "i"),
  ...vectors(Uint32Array, "ui"),
];

const KINDS_BY_NAME = new Map(KINDS.map((kind) => [kind.name, kind]));
const OLD_NAMES = new Map([
  ["Vec2fArray", "Vec2Array"],
  ["Vec3fArray", "Vec3Array"],
  ["Vec4fArray", "Vec4Array"],
  ["UByte4Array", "Vec4ubArray"],
  ["UVec4bArray", "Vec4ubArray"],
]);

/** Reads the elements of an array, given its type's name or number. */
export function readArrayOfType(reader: SceneReader, symbol: string | number): OsgArray {
  const kind = typeof symbol === "number"
    ? KINDS[symbol]
    : KINDS_BY_NAME.get(OLD_NAMES.get(symbol) ?? symbol);
  if (!kind) return reader.input.fail(`expected a type of array, found ${quote(String(symbol))}`);
  const array = new OsgArray(kind.size);
  array.data = reader.input.array(kind.type, kind.size, "always");
  return array;
}

/** Reads an array in the form from before arrays were objects, which some fields still have. */
export function readBareArray(reader: SceneReader): OsgArray {
  const { input, arrays } = reader;
  // OSG 3.6 writes an object in some of these places, though it cannot read one there.
  if (input.isAtObject) {
    const object = reader.object();
    return object instanceof OsgArray ? object : input.fail("expected an array");
  }
  input.label("ArrayID");
  const id = input.int();
  if (!arrays.has(id)) arrays.set(id, readArrayOfType(reader, input.symbol()));
  return arrays.get(id) as OsgArray;
}

/** Writes `head` and an array in that form. */
export function writeBareArray(
  writer: SceneWriter,
  head: string,
  typeName: "FloatArray" | "IntArray" | "UIntArray" | "Vec3fArray",
  data: ArrayLike<number>,
): void {
  const format = typeName.includes("Int") ? String : formatFloat;
  const width = typeName === "Vec3fArray" ? 3 : 1;
  writer.numbers(`${head} ArrayID ${writer.nextNumber("array")} ${typeName}`, data, width, format);
}

/** The link to a buffer on the GPU, which arrays and primitive sets have. */
export const BUFFER_DATA: Field<unknown>[] = versions(
  147,
  Infinity,
  ...ignoredLinks("BufferObject"),
);

const ARRAY: readonly Field<OsgArray>[] = [
  ...objectFields<OsgArray>((array, indices) => {
    if (indices instanceof OsgArray) array.indices = indices;
  }),
  ...BUFFER_DATA,
  computed("Binding", BINDING, (array, binding) => array.binding = binding, (each) => each.binding),
  value("Normalize", BOOL, "normalize", false),
  ...ignored("PreserveDataType", BOOL, false),
];

const CLASSES_BY_NAME = new Map(KINDS.map(({ name, type, size }) => [
  name,
  osgClass(`osg::${name}`, () => new OsgArray(size), [
    ...ARRAY,
    counted(
      "vector",
      (reader, array) => array.data = reader.input.array(type, size, "never"),
      (writer, { data }) => {
        if (data.length >= size) writer.numbers("vector", data, size, formatFloat);
      },
    ),
  ]),
]));

/** Floats as an array to write. Geometries that share the floats share the array. */
export function floatArray(
  writer: SceneWriter,
  data: Float32Array,
  size: number,
  binding: Binding = "BIND_PER_VERTEX",
): Described {
  const description = CLASSES_BY_NAME.get(size === 1 ? "FloatArray" : `Vec${size}Array`)!;
  return writer.standIn(
    data,
    binding + size,
    () => new Described(description, Object.assign(new OsgArray(size), { data, binding })),
  );
}

const BUFFER = [
  ...ignored("Target Usage", SYMBOL),
  ...ignored("CopyDataAndReleaseGLBufferObject", BOOL, false),
];

export const ARRAY_CLASSES: readonly AnyClass[] = [
  ...CLASSES_BY_NAME.values(),
  ignoredClass("osg::VertexBufferObject", BUFFER),
  ignoredClass("osg::ElementBufferObject", BUFFER),
];
