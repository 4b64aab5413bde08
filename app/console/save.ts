/** Writes the operator's changes into the config. */
import { Buffer } from "node:buffer";
import { editCorrection, editDisplay } from "../../config/file/edit.ts";
import { LIMITS } from "../../config/values/limits.ts";
import { listOf } from "../../config/values/nearest.ts";
import { InputError } from "../../core/base/errors.ts";
import { readInputFile, writeFileAtomically } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import type { Show } from "../show/show.ts";
import {
  type Adjustment,
  type Adjustments,
  describe,
  holds,
  isSame,
  valueIn,
} from "./adjustments.ts";
import { HttpError } from "./http_error.ts";
import { editableText } from "./text_file.ts";

/** Why nothing can be saved in this run, if that is so. */
export function whyCannotSave({ configFile, flags, isConverted }: Show): string | undefined {
  if (!configFile) return "this run has no config file";
  if (flags.preview) return "a preview is not the real display, so it leaves the config alone";
  if (/\.view$/i.test(configFile)) return "a .view file cannot hold these settings";
  if (isConverted) {
    return "the config is in another program's format; convert it with: tessera check CONFIG --write FILE";
  }
}

function edit(text: string, { setting, window, viewport, value }: Adjustment, source: string) {
  return window === undefined
    ? editDisplay(text, { [setting]: value }, source)
    : editCorrection(text, { window, viewport, source }, { [setting]: value });
}

/**
 * Changes the adjusted values in the file as it is now, so other edits to it stay. If one of those
 * very values was edited meanwhile, it refuses unless told to `overwrite`. A refusal loses nothing.
 * Returns what the operator should know besides.
 */
export async function save(
  show: Show,
  adjustments: Adjustments,
  overwrite: boolean,
): Promise<string[]> {
  const obstacle = whyCannotSave(show);
  if (obstacle) throw new HttpError(409, obstacle);
  try {
    return await write(show, adjustments, overwrite);
  } catch (error) {
    throw error instanceof InputError ? new HttpError(409, error.message) : error;
  }
}

async function write(show: Show, adjustments: Adjustments, overwrite: boolean): Promise<string[]> {
  const file = show.configFile!;
  const changes = adjustments.unsaved;
  if (changes.length === 0) return [];
  const read = () => readInputFile(file, { maxBytes: LIMITS.configBytes });
  const { isFile, mode } = await Deno.stat(file).catch(() => ({ isFile: true, mode: null }));
  // Replacing a file needs no right to write it, but whoever took that away meant it.
  if (!isFile || mode !== null && !(mode & 0o222)) throw new HttpError(409, `${file} is read-only`);
  const bytes = await read();
  const { text, encode } = editableText(bytes);
  const before = (await show.resolveText(text)).layout;
  const conflicts = changes.filter((change) =>
    !isSame(valueIn(before, change), change.base) && !holds(before, change)
  ).map(describe);
  if (conflicts.length > 0 && !overwrite) {
    const message = `somebody has meanwhile changed ${listOf(conflicts, "and")} in ${file}`;
    throw new HttpError(409, message, { conflicts });
  }
  const present = changes.filter((change) => valueIn(before, change) !== undefined);
  let edited = present.reduce((text, change) => edit(text, change, file), text);
  // In a config, naming a mode turns stereo on.
  if (present.some(({ setting }) => setting === "stereoMode")) {
    edited = editDisplay(edited, { stereo: show.viewer.layout.display.stereo }, file);
  }
  const after = await show.resolveText(edited);
  if (Buffer.compare(bytes, await read()) !== 0) {
    throw new HttpError(409, `${file} is being edited; try again`);
  }
  await writeFileAtomically(file, encode(edited));
  adjustments.settle(changes, after.layout);
  await show.noteSaved(before, after);
  notify("NOTICE", `Saved ${listOf(present.map(describe), "and") || "nothing"} in ${file}`);
  const notes = present.filter((change) => !holds(after.layout, change)).map((change) =>
    `The saved ${describe(change)} is overridden by a flag, a variable or a node's own display.`
  );
  for (const note of notes) notify("WARN", note);
  return notes;
}
