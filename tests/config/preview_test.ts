import assert from "node:assert/strict";
import { ROOT } from "../support/process.ts";
import { resolve, viewportsOf, WALL, windowsOf } from "./support.ts";

const screens = [{ width: 1000, height: 600 }];

Deno.test("a large wall on many hosts fits one screen of this machine, with the same views", async () => {
  const hosts = Array.from({ length: 60 }, (_, n) => `host${n}`);
  const config = {
    wall: {
      ...WALL,
      columns: 12,
      rows: 5,
      pixels: [3840, 2160],
      hosts,
      xDisplay: ":3",
      window: { fullscreen: true },
    },
    tracker: { protocol: "vrpn", host: "tracker" },
    cluster: { listen: "10.0.0.1:7400", keyFile: "absent" },
  };
  const [real, preview] = [
    await resolve(config),
    await resolve(config, ["--preview"], { screens }),
  ];
  const { nodes, cluster, tracker, canvas } = preview.layout;
  assert.deepEqual([nodes.length, nodes[0].host, nodes[0].xDisplay, tracker, cluster.keyFile], [
    1,
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
  assert.deepEqual([cluster.listen.host, canvas, viewportsOf(preview)], [
    "127.0.0.1",
    real.layout.canvas,
    viewportsOf(real),
  ]);
  const windows = windowsOf(preview);
  windows.forEach(({ x, y, width, height, screen, fullscreen }, index) => {
    assert(
      x >= 0 && y >= 0 && x + width <= 1000 && y + height <= 600 && screen === 0 && !fullscreen,
    );
    assert(width >= 80 && Math.abs(width / height - 16 / 9) < 0.03);
    if (index % 12) assert(x >= windows[index - 1].x + width && y === windows[index - 1].y);
    if (index >= 12) assert(y >= windows[index - 12].y + height && x === windows[index - 12].x);
  });
});

Deno.test("a CAVE unfolds, and keeps its slaves", async () => {
  const preview = await resolve(undefined, [`${ROOT}/examples/cave.json`, "--preview"], {
    screens,
  });
  const [left, front, right, floor] = windowsOf(preview);
  assert(left.x < front.x && front.x < right.x && floor.x === front.x && floor.y > front.y);
  assert.equal(preview.layout.nodes.length, 4);
});
