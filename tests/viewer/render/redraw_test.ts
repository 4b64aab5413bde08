import assert from "node:assert/strict";
import * as T from "tessera";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { viewsBehind } from "../../../core/flat/stage_reach.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  holding,
  placed,
  quad,
  RED,
  Studio,
  unlit,
  WHITE,
} from "./studio.ts";

const SIZE = { width: 32, height: 32 };
const redraw = (options) => new T.Camera({ redrawsParent: true, ...options });
/** Looks at the plane z = 0 around x, and draws into a texture. */
const from = (x, options) =>
  redraw({
    referenceFrame: "ABSOLUTE_RF",
    renderOrder: "PRE_RENDER",
    viewMatrix: T.translation([-x, 0, 0]),
    projectionMatrix: T.ortho(-1, 1, -1, 1),
    clearColor: [0, 0, 0, 1],
    ...options,
  });
const hud = (child) =>
  holding(
    new T.Camera({ referenceFrame: "ABSOLUTE_RF", projectionMatrix: T.ortho(-1, 1, -1, 1) }),
    child,
  );

Deno.test("a camera redraws what the view cannot see, with its own view and mask and no more rows", async () => {
  const colorTexture = new T.Texture2D(SIZE);
  const [left, right] = [unlit(quad(RED, [9, 0, 10, 1])), unlit(quad(GREEN, [10, 0, 11, 1]))];
  [left.nodeMask, right.nodeMask] = [1, 2];
  const mover = placed(T.identity(), right), camera = from(10, { colorTexture });
  const far = unlit(quad(BLUE, [50, 0, 51, 1]));
  using studio = new Studio([left, mover, far, camera, hud(unlit(quad(WHITE), colorTexture))]);
  let picture = await studio.shootWall();
  assertColor(picture, [-0.5, 0.5], RED);
  assertColor(picture, [0.5, 0.5], GREEN);
  assertColor(picture, [0.5, -0.5], BLACK);
  assert.equal(studio.scene.itemCount, 4);
  await studio.shoot();
  assert.equal(studio.statistics.triangles, 6, "the camera culls for itself");

  camera.cullMask = 2;
  mover.matrix = T.translation([0, -1, 0]);
  picture = await studio.shootWall();
  assertColor(picture, [-0.5, 0.5], BLACK);
  assertColor(picture, [0.5, -0.5], GREEN);
  camera.viewMatrix = T.translation([-11, 0, 0]);
  assertColor(await studio.shootWall(), [-0.5, -0.5], GREEN);
});

Deno.test("a redraw under one state fills a float texture, and its depths can be read", async () => {
  const colorTexture = new T.Texture2D({ ...SIZE, internalFormat: "RGBA16F" });
  const depthTexture = new T.Texture2D(SIZE);
  const camera = from(0, { colorTexture, depthTexture, overridesState: true });
  const program = (body) =>
    new T.Program({
      shaders: [new T.Shader("FRAGMENT", `fn fragment(in: Varyings) -> vec4f { ${body} }`)],
    });
  const level = new T.Uniform("level", 50);
  camera.clearColor = [0, 0, 100, 1];
  camera.getOrCreateStateSet().addUniform(level)
    .setAttribute(program("return vec4f(uniforms.level, 0, 0, 1);"));
  const shown = program(`let at = in.texCoord0.xy;
    let color = textureSample(texture0, sampler0, at) / 100;
    return vec4f(color.r, textureSample(texture1, sampler1, at).r, color.b, 1);`);
  using studio = new Studio([
    quad(GREEN, [-1, 0, 1, 1], 0.5),
    camera,
    hud(unlit(quad(WHITE), colorTexture, [1, depthTexture], shown)),
  ]);
  const picture = await studio.shootWall();
  assertColor(picture, [0, 0.5], [0.5, 0.25, 0]);
  assertColor(picture, [0, -0.5], [0, 1, 1]);
  level.value = 80;
  assertColor(await studio.shootWall(), [0, 0.5], [0.8, 0.25, 0]);
  camera.overridesState = false;
  camera.stateSet = undefined;
  assertColor(await studio.shootWall(), [0, 0.5], [0, 0.25, 0]);
});

Deno.test("a mirroring redraw crosses tiles, keeps front faces, and goes when it is removed", async () => {
  const mirror = redraw({ viewMatrix: T.scaling([-1, 1, 1]), renderOrder: "NESTED_RENDER" });
  using studio = new Studio([unlit(quad(RED, [0.2, -0.5, 0.8, 0.5]), new T.CullFace()), mirror]);
  const picture = await studio.shootWall();
  for (const at of [[0.5, 0.3], [-0.5, 0.3], [-0.5, -0.3]]) assertColor(picture, at, RED);
  mirror.addChild(unlit(quad(GREEN)));
  assertColor(await studio.shoot(), [0, 0], BLACK);
  assert.match(studio.warnings.pop(), /does not draw its own children/);
  studio.root.removeChild(mirror);
  assertColor(await studio.shootWall(), [-0.5, 0], BLACK);
});

Deno.test("the master knows the views behind a picture: its margin, and each redraw", () => {
  using studio = new Studio([]);
  const glass = new T.Camera({ pictureMargin: 32 });
  const mirror = redraw({ viewMatrix: T.translation([0, -7, 0]) });
  using recorder = new SceneRecorder(new T.Group({ children: [glass, from(10), mirror] }));
  recorder.commit({ frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 });
  const views = viewsBehind(studio.tile(), recorder.stages, studio);
  const seenBy = (point) =>
    views.findIndex(({ projection, roomToEye }) =>
      T.transformPoint(T.multiply(projection, roomToEye, studio.viewMatrix), point)
        .slice(0, 2).every((part) => Math.abs(part) <= 1)
    );
  assert.deepEqual([[1.9, 0, 0], [2.1, 0, 0], [10, 0, 0], [0, 7, 0]].map(seenBy), [0, -1, 1, 2]);
});
