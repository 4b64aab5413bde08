/** Runs the real command beside osgviewer, with the same model, camera and environment. */
import assert from "node:assert/strict";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import {
  osgviewerScreenshot,
  stillCameraPath,
  tesseraScreenshot,
} from "../../support/osgviewer.ts";
import { assertSimilar, differingShare, pixelAt, readPng } from "../../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../../support/process.ts";

const SIZE = { width: 320, height: 240 };
const BLACK = [0, 0, 0];
const AHEAD = [[-0.5, 0, 0.2, 0.6], [0.6, 1, 0, 0.7], [0, -1, -0.3, 0.4]];

/** Writes lit, coloured octahedra, each given as x, y, z and radius in the Z-up world. */
function writeModel(folder, solids) {
  const colors = ["1 0.3 0.2", "0.2 1 0.4", "1 1 0.3", "0.4 0.7 1"];
  const materials = colors.map((rgb, i) => `newmtl m${i}\nKa ${rgb}\nKd ${rgb}\nKs 0 0 0\n`);
  folder.write("solids.mtl", materials.join(""));
  const lines = ["mtllib solids.mtl"];
  solids.forEach(([x, y, z, radius], index) => {
    lines.push(`usemtl m${index % colors.length}`);
    for (let face = 0; face < 8; face++) {
      const signs = [1, 2, 4].map((bit) => face & bit ? -1 : 1);
      for (const axis of signs[0] * signs[1] * signs[2] > 0 ? [0, 1, 2] : [0, 2, 1]) {
        lines.push(
          `v ${[x, z, -y].map((at, i) => at + (i === axis) * signs[i] * radius).join(" ")}`,
        );
      }
      lines.push(`vn ${signs.map((sign) => sign / Math.sqrt(3)).join(" ")}`);
      const [normal, first] = [8 * index + face + 1, 24 * index + 3 * face + 1];
      lines.push(`f ${[0, 1, 2].map((i) => `${first + i}//${normal}`).join(" ")}`);
    }
  });
  return folder.write("solids.obj", lines.join("\n") + "\n");
}

async function capture(args, env) {
  using folder = new TempFolder();
  await runOk(tessera("view", ...args, "--headless", "--frames", "1", "--capture", folder.path), {
    env: { OSG_WINDOW: `0 0 ${SIZE.width} ${SIZE.height}`, ...env },
  });
  return readPng(folder.file("main.png"));
}

const STEREO_CASES = [
  ...[
    "ANAGLYPHIC",
    "HORIZONTAL_SPLIT",
    "VERTICAL_SPLIT",
    "LEFT_EYE",
    "RIGHT_EYE",
    "HORIZONTAL_INTERLACE",
    "VERTICAL_INTERLACE",
    "CHECKERBOARD",
  ].map((OSG_STEREO_MODE) => ({ OSG_STEREO_MODE })),
  {
    OSG_STEREO_MODE: "HORIZONTAL_SPLIT",
    OSG_SPLIT_STEREO_HORIZONTAL_EYE_MAPPING: "LEFT_EYE_RIGHT_VIEWPORT",
    OSG_SPLIT_STEREO_AUTO_ADJUST_ASPECT_RATIO: "ON",
  },
  {
    OSG_STEREO_MODE: "VERTICAL_SPLIT",
    OSG_SPLIT_STEREO_VERTICAL_EYE_MAPPING: "LEFT_EYE_BOTTOM_VIEWPORT",
    OSG_SCREEN_WIDTH: "0.4",
    OSG_DISPLAY_TYPE: "HEAD_MOUNTED_DISPLAY",
    OSG_EYE_SEPARATION: "0.4",
  },
];

for (const variables of STEREO_CASES) {
  Deno.test(`${Object.values(variables).join(" ")} matches osgviewer`, async () => {
    using folder = new TempFolder();
    const model = writeModel(folder, AHEAD);
    const args = [model, "-p", folder.write("still.path", stillCameraPath([0.8, -4, 0.9]))];
    const env = { OSG_STEREO: "ON", OSG_EYE_SEPARATION: "0.08", ...variables };
    const [reference, picture, reversed] = await Promise.all([
      osgviewerScreenshot(args, { ...SIZE, env }),
      capture(args, env),
      capture(args, { ...env, TESSERA_SWAP_EYES: "ON" }),
    ]);
    const share = assertSimilar(picture, reference, { maxShare: 0.03, levels: 24 });
    const swapped = differingShare(reversed, reference);
    assert(swapped > 0.3, `with the eyes swapped, only ${swapped} of the pixels differ`);
    console.log(`${(100 * share).toFixed(2)}% differ; swapped, ${(100 * swapped).toFixed(0)}%`);
  });
}

Deno.test("in a real window one pixel down, the left eye keeps the screen's even rows", async () => {
  const env = { OSG_STEREO_MODE: "HORIZONTAL_INTERLACE", OSG_WINDOW: "0 1 320 239" };
  const screen = await tesseraScreenshot(["--pattern", "eyes"], { ...SIZE, env });
  const parities = [new Set(), new Set()];
  for (let y = 0; y < SIZE.height; y++) {
    for (let x = 0; x < SIZE.width; x++) {
      if (pixelAt(screen, x, y)[0] > 200) parities[Number(x >= SIZE.width / 2)].add(y & 1);
    }
  }
  assert.deepEqual(parities, [new Set([0]), new Set([1])]);
});

const AROUND = [[0, 0, 0, 1.6], [3, -3, 1, 1.5], [-2.5, -4.5, -1, 1.4], [0, -7, 1.5, 1.5], [
  0,
  -4,
  3,
  1,
]];

async function compareSpherical(flags, solids) {
  using folder = new TempFolder();
  const path = folder.write("still.path", stillCameraPath([0, -4, 0]));
  const args = [...flags, "-p", path, writeModel(folder, solids), "--clear-color", "0,0,0"];
  const size = { width: 480, height: 400, env: { OSG_WINDOW: undefined } };
  const [picture, reference] = await Promise.all(
    [tesseraScreenshot, osgviewerScreenshot].map((screenshot) => screenshot(args, size)),
  );
  const share = assertSimilar(picture, reference, { maxShare: 0.03, background: BLACK });
  console.log(`${(100 * share).toFixed(2)}% differ`);
}

Deno.test("--3d-sd matches osgviewer", () => compareSpherical(["--3d-sd"], AROUND));
Deno.test("--panoramic-sd matches osgviewer", () => compareSpherical(["--panoramic-sd"], AHEAD));

for (const [display, solids] of [["3D", AROUND], ["Panoramic", AHEAD]]) {
  for (const projector of ["", "TopProjector"]) {
    const file = `${display}SphericalDisplay${projector}.view`;
    testWithSharedData(
      `${file} matches osgviewer`,
      () => compareSpherical(["-c", sharedData(`osg/Configuration/${file}`)], solids),
    );
  }
}
