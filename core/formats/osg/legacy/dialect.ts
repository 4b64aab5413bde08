import type { Codec } from "../codecs.ts";
import type { LegacyReader } from "./reader.ts";

/** Reads what follows a keyword. */
export type Handler<T> = (reader: LegacyReader, target: T) => void;

/**
 * Where a class is spelled differently in `.osg` files. Its plain fields need no mention if their
 * names differ only in letter case and underscores.
 */
export interface Dialect<T> {
  /** Objects of this type are meant, whatever their class in the file. */
  readonly type: abstract new (...args: never[]) => T;
  /** Each keyword's handler, or the name of the field that reads it. */
  readonly keywords?: Readonly<Record<string, Handler<T> | string>>;
  /** Reads what follows a word that no keyword matches, if it can. */
  other?(reader: LegacyReader, target: T, word: string): boolean;
  /** Takes an object that stands among the keywords with nothing to say what it is for. */
  adopt?(target: T, object: unknown, reader: LegacyReader): void;
  /** Runs after the last keyword. */
  end?(target: T, reader: LegacyReader): void;
}

/** A dialect, whatever it reads into. */
// deno-lint-ignore no-explicit-any
export type AnyDialect = Dialect<any>;

/** Checks a dialect against its type. */
export function dialect<T>(
  type: Dialect<T>["type"],
  rest: Omit<Dialect<NoInfer<T>>, "type">,
): AnyDialect {
  return { type, ...rest };
}

/** A handler that reads values into properties, one for each. */
export function into<T, V>(codec: Codec<V>, ...properties: (keyof NoInfer<T>)[]): Handler<T> {
  return ({ input }, target) => {
    for (const property of properties) {
      const value = codec.read(input);
      if (value !== undefined) target[property] = value as T[keyof T];
    }
  };
}

/** A handler for a block whose objects are dropped. */
export const dropBlock: Handler<unknown> = (reader) => reader.objectsInBlock(() => {});
