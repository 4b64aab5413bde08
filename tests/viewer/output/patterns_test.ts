import assert from "node:assert/strict";
import { assertSimilar, crop, isBlank, pixelAt, stitch } from "../../support/pictures.ts";
import {
  assertNear,
  ballsAllRound,
  BLACK,
  caveLayout,
  curved,
  gridMesh,
  layoutOf,
  plane,
  Rig,
  SCREEN,
  worstDifference,
} from "./rig.ts";

const screen = { projection: SCREEN };
const tile = (x, y) => ({ projection: plane([x, y, -2], [x + 1, y, -2], [x, y + 0.75, -2]) });
const TILES = { a: tile(-1, 0), b: tile(0, 0), c: tile(-1, -0.75), d: tile(0, -0.75) };

Deno.test("patterns span a wall as they span one screen", async () => {
  using rig = new Rig(ballsAllRound());
  for (const testPattern of ["grid", "colorBars", "greyRamp"]) {
    const [a, b, c, d] = await rig.draw(layoutOf(TILES, [120, 90], { testPattern }));
    const whole = await rig.one(screen, [240, 180], { testPattern });
    assertSimilar(stitch([[a, b], [c, d]]), whole, { background: BLACK, levels: 4, maxShare: 0 });
  }
});

Deno.test("bars and ramps have their standard values, and go through the correction", async () => {
  using rig = new Rig();
  const bars = await rig.one(screen, [160, 40], { testPattern: "colorBars" });
  const names = Array.from(
    { length: 8 },
    (_, i) => pixelAt(bars, 20 * i + 10, 5).map((value) => value / 255).join(""),
  );
  assert.deepEqual(names, ["111", "110", "011", "010", "101", "100", "001", "000"]);
  const correction = { warp: gridMesh(1, (u, v) => [1 - u, v]), gain: [1, 0.5, 0] };
  const ramp = await rig.one({ ...screen, correction }, [256, 40], { testPattern: "greyRamp" });
  assertNear(pixelAt(ramp, 55, 5), [200, 100, 0], 1.5);
  assertNear(pixelAt(ramp, 55, 35), [204, 102, 0], 1.5);
});

Deno.test("the grid is in metres on screens, and in degrees on a dome, whatever the head", async () => {
  using rig = new Rig();
  const head = { position: [0.4, 0.2, 0.1], orientation: [0, 0, 0, 1] };
  const display = { testPattern: "grid", stereoMode: "LEFT_EYE" };
  const isLine = (picture, x, y) => Math.max(...pixelAt(picture, x, y)) > 70;
  // The front wall is 3 m wide, which gives lines every 0.2 m, or 20 pixels.
  for (const wall of await rig.draw(caveLayout(300, display), { head })) {
    assert.deepEqual([170, 180, 190].map((x) => isLine(wall, x, 160)), [true, false, true]);
  }
  const dome = await rig.one({ projection: curved("fisheye") }, [360, 360], display, { head });
  assert.deepEqual([279, 289, 299].map((y) => isLine(dome, 185, y)), [true, false, true]);
});

Deno.test("names differ from tile to tile, and each eye gets its own word", async () => {
  using rig = new Rig();
  const middle = (picture) => crop(picture, { x: 10, y: 10, width: 140, height: 100 });
  const names = (await rig.draw(layoutOf(TILES, undefined, { testPattern: "names" }))).map(middle);
  assert(!names.some(isBlank) && worstDifference(names[0], names[1]) > 100);
  const eyes = await rig.one(screen, [320, 120], {
    testPattern: "eyes",
    stereoMode: "HORIZONTAL_SPLIT",
  });
  const quarters = [0, 80, 160, 240].map((x) => crop(eyes, { x, y: 0, width: 80, height: 120 }));
  assert.deepEqual(quarters.map(isBlank), [false, true, true, false]);
});

Deno.test("the sync bar moves by its own width each frame, across the tiles", async () => {
  using rig = new Rig();
  const layout = layoutOf(TILES, [120, 90], { testPattern: "sync" });
  const columnsAt = async (frameNumber) => {
    const [a, b] = await rig.draw(layout, { frameNumber });
    const row = stitch([[a, b]]);
    return Array.from({ length: 240 }, (_, x) => x).filter((x) => pixelAt(row, x, 2)[0] === 255);
  };
  assert.deepEqual([await columnsAt(59), await columnsAt(180)], [[118, 119], [120, 121]]);
});

Deno.test("patterns show on curved projections", async () => {
  using rig = new Rig();
  const meshes = { bottom: gridMesh(1, (u, v) => [u, v]) };
  const kinds = ["fisheye", "cylindrical", "sphericalMirror", "sphericalPanoramic"];
  for (
    const [i, testPattern] of ["grid", "names", "colorBars", "greyRamp", "eyes", "sync"].entries()
  ) {
    for (const kind of [kinds[i % 4], kinds[(i + 1) % 4]]) {
      const projection = curved(kind, { meshes });
      const picture = await rig.one({ projection }, [240, 240], { testPattern });
      const middle = crop(picture, { x: 50, y: 50, width: 140, height: 140 });
      assert(!isBlank(middle), `${testPattern} on ${kind}`);
    }
  }
});
