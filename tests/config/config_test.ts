import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { InputError } from "../../core/base/errors.ts";
import { transformPoint } from "../../core/base/math.ts";
import { TempFolder } from "../support/process.ts";
import {
  assertClose,
  assertRefused,
  resolve,
  SCREEN,
  viewportsOf,
  WALL,
  windowsOf,
  withViewport,
} from "./support.ts";

const TEXT = `// Salle café
{
  "version": 1,
  "wall": { "columns": 2, "rows": 2, "pixels": [64, 36], "size": [1.2, 0.675], "distance": 2, },
}
`;

Deno.test("a wall is centred on -z, with its bezels between the tiles", async () => {
  const resolution = await resolve({ wall: { ...WALL, bezel: [0.02, 0.04] } });
  assert.deepEqual(resolution.layout.nodes.map(({ name }) => name), [
    "r0c0",
    "r0c1",
    "r1c0",
    "r1c1",
  ]);
  assert.deepEqual(
    windowsOf(resolution).map(({ name, x, y, decoration }) => [name, x, y, decoration]),
    [
      ["r0c0", 0, 0, false],
      ["r0c1", 64, 0, false],
      ["r1c0", 0, 36, false],
      ["r1c1", 64, 36, false],
    ],
  );
  assertClose(viewportsOf(resolution)[1].projection, {
    kind: "plane",
    lowerLeft: [0.01, 0.02, -2],
    lowerRight: [1.21, 0.02, -2],
    upperLeft: [0.01, 0.695, -2],
  });
  assert(
    resolution.layout.clustered && viewportsOf(resolution).every(({ correction }) => !correction),
  );
});

Deno.test("a wall's blocks go to their hosts, and fill each host's desktop or screens", async () => {
  const wall = { ...WALL, columns: 4, tilesPerNode: [2, 2], hosts: ["a", "b"] };
  const { layout: { nodes } } = await resolve({
    wall,
    launch: { user: "show", command: "/opt/my tessera" },
  });
  assert.deepEqual(nodes.map(({ name, host }) => [name, host]), [["r0c0", "a"], ["r0c2", "b"]]);
  assert.deepEqual(nodes[1].windows.map(({ name, x, y }) => `${name} ${x} ${y}`), [
    "r0c2 0 0",
    "r0c3 64 0",
    "r1c2 0 36",
    "r1c3 64 36",
  ]);
  assert.deepEqual(nodes[1].launch, { user: "show", command: ["/opt/my tessera"], sshOptions: [] });
  const full = await resolve({
    wall: { ...wall, window: { fullscreen: true }, tiles: { r1c3: { screen: 7 } } },
  });
  assert.deepEqual(windowsOf(full).map(({ screen }) => screen), [0, 1, 2, 3, 0, 1, 2, 7]);
});

Deno.test("an overlap is blended on inner edges only, and a tile may override it", async () => {
  const tiles = { r0c2: { correction: { edgeBlend: { left: 0.3 }, gamma: 2 } } };
  const wall = {
    ...WALL,
    columns: 3,
    rows: 1,
    overlap: [0.3, 0],
    correction: { gamma: 1.5 },
    tiles,
  };
  const viewports = viewportsOf(await resolve({ wall }));
  assertClose(viewports[0].projection.lowerRight[0] - viewports[1].projection.lowerLeft[0], 0.3);
  assertClose(viewports.map(({ correction }) => correction), [
    { edgeBlend: [0, 0.25, 0, 0], gamma: 1.5 },
    { edgeBlend: [0.25, 0.25, 0, 0], gamma: 1.5 },
    { edgeBlend: [0.3, 0, 0, 0], gamma: 2 },
  ]);
});

Deno.test("the canvas depends on the outer extent, not on the division", async () => {
  const canvas = async (config: object) => (await resolve(config)).layout.canvas;
  const whole = await canvas({
    wall: { ...WALL, columns: 1, rows: 1, pixels: [1200, 600], size: [6, 3] },
  });
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(2, 3, 5),
      fc.constantFrom(1, 2, 4),
      fc.constantFrom(0, 60),
      async (columns, rows, gap) => {
        const pixels = [(1200 + gap) / columns - gap, (600 + gap) / rows - gap];
        assertClose(
          await canvas({
            wall: {
              ...WALL,
              columns,
              rows,
              pixels,
              size: pixels.map((n) => n / 200),
              bezel: gap / 200,
            },
          }),
          whole,
        );
      },
    ),
    { seed: 1, numRuns: 20 },
  );

  const room = (...viewports: object[]) =>
    canvas({
      nodes: [{
        name: "n",
        windows: viewports.map((viewport) => ({ width: 100, height: 100, viewports: [viewport] })),
      }],
    });
  const side = { lowerLeft: [-1, -1, 0], lowerRight: [-1, -1, -2], upperLeft: [-1, 1, 0] };
  const floor = { lowerLeft: [-1, -1, 0], lowerRight: [1, -1, 0], upperLeft: [-1, -1, -2] };
  assertClose(await room({ plane: side }, { plane: floor }, { plane: SCREEN }), {
    plane: SCREEN,
    pixels: [100, 100],
  });
  assertClose((await room({ plane: floor })).plane, floor);
  const piece = (fov: number, yaw: number) => ({
    cylindrical: { fov, bottom: -1, top: 1, orientation: [yaw, 0, 0] },
  });
  assertClose(
    (await room(piece(50, -40), piece(50, 0), piece(50, 40))).plane,
    (await room(piece(130, 0))).plane,
  );
  assertClose(
    (await room({ fisheye: { region: [0.5, 0, 0.5, 1] } })).plane,
    (await room({ fisheye: {} })).plane,
  );
  assert.deepEqual(await room({ projectionOffset: { scale: [2, 1, 1], translate: [1, 0, 0] } }), {
    pixels: [200, 100],
  });
});

Deno.test("head, camera, tracker and cluster reach the layout", async () => {
  using dir = new TempFolder();
  const configFile = dir.write("c.json", {
    wall: WALL,
    head: { position: [0, 1, 0], orientation: [90, 0, 0] },
    camera: { eye: [0, -5, 0], center: [0, 0, 0] },
    tracker: {
      protocol: "OSC",
      trackerToRoom: { scale: [2, 2, 2], orientation: [90, 0, 0], translate: [0, 1, 0] },
    },
    cluster: {
      listen: "0.0.0.0:7400",
      keyFile: "keys\\a",
      tls: { certFile: "c", keyFile: "k" },
      gracePeriod: 0,
    },
    modelFolders: ["models"],
  });
  const { layout } = await resolve(undefined, ["--listen", ":1"], { configFile });
  assertClose(layout.head, {
    position: [0, 1, 0],
    orientation: [0, -Math.SQRT1_2, 0, Math.SQRT1_2],
  });
  assert.deepEqual([layout.camera?.up, layout.modelFolders, layout.tracker?.port], [[0, 0, 1], [
    dir.file("models"),
  ], 9000]);
  assertClose(transformPoint(layout.tracker!.trackerToRoom, [0, 0, -1]), [2, 1, 0]);
  assert.deepEqual(layout.cluster, {
    listen: { host: "127.0.0.1", port: 1 },
    keyFile: dir.file("keys/a"),
    tls: { certFile: dir.file("c"), keyFile: dir.file("k") },
    barrierDeadline: 250,
    gracePeriod: 0,
  });
});

Deno.test("any text may name a node, and windows get distinct plain file names", async () => {
  const names = [
    "<img onerror=alert(1)>",
    "../../etc/x",
    "Overview",
    "A",
    "a",
    "nul",
    "Salle café 1",
    "é".repeat(256),
  ];
  const resolution = await resolve({ nodes: names.map((name) => ({ name, windows: [{}] })) });
  assert.deepEqual(resolution.layout.nodes.map(({ name }) => name), names);
  assert.deepEqual(windowsOf(resolution).map(({ name }) => name), [
    "_img onerror=alert(1)_",
    "_._.._etc_x",
    "_Overview",
    "A",
    "a-2",
    "_nul",
    "Salle café 1",
    "é".repeat(100),
  ]);
});

Deno.test("a config resolves alike however it was saved", async () => {
  using dir = new TempFolder();
  const read = async (content: string | Uint8Array) =>
    (await resolve(undefined, [dir.write("c.json", content)])).layout;
  const clean = await read(TEXT);
  const utf16 = Buffer.from(`\ufeff${TEXT}`, "utf16le");
  const saved = [
    `\ufeff${TEXT}`,
    utf16,
    Buffer.from(utf16).swap16(),
    TEXT.replaceAll("\n", "\r\n"),
    Buffer.from(TEXT, "latin1"),
    TEXT.replaceAll("\n  ", "\n\u00a0\u00a0"),
  ];
  for (const content of saved) assert.deepEqual(await read(content), clean);
  assert.equal(clean.nodes.length, 4);
});

Deno.test("an error names the line, column, key, expectation and value", async () => {
  const cases: [string, string, RegExp][] = [
    [
      '"rows": 2',
      '"rows": 0',
      /^config: line 4, column 27: wall.rows: expected a whole number from 1 to 256, got 0$/,
    ],
    [
      '"columns"',
      '"colums"',
      /^config: line 4, column 13: wall.colums: unknown key; did you mean "columns"\?$/,
    ],
    ['"columns"', '"qqq"', /unknown key; expected columns, rows, /],
    ['"distance": 2,', "", /line 4, column 3: wall.distance: missing; expected a number above 0/],
    ["36]", '"36"]', /wall.pixels\[1\]: expected a whole number .*, got "36"/],
    ["[64, 36]", "[64]", /wall.pixels: expected \[width, height\]/],
    ["1,", '2, "future": 1,', /version: expected 1, .* got 2/],
    ["1,", '1, "version": 1,', /line 3, column 17: expected each key once/],
    ["1,", "1", /line 4, column 3: expected ","/],
    ["1,", '1, "scene": "C:\\models",', /write a backslash as/],
    ["1,", '1, "scene": "a\\new",', /scene: expected text without control characters/],
    ["1,", '1, "head": { "positon": 1 },', /head.positon: unknown key; did you mean "position"/],
    ["1,", '1, "display": { "OSG_STEREO_MODE": 1 },', /did you mean "stereoMode"/],
    ["1,", '1, "__proto__": {},', /__proto__: unknown key/],
    [TEXT, "", /expected a value, got the end of the file/],
    [TEXT, "[]", /^config: expected an object/],
    [TEXT, "<Room/>", /found XML/],
    [TEXT, "[".repeat(1e5), /at most 32 levels/],
    [TEXT, "[}".repeat(1e5), /at most 32 levels/],
  ];
  for (const [from, to, message] of cases) {
    await assertRefused(() => resolve(TEXT.replace(from, to)), message);
  }
});

Deno.test("what cannot be drawn is refused", async () => {
  const node = { name: "n", windows: [{ name: "w" }] };
  const cases: [object, RegExp][] = [
    [{ wall: WALL, nodes: [node] }, /wall or nodes, got both/],
    [{ wall: { ...WALL, columns: 256, rows: 256 } }, /at most 4096 tiles/],
    [{ wall: { ...WALL, bezel: 0.1, overlap: 0.1 } }, /bezel or an overlap/],
    [{ wall: { ...WALL, overlap: [100, 0] } }, /overlap: expected metres/],
    [{ wall: { ...WALL, hosts: ["a"] } }, /each of the 4 nodes, got 1/],
    [{ wall: { ...WALL, tiles: { r2c0: {} } } }, /tile from r0c0 to r1c1/],
    [
      { wall: { ...WALL, tilesPerNode: [2, 1], tiles: { r0c1: { host: "a" } } } },
      /expected it on r0c0/,
    ],
    [
      { wall: { ...WALL, tiles: { r0c1: { correction: { warp: "no.data" } } } } },
      /wall.tiles.r0c1.correction.warp: .* no "no.data"/,
    ],
    [{ nodes: [node, node] }, /nodes\[1\].name: .* no other node/],
    [{ nodes: [node, { ...node, name: "m" }] }, /no other window/],
    [{ nodes: [{ ...node, host: "-oProxyCommand=x" }] }, /host: expected a host name/],
    [{ wall: WALL, cluster: { inProcess: true } }, /only one node/],
    [{ camera: { eye: [0, 0, 5], center: [0, 0, 0] } }, /camera.up: expected a direction across/],
    [withViewport({ plane: SCREEN, fisheye: {} }), /one projection, got plane and fisheye/],
    [withViewport({ plane: { ...SCREEN, upperLeft: [0, -1, -2] } }), /not in one line/],
    [withViewport({ viewOffset: Array(16).fill(0) }), /viewOffset: .* inverse/],
    [withViewport({ fisheye: { crop: { left: 0.5, right: 0.5 } } }), /crop: expected opposite/],
    [withViewport({ cylindrical: { bottom: 1, top: 0 } }), /top: expected a number above/],
    [
      withViewport({ correction: { keystone: [[0, 0], [1, 0], [0, 1], [1, 1]] } }),
      /keystone: .* convex/,
    ],
  ];
  for (const [config, message] of cases) await assertRefused(() => resolve(config), message);
});

Deno.test("a damaged config resolves or gives an InputError", async () => {
  const text = Deno.readTextFileSync(new URL("../../examples/cave.json", import.meta.url));
  const piece = fc.constantFrom(
    "",
    "0",
    "null",
    "[]",
    "{}",
    '"',
    ",",
    "-1e999",
    "true",
    '"x"',
    "/*",
  );
  await fc.assert(
    fc.asyncProperty(fc.nat(text.length), fc.nat(6), piece, async (at, length, inserted) => {
      await resolve(text.slice(0, at) + inserted + text.slice(at + length)).catch((error) =>
        assert(error instanceof InputError, error.stack)
      );
    }),
    { seed: 2, numRuns: 400 },
  );
});
