/** The kinds of value that settings take, and how each is read from a variable or flag. */
import { delimiter } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { userPath } from "../../core/base/files.ts";
import { listOf, show } from "./nearest.ts";

/** One of a few words, in any letter case. */
export interface ChoiceType {
  readonly kind: "choice";
  readonly values: readonly string[];
  /** Other spellings in capitals, and the values that they stand for. */
  readonly aliases?: Readonly<Record<string, string>>;
}

/** A finite number. `above` and `below` leave their bound out; `min` and `max` take it in. */
export interface NumberType {
  readonly kind: "number";
  readonly integer?: boolean;
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
  readonly below?: number;
}

/** What a setting accepts. */
export type ValueType = ChoiceType | NumberType | {
  readonly kind: "switch" | "color" | "paths" | "text";
};

const SWITCH_WORDS = new Map([
  ...["ON", "TRUE", "YES", "1"].map((word) => [word, true] as const),
  ...["OFF", "FALSE", "NO", "0"].map((word) => [word, false] as const),
]);

/** What `type` accepts, as the words after "expected". */
export function expectation(type: ValueType): string {
  switch (type.kind) {
    case "switch":
      return "ON or OFF";
    case "choice":
      return listOf(type.values);
    case "color":
      return "r,g,b or r,g,b,a, each from 0 to 1";
    case "paths":
      return "paths separated by : (by ; on Windows)";
    case "text":
      return "text";
    case "number": {
      const noun = type.integer ? "a whole number" : "a number";
      const { min, max, above, below } = type;
      if (min !== undefined && max !== undefined) return `${noun} from ${min} to ${max}`;
      const bounds = Object.entries({ above, "of at least": min, below, "up to": max })
        .filter(([, bound]) => bound !== undefined).map((pair) => pair.join(" "));
      return `${noun} ${bounds.join(" and ")}`.trim();
    }
  }
}

/** The value that `word` names, whatever its letter case. */
export function findChoice(type: ChoiceType, word: string): string | undefined {
  const capitals = word.trim().toUpperCase();
  return type.values.find((value) => value.toUpperCase() === capitals) ?? type.aliases?.[capitals];
}

/** The decimal number in `text`, or NaN. Unlike `Number`, it refuses "", "0x10" and "Infinity". */
export function parseDecimal(text: string): number {
  return /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i.test(text) ? Number(text) : NaN;
}

/** Whether `text` is ON or OFF, or neither. */
export function parseSwitch(text: string): boolean | undefined {
  return SWITCH_WORDS.get(text.trim().toUpperCase());
}

function fits(type: NumberType, value: number): boolean {
  const { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity } = type;
  return value >= min && value <= max && value > above && value < below &&
    (!type.integer || Number.isSafeInteger(value));
}

function tryParse(type: ValueType, text: string): unknown {
  switch (type.kind) {
    case "switch":
      return parseSwitch(text);
    case "choice":
      return findChoice(type, text);
    case "number":
      return fits(type, parseDecimal(text)) ? parseDecimal(text) : undefined;
    case "color": {
      const parts = text.trim().split(/\s*,\s*|\s+/).map(parseDecimal);
      if (parts.length === 3) parts.push(1);
      return parts.length === 4 && parts.every((x) => x >= 0 && x <= 1) ? parts : undefined;
    }
    case "paths":
      return text.split(delimiter).filter(Boolean).map((path) => userPath(path));
    case "text":
      return text;
  }
}

/** Reads the text of the variable or flag named `source`. */
export function parseValue<T>(type: ValueType, text: string, source: string): T {
  const value = tryParse(type, text);
  if (value !== undefined) return value as T;
  throw new InputError(`expected ${expectation(type)}, got ${show(text)}`, { source });
}
