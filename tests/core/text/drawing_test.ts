import assert from "node:assert/strict";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import { lookAt, ortho } from "../../../core/base/math.ts";
import type { Picture } from "../../../core/base/picture.ts";
import { Camera } from "../../../core/scene/camera.ts";
import { rasterizeText } from "../../../core/text/rasterize.ts";
import { Text } from "../../../core/text/text.ts";
import { Viewer } from "../../../viewer/view/viewer.ts";
import { assertSimilar, crop, drawnShare, pixelAt } from "../../support/pictures.ts";

const [WIDTH, HEIGHT] = [400, 300];

function offscreenViewer() {
  const viewer = new Viewer({
    layout: oneWindowLayout({ width: WIDTH, height: HEIGHT }),
    headless: true,
  });
  const snapshot = async (): Promise<Picture> => {
    await viewer.frame();
    return (await viewer.capture())[0];
  };
  return Object.assign(viewer, { snapshot });
}

Deno.test("drawn text has the font's outlines, with edges a pixel wide, from 12 to 200 pixels", async () => {
  await using viewer = offscreenViewer();
  const text = new Text({ alignment: "LEFT_BOTTOM" });
  const projectionMatrix = ortho(0, WIDTH, 0, HEIGHT);
  viewer.scene = new Camera({
    referenceFrame: "ABSOLUTE_RF",
    projectionMatrix,
    clearMask: [],
    children: [text],
  });
  for (
    const [size, words] of [[12, "Small print: Žółć 0123456789"], [40, "Tessera ½"], [
      200,
      "ég",
    ]] as const
  ) {
    Object.assign(text, { text: words, characterSize: size, position: [size / 5, size / 5, 0] });
    const expected = rasterizeText(words, { size, background: [0.2, 0.2, 0.4, 1] });
    const { width, height } = expected;
    const drawn = crop(await viewer.snapshot(), { x: 0, y: HEIGHT - height, width, height });
    assertSimilar(drawn, expected, { levels: 64, maxShare: 0.02, minDrawn: 0.05 });
  }
});

Deno.test("a label in screen units faces the camera at one size, over its backdrop and background", async () => {
  await using viewer = offscreenViewer();
  viewer.scene = new Text({
    text: "I",
    characterSize: 100,
    characterSizeMode: "SCREEN_COORDS",
    axisAlignment: "SCREEN",
    alignment: "CENTER_CENTER",
    color: [1, 0, 0, 1],
    backdropType: "OUTLINE",
    backdropColor: [0, 1, 0, 1],
    backgroundColor: [0, 0, 1, 1],
  });
  const pictures = [];
  for (const eye of [[0, -5, 0], [3000, 2000, 900]] as const) {
    viewer.camera.viewMatrix = lookAt(eye, [0, 0, 0], [0, 0, 1]);
    pictures.push(await viewer.snapshot());
  }
  assertSimilar(pictures[1], pictures[0]);
  const colors = [0, 8, 20].map((right) => pixelAt(pictures[0], WIDTH / 2 + right, HEIGHT / 2));
  assert.deepEqual(colors, [[255, 0, 0], [0, 255, 0], [0, 0, 255]]);
  assert(drawnShare(pictures[0]) < 0.12);
});
