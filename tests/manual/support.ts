/** Finds the manual's applications, and runs them in this process. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { lendViewer, runApplication } from "../../app/show/scene_loader.ts";
import { createViewer, type Viewer } from "../../mod.ts";
import { ROOT, type TempFolder } from "../support/process.ts";

/** Writes the tutorial's programs into `folder`, and returns their paths. */
export function tutorialSteps(folder: TempFolder): string[] {
  const page = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");
  return [...page.matchAll(/^```ts\n([^]*?)^```$/gm)]
    .map(([, code], index) => folder.write(`step-${index + 1}.ts`, code));
}

/** An offscreen viewer with the application in it. The caller draws the frames, and closes it. */
export async function openApplication(
  file: string,
  width: number,
  height: number,
  ...flags: string[]
): Promise<Viewer> {
  const window = ["--window", "0", "0", `${width}`, `${height}`];
  const viewer = await createViewer(["--headless", "--fixed-step", "0.1", ...window, ...flags]);
  // A program with a loop of its own would never return.
  viewer.run = () => Promise.resolve();
  try {
    await runApplication(viewer, file);
  } catch (error) {
    await viewer.close();
    throw error;
  } finally {
    lendViewer(undefined);
  }
  return viewer;
}
