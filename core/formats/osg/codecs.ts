import type { Quat, Vec2, Vec3, Vec4 } from "../../base/math.ts";
import { quote } from "../../base/text.ts";
import type { Input, NumberArrayType } from "./input.ts";
import { POWERS_OF_TEN, type TextInput } from "./text_input.ts";

/** How one kind of value is spelled in a file. */
export interface Codec<V> {
  /** `undefined` for a value that Tessera does not have. */
  read(input: Input): V | undefined;
  /** The value as `.osgt` spells it. */
  format(value: V): string;
  /** The size and number that spell the value in binary, if it is a single byte or integer. */
  bits?(value: V): readonly [size: 1 | 4, bits: number];
}

const FLOAT_MAX = 3.4028234e38;

/** A number as OSG can read it back: it has no words for infinity or for not-a-number. */
export function formatDouble(value: number): string {
  if (Number.isFinite(value)) return String(value);
  return String(Number.isNaN(value) ? 0 : Math.sign(value) * FLOAT_MAX);
}

/** Few digits that give the same single-precision number. */
export function formatFloat(value: number): string {
  if (Number.isInteger(value) || !Number.isFinite(value)) return formatDouble(value);
  // Rounding by arithmetic is several times quicker than `toPrecision`.
  const decimals = 6 - Math.floor(Math.log10(Math.abs(value)));
  for (let places = decimals; places >= 0 && places < POWERS_OF_TEN.length; places++) {
    const rounded = Math.round(value * POWERS_OF_TEN[places]) / POWERS_OF_TEN[places];
    if (Math.fround(rounded) === Math.fround(value)) return String(rounded);
  }
  return String(Number(value.toPrecision(9)));
}

export const BOOL: Codec<boolean> = {
  read: (input) => input.bool(),
  format: (value) => value ? "TRUE" : "FALSE",
  bits: (value) => [1, Number(value)],
};

export const INT: Codec<number> = {
  read: (input) => input.int(),
  format: (value) => String(value | 0),
  bits: (value) => [4, value],
};

export const MASK: Codec<number> = {
  read: (input) => input.int() >>> 0,
  format: (value) => `0x${(value >>> 0).toString(16)}`,
  bits: (value) => [4, value | 0],
};

export const FLOAT: Codec<number> = { read: (input) => input.float(), format: formatFloat };

export const DOUBLE: Codec<number> = { read: (input) => input.double(), format: formatDouble };

/** A float in which OSG's largest stands for "no limit". */
export const LIMIT: Codec<number> = {
  read(input): number {
    const value = input.float();
    return Math.abs(value) >= 3.4e38 ? value * Infinity : value;
  },
  format: formatFloat,
};

export const STRING: Codec<string> = {
  read: (input) => input.string(),
  format: (value) => `"${value.replace(/["\\]/g, "\\$&")}"`,
  bits: () => [4, 0],
};

/** Any enumeration or set of flags, for fields that are passed over. */
export const SYMBOL: Codec<string | number> = { read: (input) => input.symbol(), format: String };

/** A number of an unusual size. */
export function sized(type: NumberArrayType): Codec<number> {
  return { read: (input) => input.number(type), format: String };
}

/** A fixed number of numbers. */
export function vector<V extends readonly number[]>(part: Codec<number>, length: number): Codec<V> {
  return {
    read(input): V {
      const parts = new Array<number>(length);
      for (let index = 0; index < length; index++) parts[index] = part.read(input)!;
      return parts as unknown as V;
    },
    format: (value) => Array.from(value, (each) => part.format(each)).join(" "),
  };
}

export const VEC2F: Codec<Vec2> = vector(FLOAT, 2);
export const VEC3F: Codec<Vec3> = vector(FLOAT, 3);
export const VEC4F: Codec<Vec4> = vector(FLOAT, 4);
export const VEC3D: Codec<Vec3> = vector(DOUBLE, 3);
export const VEC4D: Codec<Vec4> = vector(DOUBLE, 4);
export const QUAT: Codec<Quat> = VEC4D;

/** Reads a matrix into `matrix`, and returns it. */
export function readMatrix(input: Input, matrix: Float64Array): Float64Array {
  input.open();
  // A matrix was once an object, and the oldest files still give it an object's fields.
  const text = input as TextInput;
  while (
    !input.binary && text.legacy && (text.matches("UniqueID") || text.matches("DataVariance"))
  ) input.word();
  for (let index = 0; index < 16; index++) matrix[index] = input.double();
  input.close();
  return matrix;
}

export const MATRIX: Codec<Float64Array> = {
  read: (input) => readMatrix(input, new Float64Array(16)),
  format: (value) => `{ ${Array.from(value, formatDouble).join(" ")} }`,
};

/** A value with words before it that only text has. */
export function labelled<V>(label: string, codec: Codec<V>): Codec<V> {
  return {
    read(input): V | undefined {
      input.label(label);
      return codec.read(input);
    },
    format: (value) => `${label} ${codec.format(value)}`,
  };
}

/** Several values in a row. */
export function tuple<V extends readonly unknown[]>(
  ...parts: { [Index in keyof V]: Codec<V[Index]> }
): Codec<Readonly<V>> {
  return {
    read(input): V | undefined {
      const values = parts.map((part) => part.read(input));
      return values.includes(undefined) ? undefined : values as unknown as V;
    },
    format: (values) => parts.map((part, index) => part.format(values[index])).join(" "),
  };
}

/** A value between braces. */
export function braced<V>(codec: Codec<V>): Codec<V> {
  return {
    read(input): V | undefined {
      input.open();
      const value = codec.read(input);
      input.close();
      return value;
    },
    format: (value) => `{ ${codec.format(value)} }`,
  };
}

/** A counted list. `brackets` is also whether text has braces around an empty one. */
export function listOf<V>(
  item: Codec<V>,
  brackets: Parameters<Input["openList"]>[0] = "always",
): Codec<readonly V[]> {
  return {
    read: (input) => input.list(brackets, () => item.read(input)!),
    format: (items) =>
      items.length === 0 && brackets !== "always"
        ? "0"
        : `${items.length} { ${items.map((each) => item.format(each)).join("  ")} }`,
  };
}

/** An enumeration, whose members can also be looked up without a warning. */
export interface Enumeration<V> extends Codec<V> {
  find(symbol: string | number): V | undefined;
}

/**
 * An enumeration: names with their numbers, or a list of names numbered from 0. `others` gives
 * further names and numbers that are read as one of these. A leading `GL_` makes no difference.
 */
export function enumeration<const V extends string>(
  members: Readonly<Record<V, number>> | readonly V[],
  others: Readonly<Record<string, NoInfer<V>>> = {},
): Enumeration<V> {
  const numbers = new Map(
    Array.isArray(members)
      ? members.map((name, number) => [name, number])
      : Object.entries(members) as [V, number][],
  );
  const bySymbol = new Map<string | number, V>();
  for (const [name, number] of numbers) bySymbol.set(name, name).set(number, name);
  for (const [other, name] of Object.entries(others)) {
    bySymbol.set(/^-?\d+$/.test(other) ? Number(other) : other, name);
  }
  const find = (symbol: string | number): V | undefined =>
    bySymbol.get(symbol) ??
      (typeof symbol === "string" ? bySymbol.get(symbol.replace(/^GL_/, "")) : undefined);
  return {
    find,
    read(input): V | undefined {
      const symbol = input.symbol();
      const member = find(symbol);
      if (member) return member;
      const known = [...numbers.keys()].join(", ");
      input.context.warn(`the setting ${quote(String(symbol))} is ignored: expected ${known}`);
    },
    format: (member) => member,
    bits: (member) => [4, numbers.get(member)!],
  };
}

/** Consecutive members for `enumeration`, from the number `first` on. */
export function numbered<const V extends string>(first: number, ...names: V[]): Record<V, number> {
  return Object.fromEntries(names.map((name, index) => [name, first + index])) as Record<V, number>;
}

/** A set of flags, which text joins with `|`. Those not in `flags` are dropped. */
export function flagSet<const V extends string>(
  flags: Readonly<Record<V, number>>,
): Codec<readonly V[]> {
  const names = Object.keys(flags) as V[];
  return {
    read(input): V[] {
      const symbol = input.symbol();
      if (typeof symbol === "number") return names.filter((name) => symbol & flags[name]);
      return names.filter((name) => symbol.split("|").includes(name));
    },
    format: (members) => members.join("|") || "0",
  };
}
