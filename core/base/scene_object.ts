import type { Check } from "./checks.ts";
import { checked, type CheckingDecorator, type PropertyDecorator } from "./properties.ts";

export { setterNames } from "./properties.ts";

/**
 * What an edit touched, which decides how much must be recorded again: a node's own `matrix`, its
 * list of `children`, which children it shows (`selection`), the `content` of a geometry, state or
 * image, a node's `initialBound` (`bound`), or the `structure` of everything below a node.
 */
export type EditKind = "matrix" | "children" | "selection" | "content" | "bound" | "structure";

/** Hears of one object's edits. Watchers link to each other, so watching allocates nothing. */
export abstract class Watcher {
  previousWatcher: Watcher | undefined = undefined;
  nextWatcher: Watcher | undefined = undefined;
  /** Called during the edit, so it should only take note. */
  abstract edited(kind: EditKind): void;
}

/** Whether an object will be edited; the Optimizer leaves `DYNAMIC` ones alone. */
export type DataVariance = "UNSPECIFIED" | "STATIC" | "DYNAMIC";

type IsWritable<T, K extends keyof T> = (<G>() => G extends Pick<T, K> ? 1 : 2) extends
  (<G>() => G extends { -readonly [P in K]: T[P] } ? 1 : 2) ? true
  : false;

/** The properties of a class that can be assigned. */
export type Properties<T> = {
  [
    K in keyof T as T[K] extends (...args: never[]) => unknown ? never
      : IsWritable<T, K> extends true ? K
      : never
  ]: T[K];
};

/** The options object of a constructor: any of the class's assignable properties. */
export type Options<T> = Partial<Properties<T>>;

/** The base of nodes, state and images: OSG's `Object`. */
export abstract class SceneObject {
  /** A label for people and searches; it need not be unique. */
  name = "";
  /** Whether the object will be edited. */
  dataVariance: DataVariance = "UNSPECIFIED";
  /** Anything the application wants to keep here. It stays on the master. */
  userData: unknown = undefined;
  #firstWatcher: Watcher | undefined = undefined;

  /** Starts telling `watcher` of edits. A watcher watches one object at a time. */
  watch(watcher: Watcher): void {
    watcher.nextWatcher = this.#firstWatcher;
    if (this.#firstWatcher) this.#firstWatcher.previousWatcher = watcher;
    this.#firstWatcher = watcher;
  }

  /** Stops telling `watcher` of edits. */
  unwatch(watcher: Watcher): void {
    const { previousWatcher, nextWatcher } = watcher;
    if (previousWatcher) previousWatcher.nextWatcher = nextWatcher;
    else if (this.#firstWatcher === watcher) this.#firstWatcher = nextWatcher;
    if (nextWatcher) nextWatcher.previousWatcher = previousWatcher;
    watcher.previousWatcher = watcher.nextWatcher = undefined;
  }

  /** Announces an edit. Assigning a property does this itself; call it after editing an array. */
  dirty(kind: EditKind = "content"): void {
    for (let watcher = this.#firstWatcher; watcher; watcher = watcher.nextWatcher) {
      watcher.edited(kind);
    }
  }
}

/**
 * Makes an `accessor` property check what it is assigned, and announce an edit of `kind`, by default
 * `content`. Without a check, it takes values like its first.
 */
export function tracked(kind?: EditKind): PropertyDecorator<SceneObject, unknown>;
export function tracked<Value>(check: Check<Value>): CheckingDecorator<SceneObject, Value>;
export function tracked<Value>(
  kind: EditKind,
  check: Check<Value>,
): CheckingDecorator<SceneObject, Value>;
export function tracked(
  first?: EditKind | Check<unknown>,
  check?: Check<unknown>,
): CheckingDecorator<SceneObject, unknown> {
  const kind = typeof first === "string" ? first : "content";
  return checked(
    typeof first === "function" ? first : check,
    (owner: SceneObject) => owner.dirty(kind),
  );
}
