/** Turns the application's wrappers into classes of OSG's files. */
import { InputError } from "../../base/errors.ts";
import { SceneObject } from "../../base/scene_object.ts";
import { Group } from "../../scene/group.ts";
import { type ObjectWrapper, registeredWrappers, type WrappedType } from "../wrappers.ts";
import * as codecs from "./codecs.ts";
import { type AnyClass, computed, type Field, link } from "./fields.ts";
import { loadAllKitFiles, withKitClasses } from "./kit_files.ts";

type Stored = Record<string, unknown>;

const CODECS: Record<Exclude<WrappedType, "object">, codecs.Codec<unknown>> = {
  bool: codecs.BOOL,
  int: codecs.INT,
  double: codecs.DOUBLE,
  string: codecs.STRING,
  vec2: codecs.vector(codecs.DOUBLE, 2),
  vec3: codecs.VEC3D,
  vec4: codecs.VEC4D,
  matrix: codecs.MATRIX,
  doubles: codecs.listOf(codecs.DOUBLE),
  strings: codecs.listOf(codecs.STRING),
};

/** The objects that base classes have made drafts of for writing. */
const originals = new WeakMap<object, Stored>();

function fieldOf(key: string, stored: WrappedType): Field<Stored> {
  const name = key[0].toUpperCase() + key.slice(1);
  const set = (target: Stored, value: unknown): unknown => target[key] = value;
  const get = (source: Stored): unknown => (originals.get(source) ?? source)[key] ?? undefined;
  if (stored !== "object") return computed(name, CODECS[stored], set, get);
  return link<Stored, SceneObject>(name, SceneObject, set, (source, writer) => {
    const object = get(source) as object | undefined;
    if (!object || writer.knows(object)) return object;
    writer.context.warn(`the property ${key} is not written: its class has no wrapper`);
  });
}

function classOf({ name, type, properties = {} }: ObjectWrapper, known: AnyClass[]): AnyClass {
  const refuse = (cause: string): never => {
    throw new InputError(`cannot use the wrapper "${name}": ${cause}`);
  };
  let found: AnyClass | undefined;
  for (let above = type; !found && (above = Object.getPrototypeOf(above));) {
    found = known.findLast((each) => each.type === above);
  }
  const base = found && found.create() instanceof found.type!
    ? found
    : refuse(`files cannot hold subclasses of ${Object.getPrototypeOf(type).name}`);
  const own = Object.entries(properties).map(([key, as]) => fieldOf(key, as as WrappedType));
  const taken = own.find((field) => base.fields.some((each) => each.name === field.name));
  if (taken) refuse(`${base.name} has a field ${taken.name} already`);
  return {
    name,
    type,
    fields: [...base.fields, ...own],
    finish: base.finish,
    create(): SceneObject {
      const object = new type();
      // The file has the children, those that the constructor made included.
      if (object instanceof Group) object.removeChildren();
      return object;
    },
    draft(object, writer): unknown {
      const draft = base.draft?.(object, writer) ?? object;
      originals.set(draft, object);
      return draft;
    },
  };
}

/** `builtIn`, with the classes of the kits that are loaded and those of the application. */
export async function withAddedClasses(
  builtIn: ReadonlyMap<string, AnyClass>,
): Promise<ReadonlyMap<string, AnyClass>> {
  const wrappers = registeredWrappers();
  if (wrappers.length === 0) return withKitClasses(builtIn);
  await loadAllKitFiles();
  const classes = new Map(withKitClasses(builtIn));
  const depth = (type: object | null): number => type ? 1 + depth(Object.getPrototypeOf(type)) : 0;
  for (const wrapper of wrappers.sort((a, b) => depth(a.type) - depth(b.type))) {
    if (classes.has(wrapper.name)) {
      throw new InputError(`cannot use the wrapper "${wrapper.name}": that class is built in`);
    }
    classes.set(wrapper.name, classOf(wrapper, [...classes.values()]));
  }
  return classes;
}
