import { join } from "node:path";
import type { Layout } from "../../config/layout/layout.ts";
import { writeFileAtomically } from "../../core/base/files.ts";
import { compressPicture } from "../../core/formats/images/mod.ts";
import type { WindowPicture } from "../../viewer/frame/display.ts";
import { composeOverview } from "../../viewer/output/overview.ts";

/** Writes each window's picture and their overview into `folder`, and returns the overview's path. */
export async function writeCapture(
  folder: string,
  layout: Layout,
  pictures: readonly WindowPicture[],
): Promise<string> {
  for (const picture of pictures) {
    await writeFileAtomically(
      join(folder, `${picture.window}.png`),
      await compressPicture(picture),
    );
  }
  const overview = join(folder, "overview.png");
  await writeFileAtomically(overview, await compressPicture(composeOverview(layout, pictures)));
  return overview;
}
