import assert from "node:assert/strict";
import { assertSimilar, differingShare, readPng, stitch } from "../support/pictures.ts";
import { Running, TempFolder, tessera } from "../support/process.ts";
import { captured, readTrace, TILES, wallConfig } from "./support.ts";

/** Still balls under a blur. With a file as its argument, it ends soon after that appears. */
const APPLICATION = `
import { existsSync } from "node:fs";
import * as T from "tessera";
const blur = (offset) => new T.Effect({ margin: 6, source: \`
  fn effect(in: Pixel) -> vec4f {
    var sum = vec4f();
    for (var i = -6.0; i <= 6; i += 1) { sum += colorAt(\${offset}); }
    return sum / 13;
  }\` });
export default (viewer) => {
  viewer.view.homePosition = { eye: [0, -14, 0], center: [0, 0, 0], up: [0, 0, 1] };
  const scene = new T.Group();
  for (let i = 0; i < 45; i++) {
    const center = [i % 9 * 0.7 - 2.9, i % 4, Math.floor(i / 9) * 0.7 - 1.5];
    const color = [1, i % 3 / 2, i % 5 / 4, 1];
    scene.addChild(new T.ShapeDrawable({ shape: new T.Sphere({ center, radius: 0.3 }), color }));
  }
  if (EFFECTS) scene.addChild(new T.EffectChain({ effects: ["vec2f(i, 0)", "vec2f(0, i)"].map(blur) }));
  let frames = 0;
  scene.updateCallback = () => {
    if (existsSync(STOP) && ++frames > 3) viewer.done = true;
  };
  return scene;
};`;

Deno.test("a blur is seamless on a wall of four slaves, also after one has rejoined", async () => {
  using folder = new TempFolder();
  const [trace, stop] = [folder.file("trace.jsonl"), folder.file("stop")];
  const [blurred, sharp] = [true, false].map((effects) =>
    folder.write(
      `${effects}.ts`,
      APPLICATION.replace("EFFECTS", effects).replace("STOP", JSON.stringify(stop)),
    )
  );
  const [whole] = await captured(wallConfig(1, 1, [320, 200]), ["r0c0"], blurred);
  const [plain] = await captured(wallConfig(1, 1, [320, 200]), ["r0c0"], sharp);
  assert(differingShare(whole, plain) > 0.3, "the blur shows");

  const config = folder.write("wall.json", wallConfig(2, 2, [160, 100]));
  const flags = ["--headless", "--run-max-frame-rate", "10", "--trace", trace];
  await using wall = new Running(
    tessera("view", config, blurred, ...flags, "--capture", folder.path),
  );
  const joins = () => readTrace(trace).filter(({ event }) => event === "join");
  await wall.until("four slaves", () => joins().length === 4);
  Deno.kill(joins()[0].pid, "SIGKILL");
  await wall.until("the slave to rejoin", () => joins().length === 5);
  folder.write("stop", "");
  assert.equal((await wall.result).code, 0);

  const tiles = TILES.map((name) => readPng(folder.file(`${name}.png`)));
  const share = assertSimilar(stitch([tiles.slice(0, 2), tiles.slice(2)]), whole, {
    maxShare: 0.001,
    levels: 2,
  });
  console.log(`${(100 * share).toFixed(3)}% of the drawn pixels differ`);
});
