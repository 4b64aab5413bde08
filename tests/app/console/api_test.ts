import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import { decodeText } from "../../../core/base/text.ts";
import { drawnShare, pixelAt } from "../../support/pictures.ts";
import { run, TempFolder, tessera } from "../../support/process.ts";
import { sleep } from "../../support/wait.ts";
import { TOKEN, TRIANGLE, Wall } from "./support.ts";

const SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]];
const skewed = (x) => SQUARE.with(0, [x, 0.1]);
const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");

const CONFIG = `// Saal für 20 Personen
{
  "version": 1,
  "scene": "models/triangle.obj",
  "modelFolders": ["models"],
  "wall": {
    "columns": 2, // two projectors
    "rows": 1, "pixels": [64, 48], "size": [1.2, 0.9], "distance": 2
  }
}
`;

Deno.test("show control drives a wall that draws on demand", async (t) => {
  using folder = new TempFolder();
  folder.write("models/triangle.obj", TRIANGLE);
  folder.write("models/square.obj", "v -3 -1 0\nv 3 -1 0\nv 3 1 0\nv -3 1 0\nf 1 2 3 4\n");
  folder.write("models/empty.obj", "");
  const config = folder.write("wall.json", utf16(CONFIG));
  const trace = folder.file("trace.jsonl");
  await using wall = await Wall.start(
    [config, "--run-on-demand", "--trace", trace, "--eye-separation", "0.06"],
    { env: { TESSERA_CONSOLE_TOKEN: TOKEN, TESSERA_SLOW_NODE: "r0c1:60" } },
  );
  const text = () => decodeText(Deno.readFileSync(config));
  const reloads = () => wall.stderr.split("Reloaded").length;
  const edit = async (from, to) => {
    const before = reloads();
    assert.ok(text().includes(from));
    Deno.writeFileSync(config, utf16(text().replace(from, to)));
    await wall.until("the reload", () => reloads() > before);
  };
  const drag = (x) => wall.call("correction", { window: "r0c0", keystone: skewed(x) });
  const corners = async () => (await wall.call("state")).screens[0].keystone;
  const swapped = ({ frame }) =>
    wall.until(`both nodes to show frame ${frame}`, () =>
      Deno.readTextFileSync(trace).split("\n")
        .filter((line) => line.includes('"swap"') && line.includes(`"frame":${frame},`)).length ===
        2);

  await t.step(
    "an action takes one frame, the same on each node, even if it is repeated",
    async () => {
      await swapped(await wall.call("home", {}));
      const request = { testPattern: "greyRamp", requestId: "cue 1" };
      const [first, twin] = await Promise.all([0, 1].map(() => wall.call("display", request)));
      assert.deepEqual(twin, first);
      await swapped(first);
      await wall.shows(
        "the ramp",
        ({ r0c0, r0c1 }) =>
          r0c0 && r0c1 && pixelAt(r0c0, 0, 2)[2] < 20 && pixelAt(r0c1, 63, 2)[0] > 235,
      );
      const second = await wall.call("display", { testPattern: "none" });
      assert.equal(second.frame, first.frame + 1);
      await swapped(second);
      assert.deepEqual(await wall.call("display", request), first);
      await sleep(300);
      const { frame, display } = await wall.call("state");
      assert.deepEqual([frame, display.testPattern], [second.frame, "none"]);
      await wall.refuses("home", { requestId: "cue 1" }, 409, /used for another request/);
    },
  );

  await t.step("a bad request changes nothing", async () => {
    const { display } = await wall.call("state");
    await wall.refuses(
      "display",
      { swapEyes: true, testPattern: "plaid" },
      400,
      /testPattern.*grid/,
    );
    await wall.refuses("display", { swapEye: true }, 400, /swapEyes/);
    await wall.refuses("pause", {}, 400, /paused/);
    await wall.refuses("pause", [], 400, /expected/);
    await wall.refuses("pause", undefined, 405, /POST/);
    await wall.refuses("constructor", {}, 404, /expected state/);
    await wall.refuses("restart", { node: "r9" }, 404, /r0c0, r0c1/);
    await wall.refuses("correction", { window: "r9", keystone: SQUARE }, 404, /r9/);
    await wall.refuses("correction", { window: "r0c0", keystone: skewed(2) }, 400, /convex/);
    await wall.refuses("model", { model: "models/empty.obj" }, 400, /empty/);
    await wall.refuses("model", { model: "models/../wall.json" }, 404, /no model/);
    const after = await wall.call("state");
    assert.deepEqual([after.display, after.unsaved, after.model], [display, [], undefined]);
  });

  await t.step("it names the slow node, and logs what slaves say", async () => {
    await wall.reaches("r0c1 to be named", async ({ slowest }) => {
      await wall.call("home", {});
      return slowest === "r0c1";
    });
    const { lines } = await wall.call("log");
    assert.ok(lines.some(({ text }) => text.startsWith("[r0c1] TESSERA_SLOW_NODE")));
    assert.ok(!JSON.stringify(lines).includes(TOKEN));
    assert.deepEqual((await wall.call("log?after=1")).lines[0], lines[1]);
  });

  await t.step("it opens a model, and the first scene again", async () => {
    const share = drawnShare(
      (await wall.shows("it", ({ r0c0 }) => r0c0 && drawnShare(r0c0) < 0.9)).r0c0,
    );
    assert.ok(share > 0.01);
    await wall.call("model", { model: "models/square.obj" });
    assert.equal((await wall.call("state")).model, "models/square.obj");
    await wall.shows("the square", ({ r0c0 }) => r0c0 && drawnShare(r0c0) > 1.5 * share);
    await wall.call("model", { model: null });
    await wall.shows("the triangle", ({ r0c0 }) => r0c0 && drawnShare(r0c0) === share);
  });

  await t.step("revert takes back all but the pattern", async () => {
    await wall.call("display", { testPattern: "grid" });
    const { display, screens } = await wall.call("state");
    await wall.call("display", { stereoMode: "CHECKERBOARD", swapEyes: true });
    await drag(0.1);
    const changed = await wall.call("state");
    assert.deepEqual([changed.display.stereo, changed.unsaved.length], [true, 4]);
    await wall.call("revert", {});
    const after = await wall.call("state");
    assert.deepEqual([after.display, after.screens, after.unsaved], [display, screens, []]);
  });

  await t.step("saving keeps comments, encoding, and an edit to something else", async () => {
    await drag(0.2);
    await wall.call("display", { stereoMode: "CHECKERBOARD", swapEyes: true, stereo: false });
    await edit('"distance": 2', '"distance": 3 /* measured */');
    assert.deepEqual(await corners(), skewed(0.2));
    assert.deepEqual((await wall.call("save", {})).notes, []);
    assert.deepEqual(Buffer.from(Deno.readFileSync(config)), utf16(text()));
    assert.match(text(), /für 20.*\/\/ two projectors.*3 \/\* measured \*\//s);
    const { layout } = await resolveLayout({ configFile: config, env: {}, quiet: true });
    const { stereo, stereoMode, swapEyes, testPattern } = layout.display;
    assert.deepEqual([stereo, stereoMode, swapEyes, testPattern], [
      false,
      "CHECKERBOARD",
      true,
      "none",
    ]);
    assert.deepEqual(layout.nodes[0].windows[0].viewports[0].correction.keystone, skewed(0.2));
    const { unsaved, display } = await wall.call("state");
    assert.deepEqual([unsaved, display.testPattern], [[], "grid"]);
  });

  await t.step("it refuses to overwrite an edit to the same value, and loses neither", async () => {
    await drag(0.3);
    await edit("[0.2, 0.1]", "[0.25, 0.1]");
    const { conflicts } = await wall.refuses("save", {}, 409, /meanwhile/);
    assert.deepEqual(conflicts, ["keystone of r0c0"]);
    assert.ok(text().includes("[0.25, 0.1]"));
    assert.deepEqual(await corners(), skewed(0.3));
    await wall.call("revert", {});
    assert.deepEqual(await corners(), skewed(0.25));

    await drag(0.4);
    // This time the save comes before the watch has seen the edit.
    Deno.writeFileSync(config, utf16(text().replace("[0.25, 0.1]", "[0.35, 0.1]")));
    await wall.refuses("save", {}, 409, /meanwhile/);
    await wall.call("save", { overwrite: true });
    assert.ok(text().includes("[0.4, 0.1]"));
  });

  await t.step("a half-edited or read-only config is left alone", async () => {
    await drag(0.15);
    const whole = Deno.readFileSync(config);
    Deno.writeTextFileSync(config, '{ "version": ');
    await wall.refuses("save", {}, 409, /wall\.json: line 1/);
    assert.equal(text(), '{ "version": ');
    Deno.writeFileSync(config, whole, { mode: 0o444 });
    await wall.refuses("save", {}, 409, /read-only/);
    Deno.chmodSync(config, 0o644);
    await wall.call("save", {});
    assert.ok(text().includes("[0.15, 0.1]"));
  });

  await t.step(
    "it says when a flag overrides what was saved, and what is lost on quitting",
    async () => {
      await wall.call("display", { eyeSeparation: 0.07 });
      assert.match((await wall.call("save", {})).notes.join(), /eyeSeparation is overridden/);
      await drag(0.05);
      await wall[Symbol.asyncDispose]();
      assert.match(wall.stderr, /Not saved from the console: keystone of r0c0 = \[\[0\.05,/);
    },
  );
});

Deno.test("the console works without slaves or a config", async () => {
  using folder = new TempFolder();
  const model = folder.write("triangle.obj", TRIANGLE);
  const window = ["--window", "0", "0", "64", "48"];
  await using wall = await Wall.start([model, ...window], { env: {} });
  assert.equal(wall.url.hostname, "127.0.0.1");
  assert.match(wall.url.searchParams.get("token"), /^[\w-]{22}$/);
  await wall.call("pause", { paused: true });
  const { nodes: [node], paused } = await wall.call("state");
  assert.ok(paused && node.gpu && node.frameTime > 0);
  await wall.call("correction", { window: "main", keystone: skewed(0.3) });
  await wall.shows(
    "a dark corner",
    ({ main }) =>
      main && pixelAt(main, 1, 1).join() === "0,0,0" && pixelAt(main, 62, 46).join() !== "0,0,0",
  );
  await wall.refuses("save", {}, 409, /no config file/);
  await wall.refuses("restart", { node: "local" }, 409, /no slave processes/);

  const second = await run(tessera("view", "--headless", "--console", wall.url.port));
  assert.equal(second.code, 1);
  assert.match(
    second.stderr,
    /^[^\n]*Cannot serve the console on 127\.0\.0\.1:\d+: the port is in use[^\n]*\n$/,
  );
});

Deno.test("a weak token or a bad config ends the run", async () => {
  const weak = await run(tessera("view", "--console"), { env: { TESSERA_CONSOLE_TOKEN: "1234" } });
  assert.equal(weak.code, 2);
  assert.match(weak.stderr, /TESSERA_CONSOLE_TOKEN: expected 16 to 256/);
  const missing = await run(tessera("view", "missing.json", "--console"));
  assert.deepEqual([missing.code, missing.stdout], [2, ""]);
});
