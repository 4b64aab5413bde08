import assert from "node:assert/strict";
import { assimpModel } from "../support/data.ts";
import { run, runOk, TempFolder, tessera } from "../support/process.ts";
import { TRIANGLE_OBJ } from "../core/formats/support.ts";

Deno.test("info reads from the user's folder and along OSG_FILE_PATH", async () => {
  using dir = new TempFolder();
  dir.write("data/a.obj", `mtllib gone.mtl\n${TRIANGLE_OBJ}l 1 2 3\np 1`);
  const env = { INIT_CWD: dir.path, OSG_FILE_PATH: "none:data" };
  const { stdout, stderr } = await runOk(tessera("info", "a.obj", "--json"), { env });
  const { triangles, lines, points, bounds } = JSON.parse(stdout);
  assert.deepEqual([triangles, lines, points], [1, 2, 1]);
  assert.deepEqual([bounds.min, bounds.max], [[0, 0, 0], [1, 0, 1]]);
  assert.match(stderr, /^warning: .*"gone.mtl"/);
});

Deno.test("convert simplifies, optimizes and writes a model that info reads", async () => {
  using dir = new TempFolder();
  const model = assimpModel("STL/Wuson.stl");
  await runOk(tessera("convert", model, "out/a.glb", "--simplify", "0.5", "--optimize"), {
    cwd: dir.path,
  });
  const { stdout } = await runOk(tessera("info", dir.file("out/a.glb")));
  const triangles = Number(/^triangles +(\d+)/.exec(stdout)![1]);
  assert(triangles > 1700 && triangles <= 3732 / 2, stdout);
});

Deno.test("bad input exits with 2 and one message, and leaves the output alone", async () => {
  using dir = new TempFolder();
  dir.write("bad.obj", "v 1 2");
  dir.write("old.glb", "precious");
  for (
    const [args, message, env] of [
      [["info", "gone.obj"], /gone\.obj: no such file/],
      [["info", "a.obj", "--jsn"], /'--jsn'\nUsage: tessera info/],
      [["convert", "bad.obj", "a.fbx"], /a\.fbx: cannot write a model as a ".fbx" file/],
      [["convert", "bad.obj", "old.glb"], /bad\.obj: line 1: the file is cut short/],
      [["convert", "bad.obj", "old.glb"], /OSG_OPTIMIZER: unknown operation "FAST"/, {
        OSG_OPTIMIZER: "FAST",
      }],
    ] as const
  ) {
    const { code, stderr } = await run(tessera(...args), { cwd: dir.path, env });
    assert.equal(code, 2, stderr);
    assert.match(stderr, message);
    assert.doesNotMatch(stderr, /\n\s+at /);
  }
  assert.equal(Deno.readTextFileSync(dir.file("old.glb")), "precious");
});
