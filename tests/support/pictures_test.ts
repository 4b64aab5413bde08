import assert from "node:assert/strict";
import { assimpModel } from "./data.ts";
import { osgviewerScreenshot, stillCameraPath } from "./osgviewer.ts";
import { CLEAR_COLOR, differingShare, drawnShare, isBlank, paint, pixelAt } from "./pictures.ts";
import { TempFolder } from "./process.ts";

Deno.test("pictures are compared among their drawn pixels only", () => {
  const bar = (end) => paint(100, 100, (x, y) => y === 0 && x < end ? [255, 0, 0] : CLEAR_COLOR);
  assert.equal(differingShare(bar(10), bar(5)), 0.5);
  assert.equal(differingShare(bar(10), bar(0)), 1);
  assert(Number.isNaN(differingShare(bar(0), bar(0))));
  assert(isBlank(bar(0)) && !isBlank(bar(1)));
});

Deno.test("osgviewer's screenshot shows the model from the camera path", async () => {
  using folder = new TempFolder();
  const path = folder.write("still.path", stillCameraPath([2, -3, 2]));
  const args = [assimpModel("OBJ/box.obj"), "-p", path];
  const picture = await osgviewerScreenshot(args, { width: 160, height: 120 });
  assert.deepEqual(pixelAt(picture, 0, 0), CLEAR_COLOR);
  assert.notDeepEqual(pixelAt(picture, 80, 60), CLEAR_COLOR);
  assert(drawnShare(picture) > 0.1 && drawnShare(picture) < 0.5);
});
