import assert from "node:assert/strict";
import { parseViewArguments } from "../../config/command_line/flags.ts";
import { transformPoint } from "../../core/base/math.ts";
import { TempFolder } from "../support/process.ts";
import { assertClose, assertRefused, resolve, viewportsOf, WALL, windowsOf } from "./support.ts";

const parse = (line: string) => parseViewArguments(line.split(" "));
const SCREENS = [{ width: 1600, height: 900 }, { width: 800, height: 900 }];

async function place(env: Record<string, string>, args: string[] = []) {
  const resolution = await resolve(undefined, args, { env, screens: SCREENS });
  const windows = windowsOf(resolution).map((
    { screen, x, y, width, height, fullscreen, decoration },
  ) =>
    `${screen}: ${fullscreen ? "full" : `${x},${y}`} ${width}x${height}${
      decoration ? " framed" : ""
    }`
  );
  return [...windows, ...resolution.warnings];
}

Deno.test("osgviewer's syntax is read", () => {
  const flags = parse(
    "--stereo cow.osg --window -10 20 300 200 --clear-color 1,0,0.5 -p /a.path -p /b.path -O a -O b --SingleThreaded --cc -l x.so",
  );
  assert.deepEqual(flags.scene, ["cow.osg"]);
  assert.deepEqual(flags.settings.values, {
    stereo: true,
    clearColor: [1, 0, 0.5, 1],
    threading: "SingleThreaded",
  });
  assert.deepEqual([flags.placement.window?.x, flags.pathFiles, flags.readerOptions], [-10, [
    "/a.path",
    "/b.path",
  ], "a b"]);
  assert.match(flags.warnings.join(), /^--cc has no effect: .*-l has no effect/);
});

Deno.test("view's own flags are read", () => {
  const flags = parse(
    "a.obj wall.JSON --headless --fixed-step=0.5 --capture /c --trace /t --listen [::1]:70 --no-launch --vsync off --console b.obj -- --c.obj",
  );
  assert.deepEqual([flags.placement.config?.file, flags.scene], ["wall.JSON", [
    "a.obj",
    "b.obj",
    "--c.obj",
  ]]);
  assert.deepEqual([flags.headless, flags.fixedStep, flags.capture, flags.trace, flags.launch], [
    true,
    0.5,
    "/c",
    "/t",
    false,
  ]);
  assert.deepEqual([flags.listen, flags.console], [{ host: "::1", port: 70 }, {
    host: "127.0.0.1",
    port: 0,
  }]);
  assert.deepEqual(parse("--console 0.0.0.0:81").console, { host: "0.0.0.0", port: 81 });
  assert.equal(flags.settings.values.vsync, false);
});

Deno.test("bad flags are refused", async () => {
  const cases = {
    "--hedless": /^--hedless: unknown option; did you mean --headless\?/,
    "--frames": /^--frames: expected N, got nothing/,
    "--frames -1": /at least 1, got "-1"/,
    "--capture --headless": /^--capture: expected DIR/,
    "--headless=no": /expected no value/,
    "--window 0 0 640 cow.osg": /^--window: expected four whole numbers/,
    "--stereo ANAGLYPH": /ANAGLYPHIC.*got "ANAGLYPH"/,
    "--vsync maybe": /expected ON or OFF/,
    "--listen host:99999": /^--listen: expected HOST:PORT/,
    "--clear-color 255,0,0": /each from 0 to 1/,
    "--dem a.tif": /not supported/,
    "--mapping cube": /^--mapping: expected one of flat, panorama, fulldome/,
    "a.json b.json": /^b.json: expected one config/,
  };
  for (const [line, message] of Object.entries(cases)) {
    await assertRefused(() => parse(line), message);
  }
});

Deno.test("OSG_CONFIG_FILE > OSG_WINDOW > OSG_SCREEN > all screens, and flags beat them all", async () => {
  using dir = new TempFolder();
  const OSG_CONFIG_FILE = dir.write(
    "a.view",
    "osgViewer::Viewer { setUpViewInWindow 5 6 70 80 1 }",
  );
  const OSG_WINDOW = "1 2 30 40";
  assert.deepEqual(await place({}), ["0: full 1600x900", "1: full 800x900"]);
  assert.deepEqual(await place({ OSG_SCREEN: "1", OSG_WINDOW: "0 0 0 0" }), ["1: full 800x900"]);
  assert.deepEqual(await place({ OSG_SCREEN: "1", OSG_WINDOW }), ["1: 1,2 30x40 framed"]);
  assert.deepEqual(await place({ OSG_BORDERLESS_WINDOW: OSG_WINDOW }), ["0: 1,2 30x40"]);
  assert.deepEqual(await place({ OSG_CONFIG_FILE, OSG_WINDOW }), [
    "1: 5,6 70x80 framed",
    "OSG_WINDOW has no effect: the config places the view",
  ]);
  assert.deepEqual(await place({ OSG_CONFIG_FILE, OSG_WINDOW }, ["--screen", "0"]), [
    "0: full 1600x900",
    "OSG_CONFIG_FILE has no effect: the command places the view",
    "OSG_WINDOW has no effect: --screen places the view",
  ]);
  assert.match(
    (await place({ OSG_SCREEN: "5", OSG_WINDOW })).join(),
    /^0: 1,2 .*there is no screen 5/,
  );
  await assertRefused(
    () => place({ OSG_SCREEN: "2" }),
    /^OSG_SCREEN: expected a screen from 0 to 1, got 2/,
  );
});

Deno.test("all screens share the master's view without a gap", async () => {
  const resolution = await resolve(undefined, [], { screens: SCREENS });
  const [left, right] = viewportsOf(resolution).map(({ projection }) =>
    projection.projectionOffset
  );
  assert.deepEqual([resolution.layout.canvas, resolution.layout.clustered], [{
    pixels: [2400, 900],
  }, false]);
  assertClose([transformPoint(left, [-1, 1, 0]), transformPoint(left, [1 / 3, 0, 0])], [
    [-1, 1, 0],
    [1, 0, 0],
  ]);
  assertClose([transformPoint(right, [1 / 3, 0, 0]), transformPoint(right, [1, 0, 0])], [
    [-1, 0, 0],
    [1, 0, 0],
  ]);
  const split = await resolve(undefined, ["--stereo", "HORIZONTAL_SPLIT"], { screens: SCREENS });
  assert.deepEqual(viewportsOf(split).map(({ eye }) => eye), ["left", "right"]);
});

Deno.test("screens are listed only when they matter", async () => {
  const screens = () => assert.fail("listed");
  assert.equal(windowsOf(await resolve({ wall: WALL }, [], { screens })).length, 4);
  assert.equal(
    windowsOf(await resolve(undefined, "--window 0 0 9 9".split(" "), { screens }))[0].width,
    9,
  );
});

Deno.test("the spherical flags make a sphere", async () => {
  const [{ projection }] = viewportsOf(
    await resolve(undefined, "--3d-sd --radius 2 --collar 0.5".split(" ")),
  );
  assert.deepEqual([projection.kind, projection.radius, projection.collar], [
    "spherical3d",
    2,
    0.5,
  ]);
  const panoramic = await resolve(undefined, ["--panoramic-sd"], {
    env: { OSG_SCREEN_WIDTH: "0.52" },
  });
  assert.deepEqual([panoramic.layout.canvas.pixels, panoramic.warnings], [[1440, 720], []]);
  await assertRefused(
    () => resolve(undefined, "--3d-sd --collar 2".split(" ")),
    /collar below the radius/,
  );
  assert.match(
    (await resolve(undefined, ["--radius", "2"])).warnings[0],
    /no effect without --3d-sd/,
  );
});
