import type { Codec } from "./codecs.ts";
import type { SceneReader } from "./scene_reader.ts";
import type { SceneWriter } from "./scene_writer.ts";

/** One field of a class in OSG's files: how to read it from text or binary, and how to write it. */
export interface Field<T> {
  /** The word that text puts before it. */
  readonly name: string;
  /** The first and last versions of the format that have it. */
  readonly since: number;
  readonly until: number;
  /** In binary, a byte before it says whether it is there. */
  readonly flagged: boolean;
  /** The size (0 for never) and number that in binary mean there is nothing to read. */
  readonly idleSize: number;
  readonly idleBits: number;
  /** Whether it holds no objects, so that an `.osg` file may spell it the same way. */
  readonly plain: boolean;
  readonly read: (reader: SceneReader, target: T) => void;
  /** Writes the field with its name, or nothing. */
  readonly write: ((writer: SceneWriter, source: T) => void) | undefined;
}

/**
 * One class in OSG's files. `T` is what its fields are read into and written from: a Tessera object,
 * or where the two differ too much, a draft of one.
 */
export interface OsgClass<T> {
  /** Such as `osg::Group`. */
  readonly name: string;
  /** In the order of the binary format, those of base classes first. */
  readonly fields: readonly Field<T>[];
  /** A new object with OSG's defaults. */
  create(): T;
  /** What stands for the object once it is read; by default `target`. `undefined` drops it. */
  finish?(target: T, reader: SceneReader): unknown;
  /** The Tessera class that is written this way, with subclasses that have no way of their own. */
  readonly type?: abstract new (...args: never[]) => object;
  /** What to write the fields of such an object from; by default itself. */
  draft?(object: never, writer: SceneWriter): T;
  /** Another class to write such an object as, where OSG's could not hold it. */
  instead?(object: never): AnyClass | undefined;
  /** Whether the file has further fields, which are skipped. */
  readonly partial?: boolean;
  /** Given once, for a class that loses something that shows. */
  readonly warning?: string;
}

/** A class, whatever it reads into. */
// deno-lint-ignore no-explicit-any
export type AnyClass = OsgClass<any>;

/** Checks a class's fields against its type. */
export function osgClass<T>(
  name: string,
  create: () => T,
  fields: readonly Field<NoInfer<T>>[],
  options?: Omit<OsgClass<NoInfer<T>>, "name" | "create" | "fields">,
): AnyClass {
  return { name, create, fields, ...options };
}

/** The class `osg::name` that is read into and written from `type`. */
export function sceneClass<T extends object>(
  name: string,
  type: new () => T,
  fields: readonly Field<NoInfer<T>>[],
  options?: Partial<Omit<OsgClass<NoInfer<T>>, "name" | "fields">>,
): AnyClass {
  return { name: `osg::${name}`, create: () => new type(), fields, type, ...options };
}

/** Gives every field the same shape, which keeps the loop over them fast. */
function field<T>(parts: Pick<Field<T>, "name" | "read"> & Partial<Field<T>>): Field<T> {
  const { name, since = 0, until = Infinity, flagged = false, plain = false, read, write } = parts;
  const { idleSize = 0, idleBits = 0 } = parts;
  return {
    name,
    since,
    until: Math.min(until, 1e6),
    flagged,
    idleSize,
    idleBits,
    plain,
    read,
    write,
  };
}

/** The same fields, in only these versions of the format. */
export function versions<T>(since: number, until: number, ...fields: Field<T>[]): Field<T>[] {
  return fields.map((each) =>
    field({ ...each, since: Math.max(since, each.since), until: Math.min(until, each.until) })
  );
}

/** The same field, with a byte before it in binary that says whether it is there. */
export function optional<T>(always: Field<T>): Field<T> {
  return field({ ...always, flagged: true, idleSize: 1, idleBits: 0 });
}

/**
 * A value that is set and got by functions. It is not written if it is `undefined` or `usual`, which
 * must be what both OSG and the class's `create` assume.
 */
export function computed<T, V>(
  name: string,
  codec: Codec<V>,
  set: (target: T, value: V, reader: SceneReader) => void,
  get?: (source: T, writer: SceneWriter) => NoInfer<V> | undefined,
  usual?: NoInfer<V>,
): Field<T> {
  const [idleSize, idleBits] = usual !== undefined && codec.bits?.(usual) || [];
  return field({
    name,
    idleSize,
    idleBits,
    plain: true,
    read(reader, target): void {
      const value = codec.read(reader.input);
      if (value !== undefined) set(target, value, reader);
    },
    write: get && ((writer, source) => {
      const value = get(source, writer);
      if (value !== undefined && value !== usual) writer.line(`${name} ${codec.format(value)}`);
    }),
  });
}

/** A value that is kept in a property; `usual` is as in `computed`. */
export function value<T, K extends keyof T>(
  name: string,
  codec: Codec<NoInfer<NonNullable<T[K]>>>,
  property: K,
  usual?: NoInfer<NonNullable<T[K]>>,
): Field<T> {
  type V = NonNullable<T[K]>;
  const get = (source: T): V => source[property] as V;
  return computed<T, V>(name, codec, (target, read) => target[property] = read, get, usual);
}

/** Values that mean nothing to Tessera. `names` are separated by spaces. */
export function ignored<V>(names: string, codec: Codec<V>, usual?: V): Field<unknown>[] {
  return names.split(" ").map((name) => computed(name, codec, () => {}, undefined, usual));
}

/** Such values where they are `optional`. */
export function ignoredIfThere<V>(names: string, codec: Codec<V>): Field<unknown>[] {
  return ignored(names, codec).map(optional);
}

/** An `optional` field in a layout of its own. */
export function custom<T>(
  name: string,
  read: Field<T>["read"],
  write?: Field<T>["write"],
): Field<T> {
  return optional(field({ name, read, write }));
}

/** A counted list in a layout of its own. */
export function counted<T>(
  name: string,
  read: Field<T>["read"],
  write?: Field<T>["write"],
): Field<T> {
  return field({ name, read, write, idleSize: 4 });
}

/** Something that may be missing, and is otherwise in a block, which binary has only if asked. */
export function enclosed<T>(
  name: string,
  read: Field<T>["read"],
  write?: Field<T>["write"],
  binaryBlock = false,
): Field<T> {
  return field({
    name,
    idleSize: 1,
    read(reader, target): void {
      const { input } = reader;
      if (!input.bool()) return;
      if (binaryBlock || !input.binary) input.open();
      read(reader, target);
      input.close();
    },
    write,
  });
}

/** Another object. One of the wrong class is dropped, as OSG drops it. */
export function link<T, V extends object>(
  name: string,
  type: abstract new (...args: never[]) => V,
  set: (target: T, object: V, reader: SceneReader) => void,
  get?: (source: T, writer: SceneWriter) => object | undefined,
): Field<T> {
  return enclosed(
    name,
    (reader, target) => {
      const object = reader.object();
      if (object instanceof type) set(target, object, reader);
    },
    get && ((writer, source) => {
      const object = get(source, writer);
      if (object) writer.block(`${name} TRUE`, () => writer.object(object));
    }),
  );
}

/** Other objects, such as callbacks, that are read only to be dropped. */
export function ignoredLinks(names: string): Field<unknown>[] {
  return names.split(" ").map((name) => enclosed(name, (reader) => void reader.object()));
}
