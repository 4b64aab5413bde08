import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { isBlank, readPng } from "../support/pictures.ts";
import { denoCommand, ROOT, run, runOk, TempFolder, tessera } from "../support/process.ts";
import { readTrace, wallConfig } from "./support.ts";

const MOD = JSON.stringify(pathToFileURL(join(ROOT, "mod.ts")).href);
const SMALL = ["--headless", "--window", "0", "0", "64", "48", "--frames", "3"];

async function assertFails(args, code, pattern, options = {}) {
  const result = await run(tessera(...args), options);
  assert.equal(result.code, code, result.stderr);
  assert.match(result.stderr, pattern);
  assert.equal(result.stderr.match(/^error: /gm).length, 1, result.stderr);
  assert.doesNotMatch(result.stderr, /^\s+at /m);
}

Deno.test("bad input exits 2 with one message", async () => {
  using folder = new TempFolder();
  const wall = folder.write("wall.json", wallConfig(2, 1, [64, 48]));
  await assertFails(["view", wall, "absent.obj", "--headless"], 2, /absent\.obj: .*no such file/i);
  await assertFails(
    ["view", folder.write("broken.json", '{\n"wall": [}'), "--headless"],
    2,
    /broken\.json.*line 2/,
  );
  await assertFails(
    ["view", folder.write("empty.ts", "export {};"), ...SMALL],
    2,
    /empty\.ts: expected a default export/,
  );
  await assertFails(
    ["view", folder.write("typo.ts", "export default (;"), ...SMALL],
    2,
    /typo\.ts: line 1, column 17/,
  );
  await assertFails(["veiw"], 2, /unknown command "veiw"; expected one of view/);
});

Deno.test("a missing GPU driver exits 1 with one message, alone or on a wall", async () => {
  using folder = new TempFolder();
  const env = {
    VK_ICD_FILENAMES: folder.file("none.json"),
    VK_DRIVER_FILES: folder.file("none.json"),
  };
  const wall = folder.write("wall.json", wallConfig(2, 2, [64, 48]));
  for (const args of [SMALL, [wall, "--headless"]]) {
    await assertFails(["view", ...args], 1, /mesa-vulkan-drivers/, { env });
  }
});

Deno.test("an exception in a callback is reported once with its stack, and the frames go on", async () => {
  using folder = new TempFolder();
  const application = folder.write(
    "app.ts",
    `import { ShapeDrawable, Sphere } from ${MOD};
     export default new ShapeDrawable({ name: "ball", shape: new Sphere(), updateCallback: function wobble() {
       throw new Error("out of order");
     } });`,
  );
  const trace = folder.file("trace.jsonl");
  const { code, stderr } = await run(tessera("view", application, ...SMALL, "--trace", trace));
  assert.equal(code, 1);
  assert.equal(
    stderr.match(/"ball" threw in frame 0: Error: out of order\n\s+at .*wobble.*app\.ts:3/g).length,
    1,
    stderr,
  );
  assert.deepEqual(
    readTrace(trace).filter(({ event }) => event === "swap").map(({ frame }) => frame),
    [0, 1, 2],
  );
});

Deno.test("a program that makes its own viewer runs on a wall, by itself or through view", async () => {
  using folder = new TempFolder();
  const program = folder.write(
    "program.ts",
    `import { createViewer, ShapeDrawable, Sphere } from ${MOD};
     const viewer = await createViewer();
     viewer.scene = new ShapeDrawable({ shape: new Sphere() });
     await viewer.run();`,
  );
  const args = [
    folder.write("wall.json", wallConfig(2, 1, [64, 48])),
    "--headless",
    "--frames",
    "2",
    "--capture",
  ];
  await runOk(denoCommand(program, ...args, folder.file("alone")));
  await runOk(tessera("view", program, ...args, folder.file("viewed")));
  const [alone, viewed] = ["alone", "viewed"].map((name) => readPng(folder.file(name, "r0c1.png")));
  assert.ok(!isBlank(alone));
  assert.deepEqual(alone, viewed);
});
