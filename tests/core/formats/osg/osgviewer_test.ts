import assert from "node:assert/strict";
import { readNodeFile, writeNodeFile } from "../../../../core/formats/registry.ts";
import { assimpModel, sharedData, testWithSharedData } from "../../../support/data.ts";
import { osgviewerScreenshot, stillCameraPath } from "../../../support/osgviewer.ts";
import {
  assertSimilar,
  crop,
  differingShare,
  drawnShare,
  readPng,
} from "../../../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../../../support/process.ts";
import { cells, COLUMNS, EYE, gallery, ROWS } from "./gallery.ts";

const CELL = 80;
const [width, height] = [COLUMNS * CELL, ROWS * CELL];
const env = { OSG_FILE_PATH: sharedData("osg"), OSG_OPTIMIZER: "OFF" };

/** The last frame that `tessera view` draws, and what it said. */
async function view(folder, ...args) {
  const window = ["--headless", "--window", 0, 0, width, height].map(String);
  const { stderr } = await runOk(tessera("view", ...window, "--capture", folder.path, ...args), {
    env,
  });
  return { picture: readPng(folder.file("main.png")), stderr };
}

/** What Tessera shows of `ours` and osgviewer of `theirs`, from one place. */
async function bothViews(folder, ours, theirs, eye, center?) {
  const path = ["-p", folder.write("still.path", stillCameraPath(eye, center))];
  const [{ picture }, reference] = await Promise.all([
    view(folder, "--frames", "1", ...path, ours),
    osgviewerScreenshot([...path, theirs], { width, height, env }),
  ]);
  return [picture, reference];
}

/** A place to look from, close enough for the model to fill the picture. */
async function closeTo(file, direction, radii) {
  const { center, radius } = (await readNodeFile(file)).bound;
  const away = radius * radii / Math.hypot(...direction);
  return [center.map((part, axis) => part + direction[axis] * away), center];
}

for (const name of ["cow.osg", "cow.osgt", "cessna.osg", "glider.osg", "lz.osg", "axes.osgt"]) {
  testWithSharedData(`${name} looks as in osgviewer from a close camera`, async () => {
    using folder = new TempFolder();
    const file = sharedData(`osg/${name}`);
    const place = await closeTo(file, [0.5, -1, 0.5], name.startsWith("lz") ? 0.5 : 2);
    const share = assertSimilar(...await bothViews(folder, file, file, ...place), {
      maxShare: 0.1,
    });
    console.log(`${name}: ${(share * 100).toFixed(2)}% of drawn pixels differ`);
  });
}

testWithSharedData(
  "the short normals of axes.osgt are lit as by osgviewer's defaults",
  async () => {
    using folder = new TempFolder();
    const file = sharedData("osg/axes.osgt");
    const path = folder.write("still.path", stillCameraPath([1.5, -3, 2], [0.4, 0.4, 0.4]));
    const window = ["--headless", "--window", 0, 0, width, height, "--frames", 1].map(String);
    const [reference] = await Promise.all([
      osgviewerScreenshot(["-p", path, file], { width, height }),
      runOk(tessera("view", ...window, "--capture", folder.path, "-p", path, file)),
    ]);
    console.log(assertSimilar(readPng(folder.file("main.png")), reference));
  },
);

testWithSharedData("the hands of clock.osgt move", async () => {
  using folder = new TempFolder();
  const after = (seconds) =>
    view(folder, "--fixed-step", seconds, "--frames", "2", sharedData("osg/clock.osgt"));
  const [start, later] = [await after("0.001"), await after("10000")];
  assert.ok(drawnShare(start.picture) > 0.05);
  const moved = differingShare(start.picture, later.picture);
  assert.ok(moved > 0.005 && moved < 0.3, `${moved} of the clock changed`);
});

testWithSharedData(
  "cessnafire.osg shows its aircraft, with no warning",
  async () => {
    using folder = new TempFolder();
    const { picture, stderr } = await view(
      folder,
      "--frames",
      "1",
      sharedData("osg/cessnafire.osg"),
    );
    assert.doesNotMatch(stderr, /warning: .*cessnafire/);
    assert.ok(drawnShare(picture) > 0.005);
  },
);

Deno.test("a written .osgt looks in osgviewer as its scene does in Tessera, feature by feature", async () => {
  using folder = new TempFolder();
  const file = folder.file("gallery.osgt");
  await writeNodeFile(gallery(), file);
  const pictures = await bothViews(folder, `${import.meta.dirname}/gallery.ts`, file, EYE);
  const faults = cells().flatMap(([name], index) => {
    const rect = {
      x: index % COLUMNS * CELL,
      y: Math.floor(index / COLUMNS) * CELL,
      width: CELL,
      height: CELL,
    };
    const [ours, theirs] = pictures.map((picture) => crop(picture, rect));
    const [drawn, differing] = [drawnShare(theirs), differingShare(ours, theirs)];
    return drawn > 0.05 && differing <= 0.1 ? [] : [`${name}: ${drawn} drawn, ${differing} differ`];
  });
  assert.deepEqual(faults, []);
});

for (const name of ["OBJ/spider.obj", "glTF2/BoxTextured-glTF/BoxTextured.gltf"]) {
  Deno.test(`${name} converted to .osgt looks in osgviewer as it does in Tessera`, async () => {
    using folder = new TempFolder();
    const [model, file] = [assimpModel(name), folder.file("out.osgt")];
    await runOk(tessera("convert", model, file));
    const place = await closeTo(model, [0.5, -1, 1], 2.5);
    assertSimilar(...await bothViews(folder, model, file, ...place), { maxShare: 0.1 });
  });
}
