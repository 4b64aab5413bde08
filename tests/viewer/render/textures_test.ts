import assert from "node:assert/strict";
import * as T from "tessera";
import {
  assertColor,
  BLUE,
  colorAt,
  GREEN,
  holding,
  imageOf,
  placed,
  quad,
  RED,
  shoot,
  Studio,
  unlit,
  WHITE,
} from "./studio.ts";

const SHARP = { minFilter: "NEAREST", magFilter: "NEAREST" };
const GREY = [0.5, 0.5, 0.5];
const corners = () => imageOf(2, [RED, GREEN, BLUE, WHITE]);
const moved = (offset) => new T.TexMat({ matrix: T.translation(offset) });
const fixed = (at) => new T.TexMat({ matrix: T.multiply(T.translation(at), T.scaling([0, 0, 0])) });
const stripes = (width, height, more) =>
  imageOf(
    width,
    Array.from({ length: width * height }, (_, i) => i % 2 ? WHITE : [0, 0, 0, 1]),
    more,
  );

Deno.test("an image's first row is at t = 0", async () => {
  const picture = await shoot([
    unlit(quad(WHITE), new T.Texture2D({ image: corners(), ...SHARP })),
  ]);
  assertColor(picture, [-0.5, -0.5], RED);
  assertColor(picture, [0.5, -0.5], GREEN);
  assertColor(picture, [-0.5, 0.5], BLUE);
});

Deno.test("a Texture1D shows a transfer function", async () => {
  const { image } = new T.TransferFunction1D({ colors: [[0, RED], [10, BLUE]] });
  const picture = await shoot([unlit(quad(WHITE), new T.Texture1D({ image }))]);
  assertColor(picture, [0.5, 0.7], [0.25, 0, 0.75]);
});

Deno.test("a TextureRectangle is read in pixels, unless a TexMat scales to it", async () => {
  const sheet = unlit(quad(WHITE), new T.TextureRectangle({ image: corners(), ...SHARP }));
  using studio = new Studio([sheet]);
  assertColor(await studio.shoot(), [0.5, 0.5], RED);
  unlit(sheet, new T.TexMat({ scaleByTextureRectangleSize: true }));
  assertColor(await studio.shoot(), [0.5, -0.5], GREEN);
});

Deno.test("the third coordinate picks a layer, a slice or a face", async () => {
  const plain = (colors) => colors.map((color) => imageOf(1, [color]));
  const array = new T.Texture2DArray({
    images: [...plain([RED, GREEN]), imageOf(2, [BLUE, BLUE])],
  });
  const volume = new T.Texture3D({ image: imageOf(1, [RED, GREEN], { depth: 2 }) });
  const cube = new T.TextureCubeMap({ images: plain([RED, RED, RED, GREEN, BLUE, RED]), ...SHARP });
  const sheet = quad(WHITE);
  using studio = new Studio([sheet]);
  for (
    const [texture, at, color] of [
      [array, [0.5, 0.5, 1.2], GREEN],
      [array, [0.5, 0.5, 9], BLUE],
      [volume, [0.5, 0.5, 0.5], [0.5, 0.5, 0]],
      [cube, [0.1, -1, 0.1], GREEN],
      [cube, [0.1, 0.1, 1], BLUE],
    ]
  ) {
    unlit(sheet, texture, fixed(at));
    assertColor(await studio.shoot(), [0, 0], color);
  }
});

Deno.test("mipmaps average what is too fine to show", async () => {
  const fine = stripes(512, 8);
  for (
    const texture of [
      new T.Texture2D({ image: fine, magFilter: "NEAREST", minFilter: "NEAREST_MIPMAP_NEAREST" }),
      new T.Texture2DArray({ images: [fine, fine], maxAnisotropy: 4 }),
      new T.Texture3D({
        image: stripes(512, 8, { depth: 2 }),
        minFilter: "NEAREST_MIPMAP_NEAREST",
      }),
    ]
  ) assertColor(await shoot([unlit(quad(WHITE), texture)]), [0.1, 0], GREY);
  const aliased = await shoot([unlit(quad(WHITE), new T.Texture2D({ image: fine, ...SHARP }))]);
  assert([0, 255].includes(colorAt(aliased)[0]));
});

Deno.test("maxTextureSize shrinks larger images", async () => {
  const sheet = unlit(quad(WHITE), new T.Texture2D({ image: stripes(8, 1), ...SHARP }));
  assertColor(await shoot([sheet], { maxTextureSize: 8 }), [0.9, 0], WHITE);
  sheet.stateSet.getAttribute(T.Texture2D).images[0].name = "stripes";
  using studio = new Studio([sheet], { maxTextureSize: 4 });
  for (const _ of [1, 2]) assertColor(await studio.shoot(), [0.9, 0], GREY);
  assert.deepEqual(studio.warnings.splice(0), [
    'Image "stripes" is shrunk from 8 × 1 to 4 × 1: display.maxTextureSize is 4',
  ]);
});

Deno.test("float images keep values above one", async () => {
  const image = new T.Image({ width: 2, data: new Float32Array([4, 8, 0, 1, 4, 8, 0, 1]) });
  const picture = await shoot([unlit(quad([0.1, 0.1, 0.1, 1]), new T.Texture2D({ image }))]);
  assertColor(picture, [0, 0], [0.4, 0.8, 0], 4);
});

Deno.test("an image's real channels decide what it replaces", async () => {
  const replace = [new T.TexEnv({ mode: "REPLACE" }), new T.BlendFunc()];
  for (
    const [pixelFormat, texel, color] of [
      ["ALPHA", [1, 1, 1, 0.2], [0.2, 0, 0]],
      ["RGB", GREEN, [0, 0.6, 0]],
      ["LUMINANCE_ALPHA", [1, 1, 1, 0.2], [0.2, 0.2, 0.2]],
    ]
  ) {
    const texture = new T.Texture2D({ image: imageOf(1, [texel], { pixelFormat }) });
    assertColor(await shoot([unlit(quad([1, 0, 0, 0.6]), texture, ...replace)]), [0, 0], color);
  }
});

Deno.test("a combiner reads other units", async () => {
  const [red, blue] = [[0.2, 0, 0, 1], [0, 0, 0.3, 1]]
    .map((color) => new T.Texture2D({ image: imageOf(1, [color]) }));
  const sum = new T.TexEnvCombine({
    combineRGB: "ADD",
    sourcesRGB: ["TEXTURE0", "TEXTURE", "CONSTANT"],
    scaleRGB: 2,
  });
  assertColor(await shoot([unlit(quad(GREEN), red, [7, blue], [7, sum])]), [0, 0], [0.4, 0, 0.6]);
});

Deno.test("a TexGenNode projects a texture from where it stands", async () => {
  const texGen = new T.TexGen({
    mode: "EYE_LINEAR",
    planes: [[1, 0, 0, 1], [0, 1, 0, 1], [0, 0, 0, 0], [0, 0, 0, 2]],
  });
  const sheet = unlit(quad(WHITE), new T.Texture2D({ image: corners(), ...SHARP }));
  for (const mode of texGen.modes) sheet.stateSet.setTextureMode(0, mode, T.ON);
  const projector = placed(T.translation([0.5, 0, 0]), new T.TexGenNode({ texGen }));
  const picture = await shoot([projector, sheet]);
  assertColor(picture, [0.4, -0.5], RED);
  assertColor(picture, [0.6, 0.5], WHITE);
});

Deno.test("edits to an image, a texture and a mode show in the next frame", async () => {
  const image = imageOf(1, [RED]);
  const texture = new T.Texture2D({ image, ...SHARP });
  const sheet = unlit(quad(WHITE), texture, moved([1, 0, 0]));
  using studio = new Studio([holding(new T.Group(), sheet)]);
  const expect = async (color) => assertColor(await studio.shoot(), [-0.5, -0.5], color);
  await expect(RED);
  image.data = imageOf(1, [BLUE]).data;
  await expect(BLUE);
  Object.assign(image, { width: 2, height: 2, data: corners().data });
  await expect(GREEN);
  texture.wrapS = "REPEAT";
  await expect(RED);
  texture.images = [imageOf(1, [BLUE])];
  await expect(BLUE);
  sheet.stateSet.setTextureMode(0, "TEXTURE_2D", T.OFF);
  await expect(WHITE);
  unlit(sheet, new T.Texture2D());
  await expect(WHITE);
});

Deno.test("an ImageStream plays", async () => {
  const image = new T.ImageStream({
    frames: [RED, GREEN].map((c) => imageOf(1, [c])),
    frameRate: 4,
  });
  using studio = new Studio([unlit(quad(WHITE), new T.Texture2D({ image }))]);
  for (const color of [RED, GREEN, RED]) assertColor(await studio.shoot(), [0, 0], color);
});
