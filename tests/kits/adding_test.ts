/** The kit of docs/kits.md, added to a copy of Tessera and run in real processes. */
import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readTrace, TILES, wallConfig } from "../end_to_end/support.ts";
import { assertSimilar, differingShare, readPng, stitch } from "../support/pictures.ts";
import { ROOT, Running, runOk, TempFolder } from "../support/process.ts";

const SOURCES = "app cluster config core kits viewer main.ts mod.ts deno.json deno.lock".split(" ");
const [width, height] = [120, 80];

/** Rings behind and before other things, blended. Time stops after they are edited. */
const APPLICATION = `
import * as t from "./mod.ts";
import { Rings } from "./kits/rings/nodes.ts";
import { Wired } from "./kits/rings/wired.ts";
export default function (viewer) {
  const rings = new Rings();
  rings.centers = [[0, 0, 0]];
  rings.getOrCreateStateSet().setMode("BLEND", t.ON)
    .setAttribute(new t.Material({ diffuse: [1, 1, 1, 0.7] })).setRenderingHint("TRANSPARENT_BIN");
  const spinner = new t.MatrixTransform({ children: [rings] });
  const box = new t.ShapeDrawable({ shape: new t.Box({ size: [1.5, 1.5, 1.5] }) });
  spinner.updateCallback = (_, { frameNumber, simulationTime }) => {
    spinner.matrix = t.rotation(simulationTime / 5, [0, 1, 0]);
    if (frameNumber !== 2) return;
    viewer.paused = true;
    rings.centers = Array.from({ length: 9 }, (_, i) => [2.6 * Math.cos(i), i / 3 - 1, 1.5 * Math.sin(i)]);
    if (Deno.env.get("NO_RINGS")) rings.nodeMask = 0;
  };
  viewer.view.homePosition = { eye: [1, -14, 2], center: [0, 0, 0], up: [0, 0, 1] };
  return new t.Group({ children: [spinner, new Wired({ children: [box] })] });
}`;

const READER = `
import { readNodeFile, writeNodeFile } from "./mod.ts";
import { loadedKit } from "./core/base/kits.ts";
await readNodeFile("plain.osg");
console.log(loadedKit("rings", "files") ? "loaded" : "not loaded");
const node = await readNodeFile(Deno.args[0]);
console.log(node.children[0].constructor.name, JSON.stringify(node.children[0].centers));
await writeNodeFile(node, "out.osgt");`;

/** A copy of the source, with the page's files and its entry in the list. */
function withKit(folder) {
  for (const name of SOURCES) cpSync(join(ROOT, name), folder.file(name), { recursive: true });
  const page = readFileSync(join(ROOT, "docs/kits.md"), "utf8");
  const blocks = [...page.matchAll(/^```ts ignore\n\/\/ (\S+)\n([^]*?)^```$/gm)];
  for (const [, file, code] of blocks) {
    assert.match(file, /^kits\/(rings\/|list\.ts$)/);
    const list = file === "kits/list.ts" && readFileSync(folder.file(file), "utf8");
    folder.write(file, list ? list.replace(/\}\);\s*$/, `${code}$&`) : code);
  }
  return blocks.map(([, file]) => file);
}

Deno.test("the manual's kit, with no edit outside its folder but the list", async (test) => {
  using folder = new TempFolder();
  const files = withKit(folder);
  const cwd = folder.path;
  const deno = (...args) => [Deno.execPath(), "run", "-qA", ...args];
  const view = (config, capture, ...flags) =>
    deno("main.ts", "view", config, "show.ts", "--headless", "--fixed-step", "0.5", ...flags)
      .concat("--capture", capture);
  const picture = (capture, name) => readPng(folder.file(capture, `${name}.png`));
  const stitched = (capture) => {
    const tiles = TILES.map((name) => picture(capture, name));
    return stitch([tiles.slice(0, 2), tiles.slice(2)]);
  };
  folder.write("show.ts", APPLICATION);
  folder.write("wall.json", wallConfig(2, 2, [width, height]));
  folder.write("one.json", wallConfig(1, 1, [2 * width, 2 * height]));

  await test.step("has the right types", async () => {
    assert.equal(files.length, 5);
    await runOk([Deno.execPath(), "check", "--quiet", ...files], { cwd });
  });

  await test.step("draws in one view", async () => {
    const { stderr } = await runOk(view("one.json", "whole", "--frames", "5"), { cwd });
    assert.equal(stderr, "");
    await runOk(view("one.json", "bare", "--frames", "5"), { cwd, env: { NO_RINGS: "1" } });
    assert.ok(differingShare(picture("whole", "r0c0"), picture("bare", "r0c0")) > 0.5);
  });

  for (const model of ["SingleThreaded", "CullThreadPerCameraDrawThreadPerContext"]) {
    await test.step(`is seamless on a wall, ${model}, after a slave rejoins`, async () => {
      const trace = folder.file(`${model}.jsonl`);
      const flags = ["--trace", trace, `--${model}`, "--run-max-frame-rate", "20"];
      await using wall = new Running(view("wall.json", model, ...flags), { cwd });
      const events = (name) =>
        readTrace(trace).filter(({ event, node }) => event === name && node === "r1c0");
      await wall.until("five frames", () => events("swap").length > 5);
      Deno.kill(events("join")[0].pid, "SIGKILL");
      await wall.until("a second join", () => events("join").length > 1);
      const drawn = events("swap").length;
      await wall.until("frames after it", () => events("swap").length > drawn + 1);
      wall.kill("SIGINT");
      assert.doesNotMatch((await wall.result).stderr, /kit/);
      const options = { maxShare: 0.001, levels: 2 };
      const share = assertSimilar(stitched(model), picture("whole", "r0c0"), options);
      console.log(`${(100 * share).toFixed(3)}% of the drawn pixels differ`);
    });
  }

  await test.step("is loaded by the first file that names it, and written back", async () => {
    folder.write("read.ts", READER);
    folder.write("plain.osg", "Group { name plain }");
    folder.write(
      "in.osg",
      "Group { num_children 1 osgRings::Rings { Centers 2 { 1 2 3 4 5 6 } } }",
    );
    for (const file of ["in.osg", "out.osgt"]) {
      const { stdout, stderr } = await runOk(deno("read.ts", file), { cwd });
      assert.equal(stdout + stderr, "not loaded\nRings [[1,2,3],[4,5,6]]\n");
    }
  });
});
