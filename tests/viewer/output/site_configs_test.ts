/** Draws other programs' configs, and our examples, at a small size. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { mapWindows } from "../../../config/layout/defaults.ts";
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import { perspective } from "../../../core/base/math.ts";
import { composeOverview } from "../../../viewer/output/overview.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { drawnShare } from "../../support/pictures.ts";
import { ROOT } from "../../support/process.ts";
import { ballsAllRound, BLACK, Rig } from "./rig.ts";

function shrunk(window) {
  const factor = 120 / Math.max(window.width, window.height);
  return {
    ...window,
    width: Math.ceil(window.width * factor),
    height: Math.ceil(window.height * factor),
    viewports: window.viewports.map((viewport) => ({
      ...viewport,
      projection: { ...viewport.projection, resolution: 128 },
    })),
  };
}

/** The share of pixels that show a ball. Unlike any background, balls have blue and are not grey. */
function ballShare({ data, width, height }) {
  let count = 0;
  for (let i = 0; i < data.length; i += 4) {
    if (data[i + 2] > 40 && (data[i] !== data[i + 2] || data[i + 1] !== data[i + 2])) count++;
  }
  return count / (width * height);
}

async function drawAll(folder, extension, least) {
  const names = readdirSync(folder).filter((name) => name.endsWith(extension));
  assert(names.length >= least, `${folder} has only ${names}`);
  using rig = new Rig(ballsAllRound(120, 8));
  for (const name of names) {
    const resolved = await resolveLayout({ configFile: join(folder, name), env: {}, quiet: true });
    const layout = mapWindows(resolved.layout, shrunk);
    const windows = layout.nodes.flatMap((node) => node.windows);
    const drawn = await rig.draw(layout, { settings: { projection: perspective(60, 1, 1, 99) } });
    const pictures = drawn.map((picture, i) => ({ ...picture, window: windows[i].name }));
    for (const picture of pictures) {
      const share = ballShare(picture);
      assert(share > 0.03 && share < 0.98, `balls fill ${share} of ${picture.window} in ${name}`);
    }
    assert(drawnShare(composeOverview(layout, pictures), BLACK) > 0.03, name);
  }
}

testWithSharedData(
  "every SGCT config draws the scene",
  () => drawAll(sharedData("sgct"), ".json", 15),
);

testWithSharedData(
  "every SGCT config in XML draws the scene",
  () => drawAll(sharedData("sgct/xml"), ".xml", 8),
);

testWithSharedData(
  "every OSG .view file draws the scene",
  () => drawAll(sharedData("osg/Configuration"), ".view", 7),
);

Deno.test("every example config draws the scene", () =>
  drawAll(join(ROOT, "examples"), ".json", 8));
