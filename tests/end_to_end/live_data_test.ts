import assert from "node:assert/strict";
import { globSync, statSync } from "node:fs";
import { join } from "node:path";
import { assertSimilar, pixelAt, readPng, stitch } from "../support/pictures.ts";
import { runOk, TempFolder, tessera } from "../support/process.ts";
import { readTrace, wallConfig } from "./support.ts";

const SEAMLESS = { maxShare: 0.001, levels: 2, minDrawn: 0.1 };
const PROGRAMS = "tests/end_to_end/programs";

/** Runs on a row of tiles; gives the last frame, the slaves' joins and the bytes that they cached. */
async function shown(columns, [width, height], args, env = () => ({})) {
  using folder = new TempFolder();
  const config = folder.write("wall.json", wallConfig(columns, 1, [width / columns, height]));
  const [trace, cache] = [folder.file("trace.jsonl"), folder.file("cache")];
  const flags = ["--headless", "--capture", folder.path, ...columns > 1 ? ["--trace", trace] : []];
  await runOk(tessera("view", config, ...args, ...flags), {
    env: { XDG_CACHE_HOME: cache, ...env(trace) },
  });
  const tiles = Array.from({ length: columns }, (_, i) => readPng(folder.file(`r0c${i}.png`)));
  const files = globSync("tessera/pieces/**", { cwd: cache }).map((file) =>
    statSync(join(cache, file))
  );
  return {
    picture: stitch([tiles]),
    joins: readTrace(trace).filter(({ event }) => event === "join").length,
    cached: files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0),
  };
}

/** The layout and the marker's mesh are cached; one frame's live data would be a thousand times that. */
function assertNoLiveDataCached(cached) {
  assert.ok(cached > 0 && cached < 8000, `${cached} bytes are cached`);
}

Deno.test("200,000 glyphs from a buffer that every frame edits are seamless", async () => {
  const args = ["examples/glyphs.ts", "--frames", "3", "--fixed-step", "0.5"];
  const [wall, whole] = await Promise.all([2, 1].map((tiles) => shown(tiles, [400, 240], args)));
  const share = assertSimilar(wall.picture, whole.picture, SEAMLESS);
  console.log(`${(100 * share).toFixed(3)}% of the drawn pixels differ`);
  assertNoLiveDataCached(wall.cached);
});

Deno.test("300,000 edited points are in step with a transform, and are not cached", async () => {
  const { picture, cached } = await shown(2, [400, 160], [
    `${PROGRAMS}/live_data_lag.ts`,
    "--frames",
    "16",
  ]);
  const middleOf = (isWanted) => {
    const columns = [];
    for (let y = 0; y < picture.height; y++) {
      for (let x = 0; x < picture.width; x++) if (isWanted(pixelAt(picture, x, y))) columns.push(x);
    }
    assert.ok(columns.length > 20);
    return (Math.min(...columns) + Math.max(...columns)) / 2;
  };
  const cloud = middleOf(([, green]) => green > 200);
  const marker = middleOf(([red, green]) => red > 200 && green < 40);
  // One frame is a step of seven pixels.
  assert.ok(Math.abs(cloud - marker) <= 2, `the cloud is at ${cloud}, its marker at ${marker}`);
  assertNoLiveDataCached(cached);
});

Deno.test("ranged edits add up on a slave that rejoins, and on cull and draw threads", async () => {
  const args = [`${PROGRAMS}/live_edits.ts`, "--frames", "10", "--fixed-step", "0.1"];
  const threaded = [...args, "--threading", "CullThreadPerCameraDrawThreadPerContext"];
  const [wall, expected] = await Promise.all([
    shown(2, [240, 120], threaded, (TRACE) => ({ TRACE })),
    shown(1, [240, 120], args, () => ({ AT_ONCE: "1" })),
  ]);
  assert.equal(wall.joins, 3);
  assertSimilar(wall.picture, expected.picture, SEAMLESS);
});
