import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeImage, encodePng, imageOf, pictureOf } from "../../../core/formats/images/mod.ts";
import { readImageFile, writeImageFile } from "../../../core/formats/registry.ts";
import { paint } from "../../support/pictures.ts";
import { runOk, TempFolder } from "../../support/process.ts";
import { assertClose } from "./support.ts";

const SOURCE = paint(13, 9, (x, y) => [x < 6 ? 19 * x : 200, 28 * y, 90]);
for (let i = 3; i < SOURCE.data.length; i += 4) SOURCE.data[i] = i < 110 ? 0 : i < 200 ? 136 : 255;

/** File name, ImageMagick's arguments, the pixel format, and how many levels decoders may differ by. */
const VARIANTS = [
  ["rgba.png", "-define png:color-type=6", "RGBA"],
  ["deep.png", "-define png:color-type=6 -define png:bit-depth=16", "RGBA"],
  ["woven.png", "-alpha off -interlace PNG -define png:color-type=2", "RGB"],
  ["palette.png", "-colors 12", "RGBA"],
  ["woven-bits.png", "-alpha off -monochrome -interlace PNG", "LUMINANCE"],
  ["grey.png", "-colorspace Gray -define png:color-type=4", "LUMINANCE_ALPHA"],
  ["plain.jpg", "-sampling-factor 1x1", "RGB", 4],
  ["woven.jpg", "-sampling-factor 1x1 -interlace JPEG", "RGB", 4],
  [
    "deep-grey.png",
    "-colorspace Gray -define png:color-type=4 -define png:bit-depth=16",
    "LUMINANCE_ALPHA",
  ],
  ["grey.jpg", "-colorspace Gray", "LUMINANCE", 2],
  ["lzw.tif", "-compress LZW", "RGBA"],
  [
    "tiled.tif",
    "-alpha off -type TrueColor -depth 16 -define tiff:tile-geometry=16x16 -define tiff:endian=msb",
    "RGB",
  ],
  [
    "float.tif",
    "-alpha off -type TrueColor -depth 32 -define quantum:format=floating-point -compress zip",
    "RGB",
  ],
  ["plain.gif", "-alpha off", "RGB"],
  ["exact.webp", "-alpha off -define webp:lossless=true", "RGB"],
  ["runs.sgi", "", "RGBA"],
  ["plain.sgi", "-alpha off -compress none", "RGB"],
  ["deep.sgi", "-depth 16", "RGBA"],
  ["grey.sgi", "-alpha off -colorspace Gray", "LUMINANCE"],
  ["plain.tga", "-orient TopLeft", "RGBA"],
  ["runs.tga", "-orient TopLeft -alpha off -type TrueColor -compress RLE", "RGB"],
  ["palette.tga", "-orient TopLeft -alpha off -colors 12 -type Palette", "RGB"],
  ["masks.bmp", "", "RGBA"],
  ["plain.bmp", "-alpha off -type TrueColor -define bmp:format=bmp3", "RGB"],
  ["runs.bmp", "-alpha off -colors 40 -compress RLE", "RGB"],
  ["bits.bmp", "-alpha off -colors 12 -compress none -define bmp:format=bmp2", "RGB"],
  ["short.bmp", "-alpha off -type TrueColor -define bmp:subtype=RGB565", "RGB", 8],
  ["dxt1.dds", "-alpha off -define dds:compression=dxt1", "RGB", 2],
  ["dxt5.dds", "-define dds:compression=dxt5", "RGBA", 2],
  ["plain.dds", "-define dds:compression=none", "RGBA"],
] as const;

Deno.test("each kind of image decodes to ImageMagick's pixels, and is refused when cut", async (t) => {
  using dir = new TempFolder();
  dir.write("source.png", encodePng(SOURCE));
  const script = VARIANTS.map(([name, args]) =>
    `convert source.png ${args} ${name} && convert ${name} -depth 8 rgba:${name}.raw`
  );
  await runOk(["sh", "-c", script.join(" && ")], { cwd: dir.path });
  for (const [name, , pixelFormat, levels = 1] of VARIANTS) {
    await t.step(name, async () => {
      const bytes = Deno.readFileSync(dir.file(name));
      const image = await decodeImage(bytes, name);
      assertClose(pictureOf(image).data, Deno.readFileSync(dir.file(`${name}.raw`)), levels);
      assert.equal(image.pixelFormat, pixelFormat);
      const cut = bytes.subarray(0, bytes.length >> 1);
      await assert.rejects(decodeImage(cut, name), { name: "InputError", source: name });
    });
  }
  await t.step("a DDS file is read upside down as in OSG, unless flipped", async () => {
    const upright = imageOf(SOURCE).data;
    const file = dir.file("plain.dds");
    assertClose((await readImageFile(file)).data, SOURCE.data);
    assertClose((await readImageFile(file, { optionString: "dds_flip" })).data, upright);
  });
});

Deno.test("an Image has its bottom row first, and survives being written", async () => {
  using dir = new TempFolder();
  const image = imageOf(paint(1, 2, (_, y) => [y, 0, 0]));
  assertClose(image.data, [1, 0, 0, 255, 0, 0, 0, 255]);
  await writeImageFile(imageOf(SOURCE), dir.file("a.png"));
  Deno.renameSync(dir.file("a.png"), dir.file("misnamed.JPEG"));
  assertClose(pictureOf(await readImageFile(dir.file("misnamed.JPEG"))).data, SOURCE.data, 0);
  await writeImageFile(image, dir.file("a.jpg"));
  assertClose((await readImageFile(dir.file("a.jpg"))).data, image.data, 3);
});

Deno.test("a TGA file with its bottom row first is the right way up", async () => {
  const header = [0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 2, 0, 8, 0];
  const image = await decodeImage(new Uint8Array([...header, 10, 20]), "a.tga");
  assertClose(image.data, [10, 10, 10, 255, 20, 20, 20, 255]);
});

Deno.test("an image that claims a huge size is refused before memory is taken", async () => {
  const png = Buffer.from(encodePng(SOURCE));
  png.writeUInt32BE(100000, 16);
  png.writeUInt32BE(100000, 20);
  await assert.rejects(decodeImage(png, "a.png"), /a\.png: .*100000 × 100000; expected 1 to/);
});
