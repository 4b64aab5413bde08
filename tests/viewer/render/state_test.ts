/** State that osgviewer_test.ts cannot show in one still picture. */
import assert from "node:assert/strict";
import * as T from "tessera";
import {
  assertColor,
  BLACK,
  BLUE,
  colorAt,
  GREEN,
  holding,
  imageOf,
  litPixels,
  placed,
  quad,
  RED,
  shape,
  shoot,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";

const inBin = (number, node) => {
  node.getOrCreateStateSet().setRenderBinDetails({ number });
  return node;
};

Deno.test("both target formats show the same colours, and an opaque background", async () => {
  for (const format of ["rgba8unorm", "bgra8unorm"]) {
    const settings = { clearColor: [0, 0.5, 1, 0] };
    const picture = await shoot([unlit(quad([1, 0, 0, 0.3], [-1, -1, 0, 1]))], {
      format,
      settings,
    });
    assertColor(picture, [-0.5, 0], RED);
    assertColor(picture, [0.5, 0], [0, 0.5, 1]);
    assert(picture.data.every((byte, i) => i % 4 < 3 || byte === 255));
  }
});

Deno.test("multisampling softens edges", async () => {
  const levels = async (samples) => {
    const triangle = unlit(shape("TRIANGLES", [[-1, -1], [1, -0.7], [0.3, 1]], RED));
    return new Set((await shoot([triangle], { samples })).data).size;
  };
  assert.equal(await levels(0), 2);
  assert.equal(await levels(4), 5);
});

Deno.test("eight lights add up, and each can be switched off", async () => {
  const sheet = styled(quad(WHITE), new T.LightModel({ ambientIntensity: [0, 0, 0, 1] }));
  const sources = Array.from({ length: 8 }, (_, lightNum) => {
    const diffuse = [0.1, lightNum === 7 ? 0.5 : 0, 0, 1];
    const source = new T.LightSource({
      light: new T.Light({ lightNum, diffuse, ambient: [0, 0, 0, 1] }),
    });
    source.setStateSetModes(sheet.stateSet);
    return source;
  });
  using studio = new Studio([...sources, sheet]);
  assertColor(await studio.shoot(), [0, 0], [0.8, 0.5, 0]);
  sheet.stateSet.setMode("LIGHT7", T.OFF);
  assertColor(await studio.shoot(), [0, 0], [0.7, 0, 0]);
  sources[1].light.position = [0, 0, -1, 0];
  assertColor(await studio.shoot(), [0, 0], [0.6, 0, 0]);
});

Deno.test("a headlight and a StateSet's light follow the camera; a sky light stays", async () => {
  const own = new T.Light({ diffuse: [0, 0.5, 0, 1], ambient: [0, 0, 0, 1] });
  using studio = new Studio([quad(WHITE, [-1, 0, 1, 1]), styled(quad(WHITE, [-1, -1, 1, 0]), own)]);
  studio.viewMatrix = T.multiply(studio.viewMatrix, T.rotation(Math.PI / 3, [0, 1, 0]));
  const picture = await studio.shoot();
  assertColor(picture, [0, 0.5], [0.5, 0.5, 0.5]);
  assertColor(picture, [0, -0.5], [0.1, 0.35, 0.1]);
  studio.settings = { ...studio.settings, lightingMode: "SKY_LIGHT" };
  assertColor(await studio.shoot(), [0, 0.5], [0.9, 0.9, 0.9]);
  studio.settings = { ...studio.settings, lightingMode: "NO_LIGHT" };
  assertColor(await studio.shoot(), [0, 0.5], WHITE);
});

Deno.test("scaling the room against the world leaves the lighting alone", async () => {
  using studio = new Studio([quad(WHITE)]);
  studio.viewMatrix = T.multiply(T.scaling([5, 5, 5]), studio.viewMatrix);
  assertColor(await studio.shoot(), [0, 0], [0.9, 0.9, 0.9]);
});

Deno.test("under two-sided lighting the back has its own material", async () => {
  const back = {
    ambient: [0, 0, 0, 1],
    diffuse: BLUE,
    specular: [0, 0, 0, 1],
    emission: RED,
    shininess: 0,
  };
  const sheet = styled(quad(), new T.Material({ back }), new T.LightModel({ twoSided: true }));
  assertColor(await shoot([placed(T.rotation(Math.PI, [0, 1, 0]), sheet)]), [0, 0], [1, 0, 0.8]);
});

Deno.test("radial fog measures from the head", async () => {
  const fog = new T.Fog({ mode: "LINEAR", start: 4, end: 6, color: BLUE, useRadialFog: true });
  using studio = new Studio([unlit(quad(RED), fog)]);
  assertColor(await studio.shoot(), [0, 0], RED);
  studio.head = [3, 0, 0];
  assertColor(await studio.shoot(), [0, 0], [0.5, 0, 0.5]);
});

Deno.test("the depth test, its mask and its range are in OpenGL's terms", async () => {
  const [first, second] = [new T.Depth(), new T.Depth()];
  const far = inBin(2, unlit(quad(GREEN, undefined, -1), second));
  using studio = new Studio([inBin(1, unlit(quad(RED), first)), far]);
  const expect = async (color) => assertColor(await studio.shoot(), [0, 0], color);
  await expect(RED);
  second.function = "GREATER";
  await expect(GREEN);
  second.function = "LESS";
  first.writeMask = false;
  await expect(GREEN);
  Object.assign(first, { writeMask: true, function: "LEQUAL", zNear: 1, zFar: 1 });
  await expect(GREEN);
  Object.assign(first, { zNear: 0, zFar: 1 });
  await expect(RED);
  Object.assign(second, { zNear: 1, zFar: 0 });
  await expect(GREEN);
  Object.assign(second, { zNear: 0, zFar: 1 });
  far.stateSet.setMode("DEPTH_TEST", T.OFF);
  await expect(GREEN);
});

Deno.test("a stencil written by one item masks another", async () => {
  const nothing = new T.ColorMask({ red: false, green: false, blue: false });
  const write = new T.Stencil({ functionRef: 5, depthPass: "REPLACE" });
  const mask = inBin(1, unlit(quad(RED, [-1, -1, 0, 1], -1), write, nothing));
  const sheet = inBin(2, unlit(quad(GREEN), new T.Stencil({ function: "EQUAL", functionRef: 5 })));
  for (const samples of [1, 4]) {
    const picture = await shoot([mask, sheet], { samples });
    assertColor(picture, [-0.5, 0], GREEN);
    assertColor(picture, [0.5, 0], BLACK);
  }
});

Deno.test("a scissor rectangle is in pixels of the whole display", async () => {
  const scissor = new T.Scissor({ x: 20, y: 10, width: 30, height: 12 });
  using studio = new Studio([unlit(quad(RED), scissor)]);
  const picture = await studio.shootWall();
  assert.equal(litPixels(picture), 30 * 12);
  assertColor(picture, [0.4, -0.5], RED);
});

Deno.test("FrontFace and CullFace choose the side; a mirrored picture changes nothing", async () => {
  const [side, order] = [new T.CullFace(), new T.FrontFace()];
  using studio = new Studio([unlit(quad(RED), side, order)]);
  const pass = studio.tile();
  const mirrored = { ...pass, projection: T.multiply(T.scaling([-1, 1, 1]), pass.projection) };
  const shown = async () =>
    (await studio.shootAll([pass, mirrored])).map((each) => litPixels(each) > 0);
  assert.deepEqual(await shown(), [true, true]);
  order.mode = "CLOCKWISE";
  assert.deepEqual(await shown(), [false, false]);
  side.mode = "FRONT";
  assert.deepEqual(await shown(), [true, true]);
  side.mode = "FRONT_AND_BACK";
  assert.deepEqual(await shown(), [false, false]);
});

Deno.test("each side of a triangle has its own polygon mode", async () => {
  const mode = new T.PolygonMode({ front: "LINE", back: "POINT" });
  const triangle = unlit(
    shape("TRIANGLES", [[-0.51, -0.51], [0.51, -0.51], [-0.51, 0.51]], RED),
    mode,
  );
  using studio = new Studio([triangle]);
  const outline = litPixels(await studio.shoot());
  assert(outline > 90 && outline < 105, `${outline} pixels`);
  styled(triangle, new T.LineWidth({ width: 5 }));
  const thick = await studio.shoot();
  assertColor(thick, [0, -0.46], RED);
  assertColor(thick, [-0.2, -0.2], BLACK);
  styled(triangle, new T.FrontFace({ mode: "CLOCKWISE" }));
  assert.equal(litPixels(await studio.shoot()), 3);
  triangle.stateSet.setAttribute(new T.Point({ size: 4 }));
  assert.equal(litPixels(await studio.shoot()), 3 * 16);
  mode.back = "FILL";
  assertColor(await studio.shoot(), [-0.2, -0.2], RED);
});

Deno.test("polygon offset lifts a decal, or an outline, off its surface", async () => {
  const offset = new T.PolygonOffset({ factor: -1, units: -1 });
  const decal = inBin(2, unlit(quad(GREEN, [-0.43, -0.37, 0.61, 0.52]), offset));
  const tilted = placed(T.rotation(0.9, [1, 0.4, 0]), inBin(1, unlit(quad(RED))), decal);
  using studio = new Studio([tilted]);
  const green = async () =>
    (await studio.shoot()).data.filter((byte, i) => i % 4 === 1 && byte).length;
  const greenAlone = async () => {
    tilted.children[0].nodeMask = 0;
    const count = await green();
    tilted.children[0].nodeMask = 1;
    return count;
  };
  assert(await green() > 500);
  assert.equal(await green(), await greenAlone());
  styled(decal, new T.PolygonMode({ front: "LINE" }));
  assert.equal(await green(), await greenAlone());
  Object.assign(offset, { factor: 1, units: 1 });
  assert.equal(await green(), 0);
  styled(decal, new T.PolygonMode());
  assert.equal(await green(), 0);
});

Deno.test("points are square, round, attenuated or sprites", async () => {
  const point = new T.Point({ size: 20 });
  const dot = unlit(shape("POINTS", [[0, 0]], WHITE), point);
  using studio = new Studio([dot]);
  assert(Math.abs(litPixels(await studio.shoot()) - 100 * Math.PI) < 8);
  dot.stateSet.setMode("POINT_SMOOTH", T.OFF);
  assert.equal(litPixels(await studio.shoot()), 400);
  point.distanceAttenuation = [0, 1, 0];
  assert.equal(litPixels(await studio.shoot()), 100);
  point.minSize = 32;
  const sprite = new T.PointSprite();
  const image = imageOf(2, [RED, GREEN, BLUE, WHITE]);
  styled(dot, sprite, new T.Texture2D({ image, magFilter: "NEAREST" }));
  assertColor(await studio.shootWall(), [-0.3, 0.3], RED);
  sprite.coordOriginMode = "LOWER_LEFT";
  assertColor(await studio.shootWall(), [0.3, -0.3], GREEN);
});

Deno.test("a wide line that passes the eye keeps its width", async () => {
  const line = unlit(
    shape("LINES", [[0, -0.2, -50], [0, -0.2, 50]], RED),
    new T.LineWidth({ width: 6 }),
  );
  for (const samples of [1, 4]) {
    const picture = await shoot([line], { samples });
    for (const y of [-0.1, -0.9]) {
      const row = Array.from({ length: 64 }, (_, x) => colorAt(picture, (x + 0.5) / 32 - 1, y)[0]);
      assert.equal(row.filter(Boolean).length, 6);
    }
  }
});

Deno.test("a ClipNode's planes move with it, and a StateSet's with the camera", async () => {
  const node = holding(new T.ClipNode(), unlit(quad(RED, [-2, -2, 2, 2])));
  node.createClipBox([-0.25, -0.25, -1], [0.25, 0.25, 1]);
  using studio = new Studio([placed(T.translation([0.5, 0, 0]), node)]);
  const picture = await studio.shoot();
  assert.equal(litPixels(picture), 16 * 16);
  assertColor(picture, [0.5, 0], RED);
  styled(node, new T.ClipPlane({ planeNum: 0, plane: [1, 0, 0, -0.5] }));
  assert.equal(litPixels(await studio.shoot()), 8 * 16);
});

Deno.test("transparent items blend from back to front", async () => {
  const sheets = [[BLUE, 0.2], [RED, -0.2], [GREEN, 0]].map(([color, z]) =>
    quad(color.with(3, 0.5), undefined, z)
  );
  const group = unlit(holding(new T.Group(), ...sheets), new T.BlendFunc());
  group.stateSet.setRenderingHint("TRANSPARENT_BIN");
  using studio = new Studio([group]);
  assertColor(await studio.shoot(), [0, 0], [0.125, 0.25, 0.5]);
  studio.viewMatrix = T.lookAt([0, 0, -4], [0, 0, 0], [0, 1, 0]);
  assertColor(await studio.shoot(), [0, 0], [0.5, 0.25, 0.125]);
  const faint = new T.BlendFunc({ source: "CONSTANT_ALPHA", destination: "ZERO" });
  styled(group, faint, new T.BlendColor({ constantColor: [1, 1, 1, 0.2] }));
  assertColor(await studio.shoot(), [0, 0], [0.2, 0, 0]);
});

Deno.test("a parallel projection has depth order too", async () => {
  const settings = { projection: T.ortho(-1, 1, -1, 1, 1, 10) };
  const picture = await shoot([unlit(quad(RED, [-1, -1, 0.5, 1], 1)), unlit(quad(GREEN))], {
    settings,
  });
  assertColor(picture, [0.45, 0], RED);
  assertColor(picture, [0.55, 0], GREEN);
  using studio = new Studio([unlit(quad(RED))]);
  const pass = studio.tile();
  studio.settings = { ...studio.settings, ...settings };
  assertColor(await studio.shoot(pass), [0, 0], RED);
});

Deno.test("a fixed clipping range cuts at both ends", async () => {
  const sheets = [1, 0, -1].map((z) => unlit(quad(WHITE, [z / 2 - 0.2, -1, z / 2 + 0.2, 1], z)));
  const settings = { nearFarMode: "DO_NOT_COMPUTE_NEAR_FAR", nearFar: [3.1, 4.9] };
  const picture = await shoot(sheets, { settings });
  assertColor(picture, [0, 0], WHITE);
  assertColor(picture, [0.66, 0], BLACK);
  assertColor(picture, [-0.4, 0], BLACK);
});
