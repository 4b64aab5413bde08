import assert from "node:assert/strict";
import * as T from "tessera";
import { onNotify } from "../../../core/base/notify.ts";
import { Progress, slowWork } from "../../../core/base/progress.ts";
import { encodePng, pictureOf } from "../../../core/formats/images/mod.ts";
import { loadSharp } from "../../../core/formats/images/native.ts";
import { decodeInWorker } from "../../../core/formats/images/workers.ts";
import { packScene, unpackScene } from "../../../core/paging/transfer.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { paint } from "../../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../../support/process.ts";
import { rampExr, zstdKtx2 } from "./image_samples.ts";
import { assertClose } from "./support.ts";

const RAMP = paint(16, 8, (x, y) => [16 * x, 32 * y, 90]);
const textured = (name) =>
  `Geode { StateSet { textureUnit 0 { GL_TEXTURE_2D ON Texture2D { file "${name}" } } } }`;
const imageIn = (node) => node.stateSet.getAttribute(T.Texture2D).images[0];

Deno.test("EXIF orientation is applied as ImageMagick does, unless it is to be ignored", async () => {
  using dir = new TempFolder();
  const sharp = await loadSharp();
  const raw = { width: 16, height: 8, channels: 4 };
  for (const orientation of [2, 3, 6, 7]) {
    const jpeg = sharp(RAMP.data, { raw }).withMetadata({ orientation });
    const file = dir.write("a.jpg", await jpeg.jpeg({ chromaSubsampling: "4:4:4" }).toBuffer());
    await runOk(["convert", file, "-auto-orient", "-depth", "8", `rgba:${file}.raw`]);
    const image = await T.readImageFile(file);
    assertClose(pictureOf(image).data, Deno.readFileSync(`${file}.raw`), 4);
    const row = await T.readImageFile(file, { region: { height: 1 } });
    assert.deepEqual(row.data, image.data.slice(0, 4 * image.width));
    assert.equal((await T.readImageFile(file, { ignoreOrientation: true })).width, 16);
  }
});

Deno.test("a region of a file is that part of the whole, and must lie within it", async () => {
  using dir = new TempFolder();
  dir.write("a.png", encodePng(RAMP));
  await runOk(["sh", "-c", "for x in tif bmp dds; do convert a.png a.$x; done"], { cwd: dir.path });
  for (const file of ["a.png", "a.tif", "a.bmp", "a.dds"].map((name) => dir.file(name))) {
    const { data } = await T.readImageFile(file);
    const part = await T.readImageFile(file, { region: { x: 3, y: 1, width: 2, height: 2 } });
    const rows = [1, 2].flatMap((y) => [...data.subarray(4 * (16 * y + 3), 4 * (16 * y + 5))]);
    assert.deepEqual([part.width, part.height, [...part.data]], [2, 2, rows]);
    await assert.rejects(T.readImageFile(file, { region: { x: 9, width: 9 } }), /within 16 × 8/);
  }
});

Deno.test("HDR and EXR files give floats above 1, the bottom row first", async () => {
  using dir = new TempFolder();
  const header = new TextEncoder().encode("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 1\n");
  const hdr = dir.write("a.hdr", Uint8Array.of(...header, 128, 64, 0, 132, 0, 0, 128, 128));
  // Decoders differ by about one step of the shared exponent, which is 1/16 here.
  assertClose((await T.readImageFile(hdr)).data, [0, 0, 0.5, 1, 8, 4, 0, 1], 0.07);
  const exr = await T.readImageFile(dir.write("a.exr", rampExr(1, 2)));
  assert.deepEqual(exr.data, Float32Array.of(4, 1, 1, 1, 0, 1, 1, 1));
  const huge = dir.write("b.hdr", "#?RADIANCE\n\n-Y 90000 +X 90000\n");
  await assert.rejects(T.readImageFile(huge), /90000 × 90000; expected 1 to/);
});

Deno.test("workers decode KTX2 with Zstandard in either orientation, and report damage", async () => {
  const decode = (bytes) => decodeInWorker({ bytes, source: "a.ktx2", options: {} });
  const [down, up] = await Promise.all([
    decode(zstdKtx2("rd")),
    decode(zstdKtx2("ru")),
    assert.rejects(decode(zstdKtx2().slice(0, 90)), { name: "InputError", source: "a.ktx2" }),
  ]);
  assert.deepEqual([down.data[0], up.data[0], down.mipmaps], [8, 0, [Uint8Array.of(6, 7, 8, 9)]]);
});

testWithSharedData("Basis textures become pixels that every slave can show", async () => {
  for (const name of ["base_basecolor", "base_normal"]) {
    const file = sharedData(`gltf/StainedGlassLamp/StainedGlassLamp_${name}.ktx2`);
    const image = await T.readImageFile(file, { keepFormat: true });
    assert.equal(image.srgb, name === "base_basecolor");
    assert(image.mipmaps.length > 5 && new Set(image.toRgba().data).size > 50);
  }
});

Deno.test("a model's texture stays as stored until its data is read, which is RGBA", async () => {
  using dir = new TempFolder();
  dir.write("a.png", encodePng(RAMP));
  const script = "convert a.png -define dds:compression=dxt1 a.dds && convert a.png png48:b.png";
  await runOk(["sh", "-c", script], { cwd: dir.path });
  for (const [name, bytes] of [["a.dds", 64], ["b.png", 768], ["a.png", 384]]) {
    const model = await T.readNodeFile(dir.write("a.osg", textured(name)));
    const copies = [T.clone(model, { deep: true }), unpackScene(packScene(model).scene)];
    await new T.Optimizer().optimize(model, ["SHARE_DUPLICATE_STATE"]);
    for (const image of [model, ...copies].map(imageIn)) {
      assert.equal(image.stored.data.byteLength, bytes);
      const expected = image.toRgba().data;
      assert.deepEqual([image.data, image.data.length], [expected, 512]);
      image.data[0] = 77;
      assert.deepEqual([image.stored.data[0], image.stored.compression], [77, undefined]);
    }
  }
});

Deno.test("info may load the native library", async () => {
  using dir = new TempFolder();
  dir.write("a.png", encodePng(RAMP));
  const { stderr } = await runOk(tessera("info", dir.write("a.osg", textured("a.png"))));
  assert.doesNotMatch(stderr, /left out|sharp/);
});

Deno.test("progress is told after a second, and not of quicker work", async () => {
  const { promise, resolve } = Promise.withResolvers();
  using _ = onNotify((_, message) => resolve(message));
  new Progress("Quick")[Symbol.dispose]();
  using slow = new Progress("Slow");
  slow.update(1, 4);
  await new Promise((done) => setTimeout(done, 1100));
  assert.match(await promise, /^Slow: 25%, \d+\.\d s$/);
  assert.equal(slowWork().length, 1);
});
