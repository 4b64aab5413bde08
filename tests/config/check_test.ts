import assert from "node:assert/strict";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { drawDiagram } from "../../config/check/diagram.ts";
import { findMistakes } from "../../config/resolve/mistakes.ts";
import { viewFromBehind, viewportOutlines } from "../../config/layout/outline.ts";
import { denoCommand, ROOT, run, runOk, TempFolder, tessera } from "../support/process.ts";
import { generatedFiles } from "./generated.ts";
import { assertClose, resolve, SCREEN, WALL, withViewport } from "./support.ts";

Deno.test("check prints the layout and each setting's origin, relative to where it was typed", async () => {
  using dir = new TempFolder();
  dir.write("my wall.json", {
    display: { swapEyes: true },
    wall: { ...WALL, tiles: { r0c1: { display: { vsync: false } } } },
  });
  const env = { INIT_CWD: dir.path, OSG_EYE_SEPARATION: "0.07", OSG_COMPILE_CONTEXTS: "ON" };
  const [json, text] = await Promise.all([
    runOk(tessera("check", "my wall.json", "--json", "--samples", "4", "--diagram", "wall.svg"), {
      env,
    }),
    runOk(tessera("check", "my wall.json"), { env }),
  ]);
  const { nodes, origins, display, warnings } = JSON.parse(json.stdout);
  assert.deepEqual(nodes[0].windows[0].viewports[0].projection.upperLeft, [-1.2, 0.675, -2]);
  assert.deepEqual([
    display.eyeSeparation,
    origins.eyeSeparation,
    origins.multiSamples,
    origins.vsync,
  ], [0.07, "OSG_EYE_SEPARATION", "--samples", "default"]);
  assert.match(origins.swapEyes, /my wall.json: line 3, column 5: display.swapEyes$/);
  assert.match(nodes[1].origins.vsync, /wall.tiles.r0c1.display.vsync$/);
  assert.match(warnings.join(), /^OSG_COMPILE_CONTEXTS has no effect/);
  assert.match(Deno.readTextFileSync(dir.file("wall.svg")), /^<svg .*>r1c1</s);
  assert.match(
    text.stdout,
    /eyeSeparation +0.07 +OSG_EYE_SEPARATION.*node "r1c1".*4 nodes, 4 windows, 1 warning\n$/s,
  );
  assert.match(text.stderr, /warning: OSG_COMPILE_CONTEXTS/);
});

Deno.test("a misspelt key, zero rows, a billion columns and a future version exit 2, naming the key", async () => {
  using dir = new TempFolder();
  const cases = {
    "wall.bezzel": { wall: { ...WALL, bezzel: 0 } },
    "wall.rows": { wall: { ...WALL, rows: 0 } },
    "wall.columns": { wall: { ...WALL, columns: 1e9 } },
    "version": { version: 2, wall: WALL },
  };
  for (const [key, config] of Object.entries(cases)) {
    const { code, stderr, stdout } = await run(tessera("check", dir.write("c.json", config)));
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, new RegExp(`^error: .*c.json: line \\d+, column \\d+: ${key}: .*\n$`));
  }
});

Deno.test("check warns about the usual mistakes, and about nothing else", async () => {
  const cases: [object, RegExp][] = [
    [withViewport({ plane: SCREEN }), /^$/],
    [
      withViewport({ rect: [0, 0, 100, 100], plane: SCREEN }),
      /^window "n": rect .* looks like pixels[^|]*$/,
    ],
    [withViewport({ rect: [0.5, 0, 1, 1] }), /outside the window/],
    [
      withViewport({ correction: { keystone: [[0, 0], [99, 0], [99, 99], [0, 99]] } }),
      /keystone .* looks like pixels/,
    ],
    [
      withViewport({ plane: { ...SCREEN, upperLeft: [-0.9, 1, -2] } }),
      /not a rectangle: .* 87.1 degrees$/,
    ],
    [{ ...withViewport({ plane: SCREEN }), head: [0, 0, -3] }, /faces away from the head/],
    [{ ...withViewport({ plane: SCREEN }), head: [0, 0, -2] }, /edge on/],
    [
      { wall: { ...WALL, pixels: [64, 48] } },
      /^window "r0c0" and 3 more: pixels are stretched by 33%[^|]*$/,
    ],
    [{
      ...withViewport({ plane: SCREEN }, { width: 200 }),
      display: { stereoMode: "HORIZONTAL_SPLIT" },
    }, /^$/],
    [{ wall: { ...WALL, size: [1200, 675] } }, /millimetres/],
    [{ wall: { ...WALL, hosts: ["a", "b", "c", "d"] } }, /^a cannot reach a master/],
    [{ wall: WALL, scene: "absent.obj" }, /absent.obj: no such file/],
  ];
  for (const [config, message] of cases) {
    assert.match(findMistakes((await resolve(config)).layout).join("|"), message);
  }
});

Deno.test("view too is warned of pixels where fractions belong", async () => {
  assert.match(
    (await resolve(withViewport({ rect: [0, 0, 100, 100] }))).warnings.join(),
    /looks like pixels/,
  );
});

Deno.test("outlines are to scale, and a diagram shows any projection and any name as text", async () => {
  const outlines = viewportOutlines((await resolve({ wall: WALL })).layout);
  assertClose(outlines[0].border.map(viewFromBehind(outlines)), [[-1.2, -0.675], [0, -0.675], [
    0,
    0,
  ], [-1.2, 0]]);
  assertClose(viewportOutlines((await resolve(withViewport({}))).layout)[0].border[0], [
    -0.13,
    0.13,
    -0.5,
  ]);
  const name = '<img onerror="&">';
  for (const key of ["viewOffset", "fisheye", "equirectangular", "cylindrical", "spherical3d"]) {
    const { layout } = await resolve({
      nodes: [{ name, windows: [{ viewports: [{ [key]: {} }] }] }],
    });
    const svg = drawDiagram(layout, name);
    assert.equal(XMLValidator.validate(svg), true);
    assert.doesNotMatch(svg, /<img|NaN|Infinity/);
    assert(new XMLParser({ htmlEntities: true }).parse(svg).svg.text.includes(name));
  }
});

Deno.test("the JSON Schema, reference pages and example meshes are current", async () => {
  for (const [name, text] of Object.entries(await generatedFiles())) {
    assert(
      Deno.readTextFileSync(`${ROOT}/${name}`) === text,
      `${name} is stale: deno run -A tests/config/generated.ts`,
    );
  }
});

Deno.test("the config reference names every key", () => {
  const page = Deno.readTextFileSync(`${ROOT}/docs/config.md`);
  const keys = new Set<string>();
  const schema = JSON.parse(Deno.readTextFileSync(`${ROOT}/config/tessera.schema.json`));
  delete schema.definitions.display;
  JSON.stringify(schema, (name, value) => {
    if (name === "properties") Object.keys(value).forEach((key) => keys.add(key));
    return value;
  });
  assert(keys.size > 80);
  assert.deepEqual(
    [...keys].filter((key) => !page.includes(`\`${key}\``) && !page.includes(`"${key}"`)),
    [],
  );
});

Deno.test("a slave's settings and a view with no config load no heavy library", async () => {
  using dir = new TempFolder();
  const script = dir.write(
    "light.ts",
    `
    import { resolveLayout } from "${ROOT}/config/resolve/resolve.ts";
    import { slaveOverrides } from "${ROOT}/config/command_line/slave_settings.ts";
    import { Session } from "node:inspector";
    slaveOverrides([]);
    await resolveLayout({ configFile: Deno.args[0] });
    const session = new Session();
    session.connect();
    session.on("Debugger.scriptParsed", ({ params }) => console.log(params.url));
    session.post("Debugger.enable", () => Deno.exit());
  `,
  );
  const loaded = async (...args: string[]) => (await runOk(denoCommand(script, ...args))).stdout;
  assert.doesNotMatch(await loaded(), /zod|jsonc-parser|fast-xml|fflate/);
  const withConfig = await loaded(`${ROOT}/examples/wall-2x2.json`);
  assert.match(withConfig, /zod/);
  assert.doesNotMatch(withConfig, /fast-xml|fflate/);
});
