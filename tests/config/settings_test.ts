import assert from "node:assert/strict";
import { makeLayout, makeNode, makeSettings, withDisplay } from "../../config/layout/defaults.ts";
import { parseViewArguments } from "../../config/command_line/flags.ts";
import { DEFAULT_SETTINGS } from "../../config/settings/settings.ts";
import { withoutSettingVariables } from "../../config/command_line/environment.ts";
import { SYSTEM_VARIABLES } from "../../config/command_line/inert.ts";
import { flagOf, type Setting, SETTING_ROWS } from "../../config/settings/table.ts";
import { slaveOverrides } from "../../config/command_line/slave_settings.ts";
import { sharedData, testWithSharedData } from "../support/data.ts";
import { ROOT, TempFolder } from "../support/process.ts";
import { assertRefused, resolve, WALL } from "./support.ts";

/** The variables of chapter 3 of OSG 2.2's reference manual, each with a valid value. */
const CHAPTER_3 = `DISPLAY=:1 DYLD_LIBRARY_PATH=/a LD_LIBRARY_PATH=/a LD_LIBRARY64_PATH=/a
  LD_LIBRARYN32_PATH=/a OSG_COMPILE_CONTEXTS=ON OSG_COMPUTE_NEAR_FAR_MODE=DO_NOT_COMPUTE_NEAR_FAR
  OSG_CONFIG_FILE=examples/wall-2x2.json OSG_DATABASE_PAGER_DRAWABLE=VBO
  OSG_DATABASE_PAGER_GEOMETRY=VA OSG_DATABASE_PAGER_PRIORITY=LOW
  OSG_DEFAULT_BIN_SORT_MODE=SORT_BACK_TO_FRONT OSG_DISABLE_FAST_PATH_IN_DISPLAY_LISTS=
  OSG_DISPLAY_TYPE=HEAD_MOUNTED_DISPLAY OSG_DO_PRE_COMPILE=YES OSG_DRIVE_MANIPULATOR_HEIGHT=2
  OSG_EYE_SEPARATION=0.07 OSGFILEPATH=/a OSG_FILE_PATH=/a:/b OSG_GL_EXTENSION_DISABLE=a:b
  OSG_LD_LIBRARY_PATH=/a OSG_LIBRARY_PATH=/a OSG_MAX_NUMBER_OF_GRAPHICS_CONTEXTS=8
  OSG_MAX_TEXTURE_SIZE=64 OSG_MAXIMUM_OBJECTS_TO_COMPILE_PER_FRAME=2
  OSG_MINIMUM_COMPILE_TIME_PER_FRAME=1 OSG_NEAR_FAR_RATIO=0.01 OSGNOTIFYLEVEL=INFO
  OSG_NOTIFY_LEVEL=DEBUG OSG_OPEN_FLIGHT_PLUGIN=new OSG_OPTIMIZER=OFF OSG_PROXY_HOST=proxy
  OSG_PROXY_PORT=3128 OSG_RECORD_CAMERA_PATH_FPS=10 OSG_RUN_FRAME_COUNT=3 OSG_SCREEN=1
  OSG_SCREEN_DISTANCE=1 OSG_SCREEN_HEIGHT=1 OSG_SCREEN_WIDTH=1 OSG_SERIALIZE_DRAW_DISPATCH=ON
  OSG_SPLIT_STEREO_AUTO_ADJUST_ASPECT_RATIO=ON
  OSG_SPLIT_STEREO_HORIZONTAL_EYE_MAPPING=LEFT_EYE_RIGHT_VIEWPORT
  OSG_SPLIT_STEREO_HORIZONTAL_SEPARATION=4
  OSG_SPLIT_STEREO_VERTICAL_EYE_MAPPING=LEFT_EYE_BOTTOM_VIEWPORT
  OSG_SPLIT_STEREO_VERTICAL_SEPARATION=4 OSG_STEREO=ON OSG_STEREO_MODE=LEFT_EYE
  OSG_TEXT_INCREMENTAL_SUBLOADING=OFF OSG_THREAD_SAFE_REF_UNREF= OSG_THREADING=SingleThreaded
  OSG_TXP_DEFAULT_MAX_ANISOTROPY=2 OSG_WINDOW=1,2,30,40 OSG_WRITE_OUT_DEFAULT_VALUES=ON
  OSGHANGGLIDE_REVERSE_CONTROLS=1 OUTPUT_THREADLIB_SCHEDULING_INFO=1 PATH=/a ProgramFiles=/a
  TEMP=/a windir=/a`.split(/\s+/).map((pair) => pair.split("="));
const FROM_3_6 = [["OSG_MULTI_SAMPLES", "4"], ["OSG_BORDERLESS_WINDOW", "1 2 30 40"], [
  "OSG_RUN_MAX_FRAME_RATE",
  "30",
], ["OSG_RUN_FRAME_SCHEME", "ON_DEMAND"]];

Deno.test("every variable of chapter 3 changes the layout or says that it has no effect", async () => {
  const plain = await resolve(undefined);
  const page = Deno.readTextFileSync(`${ROOT}/docs/environment.md`);
  for (const [name, value] of [...CHAPTER_3, ...FROM_3_6]) {
    assert(page.includes(`\`${name}\``), `${name} is not in the manual`);
    if (name in SYSTEM_VARIABLES) continue;
    const env = { [name]: name === "OSG_CONFIG_FILE" ? `${ROOT}/${value}` : value };
    const { layout, warnings, notes } = await resolve(undefined, [], { env });
    if ([...warnings, ...notes].some((text) => text.startsWith(`${name} has no effect: `))) {
      continue;
    }
    assert.notDeepEqual(layout, plain.layout, `${name} is silently ignored`);
  }
});

testWithSharedData("that list is the manual's", () => {
  const manual = Deno.readTextFileSync(sharedData("../reference/osg-2.2-manual.txt"));
  const headings = [...manual.matchAll(/^3\.2\.\d+ (\w+(?:, \w+)?)$/gm)].flatMap((match) =>
    match[1].split(", ")
  );
  assert.deepEqual(new Set(headings), new Set(CHAPTER_3.map(([name]) => name)));
});

Deno.test("code outside config/ reads every setting", () => {
  function source(folder: string): string {
    return [...Deno.readDirSync(folder)].map(({ name, isDirectory }) =>
      isDirectory
        ? source(`${folder}/${name}`)
        : name.endsWith(".ts")
        ? Deno.readTextFileSync(`${folder}/${name}`)
        : ""
    ).join("\n");
  }
  const code = [
    source(`${ROOT}/viewer`),
    source(`${ROOT}/core/paging`),
    source(`${ROOT}/app/show`),
    source(`${ROOT}/cluster`),
  ].join("\n");
  const unread = SETTING_ROWS.map(([key]) => key).filter((key) =>
    !new RegExp(`\\b${key}\\b`).test(code)
  );
  assert.deepEqual(unread, []);
});

/** A value other than the default, as text and as a config holds it. */
function sample({ type, default: usual }: Setting): [string, unknown] {
  switch (type.kind) {
    case "switch":
      return [usual ? "oFf" : "oN", !usual];
    case "choice":
      return [type.values.at(-1)!.toLowerCase(), type.values.at(-1)];
    case "number":
      return type.integer ? ["7", 7] : ["2.5e-1", 0.25];
    case "color":
      return ["0,0.5,1", [0, 0.5, 1, 1]];
    case "paths":
      return ["/a b:/c", ["/a b", "/c"]];
    case "text":
      return ["OFF", "OFF"];
  }
}

Deno.test("each setting's variable, flag and config key give the same value", async () => {
  for (const [key, row] of SETTING_ROWS) {
    // A relative path in a config would be resolved against its folder.
    const [text, value] = key === "environment" ? ["/a b.hdr", "/a b.hdr"] : sample(row);
    assert.notDeepEqual(DEFAULT_SETTINGS[key], value);
    const sources = {
      [row.variables[0]]: await resolve(undefined, [], { env: { [row.variables[0]]: text } }),
      [flagOf(key)]: await resolve(undefined, [flagOf(key), text]),
      [`config: display.${key}`]: await resolve({ display: { [key]: value } }),
    };
    for (const [origin, { layout, origins }] of Object.entries(sources)) {
      assert.deepEqual(layout.nodes[0].display[key], value, origin);
      assert.equal(origins[key], origin);
    }
  }
});

Deno.test("the most specific source wins", async () => {
  const config = {
    display: { eyeSeparation: 1 },
    wall: { ...WALL, tiles: { r0c1: { display: { eyeSeparation: 4 } } } },
  };
  const env = { OSG_EYE_SEPARATION: "2" };
  const separations = async (args: string[], env = {}) =>
    (await resolve(config, args, { env })).layout.nodes.slice(0, 2).map((node) =>
      node.display.eyeSeparation
    );
  assert.deepEqual(await separations([]), [1, 4]);
  assert.deepEqual(await separations([], env), [2, 4]);
  assert.deepEqual(await separations(["--eye-separation", "3"], env), [3, 4]);
  assert.deepEqual(slaveOverrides(["--node", "a"], env), { eyeSeparation: 2 });
  assert.deepEqual(slaveOverrides(["--eye-separation=6"], env), { eyeSeparation: 6 });
  assert.deepEqual(withoutSettingVariables({ ...env, TESSERA_VSYNC: "off", HOME: "/h" }), {
    HOME: "/h",
  });
});

Deno.test("a stereo mode turns stereo on, unless an equal or more specific source says OFF", async () => {
  const stereo = async (env: Record<string, string>, args: string[] = [], config?: object) =>
    (await resolve(config, args, { env })).layout.display.stereo;
  assert.equal(await stereo({ OSG_STEREO_MODE: "left_eye" }), true);
  assert.equal(await stereo({ OSG_STEREO_MODE: "LEFT_EYE", OSG_STEREO: "OFF" }), false);
  assert.equal(
    await stereo({ OSG_STEREO: "OFF" }, [], { display: { stereoMode: "anaglyphic" } }),
    false,
  );
  assert.equal(await stereo({ OSG_STEREO: "OFF" }, ["--stereo", "CHECKERBOARD"]), true);
  assert.equal(await stereo({ OSG_STEREO_MODE: "LEFT_EYE" }, ["--stereo", "OFF"]), false);
  assert.deepEqual(slaveOverrides([], { OSG_STEREO_MODE: "RIGHT_EYE" }), {
    stereo: true,
    stereoMode: "RIGHT_EYE",
  });
});

Deno.test("bad values are named with the valid ones, and near misses with the right name", async () => {
  const withEnv = (env: Record<string, string>) => resolve(undefined, [], { env });
  await assertRefused(
    () => withEnv({ OSG_STEREO_MODE: "RED" }),
    /^OSG_STEREO_MODE: expected QUAD_BUFFER, .* or CHECKERBOARD, got "RED"$/,
  );
  await assertRefused(
    () => withEnv({ OSG_EYE_SEPARATION: "0,06" }),
    /expected a number, got "0,06"/,
  );
  await assertRefused(() => withEnv({ OSG_OPTIMIZER: "MERGE" }), /^OSG_OPTIMIZER: .*MERGE/);
  await assertRefused(() => withEnv({ OSG_SCREEN_HEIGHT: "1e999" }), /above 0/);
  await assertRefused(() => withEnv({ OSG_WINDOW: "0 0 640" }), /^OSG_WINDOW: expected four/);
  assert.deepEqual(
    (await withEnv({ OSG_STERO: "ON", OSG_ROOT: "/osg", OSG_THREADING: "" })).warnings,
    [
      "OSG_STERO has no effect; did you mean OSG_STEREO?",
    ],
  );
});

Deno.test("a node cannot have a setting that holds for the whole display, and is told so", async () => {
  const { layout, warnings } = await resolve({
    wall: { ...WALL, tiles: { r0c0: { display: { runFrameCount: 3 } } } },
  });
  assert.equal(layout.nodes[0].display.runFrameCount, undefined);
  assert.match(warnings[0], /r0c0.display.runFrameCount has no effect on a single node/);
  const said: string[] = [];
  assert.deepEqual(
    slaveOverrides(["--frames", "1"], { OSG_SCREEN: "0" }, (text) => said.push(text)),
    {},
  );
  assert.match(said.join(), /OSG_SCREEN has no effect.*--frames has no effect/);
});

Deno.test("withDisplay changes every node, but leaves passive stereo its eyes", () => {
  const nodes = (["LEFT_EYE", "RIGHT_EYE", undefined] as const).map((stereoMode) =>
    makeNode({ display: makeSettings({ stereoMode }) })
  );
  const changed = withDisplay(makeLayout({ nodes }), {
    stereoMode: "CHECKERBOARD",
    swapEyes: true,
  });
  assert.deepEqual(changed.nodes.map(({ display }) => display.stereoMode), [
    "LEFT_EYE",
    "RIGHT_EYE",
    "CHECKERBOARD",
  ]);
  assert([changed, ...changed.nodes].every(({ display }) => display.stereo && display.swapEyes));
});

Deno.test("models are found beside the config, then on OSG_FILE_PATH; the command's replace the config's", async () => {
  using dir = new TempFolder();
  const [near, far] = [dir.write("site/Near.obj", ""), dir.write("data/far.obj", "")];
  const configFile = dir.write("site/c.json", {
    scene: [".\\near.obj", "far.obj", "http://host/a.obj"],
  });
  const options = { configFile, env: { OSG_FILE_PATH: dir.file("data") } };
  assert.deepEqual((await resolve(undefined, [], options)).layout.scene, [
    near,
    far,
    "http://host/a.obj",
  ]);
  assert.deepEqual((await resolve(undefined, ["far.obj"], options)).layout.scene, [far]);
  await assertRefused(
    () => resolve(undefined, ["far.obj", "app.ts"]),
    /app.ts: expected an application alone/,
  );
});

Deno.test("help names every setting's flag and variable", () => {
  const { help } = parseViewArguments(["--help-all"]);
  for (const [key, { variables }] of SETTING_ROWS) {
    assert(help!.includes(flagOf(key)) && help!.includes(variables[0]), key);
  }
});
