import assert from "node:assert/strict";
import * as T from "tessera";
import {
  assertColor,
  BLACK,
  BLUE,
  gpu,
  GREEN,
  holding,
  litPixels,
  placed,
  quad,
  RED,
  shoot,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

const camera = (options, ...children) =>
  holding(
    new T.Camera({
      referenceFrame: "ABSOLUTE_RF",
      projectionMatrix: T.ortho(-1, 1, -1, 1),
      ...options,
    }),
    ...children,
  );
const hud = (...children) => camera({ clearMask: ["DEPTH"] }, ...children);
const offscreen = (options, ...children) =>
  camera({ renderOrder: "PRE_RENDER", ...options }, ...children);
const SIZE = { width: 16, height: 16 };

Deno.test("a HUD spans the whole wall, over the scene, with depth of its own", async () => {
  const panel = hud(
    unlit(quad(GREEN, [-0.5, 0, 0, 0.5], 0.5)),
    unlit(quad(BLUE, [-0.5, -0.5, 0.5, 0.5])),
  );
  for (const samples of [1, 4]) {
    using studio = new Studio([panel, unlit(quad(RED, undefined, 3))], { samples });
    const picture = await studio.shootWall();
    assertColor(picture, [-0.25, 0.25], GREEN);
    assertColor(picture, [0.45, -0.45], BLUE);
    assertColor(picture, [0.55, 0], RED);
  }
});

Deno.test("cameras draw in their render order", async () => {
  const [first, second] = [RED, GREEN].map((color) => hud(unlit(quad(color))));
  using studio = new Studio([first, second, unlit(quad(BLUE))]);
  assertColor(await studio.shoot(), [0, 0], GREEN);
  first.renderOrderNum = 1;
  assertColor(await studio.shoot(), [0, 0], RED);
  first.renderOrder = second.renderOrder = "PRE_RENDER";
  assertColor(await studio.shoot(), [0, 0], BLUE);
});

Deno.test("a ClearNode sets the background, or leaves what was drawn before", async () => {
  const clear = new T.ClearNode({ clearColor: BLUE });
  using studio = new Studio([clear, offscreen({}, unlit(quad(GREEN)))]);
  assertColor(await studio.shoot(), [0, 0], BLUE);
  clear.requiresClear = false;
  assertColor(await studio.shoot(), [0, 0], GREEN);
});

Deno.test("a Projection and an absolute transform ignore the view", async () => {
  const absolute = (matrix, child) =>
    Object.assign(placed(matrix, child), { referenceFrame: "ABSOLUTE_RF" });
  const flat = holding(
    new T.Projection({ matrix: T.ortho(0, 64, 0, 64) }),
    absolute(T.identity(), unlit(quad(RED, [0, 0, 16, 16]))),
  );
  using studio = new Studio([
    flat,
    absolute(T.translation([0, 0, -4]), unlit(quad(GREEN, [0.5, 0.5, 1, 1]))),
  ]);
  studio.viewMatrix = T.lookAt([9, 9, 9], [20, 0, 0], [0, 0, 1]);
  const picture = await studio.shootWall();
  assertColor(picture, [-0.75, -0.75], RED);
  assertColor(picture, [0.75, 0.75], GREEN);
  assert.equal(litPixels(picture), 2 * 256);
});

Deno.test("a viewport is cleared and drawn into, and nothing outside it", async () => {
  const inset = camera(
    { viewport: [16, 8, 32, 16], clearColor: BLUE },
    unlit(quad(GREEN, [0, -9, 9, 9])),
  );
  using studio = new Studio([inset, unlit(quad(RED, undefined, 3))]);
  const picture = await studio.shootWall();
  assertColor(picture, [-0.25, -0.5], BLUE);
  assertColor(picture, [0.45, -0.3], GREEN);
  for (const at of [[0.55, -0.5], [0.25, -0.2], [-0.55, -0.5], [0.25, -0.8]]) {
    assertColor(picture, at, RED);
  }
});

Deno.test("HUDs and scissor rectangles keep to the canvas on a screen that lies askew", async () => {
  const scissor = new T.Scissor({ x: 32, y: 0, width: 32, height: 32 });
  const panel = hud(unlit(quad(GREEN, [-9, -9, 9, 9])), unlit(quad(RED, undefined, 0.5), scissor));
  using studio = new Studio([panel]);
  const canvasToClip = T.multiply(T.rotation(Math.PI / 4, [0, 0, 1]), T.scaling([0.7, 0.7, 1]));
  canvasToClip[3] = 0.1;
  const picture = await studio.shoot({ ...studio.tile(), canvasToClip });
  assertColor(picture, [-0.5, 0], GREEN);
  assertColor(picture, [0.5, 0], RED);
  assertColor(picture, [0.3, 0.4], GREEN);
  assertColor(picture, [0.8, 0.8], BLACK);
});

Deno.test("a camera draws into a texture the right way up, with culling and mipmaps", async () => {
  const colorTexture = new T.Texture2D({ width: 256, height: 256 });
  const mark = unlit(quad(RED, [0, 0, 1, 1]), new T.CullFace());
  const screen = unlit(quad(WHITE), colorTexture);
  using studio = new Studio([offscreen({ colorTexture, clearColor: BLUE }, mark), screen], {
    samples: 4,
  });
  let picture = await studio.shootWall();
  assertColor(picture, [0.5, 0.5], RED);
  assertColor(picture, [0.5, -0.5], BLUE);
  mark.colors = new Float32Array(GREEN);
  colorTexture.width = 32;
  picture = await studio.shootWall();
  assertColor(picture, [0.5, 0.5], GREEN);
});

Deno.test("a texture keeps alpha, and is drawn once a frame however many pictures there are", async () => {
  const colorTexture = new T.Texture2D(SIZE);
  const adding = new T.BlendFunc({ source: "ONE", destination: "ONE" });
  const layer = offscreen(
    { colorTexture, clearMask: ["DEPTH"] },
    unlit(quad([1, 0, 0, 0.2]), adding),
  );
  using studio = new Studio([layer, unlit(quad(WHITE), colorTexture, new T.BlendFunc())]);
  assertColor(await studio.shootWall(), [0.5, -0.5], [0.2, 0, 0]);
  assertColor(await studio.shootWall(), [-0.5, 0.5], [0.4, 0, 0]);
});

Deno.test("a depth texture reads from 0 at the near plane to 1 at the far one", async () => {
  for (const colorTexture of [undefined, new T.Texture2D(SIZE)]) {
    const depthTexture = new T.Texture2D(SIZE);
    const source = offscreen({ depthTexture, colorTexture }, quad(RED, [-1, 0, 1, 1], 0.5));
    const picture = await shoot([source, unlit(quad(WHITE), depthTexture)]);
    assertColor(picture, [0, 0.5], [0.25, 0.25, 0.25]);
    assertColor(picture, [0, -0.5], WHITE);
  }
});

Deno.test("cameras draw into cube faces and array layers", async () => {
  for (
    const [colorTexture, at] of [[new T.TextureCubeMap(SIZE), [0, -1, 0]], [
      new T.Texture2DArray(SIZE),
      [0, 0, 3],
    ]]
  ) {
    const faces = [RED, RED, BLUE, GREEN].map((clearColor, textureLayer) =>
      offscreen({ colorTexture, clearColor, textureLayer })
    );
    const matrix = T.multiply(T.translation(at), T.scaling([0, 0, 0]));
    const screen = unlit(quad(WHITE), colorTexture, new T.TexMat({ matrix }));
    assertColor(await shoot([...faces, screen]), [0, 0], GREEN);
  }
});

Deno.test("a camera has the headlight, and its own lights stay its own", async () => {
  const colorTexture = new T.Texture2D(SIZE);
  const source = offscreen({ colorTexture }, quad(WHITE));
  using studio = new Studio([
    source,
    unlit(quad(WHITE, [-1, -1, 0, 1]), colorTexture),
    quad(WHITE, [0, -1, 1, 1]),
  ]);
  assertColor(await studio.shoot(), [-0.5, 0], [0.9, 0.9, 0.9]);
  source.addChild(
    new T.LightSource({ light: new T.Light({ diffuse: RED, ambient: [0, 0, 0, 1] }) }),
  );
  const picture = await studio.shoot();
  assertColor(picture, [-0.5, 0], [1, 0.1, 0.1]);
  assertColor(picture, [0.5, 0], [0.9, 0.9, 0.9]);
});

Deno.test("faulty cameras are reported, and the rest is drawn", async () => {
  const [own, sizeless] = [new T.Texture2D(SIZE), new T.Texture2D()];
  using studio = new Studio([
    offscreen({ colorTexture: own }, styled(quad(RED), own)),
    offscreen({ colorTexture: sizeless }, quad(RED)),
    offscreen({ colorTexture: new T.Texture2D(SIZE), textureLayer: 2 }, quad(RED)),
    unlit(quad(GREEN)),
  ]);
  assertColor(await studio.shoot(), [0, 0], GREEN);
  const warnings = studio.warnings.splice(0);
  assert.equal(warnings.length, 3);
  assert.match(warnings.join(), /left out of the Camera that draws into that texture/);
  assert.match(warnings.join(), /needs a width and height/);
  assert.match(warnings.join(), /textureLayer/);
});

Deno.test("a GPU without optional features has stencil, float images and depth textures", async () => {
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const depthTexture = new T.Texture2D(SIZE);
  const image = new T.Image({ width: 2, data: new Float32Array([2, 1, 0, 1, 2, 1, 0, 1]) });
  const screen = unlit(quad(WHITE), new T.Texture2D({ image }), [1, depthTexture], new T.Stencil());
  const nodes = [offscreen({ depthTexture }, quad(RED, undefined, 0.5)), screen];
  {
    using studio = new Studio(nodes, { gpu: { ...gpu, device } });
    assertColor(await studio.shoot(), [0, 0], [0.5, 0.25, 0]);
    assert.match(studio.warnings.pop(), /is kept as half floats/);
  }
  device.destroy();
});
