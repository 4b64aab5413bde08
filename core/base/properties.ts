/** Applies checks to assignments and to the options of constructors. */
import { type Check, checkLike, expected, Refusal, suggestion } from "./checks.ts";
import { applicationCall, captureStack, refuseMistake, warnOfMistake } from "./mistakes.ts";

/** What to store when `value` is assigned to a property that holds `current`. Reports a wrong one. */
export function accept<T>(
  owner: object,
  property: string,
  check: Check<T>,
  value: unknown,
  current: T,
): T {
  const result = check(value);
  return result instanceof Refusal ? settle(owner, property, result, current) : result;
}

function settle<T>(owner: object, property: string, { problem, outcome }: Refusal, current: T): T {
  if (outcome.isFatal) refuseMistake(owner, property, problem);
  warnOfMistake(owner, property, problem);
  return "instead" in outcome ? outcome.instead as T : current;
}

/** A decorator for an `accessor` property. */
export type PropertyDecorator<Owner, Value> = <This extends Owner, Own extends Value>(
  target: ClassAccessorDecoratorTarget<This, Own>,
  context: ClassAccessorDecoratorContext<This, Own>,
) => ClassAccessorDecoratorResult<This, Own>;

/** A decorator for an `accessor` property of just the type that its check gives. */
export type CheckingDecorator<Owner, Value> = <This extends Owner>(
  target: ClassAccessorDecoratorTarget<This, Value>,
  context: ClassAccessorDecoratorContext<This, Value>,
) => ClassAccessorDecoratorResult<This, Value>;

/**
 * Makes an `accessor` property check what it is assigned, by default for values like its first.
 * `onEdit` runs after each edit. An array or object always counts as one, as it may have changed inside.
 */
export function checked<Owner extends object = object>(
  check?: undefined,
  onEdit?: (owner: Owner) => void,
): PropertyDecorator<Owner, unknown>;
export function checked<Value, Owner extends object = object>(
  check: Check<Value> | undefined,
  onEdit?: (owner: Owner) => void,
): CheckingDecorator<Owner, Value>;
export function checked(
  declared?: Check<unknown>,
  onEdit?: (owner: object) => void,
): CheckingDecorator<object, unknown> {
  return ({ get, set }, context) => {
    const name = String(context.name);
    let check = declared;
    return {
      init: declared ? undefined : (first) => {
        check ??= checkLike(first, name);
        return first;
      },
      set(value): void {
        const current = get.call(this);
        if (current === value && !isPlainData(value)) return;
        let result = check!(value);
        if (result instanceof Refusal) {
          if ((result = settle(this, name, result, current)) === current) return;
        }
        set.call(this, result);
        onEdit?.(this);
      },
    };
  };
}

/** Arrays and plain objects tell nobody of their edits. */
function isPlainData(value: unknown): boolean {
  return typeof value === "object" && value !== null &&
    (Array.isArray(value) || ArrayBuffer.isView(value) || value.constructor === Object);
}

/** Assigns a constructor's options, and warns of unknown ones. One that is `undefined` is left out. */
export function assignOptions(owner: object, options: object | undefined): void {
  if (options === undefined || options === null) return;
  if (typeof options !== "object" || Array.isArray(options) || "dirty" in options) {
    const { problem } = expected("options, as in { name: value }", options);
    warnOfMistake(owner, "constructor", problem);
    if (typeof options !== "object" || Array.isArray(options)) return;
  }
  for (const key in options) {
    const value = options[key as keyof object];
    if (!(key in owner)) warnOfOption(owner, key);
    if (value !== undefined) owner[key as keyof object] = value;
  }
}

function warnOfOption(owner: object, key: string): void {
  const hint = suggestion(key, propertyNames(owner));
  // An application's subclass may hand on its own options with the rest.
  if (!hint && applicationCall(captureStack())?.includes(`new ${owner.constructor.name} `)) return;
  warnOfMistake(owner, key, `there is no such option${hint}`);
}

const settersByPrototype = new WeakMap<object, readonly string[]>();

/** The names of an object's properties that have setters, those of base classes first. */
export function setterNames(object: object): readonly string[] {
  const prototype = Object.getPrototypeOf(object);
  if (prototype === Object.prototype || prototype === null) return [];
  let names = settersByPrototype.get(prototype);
  if (!names) {
    const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
      .filter(([, descriptor]) => descriptor.set).map(([name]) => name);
    names = [...new Set([...setterNames(prototype), ...own])];
    settersByPrototype.set(prototype, names);
  }
  const chooser = object as { settersToCopy?(names: readonly string[]): readonly string[] };
  return chooser.settersToCopy?.(names) ?? names;
}

/** The names of an object's fields and setters. */
export function propertyNames(object: object): string[] {
  return [...Object.keys(object), ...setterNames(object)];
}
