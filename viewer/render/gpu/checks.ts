/**
 * Records come from the network. Nothing in one reaches WGSL or a descriptor but through these.
 * Each throws a RangeError that names `what` was wrong.
 */

/** Stands in for infinity, with room to be multiplied in single precision. */
const HUGE = 1e30;

/** The entry of `table` that `key` names. */
export function pick<T>(table: Readonly<Record<string, T>>, key: unknown, what: string): T {
  return table[oneOf(Object.keys(table), key, what)];
}

/** `value`, which must be among `allowed`. */
export function oneOf<const T extends string>(
  allowed: readonly T[],
  value: unknown,
  what: string,
): T {
  if (allowed.includes(value as T)) return value as T;
  throw fault(what, `one of ${allowed.join(", ")}`, value);
}

/** `value`, which must be a whole number from `least` to `most`. */
export function wholeNumber(value: number, least: number, most: number, what: string): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw fault(what, `a whole number from ${least} to ${most}`, value);
}

/** `value`, which must be a number, brought within the range of single precision. */
export function finite(value: number, what: string): number {
  if (typeof value !== "number" || Number.isNaN(value)) throw fault(what, "a number", value);
  return Math.min(HUGE, Math.max(-HUGE, value));
}

/** The first four of `values`, each made `finite`. */
export function four(values: ArrayLike<number>, what: string): [number, number, number, number] {
  const at = (index: number): number => finite(values?.[index], what);
  return [at(0), at(1), at(2), at(3)];
}

function fault(what: string, expected: string, value: unknown): RangeError {
  const shown = String(value).slice(0, 40);
  const got = typeof value === "string" ? JSON.stringify(shown) : shown;
  return new RangeError(`${what}: expected ${expected}, got ${got}`);
}
