import assert from "node:assert/strict";
import * as T from "../../../mod.ts";
import { poseOf } from "../../../viewer/view/manipulator.ts";
import { pick } from "../../../viewer/interaction/pick.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { RecordCameraPathHandler } from "../../../viewer/interaction/record_path.ts";
import { assertNear, layoutOf, Stage, WALL } from "../interaction/stage.ts";
import { ORIGIN_CAMERA, room, screen, shoot, weighed } from "./support.ts";

const CORNERS = [[-2, -1, -2], [2, -1, -2], [-2, 1, -2]];
const pair = (size) => ["left", "right"].map((eye) => screen(eye, size, CORNERS, { eye }));
const ball = (center, radius, color = [1, 1, 1, 1]) =>
  new T.ShapeDrawable({ shape: new T.Sphere({ center, radius }), color });
const near = (a, b, share = 1e-6) => assert(Math.abs(a / b - 1) < share, `${a} is not ${b}`);

Deno.test("models of any size have the same comfortable depth, also after a zoom", async () => {
  await using viewer = await room(pair([800, 400]), { display: { eyeSeparation: 0.065 } });
  const disparities = async (label) => {
    const { left, right } = await shoot(viewer, label);
    return [0, 1].map((channel) => {
      const [l, r] = [left, right].map((each) => weighed(each, (rgb) => rgb[channel] > 200));
      assert(l.sum > 10);
      return r.x - l.x;
    });
  };
  let first;
  for (const k of [0.02, 1, 1000]) {
    viewer.scene = new T.Group({
      children: [
        ball([0, -k, 0.4 * k], 0.12 * k, [1, 0, 0, 1]),
        ball([0, k, -0.4 * k], 0.12 * k, [0, 1, 0, 1]),
      ],
      stateSet: new T.StateSet().setMode("LIGHTING", T.OFF),
    });
    const [front, back] = await disparities(`size-${k}`);
    // The eyes are 13 pixels apart.
    assert(front < -4 && front > -13 && back > 2 && back < 6, `${front}, ${back}`);
    first ??= [front, back];
    assertNear([front, back, 0], [...first, 0], 0.1);
  }
  const { center } = viewer.view.manipulator;
  Object.assign(viewer.view.manipulator, {
    distance: viewer.view.manipulator.distance * 4,
    center,
  });
  const [front, back] = await disparities("zoomed");
  assert(front < -0.5 && back > 0.5 && back - front < 4, `${front}, ${back}`);
});

Deno.test("a world at a scale is drawn as a world of that size would be", async () => {
  const pictures = [];
  for (const scale of [1, 0.01, 50]) {
    const k = 1 / scale;
    const dome = { name: "dome", width: 160, height: 160, viewports: [{ fisheye: { tilt: 90 } }] };
    const rows = {
      name: "rows",
      width: 160,
      height: 120,
      viewports: [{ viewOffset: [...T.identity()] }],
    };
    await using viewer = await room([...pair([200, 100]), dome, rows], {
      display: { stereo: true, stereoMode: "HORIZONTAL_INTERLACE", eyeSeparation: 0.2 },
      camera: { ...ORIGIN_CAMERA, scale },
    });
    viewer.head = { position: [0.4, 0.2, 0.5], orientation: [0, 0, 0, 1] };
    const lod = new T.LOD();
    lod.addChild(ball([0, 0, -3 * k], k, [1, 0, 0, 1]), 0, 3.4 * k);
    lod.addChild(ball([0, 0, -3 * k], k, [0, 1, 0, 1]), 3.4 * k, 3.7 * k);
    const light = new T.Light({ position: [k, k, 0, 1], linearAttenuation: 0.2 / k });
    const stateSet = new T.StateSet();
    stateSet.setAttributeAndModes(new T.Fog({ mode: "LINEAR", start: k, end: 6 * k }));
    viewer.scene = new T.Group({ children: [lod, new T.LightSource({ light })], stateSet });
    const shot = await shoot(viewer, `scale-${scale}`);
    pictures.push(shot);
    const green = weighed(shot.left, ([r, g]) => g > r + 20);
    assert(green.sum > 1000 && weighed(shot.dome, ([r, g]) => g > r + 20).sum > 200);
    const hit = pick(viewer.view, { window: "left", width: 200, height: 100, ...green });
    assert.equal(hit.nodePath.at(-1), lod.children[1]);
    near(hit.distance * scale, 2.53, 0.03);
    for (const name in shot) assertSimilar(shot[name], pictures[0][name], { levels: 3 });
  }
});

/** The screen is at the room's origin, as in SGCT's examples, and the head is off its axis. */
async function offCentre(options = {}) {
  const windows = [screen("w", [400, 200], [[-2, 0, 0], [2, 0, 0], [-2, 2, 0]])];
  const layout = await layoutOf({ nodes: [{ name: "n", windows }], head: [0, 1.7, 4] });
  const stage = await Stage.showing(ball([500, 0, 0], 300), { layout, ...options });
  const inRoom = (point) => T.transformPoint(T.invert(stage.view.roomToWorld), point);
  const head = () => T.transformPoint(stage.view.roomToWorld, [0, 1.7, 4]);
  return { stage, view: stage.view, head, centre: () => inRoom([500, 0, 0]) };
}

Deno.test("turning, zooming and the keys keep a model on the screen", async () => {
  const { stage, view, centre, head } = await offCentre();
  const fitted = view.scale;
  const steps = [
    [() => stage.drag("left", [200, 100], [260, 70]), () => near(view.scale, fitted)],
    [() => stage.drag("right", [200, 100], [200, 150]), () => near(view.scale, 2 * fitted, 0.01)],
    [() => stage.press("="), () => assert(view.scale === 1 && !view.autoScale)],
    [() => stage.press("]").then(() => stage.press("]")), () => near(view.scale, 2)],
    [() => stage.press("["), () => near(view.scale, Math.SQRT2)],
    [() => stage.press(" "), () => near(view.scale, fitted)],
  ];
  for (const [act, check] of steps) {
    await act();
    check();
    assertNear(centre(), [0, 1, 0], 1e-3);
  }
  const before = head();
  for (const key of "254617") {
    await stage.press(key);
    if (key === "6") await stage.drag("left", [200, 100], [260, 70]);
    assertNear(head(), before, 1e-3);
  }
  await stage.press("3");
  assert.equal(view.scale, 1);
  await stage.press("1");
  await stage.press("=");
  assert(view.autoScale);
});

Deno.test("a recorded path shows the same again, at the same scale", async () => {
  using folder = new TempFolder();
  const file = folder.file("flight.path");
  const { stage, view, head } = await offCentre();
  view.handlers.unshift(new RecordCameraPathHandler({ file }));
  await stage.drag("right", [200, 100], [200, 150]);
  await stage.press("z");
  await stage.viewer.close();
  const played = await offCentre({ pathFiles: [file] });
  near(played.view.scale, view.scale, 1e-3);
  assertNear(played.head(), head(), 1e-3);
  assertNear(...[played.view, view].map((v) => poseOf(v.camera.viewMatrix).orientation));
});

Deno.test("the config and the application fix the scale, and a plain window has none", async () => {
  const scaleOf = async (camera) => {
    const stage = await Stage.showing(ball([0, 0, 0], 50), {
      layout: await layoutOf({ ...WALL, camera }),
    });
    await stage.drag("right", [100, 100], [100, 140]);
    return stage.view.scale;
  };
  assert.equal(await scaleOf(ORIGIN_CAMERA), 1);
  assert.equal(await scaleOf({ scale: 0.25 }), 0.25);
  await assert.rejects(scaleOf({ scale: 0 }), /camera\.scale/);
  await assert.rejects(scaleOf({ eye: [0, 0, 0] }), /camera\.center.*both eye and center/);
  const plain = await Stage.showing(ball([0, 0, 0], 50));
  assert.equal(plain.view.scale, 1);
  assert.equal(plain.view.fusionDistance, plain.view.manipulator.fusionDistance);
  assert.throws(() => plain.view.scale = NaN, /expected a number above 0/);
  plain.view.scale = 0.01;
  await plain.press(" ");
  near(plain.view.fusionDistance, 100 * plain.viewer.layout.display.screenDistance);
});
