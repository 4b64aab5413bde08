import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import { onNotify } from "../../../core/base/notify.ts";
import { readCameraPath } from "../../../core/formats/camera_path.ts";
import { descendants } from "../../../core/scene/node_visitor.ts";
import { ShapeDrawable, Sphere } from "../../../core/shapes/mod.ts";
import { Text } from "../../../core/text/text.ts";
import { KeyHandler } from "../../../viewer/interaction/keys.ts";
import { RecordCameraPathHandler } from "../../../viewer/interaction/record_path.ts";
import { ScreenCaptureHandler } from "../../../viewer/interaction/screen_capture.ts";
import { statisticsTable } from "../../../viewer/interaction/stats.ts";
import { Replica } from "../../../viewer/frame/replica.ts";
import { pixelAt, readPng } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { waitFor } from "../../support/wait.ts";
import { assertNear, layoutOf, Stage, WALL } from "./stage.ts";

const ball = () => new ShapeDrawable({ shape: new Sphere() });

function nodeTimes(node: string, draw: number) {
  return { node, cull: 1.25, draw, gpu: 3.25, barrier: 4.25, items: 5, triangles: 678 };
}

async function showTable(stage: Stage, key: string) {
  await stage.press(key);
  const { view } = stage;
  await waitFor("the font", () => view.needsFrame || view.overlay.children.length > 0);
  await stage.run();
  return [...descendants(stage.view.overlay)].flatMap((node) =>
    node instanceof Text ? [node.text] : []
  );
}

Deno.test("w, l, t and b change the scene's state in the frame of the key, and change it back", async () => {
  const stage = await Stage.showing(ball());
  const replica = new Replica();
  const stateAfter = async (key: string, modifiers = {}) => {
    await stage.press(key, modifiers);
    for (const frame of stage.frames.splice(0)) replica.apply(frame);
    const [state, ...others] = replica.views[0].scene.records.states.values();
    assert.deepEqual(others, []);
    return state;
  };
  const plain = await stateAfter("x");
  assert.equal((await stateAfter("w")).attributes.PolygonMode?.back, "LINE");
  assert.equal((await stateAfter("w")).attributes.PolygonMode?.front, "POINT");
  assert.deepEqual(await stateAfter("w"), plain);
  assert.equal((await stateAfter("l")).modes.LIGHTING, false);
  assert.deepEqual(await stateAfter("l"), plain);
  assert.equal((await stateAfter("b")).modes.CULL_FACE, true);
  assert.deepEqual(await stateAfter("b"), plain);
  assert.equal((await stateAfter("t")).units[7].modes.TEXTURE_CUBE_MAP, false);
  assert.deepEqual(await stateAfter("t"), plain);
  assert.deepEqual(await stateAfter("w", { repeat: true }), plain);
  assert.deepEqual(await stateAfter("w", { ctrl: true }), plain);
});

Deno.test("m cycles the threading model on every node", async () => {
  const stage = await Stage.showing(ball(), { layout: await layoutOf(WALL) });
  const seen = new Set();
  for (let press = 0; press < 4; press++) {
    await stage.press("m");
    const { nodes, display } = stage.frames.at(-1)!.layout!;
    assert(nodes.every((node) => node.display.threading === display.threading));
    seen.add(display.threading);
  }
  assert(seen.size === 4 && !seen.has("AutomaticSelection"));
});

Deno.test("f gives each screen to one window, or leaves full screen, and then undoes that", async () => {
  const wall = await Stage.showing(ball(), { layout: await layoutOf(WALL) });
  const tiles = wall.windows;
  await wall.press("f", { window: "r1c0" });
  assert.deepEqual(wall.windows.filter((each) => each.fullscreen).map(({ name }) => name), [
    "r1c0",
  ]);
  await wall.press("f");
  assert.deepEqual(wall.windows, tiles);

  const layout = oneWindowLayout({ width: 800, height: 600, fullscreen: true, decoration: false });
  const desk = await Stage.showing(ball(), { layout });
  await desk.press("f");
  const { fullscreen, decoration, x, width } = desk.frames.at(-1)!.layout!.nodes[0].windows[0];
  assert.deepEqual([fullscreen, decoration, x, width], [false, true, 200, 400]);
  await desk.press("f");
  assert.deepEqual(desk.viewer.layout, layout);
});

Deno.test("h lists the keys, an application's too, and then costs no frames", async () => {
  const stage = await Stage.showing(ball());
  stage.view.addEventHandler(new KeyHandler([{ key: "g", does: "Grow", action() {} }]));
  const [, keys, meanings] = (await showTable(stage, "h")).map((text) => text.split("\n"));
  for (const key of [..."1234567wltbfmshczZg", "Space", "Escape"]) assert(keys.includes(key), key);
  assert.equal(meanings[keys.indexOf("g")], "Grow");
  await stage.run();
  assert.equal(stage.frames.at(-1)!.views[0].changes, undefined);
  assert(!stage.view.needsFrame);
  await stage.press("h");
  assert.deepEqual(stage.view.overlay.children, []);
});

Deno.test("s shows each node's times, and of very many nodes the slowest", async () => {
  const stage = await Stage.showing(ball());
  stage.statistics = [nodeTimes("left", 2.25), nodeTimes("two\nlines", 20)];
  const columns = await showTable(stage, "s");
  assert.match(columns[0], /frames a second/);
  assert.equal(columns[1], "ms\nmaster\nleft\ntwo lines");
  for (const column of ["cull\n\n1.25\n1.25", "draw\n\n2.25\n20.00", "barrier\n\n4.25\n4.25"]) {
    assert(columns.includes(column), column);
  }
  assert.match(columns.join(), /event\n\d+\.\d\d\n.*update\n\d+\.\d\d\n/s);

  const nodes = Array.from({ length: 256 }, (_, index) => nodeTimes(`n${index}`, index));
  const { title, rows } = statisticsTable(
    [10, 30].map((frame) => ({ frame, event: 0, update: 0, nodes })),
  );
  assert.equal(title, "50.0 frames a second");
  assert.deepEqual([rows[2][0], rows.at(-2)![0], rows.at(-1)![0]], ["n232", "n255", "232 faster"]);
});

Deno.test("c saves every window and an overview, and overwrites nothing", async () => {
  using folder = new TempFolder();
  folder.write("screen_shot_0_r1c1.png", "precious");
  const stage = new Stage(await layoutOf(WALL));
  stage.view.addEventHandler(new ScreenCaptureHandler({ folder: folder.path }));
  await stage.press("c");
  await stage.press("c");
  await stage.viewer.close();
  assert.equal(readdirSync(folder.path).length, 11);
  assert.equal(Deno.readTextFileSync(folder.file("screen_shot_0_r1c1.png")), "precious");
  assert.deepEqual(pixelAt(readPng(folder.file("screen_shot_2_r1c0.png")), 9, 9), [2, 200, 0]);
  assert(readPng(folder.file("screen_shot_1.png")).width >= 400);
});

Deno.test("z records at the set rate, keeps an earlier file, and Z plays it", async () => {
  using folder = new TempFolder();
  const file = folder.write("tour.path", "earlier");
  const stage = await Stage.showing(ball(), {
    layout: oneWindowLayout({}, { recordCameraPathFps: 5 }),
  });
  stage.view.handlers.unshift(new RecordCameraPathHandler({ file }));
  const start = stage.eye;
  await stage.press("z");
  await stage.drag("left", [100, 100], [600, 300]);
  await stage.run(9);
  assert(stage.view.needsFrame);
  await stage.press("z");
  assert(!stage.view.needsFrame);
  const end = stage.eye;

  await stage.press("Z");
  assertNear(stage.eye, start);
  await stage.run(5);
  assertNear(stage.eye, end);
  await stage.press(" ");
  await stage.press("Z");
  assertNear(stage.eye, end);

  await stage.viewer.close();
  const { points } = await readCameraPath(file);
  assert.deepEqual(points.map(({ time }) => Math.round(10 * time)), [0, 2, 4, 6, 8, 10]);
  assertNear(points[0].position, start);
  assertNear(points[5].position, end);
  assert.equal(Deno.readTextFileSync(folder.file("tour_0.path")), "earlier");
});

Deno.test("quitting saves a recording, and a file that cannot be written is only a warning", async () => {
  using folder = new TempFolder();
  const warnings: string[] = [];
  using _listener = onNotify((level, message) => level === "WARN" && warnings.push(message));
  for (const file of [folder.file("kept.path"), `${folder.write("plain", "")}/lost.path`]) {
    const stage = new Stage();
    stage.view.addEventHandler(new RecordCameraPathHandler({ file }));
    await stage.press("z");
    await stage.run(2);
    await stage.viewer.close();
  }
  assert.equal((await readCameraPath(folder.file("kept.path"))).points.length, 3);
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /could not save the camera's path: .*lost\.path/);
});
