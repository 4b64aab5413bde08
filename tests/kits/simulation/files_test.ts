/** Files that OSG wrote, by `write_samples.cpp`. */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import * as fc from "fast-check";
import { oneWindowLayout } from "../../../config/layout/defaults.ts";
import * as T from "../../../mod.ts";
import { load } from "../../core/formats/osg/support.ts";
import { osgviewerScreenshot, stillCameraPath } from "../../support/osgviewer.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";

const sample = (name) => fileURLToPath(new URL(name, import.meta.url));
const ALL = ["osg", "osgt", "osgb"];
const SAMPLES = {
  sim: [[0, -18, 3], ALL],
  terrain: [[-9, -30, 20], ALL.slice(1)],
  globe: [[0, -3e7, 1e6], ALL.slice(1)],
};

for (const [name, [eye, formats]] of Object.entries(SAMPLES)) {
  Deno.test(`${name} looks as in osgviewer, from each format and after writing`, async () => {
    using folder = new TempFolder();
    const size = { width: 320, height: 240 }, ours = folder.file("ours.osgt");
    await T.writeNodeFile(await T.readNodeFile(sample(`${name}.osgb`)), ours);
    const path = folder.write("still.path", stillCameraPath(eye));
    const expected = await osgviewerScreenshot([sample(`${name}.osgb`), "-p", path], size);
    await using viewer = new T.Viewer({ layout: oneWindowLayout(size), headless: true });
    for (const file of [...formats.map((format) => sample(`${name}.${format}`)), ours]) {
      const { root, warnings } = await load(file);
      assert.deepEqual(warnings, []);
      viewer.scene = root;
      viewer.camera.viewMatrix = T.lookAt(eye, [0, 0, 0], [0, 0, 1]);
      await viewer.frame();
      const [picture] = await viewer.capture();
      assertSimilar(picture, expected, { maxShare: 0.1 });
    }
  });
}

Deno.test("bars, segments, overlays and tiles keep their settings", async () => {
  using folder = new TempFolder();
  await T.writeNodeFile(await T.readNodeFile(sample("parts.osgt")), folder.file("ours.osgt"));
  for (const file of [sample("parts.osgt"), sample("parts.osgb"), folder.file("ours.osgt")]) {
    const [bar, segment, overlay] = (await load(file)).root.children;
    assert.deepEqual([bar.title, bar.scalarsToColors.max, segment.area, segment.children.length], [
      "Heat",
      10,
      [2, 4, 0, 1],
      4,
    ]);
    assert(overlay.overlaySubgraph && overlay.children.length === 1);
  }
  const [overlay] = (await load(sample("parts.osg"))).root.children;
  assert(overlay.overlaySubgraph && overlay.children.length === 1);
  for (const format of ALL) {
    const { root } = await load(sample(`terrain.${format}`));
    assert(Math.abs(T.computeHeightAboveTerrain(root, [1e-4, 4.5, 10]) - 7.3) < 1e-3, format);
    root.verticalScale = 2;
    assert(Math.abs(T.computeHeightAboveTerrain(root, [1e-4, 4.5, 10]) - 4.6) < 1e-3, format);
  }
});

Deno.test("damaged files are read or refused", async () => {
  using folder = new TempFolder();
  const files = ["sim", "parts", "globe"].flatMap((name) =>
    ALL.map((format) => `${name}.${format}`)
  );
  for (const file of [...files, "draggers.osgt", "draggers.osgb"]) {
    const good = Deno.readFileSync(sample(file));
    const edits = fc.array(
      fc.tuple(fc.nat(good.length - 1), fc.oneof(fc.nat(255), fc.integer({ min: 45, max: 57 }))),
      { minLength: 1, maxLength: 3 },
    );
    await fc.assert(
      fc.asyncProperty(edits, async (each) => {
        const bytes = good.slice();
        for (const [at, value] of each) bytes[at] = value;
        Deno.writeFileSync(folder.file(file), bytes);
        await load(folder.file(file)).catch((error) =>
          assert(error instanceof T.InputError, `${file}: ${error.stack}`)
        );
      }),
      { seed: 15, numRuns: 30, endOnFailure: true },
    );
  }
});

// No picture is compared: osgviewer draws a box dragger from a file as a solid, and rings nearly black.
Deno.test("draggers keep their classes, places and transforms", async () => {
  using folder = new TempFolder();
  for (const name of ["draggers.osgt", "draggers.osgb"]) {
    const scene = await T.readNodeFile(sample(name));
    scene.children[0].transforms = [scene.addChild(new T.MatrixTransform())];
    await T.writeNodeFile(scene, folder.file("ours.osgt"));
    const { root: { children }, warnings } = await load(folder.file("ours.osgt"));
    assert.deepEqual(children.slice(0, 3).map((each) => [each.constructor, each.matrix[12]]), [
      [T.TranslateAxisDragger, 0],
      [T.TrackballDragger, 3],
      [T.TabBoxDragger, -2],
    ]);
    assert(children[0].transforms[0] === children[3] && warnings.length === 0);
  }
});
