/** Carries a loaded scene from one thread to another, as a table of its objects' properties. */
import { setterNames } from "../base/scene_object.ts";
import { AnimationPath } from "../scene/animation_path.ts";
import type { Node } from "../scene/node.ts";
import { GeneratedGeometry } from "../shapes/generated_geometry.ts";
import { Shader, Uniform } from "../state/program.ts";
import { TextGeometry } from "../text/text_geometry.ts";
import { CLASSES } from "./classes.ts";

type Fields = Record<string, unknown>;

/** A scene as data for `postMessage`. A Number object in it stands for the object of that row. */
export type PackedScene = readonly { readonly type: string; readonly fields: Fields }[];

/** The scene holds a function, or an object of a class that the other thread may not have. */
export class NotTransferable extends Error {}

const GENERATED = new Set(["vertices", "primitiveSets", "texCoords", "normals", "colors"]);
const blanks = new Map<string, Fields>();

function create(type: string): Fields {
  const Class = CLASSES.get(type)!;
  if (Class === Shader) return new Shader("VERTEX", "") as object as Fields;
  return (Class === Uniform ? new Uniform("", 0) : new Class()) as Fields;
}

function isPlain(value: object): value is Fields {
  return Object.getPrototypeOf(value) === Object.prototype;
}

function mapFields(fields: Fields, convert: (value: unknown) => unknown): Fields {
  return Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, convert(each)]));
}

/** The properties that differ from those of a new object. */
function fieldsOf(object: Fields): Fields {
  const type = object.constructor.name;
  if (!blanks.has(type)) blanks.set(type, create(type));
  const blank = blanks.get(type)!;
  const fields: Fields = object instanceof AnimationPath ? { points: object.points } : {};
  for (const key of [...Object.keys(object), ...setterNames(object)]) {
    if (object instanceof GeneratedGeometry && GENERATED.has(key)) continue;
    if (object[key] !== blank[key]) fields[key] = object[key];
  }
  return fields;
}

/** A scene as plain data, and the buffers in it, which are copies and may be transferred. */
export function packScene(root: Node): { scene: PackedScene; buffers: ArrayBuffer[] } {
  const rows = new Map<object, number>([[root, 0]]);
  const copies = new Map<ArrayBufferView, Uint8Array<ArrayBuffer>>();
  const pack = (value: unknown): unknown => {
    if (typeof value === "function") throw new NotTransferable("a function");
    if (typeof value !== "object" || value === null) return value;
    // A Text makes its own geometry.
    if (Array.isArray(value)) {
      return value.filter((each) => !(each instanceof TextGeometry)).map(pack);
    }
    if (isPlain(value)) return mapFields(value, pack);
    if (ArrayBuffer.isView(value)) {
      // A view would bring all of its file's buffer along, which the budget does not count.
      if (!copies.has(value)) copies.set(value, (value as Uint8Array).slice());
      return copies.get(value);
    }
    if (!rows.has(value)) rows.set(value, rows.size);
    return Object(rows.get(value));
  };
  const scene: PackedScene[number][] = [];
  for (const object of rows.keys()) {
    const type = object.constructor?.name;
    if (!type || CLASSES.get(type) !== object.constructor) throw new NotTransferable(type);
    scene.push({ type, fields: mapFields(fieldsOf(object as Fields), pack) });
  }
  return { scene, buffers: [...copies.values()].map((copy) => copy.buffer) };
}

/** The scene that `packScene` was given. */
export function unpackScene(scene: PackedScene): Node {
  const objects = scene.map(({ type }) => create(type));
  const unpack = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Number) return objects[value.valueOf()];
    if (Array.isArray(value)) return value.map(unpack);
    return isPlain(value) ? mapFields(value, unpack) : value;
  };
  // From the leaves up, so that no edit has parents to tell.
  for (let row = scene.length; row-- > 0;) {
    const object = objects[row];
    const fields = mapFields(scene[row].fields, unpack);
    if (object instanceof AnimationPath) {
      for (const point of fields.points as AnimationPath["points"]) object.insert(point);
      delete fields.points;
    }
    Object.assign(object, fields);
  }
  return objects[0] as unknown as Node;
}
