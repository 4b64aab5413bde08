/** The application's own classes in OSG's files. */
import { SceneObject } from "../base/scene_object.ts";

const PROPERTY_TYPES = [
  ...["bool", "int", "double", "string", "vec2", "vec3", "vec4", "matrix"],
  ...["doubles", "strings", "object"],
] as const;

/** How a property is stored. An `object` is a node, StateSet or attribute, and stays shared. */
export type WrappedType = typeof PROPERTY_TYPES[number];

/** Describes a subclass of a node or attribute. What its base class stores is stored too. */
export interface ObjectWrapper<T extends SceneObject = SceneObject> {
  /** Its name in files, such as `plant::Pump`. */
  readonly name: string;
  /** The class. It is made without arguments, and its properties are then assigned. */
  readonly type: new () => T;
  /** The properties to store, in the order of a binary file. Those that are unset are left out. */
  readonly properties?: { readonly [K in keyof NoInfer<T>]?: WrappedType };
}

const wrappers = new Map<string, ObjectWrapper>();

/** Lets `.osgt` files hold a class of yours. A later wrapper replaces one of the same name. */
export function registerWrapper<T extends SceneObject>(wrapper: ObjectWrapper<T>): void {
  const { name, type, properties = {} } = wrapper;
  const refuse = (cause: string): never => {
    throw new TypeError(`Cannot register the wrapper ${JSON.stringify(name)}: ${cause}`);
  };
  if (!/^\w+(::\w+)+$/.test(name)) refuse("expected a name like plant::Pump");
  if (!(type?.prototype instanceof SceneObject)) refuse("its type must extend a node or attribute");
  for (const [key, stored] of Object.entries(properties)) {
    if (!/^\w+$/.test(key)) refuse(`the property ${JSON.stringify(key)} is not one word`);
    if (!PROPERTY_TYPES.includes(stored as WrappedType)) {
      refuse(`${key} is ${JSON.stringify(stored)}; expected any of ${PROPERTY_TYPES.join(", ")}`);
    }
  }
  wrappers.set(name, wrapper as ObjectWrapper);
}

/** The wrappers of this thread. */
export function registeredWrappers(): ObjectWrapper[] {
  return [...wrappers.values()];
}
