import assert from "node:assert/strict";
import * as fc from "fast-check";
import { anglesOf, orientationMatrix } from "../../../config/layout/room.ts";
import { transformPoint } from "../../../core/base/math.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { run, runOk, TempFolder, tessera } from "../../support/process.ts";
import { BOURKE, MASK } from "../calibration/samples.ts";
import { assertClose, assertRefused, resolve, viewportsOf, windowsOf } from "../support.ts";

const PLANAR = { type: "PlanarProjection", fov: { hfov: 90, vfov: 90 } };
const xyz = (x: number, y: number, z: number) => ({ x, y, z });

function sgct(windows: object[], rest = {}) {
  return {
    version: 1,
    masteraddress: "localhost",
    nodes: [{ address: "localhost", port: 20401, windows }],
    ...rest,
  };
}

async function projectionOf(projection: object, rest = {}) {
  return viewportsOf(await resolve(sgct([{ viewports: [{ projection }] }], rest)))[0].projection;
}

Deno.test("a planar projection is measured from the origin, turned, then offset", async () => {
  const facingRight = {
    kind: "plane",
    lowerLeft: [10, -10, -10],
    lowerRight: [10, -10, 10],
    upperLeft: [10, 10, -10],
  };
  const users = [{ pos: xyz(0, 0, 4) }];
  assertClose(
    await projectionOf({ ...PLANAR, orientation: { yaw: 90, pitch: 0, roll: 0 } }, { users }),
    facingRight,
  );
  assertClose(
    await projectionOf({ ...PLANAR, orientation: { x: 0, y: -1, z: 0, w: 1 } }),
    facingRight,
  );
  assertClose(
    await projectionOf(PLANAR, { scene: { orientation: { yaw: -90, pitch: 0, roll: 0 } } }),
    facingRight,
  );
  const offset = {
    ...PLANAR,
    fov: { hfov: 90, up: 45, down: 0 },
    distance: 2,
    offset: xyz(1, 0, 0),
    orientation: { yaw: 0, pitch: 0, roll: 90 },
  };
  assertClose(await projectionOf(offset), {
    kind: "plane",
    lowerLeft: [1, 2, -2],
    lowerRight: [1, -2, -2],
    upperLeft: [3, 2, -2],
  });
  const plane = {
    type: "ProjectionPlane",
    lowerleft: xyz(-2, -1, 0),
    upperleft: xyz(-2, 1, 0),
    upperright: xyz(2, 1, 0),
  };
  assert.deepEqual((await projectionOf(plane)).lowerRight, [2, -1, 0]);
});

Deno.test("any turn survives being written as yaw, pitch and roll", async () => {
  const angle = fc.integer({ min: -24, max: 24 }).map((step) => step * 15);
  await fc.assert(
    fc.property(angle, angle, angle, (...angles) => {
      assertClose(
        orientationMatrix(anglesOf(orientationMatrix(angles))),
        orientationMatrix(angles),
      );
    }),
    { seed: 4, numRuns: 300 },
  );
});

Deno.test("curved projections keep their options", async () => {
  const fisheye = await projectionOf({
    type: "FisheyeProjection",
    fov: 200,
    tilt: 27,
    quality: "1.5k",
    diameter: 10,
    mapping: "equisolid",
    crop: { left: 0, right: 0, bottom: 0, top: 0.25 },
  });
  assert.deepEqual([
    fisheye.fov,
    fisheye.tilt,
    fisheye.resolution,
    fisheye.radius,
    fisheye.mapping,
    fisheye.crop,
  ], [200, 27, 1536, 5, "equisolid", [0, 0, 0, 0.25]]);
  const cylinder = await projectionOf({
    type: "CylindricalProjection",
    radius: 2,
    heightoffset: -0.5,
  });
  assert.deepEqual([cylinder.bottom, cylinder.top, cylinder.fov], [-1, 1, 360]);
});

Deno.test("viewports are measured from the top, and mirrored with their window", async () => {
  const viewports = [{
    pos: { x: 0, y: 0 },
    size: { x: 0.5, y: 0.25 },
    eye: "right",
    projection: PLANAR,
  }];
  const [plain, mirrored] = viewportsOf(
    await resolve(sgct([{ viewports }, { viewports, mirrorx: true }])),
  );
  assert.deepEqual([plain.rect, plain.eye, plain.tracked], [[0, 0.75, 0.5, 0.25], "right", true]);
  assert.deepEqual([mirrored.rect, mirrored.correction.keystone], [[0.5, 0.75, 0.5, 0.25], [
    [1, 0],
    [0, 0],
    [0, 1],
    [1, 1],
  ]]);
});

Deno.test("nodes get hosts, windows that differ in stereo get a node each, and flags still override", async () => {
  const nodes = [
    {
      address: "10.0.0.1",
      windows: [{ name: "w" }, { name: "w", stereo: "top_bottom_inverted" }, { draw3d: false }],
    },
    { address: "10.0.0.2", vsync: false, windows: [{ stereo: "vertical_interlaced", msaa: 8 }] },
    { address: "10.0.0.3" },
  ];
  const resolution = await resolve({ version: 2, serveraddress: "10.0.0.1", nodes });
  assert.deepEqual(
    resolution.layout.nodes.map((
      { name, host, display: { stereo, stereoMode, swapEyes, vsync } },
    ) => [name, host, stereo && stereoMode, swapEyes, vsync]),
    [
      ["node0", undefined, false, false, true],
      ["node0.1", undefined, "VERTICAL_SPLIT", true, true],
      ["node1", "10.0.0.2", "HORIZONTAL_INTERLACE", true, false],
    ],
  );
  assert.deepEqual([
    windowsOf(resolution).map(({ name }) => name),
    resolution.layout.cluster.listen.host,
  ], [["w", "w-2", "node1"], "10.0.0.1"]);
  const overridden = await resolve(sgct([{ stereo: "side_by_side" }]), ["--stereo", "ANAGLYPHIC"]);
  assert.equal(overridden.layout.nodes[0].display.stereoMode, "ANAGLYPHIC");
});

Deno.test("a tracked user becomes the head and the tracker", async () => {
  const devices = [{
    name: "Head",
    offset: xyz(0, 0, 0.1),
    sensors: [{ id: 2, vrpnaddress: "DTrack@tcp://art:3884" }],
  }];
  const resolution = await resolve(sgct([{ viewports: [{ tracked: true }, {}] }], {
    users: [{ eyeseparation: 0.07, pos: xyz(0, 1, 2), tracking: { tracker: "T", device: "Head" } }],
    trackers: [{ name: "T", devices, scale: 0.001, offset: xyz(0, -1, 0) }],
  }));
  const { tracker, head, display } = resolution.layout;
  assert.deepEqual([
    tracker!.host,
    tracker!.port,
    tracker!.name,
    tracker!.sensor,
    tracker!.headOffset,
  ], ["art", 3884, "DTrack", 2, [0, 0, 0.1]]);
  assertClose(transformPoint(tracker!.trackerToRoom, [1000, 0, 0]), [1, -1, 0]);
  assert.deepEqual([
    head.position,
    display.eyeSeparation,
    viewportsOf(resolution).map(({ tracked }) => tracked),
  ], [[0, 1, 2], 0.07, [true, false]]);
});

Deno.test("what has no counterpart is named, and the rest runs", async () => {
  const viewports = [{ colour: 1, projection: PLANAR }];
  const resolution = await resolve(
    sgct([{
      spout: { enabled: true },
      ndi: { enabled: true },
      fxaa: false,
      viewports,
    }]),
  );
  assert.equal(viewportsOf(resolution)[0].projection.kind, "plane");
  assert.match(
    resolution.warnings.join("\n"),
    /^.*viewports\[0\].colour: unknown key.*\n.*NDI.*Spout.*$/,
  );
  assert.doesNotMatch(resolution.warnings.join(), /fxaa/);
});

Deno.test("faults are named in SGCT's own terms", async () => {
  await assertRefused(
    () => projectionOf({ type: "Planar" }),
    /projection.type: expected PlanarProjection, /,
  );
  await assertRefused(
    () => projectionOf({ ...PLANAR, fov: { hfov: 80 } }),
    /projection.fov.vfov: missing/,
  );
  await assertRefused(
    () => projectionOf({ type: "FisheyeProjection", quality: "best" }),
    /quality: expected .*got "best"/,
  );
  await assertRefused(
    () => resolve(sgct([{ viewports: [{ blendmask: "gone.png" }] }])),
    /viewports\[0\].blendmask: .*"gone.png"/,
  );
  await assertRefused(() => resolve(sgct([])), /expected a node with a window/);
});

Deno.test("check --write gives a config with the same layout, and never replaces its input", async () => {
  using dir = new TempFolder();
  dir.write("site/mesh/a.data", BOURKE);
  dir.write("site/b.png", MASK);
  const source = dir.write(
    "site/sgct.json",
    sgct([{
      stereo: "checkerboard",
      viewports: [{ mesh: "mesh\\a.data", blendmask: "b.png", projection: PLANAR }],
    }]),
  );
  const target = dir.file("out", "ours.json");
  await runOk(tessera("check", source, "--write", target));
  assert.match(Deno.readTextFileSync(target), /"warp": "..\/site\/mesh\/a.data"/);
  assert.deepEqual(
    (await resolve(undefined, [target])).layout,
    (await resolve(undefined, [source])).layout,
  );
  const { code, stderr } = await run(tessera("check", source, "--write", source));
  assert.deepEqual([code, /not one of the inputs/.test(stderr)], [2, true]);
});

testWithSharedData(
  "SGCT's own configs resolve, and their converted forms resolve alike",
  async () => {
    const names = [...Deno.readDirSync(sharedData("sgct"))].map(({ name }) => name).filter((name) =>
      name.endsWith(".json")
    );
    assert(names.length >= 15);
    for (const name of names) {
      const { layout, converted, warnings } = await resolve(undefined, [
        sharedData(`sgct/${name}`),
      ]);
      assert.deepEqual((await resolve(converted)).layout, layout, name);
      assert.equal(/Spout/.test(warnings.join()), name.startsWith("spout"), name);
      if (name !== "single.json") continue;
      const [x, , z] = layout.canvas.plane!.lowerRight;
      assertClose(2 * Math.atan2(x, layout.head.position[2] - z) * 180 / Math.PI, 61.9, 0.05);
    }
  },
);
