/** Screenshots of osgviewer, the reference, and of Tessera taken in the same way. */
import { type mat3, quat, vec3 } from "gl-matrix";
import type { Picture } from "../../core/base/picture.ts";
import { Running, type RunOptions, tessera } from "./process.ts";
import { Xvfb } from "./xvfb.ts";

/** The text of a camera path, for `-p`, that stands at `eye` and looks at `center`. */
export function stillCameraPath(eye: number[], center = [0, 0, 0], up = [0, 0, 1]): string {
  const back = vec3.normalize([], vec3.subtract([], eye, center));
  const right = vec3.normalize([], vec3.cross([], up, back));
  const axes = [...right, ...vec3.cross([], back, right), ...back] as mat3;
  const pose = [...eye, ...quat.fromMat3([], axes)].join(" ");
  return `0 ${pose}\n1000 ${pose}\n`;
}

/** How a viewer is run for a screenshot. Its window fills a screen of this size. */
export interface ScreenshotOptions extends RunOptions {
  width?: number;
  height?: number;
}

async function screenshotOf(command: string[], options: ScreenshotOptions): Promise<Picture> {
  const { width = 640, height = 480 } = options;
  await using display = await Xvfb.start({ width, height });
  const env = {
    OSG_WINDOW: `0 0 ${width} ${height}`,
    // Without a limit the viewer takes every core while the test waits.
    OSG_RUN_MAX_FRAME_RATE: "10",
    ...display.env,
    ...options.env,
  };
  await using viewer = new Running(command, { ...options, env });
  return await display.stillPicture(viewer);
}

/** What `osgviewer ARGS` shows, once it shows something that stands still. */
export function osgviewerScreenshot(
  args: string[],
  options: ScreenshotOptions = {},
): Promise<Picture> {
  return screenshotOf(["osgviewer", ...args], options);
}

/** What `tessera view ARGS` shows in a real window, once it shows something that stands still. */
export function tesseraScreenshot(
  args: string[],
  options: ScreenshotOptions = {},
): Promise<Picture> {
  return screenshotOf(tessera("view", ...args), options);
}
