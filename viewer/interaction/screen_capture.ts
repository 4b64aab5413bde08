import { join } from "node:path";
import { writeFileAtomically } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import type { Picture } from "../../core/base/picture.ts";
import type { CompositeViewer } from "../view/viewer.ts";
import { ChoreHandler, unusedPaths } from "./chores.ts";

/** On `c`, writes each window's picture on the master, and an overview if there are several. */
export class ScreenCaptureHandler extends ChoreHandler {
  /** Pictures go into `folder`, by default the one where the command was typed. */
  constructor({ folder = "." }: { folder?: string } = {}) {
    super();
    this.bind({
      key: "c",
      does: "Save a picture of every window",
      action: ({ viewer }) => this.queue("save the picture", () => save(viewer, folder)),
    });
  }
}

async function save(viewer: CompositeViewer, folder: string): Promise<void> {
  const { compressPicture } = await import("../../core/formats/images/mod.ts");
  const { composeOverview } = await import("../output/overview.ts");
  const windows = await viewer.capture();
  if (windows.length === 0) throw new Error("no window has drawn a frame");
  const pictures: [string, Picture][] = windows.length === 1 ? [["", windows[0]]] : [
    ["", composeOverview(viewer.layout, windows)],
    ...windows.map((picture): [string, Picture] => [`_${picture.window}`, picture]),
  ];
  const paths = unusedPaths((number) =>
    pictures.map(([suffix]) => join(folder, `screen_shot_${number}${suffix}.png`))
  );
  for (const [index, [, picture]] of pictures.entries()) {
    await writeFileAtomically(paths[index], await compressPicture(picture));
  }
  notify("NOTICE", `Saved ${paths[0]}${paths.length > 1 ? ", and each window beside it" : ""}`);
}
