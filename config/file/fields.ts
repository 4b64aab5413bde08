/** Zod building blocks that each say what they expect, and the check that words their faults. */
import { z } from "zod";
import { HOST_PATTERN } from "../values/address.ts";
import { LIMITS } from "../values/limits.ts";
import { listOf, nearestName, show } from "../values/nearest.ts";
import {
  type ChoiceType,
  expectation,
  findChoice,
  type NumberType,
} from "../values/value_types.ts";
import type { ConfigDocument, KeyPath } from "./document.ts";

type Issue = z.core.$ZodIssue;
type Bounds = Omit<NumberType, "kind">;

/** A finite number within bounds. */
export function number(bounds: Bounds = {}): z.ZodNumber {
  const error = expectation({ kind: "number", ...bounds });
  let schema = z.number(error);
  if (bounds.integer) schema = schema.int(error);
  if (bounds.min !== undefined) schema = schema.min(bounds.min, error);
  if (bounds.max !== undefined) schema = schema.max(bounds.max, error);
  if (bounds.above !== undefined) schema = schema.gt(bounds.above, error);
  if (bounds.below !== undefined) schema = schema.lt(bounds.below, error);
  return schema;
}

/** A whole number from `min` to `max`. */
export function integer(min: number, max: number): z.ZodNumber {
  return number({ integer: true, min, max });
}

/** Text that is not empty. `what` is the words after "expected". */
export function text(what: string, maxLength = 4096): z.ZodString {
  return z.string(what).min(1, what).max(maxLength, `at most ${maxLength} characters`)
    // deno-lint-ignore no-control-regex
    .regex(/^[^\x00-\x1f\x7f]*$/, "text without control characters (write a backslash as \\\\)");
}

/** One of a few words, in any letter case. */
export function choice<const T extends string>(
  values: readonly T[],
  aliases?: ChoiceType["aliases"],
): z.ZodType<T, T> {
  const respell = (value: unknown) =>
    typeof value === "string" && findChoice({ kind: "choice", values, aliases }, value) || value;
  return z.preprocess(respell, z.enum(values, listOf(values))) as unknown as z.ZodType<T, T>;
}

/** An object with only these keys. */
export function object<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== "unrecognized_keys") {
        return `an object with keys such as ${
          listOf(keys.filter((key) => key[0] !== "$").slice(0, 4), "and")
        }`;
      }
      const nearest = nearestName(issue.keys[0], keys);
      return nearest ? `did you mean "${nearest}"?` : `expected ${listOf(keys)}`;
    },
  });
}

/** A list of `min` to `max` items. */
export function list<Item extends z.ZodType>(
  item: Item,
  what: string,
  min: number,
  max: number,
): z.ZodArray<Item> {
  const error = `a list of ${
    min === max ? min : min ? `${min} to ${max}` : `at most ${max}`
  } ${what}`;
  return z.array(item, error).min(min, error).max(max, error);
}

/** Two numbers; `form` shows them, as in "[width, height]". */
export function pair(
  item: z.ZodNumber,
  form: string,
): z.ZodTuple<[z.ZodNumber, z.ZodNumber], null> {
  return z.tuple([item, item], form);
}

/** Three numbers. */
export function triple(
  item: z.ZodNumber,
  form: string,
): z.ZodTuple<[z.ZodNumber, z.ZodNumber, z.ZodNumber], null> {
  return z.tuple([item, item, item], form);
}

/** True or false. */
export const boolean = z.boolean("true or false");
/** A share of something. */
export const fraction = number({ min: 0, max: 1 });
/** A coordinate in the room. */
export const metres = number({ min: -LIMITS.roomExtent, max: LIMITS.roomExtent });
/** A length in the room. */
export const extent = number({ above: 0, max: LIMITS.roomExtent });
/** A point in the room. */
export const point = triple(metres, "[x, y, z] in metres").meta({ id: "point" });
/** An angle. */
export const degrees = number({ min: -360, max: 360 });
/** A turn. */
export const orientation = triple(degrees, "[yaw, pitch, roll] in degrees")
  .meta({
    id: "orientation",
    description: "Yaw to the right, pitch up and roll clockwise, in degrees.",
  });
/** A colour, whose alpha is 1 unless given. */
export const color = list(fraction, "numbers: red, green, blue and alpha", 3, 4);
/** A machine. */
export const hostName = z.string("a host name or address").max(255, "a host name or address")
  .regex(HOST_PATTERN, "a host name or address (a user goes in launch.user)");
/** A file, relative to the config. */
export const fileName = text("a file name").meta({ id: "fileName" });

function valueAt(root: unknown, path: KeyPath): unknown {
  return path.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], root);
}

/** The issues without unions: each is replaced by those of the branch that has the value's type. */
function flatten(issues: readonly Issue[], prefix: PropertyKey[] = []): Issue[] {
  return issues.flatMap((issue) => {
    const path = [...prefix, ...issue.path];
    const branches = issue.code !== "invalid_union"
      ? []
      : issue.errors.filter((branch) =>
        !branch.some(({ code, path }) => code === "invalid_type" && path.length === 0)
      );
    return branches.length === 1 ? flatten(branches[0], path) : [{ ...issue, path }];
  });
}

/** The document's value if it fits `schema`; otherwise throws an InputError for one fault. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  document: ConfigDocument,
): z.output<Schema> {
  const result = schema.safeParse(document.value);
  if (result.success) return result.data;
  const issues = flatten(result.error.issues);
  // A misspelt key also leaves a required one missing. The spelling is the cause.
  const issue = issues.find(({ path }) => path[0] === "version") ??
    issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const path = issue.path as KeyPath;
  if (issue.code === "unrecognized_keys") {
    throw document.error([...path, issue.keys[0]], `unknown key; ${issue.message}`);
  }
  const value = valueAt(document.value, path);
  throw document.error(
    path,
    value === undefined
      ? `missing; expected ${issue.message}`
      : `expected ${issue.message}, got ${show(value)}`,
  );
}
