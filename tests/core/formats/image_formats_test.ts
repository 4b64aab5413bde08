/** Compressed and 16-bit images in files. NVIDIA's texture tools and ImageMagick make the files. */
import assert from "node:assert/strict";
import * as T from "tessera";
import { decodeImage, encodePng, pictureOf } from "../../../core/formats/images/mod.ts";
import { flipImage } from "../../../core/formats/images/pixels.ts";
import { packScene, unpackScene } from "../../../core/paging/transfer.ts";
import { CHANNEL_COUNTS } from "../../../core/pixels/layout.ts";
import { osgviewerScreenshot, stillCameraPath } from "../../support/osgviewer.ts";
import { assertSimilar, crop, paint, readPng } from "../../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../../support/process.ts";
import { quad, unlit, WHITE } from "../../viewer/render/studio.ts";
import { BC, noise } from "../../viewer/render/test_images.ts";
import { osgconv } from "./osg/support.ts";

const KEEP = { keepFormat: true };
const source = (side) =>
  paint(side, side, (x, y) => [255 * x / side, y < side / 4 ? 240 : 30, 255 * y / side]);
const sheetOf = (image) => unlit(quad(WHITE), new T.Texture2D({ image }));
function imageIn(node) {
  const own = node.stateSet?.getAttribute(T.Texture2D)?.images[0];
  return own ?? node.children?.map(imageIn).find(Boolean);
}
const pixelsOf = ({ stored: { compression, pixelFormat, srgb, data, mipmaps } }) => (
  { compression, pixelFormat, srgb, data, mipmaps }
);

Deno.test("DDS textures stay compressed, and look as in osgviewer, also when written again", async () => {
  using folder = new TempFolder();
  folder.write("source.png", encodePng(source(64)));
  const kinds = ["bc1", "bc1a", "bc2", "bc3", "rgb"];
  const script = kinds.map((kind) => `nvcompress -silent -fast -${kind} source.png ${kind}.dds`);
  script.push("convert source.png -define dds:compression=dxt5 magick.dds");
  await runOk(["sh", "-c", script.join(" && ")], { cwd: folder.path });
  const sheets = [...kinds, "magick"].flatMap((kind, x) =>
    [[0, 1.9], [-1, 0.5]].map(([z, side]) => {
      const [left, right] = [2 * x - 6, 2 * x - 6 + side];
      return `Geometry { StateSet { GL_LIGHTING OFF textureUnit 0 { GL_TEXTURE_2D ON
          Texture2D { file "${kind}.dds" wrap_s CLAMP_TO_EDGE wrap_t CLAMP_TO_EDGE } } }
        PrimitiveSets 1 { DrawArrays QUADS 0 4 }
        VertexArray Vec3Array 4 { ${left} 0 ${z} ${right} 0 ${z} ${right} 0 ${z + side} ${left} 0 ${
        z + side
      } }
        TexCoordArray 0 Vec2Array 4 { 0 0 1 0 1 1 0 1 } }`;
    })
  );
  const scene = folder.write("scene.osg", `Geode { num_drawables 12\n${sheets.join("\n")}\n}`);
  const model = await T.readNodeFile(scene);
  assert.deepEqual([imageIn(model).stored.compression, imageIn(model).stored.mipmaps.length], [
    "BC1",
    6,
  ]);
  await T.writeNodeFile(model, folder.file("ours.osgt"));
  await osgconv(folder, "scene.osg", "theirs.osgb", "WriteImageHint=IncludeData");
  assert.deepEqual(
    pixelsOf(imageIn(await T.readNodeFile(folder.file("theirs.osgb")))),
    pixelsOf(imageIn(model)),
  );

  const [width, height] = [480, 160];
  const path = ["-p", folder.write("still.path", stillCameraPath([0, -9, 0]))];
  const window = ["--headless", "--frames", 1, "--window", 0, 0, width, height].map(String);
  await runOk(tessera("view", ...window, "--capture", folder.path, ...path, scene));
  // OSG takes no mipmaps from a text file, so of ours only the upper, enlarged row is compared.
  for (const [file, rows] of [[scene, height], [folder.file("ours.osgt"), height / 2]]) {
    const pictures = [
      readPng(folder.file("main.png")),
      await osgviewerScreenshot([...path, file], { width, height }),
    ]
      .map((picture) => crop(picture, { x: 0, y: 0, width, height: rows }));
    const share = assertSimilar(...pictures, { levels: 8, minDrawn: 0.2 });
    console.log(`${(100 * share).toFixed(2)}% of the drawn pixels differ`);
  }
});

Deno.test("BC4 and BC5 files decode to the picture that was compressed", async () => {
  using folder = new TempFolder();
  const picture = source(16);
  // The compressor takes BC4's one channel from alpha.
  for (let i = 0; i < picture.data.length; i += 4) picture.data[i + 3] = picture.data[i];
  folder.write("source.png", encodePng(picture));
  for (const channels of [1, 2]) {
    await runOk(["nvcompress", `-bc${3 + channels}`, "source.png", "a.dds"], { cwd: folder.path });
    const image = await T.readImageFile(folder.file("a.dds"), { optionString: "dds_flip" });
    assert.deepEqual([image.data.length, image.mipmaps], [4 * 16 * 16, []]);
    const isNear = (value, i) => i % 4 >= channels || Math.abs(value - picture.data[i]) < 6;
    assert(pictureOf(image).data.every(isNear));
  }
});

Deno.test("a Direct3D 10 file keeps its floats, 16-bit values or blocks, and its mipmaps", async () => {
  const read = (format, depth, values, options) => {
    const header = new Uint32Array(37);
    header.set([0x20534444, 124, 0x821007, 2, 2, 0, depth, 2]);
    header.set([32, 4, 0x30315844], 19);
    header.set([format, 4, 0, 1], 32);
    const bytes = Uint8Array.of(...new Uint8Array(header.buffer), ...new Uint8Array(values.buffer));
    return decodeImage(bytes, "a.dds", options);
  };
  for (const [format, Values] of [[56, Uint16Array], [54, Float16Array], [41, Float32Array]]) {
    const { depth, data, mipmaps } = await read(format, 2, Values.of(1, 2, 3, 4, 5, 6, 7, 2000, 9));
    assert.deepEqual([depth, data, mipmaps], [2, Values.of(3, 4, 1, 2, 7, 2000, 5, 6), [
      Values.of(9),
    ]]);
  }
  for (const [format, compression, srgb] of [[95, "BC6H", false], [99, "BC7", true]]) {
    const image = await read(format, 1, new Uint8Array(32), { ddsBottomUp: true });
    assert.deepEqual([image.compression, image.srgb, image.mipmaps.length], [compression, srgb, 1]);
  }
  await assert.rejects(read(96, 1, new Uint8Array(32)), /a\.dds: .*"96" is not supported/);
});

Deno.test("blocks are flipped as their pixels would be", () => {
  for (const format of BC) {
    for (const height of [1, 2, 8, 10]) {
      const image = noise(format, [6, height, 2]);
      const expected = flipImage(image.toRgba()).data;
      assert.deepEqual(flipImage(image).toRgba().data, expected);
      assert.equal(!!image.compression, height !== 10 && format < "BC6");
    }
  }
});

Deno.test("a 16-bit PNG keeps its bits if asked to, and through convert", async () => {
  using folder = new TempFolder();
  folder.write("a.pgm", "P2 2 2 65535 1 2 60000 60001\n");
  await runOk(["convert", "a.pgm", "-depth", "16", "a.png"], { cwd: folder.path });
  const kept = await T.readImageFile(folder.file("a.png"), KEEP);
  assert.deepEqual([kept.pixelFormat, kept.data], [
    "LUMINANCE",
    Uint16Array.of(60000, 60001, 1, 2),
  ]);
  const plain = await T.readImageFile(folder.file("a.png"));
  assert.deepEqual(plain.data.slice(0, 4), Uint8Array.of(233, 233, 233, 255));
  await runOk(tessera("convert", folder.file("a.png"), folder.file("b.png")));
  const { stdout } = await runOk(["convert", folder.file("b.png"), "-compress", "none", "pgm:-"]);
  assert.match(stdout, /65535\s+1 2\s+60000 60001/);
});

Deno.test("every format survives .osgt, GLB, PNG and a copy", async () => {
  using folder = new TempFolder();
  const plain = Object.keys(CHANNEL_COUNTS).flatMap((pixelFormat) =>
    ["uint8", "uint16", "float16", "float32"].map((type) => `${pixelFormat} ${type}`)
  );
  for (const format of [...plain, ...BC]) {
    const image = noise(format, [6, 5], { srgb: true, mipmaps: [noise(format, [3, 2]).data] });
    assert.deepEqual(pixelsOf(T.clone(image, { deep: true })), pixelsOf(image));
    const through = async (name) => {
      await T.writeNodeFile(sheetOf(image), folder.file(name));
      return imageIn(await T.readNodeFile(folder.file(name)));
    };
    await T.writeImageFile(image, folder.file("a.png"));
    const read = [
      await through("a.osgt"),
      await through("a.glb"),
      await T.readImageFile(folder.file("a.png"), KEEP),
    ];
    for (const each of read) assert.deepEqual(pictureOf(each), pictureOf(image), format);
    assert.deepEqual([read[0].srgb, read[0].stored.mipmaps.length], [true, 1]);
    if (image.compression || format.endsWith("16")) {
      assert.deepEqual(read[0].stored.data, image.data);
    }
  }
  const astc = noise("ASTC_4x4", [8, 8], { name: "bark" });
  await T.writeNodeFile(sheetOf(astc), folder.file("a.osgt"));
  assert.deepEqual(pixelsOf(imageIn(await T.readNodeFile(folder.file("a.osgt")))), pixelsOf(astc));
  await assert.rejects(
    T.writeImageFile(astc, folder.file("a.png")),
    /"bark": only a GPU can decode/,
  );
});

Deno.test("the optimizer shares equal images, and not ones that only have equal bytes", async () => {
  const image = (Values, more) =>
    new T.Image({ width: 1, data: new Values(new ArrayBuffer(8)), ...more });
  const images = [
    image(Uint16Array),
    image(Uint16Array),
    image(Float16Array),
    image(Uint16Array, { srgb: true }),
  ];
  const root = new T.Group({ children: images.map(sheetOf) });
  await new T.Optimizer().optimize(root, ["SHARE_DUPLICATE_STATE"]);
  assert.equal(new Set(root.children.map(imageIn)).size, 3);
});

Deno.test("a float texture that is drawn into keeps its format in .osgt", async () => {
  using folder = new TempFolder();
  const texture = new T.Texture2D({ width: 4, height: 4, internalFormat: "RG32F" });
  await T.writeNodeFile(unlit(quad(WHITE), texture), folder.file("a.osgt"));
  await osgconv(folder, "a.osgt", "a.osgb");
  for (const name of ["a.osgt", "a.osgb"]) {
    const { stateSet } = await T.readNodeFile(folder.file(name));
    assert.equal(stateSet.getAttribute(T.Texture2D).internalFormat, "RG32F");
  }
});

Deno.test("the images of a paged tile reach the main thread as they are", () => {
  for (const format of ["BC7", "RG float16", "LUMINANCE uint16"]) {
    const image = noise(format, [8, 8], { mipmaps: [noise(format, [4, 4]).data] });
    const { scene } = packScene(sheetOf(image));
    assert.deepEqual(pixelsOf(imageIn(unpackScene(structuredClone(scene)))), pixelsOf(image));
  }
});
