import { notify } from "../base/notify.ts";
import { directoryOf } from "./locations.ts";
import type { FileContext, WriteOptions } from "./reader_writer.ts";

const WARNINGS_PER_FILE = 50;

/** The context of one file that is being read or written. */
export function fileContext(source: string, extension: string, options: WriteOptions): FileContext {
  const words = options.optionString?.trim().split(/\s+/) ?? [];
  const report = options.onWarning ?? ((message: string): void => notify("WARN", message));
  const given = new Set<string>();
  return {
    source,
    extension,
    directory: directoryOf(source),
    option: (name) =>
      words.findLast((word) => word === name || word.startsWith(`${name}=`))
        ?.slice(name.length + 1),
    warn(message) {
      if (given.has(message) || given.size > WARNINGS_PER_FILE) return;
      given.add(message);
      const last = given.size > WARNINGS_PER_FILE;
      report(`${source}: ${last ? "further warnings are left out" : message}`);
    },
  };
}
