/** Small type guards for messages. They run in every frame, so they allocate nothing. */

/** Tells whether a value is a `T`. */
export type TypeGuard<T> = (value: unknown) => value is T;

/** The type that a check lets through. */
export type Checked<C> = C extends TypeGuard<infer T> ? T : never;

/** The tuple that a list of checks lets through. */
export type AllChecked<C> = { -readonly [Key in keyof C]: Checked<C[Key]> };

/** Any number, also an infinite one. */
export const number = (value: unknown): value is number => typeof value === "number";
/** A finite number. */
export const finite = (value: unknown): value is number => Number.isFinite(value);
/** A whole number from 0. */
export const count = (value: unknown): value is number =>
  Number.isSafeInteger(value) && (value as number) >= 0;
/** True or false. */
export const flag = (value: unknown): value is boolean => typeof value === "boolean";
/** A msgpack map. */
export const record = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** A string of at most `longest` characters. */
export function text(longest: number): TypeGuard<string> {
  return (value): value is string => typeof value === "string" && value.length <= longest;
}

/** Bytes: exactly `length`, if that is given. */
export function bytes(length?: number): TypeGuard<Uint8Array> {
  return (value): value is Uint8Array =>
    value instanceof Uint8Array && (length === undefined || value.length === length);
}

/** One of the given strings. */
export function oneOf<const T extends string>(...values: T[]): TypeGuard<T> {
  return (value): value is T => values.includes(value as T);
}

/** What `check` allows, or nothing. */
export function optional<T>(check: TypeGuard<T>): TypeGuard<T | undefined> {
  return (value): value is T | undefined => value === undefined || check(value);
}

/** What either check allows. */
export function either<A, B>(a: TypeGuard<A>, b: TypeGuard<B>): TypeGuard<A | B> {
  return (value): value is A | B => a(value) || b(value);
}

/** A list of at most `longest` entries. */
export function listOf<T>(check: TypeGuard<T>, longest = Infinity): TypeGuard<readonly T[]> {
  return (value): value is T[] =>
    Array.isArray(value) && value.length <= longest && value.every((entry) => check(entry));
}

/** A list with one entry for each check. Optional ones at the end may be left out. */
export function tuple<const C extends readonly TypeGuard<unknown>[]>(
  ...checks: C
): TypeGuard<Readonly<AllChecked<C>>> {
  return (value): value is AllChecked<C> => Array.isArray(value) && fits(value, 0, checks);
}

/** A map with at least these keys. */
export function shape<C extends Record<string, TypeGuard<unknown>>>(
  checks: C,
): TypeGuard<AllChecked<C>> {
  const entries = Object.entries(checks);
  return (value): value is AllChecked<C> =>
    record(value) && entries.every(([key, check]) => check(value[key]));
}

/** Whether the entries of `values` from `first` on are as `checks` say, with none left over. */
export function fits(
  values: unknown[],
  first: number,
  checks: readonly TypeGuard<unknown>[],
): boolean {
  if (values.length > first + checks.length) return false;
  for (let i = 0; i < checks.length; i++) if (!checks[i](values[first + i])) return false;
  return true;
}
