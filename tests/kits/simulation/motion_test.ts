import assert from "node:assert/strict";
import * as T from "../../../mod.ts";
import { assertNear, layoutOf, Stage, WALL } from "../../viewer/interaction/stage.ts";

const ORIGIN = [0, 0, 0];

async function staged(dragger, layout) {
  const target = new T.MatrixTransform(), stage = new Stage(layout);
  dragger.transforms = [target];
  stage.viewer.scene = new T.Group({ children: [target, dragger] });
  stage.view.camera.viewMatrix = T.lookAt([0, 0, 5], ORIGIN, [0, 1, 0]);
  await stage.run();
  return { stage, moved: (point) => T.transformPoint(target.matrix, point) };
}

// At the origin's depth a pixel of this wall is 0.015 units, and the tiles meet there.
for (
  const [type, from, point, expected] of [
    [T.TranslateAxisDragger, [40, 149], ORIGIN, [-1.2, 0, 0]],
    [T.ScaleAxisDragger, [40, 149], [1, 1, 0], [0.001, 1, 0]],
    [T.TabBoxDragger, [20, 130], ORIGIN, [-0.54, 0, 0]],
    [T.TrackballDragger, [30, 149], [0.372, 0, 0.928], [-0.365, 0, 0.931]],
  ]
) {
  Deno.test(`a ${type.name} follows the pointer onto another tile`, async () => {
    const { stage, moved } = await staged(new type(), await layoutOf(WALL));
    const [left, right] = stage.windows.map(({ name }) => name);
    stage.pointer("push", ...from, { window: right, button: "left", buttons: ["left"] });
    stage.pointer("drag", 200 - from[0], from[1], { window: left, buttons: ["left"] });
    await stage.run();
    assertNear(moved(point), expected, 0.08);
  });
}

Deno.test("a wand drags until its button is released", async () => {
  const { stage, moved } = await staged(new T.TranslateAxisDragger());
  const wand = (x) => ({
    type: "wand",
    pose: { position: [x * stage.view.scale, 0, 0], orientation: [0, 0, 0, 1] },
  });
  const button = (type) => ({
    type,
    device: "wand",
    control: "wand.button0",
    value: +(type === "buttondown"),
  });
  const events = [wand(0.5), button("buttondown"), wand(2.5), button("buttonup"), wand(4)];
  stage.takeEvents = () => events.splice(0);
  await stage.run();
  assertNear(moved(ORIGIN), [2, 0, 0]);
});

Deno.test("a joint swings between its limits, and lights blink", () => {
  const joint = new T.DOFTransform({
    maxTranslate: [2, 0, 0],
    incrementTranslate: [1, 0, 0],
    limitationFlags: 2 ** 31,
  });
  assert.deepEqual([1.5, 1, 1, 1].map((seconds) => (joint.animate(seconds), joint.matrix[12])), [
    1.5,
    1.5,
    0.5,
    0.5,
  ]);
  const blink = new T.BlinkSequence({
    pulses: [1, 0].map((red) => ({ length: 1, color: [red, 0, 0, 1] })),
  });
  assert.deepEqual([-0.5, 0.5, 1.5, 2.5].map((time) => blink.colorAt(time)[0]), [0, 1, 0, 1]);
});
