/**
 * Zooms into a generated picture on a 3×3 wall, from whole to 1:1. It prints each process's peak
 * memory, how many pixels differ from the source, and how long a second opening takes.
 * Usage: deno run -A tests/bench/gigapixel_zoom.ts [GIGAPIXELS]. It needs Linux, and frees its files.
 */
import { readTrace, wallConfig } from "../end_to_end/support.ts";
import { differingShare, paint, readPng, stitch } from "../support/pictures.ts";
import { Running, TempFolder, tessera } from "../support/process.ts";

const [TILE, KINDS, FRAMES] = [256, 61, 9], PIXELS = [640, 360];
const tiles = Math.ceil(Math.sqrt(1e9 * Number(Deno.args[0] ?? 2)) / TILE), side = tiles * TILE;
const kindAt = (column, row) => (7 * column + 13 * row + (column >> 4) * (row >> 4)) % KINDS;
const colorOf = (kind, x, y) => [x, y, 4 * kind + 8 * ((x ^ y) >> 5 & 1)];

/** A tiled TIFF file without a pyramid. Its tiles repeat, so it is small and quick to write. */
function tiledTiff() {
  const count = tiles * tiles, size = 3 * TILE * TILE, start = 256 + 8 * count;
  const bytes = new Uint8Array(start + KINDS * size), words = new Uint32Array(bytes.buffer);
  const tags = [[256, side], [257, side], [258, 8], [259, 1], [262, 2], [277, 3], [322, TILE], [
    323,
    TILE,
  ]];
  tags.push([324, 256, count], [325, 256 + 4 * count, count]);
  words.set([0x2a4949, 10, tags.length << 16]);
  words.set(tags.flatMap(([tag, value, length = 1]) => [tag | 4 << 16, length, value]), 3);
  for (let i = 0; i < count; i++) {
    words[64 + i] = start + size * kindAt(i % tiles, Math.floor(i / tiles));
    words[64 + count + i] = size;
  }
  for (let i = 0; i < KINDS * TILE * TILE; i++) {
    bytes.set(colorOf(i >> 16, i & 255, i >> 8 & 255), start + 3 * i);
  }
  return bytes;
}

using folder = new TempFolder();
const picture = folder.write("picture.tif", tiledTiff());
const application = folder.write(
  "zoom.ts",
  `import * as T from "tessera";
  export default async (viewer) => {
    const start = performance.now(), picture = await T.readNodeFile(${JSON.stringify(picture)});
    console.log("opened in", Math.round(performance.now() - start), "ms");
    T.presentMedia(viewer.view, picture);
    viewer.view.addEventHandler({
      frame({ frameNumber }, view) {
        if (frameNumber === 1) console.log("first picture after", Math.round(performance.now()), "ms");
        const keys = frameNumber < 1 ? "" : frameNumber < 6 ? "++" : "1";
        for (const key of keys) viewer.dispatchTo(view, { type: "keydown", key, window: "" });
      },
    });
  };`,
);

async function show(name, columns, frames) {
  const trace = folder.file(`${name}.jsonl`), peaks = new Map();
  const config = folder.write("wall.json", wallConfig(columns, columns, PIXELS));
  const flags = ["--headless", "--frames", `${frames}`, "--fixed-step", "0.1", "--trace", trace];
  await using wall = new Running(
    tessera("view", config, application, ...flags, "--capture", folder.file(name)),
    {
      env: { TESSERA_PICTURE_CACHE_DIR: folder.file("cache"), TESSERA_CACHE_SIZE: "0" },
      timeout: 36e5,
    },
  );
  const timer = setInterval(() => {
    const joins = readTrace(trace).filter(({ event }) => event === "join");
    for (const { node, pid } of [{ node: "master", pid: wall.pid }, ...joins]) {
      try {
        const status = Deno.readTextFileSync(`/proc/${pid}/status`);
        peaks.set(node, Math.round(/VmHWM:\s*(\d+)/.exec(status)[1] / 1024));
      } catch { /* It has ended. */ }
    }
  }, 250);
  const { code, stdout, stderr } = await wall.result;
  clearInterval(timer);
  console.log(`${name}\n${stdout}${stderr.split("\n").slice(-5).join("\n")}`);
  console.log("peak megabytes", JSON.stringify(Object.fromEntries(peaks)));
  if (code !== 0) throw new Error(`the viewer ended with ${code}`);
}

console.log(`${side} × ${side} pixels`);
await show("first", 3, FRAMES);
const shown = stitch(
  [0, 1, 2].map((r) => [0, 1, 2].map((c) => readPng(folder.file("first", `r${r}c${c}.png`)))),
);
const source = paint(shown.width, shown.height, (u, v) => {
  const [x, y] = [u + (side - shown.width) / 2, v + (side - shown.height) / 2];
  return colorOf(kindAt(x >> 8, y >> 8), x & 255, y & 255);
});
console.log("share of pixels that differ at 1:1:", differingShare(shown, source, { levels: 0 }));
await show("second, on one screen", 1, 2);
await show("second, on the wall", 3, 2);
