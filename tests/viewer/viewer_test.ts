import assert from "node:assert/strict";
import {
  Box,
  CompositeViewer,
  GraphicsContext,
  Group,
  multiply,
  oneWindowLayout,
  scaling,
  ShapeDrawable,
  Sphere,
  translation,
  Viewer,
} from "../../mod.ts";
import { assertSimilar, crop, pixelAt, stitch } from "../support/pictures.ts";
import { sleep, waitFor } from "../support/wait.ts";

/** Keeps the frames that it is shown, and draws nothing. */
class RecordingDisplay {
  frames = [];
  events = [];
  statistics = [];
  overlapsUpdate = false;
  wantsFrame = false;
  closed = false;
  show(frame) {
    this.frames.push(frame);
    return Promise.resolve();
  }
  takeEvents() {
    return this.events.splice(0);
  }
  [Symbol.asyncDispose]() {
    this.closed = true;
    return Promise.resolve();
  }
}

function recorded(settings = {}, options = {}) {
  const display = new RecordingDisplay();
  const viewer = new Viewer({
    layout: oneWindowLayout({ width: 200, height: 100 }, settings),
    display,
    ...options,
  });
  viewer.scene = new ShapeDrawable({ shape: new Sphere() });
  return { viewer, display, frames: display.frames };
}

const inWindow = { window: "main", width: 200, height: 100 };

Deno.test("frames count fixed steps, carry only what changed, and pause", async () => {
  const { viewer, display, frames } = recorded({ runFrameCount: 5 }, { fixedStep: 0.25 });
  viewer.scene.updateCallback = (_, { frameNumber }) => viewer.paused = frameNumber === 1;
  await viewer.run();
  assert.deepEqual(frames.map(({ stamp }) => stamp.simulationTime), [0, 0.25, 0.25, 0.5, 0.75]);
  assert.ok(frames[0].layout && frames[0].views[0].settings && frames[0].views[0].changes);
  assert.deepEqual([frames[1].layout, Object.keys(frames[1].views[0])], [undefined, [
    "viewMatrix",
    "fusionDistance",
  ]]);
  assert.ok(display.closed);
});

Deno.test("on demand, a frame comes for each kind of change and for nothing else", async () => {
  const { viewer, display, frames } = recorded({ runFrameScheme: "ON_DEMAND" });
  const running = viewer.run();
  const changes = [
    () => {},
    () => viewer.scene.color = [1, 0, 0, 1],
    () => viewer.head = { position: [0.1, 0, 0], orientation: [0, 0, 0, 1] },
    () => viewer.camera.clearColor = [0, 0, 0, 1],
    () => viewer.view.lodScale = 2,
    () => display.events.push({ type: "resize", ...inWindow, width: 400 }),
  ];
  for (const [index, change] of changes.entries()) {
    change();
    await waitFor("a frame", () => frames.length > index, { interval: 2 });
    await sleep(20);
    assert.equal(frames.length, index + 1);
  }
  const { projection } = frames.at(-1).views[0].settings;
  assert.ok(Math.abs(projection[5] / projection[0] - 4) < 1e-9);
  display.events.push({ type: "keydown", key: "Escape", ...inWindow });
  await running;
});

Deno.test("frame-sequential stereo shows both eyes of one simulation time", async () => {
  const { viewer, frames } = recorded({ stereoMode: "QUAD_BUFFER", runFrameCount: 2 }, {
    fixedStep: 1,
  });
  await viewer.run();
  assert.deepEqual(frames.map(({ eye, stamp }) => `${eye} ${stamp.simulationTime}`), [
    "left 0",
    "right 0",
    "left 1",
    "right 1",
  ]);
});

Deno.test("the fusion distance follows the trackball unless a mode is set", async () => {
  const fusionOf = async (settings) => {
    const { viewer, frames } = recorded({ runFrameCount: 1, fusionDistanceValue: 3, ...settings });
    await viewer.run();
    return frames[0].views[0];
  };
  const { fusionDistance, viewMatrix } = await fusionOf({});
  assert.ok(Math.abs(fusionDistance + viewMatrix[14]) < 1e-9);
  assert.equal(
    (await fusionOf({ fusionDistanceMode: "USE_FUSION_DISTANCE_VALUE" })).fusionDistance,
    3,
  );
  assert.equal(
    (await fusionOf({ fusionDistanceMode: "PROPORTIONAL_TO_SCREEN_DISTANCE" })).fusionDistance,
    1.5,
  );
});

Deno.test("a quit does not wait for ever for a frame that never ends", async () => {
  const { viewer, display } = recorded();
  display.show = () => {
    viewer.done = true;
    return new Promise(() => {});
  };
  await viewer.run();
  assert.ok(display.closed);
});

Deno.test("a display's failure ends the run, also while the next update overlaps it", async () => {
  const { viewer, display } = recorded();
  display.overlapsUpdate = true;
  display.show = () => Promise.reject(new Error("the projector is on fire"));
  await assert.rejects(viewer.run(), /on fire/);
  assert.ok(display.closed);
});

async function picturesOf(viewer) {
  await using _ = viewer;
  for (const view of viewer.views) view.home();
  await viewer.frame();
  return await viewer.capture();
}

Deno.test("slave cameras with projection offsets tile the master's view", async () => {
  const scene = () =>
    new Group({
      children: [new ShapeDrawable({ shape: new Box({ rotation: [0.5, 0.1, 0.3, 0.806] }) })],
    });
  const whole = new Viewer({ headless: true });
  whole.view.addSlave({ graphicsContext: new GraphicsContext({ width: 160, height: 80 }) });
  whole.scene = scene();
  const tiled = new Viewer({ headless: true });
  for (const side of [1, -1]) {
    const projectionOffset = multiply(translation([side, 0, 0]), scaling([2, 1, 1]));
    tiled.view.addSlave({
      graphicsContext: new GraphicsContext({ width: 80, height: 80 }),
      projectionOffset,
    });
  }
  tiled.scene = scene();
  tiled.camera.projectionMatrix = whole.view.settings.projection;
  assertSimilar(stitch([await picturesOf(tiled)]), (await picturesOf(whole))[0]);
});

Deno.test("a CompositeViewer draws each view in its own rectangle", async () => {
  const viewer = new CompositeViewer({ headless: true });
  const graphicsContext = new GraphicsContext({ width: 120, height: 60 });
  [[1, 0, 0, 1], [0, 1, 0, 1]].forEach((color, index) => {
    const view = viewer.addView();
    view.addSlave({ graphicsContext, rect: [index / 2, 0, 0.5, 1] });
    view.scene = new ShapeDrawable({ shape: new Sphere(), color });
  });
  const [picture] = await picturesOf(viewer);
  const strongest = (x) =>
    pixelAt(crop(picture, { x, y: 0, width: 60, height: 60 }), 30, 30).map((level) => level > 150);
  assert.deepEqual([strongest(0), strongest(60)], [[true, false, false], [false, true, false]]);
});

Deno.test("input goes to the view under the pointer, and a drag stays with it", async () => {
  const display = new RecordingDisplay();
  await using viewer = new CompositeViewer({ display });
  const graphicsContext = new GraphicsContext({ name: "main" });
  const heard = [];
  for (const index of [0, 1]) {
    const view = viewer.addView();
    view.addSlave({ graphicsContext, rect: [index / 2, 0, 0.5, 1] });
    view.addEventHandler({ handle: ({ type }) => void heard.push(`${type} ${index}`) });
  }
  const pointer = (type, x) => ({ type, x, y: 50, buttons: [], ...inWindow });
  display.events.push(pointer("push", 150), pointer("drag", 20), pointer("move", 20), {
    type: "keydown",
    key: "a",
    ...inWindow,
  });
  await viewer.frame();
  assert.deepEqual(heard, ["push 1", "drag 1", "move 0", "keydown 0"]);
});
