import { parseViewArguments } from "../../config/command_line/flags.ts";
import { lendViewer } from "./create_viewer.ts";
import { isApplication, runApplication, showModels } from "../show/scene_loader.ts";
import { openShow } from "./open_show.ts";

/** `tessera view`: runs the master and starts the slaves. */
export async function run(args: string[]): Promise<void> {
  const flags = parseViewArguments(args);
  if (flags.help) return console.log(flags.help);
  await using viewer = (await openShow(flags)).viewer;
  const { scene } = viewer.layout;
  if (scene.some(isApplication)) {
    lendViewer(viewer);
    await runApplication(viewer, scene[0]);
  } else await showModels(viewer, scene);
  if (!viewer.done) await viewer.run();
  if (viewer.errorCount > 0) Deno.exitCode = 1;
}
