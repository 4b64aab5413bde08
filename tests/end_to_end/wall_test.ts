import assert from "node:assert/strict";
import { join } from "node:path";
import { assertSimilar, crop, differingShare, isBlank, readPng } from "../support/pictures.ts";
import { isAlive, ROOT, Running, runOk, TempFolder, tessera } from "../support/process.ts";
import { Xvfb } from "../support/xvfb.ts";
import { readTrace, TILES, wallConfig } from "./support.ts";

const tileRects = (width, height) =>
  [0, 1, 2, 3].map((tile) => ({ x: tile % 2 * width, y: (tile >> 1) * height, width, height }));

Deno.test("`deno task view` opens the example wall: four processes, four moving windows", async () => {
  await using display = await Xvfb.start({ width: 1280, height: 720 });
  using folder = new TempFolder();
  const trace = folder.file("trace.jsonl");
  const command = [Deno.execPath(), "task", "view", "examples/wall-2x2.json", "--trace", trace];
  await using wall = new Running(command, { env: display.env });
  const tiles = async () => {
    const screen = await display.screenshot();
    return tileRects(640, 360).map((rect) => crop(screen, rect));
  };
  await wall.until("four pictures", async () => !(await tiles()).some(isBlank));
  const first = await tiles();
  await wall.until(
    "all four to move",
    async () => (await tiles()).every((tile, i) => differingShare(tile, first[i]) > 0.05),
  );
  const places = (await display.windows()).map(({ title: _, ...rect }) => rect);
  assert.deepEqual(new Set(places), new Set(tileRects(640, 360)));
  const pids = readTrace(trace).filter(({ event }) => event === "join").map(({ pid }) => pid);
  assert.equal(new Set(pids).size, 4);

  await display.xdotool("mousemove", 900, 500, "key", "Escape");
  assert.equal((await wall.result).code, 0);
  assert.deepEqual(pids.filter(isAlive), []);
});

Deno.test("a drag in any window turns all four, and Space goes home", async () => {
  await using display = await Xvfb.start({ width: 400, height: 240 });
  using folder = new TempFolder();
  const config = folder.write("wall.json", wallConfig(2, 2, [200, 120]));
  const flags = ["--fixed-step", "0", "--run-on-demand"];
  await using wall = new Running(tessera("view", config, ...flags), { env: display.env });
  const rects = tileRects(200, 120);
  const shares = async (other) => {
    const screen = await display.screenshot();
    return rects.map((rect) => differingShare(crop(screen, rect), crop(other, rect)));
  };
  await wall.until("four pictures", async () => {
    const screen = await display.screenshot();
    return !rects.some((rect) => isBlank(crop(screen, rect)));
  });
  const home = await display.stillPicture(wall);
  for (const { x, y } of rects) {
    await display.xdotool(
      "mousemove",
      x + 60,
      y + 50,
      "mousedown",
      1,
      "mousemove",
      x + 100,
      y + 55,
      "mousemove",
      x + 140,
      y + 60,
    );
    await wall.until(
      "all tiles to turn",
      async () => (await shares(home)).every((share) => share > 0.05),
    );
    await display.xdotool("mouseup", 1, "key", "space");
    await wall.until(
      "the home picture",
      async () => (await shares(home)).every((share) => share === 0),
    );
  }
});

Deno.test("without a display, view says so and names the picture that it wrote", async () => {
  using folder = new TempFolder();
  const config = folder.write("wall.json", wallConfig(2, 2, [100, 60]));
  const { stderr } = await runOk([join(ROOT, "tessera"), "view", config], { cwd: folder.path });
  assert.match(stderr, /no display/);
  const overview = readPng(stderr.match(/Wrote (.*\.png)/)[1]);
  const tile = readPng(folder.file("tessera-capture", `${TILES[3]}.png`));
  assertSimilar(crop(overview, tileRects(100, 60)[3]), tile, { maxShare: 0 });
});

Deno.test("saving the config changes the running wall, and a broken save does not", async () => {
  await using display = await Xvfb.start({ width: 300, height: 60 });
  using folder = new TempFolder();
  const config = folder.write("wall.json", wallConfig(1, 1, [100, 60]));
  await using wall = new Running(tessera("view", config, "--run-max-frame-rate", "20"), {
    env: display.env,
  });
  const shows = async (x) =>
    !isBlank(await display.screenshot({ x, y: 0, width: 100, height: 60 }));
  await wall.until("the first tile", () => shows(0));
  assert.ok(!await shows(100));
  folder.write("wall.json", wallConfig(2, 1, [100, 60]));
  await wall.until("a second tile", () => shows(100));

  folder.write(
    "wall.json",
    JSON.stringify(wallConfig(3, 1, [100, 60])).replace("columns", "colums"),
  );
  await wall.output(/stays as it was: .*wall\.json.*colums/);
  const before = await display.screenshot();
  await wall.until(
    "the picture to move on",
    async () => differingShare(before, await display.screenshot()) > 0.01,
  );
  assert.deepEqual([await shows(100), await shows(200)], [true, false]);

  folder.write("wall.json", wallConfig(1, 1, [100, 60]));
  await wall.until("the second tile to close", async () => !await shows(100));
});
