import assert from "node:assert/strict";
import { stillCameraPath } from "../../support/osgviewer.ts";
import { assertSimilar, pixelAt, readPng, stitch } from "../../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../../support/process.ts";
import { writeTerrain } from "./terrain.ts";

Deno.test("a wall's slaves show the same paged tiles as one window, from the first frame", async () => {
  using dir = new TempFolder();
  const { file } = await writeTerrain(dir.path, 3);
  const path = dir.write("still.path", stillCameraPath([300, 200, 60], [340, 330, 0]));
  const capture = async (columns: number) => {
    const wall = {
      columns,
      rows: 1,
      pixels: [320 / columns, 160],
      size: [4 / columns, 2],
      distance: 2,
    };
    const config = dir.write("wall.json", { version: 1, wall });
    const flags = ["--headless", "--frames", "1", "--fixed-step", "0.1", "--capture", dir.path];
    await runOk(tessera("view", config, file, "-p", path, ...flags));
    return stitch([Array.from({ length: columns }, (_, i) => readPng(dir.file(`r0c${i}.png`)))]);
  };
  const whole = await capture(1);
  assertSimilar(await capture(2), whole, { minDrawn: 0.5 });
  const [red, green, blue] = pixelAt(whole, 160, 150);
  assert(
    red < 20 && green > 40 && green === blue,
    "the ground nearby should be the finest level, cyan",
  );
});
