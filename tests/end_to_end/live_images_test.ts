import assert from "node:assert/strict";
import { globSync, statSync } from "node:fs";
import { assertSimilar, readPng, stitch } from "../support/pictures.ts";
import { Running, runOk, TempFolder, tessera } from "../support/process.ts";
import { readTrace, TILES, wallConfig } from "./support.ts";

Deno.test("edited images are seamless, uncached and right on a slave that rejoins, with threads", async () => {
  using folder = new TempFolder();
  const env = { MORE: folder.file("more"), TESSERA_CACHE_DIR: folder.file("cache") };
  const view = (config, ...flags) =>
    tessera(
      ...["view", folder.write("wall.json", config), "tests/end_to_end/painted_images.ts"],
      ...["--headless", "--capture", folder.path, ...flags],
    );
  const events = (kind) => readTrace(folder.file("trace")).filter(({ event }) => event === kind);
  const flags = ["--trace", folder.file("trace"), "--run-max-frame-rate", "20"];
  await using wall = new Running(view(wallConfig(2, 2, [100, 60]), ...flags), {
    env: { ...env, OSG_THREADING: "DrawThreadPerContext" },
  });
  await wall.output(/painted 6/);
  const { pid, node } = events("join")[0];
  Deno.kill(pid, "SIGKILL");
  const swaps = async () => {
    const count = () => events("swap").filter((swap) => swap.node === node).length;
    const before = count();
    await wall.until("frames", () => count() > before + 2);
  };
  await wall.until("the slave to return", () => events("join").length === 5);
  await swaps();
  folder.write("more", "");
  await wall.output(/painted 12/);
  await swaps();
  Deno.kill(wall.pid, "SIGINT");
  await wall.result;
  const tiles = TILES.map((name) => readPng(folder.file(`${name}.png`)));
  const cached = globSync(folder.file("cache/**")).map((path) => statSync(path))
    .reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
  assert(cached < 50_000, `${cached} bytes were cached`);

  await runOk(view(wallConfig(1, 1, [200, 120]), "--frames", "13"), { env });
  const whole = readPng(folder.file("r0c0.png"));
  const options = { maxShare: 0.001, levels: 2, minDrawn: 0.2 };
  assertSimilar(stitch([tiles.slice(0, 2), tiles.slice(2)]), whole, options);
});
