import assert from "node:assert/strict";
import { parse } from "jsonc-parser";
import sharp from "sharp";
import * as T from "tessera";
import { add, cross, dot, scale, subtract } from "../../../core/base/math.ts";
import { PagedWall, wallConfig } from "../../cluster/support/paged_wall.ts";
import { resolve } from "../../config/support.ts";
import { assertSimilar, crop, paint, pixelAt, stitch, writePng } from "../../support/pictures.ts";
import { ROOT, TempFolder } from "../../support/process.ts";

const BLACK = [0, 0, 0], DEGREE = Math.PI / 180;
const EXACT = { levels: 0, maxShare: 0, minDrawn: 0.5, background: BLACK };
const pattern = (
  x,
  y,
) => [(7 * x + y) % 256, (5 * y) % 256, 40 + (x >> 5) % 8 * 20 + (y >> 5) % 2 * 60];
const encoder = ({ width, height, data }) =>
  sharp(data, { raw: { width, height, channels: 4 } }).removeAlpha();
const key = (viewer, key) => viewer.dispatchTo(viewer.view, { type: "keydown", key, window: "" });

/** Keeps a picture to look at, if PICTURES names a folder. */
function keep(name, picture) {
  if (Deno.env.get("PICTURES")) writePng(`${Deno.env.get("PICTURES")}/${name}.png`, picture);
  return picture;
}

async function openViewer(config, args = []) {
  const { layout } = await resolve({ version: 1, ...config }, args);
  const nodes = [{ ...layout.nodes[0], windows: layout.nodes.flatMap((node) => node.windows) }];
  const viewer = new T.Viewer({
    layout: { ...layout, nodes, clustered: false },
    headless: true,
    fixedStep: 0.1,
  });
  const shoot = async () => (await viewer.frame(), await viewer.capture());
  const show = async (file, optionString = "", onWarning?) => {
    T.presentMedia(viewer.view, await T.readNodeFile(file, { optionString, onWarning }));
    return await shoot();
  };
  return Object.assign(viewer, { shoot, show });
}

Deno.test("a flat picture", async (t) => {
  using folder = new TempFolder();
  const source = paint(2400, 1100, pattern), png = folder.file("a.png");
  await encoder(source).png({ compressionLevel: 1 }).toFile(png);
  const middle = crop(source, { x: 1008, y: 442, width: 384, height: 216 });
  await using one = await openViewer(wallConfig(1));
  const actualSize = async () => (key(one, "1"), (await one.shoot())[0]);
  const [fitted] = await one.show(png);
  keep("fitted", fitted);

  await t.step("is fitted on black, is exact at 1:1, and follows the pointer", async () => {
    assert.deepEqual([19, 20, 195, 196].map((y) => pixelAt(fitted, 9, y)[2] > 0), [
      false,
      true,
      true,
      false,
    ]);
    assertSimilar(keep("actual", await actualSize()), middle, EXACT);
    const window = one.layout.nodes[0].windows[0].name;
    const point = (type, x, y, scroll?) =>
      one.dispatchTo(one.view, {
        type,
        x,
        y,
        scroll,
        window,
        width: 384,
        height: 216,
        buttons: ["left"],
      });
    point("push", 100, 100);
    point("drag", 130, 80);
    assertSimilar(
      (await one.shoot())[0],
      crop(source, { x: 978, y: 462, width: 384, height: 216 }),
      EXACT,
    );
    point("scroll", 50, 30, 12);
    assert.deepEqual(pixelAt((await one.shoot())[0], 50, 30), pattern(1028, 492));
    key(one, " ");
    assertSimilar((await one.shoot())[0], fitted, EXACT);
  });

  await t.step(
    "has no seam on a wall, nor after a rejoin, and a slave gets only its tiles",
    async () => {
      await using wall = await PagedWall.open(wallConfig(2), new T.Group(), {
        lockstep: true,
        drawEvery: 1,
      });
      for (const slave of wall.slaves.values()) slave.onDraw = () => {};
      T.presentMedia(wall.viewer.view, await T.readNodeFile(png));
      const shoot = async () => {
        await wall.viewer.frame();
        const tiles = await wall.viewer.capture();
        return stitch([tiles.slice(0, 2), tiles.slice(2)]);
      };
      assertSimilar(await shoot(), fitted, { ...EXACT, levels: 4 });
      key(wall.viewer, "1");
      assertSimilar(await shoot(), middle, EXACT);
      const [most, least] = ["r0c0", "r1c1"].map((node) =>
        wall.master.status.find((each) => each.node === node).bytesSent
      );
      assert(least > 0 && least < 0.7 * most, `${least} and ${most} bytes`);
      await wall.slaves.get("r1c1").stop();
      wall.addSlave("r1c1").onDraw = () => {};
      await wall.show(2);
      await wall.showUntil("the rejoin", () => wall.stateOf("r1c1") === "running");
      assertSimilar(await shoot(), middle, EXACT);
    },
  );

  await t.step("is the same from a BigTIFF pyramid, WebP and Deep Zoom", async () => {
    const tiff = { tile: true, pyramid: true, bigtiff: true, compression: "none" };
    await encoder(source).tiff(tiff).toFile(folder.file("a.TIF"));
    await encoder(source).webp({ lossless: true, effort: 0 }).toFile(folder.file("a.webp"));
    await encoder(source).png({ compressionLevel: 1 }).tile({ size: 254, overlap: 1 }).toFile(
      folder.file("a b.dz"),
    );
    for (const name of ["a.TIF", "a.webp", "a b.dzi"]) {
      assertSimilar((await one.show(folder.file(name)))[0], fitted, {
        ...EXACT,
        levels: 8,
        maxShare: 0.02,
      });
      assertSimilar(await actualSize(), middle, EXACT);
    }
  });

  await t.step("warns once of damaged tiles, and stays coarser there", async () => {
    folder.write("a b_files/12/5_1.png", "damaged");
    Deno.removeSync(folder.file("a b_files/12/5_3.png"));
    const warnings = [];
    await one.show(folder.file("a b.dzi"), "", (message) => warnings.push(message));
    const coarser = keep("damaged", await actualSize());
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /cannot be read.*12\/5_[13]\.png/);
    assertSimilar(coarser, middle, { ...EXACT, levels: 24, maxShare: 0.2 });
    assert.throws(() => assertSimilar(coarser, middle, EXACT));
  });

  await t.step("gets a cached pyramid if it is large, once", async () => {
    using undo = new DisposableStack();
    Deno.env.set("TESSERA_PICTURE_CACHE_DIR", folder.file("cache"));
    undo.defer(() => Deno.env.delete("TESSERA_PICTURE_CACHE_DIR"));
    const large = folder.file("large.png");
    await encoder(middle).extend({
      left: 2000,
      right: 2000,
      top: 1900,
      bottom: 1900,
      background: "#468",
    })
      .png({ compressionLevel: 1 }).toFile(large);
    const cached = () =>
      [...Deno.readDirSync(folder.file("cache"))].map(({ name }) => folder.file("cache", name));
    await T.readNodeFile(large);
    const { ino } = Deno.statSync(cached()[0]);
    await one.show(large);
    assertSimilar(await actualSize(), middle, EXACT);
    assert.deepEqual(cached().map((path) => Deno.statSync(path).ino), [ino]);
  });

  await t.step("turns the pages of a PDF file", async () => {
    const page = (n) => `<</Type/Page/Parent 2 0 R/MediaBox[0 0 160 90]/Contents ${n} 0 R>>`;
    const stream = (text) => `<</Length ${text.length}>>stream\n${text}\nendstream`;
    const objects = [
      "<</Type/Catalog/Pages 2 0 R>>",
      "<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2>>",
      page(5),
      page(6),
      stream("1 0 0 rg 0 45 80 45 re f"),
      stream("0 0 1 rg 80 0 80 45 re f"),
    ].map((text, i) => `${i + 1} 0 obj\n${text}\nendobj\n`);
    const file = folder.write(
      "talk.pdf",
      `%PDF-1.4\n${objects.join("")}trailer<</Root 1 0 R>>\n%%EOF`,
    );
    const corners = ([picture]) => [pixelAt(picture, 20, 20), pixelAt(picture, 360, 200)].join(" ");
    assert.equal(corners(await one.show(file)), "255,0,0 255,255,255");
    key(one, "PageDown");
    assert.equal(corners(await one.shoot()), "255,255,255 0,0,255");
    await assert.rejects(T.readNodeFile(file, { optionString: "page=3" }), /from 1 to 2/);
  });

  await t.step("is a node in the world, and gives the view back", async () => {
    one.scene = new T.Group({ children: [await T.readNodeFile(png)] });
    one.camera.viewMatrix = T.lookAt([0, -6, 0], [0, 0, 0], [0, 0, 1]);
    const [picture] = await one.shoot();
    assert.deepEqual([pixelAt(picture, 2, 2), one.view.handlers], [[51, 51, 102], []]);
    assert.notDeepEqual(pixelAt(picture, 192, 108), [51, 51, 102]);
  });

  await t.step("is refused by name if it is cut short or no picture", async () => {
    const bad = {
      "cut.png": Deno.readFileSync(png).slice(0, 5000),
      "a.jpg": "text",
      "a.pdf": "text",
      "b.dzi": "<a/>",
    };
    for (const [name, content] of Object.entries(bad)) {
      const isNamed = (error) => error instanceof T.InputError && error.message.includes(name);
      await assert.rejects(T.readNodeFile(folder.write(name, content)), isNamed);
    }
  });
});

Deno.test("each eye sees its half of a stereo picture, in the same place", async () => {
  using folder = new TempFolder();
  const windows = ["left", "right"].map((eye) => ({
    name: eye,
    width: 80,
    height: 60,
    viewports: [{
      eye,
      plane: { lowerLeft: [-1, -0.75, -2], lowerRight: [1, -0.75, -2], upperLeft: [-1, 0.75, -2] },
    }],
  }));
  await using viewer = await openViewer({ nodes: [{ name: "n", windows }] });
  for (const [layout, x, y] of [["side-by-side", 80, 0], ["top-bottom", 0, 60]]) {
    const source = paint(80 + x, 60 + y, pattern);
    writePng(folder.file("pair.png"), source);
    const eyes = await viewer.show(folder.file("pair.png"), `stereoLayout=${layout}`);
    eyes.forEach((picture, i) =>
      assertSimilar(picture, crop(source, { x: i * x, y: i * y, width: 80, height: 60 }), EXACT)
    );
  }
});

Deno.test("markers land on their directions in the dome and the CAVE", async () => {
  using folder = new TempFolder();
  // Azimuth and elevation in degrees. Directions are in the room: x right, y up, −z ahead.
  const markers = [[0, 12], [30, 30], [-75, 20], [100, 33], [180, 65], [-20, 70], [20, -60]];
  const towards = (a, e) => [Math.sin(a) * Math.cos(e), Math.sin(e), -Math.cos(a) * Math.cos(e)];
  const directions = markers.map(([a, e]) => towards(a * DEGREE, e * DEGREE));
  const marked = (way) =>
    directions.some((each) => dot(each, way) > Math.cos(1.5 * DEGREE))
      ? [255, 255, 255]
      : [0, 60, 90];
  const sources = {
    panorama: paint(
      1200,
      600,
      (x, y) => marked(towards((x - 599.5) * 0.3 * DEGREE, (299.5 - y) * 0.3 * DEGREE)),
    ),
    fulldome: paint(
      600,
      600,
      (x, y) =>
        marked(
          towards(
            Math.atan2(x - 299.5, y - 299.5),
            (90 - 0.3 * Math.hypot(x - 299.5, y - 299.5)) * DEGREE,
          ),
        ),
    ),
  };
  const lean = (
    [x, y, z],
    t,
  ) => [x, y * Math.cos(t) + z * Math.sin(t), z * Math.cos(t) - y * Math.sin(t)];
  function pixelOf({ width, height, viewports: [{ projection }] }, head, way, mapping) {
    if (projection.kind === "fisheye") {
      const [x, y, z] = lean(way, mapping === "panorama" ? -projection.tilt * DEGREE : 0);
      const radius = Math.acos(y) / Math.PI / Math.hypot(x, z);
      return y > 0.05 ? [width * (0.5 + x * radius), height * (0.5 - z * radius)] : [NaN, NaN];
    }
    const [right, up, from] = [projection.lowerRight, projection.upperLeft, head]
      .map((each) => subtract(each, projection.lowerLeft));
    const normal = cross(right, up), reach = -dot(from, normal) / dot(way, normal);
    const hit = add(from, scale(way, reach > 0 ? reach : NaN));
    return [width * dot(hit, right) / dot(right, right), height * (1 - dot(hit, up) / dot(up, up))];
  }
  for (const example of ["fisheye-dome", "cave"]) {
    const { nodes, head } = parse(Deno.readTextFileSync(`${ROOT}/examples/${example}.json`));
    await using viewer = await openViewer({ nodes, ...head && { head } });
    viewer.camera.viewMatrix = T.lookAt([5, 5, 5], [5, 6, 5], [0, 0, 1]);
    for (const [mapping, source] of Object.entries(sources)) {
      writePng(folder.file("markers.png"), source);
      const pictures = await viewer.show(folder.file("markers.png"), `mapping=${mapping}`),
        errors = [];
      viewer.layout.nodes[0].windows.forEach((window, i) => {
        keep(`${example}-${mapping}-${i}`, pictures[i]);
        for (const way of directions.filter(([, y]) => y > 0 || mapping === "panorama")) {
          const [x, y] = pixelOf(window, viewer.head.position, way, mapping), sum = [0, 0, 0];
          if (!(Math.min(x, y, window.width - x, window.height - y) > 16)) continue;
          for (let v = Math.floor(y - 15); v < y + 15; v++) {
            for (let u = Math.floor(x - 15); u < x + 15; u++) {
              [u + 0.5 - x, v + 0.5 - y, 1].forEach((part, k) =>
                sum[k] += part * pixelAt(pictures[i], u, v)[0]
              );
            }
          }
          errors.push(Math.hypot(sum[0], sum[1]) / sum[2]);
        }
        const hasHole = pictures[i].data.some((value, at) => at % 4 === 2 && value < 80);
        if (example === "cave" && mapping === "panorama") assert(!hasHole, `a hole in window ${i}`);
      });
      console.log(example, mapping, errors.map((error) => error.toFixed(2)).join(" "));
      assert(errors.length >= 4 && errors.every((error) => error < 1.5));
    }
  }
});
