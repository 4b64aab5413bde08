import assert from "node:assert/strict";
import { pixelAt } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { TRIANGLE, Wall } from "./support.ts";

Deno.test("show control moves the camera, and is warned of a wide eye separation", async () => {
  using folder = new TempFolder();
  folder.write("triangle.obj", TRIANGLE);
  const config = folder.write(
    "wall.json",
    JSON.stringify({
      version: 1,
      scene: "triangle.obj",
      camera: { eye: [0, -4, 0], center: [0, 0, 0] },
      nodes: [{ name: "a", windows: [{ name: "w", width: 64, height: 48 }] }],
    }),
  );
  await using wall = await Wall.start([config, "--run-on-demand"]);
  const isFilled = (wanted) => ({ w }) =>
    w && (`${pixelAt(w, 32, 24)}` !== `${pixelAt(w, 0, 0)}`) === wanted;
  await wall.shows("the triangle", isFilled(true));
  await wall.call("camera", { eye: [50, -4, 0], center: [50, 0, 0] });
  await wall.shows("nothing", isFilled(false));
  const { frame } = await wall.call("camera", { eye: [0, -4, 0], center: [0, 0, 0], seconds: 0.5 });
  await wall.shows("the triangle again", isFilled(true));
  assert.ok((await wall.call("state")).frame > frame);
  await wall.refuses("camera", { eye: [1, 1, 1], center: [1, 1, 1] }, 400, /center/);
  await wall.refuses("camera", { eye: [0, 0, 1], center: [0, 0, 0] }, 400, /line of sight/);
  await wall.call("display", { eyeSeparation: 65 });
  assert.match(JSON.stringify(await wall.call("log")), /eyeSeparation is 65 m/);
});
