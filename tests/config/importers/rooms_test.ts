/** Equalizer's, nDisplay's and ParaView's descriptions of rooms. Nothing here is launched. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { InputError } from "../../../core/base/errors.ts";
import { run, TempFolder, tessera } from "../../support/process.ts";
import { assertClose, assertRefused, resolve, viewportsOf, windowsOf } from "../support.ts";

const EQC = `#Equalizer 1.2 ascii
global { EQ_WINDOW_IATTR_HINT_DECORATION OFF }
server { config {
  appNode { pipe { window { viewport [ 10 20 200 100 ] channel { name "a" viewport [ 0 0 200 25 ] } } } }
  node { name "side" connection { hostname "side.invalid" }
    pipe { device 1 viewport [ 0 0 800 600 ] window { viewport [ .5 0 .5 .5 ] channel { name "b" } } }
    pipe { window { attributes { hint_drawable FBO } channel { name "helper" } } } }
  observer { eye_base .06 }
  layout { name "one" view { observer 0 mode STEREO } }
  canvas { layout "one"
    wall { bottom_left [ -2 -1 -3 ] bottom_right [ 2 -1 -3 ] top_left [ -2 1 -3 ] }
    segment { channel "a" viewport [ 0 .5 .5 .5 ] eye [ CYCLOP LEFT ] }
    segment { channel "b" projection { origin [ 0 1 0 ] distance 2 fov [ 90 90 ] hpr [ 90 0 0 ] } } }
  compound { channel ( segment 1 view 0 ) load_equalizer { mode 2D }
    compound { range [ 0 .5 ] } compound { channel "helper" outputframe {} } inputframe { name "frame.helper" } }
} }`;

const PVX = `<?xml version="1.0" ?><pvx><Process Type="client"/><Process Type="server">
  <EyeSeparation Value="0.07"/>
  <Machine Name="front" Environment="DISPLAY=:0.1" Geometry="200x100+5+6" StereoType="Right"
    LowerLeft="-1 -1 -1" LowerRight="1 -1 -1" UpperRight="1  1 -1"/>
  <Machine Name="floor" FullScreen="1" ViewerId="1" LowerLeft="-1 -1 1" LowerRight="1 -1 1" UpperRight="1 -1 -1"/>
  <IndependentViewers><Viewer Id="1" EyeSeparation="0.05"/></IndependentViewers>
</Process></pvx>`;

function ndisplay(version = "5.00", unit = 100, parent = "parentId") {
  const size = { width: 2 * unit, height: unit };
  const viewport = (screen, x, camera) => ({
    camera,
    gPUIndex: -1,
    region: { x, y: 0, w: 100, h: 50 },
    projectionPolicy: { type: "simple", parameters: { screen } },
  });
  const scene = {
    xforms: { turned: { location: { z: unit }, rotation: { yaw: 90 } } },
    cameras: {
      DefaultViewPoint: {
        interpupillaryDistance: 0.06 * unit,
        location: { x: 0, y: 0, z: 1.7 * unit },
      },
      other: { stereoOffset: "left", location: { x: unit } },
    },
    screens: {
      right: { [parent]: "turned", size, location: { x: 3 * unit } },
      floor: { [parent]: "", size, rotation: { pitch: -90 } },
    },
  };
  const viewports = { a: viewport("right", 0, ""), b: viewport("floor", 100, "other") };
  const node = {
    host: "127.0.0.1",
    window: { x: 0, y: 0, w: 200, h: 100 },
    postprocess: {},
    viewports,
  };
  return JSON.stringify({ nDisplay: { version, scene, cluster: { nodes: { node } } } }, null, 1);
}

const SAMPLES = { "a.eqc": EQC, "a.pvx": PVX, "a.ndisplay": ndisplay() };

const open = (name, text = SAMPLES[name]) => resolve(text, [], { configFile: name });
const corners = (
  { projection },
) => [projection.lowerLeft, projection.lowerRight, projection.upperLeft];
const places = (resolution) =>
  windowsOf(resolution).map(({ x, y, width, height }) => [x, y, width, height]);

Deno.test("Equalizer's segments become screens", async () => {
  const resolution = await open("a.eqc");
  const [a, b] = viewportsOf(resolution);
  assertClose(corners(a), [[-2, 0, -3], [0, 0, -3], [-2, 1, -3]]);
  assertClose(corners(b), [[-2, -1, 2], [-2, -1, -2], [-2, 3, 2]]);
  assert.deepEqual([a.rect, a.eye, b.eye], [[0, 0.75, 1, 0.25], "left", undefined]);
  assert.deepEqual(places(resolution), [[10, 20, 200, 100], [400, 0, 400, 300]]);
  const { host, xDisplay, display, windows } = resolution.layout.nodes[1];
  assert.deepEqual(
    [
      host,
      xDisplay,
      display.stereo,
      display.stereoMode,
      display.eyeSeparation,
      windows[0].decoration,
    ],
    ["side.invalid", ":0.1", true, "ANAGLYPHIC", 0.06, false],
  );
  assert.match(String(resolution.warnings), /left out: "helper"/);
});

Deno.test("Equalizer's views cut segments, and older compounds hold their own screens", async () => {
  const config = (rest) =>
    open(
      "a.eqc",
      `server { config { appNode { pipe { window { channel { name "a" } } window { channel { name "b" } } } } ${rest} } }`,
    );
  const [cut] = viewportsOf(
    await config(
      'layout { view { viewport [ .5 0 .5 1 ] } } canvas { layout 0 wall {} segment { channel "a" } }',
    ),
  );
  assertClose([cut.rect, cut.projection.lowerLeft], [[0.5, 0, 0.5, 1], [0, -0.5, -1]]);
  const pair = viewportsOf(
    await config(
      'compound { wall {} compound { channel "a" eye [ LEFT ] } compound { channel "b" eye [ RIGHT ] } }',
    ),
  );
  assert.deepEqual(pair.map(({ eye }) => eye), ["left", "right"]);
  assertClose(corners(pair[1]), [[-0.8, -0.5, -1], [0.8, -0.5, -1], [-0.8, 0.5, -1]]);
});

Deno.test("nDisplay's screens and cameras are placed through their parents", async () => {
  for (const text of [ndisplay(), ndisplay("4.26", 1, "parent")]) {
    const resolution = await open("a.ndisplay", text);
    const [right, floor] = viewportsOf(resolution);
    assertClose(corners(right), [[3, 0.5, -1], [3, 0.5, 1], [3, 1.5, -1]]);
    assertClose(corners(floor), [[-1, 0, 0.5], [1, 0, 0.5], [-1, 0, -0.5]]);
    assertClose([floor.rect, floor.eye, floor.head.position], [[0.5, 0, 0.5, 0.5], "left", [
      0,
      0,
      -1,
    ]]);
    const { head, display } = resolution.layout;
    assertClose([head.position, display.eyeSeparation], [[0, 1.7, 0], 0.06]);
  }
});

Deno.test("ParaView's machines become screens", async () => {
  const resolution = await open("a.pvx");
  const [front, floor] = viewportsOf(resolution);
  assertClose(corners(front), [[-1, -1, -1], [1, -1, -1], [-1, 1, -1]]);
  assertClose(corners(floor), [[-1, -1, 1], [1, -1, 1], [-1, -1, -1]]);
  const { nodes, display } = resolution.layout;
  assert.deepEqual(
    [
      front.eye,
      floor.eyeSeparation,
      display.eyeSeparation,
      places(resolution)[0],
      nodes[0].xDisplay,
    ],
    ["right", 0.05, 0.07, [5, 6, 200, 100], ":0.1"],
  );
  assert.deepEqual([nodes[1].host, nodes[1].windows[0].fullscreen], [undefined, true]);
});

Deno.test("what could move a pixel and is not imported is refused by name", async () => {
  for (
    const [name, from, to, message] of [
      ["a.eqc", "wall {", "wall { type HMD", /line 11: type: .*HMD/],
      ["a.eqc", "eye_base .06", 'vrpn_tracker "Head"', /line 8: vrpn_tracker: not supported/],
      ["a.eqc", "mode STEREO", "overdraw [ 5 5 ]", /overdraw: not supported/],
      ["a.eqc", "load_equalizer", "zoom [ 2 2 ] load_equalizer", /zoom: not supported/],
      ["a.eqc", 'channel "a"', 'channel "c"', /no window has a channel named "c"/],
      ["a.eqc", "-2 -1 -3", "-2 -1,5 -3", /bottom_left: expected 3 numbers/],
      ["a.eqc", /}$/, "", /line 3: server: the file ends/],
      ["a.eqc", "server {", "server { ".repeat(99), /levels of nesting/],
      ["a.ndisplay", '"simple"', '"EasyBlend"', /viewports\/a\/projectionPolicy: .*"EasyBlend"/],
      ["a.ndisplay", '"postprocess": {}', '"outputRemap": { "bEnable": true }', /outputRemap/],
      ["a.ndisplay", '"postprocess": {}', '"postprocess": { "flip": { "type": "x" } }', /"flip"/],
      ["a.ndisplay", '"turned": {', '"turned": { "parentId": "right",', /loop/],
      ["a.ndisplay", '"turned": {', '"turned": { "scale": 2,', /"scale" is not supported/],
      ["a.ndisplay", /"scene": [^]*"cluster"/, '"cluster"', /expected a scene/],
      ["a.pvx", "<Eye", '<UseOffAxisProjection Value="0"/><Eye', /UseOffAxisProjection/],
      ["a.pvx", "FullScreen", "Mirror", /Machine\[2\]: "Mirror" is not supported/],
      ["a.pvx", 'LowerLeft="-1 -1 1"', "", /three numbers in LowerLeft, got none/],
    ]
  ) await assertRefused(() => open(name, SAMPLES[name].replace(from, to)), message);
});

Deno.test("check --write converts each to a config with the same screens", async () => {
  using dir = new TempFolder();
  for (const [name, text] of Object.entries(SAMPLES)) {
    const target = dir.file(`${name}.json`);
    const { code, stderr } = await run(tessera("check", dir.write(name, text), "--write", target));
    assert.equal(code, 0, stderr);
    assertClose(windowsOf(await resolve(undefined, [target])), windowsOf(await open(name)));
  }
});

Deno.test("damaged descriptions give finite screens or an InputError", async () => {
  const insertion = fc.constantFrom(
    "",
    "{",
    "}",
    "[",
    '"',
    "-",
    "0",
    "1e999",
    "<",
    "/",
    " ",
    "null",
  );
  for (const [name, text] of Object.entries(SAMPLES)) {
    await fc.assert(
      fc.asyncProperty(fc.nat(text.length), fc.nat(12), insertion, async (at, cut, added) => {
        const opened = await open(name, text.slice(0, at) + added + text.slice(at + cut)).catch((
          error,
        ) => assert(error instanceof InputError, error.stack));
        assert(!opened || viewportsOf(opened).flatMap(corners).flat().every(Number.isFinite));
      }),
      { seed: 7, numRuns: 300 },
    );
  }
});
