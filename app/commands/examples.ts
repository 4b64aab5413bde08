/** The `examples` command: says where the examples are, or copies them. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { userPath } from "../../core/base/files.ts";
import { INSTALLATION } from "../project/deno_config.ts";
import { parseFolder, SCHEMA_URL, writeNewFiles } from "../project/new_files.ts";

const USAGE = `Usage: tessera examples [FOLDER]

Prints the path of each example config and application, or copies them all into FOLDER.
A file that exists is kept.`;

const EXAMPLES = join(INSTALLATION, "examples");

function copyOf(name: string): string | Uint8Array {
  const path = join(EXAMPLES, name);
  if (!name.endsWith(".json")) return Deno.readFileSync(path);
  return Deno.readTextFileSync(path)
    .replace(/"[./]+config\/tessera\.schema\.json"/, () => JSON.stringify(SCHEMA_URL));
}

/** Runs `examples` with the words after it. */
export async function run(args: string[]): Promise<void> {
  const { help, folder } = parseFolder(args);
  if (help) return console.log(USAGE);
  const names = readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" })
    .filter((name) => Deno.statSync(join(EXAMPLES, name)).isFile).sort();
  if (folder) await writeNewFiles(userPath(folder), names.map((name) => [name, copyOf(name)]));
  else {
    const runnable = names.filter((name) => /\.(json|ts)$/.test(name));
    console.log("%s", runnable.map((name) => join(EXAMPLES, name)).join("\n"));
  }
}
