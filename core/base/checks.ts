/** What properties accept. A check converts the obvious forms of a value, and refuses the rest. */
import type { Mat4, Vec2, Vec3, Vec4 } from "./math.ts";
import { describeValue, withArticle } from "./mistakes.ts";
import { listOf, nearestName } from "./nearest.ts";

/** Why a check refuses a value, and what is to happen. By default a warning, and no edit. */
export class Refusal {
  constructor(
    /** Such as `expected 3 numbers, got "up"`. */
    readonly problem: string,
    /** `isFatal` throws. `instead` is stored after the warning. */
    readonly outcome: { readonly isFatal?: boolean; readonly instead?: unknown } = {},
  ) {}
}

/** Gives the value to store, or a Refusal. Its type must be just the property's, no narrower. */
export interface Check<T> {
  (value: unknown): T | Refusal;
  /** Never set. It makes a list of modes that lacks one of its type's a compile error. */
  readonly exactly?: (value: T) => T;
}

/** The Refusal that says what was expected. */
export function expected(what: string, got: unknown, outcome?: Refusal["outcome"]): Refusal {
  return new Refusal(`expected ${what}, got ${describeValue(got)}`, outcome);
}

/** The end of a message that offers the nearest of `names`, if one is near. */
export function suggestion(typed: string, names: Iterable<string>): string {
  const near = nearestName(typed, names);
  return near === undefined ? "" : `; did you mean "${near}"?`;
}

/** A number, or text that holds one. Anything else is NaN. */
function toNumber(value: unknown): number {
  if (typeof value === "number") return value;
  const isNumeric = typeof value === "string" ? value.trim() !== "" : typeof value === "bigint";
  return isNumeric ? Number(value) : NaN;
}

/** Whether a value is an array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> & Iterable<unknown> {
  return Array.isArray(value) || ArrayBuffer.isView(value) && !(value instanceof DataView);
}

/** Any number but NaN. */
export const NUMBER: Check<number> = (value) => {
  const number = toNumber(value);
  return number === number ? number : expected("a number", value);
};

/** A number from `least` to `most`. One outside is stored too, after a warning. */
export function between(least: number, most = Infinity, { whole = false } = {}): Check<number> {
  const range = most === Infinity ? `from ${least} up` : `from ${least} to ${most}`;
  const what = `a ${whole ? "whole " : ""}number ${range}`;
  return (value) => {
    const number = toNumber(value);
    if (number >= least && number <= most && (!whole || Math.floor(number) === number)) {
      return number;
    }
    return expected(what, value, Number.isFinite(number) ? { instead: number } : {});
  };
}

/** A whole number from 0 up. */
export const COUNT: Check<number> = between(0, Infinity, { whole: true });

/** One of `count` places, from 0 on. */
export function indexBelow(count: number): Check<number> {
  return between(0, count - 1, { whole: true });
}

/** True or false, also as 1 or 0 or as text. */
export const BOOLEAN: Check<boolean> = (value) => {
  if (typeof value === "boolean") return value;
  if (value === 1 || value === "true") return true;
  if (value === 0 || value === "false") return false;
  return expected("true or false", value, { instead: Boolean(value) });
};

/** Text. A number or boolean becomes text. */
export const TEXT: Check<string> = (value) =>
  ["string", "number", "bigint", "boolean"].includes(typeof value)
    ? String(value)
    : expected("text", value);

function plainMode(value: string): string {
  return value.toUpperCase().replace(/^GL_/, "");
}

/** One of some names, in any letter case and with or without `GL_`. */
export function oneOf<const T extends string>(...names: readonly T[]): Check<T> {
  const exact = new Set<unknown>(names);
  return (value) => {
    if (exact.has(value)) return value as T;
    const typed = typeof value === "string" ? plainMode(value) : "";
    const name = names.find((each) => plainMode(each) === typed);
    if (name !== undefined) return name;
    const hint = typed && suggestion(typed, names);
    const what = hint && names.length > 6 ? "a known name" : listOf(names);
    return new Refusal(expected(what, value).problem + hint);
  };
}

/** Each of `starts` followed by each of `ends`, for `oneOf`. */
export function joined<const A extends string, const B extends string | number>(
  starts: readonly A[],
  ends: readonly B[],
): `${A}${B}`[] {
  return starts.flatMap((start) => ends.map((end) => `${start}${end}` as const));
}

/** A copy of `length` numbers, so that the caller may use its array again. */
function numbers(value: unknown, length: number, what: string): number[] | Refusal {
  if (value === undefined || value === null) return expected(what, value, { isFatal: true });
  const isIndexed = typeof value === "object" && "length" in value;
  const copy = isIndexed && value.length as number >= length
    ? Array.from({ length }, (_, i) => toNumber((value as unknown[])[i]))
    : [NaN];
  if (copy.some(Number.isNaN)) return expected(what, value);
  return (value as unknown[]).length > length ? expected(what, value, { instead: copy }) : copy;
}

function isNumber(value: unknown): value is number {
  return typeof value === "number" && value === value;
}

/** Two numbers. */
export const VEC2: Check<Vec2> = (value) => numbers(value, 2, "2 numbers") as Vec2 | Refusal;

/** Three numbers. */
export const VEC3: Check<Vec3> = (value) => {
  if (Array.isArray(value) && value.length === 3) {
    const x = value[0], y = value[1], z = value[2];
    if (isNumber(x) && isNumber(y) && isNumber(z)) return [x, y, z];
  }
  return numbers(value, 3, "3 numbers, [x, y, z]") as Vec3 | Refusal;
};

function fourNumbers(value: unknown, what: string): Vec4 | Refusal {
  if (Array.isArray(value) && value.length === 4) {
    const x = value[0], y = value[1], z = value[2], w = value[3];
    if (isNumber(x) && isNumber(y) && isNumber(z) && isNumber(w)) return [x, y, z, w];
  }
  return numbers(value, 4, what) as Vec4 | Refusal;
}

/** Four numbers. */
export const VEC4: Check<Vec4> = (value) => fourNumbers(value, "4 numbers");

/** A rotation as four numbers. */
export const QUAT: Check<Vec4> = (value) =>
  fourNumbers(value, "a quaternion, [x, y, z, w], such as axisAngle() gives");

/** Red, green, blue and alpha. Without alpha it is opaque. */
export const COLOR: Check<Vec4> = (value) => {
  const what = "a colour, [r, g, b] or [r, g, b, a] from 0 to 1";
  if (!isList(value) || value.length !== 3) return fourNumbers(value, what);
  const color = fourNumbers([...value, 1], what);
  return color instanceof Refusal ? expected(what, value) : color;
};

/** Sixteen numbers. */
export const MATRIX: Check<Mat4> = (value) => {
  if (value instanceof Float64Array && value.length === 16 && !value.includes(NaN)) {
    return value.slice();
  }
  const parts = numbers(value, 16, "a matrix of 16 numbers, none of them NaN");
  if (!(parts instanceof Refusal)) return Float64Array.from(parts);
  const instead = parts.outcome.instead as number[] | undefined;
  return instead ? new Refusal(parts.problem, { instead: Float64Array.from(instead) }) : parts;
};

/** A matrix without perspective. Rounding, as an inverse has it, does not count. */
export const AFFINE_MATRIX: Check<Mat4> = (value) => {
  const m = MATRIX(value);
  if (m instanceof Refusal) return m;
  if (Math.abs(m[3]) + Math.abs(m[7]) + Math.abs(m[11]) + Math.abs(m[15] - 1) < 1e-6) return m;
  return new Refusal(
    `the matrix is not affine: elements 3, 7, 11 and 15 are ${m[3]}, ${m[7]}, ${m[11]} and ` +
      `${m[15]}, but are drawn as 0, 0, 0 and 1. A translation belongs at 12 to 14, ` +
      "and a perspective in a Camera or Projection",
    { instead: m },
  );
};

/** Bulk numbers. A Float32Array is kept, and any other array of numbers is copied into one. */
export const FLOATS: Check<Float32Array> = (value) => {
  if (value instanceof Float32Array) return value;
  if (isList(value)) {
    const flat = Array.isArray(value) ? value.flat() : value;
    const floats = Float32Array.from(flat, toNumber);
    if (!floats.some((each, i) => each !== each && typeof flat[i] !== "number")) return floats;
  }
  return expected("a Float32Array or a list of numbers", value, { isFatal: value == null });
};

/** An object of a class. */
export function instanceOf<T extends object>(type: abstract new (...args: never[]) => T): Check<T> {
  return (value) =>
    value instanceof type ? value : expected(withArticle(type.name), value, { isFatal: true });
}

/** What `test` holds for. Anything else throws. */
export function satisfying<T>(what: string, test: (value: unknown) => boolean): Check<T> {
  return (value) => test(value) ? value as T : expected(what, value, { isFatal: true });
}

/** Also `undefined`, for which `null` may stand, and `false` as `condition && value` gives it. */
export function optional<T>(check: Check<T>): Check<T | undefined> {
  return (value) => {
    if (value === undefined || value === null) return undefined;
    const result = check(value);
    return value === false && result instanceof Refusal ? undefined : result;
  };
}

/** A copy of a list, with each element checked. `length` is the only one allowed, if it is given. */
export function arrayOf<T, List extends readonly T[] = readonly T[]>(
  check: Check<T>,
  length?: number,
): Check<List> {
  return (value) => {
    if (!isList(value)) return expected("a list", value, { isFatal: typeof value !== "string" });
    if (value.length < (length ?? 0)) return expected(`a list of ${length}`, value);
    const copy: unknown[] = [];
    let problem = value.length > (length ?? Infinity) &&
      expected(`a list of ${length}`, value).problem;
    for (let i = 0; i < (length ?? value.length); i++) {
      const each = check(value[i]);
      if (!(each instanceof Refusal)) copy.push(each);
      else if ("instead" in each.outcome) {
        copy.push(each.outcome.instead);
        problem ||= `at index ${i}, ${each.problem}`;
      } else return new Refusal(`at index ${i}, ${each.problem}`, each.outcome);
    }
    return problem ? new Refusal(problem, { instead: copy }) : copy as unknown as List;
  };
}

/** A copy of a plain object, with each of these fields checked and no others. */
export function fields<T extends object>(checks: { [K in keyof T]-?: Check<T[K]> }): Check<T> {
  const names = Object.keys(checks) as (keyof T & string)[];
  return (value) => {
    if (typeof value !== "object" || value === null || isList(value)) {
      return expected(`{ ${names.join(", ")} }`, value, { isFatal: value == null });
    }
    const copy = {} as T;
    const stray = value.constructor === Object &&
      Object.keys(value).find((key) => !(key in checks));
    const unknown = stray && `there is no "${stray}" in it${suggestion(stray, names)}`;
    let problem = unknown;
    for (const name of names) {
      let each = checks[name]((value as T)[name]);
      if (each instanceof Refusal) {
        problem ||= `in ${name}, ${each.problem}`;
        if (!("instead" in each.outcome)) return new Refusal(problem, each.outcome);
        each = each.outcome.instead as T[typeof name];
      }
      if (each !== undefined) copy[name] = each;
    }
    return problem ? new Refusal(problem, { instead: copy }) : copy;
  };
}

/** Lets every value pass. */
export const ANYTHING: Check<unknown> = (value) => value;

const MODE = /^[A-Z][A-Z\d_]*$/;
const COLOR_NAME = /color|ambient|diffuse|specular|emission/i;

/** The check of a property that declares none: for values of the same kind as its first. */
export function checkLike(first: unknown, name: string): Check<unknown> {
  return checkOfKind(first, name) as Check<unknown>;
}

function checkOfKind(first: unknown, name: string): (value: unknown) => unknown {
  if (typeof first === "number") return NUMBER;
  if (typeof first === "boolean") return BOOLEAN;
  if (typeof first === "string") {
    if (!MODE.test(first)) return TEXT;
    return (value) =>
      typeof value === "string" && MODE.test(plainMode(value))
        ? plainMode(value)
        : expected(`a name such as ${first}`, value);
  }
  if (typeof first === "function") return satisfying("a function", (v) => typeof v === "function");
  if (typeof first !== "object" || first === null) return ANYTHING;
  if (first instanceof Float64Array && first.length === 16) return MATRIX;
  if (first instanceof Float32Array) return FLOATS;
  if (ArrayBuffer.isView(first)) return satisfying("a typed array", ArrayBuffer.isView);
  if (!Array.isArray(first)) {
    return satisfying(
      `an object such as ${describeValue(first)}`,
      (value) => typeof value === "object" && value !== null && !isList(value),
    );
  }
  const vector =
    [undefined, undefined, VEC2, VEC3, COLOR_NAME.test(name) ? COLOR : VEC4][first.length];
  return vector && first.every(isNumber) ? vector : arrayOf(checkLike(first[0], name));
}
