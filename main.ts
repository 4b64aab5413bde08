/** The `tessera` command. */
import { describeError, InputError } from "./core/base/errors.ts";
import project from "./deno.json" with { type: "json" };
import "./kits/list.ts";

interface Command {
  readonly usage: string;
  readonly summary: string;
  /** Loaded only when it is run, so that each command starts with no more than it needs. */
  load(): Promise<{ run(args: string[]): Promise<void> }>;
}

const COMMANDS = new Map<string, Command>([
  ["view", {
    usage: "[CONFIG] [MODEL... | APP.ts]",
    summary: "Runs the master and starts the slaves",
    load: () => import("./app/commands/view.ts"),
  }],
  ["init", {
    usage: "[FOLDER]",
    summary: "Writes a starting project",
    load: () => import("./app/commands/init.ts"),
  }],
  ["examples", {
    usage: "[FOLDER]",
    summary: "Lists the examples, or copies them",
    load: () => import("./app/commands/examples.ts"),
  }],
  ["slave", {
    usage: "--master HOST:PORT --node NAME",
    summary: "Runs one slave",
    load: () => import("./app/commands/slave.ts"),
  }],
  ["check", {
    usage: "CONFIG",
    summary: "Validates a config and prints its layout",
    load: () => import("./app/commands/check.ts"),
  }],
  ["info", {
    usage: "MODEL",
    summary: "Prints a model's statistics",
    load: () => import("./app/commands/info.ts"),
  }],
  ["convert", {
    usage: "IN OUT",
    summary: "Converts a model",
    load: () => import("./app/commands/convert.ts"),
  }],
  ["doctor", {
    usage: "[CONFIG]",
    summary: "Diagnoses this machine and a config's hosts",
    load: () => import("./app/commands/doctor.ts"),
  }],
]);

function help(): string {
  const lines = [...COMMANDS].map(([name, { usage, summary }]) =>
    `  ${`${name} ${usage}`.padEnd(38)}${summary}`
  );
  return ["Usage: tessera COMMAND [options]", "", ...lines, "", "Each command takes --help."].join(
    "\n",
  );
}

async function main([name = "--help", ...args]: string[]): Promise<void> {
  if (["--help", "-h", "help"].includes(name)) return console.log(help());
  if (name === "--version") return console.log(`tessera ${project.version}`);
  const command = COMMANDS.get(name);
  if (!command) {
    throw new InputError(
      `unknown command ${JSON.stringify(name)}; expected one of ${[...COMMANDS.keys()].join(", ")}`,
    );
  }
  await (await command.load()).run(args);
}

/** A failure while cleaning up after another hides the one that matters. */
function firstError(error: unknown): unknown {
  return error instanceof SuppressedError ? firstError(error.suppressed) : error;
}

main(Deno.args).then(() => Deno.exit(), (thrown) => {
  const error = firstError(thrown);
  console.error("error: %s", describeError(error));
  Deno.exit(error instanceof InputError ? 2 : 1);
});
