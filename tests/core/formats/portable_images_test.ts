import assert from "node:assert/strict";
import { readImageFile } from "tessera";
import { paint, writePng } from "../../support/pictures.ts";
import { ROOT, runOk, TempFolder } from "../../support/process.ts";
import { assertClose } from "./support.ts";

Deno.test("a program without native libraries reads and writes PNG and JPEG", async () => {
  using folder = new TempFolder();
  writePng(folder.file("in.png"), paint(16, 16, (x, y) => [40 + 4 * x, 200 - 4 * y, 90]));
  const program = folder.write(
    "copy.ts",
    `import { readImageFile, writeImageFile } from "${ROOT}/mod.ts";
    await writeImageFile(await readImageFile("in.png"), "between.jpg");
    await writeImageFile(await readImageFile("between.jpg"), "out.png");`,
  );
  const flags = ["--no-prompt", "--allow-read", "--allow-write", "--allow-env"];
  await runOk([Deno.execPath(), "run", ...flags, "--config", `${ROOT}/deno.json`, program], {
    cwd: folder.path,
  });
  const [before, after] = await Promise.all(
    ["in.png", "out.png"].map((name) => readImageFile(folder.file(name))),
  );
  assert.equal(after.width, 16);
  assertClose(after.data, before.data, 6);
});
