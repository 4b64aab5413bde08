import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../../core/base/errors.ts";
import { writeFileAtomically } from "../../core/base/files.ts";
import { parseFlags } from "../../config/values/flag_parser.ts";
import { INSTALLATION } from "./deno_config.ts";

/** What a config outside the installation gives as its `$schema`. */
export const SCHEMA_URL: string =
  pathToFileURL(join(INSTALLATION, "config/tessera.schema.json")).href;

/** Reads a command line that is `[FOLDER]`. */
export function parseFolder(args: readonly string[]): { help?: boolean; folder?: string } {
  const parsed: { help?: boolean } = {};
  const flags = ["--help", "-h"].map((name) => ({
    name,
    summary: "",
    read: () => parsed.help = true,
  }));
  const [folder, more] = parseFlags(args, flags, parsed);
  if (more !== undefined) throw new InputError("expected one folder at most", { source: more });
  return { ...parsed, folder };
}

/** Writes those of the files that the folder lacks, and says which it wrote and which it kept. */
export async function writeNewFiles(
  folder: string,
  files: Iterable<readonly [name: string, content: string | Uint8Array]>,
): Promise<void> {
  if ((await Deno.stat(folder).catch(() => undefined))?.isDirectory === false) {
    throw new InputError("expected a folder, found a file", { source: folder });
  }
  for (const [name, content] of files) {
    const path = join(folder, name);
    const exists = await Deno.lstat(path).then(() => true, () => false);
    if (!exists) await writeFileAtomically(path, content);
    console.log("%s", exists ? `kept   ${name}, which was there` : `wrote  ${name}`);
  }
}
