import assert from "node:assert/strict";
import * as T from "tessera";
import { CHANNEL_COUNTS, DATA_TYPES } from "../../../core/pixels/layout.ts";
import { assertSimilar } from "../../support/pictures.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  imageOf,
  quad,
  RED,
  shoot,
  Studio,
  unlit,
  WHITE,
} from "./studio.ts";
import { BC, noise, SHARP, watchedGpu } from "./test_images.ts";

const assertSame = (a, b, levels = 1) =>
  assertSimilar(a, b, { levels, maxShare: 0, background: BLACK });
const at = (place) =>
  new T.TexMat({ matrix: T.multiply(T.translation(place), T.scaling([0, 0, 0])) });

/** A studio whose `show` draws a texture, blended so that its alpha counts. */
function textureStudio(options = {}) {
  const sheet = unlit(quad(WHITE), new T.BlendFunc());
  const studio = new Studio([sheet], options);
  const show = (...attributes) => (unlit(sheet, ...attributes), studio.shoot());
  return Object.assign(studio, { show });
}

Deno.test("each pixel format, in each type, is kept as it is and draws like RGBA", async () => {
  const gpu = watchedGpu();
  using studio = textureStudio({ gpu });
  const suffixes = { uint8: "8unorm", uint16: "32float", float16: "16float", float32: "32float" };
  for (const [pixelFormat, channels] of Object.entries(CHANNEL_COUNTS)) {
    for (const type of Object.keys(DATA_TYPES)) {
      const image = noise(`${pixelFormat} ${type}`, [5, 3]);
      const expected = await studio.show(new T.Texture2D({ image: image.toRgba() }));
      gpu.textures.length = 0;
      assertSame(await studio.show(new T.Texture2D({ image })), expected, 3);
      assert(
        gpu.has(["r", "rg", "rgba", "rgba"][channels - 1] + suffixes[type]),
        pixelFormat + type,
      );
    }
  }
  const pair = (pixelFormat) =>
    new T.Image({ width: 1, pixelFormat, data: Uint8Array.of(204, 102) });
  assertColor(await studio.show(new T.Texture2D({ image: pair("RG") })), [0, 0], [0.8, 0.4, 0]);
  const grey = await studio.show(new T.Texture2D({ image: pair("LUMINANCE_ALPHA") }));
  assertColor(grey, [0, 0], [0.32, 0.32, 0.32]);
});

Deno.test("neighbouring 16-bit and float values stay apart, and are filtered", async () => {
  for (
    const data of [Uint16Array.of(60000, 60001), Float32Array.of(60000 / 65535, 60001 / 65535)]
  ) {
    const image = new T.Image({ width: 2, pixelFormat: "LUMINANCE", data });
    const source = `fn fragment(in: Varyings) -> vec4f {
      return vec4f(vec3f(textureSample(texture0, sampler0, in.texCoord0.xy).r * 65535 - 60000), 1);
    }`;
    const program = new T.Program({ shaders: [new T.Shader("FRAGMENT", source)] });
    const picture = await shoot([unlit(quad(WHITE), new T.Texture1D({ image }), program)]);
    for (const [x, level] of [[-0.9, 0], [0, 0.5], [0.9, 1]]) {
      assertColor(picture, [x, 0], [level, level, level], 8);
    }
  }
});

Deno.test("blocks stay compressed, and are decoded to the same picture on a GPU without them", async () => {
  const [able, unable] = [watchedGpu(), watchedGpu(/compression/)];
  using native = textureStudio({ gpu: able, size: 256 }),
    decoded = textureStudio({ gpu: unable, size: 256 });
  for (const format of BC) {
    const texture = new T.Texture2D({ image: noise(format, [256, 256]), ...SHARP });
    // Decoders may round BC1 to BC5 as they like.
    const levels = format === "BC7" || format === "BC6H" ? 0 : 4;
    assertSame(await native.show(texture), await decoded.show(texture), levels);
  }
  const compressed = ({ textures }) =>
    textures.filter(({ format }) => format.startsWith("bc")).length;
  assert.deepEqual([compressed(able), compressed(unable)], [BC.length, 0]);
});

Deno.test("every kind of texture takes deep, narrow and compressed images", async () => {
  using studio = textureStudio();
  const slant = new T.TexMat({
    matrix: T.multiply(T.translation([-0.2, 0, 0.7]), T.scaling([1.2, 1, 1])),
  });
  for (const format of ["LUMINANCE uint16", "RG float16", "BC1", "BC5", "BC7"]) {
    const layers = (count, size) =>
      Array.from({ length: count }, (_, i) => noise(format, size, {}, i));
    for (
      const [Kind, images] of [
        [T.Texture1D, layers(1, [10, 1])],
        [T.Texture2D, layers(1, [10, 7])],
        [T.Texture3D, layers(1, [8, 8, 3])],
        [T.TextureCubeMap, layers(6, [8, 8])],
        [T.Texture2DArray, layers(2, [8, 8])],
        [T.Texture2DArray, [noise("RGB uint8", [4, 4]), ...layers(1, [8, 8])]],
      ]
    ) {
      const plain = images.map((image) => image.toRgba());
      const expected = await studio.show(new Kind({ images: plain, ...SHARP }), slant);
      assertSame(await studio.show(new Kind({ images, ...SHARP })), expected, 4);
    }
  }
});

Deno.test("sRGB is decoded before it is filtered, and keeps its colours", async () => {
  using studio = textureStudio();
  const [dark, light] = [[0, 0, 0, 1], WHITE];
  const half = [188 / 255, 188 / 255, 188 / 255];
  const stripes = Array.from({ length: 512 }, (_, i) => i % 2 ? light : dark);
  const deep = new T.Image({
    width: 2,
    pixelFormat: "LUMINANCE",
    data: Uint16Array.of(0, 65535),
    srgb: true,
  });
  for (const Kind of [T.Texture2D, T.Texture3D]) {
    assertColor(await studio.show(new Kind({ image: imageOf(512, stripes, { srgb: true }) })), [
      0,
      0,
    ], half);
  }
  for (const image of [imageOf(2, [dark, light], { srgb: true }), deep]) {
    assertColor(await studio.show(new T.Texture2D({ image }), at([0.5, 0, 0])), [0, 0], half);
  }
  const brown = new T.Texture2D({ image: imageOf(1, [[0.6, 0.3, 0.02, 1]], { srgb: true }) });
  assertColor(await studio.show(brown), [0, 0], [0.6, 0.3, 0.02]);
  assertColor(await studio.show(new T.PbrMaterial({ unlit: true })), [0, 0], [0.6, 0.3, 0.02]);
});

Deno.test("given mipmaps are drawn, and stand in for a level that is too large", async () => {
  const solid = (side, color) =>
    Uint8Array.from({ length: side * side / 2 }, (_, i) => i % 8 < 2 ? color[i % 8] : 0);
  const [red, green, blue] = [[0, 0xf8], [0xe0, 0x07], [0x1f, 0]];
  const blocks = new T.Image({
    name: "levels",
    width: 256,
    height: 256,
    compression: "BC1",
    data: solid(256, red),
    mipmaps: [solid(128, green), solid(64, blue)],
  });
  const plain = imageOf(256, Array(256 * 256).fill(RED));
  plain.mipmaps = [[128, GREEN], [64, BLUE]].map(([side, c]) =>
    imageOf(side, Array(side * side).fill(c)).data
  );
  using studio = textureStudio();
  for (const image of [blocks, plain]) {
    assertColor(await studio.show(new T.Texture2D({ image })), [0, 0], BLUE);
    assertColor(await studio.show(new T.Texture2D({ image, ...SHARP })), [0, 0], RED);
  }
  const gpu = watchedGpu();
  using small = textureStudio({ gpu, maxTextureSize: 200 });
  assertColor(await small.show(new T.Texture2D({ image: blocks, ...SHARP })), [0, 0], GREEN);
  assert(gpu.has("bc1-rgba-unorm"));
  assert.match(small.warnings.pop(), /"levels" is shrunk from 256 × 256 to 128 × 128/);
  studio.warnings.pop();
});

Deno.test("what cannot be drawn as it is given is reported once, by name", async () => {
  const gpu = watchedGpu(/compression|float32/);
  using studio = textureStudio({ gpu, maxTextureSize: 8 });
  for (
    const [Kind, image, message] of [
      [
        T.Texture3D,
        noise("RED uint8", [4, 4, 20], { name: "scan" }),
        /"scan" is shrunk from 4 × 4 × 20 to 4 × 4 × 8/,
      ],
      [
        T.Texture2D,
        noise("ASTC_4x4", [8, 8], { name: "a" }),
        /"a" is drawn white: .* lacks texture-compression-astc/,
      ],
      [
        T.Texture2D,
        noise("ETC2_RGB", [8, 8], { name: "e" }),
        /"e" is drawn white: .* lacks texture-compression-etc2/,
      ],
      [T.Texture2D, noise("RED uint16", [2, 2], { name: "d" }), /"d" is kept as half floats/],
      [
        T.Texture2D,
        noise("RG uint8", [2, 2], { name: "s", width: 3 }),
        /"s" is drawn white: .* need 12 or 24 values/,
      ],
      [
        T.Texture2D,
        noise("BC1", [4, 4], { name: "b", width: 8 }),
        /"b" is drawn white: .* need 16 bytes/,
      ],
      [
        T.Texture2D,
        noise("RG uint8", [2, 2], { name: "m", mipmaps: [new Uint8Array(3)] }),
        /"m": its mipmaps from level 1/,
      ],
    ]
  ) {
    await studio.show(new Kind({ image }));
    const picture = await studio.show(new Kind({ image }));
    if (/white/.test(message)) assertColor(picture, [0, 0], WHITE);
    assert.equal(studio.warnings.length, 1, String(message));
    assert.match(studio.warnings.pop(), message);
  }
});

Deno.test("RGBA given to an image that was compressed is drawn", async () => {
  const image = noise("BC1", [4, 4]);
  using studio = textureStudio();
  await studio.show(new T.Texture2D({ image }));
  image.data = imageOf(4, Array(16).fill(GREEN)).data;
  assertColor(await studio.shoot(), [0, 0], GREEN);
});
