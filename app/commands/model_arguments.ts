import { parseArgs, type ParseArgsOptionsConfig } from "node:util";
import { InputError, messageOf } from "../../core/base/errors.ts";
import { NOTIFY_LEVELS, setNotifyLevel } from "../../core/base/notify.ts";

/** The command line of `info` or `convert`. */
export interface CommandLine {
  readonly files: readonly string[];
  readonly flags: Readonly<Record<string, unknown>>;
  /** The words of every `-O`. */
  readonly optionString: string;
}

/**
 * Reads a command line with `count` files, and applies OSG_NOTIFY_LEVEL. After `--help` it prints
 * `help`, whose first line is the usage, and returns nothing.
 */
export function readCommandLine(
  args: string[],
  help: string,
  count: number,
  own: ParseArgsOptionsConfig,
): CommandLine | undefined {
  const usage = help.split("\n")[0];
  const options = {
    ...own,
    help: { type: "boolean", short: "h" },
    options: { type: "string", short: "O", multiple: true },
  } as const;
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new InputError(`${messageOf(error).split(/\.\s/)[0]}\n${usage}`);
  }
  const { values, positionals: files } = parsed;
  if (values.help) return void console.log(help);
  if (files.length !== count) {
    throw new InputError(
      `expected ${count} file name${count > 1 ? "s" : ""}, got ${files.length}\n${usage}`,
    );
  }
  const wanted = Deno.env.get("OSG_NOTIFY_LEVEL")?.toUpperCase();
  const level = wanted && NOTIFY_LEVELS.find((each) => each.startsWith(wanted));
  if (level) setNotifyLevel(level);
  return { files, flags: values, optionString: values.options?.join(" ") ?? "" };
}
