/** Lays out `--help` from the tables of flags and variables. */
import { type Flag, usageOf } from "../values/flag_parser.ts";
import { PLACEMENT_VARIABLES } from "./environment.ts";
import { INERT_SYSTEM_VARIABLES, INERT_VARIABLES } from "./inert.ts";
import { type Setting, SETTING_ROWS } from "../settings/table.ts";
import { expectation } from "../values/value_types.ts";

const INDENT = 30;
const WRAPPED_LINE = /\S.{0,68}(?=\s|$)|\S+/g;

function section(title: string, rows: readonly (readonly [string, string])[]): string {
  const margin = `\n${" ".repeat(INDENT)}`;
  const lines = rows.map(([term, text]) => {
    const head = term.length + 4 > INDENT ? `  ${term}${margin}` : `  ${term}`.padEnd(INDENT);
    return head + text.match(WRAPPED_LINE)!.join(margin);
  });
  return [`${title}:`, ...lines].join("\n");
}

/** A titled list of flags. */
export function flagHelp(title: string, flags: readonly Flag<never>[]): string {
  return section(title, flags.map((flag) => [usageOf(flag), flag.summary]));
}

/** A setting's value as a variable would give it. */
export function formatSetting({ unset }: Setting, value: unknown): string {
  if (typeof value === "boolean") return value ? "ON" : "OFF";
  return value === undefined ? unset! : String(value) || "none";
}

/** The text of `--help-env`. */
export function environmentHelp(): string {
  return [
    section(
      "Placing the view",
      Object.entries(PLACEMENT_VARIABLES).map((
        [name, [values, text]],
      ) => [name, `${values}. ${text}`]),
    ),
    section(
      "Settings",
      SETTING_ROWS.map(([, row]) => [
        row.variables.join(", "),
        `${row.summary} Takes ${expectation(row.type)}. Default: ${
          formatSetting(row, row.default)
        }.`,
      ]),
    ),
    section("Without effect", Object.entries({ ...INERT_VARIABLES, ...INERT_SYSTEM_VARIABLES })),
  ].join("\n\n");
}
