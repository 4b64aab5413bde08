/** Rooms that a viewer draws in this process. */
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import { Viewer } from "../../../viewer/view/viewer.ts";
import { TrackballManipulator } from "../../../viewer/view/trackball.ts";
import { pixelAt, writePng } from "../../support/pictures.ts";

export const ORIGIN_CAMERA = { eye: [0, 0, 0], center: [0, 0, -1], up: [0, 1, 0] };

export function screen(name, [width, height], [lowerLeft, lowerRight, upperLeft], rest = {}) {
  const plane = { lowerLeft, lowerRight, upperLeft };
  return { name, width, height, viewports: [{ plane, ...rest }] };
}

export async function room(windows, rest = {}) {
  const config = { version: 1, nodes: [{ name: "n", windows }], ...rest };
  const { layout } = await resolveLayout({ config, env: { OSG_THREADING: "SingleThreaded" } });
  const viewer = new Viewer({ layout: { ...layout, clustered: false }, headless: true });
  viewer.view.manipulator = new TrackballManipulator();
  return viewer;
}

/** The next frame's pictures by window. They are saved too if PICTURES names a folder. */
export async function shoot(viewer, label) {
  await viewer.frame();
  const pictures = await viewer.capture();
  const folder = Deno.env.get("PICTURES");
  if (folder) {
    for (const each of pictures) {
      writePng(`${folder}/${label}-${each.window}.png`, each);
    }
  }
  return Object.fromEntries(pictures.map((picture) => [picture.window, picture]));
}

/** The sum of `weigh` over a picture's pixels, and the centre of that weight. */
export function weighed(picture, weigh) {
  let [sum, left, top] = [0, 0, 0];
  for (let y = 0; y < picture.height; y++) {
    for (let x = 0; x < picture.width; x++) {
      const weight = Number(weigh(pixelAt(picture, x, y), x + 0.5, y + 0.5));
      [sum, left, top] = [sum + weight, left + weight * (x + 0.5), top + weight * (y + 0.5)];
    }
  }
  return { sum, x: left / sum, y: top / sum };
}
