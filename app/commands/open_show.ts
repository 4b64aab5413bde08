import type { ViewArguments } from "../../config/command_line/flags.ts";
import { shadowModels } from "../show/scene_loader.ts";
import { followLighting } from "../show/lighting.ts";
import { Show } from "../show/show.ts";

/** Opens the show that a command line asks for, under its console if it has `--console`. */
export async function openShow(flags: ViewArguments): Promise<Show> {
  await using undo = new AsyncDisposableStack();
  const operator = flags.console && undo.use(
    await (await import("../console/operator_console.ts")).OperatorConsole.listen(flags.console),
  );
  const show = await Show.open(flags);
  show.cleanups.use(undo.move());
  if (flags.shadows) shadowModels(show.viewer);
  try {
    await followLighting(show.viewer);
    operator?.operate(show);
  } catch (error) {
    await show.viewer.close();
    throw error;
  }
  return show;
}
