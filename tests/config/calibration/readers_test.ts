import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import type { WarpMesh } from "../../../config/layout/layout.ts";
import { InputError } from "../../../core/base/errors.ts";
import { transformPoint } from "../../../core/base/math.ts";
import { run, TempFolder, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";
import {
  assertClose,
  assertRefused,
  resolve,
  viewportsOf,
  WALL,
  windowsOf,
  withViewport,
} from "../support.ts";
import { BOURKE, KEYSTONE, MASK, mpcdi, OBJ, pfm } from "./samples.ts";

type Content = string | Uint8Array;

/** The viewport of a 200×100 window, which `viewportOf` makes from the path of a file. */
async function withFile(name: string, content: Content, viewportOf: (file: string) => object) {
  using dir = new TempFolder();
  return viewportsOf(
    await resolve(withViewport(viewportOf(dir.write(name, content)), { width: 200 })),
  )[0];
}

async function read(name: string, content: Content, options = {}) {
  const key = { png: "blendMask", osgt: "keystone", osgb: "keystone" }[name.split(".")[1]] ??
    "warp";
  const region = name.endsWith("mpcdi") ? "b" : undefined;
  const viewport = await withFile(
    name,
    content,
    (file) => ({ correction: { [key]: key === "warp" ? { file, region, ...options } : file } }),
  );
  return viewport.correction[key];
}

const vertex = (
  { vertices }: WarpMesh,
  index: number,
) => [...vertices.subarray(index * 5, index * 5 + 5)];

Deno.test("a Bourke mesh spans the viewport's aspect ratio, upwards, and may have holes", async () => {
  const mesh = await read("a.DATA", BOURKE);
  assert.deepEqual([vertex(mesh, 0), vertex(mesh, 3), mesh.indices.length], [[0, 1, 0, 1, 1], [
    0.75,
    0,
    1,
    0,
    0.5,
  ], 6]);
  assert.deepEqual(
    await read("a.data", Buffer.from(`\ufeff${BOURKE.replaceAll("\n", " \r\n\r\n")}`, "utf16le")),
    mesh,
  );
  assert.deepEqual([...(await read("a.data", BOURKE.replace("1 0 1\n", "1 0 -1\n"))).indices], [
    0,
    3,
    2,
  ]);
});

Deno.test("an OBJ mesh spans the viewport, or the window", async () => {
  const mesh = await read("a.obj", OBJ);
  assert.deepEqual([vertex(mesh, 2), [...mesh.indices]], [[0.75, 0, 1, 0, 1], [0, 1, 2, 0, 2, 3]]);
  const half = await withFile(
    "a.obj",
    OBJ,
    (file) => ({ rect: [0.5, 0, 0.5, 1], correction: { warp: { file, spans: "window" } } }),
  );
  assert.deepEqual(vertex(half.correction.warp, 2), [0.5, 0, 1, 0, 1]);
});

Deno.test("a PFM grid is read in both byte orders and all meanings, and thinned when huge", async () => {
  const valueAt = (x: number, y: number) => [x / 2, 0.75 - y / 2];
  const mesh = await read("a.pfm", pfm(valueAt));
  assert.deepEqual([vertex(mesh, 1), mesh.indices.length], [[1, 0, 0.5, 0.25, 1], 6]);
  assert.deepEqual(await read("a.pfm", pfm(valueAt, { little: false })), mesh);
  assert.deepEqual(vertex(await read("a.pfm", pfm(() => [0.25, 0.5]), { holds: "offsets" }), 2), [
    0.25,
    0.5,
    0,
    1,
    1,
  ]);
  assertClose(vertex(await read("a.pfm", pfm(valueAt, { side: 4 }), { holds: "sgctPerEye" }), 1), [
    1 / 6,
    0.25,
    0.75,
    0.125,
    1,
  ]);
  const thinned = await read("a.pfm", pfm((x, y) => [x, 1 - y], { side: 600 }));
  assert.deepEqual([thinned.vertices.length, vertex(thinned, 513 * 513 - 1)], [513 * 513 * 5, [
    1,
    1,
    1,
    1,
    1,
  ]]);
});

Deno.test("MPCDI's profiles give a projection, a warp and masks", async () => {
  const region = (profile: string, warp: Uint8Array, holds?: string) =>
    withFile("a.mpcdi", mpcdi(profile, warp), (file) => ({ mpcdi: { file, region: "b", holds } }));
  const simulation = await region("3d", pfm((x, y) => [0.25 + x / 2, y]));
  assertClose(simulation.projection, {
    kind: "plane",
    lowerLeft: [10, 0, -10],
    lowerRight: [10, 0, 10],
    upperLeft: [10, 10, -10],
  });
  assert.deepEqual(vertex(simulation.correction.warp, 1), [1, 0, 0.75, 0, 1]);
  assert.deepEqual([...simulation.correction.blendMask.data], [0, 0, 0, 255, 200, 0, 0, 255]);
  assert.deepEqual(vertex((await region("3d", pfm(() => [0.125, 0]))).correction.warp, 0), [
    0.125,
    0,
    0,
    0,
    1,
  ]);

  const offsets = pfm(() => [0, 0]);
  for (const warp of [pfm((x, y) => [x, y]), pfm((x, y) => [0.5 + x / 2, y]), offsets]) {
    const { projection, correction } = await region(
      "2d",
      warp,
      warp === offsets ? "offsets" : undefined,
    );
    assertClose(transformPoint(projection.projectionOffset, [0, 1, 0]), [-1, 1, 0]);
    assertClose([vertex(correction.warp, 0), vertex(correction.warp, 3)], [[0, 0, 0, 0, 1], [
      1,
      1,
      1,
      1,
      1,
    ]]);
  }

  const surface = await region("a3", pfm((x, y) => [200 * x - 100, 50 - 100 * y, -300]));
  assertClose(surface.projection, {
    kind: "plane",
    lowerLeft: [-1, -0.5, -3],
    lowerRight: [1, -0.5, -3],
    upperLeft: [-1, 0.5, -3],
  });
  assertClose(vertex(surface.correction.warp, 1), [1, 0, 1, 0, 1]);
});

Deno.test("an MPCDI file is a config of its own, and a window of SGCT's", async () => {
  using dir = new TempFolder();
  const file = dir.write("site.mpcdi", mpcdi("2d", pfm((x, y) => [x, y])));
  const resolution = await resolve(undefined, [file]);
  assert.deepEqual(windowsOf(resolution).map(({ name, x, width }) => [name, x, width]), [[
    "a",
    0,
    40,
  ], ["b", 40, 40]]);
  assert.deepEqual([resolution.layout.canvas.pixels, resolution.files], [[80, 30], [file]]);
  const sgct = await resolve({ nodes: [{ address: "localhost", windows: [{ mpcdi: file }] }] });
  assert.deepEqual([windowsOf(sgct)[0].width, viewportsOf(sgct)[1].rect], [80, [0.5, 0, 0.5, 1]]);
});

Deno.test("OSG's keystone files are read from a config, a flag or a variable", async () => {
  const corners = [[0.1, 0], [0.75, 0.05], [1, 1], [0, 1]];
  assertClose(await read("k.osgt", KEYSTONE), corners);
  const binary = Buffer.concat([
    Buffer.from("a10e916c4545fb1a", "hex"),
    Buffer.from("osgViewer::Keystone"),
    new Uint8Array(Float64Array.of(-1, -1, 1, -1, -0.8, 1, 0.5, 0.9).buffer),
  ]);
  assertClose(await read("k.osgb", binary), corners);
  using dir = new TempFolder();
  const env = { OSG_KEYSTONE_FILES: dir.write("k.osgt", KEYSTONE) };
  const keystones = async (args: string[], env = {}) =>
    viewportsOf(await resolve({ wall: WALL }, args, { env })).map(({ correction }) =>
      correction?.keystone
    );
  assertClose(await keystones([], env), [corners, undefined, undefined, undefined]);
  assertClose((await keystones(["--keystone", env.OSG_KEYSTONE_FILES]))[0], corners);
  assert.equal((await keystones(["--keystone-off"], env))[0], undefined);
});

Deno.test("tiles that name one file share what is read from it", async () => {
  using dir = new TempFolder();
  const correction = {
    warp: dir.write("a.data", BOURKE),
    blackLevelMask: dir.write("m.png", MASK),
  };
  const resolution = await resolve({ wall: { ...WALL, correction } });
  const [first, second] = viewportsOf(resolution).map((viewport) => viewport.correction);
  assert(first.warp === second.warp && first.blackLevelMask === second.blackLevelMask);
  assert.deepEqual(resolution.files, Object.values(correction));
});

Deno.test("a malformed mesh, mask or archive is named with its place and cause", async () => {
  const grid = pfm((x, y) => [x, y]);
  const edited = (from: string, to: string) => mpcdi("3d", grid, (xml) => xml.replaceAll(from, to));
  const cases: [string, Content, RegExp][] = [
    ["a.data", "", /a.data: line 1: the file is cut short/],
    ["a.data", BOURKE.replace("1 1 1 1 0.5\n", ""), /cut short/],
    ["a.data", BOURKE.replace("2 2", "100000 100000"), /line 2: .* at most 4194304/],
    ["a.data", BOURKE.replace("2 -1 1", "2 oops 1"), /line 4: expected a number, found "oops"/],
    ["a.data", BOURKE.replace("0.5", "nan"), /line 6: expected x y u v intensity/],
    ["a.data", `${BOURKE}0 0 0 0 0`, /line 7: expected the end of the file/],
    ["a.obj", OBJ.replace("3/3", "9/3"), /line 10: .* 4 v lines so far, got "9"/],
    ["a.obj", OBJ.replaceAll("vt", "vn"), /0 vt lines/],
    ["a.obj", "hello", /no faces/],
    ["a.pfm", grid.subarray(0, 40), /expected 48 bytes for 2 by 2 cells, found 26/],
    ["a.pfm", "PF\n99999 99999\n-1\n", /expected \d+ bytes/],
    ["a.pfm", "Pf\n2 2\n-1\n", /PFM header/],
    ["a.pfm", pfm(() => [NaN, NaN]), /every cell is marked as unused/],
    ["a.png", MASK.subarray(0, 40), /a.png: /],
    ["a.sgc", "", /ends in .data, .obj, .pfm, .mpcdi/],
    ["a.osgt", KEYSTONE.replace("0.9", "high"), /line 8: expected two numbers after TopRight/],
    ["a.osgt", "osg::Group {}", /expected an osgViewer::Keystone/],
    ["a.mpcdi", "not a zip", /a.mpcdi: damaged/],
    ["a.mpcdi", mpcdi("4d", grid), /profile 2d, 3d, a3 or sl, got "4d"/],
    ["a.mpcdi", mpcdi("3d", grid.subarray(0, 20)), /a.mpcdi\/maps\/warp.pfm: byte 14/],
    ["a.mpcdi", edited("</files>", ""), /mpcdi.xml: line \d+: expected XML/],
    ["a.mpcdi", edited("<MPCDI ", '<!DOCTYPE a [<!ENTITY a "a">]><MPCDI '), /no entities/],
    ["a.mpcdi", edited("alpha.png", "gone.png"), /alphaMap: .* got "gone.png"/],
    ["a.mpcdi", edited(">90<", ">east<"), /frustum: expected a number in yaw/],
    ["a.mpcdi", edited('"b"', '"c"'), /region of "a" or "c", got "b"/],
  ];
  for (const [name, content, message] of cases) {
    await assertRefused(() => read(name, content), message);
  }
});

Deno.test("view refuses them before it opens a window or starts a slave", async () => {
  using dir = new TempFolder();
  await using x = await Xvfb.start({ width: 320, height: 200 });
  for (const [key, name] of [["warp", "a.data"], ["blendMask", "a.png"], ["warp", "a.mpcdi"]]) {
    const config = dir.write("c.json", {
      wall: { ...WALL, correction: { [key]: dir.write(name, "junk") } },
    });
    const { code, stderr } = await run(
      tessera("view", config, "--frames", "1", "--trace", dir.file("trace")),
      { env: x.env },
    );
    assert.equal(code, 2);
    assert.match(stderr, new RegExp(`^error: .*${name}: .*\n$`));
    assert.throws(() => Deno.statSync(dir.file("trace")), Deno.errors.NotFound);
  }
});

Deno.test("damaged files give a sound mesh or an InputError", async () => {
  const grid = pfm((x, y) => [x, y], { side: 3 });
  const samples = {
    "a.data": BOURKE,
    "a.obj": OBJ,
    "a.pfm": grid,
    "a.osgt": KEYSTONE,
    "a.mpcdi": mpcdi("3d", grid, undefined, 0),
  };
  for (const [name, sample] of Object.entries(samples)) {
    await fc.assert(
      fc.asyncProperty(fc.nat(sample.length - 1), fc.nat(255), fc.nat(4), async (at, byte, cut) => {
        const bytes = Buffer.from(sample);
        bytes[at] = byte;
        const mesh = await read(name, cut ? bytes : bytes.subarray(0, at)).catch((error) =>
          assert(error instanceof InputError, error.stack)
        );
        if (!mesh?.vertices) return;
        assert(
          mesh.vertices.every(Number.isFinite) &&
            mesh.indices.every((index: number) => index * 5 < mesh.vertices.length),
        );
      }),
      { seed: 3, numRuns: 120 },
    );
  }
});
