import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import type { Picture } from "../../../core/base/picture.ts";
import { readCameraPath } from "../../../core/formats/camera_path.ts";
import {
  assertSimilar,
  crop,
  differingShare,
  drawnShare,
  readPng,
} from "../../support/pictures.ts";
import { ROOT, Running, TempFolder, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";

/** A viewer on a display of its own, with a way to wait for what input does to its picture. */
async function watch(command: string[], width: number, height: number, options = {}) {
  const resources = new AsyncDisposableStack();
  const display = resources.use(await Xvfb.start({ width, height }));
  const { env = {}, cwd }: { env?: Record<string, string>; cwd?: string } = options;
  const program = resources.use(new Running(command, { cwd, env: { ...display.env, ...env } }));
  // xwd fails if a window is replaced while it reads, so that only counts as "not yet".
  const until = (what: string, holds: (picture: Picture) => boolean) =>
    program.until(what, () => display.screenshot().then(holds, () => false), { interval: 100 });
  const after = async (input: string) => {
    const before = await display.screenshot();
    await display.xdotool(...input.split(" "));
    await until(`a change from ${input}`, (now) => differingShare(before, now) > 0.01);
    return await display.stillPicture(program);
  };
  return Object.assign(resources, { display, program, until, after });
}

/** It rests before the release, so that nothing is thrown. */
const drag = (button: number, from: string, to: string) =>
  `mousemove ${from} mousedown ${button} sleep 0.3 mousemove ${to} sleep 0.6 mouseup ${button}`;

Deno.test("the same drags and wheel turns give osgviewer's picture", async () => {
  using folder = new TempFolder();
  const box = "ShapeDrawable {\nBox { Center 1 2 3 HalfLengths 2 0.4 0.8 }\n}";
  const model = folder.write("box.osg", `Geode {\nnum_drawables 1\n${box}\n}\n`);
  const env = { OSG_WINDOW: "0 0 480 360", OSG_RUN_MAX_FRAME_RATE: "20" };
  const pictureAfterInput = async (command: string[]) => {
    await using viewer = await watch(command, 480, 360, { env });
    await viewer.display.stillPicture(viewer.program);
    await viewer.after(drag(1, "150 200", "330 90"));
    await viewer.after(drag(3, "240 150", "240 190"));
    await viewer.after(drag(2, "240 180", "290 150"));
    return await viewer.after("click 4");
  };
  const [ours, theirs] = await Promise.all(
    [tessera("view", model), ["osgviewer", model]].map(pictureAfterInput),
  );
  assertSimilar(ours, theirs, { maxShare: 0.03, minDrawn: 0.05 });
});

Deno.test("on a real wall that draws on demand, clicks, drags and keys in any tile act on all", async () => {
  using folder = new TempFolder();
  const [width, height] = [320, 240];
  const wall = { columns: 2, rows: 2, pixels: [width, height], size: [1.2, 0.9], distance: 2 };
  const camera = { eye: [0, -20, 0], center: [0, 0, 0], up: [0, 0, 1] };
  const config = folder.write("wall.json", { version: 1, wall, camera });
  const command = tessera("view", config, `${ROOT}/examples/picking.ts`);
  const env = { OSG_RUN_FRAME_SCHEME: "ON_DEMAND" };
  await using viewer = await watch(command, 2 * width, 2 * height, { env, cwd: folder.path });
  const { display, program, after, until } = viewer;
  const tiles = [0, 1].flatMap((row) =>
    [0, 1].map((column) => ({ x: column * width, y: row * height, width, height }))
  );
  for (const tile of tiles) await display.stillPicture(program, tile);
  const home = await display.screenshot();
  const backHome = async (input: string) => {
    await display.xdotool(...input.split(" "));
    await until(`the first picture after ${input}`, (now) => differingShare(home, now) === 0);
  };
  const assertAllChanged = (picture: Picture) => {
    for (const tile of tiles) assert(differingShare(crop(home, tile), crop(picture, tile)) > 0.2);
  };

  const clicks = {
    "r0c0: sphere 0/0": "120 120",
    "r0c1: box 1/5": "520 200",
    "r1c0: cylinder 2/1": "200 280",
    "r1c1: cone 3/4": "440 360",
  };
  for (const [expected, place] of Object.entries(clicks)) {
    await after(`mousemove ${place} click 1`);
    await program.output(new RegExp(expected));
  }
  await backHome("mousemove 5 5 click 1");

  assertAllChanged(await after(drag(1, "600 440", "480 400")));
  await backHome("key space");
  const wireframe = await after("mousemove 600 20 key w");
  assertAllChanged(wireframe);
  await backHome("key w key w");
  await after("mousemove 20 400 key h");
  await after("key s");
  await backHome("key h key s");

  assertAllChanged(await after("key z key l"));
  await backHome("key l key z");
  await display.xdotool("key", "c");
  await program.output(/Saved .*screen_shot_0\.png/);
  assertSimilar(readPng(folder.file("screen_shot_0_r1c1.png")), crop(home, tiles[3]), {
    maxShare: 0,
  });

  await display.xdotool("key", "f");
  await until(
    "one tile on the whole screen",
    (now) => drawnShare(now) < 0.5 && differingShare(home, now) > 0.5,
  );
  await display.stillPicture(program);
  assert.equal((await display.windows()).filter((each) => each.width === 2 * width).length, 1);
  await backHome("key f");

  await display.xdotool("key", "w", "key", "m", "key", "m");
  await program.output(/Threading model: CullDrawThreadPerContext/);
  await until("the wireframe again", (now) => differingShare(wireframe, now) === 0);
  await program.until("the end", async () => {
    await display.xdotool("key", "Escape");
    return program.ended;
  }, { interval: 500 });
  const { code, stderr } = await program.result;
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, /error|could not/);
  assert(existsSync(folder.file("screen_shot_0.png")));
  assert((await readCameraPath(folder.file("saved_animation.path"))).points.length > 1);
});
