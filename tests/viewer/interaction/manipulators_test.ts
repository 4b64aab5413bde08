import assert from "node:assert/strict";
import { mat4 } from "gl-matrix";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import {
  dot,
  length,
  lookAt,
  normalize,
  scale,
  scaling,
  type Vec3,
} from "../../../core/base/math.ts";
import { CoordinateSystemNode } from "../../../core/geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../../../core/geo/ellipsoid_model.ts";
import { Group } from "../../../core/scene/group.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Box, HeightField, ShapeDrawable, Sphere } from "../../../core/shapes/mod.ts";
import type { KeySwitchManipulator } from "../../../viewer/interaction/key_switch.ts";
import { addStandardInteraction } from "../../../viewer/interaction/standard.ts";
import type { TerrainManipulator } from "../../../viewer/interaction/terrain.ts";
import { TempFolder } from "../../support/process.ts";
import { assertNear, layoutOf, Stage, WALL } from "./stage.ts";

const AHEAD: Vec3 = [0, 0, -1];
const RIGHT: Vec3 = [1, 0, 0];

const ball = () => new ShapeDrawable({ shape: new Sphere() });
const inCharge = <T>({ view }: Stage) =>
  (view.manipulator as KeySwitchManipulator).current!.manipulator as T;

/** 100 units square, rising by a fifth towards +y, with a wall across it at y = 80. */
function hillside() {
  const heights = Float32Array.from({ length: 121 }, (_, index) => 2 * Math.floor(index / 11));
  const shapes = [
    new HeightField({ columns: 11, rows: 11, xInterval: 10, yInterval: 10, heights }),
    new Box({ center: [50, 80.5, 20], size: [100, 1, 20] }),
  ];
  return new Group({ children: shapes.map((shape) => new ShapeDrawable({ shape })) });
}

Deno.test("the trackball turns about its centre, pans, zooms, and goes home on Space", async () => {
  const stage = await Stage.showing(ball());
  const home = stage.eye;
  const distance = length(home);
  assert.equal(stage.frames[0].views[0].fusionDistance, distance);

  await stage.drag("left", [200, 150], [300, 150]);
  assert(stage.eye[0] < -0.2 * distance, "the scene follows the pointer, so the eye goes left");
  assertNear(stage.axis(AHEAD), scale(stage.eye, -1 / distance));
  await stage.press(" ");
  assertNear(stage.eye, home);

  await stage.drag("middle", [200, 150], [300, 75]);
  assertNear(stage.eye, [-0.15 * distance, -distance, -0.15 * distance]);
  await stage.press(" ");
  await stage.drag("right", [200, 150], [200, 225]);
  assertNear(stage.eye, scale(home, 0.5));
  stage.pointer("scroll", 0, 0, { scroll: 2 });
  await stage.run();
  assertNear(stage.eye, scale(home, 0.5 * 1.21));
  assert.equal(
    stage.frames.at(-1)!.views[0].fusionDistance.toFixed(6),
    length(stage.eye).toFixed(6),
  );
  assert(!stage.view.needsFrame, "at rest it asks for no frames");

  stage.pointer("scroll", 0, 0, { scroll: -400 });
  for (let notch = 0; notch < 9; notch++) stage.pointer("scroll", 0, 0, { scroll: -5 });
  await stage.run();
  assert(stage.eye[1] > 0, "zooming on pushes through the centre");
});

Deno.test("a drag on any tile does what it does at that place of one large window", async () => {
  const whole = await layoutOf({
    wall: { columns: 1, rows: 1, pixels: [400, 300], size: [2.4, 1.8], distance: 2 },
  });
  for (
    const [window, left, top] of [["r0c0", 0, 0], ["r0c1", 200, 0], ["r1c1", 200, 150]] as const
  ) {
    const tiled = await Stage.showing(ball(), { layout: await layoutOf(WALL) });
    const single = await Stage.showing(ball(), { layout: whole });
    const before = single.view.camera.viewMatrix;
    await tiled.drag("left", [40, 30], [-20, 170], window);
    await single.drag("left", [left + 40, top + 30], [left - 20, top + 170]);
    assert(mat4.equals(tiled.view.camera.viewMatrix, single.view.camera.viewMatrix), window);
    assert(!mat4.equals(single.view.camera.viewMatrix, before));
  }
});

Deno.test("a drag that is let go moving carries on until a click; one that paused does not", async () => {
  const stage = await Stage.showing(ball());
  const realNow = performance.now;
  let now = 0;
  const flick = async (pause: number) => {
    stage.pointer("push", 200, 150, { button: "left", buttons: ["left"] });
    for (const x of [210, 220, 230]) {
      stage.pointer("drag", x, 150, { buttons: ["left"] });
      await stage.run();
      now += 16;
    }
    now += pause;
    stage.pointer("release", 230, 150, { button: "left" });
    await stage.run();
  };
  performance.now = () => now;
  try {
    await flick(200);
    assert(!stage.view.needsFrame);
    await flick(0);
  } finally {
    performance.now = realNow;
  }
  const turns = [];
  for (let frame = 0; frame < 3; frame++) {
    const before = stage.axis(AHEAD);
    assert(stage.view.needsFrame);
    await stage.run();
    turns.push(Math.acos(dot(before, stage.axis(AHEAD))));
  }
  assert(turns[0] > 0.1 && Math.max(...turns) < 1.01 * Math.min(...turns), `${turns}`);
  await stage.drag("left", [5, 5], [5, 5]);
  assert(!stage.view.needsFrame);
});

Deno.test("switching manipulators leaves the camera where it is", async () => {
  const stage = await Stage.showing(ball());
  await stage.drag("left", [200, 150], [260, 100]);
  const before = stage.view.camera.viewMatrix;
  for (const key of "245671") {
    await stage.press(key);
    await stage.run();
    assert(mat4.equals(stage.view.camera.viewMatrix, before), key);
    assert(!stage.view.needsFrame, key);
  }
});

Deno.test("orbit and first person keep the horizon level and never tip over", async () => {
  for (const key of "56") {
    const stage = await Stage.showing(ball());
    const home = stage.eye;
    await stage.press(key);
    await stage.drag("left", [10, 10], [130, 4000]);
    assert(Math.abs(stage.axis(RIGHT)[2]) < 1e-9 && stage.axis([0, 1, 0])[2] > 0);
    assert(stage.axis(AHEAD)[2] < -0.999);
    assertNear(stage.eye, key === "6" ? home : scale(stage.axis(AHEAD), -length(home)));
  }
});

Deno.test("first person walks level while a key is held", async () => {
  const stage = await Stage.showing(ball());
  const [, start] = stage.eye;
  await stage.press("6");
  await stage.drag("left", [200, 150], [200, 100]);
  await stage.run(5);
  stage.key("keydown", "ArrowUp");
  await stage.run(11);
  assertNear(stage.eye, [0, start + 0.25 * Math.sqrt(3), 0]);
  stage.key("keyup", "ArrowUp");
  await stage.run();
  assert(!stage.view.needsFrame);
});

Deno.test("flight speeds up, banks into a turn, dives and stops", async () => {
  const stage = await Stage.showing(ball());
  const home = stage.eye;
  await stage.press("2");
  stage.pointer("push", 200, 150, { button: "left", buttons: ["left"] });
  await stage.run(11);
  stage.pointer("release", 200, 150, { button: "left" });
  await stage.run();
  const [, y] = stage.eye;
  await stage.run(10);
  assertNear(stage.eye, [0, y + 0.25 * Math.sqrt(3), 0]);
  assert(y > home[1]);
  stage.pointer("move", 350, 100);
  await stage.run(10);
  assert(stage.axis(RIGHT)[2] < -0.3 && stage.axis(AHEAD)[0] > 0.1 && stage.axis(AHEAD)[2] < -0.1);
  await stage.drag("middle", [200, 150], [200, 150]);
  assert(!stage.view.needsFrame);
});

Deno.test("drive keeps its height over a slope and stops at a wall", async () => {
  const layout = oneWindowLayout({ width: 400, height: 300 }, { driveManipulatorHeight: 2.5 });
  const stage = await Stage.showing(hillside(), { layout });
  await stage.press("3");
  const assertOnGround = () =>
    assertNear(stage.eye, [50, stage.eye[1], stage.eye[1] / 5 + 2.5], 1e-4);
  assertOnGround();
  assert(stage.eye[1] < 75);
  stage.pointer("push", 200, 150, { button: "left", buttons: ["left"] });
  for (let frame = 0; frame < 70; frame++) await stage.run().then(assertOnGround);
  assert(stage.eye[1] > 78 && stage.eye[1] < 80, `at ${stage.eye}`);
  stage.pointer("release", 399, 150, { button: "left" });
  await stage.run(10);
  assert(stage.axis(AHEAD)[0] > 0.6, "the pointer at the right steers right");
});

Deno.test("terrain circles a point on the ground and pans along it", async () => {
  const stage = await Stage.showing(hillside());
  stage.view.manipulator!.viewMatrix = lookAt([50, 0, 60], [50, 15, 33], [0, 0, 1]);
  await stage.press("4");
  const terrain = inCharge<TerrainManipulator>(stage);
  assertNear(terrain.center, [50, 30, 6], 1e-4);
  await stage.drag("middle", [200, 150], [100, 250]);
  const [x, y, z] = terrain.center;
  assert(x > 55 && y > 35 && Math.abs(z - y / 5) < 1e-4, `${terrain.center}`);
  await stage.drag("left", [200, 150], [300, 120]);
  assertNear(terrain.center, [x, y, z]);
});

Deno.test("on a planet, terrain pans around it and up stays away from it", async () => {
  const radius = 6378137;
  const globe = new MatrixTransform({
    matrix: scaling([radius, radius, radius]),
    children: [ball()],
  });
  const ellipsoidModel = new EllipsoidModel({ radiusPolar: radius });
  const stage = await Stage.showing(
    new CoordinateSystemNode({ ellipsoidModel, children: [globe] }),
  );
  await stage.press("4");
  const terrain = inCharge<TerrainManipulator>(stage);
  for (let step = 0; step < 40; step++) await stage.drag("middle", [200, 150], [197, 150]);
  assert(terrain.center[0] > 0.5 * radius && Math.abs(length(terrain.center) / radius - 1) < 0.01);
  assertNear(stage.axis([0, 0, 1]), normalize(terrain.center), 0.02);
});

Deno.test("a path runs by simulation time, pauses, changes speed and starts again", async () => {
  using folder = new TempFolder();
  const still = folder.write("still.path", "0 7 7 7 0 0 0 1\n");
  const moving = folder.write("moving.path", "5 0 0 0 0 0 0 1\n15 10 0 0 0 0 0 1\n");
  const stage = await Stage.showing(ball(), { pathFiles: [still, moving], pathSpeed: 2 });
  await stage.run(10);
  assertNear(stage.eye, [2, 0, 0]);
  assert.equal(
    stage.frames.at(-1)!.views[0].fusionDistance,
    stage.viewer.layout.display.screenDistance,
  );
  await stage.press("p");
  await stage.run(5);
  assertNear(stage.eye, [2.2, 0, 0]);
  assert(!stage.view.needsFrame);
  await stage.press(")");
  await stage.press("p");
  await stage.run(10);
  assertNear(stage.eye, [4.4, 0, 0]);
  assert(stage.view.needsFrame);
  await stage.press(" ");
  assertNear(stage.eye, [0, 0, 0]);
  await stage.press("8");
  assertNear(stage.eye, [7, 7, 7]);
  assert(!stage.view.needsFrame);
});

Deno.test("a path that is missing, or one too many, is an InputError", async () => {
  const add = (pathFiles: string[]) => addStandardInteraction(new Stage().viewer, { pathFiles });
  await assert.rejects(add(["nowhere.path"]), { name: "InputError", message: /nowhere\.path/ });
  await assert.rejects(add(Array(16).fill("a.path")), {
    name: "InputError",
    message: /at most 15/,
  });
});

Deno.test("every manipulator survives an empty scene and wild input", async () => {
  const stage = await Stage.showing(new Group());
  for (const key of "1234567") {
    await stage.press(key);
    for (const button of ["left", "middle", "right"] as const) {
      await stage.drag(button, [0, 0], [1e6, -1e6]);
      stage.pointer("scroll", 0, 0, { scroll: button === "left" ? 1e5 : -1e5 });
      await stage.run(2);
    }
    assert(stage.view.camera.viewMatrix.every(Number.isFinite), key);
  }
});
