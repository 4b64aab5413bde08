import assert from "node:assert/strict";
import { captured, readTrace, wallConfig } from "../../end_to_end/support.ts";
import { assertSimilar, readPng, stitch } from "../../support/pictures.ts";
import { Running, TempFolder, tessera } from "../../support/process.ts";

const application = (stop) => `
import { existsSync } from "node:fs";
import airfield from "${new URL("../../../examples/airfield.ts", import.meta.url)}";
export default (viewer) => {
  const scene = airfield(), [, lights, radar] = scene.children;
  radar.animationOn = false;
  const blink = lights.lightPoints[0].blinkSequence;
  blink.pulses = blink.pulses.slice(1);
  let left = 4;
  scene.updateCallback = () => viewer.done ||= existsSync(${JSON.stringify(stop)}) && --left < 0;
  return scene;
};`;

Deno.test("osgSim, terrain and draggers have no seam, also on a slave that has rejoined", async () => {
  using folder = new TempFolder();
  const trace = folder.file("trace.jsonl"),
    program = folder.write("still.ts", application(folder.file("stop")));
  await using wall = new Running(tessera(
    "view",
    folder.write("wall.json", wallConfig(2, 1, [150, 200])),
    program,
    ...["--headless", "--run-max-frame-rate", "10", "--trace", trace, "--capture", folder.path],
  ));
  const joined = () => readTrace(trace).filter(({ event }) => event === "join");
  await wall.until("both slaves", () => joined().length === 2);
  Deno.kill(joined()[1].pid, "SIGKILL");
  await wall.until("a new slave", () => joined().length === 3);
  folder.write("stop", "");
  assert.equal((await wall.result).code, 0);
  const tiles = ["r0c0", "r0c1"].map((name) => readPng(folder.file(`${name}.png`)));
  const [whole] = await captured(wallConfig(1, 1, [300, 200]), ["r0c0"], program);
  assertSimilar(stitch([tiles]), whole);
});
