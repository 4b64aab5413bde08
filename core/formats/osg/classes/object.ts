import { identity } from "../../../base/math.ts";
import type { SceneObject } from "../../../base/scene_object.ts";
import {
  BOOL,
  type Codec,
  DOUBLE,
  enumeration,
  FLOAT,
  INT,
  listOf,
  MATRIX,
  sized,
  STRING,
  VEC2F,
  VEC3D,
  VEC3F,
  VEC4D,
  VEC4F,
  vector,
} from "../codecs.ts";
import {
  type AnyClass,
  computed,
  custom,
  type Field,
  ignored,
  link,
  optional,
  osgClass,
  value,
  versions,
} from "../fields.ts";
import type { SceneReader } from "../scene_reader.ts";
import { Described } from "../scene_writer.ts";

/** What every object in a file has. */
export type Named = Pick<SceneObject, "name" | "dataVariance" | "userData">;

/** The base of objects that only a file has. */
export class Draft implements Named {
  name = "";
  dataVariance: Named["dataVariance"] = "UNSPECIFIED";
  userData: unknown = undefined;
}

/** Copies what every object has, and returns `to`. */
export function copyNamed<T extends Named>({ name, dataVariance, userData }: Named, to: T): T {
  return Object.assign(to, { name, dataVariance, userData });
}

/** A named value, or a set of them. */
class UserValue extends Draft {
  value: unknown = undefined;
}

/** OSG's named values and descriptions, which Tessera keeps as one record in `userData`. */
class UserData extends Draft {
  descriptions: readonly string[] = [];
  values: UserValue[] = [];
  /** The one unnamed object, which for an array holds its indices. */
  object: unknown = undefined;
}

/** Adds descriptions to an object's `userData`. */
export function describe(target: Named, descriptions: readonly string[]): void {
  if (descriptions.length > 0) target.userData = { ...target.userData as object, descriptions };
}

function readUserObject(reader: SceneReader): unknown {
  reader.input.open();
  const object = reader.object();
  reader.input.close();
  return object;
}

const DATA_VARIANCE = enumeration(["DYNAMIC", "STATIC", "UNSPECIFIED"]);

/** The fields of `osg::Object`, which gives the unnamed object in its user data to `adopt`. */
export function objectFields<T extends Named>(
  adopt?: (target: T, object: unknown) => void,
): Field<T>[] {
  return [
    value<Named, "name">("Name", STRING, "name", ""),
    value<Named, "dataVariance">("DataVariance", DATA_VARIANCE, "dataVariance", "UNSPECIFIED"),
    ...versions<T>(
      0,
      76,
      custom("UserData", (reader, target) => {
        const object = readUserObject(reader);
        adopt?.(target, object);
      }),
    ),
    ...versions<T>(
      77,
      Infinity,
      link("UserDataContainer", UserData, (target, { values, descriptions, object }) => {
        if (values.length > 0) {
          target.userData = Object.fromEntries(values.map((each) => [each.name, each.value]));
        }
        describe(target, descriptions);
        adopt?.(target, object);
      }, (source) => userDataOf(source.userData)),
    ),
  ];
}

export const OBJECT: readonly Field<Named>[] = objectFields();

/** The same, for objects of which nothing is kept. */
export const IGNORED_OBJECT: readonly Field<unknown>[] = [
  ...ignored("Name", STRING, ""),
  ...ignored("DataVariance", DATA_VARIANCE, "UNSPECIFIED"),
  ...versions(0, 76, custom("UserData", readUserObject)),
  ...versions(77, Infinity, link("UserDataContainer", UserData, () => {})),
];

/** A class whose objects are dropped without a word, since they change nothing that shows. */
export function ignoredClass(
  name: string,
  fields: readonly Field<unknown>[],
  options?: Pick<AnyClass, "partial" | "warning">,
): AnyClass {
  return osgClass(name, () => undefined, [...IGNORED_OBJECT, ...fields], options);
}

function valueClass<V>(kind: string, codec: Codec<V>, usual: V): AnyClass {
  return osgClass(
    `osg::${kind}ValueObject`,
    () => Object.assign(new UserValue(), { value: usual }),
    [
      ...OBJECT,
      computed(
        "Value",
        codec,
        (target, read) => target.value = read,
        (source) => source.value as V,
      ),
    ],
  );
}

const VALUE_CLASSES = {
  Bool: valueClass("Bool", BOOL, false),
  Char: valueClass("Char", sized(Int8Array), 0),
  UChar: valueClass("UChar", sized(Uint8Array), 0),
  Short: valueClass("Short", sized(Int16Array), 0),
  UShort: valueClass("UShort", sized(Uint16Array), 0),
  Int: valueClass("Int", INT, 0),
  UInt: valueClass("UInt", sized(Uint32Array), 0),
  Float: valueClass("Float", FLOAT, 0),
  Double: valueClass("Double", DOUBLE, 0),
  String: valueClass("String", STRING, ""),
  Vec2f: valueClass("Vec2f", VEC2F, [0, 0]),
  Vec3f: valueClass("Vec3f", VEC3F, [0, 0, 0]),
  Vec4f: valueClass("Vec4f", VEC4F, [0, 0, 0, 0]),
  Vec2d: valueClass("Vec2d", vector(DOUBLE, 2), [0, 0]),
  Vec3d: valueClass("Vec3d", VEC3D, [0, 0, 0]),
  Vec4d: valueClass("Vec4d", VEC4D, [0, 0, 0, 0]),
  Plane: valueClass("Plane", VEC4D, [0, 0, 0, 0]),
  Quat: valueClass("Quat", VEC4D, [0, 0, 0, 1]),
  Matrixf: valueClass("Matrixf", MATRIX, identity()),
  Matrixd: valueClass("Matrixd", MATRIX, identity()),
};

function classOfValue(value: unknown): AnyClass | undefined {
  if (typeof value === "boolean") return VALUE_CLASSES.Bool;
  if (typeof value === "string") return VALUE_CLASSES.String;
  if (typeof value === "number") {
    return value === (value | 0) ? VALUE_CLASSES.Int : VALUE_CLASSES.Double;
  }
  if (value instanceof Float64Array && value.length === 16) return VALUE_CLASSES.Matrixd;
  if (Array.isArray(value) && value.every((part) => typeof part === "number")) {
    return [VALUE_CLASSES.Vec2d, VALUE_CLASSES.Vec3d, VALUE_CLASSES.Vec4d][value.length - 2];
  }
}

/** The container for those entries of a record that OSG has a class for. */
function userDataOf(record: unknown): UserData | undefined {
  if (!record || Object.getPrototypeOf(record) !== Object.prototype) return undefined;
  const container = new UserData();
  for (const [name, value] of Object.entries(record)) {
    if (name === "descriptions" && Array.isArray(value)) container.descriptions = value.map(String);
    else if (classOfValue(value)) {
      container.values.push(Object.assign(new UserValue(), { name, value }));
    }
  }
  return container.values.length + container.descriptions.length > 0 ? container : undefined;
}

const USER_DATA = osgClass("osg::DefaultUserDataContainer", () => new UserData(), [
  ...OBJECT,
  custom("UDC_UserData", (reader, target) => target.object = readUserObject(reader)),
  optional(computed(
    "UDC_Descriptions",
    listOf(STRING),
    (target, descriptions) => target.descriptions = descriptions,
    ({ descriptions }) => descriptions.length > 0 ? descriptions : undefined,
  )),
  custom("UDC_UserObjects", (reader, target) => {
    const objects = reader.input.list("always", () => reader.object());
    target.values = objects.filter((object) => object instanceof UserValue);
  }, (writer, { values }) => {
    writer.objects(
      "UDC_UserObjects",
      values.map((each) => new Described(classOfValue(each.value)!, each)),
    );
  }),
], { type: UserData });

export const OBJECT_CLASSES: readonly AnyClass[] = [USER_DATA, ...Object.values(VALUE_CLASSES)];
