import { notify } from "../../core/base/notify.ts";
import { findApplications, isApplication, parseViewCommand } from "../project/applications.ts";

/** `tessera view`: runs the master and starts the slaves. */
export async function run(args: string[]): Promise<void> {
  const flags = parseViewCommand(args);
  if (flags.help) return console.log(flags.help);
  const applications = findApplications(flags);
  if (applications.length > 0) {
    await (await import("../project/relaunch.ts")).enterProjects(applications, args);
  }
  // Loaded only now, so that starting again costs little.
  const [{ openShow }, { runApplication, showModels }] = await Promise.all([
    import("./open_show.ts"),
    import("../show/scene_loader.ts"),
  ]);
  await using viewer = (await openShow(flags)).viewer;
  const { scene } = viewer.layout;
  viewer.arguments = flags.arguments ?? [];
  if (!scene.some(isApplication)) {
    if (flags.watch) notify("WARN", "--watch has no effect: there is no application");
    await showModels(viewer, scene);
  } else if (flags.watch) {
    await (await import("../show/watch_application.ts")).watchApplication(viewer, scene[0]);
  } else await runApplication(viewer, scene[0]);
  if (!viewer.done) await viewer.run();
  if (viewer.errorCount > 0) Deno.exitCode = 1;
}
