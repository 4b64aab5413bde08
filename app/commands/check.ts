/** The `check` command. It needs no GPU, scene or network. */
import { basename, dirname, relative, sep } from "node:path";
import { InputError } from "../../core/base/errors.ts";
import { userPath, writeFileAtomically } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import { drawDiagram } from "../../config/check/diagram.ts";
import { findMistakes } from "../../config/resolve/mistakes.ts";
import { jsonReport, textReport } from "../../config/check/report.ts";
import { formatJson } from "../../config/file/format.ts";
import type { Flag } from "../../config/values/flag_parser.ts";
import type { ViewArguments } from "../../config/command_line/flags.ts";
import { flagHelp } from "../../config/command_line/help.ts";
import { type Resolution, resolveLayout } from "../../config/resolve/resolve.ts";
import { parseViewCommand } from "../project/applications.ts";

/** The command line of `check`. */
export interface CheckArguments extends ViewArguments {
  json?: boolean;
  diagram?: string;
  write?: string;
}

/** The flags that `check` has besides those of `view`. */
export const CHECK_FLAGS: readonly Flag<CheckArguments>[] = [
  { name: "--json", summary: "Prints the resolved layout as JSON.", read: (to) => to.json = true },
  {
    name: "--diagram",
    values: "FILE.svg",
    summary: "Draws the screens in the room.",
    read: (to, [word]) => to.diagram = userPath(word),
  },
  {
    name: "--write",
    values: "FILE.json",
    summary: "Writes another program's config in Tessera's form.",
    read: (to, [word]) => to.write = userPath(word),
  },
];

const USAGE = [
  "Usage: tessera check CONFIG [options]",
  "Validates a config, warns of usual mistakes, and prints the resolved layout and where each\n" +
  "setting came from. It also takes the options of `view`, to show their effect.",
  flagHelp("Options", CHECK_FLAGS),
].join("\n\n");

/** The converted config, with the files that it names relative to where it is written. */
function convertedText({ converted, configFile, files }: Resolution, target: string): string {
  if (!converted) {
    throw new InputError(
      "--write converts only SGCT, MPCDI, Equalizer, nDisplay and ParaView configs",
      { source: configFile },
    );
  }
  const rebase = (_: string, value: unknown) =>
    typeof value === "string" && files.includes(value)
      ? relative(dirname(target), value).replaceAll(sep, "/")
      : value;
  return `${formatJson(JSON.parse(JSON.stringify(converted, rebase)))}\n`;
}

async function writeOutput(path: string, text: string, { files }: Resolution): Promise<void> {
  const realPath = (name: string) => Deno.realPath(name).catch(() => name);
  if ((await Promise.all(files.map(realPath))).includes(await realPath(path))) {
    throw new InputError("expected a file to write that is not one of the inputs", {
      source: path,
    });
  }
  await writeFileAtomically(path, text);
  notify("NOTICE", `wrote ${path}`);
}

/** Runs `check` with the words after it. */
export async function run(args: string[]): Promise<void> {
  const flags: CheckArguments = parseViewCommand(args, CHECK_FLAGS);
  if (flags.help) {
    return console.log(
      "%s",
      args.some((word) => word.startsWith("--help-")) ? flags.help : USAGE,
    );
  }
  const configFile = flags.placement.config?.file ?? flags.scene.shift() ??
    Deno.env.get("OSG_CONFIG_FILE");
  if (!configFile) throw new InputError("expected a config: tessera check CONFIG [--json]");
  const resolved = await resolveLayout({ configFile, flags, quiet: true });
  if (flags.pathFiles.length > 0) {
    await (await import("../../viewer/interaction/standard.ts")).readCameraPaths(flags.pathFiles);
  }
  const mistakes = findMistakes(resolved.layout);
  const resolution = { ...resolved, warnings: [...new Set([...resolved.warnings, ...mistakes])] };
  if (flags.write) {
    await writeOutput(flags.write, convertedText(resolution, flags.write), resolution);
  }
  if (flags.diagram) {
    await writeOutput(
      flags.diagram,
      drawDiagram(resolution.layout, basename(configFile)),
      resolution,
    );
  }
  console.log("%s", flags.json ? jsonReport(resolution) : textReport(resolution));
  for (const note of resolution.notes) notify("NOTICE", note);
  for (const warning of resolution.warnings) notify("WARN", warning);
}
