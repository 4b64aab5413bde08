/**
 * The files that are made from the config's schema and the tables of settings and flags.
 * `deno run -A tests/config/generated.ts` rewrites them.
 */
import { join } from "node:path";
import { z } from "zod";
import { CHECK_FLAGS } from "../../app/commands/check.ts";
import { formatJson } from "../../config/file/format.ts";
import { configSchema } from "../../config/file/schema.ts";
import { type Flag, usageOf } from "../../config/values/flag_parser.ts";
import { PLACEMENT_FLAGS, RUN_FLAGS } from "../../config/command_line/flags.ts";
import { formatSetting } from "../../config/command_line/help.ts";
import { PLACEMENT_VARIABLES } from "../../config/command_line/environment.ts";
import {
  INERT_FLAGS,
  INERT_SYSTEM_VARIABLES,
  INERT_VARIABLES,
  SYSTEM_VARIABLES,
} from "../../config/command_line/inert.ts";
import { flagsOfSetting } from "../../config/command_line/setting_flags.ts";
import { SETTING_ROWS } from "../../config/settings/table.ts";
import { expectation } from "../../config/values/value_types.ts";
import { calibrationFiles } from "../../examples/calibration/generate.ts";
import { ROOT, runOk } from "../support/process.ts";

const codes = (words: readonly string[]) => words.map((word) => `\`${word}\``).join(", ");

function list(entries: string[][]) {
  return entries.map(([term, text]) =>
    `- ${term}: ${text.replace(/[*<]/g, "\\$&").replace(/\.?$/, ".")}`
  ).join("\n");
}

function flagList(flags: readonly Flag<never>[]) {
  return list(flags.map((flag) => [codes([usageOf(flag)]), flag.summary]));
}

/** Names with the same reason share an entry. */
function reasonList(reasons: [string, string][]) {
  const rows = [...Map.groupBy(reasons, ([, reason]) => reason)];
  return list(
    rows.map(([reason, names]) => [codes(names.map(([name]) => name)), reason]),
  );
}

const SETTING_SECTIONS = SETTING_ROWS.map(([key, row]) =>
  [
    `### ${key}`,
    row.summary + (row.masterOnly ? " Only the master's value counts." : ""),
    [
      `- Variable: ${codes(row.variables)}`,
      `- Flag: ${codes(flagsOfSetting(key, row).map(usageOf))}`,
      `- Values: ${expectation(row.type)}`,
      `- Default: ${formatSetting(row, row.default)}`,
    ].join("\n"),
  ].join("\n\n")
);

const SECTIONS: Record<string, string> = {
  "placement variables": list(
    Object.entries(PLACEMENT_VARIABLES).map((
      [name, [value, meaning]],
    ) => [`${codes([name])} (${value})`, meaning]),
  ),
  "settings": SETTING_SECTIONS.join("\n\n"),
  "system variables": list(
    Object.entries(SYSTEM_VARIABLES).map(([name, meaning]) => [codes([name]), meaning]),
  ),
  "inert variables": reasonList(Object.entries(INERT_VARIABLES)),
  "inert system variables": reasonList(Object.entries(INERT_SYSTEM_VARIABLES)),
  "run flags": flagList(RUN_FLAGS),
  "placement flags": flagList(PLACEMENT_FLAGS),
  "check flags": flagList(CHECK_FLAGS),
  "inert flags": reasonList(
    Object.entries(INERT_FLAGS).map(([name, [, reason]]) => [name, reason]),
  ),
};

async function formatted(input: string, extension: string) {
  return (await runOk([Deno.execPath(), "fmt", "--ext", extension, "-"], { input })).stdout;
}

/** A page with what stands between `<!-- generated: NAME -->` and `<!-- end -->` made anew. */
function page(name: string) {
  const text = Deno.readTextFileSync(join(ROOT, name))
    .replace(
      /(<!-- generated: (.*?) -->).*?(<!-- end -->)/gs,
      (_, start, section, end) => [start, SECTIONS[section], end].join("\n\n"),
    );
  return formatted(text, "md");
}

/** What each generated file should hold, by its path in the checkout. */
export async function generatedFiles(): Promise<Record<string, string>> {
  const schema = {
    ...z.toJSONSchema(configSchema, { target: "draft-7" }),
    allowComments: true,
    allowTrailingCommas: true,
  };
  return {
    "config/tessera.schema.json": await formatted(formatJson(schema), "json"),
    "docs/environment.md": await page("docs/environment.md"),
    "docs/commands.md": await page("docs/commands.md"),
    ...Object.fromEntries(
      Object.entries(calibrationFiles()).map((
        [name, text],
      ) => [`examples/calibration/${name}`, text]),
    ),
  };
}

if (import.meta.main) {
  for (const [name, text] of Object.entries(await generatedFiles())) {
    Deno.writeTextFileSync(join(ROOT, name), text);
  }
}
