/** Records come from the network. Nothing in one reaches WGSL or a descriptor but through these. */

/** The entry of `table` that `key` names. Throws a RangeError for any other value. */
export function pick<T>(table: Readonly<Record<string, T>>, key: unknown): T {
  return table[oneOf(Object.keys(table), key)];
}

/** `value` if it is among `allowed`. Throws a RangeError otherwise. */
export function oneOf<const T extends string>(allowed: readonly T[], value: unknown): T {
  if (allowed.includes(value as T)) return value as T;
  throw new RangeError(`expected one of ${allowed.join(", ")}, got ${shown(value)}`);
}

/** `value` if it is a whole number from `least` to `most`. Throws a RangeError otherwise. */
export function wholeNumber(value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new RangeError(`expected a whole number from ${least} to ${most}, got ${shown(value)}`);
}

/** `value` if it is a number that single precision can hold. Throws a RangeError otherwise. */
export function finite(value: number): number {
  if (typeof value === "number" && Number.isFinite(Math.fround(value))) return value;
  throw new RangeError(`expected a finite number, got ${shown(value)}`);
}

/** The first four of `values`, each `finite`. */
export function four(values: ArrayLike<number>): [number, number, number, number] {
  return [finite(values[0]), finite(values[1]), finite(values[2]), finite(values[3])];
}

function shown(value: unknown): string {
  return typeof value === "string"
    ? JSON.stringify(value.slice(0, 40))
    : String(value).slice(0, 40);
}
