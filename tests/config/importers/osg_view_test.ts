import assert from "node:assert/strict";
import { readOsgView } from "../../../config/importers/osg_view.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { TempFolder } from "../../support/process.ts";
import { MASK } from "../calibration/samples.ts";
import { assertRefused, resolve, viewportsOf, windowsOf } from "../support.ts";

Deno.test("a spherical view has its radius, collar, intensities and projector", async () => {
  using dir = new TempFolder();
  const file = dir.write(
    "a.view",
    `// A globe
    osgViewer::View { setUpViewFor3DSphericalDisplay { radius 2 collar 0.4 screenNum 1
      intensityMap { 180 0 0 100 90 100 } projectorMatrix { 1 0 0 0 0 -1 0 0 0 0 -1 0 0 0 3 1 } } }`,
  );
  const resolution = await resolve(undefined, [file, ..."--window 0 0 50 40".split(" ")]);
  const { kind, radius, collar, intensityMap: { data }, projectorMatrix } =
    viewportsOf(resolution)[0].projection;
  assert.deepEqual([kind, radius, collar, projectorMatrix[5], projectorMatrix[14]], [
    "spherical3d",
    2,
    0.4,
    -1,
    3,
  ]);
  assert.deepEqual([0, 127, 191, 255].map((row) => data[row * 4]), [255, 255, 128, 0]);
  assert.deepEqual([
    windowsOf(resolution)[0].screen,
    windowsOf(resolution)[0].width,
    resolution.warnings,
  ], [1, 50, []]);

  dir.write("my map.png", MASK);
  const mapped = dir.write(
    "b.view",
    'osgViewer::View { setUpViewForPanoramicSphericalDisplay { intensityFile "my map.png" } }',
  );
  assert.equal(viewportsOf(await resolve(undefined, [mapped]))[0].projection.intensityMap.width, 2);
});

Deno.test("faults in a view file are named with their line", async () => {
  const cases = {
    "setUpViewInWindw 0 0 1 1 }":
      /^a.view: line 2: expected setUpViewInWindow, got "setUpViewInWindw"/,
    "setUpViewInWindow 0 0 -5 1 }": /line 2: expected four whole numbers/,
    "setUpViewOnSingleScreen }": /line 2: expected a whole number/,
    "setUpViewOnSingleScreen 0": /cut short/,
    "setUpViewFor3DSphericalDisplay { projectorMatrix { 1 } } }": /16 numbers/,
    "Camera { } }": /got "Camera"/,
  };
  for (const [body, message] of Object.entries(cases)) {
    await assertRefused(() => readOsgView(`osgViewer::View {\n${body}`, "a.view"), message);
  }
});

testWithSharedData("OSG's own view files resolve", async () => {
  const folder = sharedData("osg/Configuration");
  for (const { name } of Deno.readDirSync(folder)) {
    const resolution = await resolve(undefined, ["-c", `${folder}/${name}`]);
    const kind = name.startsWith("3D")
      ? "spherical3d"
      : name.startsWith("Panoramic")
      ? "sphericalPanoramic"
      : "offset";
    assert.deepEqual([
      viewportsOf(resolution)[0].projection.kind,
      windowsOf(resolution)[0].fullscreen,
    ], [kind, name !== "SmallWindow.view"]);
  }
});
