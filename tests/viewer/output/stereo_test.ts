import assert from "node:assert/strict";
import * as T from "tessera";
import { mapWindows } from "../../../config/layout/defaults.ts";
import { axisAngle, ortho, perspective } from "../../../core/base/math.ts";
import { Camera } from "../../../core/scene/camera.ts";
import { assertSimilar, crop, differingShare, paint, pixelAt } from "../../support/pictures.ts";
import {
  assertNear,
  ball,
  ballsAllRound,
  BLACK,
  centroid,
  curved,
  gpu,
  groupOf,
  layoutOf,
  patch,
  Rig,
  SCREEN,
  unlit,
  worstDifference,
} from "./rig.ts";

const screen = { projection: SCREEN };
const wide = { eyeSeparation: 0.4 };
const exact = { background: BLACK, levels: 0, maxShare: 0 };

async function eyesOf(rig, size = [160, 120], viewport = screen) {
  const left = await rig.one(viewport, size, { ...wide, stereoMode: "LEFT_EYE" });
  const right = await rig.one(viewport, size, { ...wide, stereoMode: "RIGHT_EYE" });
  assert(differingShare(left, right, { background: BLACK }) > 0.2, "the eyes see the same");
  return [left, right];
}

Deno.test("an anaglyph has the left eye's red and the right eye's green and blue", async () => {
  using rig = new Rig(ballsAllRound());
  const [left, right] = await eyesOf(rig);
  const mixed = (a, b) =>
    paint(160, 120, (x, y) => [pixelAt(a, x, y)[0], ...pixelAt(b, x, y).slice(1)]);
  const display = { ...wide, stereoMode: "ANAGLYPHIC" };
  assertSimilar(await rig.one(screen, undefined, display), mixed(left, right), exact);
  const swapped = await rig.one(screen, undefined, { ...display, swapEyes: true });
  assertSimilar(swapped, mixed(right, left), exact);
});

Deno.test("interlacing follows the screen's pixels, wherever the window is", async () => {
  using rig = new Rig(ballsAllRound());
  const eyes = await eyesOf(rig);
  const modes = {
    HORIZONTAL_INTERLACE: (_x, y) => y,
    VERTICAL_INTERLACE: (x) => x,
    CHECKERBOARD: (x, y) => x + y + 1,
  };
  for (const [stereoMode, eyeAt] of Object.entries(modes)) {
    for (const [x0, y0] of [[0, 0], [1, 0], [0, 1], [-3, 7]]) {
      const layout = layoutOf({ screen }, undefined, { ...wide, stereoMode });
      const [picture] = await rig.draw(mapWindows(layout, (each) => ({ ...each, x: x0, y: y0 })));
      const expected = paint(160, 120, (x, y) => pixelAt(eyes[eyeAt(x + x0, y + y0) & 1], x, y));
      assertSimilar(picture, expected, exact);
    }
  }
});

Deno.test("split modes follow the eye mapping and leave the gap in the clear colour", async () => {
  using rig = new Rig(ballsAllRound());
  const [left, right] = await eyesOf(rig, [80, 60]);
  const part = (picture, x, y) => crop(picture, { x, y, width: 80, height: 60 });
  const across = { ...wide, stereoMode: "HORIZONTAL_SPLIT", splitStereoHorizontalSeparation: 10 };
  const down = { ...wide, stereoMode: "VERTICAL_SPLIT", splitStereoVerticalSeparation: 6 };
  const crossed = { ...across, splitStereoHorizontalEyeMapping: "LEFT_EYE_RIGHT_VIEWPORT" };
  const inverted = { ...down, splitStereoVerticalEyeMapping: "LEFT_EYE_BOTTOM_VIEWPORT" };
  for (
    const [display, [x, y], first, second] of [
      [across, [90, 0], left, right],
      [crossed, [90, 0], right, left],
      [down, [0, 66], left, right],
      [inverted, [0, 66], right, left],
    ]
  ) {
    const picture = await rig.one(screen, [x + 80, y + 60], display);
    assertSimilar(part(picture, 0, 0), first, exact);
    assertSimilar(part(picture, x, y), second, exact);
  }
  assertSimilar(part(await rig.one(screen, [171, 60], across), 90, 0), right, exact);
  assertSimilar(part(await rig.one(screen, [80, 127], down), 0, 1), left, exact);
  const shot = { settings: { clearColor: [1, 0, 1, 1] } };
  assert.deepEqual(pixelAt(await rig.one(screen, [170, 60], across, shot), 85, 5), [255, 0, 255]);
});

Deno.test("halves without a gap are drawn straight into the window, and are the same", async () => {
  const line = patch([[-3, -0.5, -2.5], [3, 0.4, -2]]);
  line.stateSet.setAttribute(new T.LineWidth({ width: 5 }));
  const cut = patch([[-3, -3, -9], [3, -3, -9], [3, 3, -9], [-3, 3, -9]]);
  const source = `fn fragment(in: Varyings) -> vec4f {
    return vec4f(osg_CanvasCoord / osg_CanvasSize, 1, 1);
  }`;
  cut.stateSet.setAttributeAndModes(new T.Scissor({ x: 30, y: 10, width: 30, height: 200 }));
  cut.stateSet.setAttribute(
    new T.Program({ shaders: [new T.Shader("FRAGMENT", source)] }),
  );
  const clear = new T.ClearNode({ clearColor: [0.1, 0, 0, 1] });
  using rig = new Rig(groupOf(ballsAllRound(), line, cut, clear));
  const shot = { settings: { canvasPixels: [80, 60] } };
  const { device } = gpu, { beginRenderPass } = GPUCommandEncoder.prototype;
  let passes = 0;
  using _ = { [Symbol.dispose]: () => delete device.createCommandEncoder };
  device.createCommandEncoder = () =>
    Object.assign(GPUDevice.prototype.createCommandEncoder.call(device), {
      beginRenderPass(descriptor) {
        passes++;
        return beginRenderPass.call(this, descriptor);
      },
    });
  for (const multiSamples of [0, 4]) {
    const draw = (stereoMode, size) =>
      rig.one(screen, size, { ...wide, stereoMode, multiSamples }, shot);
    const eyes = [await draw("LEFT_EYE", [80, 60]), await draw("RIGHT_EYE", [80, 60])];
    const blues = Array.from({ length: 80 }, (_, x) => pixelAt(eyes[0], x, 20)[2]);
    assert(blues.filter((blue) => blue === 255).length > 10, `the Program does not show: ${blues}`);
    for (const [mode, x, y] of [["HORIZONTAL_SPLIT", 80, 0], ["VERTICAL_SPLIT", 0, 60]]) {
      // The first picture in a new format proves the Program in a pass of its own.
      for (let round = 0; round < 2; round++) {
        passes = 0;
        const picture = await draw(mode, [x + 80, y + 60]);
        eyes.forEach((expected, half) => {
          const actual = crop(picture, { x: half * x, y: half * y, width: 80, height: 60 });
          assertSimilar(actual, expected, { background: [26, 0, 0], levels: 1, maxShare: 0.003 });
        });
      }
      assert.equal(passes, 1);
    }
  }
});

Deno.test("aspect adjustment keeps a ball round in half a window", async () => {
  using rig = new Rig(unlit(ball([0, 0, -2], 0.2)));
  const settings = { projection: perspective(40, 4 / 3, 1, 100) };
  for (const viewport of [{}, screen]) {
    const shape = async (splitStereoAutoAdjustAspectRatio) => {
      const display = { stereoMode: "HORIZONTAL_SPLIT", splitStereoAutoAdjustAspectRatio };
      const picture = await rig.one(viewport, [160, 120], display, { settings });
      const count = (length, at) =>
        Array.from({ length }, (_, i) => pixelAt(picture, ...at(i))[0]).filter(Boolean).length;
      return count(80, (x) => [x, 60]) / count(120, (y) => [40, y]);
    };
    assertNear([await shape(false), await shape(true)], [0.5, 1], 0.08);
  }
});

Deno.test("offset viewports converge at the fusion distance, and a headset's never do", async () => {
  using rig = new Rig(unlit(ball([0, 0, -4], 0.1)));
  const settings = { projection: perspective(90, 1, 1, 100) };
  const leftX = async (fusionDistance, displayType = "MONITOR") => {
    const display = {
      stereoMode: "LEFT_EYE",
      eyeSeparation: 0.2,
      displayType,
      screenDistance: 0.5,
    };
    return centroid(await rig.one({}, [200, 200], display, { settings, fusionDistance }))[0];
  };
  // The eye moves 0.1 × fusion ÷ 0.5 to the left, and the shear takes 0.2 of half the width back.
  const found = [await leftX(4), await leftX(2), await leftX(2, "HEAD_MOUNTED_DISPLAY")];
  assertNear(found, [100, 90, 110], 0.5);
});

Deno.test("a headset's screens move with the head", async () => {
  using rig = new Rig(unlit(ball([-5, 1, 0], 0.2)));
  const head = { position: [0, 1, 0], orientation: axisAngle([0, 1, 0], Math.PI / 2) };
  const display = { displayType: "HEAD_MOUNTED_DISPLAY", stereoMode: "RIGHT_EYE", ...wide };
  // The eye is 0.2 m to the right, so the ball is 0.2 × 2 ÷ 5 m to the left on the screen.
  assertNear(centroid(await rig.one(screen, undefined, display, { head })), [80 - 6.4, 60], 0.5);
});

Deno.test("frame-sequential stereo shows the frame's eye, and can mark it", async () => {
  using rig = new Rig(ballsAllRound());
  const [left, right] = await eyesOf(rig);
  const display = { ...wide, stereoMode: "QUAD_BUFFER" };
  for (const [eye, expected, level] of [["left", left, 255], ["right", right, 0]]) {
    assertSimilar(await rig.one(screen, undefined, display, { eye }), expected, exact);
    const shot = { eye, settings: { clearColor: [0.5, 0.5, 0.5, 1] } };
    const marked = await rig.one(screen, undefined, { ...display, stereoSyncMarker: true }, shot);
    assert.deepEqual(pixelAt(marked, 1, 118), [level, level, level]);
  }
});

Deno.test("a viewport with an eye of its own shows it in any mode", async () => {
  using rig = new Rig(ballsAllRound());
  const [left, right] = await eyesOf(rig);
  const pair = { a: { ...screen, eye: "left" }, b: { ...screen, eye: "right" } };
  for (const display of [wide, { ...wide, stereoMode: "ANAGLYPHIC" }]) {
    const [a, b] = await rig.draw(layoutOf(pair, undefined, display));
    assertSimilar(a, left, exact);
    assertSimilar(b, right, exact);
  }
  const [swapped] = await rig.draw(layoutOf(pair, undefined, { ...wide, swapEyes: true }));
  assertSimilar(swapped, right, exact);
});

Deno.test("the eyes share one cull unless their masks differ", async () => {
  const [forLeft, forRight] = [[-0.5, 1], [0.5, 2]].map(([x, nodeMask]) =>
    Object.assign(unlit(ball([x, 0, -2], 0.2)), { nodeMask })
  );
  using rig = new Rig(groupOf(forLeft, forRight));
  const layout = layoutOf({ screen }, undefined, { stereoMode: "ANAGLYPHIC" });
  const seen = async (settings) => {
    const [picture] = await rig.draw(layout, { settings });
    const culls = rig.cull(layout, { settings })[0].lists[0].length;
    return [culls, pixelAt(picture, 40, 60), pixelAt(picture, 120, 60)];
  };
  const white = [255, 255, 255];
  assert.deepEqual(await seen({}), [1, white, white]);
  assert.deepEqual(await seen({ cullMask: 1 }), [1, white, BLACK]);
  const masks = { cullMaskLeft: 1, cullMaskRight: 2 };
  assert.deepEqual(await seen(masks), [2, [255, 0, 0], [0, 255, 255]]);
});

Deno.test("a HUD has one place on the canvas, for both eyes and any head", async () => {
  const hud = new Camera({
    referenceFrame: "ABSOLUTE_RF",
    projectionMatrix: ortho(0, 1, 0, 1),
    clearMask: ["DEPTH"],
  });
  hud.addChild(patch([[0.7, 0.7, 0], [0.8, 0.7, 0], [0.8, 0.8, 0], [0.7, 0.8, 0]]));
  using rig = new Rig(hud);
  const head = { position: [0.5, 0.3, -1], orientation: [0, 0, 0, 1] };
  for (const viewport of [{}, screen]) {
    for (const stereoMode of ["LEFT_EYE", "RIGHT_EYE"]) {
      const picture = await rig.one(viewport, undefined, { ...wide, stereoMode }, { head });
      assertNear(centroid(picture), [120, 30], 0.1);
    }
  }
  const [left, right] = await rig.draw(layoutOf(
    {
      left: { projection: curved("fisheye"), eye: "left" },
      right: { projection: curved("fisheye"), eye: "right" },
    },
    [160, 160],
    wide,
  ));
  assert(centroid(left)[0] > 85);
  assert.equal(worstDifference(left, right), 0);
});

Deno.test("each eye of a stereo fisheye equals that eye drawn alone", async () => {
  using rig = new Rig(ballsAllRound());
  for (const radius of [undefined, 1]) {
    const dome = { projection: curved("fisheye", { tilt: 20, radius }) };
    const eyes = await eyesOf(rig, [128, 128], dome);
    const split = await rig.one(dome, [256, 128], { ...wide, stereoMode: "HORIZONTAL_SPLIT" });
    eyes.forEach((eye, i) => {
      const half = crop(split, { x: 128 * i, y: 0, width: 128, height: 128 });
      assertSimilar(half, eye, { ...exact, levels: 1 });
    });
    const rows = await rig.one(dome, [128, 128], { ...wide, stereoMode: "HORIZONTAL_INTERLACE" });
    assertSimilar(rows, paint(128, 128, (x, y) => pixelAt(eyes[y & 1], x, y)), exact);
  }
});
