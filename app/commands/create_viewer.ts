import { parseViewArguments } from "../../config/command_line/flags.ts";
import { notify } from "../../core/base/notify.ts";
import type { Viewer } from "../../viewer/view/viewer.ts";
import { borrowViewer, isApplication, showModels } from "../show/scene_loader.ts";
import { openShow } from "./open_show.ts";

/**
 * A viewer set up as `tessera view` would be by these arguments and the environment: with the config's
 * windows or slaves, the standard keys, and the models that are named. Give it a scene, and `run` it.
 */
export async function createViewer(args: readonly string[] = Deno.args): Promise<Viewer> {
  const lent = borrowViewer();
  if (lent) return await lent;
  const flags = parseViewArguments(args);
  if (flags.help) {
    console.log(flags.help);
    Deno.exit(0);
  }
  if (flags.watch) notify("WARN", "--watch has no effect: only `tessera view` reloads");
  const { viewer } = await openShow(flags);
  const models = viewer.layout.scene.filter((name) => !isApplication(name));
  try {
    if (models.length > 0) await showModels(viewer, models);
  } catch (error) {
    await viewer.close();
    throw error;
  }
  return viewer;
}
