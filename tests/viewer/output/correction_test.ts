import assert from "node:assert/strict";
import { assertSimilar, crop, drawnShare, paint, pixelAt } from "../../support/pictures.ts";
import {
  assertNear,
  ball,
  ballsAllRound,
  BLACK,
  CAVE,
  centroid,
  curved,
  gpu,
  gridMesh,
  layoutOf,
  Rig,
  SCREEN,
  unlit,
} from "./rig.ts";

const exact = { background: BLACK, levels: 0, maxShare: 0 };
const corrected = (correction, projection = SCREEN) => ({ projection, correction });
const cleared = (...color) => ({ settings: { clearColor: [...color, 1] } });

/** Calls `seen` with the result of each call of one of the device's methods, until disposed. */
function spy(method, seen) {
  const { device } = gpu;
  const original = device[method].bind(device);
  device[method] = (descriptor) => {
    const result = original(descriptor);
    seen(result, descriptor);
    return result;
  };
  return { [Symbol.dispose]: () => delete device[method] };
}

Deno.test("an identity warp changes no pixel", async () => {
  using rig = new Rig(ballsAllRound());
  const keystone = [[0, 0], [1, 0], [1, 1], [0, 1]];
  for (const size of [[160, 120], [333, 217]]) {
    const plain = await rig.one(corrected(), size);
    for (const cells of [1, 7, 59]) {
      const warp = gridMesh(cells, (u, v) => [u, v]);
      assertSimilar(await rig.one(corrected({ warp, keystone }), size), plain, exact);
    }
  }
});

Deno.test("correction takes one pass, and none when it would change nothing", async () => {
  using rig = new Rig(ballsAllRound());
  const passesOf = async (correction) => {
    let passes = 0;
    using _ = spy("createCommandEncoder", (encoder) => {
      const begin = encoder.beginRenderPass.bind(encoder);
      encoder.beginRenderPass = (descriptor) => (passes++, begin(descriptor));
    });
    await rig.one(corrected(correction));
    return passes;
  };
  const keystone = [[0, 0], [1, 0], [1, 1], [0, 1]];
  const mask = paint(2, 2, () => [200, 200, 200]);
  const everything = {
    keystone: keystone.with(0, [0.1, 0]),
    warp: gridMesh(3, (u, v) => [u * u, v]),
    edgeBlend: [0.1, 0, 0, 0],
    blendMask: mask,
    blackLevelMask: mask,
    gamma: 1.2,
    gain: [1, 0.9, 0.8],
  };
  const idle = { keystone, gamma: 1, gain: [1, 1, 1], edgeBlend: [0, 0, 0, 0] };
  const counts = [await passesOf(), await passesOf(idle), await passesOf(everything)];
  assert.deepEqual(counts, [1, 1, 2]);
});

Deno.test("a keystone puts the picture's middle where its diagonals cross", async () => {
  using rig = new Rig(unlit(ball([0, 0, -2], 0.04)));
  const viewport = corrected({ keystone: [[0.3, 0.1], [0.7, 0.1], [1, 0.8], [0, 0.8]] });
  // The top is 0.4 as wide as the bottom, so they cross 0.4 ÷ 1.4 of the way down.
  assertNear(centroid(await rig.one(viewport, [200, 200])), [100, 200 * (0.1 + 0.2)], 0.5);
  const filled = await rig.one(viewport, [200, 200], {}, cleared(1, 1, 1));
  assertNear([drawnShare(filled, BLACK)], [0.7 * 0.7], 0.005);
});

Deno.test("a keystone may mirror the picture, but is ignored if it folds over", async () => {
  using rig = new Rig(ballsAllRound());
  const folded = await rig.one(corrected({ keystone: [[0, 0], [1, 1], [1, 0], [0, 1]] }));
  const plain = await rig.one(corrected());
  assertSimilar(folded, plain, exact);
  const mirrored = await rig.one(corrected({ keystone: [[1, 0], [0, 0], [0, 1], [1, 1]] }));
  assertSimilar(mirrored, paint(160, 120, (x, y) => pixelAt(plain, 159 - x, y)), exact);
});

Deno.test("the two sides of an overlap sum to full light", async () => {
  using rig = new Rig();
  let worst = 0;
  for (const projectorGamma of [undefined, 1.8, 2.6]) {
    const blends = [[0, 0.25, 0, 0.2], [0.25, 0, 0, 0.2], [0, 0.25, 0.2, 0], [0.25, 0, 0.2, 0]];
    const windows = blends.map((edgeBlend) => corrected({ edgeBlend, projectorGamma }));
    const tiles = await rig.draw(layoutOf({ ...windows }, [160, 120]), cleared(1, 1, 1));
    assert(pixelAt(tiles[0], 159, 0)[0] < 20 && pixelAt(tiles[0], 119, 95)[0] === 255);
    for (let y = 0; y < 216; y++) {
      for (let x = 0; x < 280; x++) {
        const light = tiles.reduce((sum, tile, i) => {
          const [u, v] = [x - 120 * (i & 1), y - 96 * (i >> 1)];
          const covers = u >= 0 && v >= 0 && u < 160 && v < 120;
          return sum + (covers ? (pixelAt(tile, u, v)[0] / 255) ** (projectorGamma ?? 2.2) : 0);
        }, 0);
        worst = Math.max(worst, Math.abs(light - 1));
      }
    }
  }
  assert(worst <= 0.01, `the sum is off by ${worst}`);
  console.log(`worst error ${(100 * worst).toFixed(2)}%`);
});

Deno.test("two overlapping warped viewports each show their own view", async () => {
  using rig = new Rig(ballsAllRound());
  const views = [CAVE.front, CAVE.left];
  const both = await rig.one(
    views.map((view, i) => corrected({ warp: gridMesh(5, (u, v) => [(u + i) / 2, v]) }, view)),
    [200, 100],
  );
  for (const [i, view] of views.entries()) {
    const alone = await rig.one(corrected({ warp: gridMesh(5, (u, v) => [u / 2, v]) }, view), [
      200,
      100,
    ]);
    const half = (picture, x) => crop(picture, { x, y: 0, width: 100, height: 100 });
    assertSimilar(half(both, 100 * i), half(alone, 0), { ...exact, levels: 2 });
    const direct = await rig.one({ projection: view }, [100, 100]);
    assertSimilar(half(both, 100 * i), direct, { background: BLACK, levels: 140 });
  }
});

Deno.test("gamma, gain, mesh intensity and masks act on the stored values", async () => {
  using rig = new Rig();
  const colorOf = async (correction, x = 2) =>
    pixelAt(await rig.one(corrected(correction), [16, 16], {}, cleared(0.2, 0.4, 0.8)), x, 2);
  const corner = (color) => paint(16, 16, (x, y) => x < 8 && y < 8 ? color : BLACK);
  const cases = [
    [{ gamma: 2 }, [0.2, 0.4, 0.8].map((value) => 255 * Math.sqrt(value))],
    [{ gain: [2, 0.5, 1] }, [102, 51, 204]],
    [{ warp: gridMesh(1, (u, v) => [u, v], 0.5) }, [25.5, 51, 102]],
    [{ blendMask: corner([255, 128, 0]) }, [51, 51, 0]],
    [{ blackLevelMask: corner([51, 51, 0]) }, [92, 133, 204]],
    // A mask belongs to the projector's pixels, and does not move with the picture.
    [{ blendMask: corner([255, 255, 255]), warp: gridMesh(1, (u, v) => [1 - u, v]) }, [
      51,
      102,
      204,
    ]],
  ];
  for (const [correction, expected] of cases) {
    assertNear(await colorOf(correction), expected, 1.5, Object.keys(correction).join());
  }
  assert.deepEqual(await colorOf({ blendMask: corner([255, 255, 255]) }, 12), BLACK);
});

Deno.test("a warp on a fisheye addresses its circle, whatever the window's shape", async () => {
  using rig = new Rig(unlit(ball([10, 10, 0], 0.5)));
  const warp = gridMesh(4, (u, v) => [1 - u, v / 2]);
  const picture = await rig.one(corrected({ warp }, curved("fisheye")), [320, 180]);
  assertNear(centroid(picture), [80, 45], 1);
});

Deno.test("a layout that changes every frame leaks nothing, and a still one makes nothing", async () => {
  const alive = new Set();
  let made = 0;
  const track = (resource, { label }) => {
    const destroy = resource.destroy.bind(resource);
    resource.destroy = () => (alive.delete(resource), destroy());
    alive.add(resource);
    if (label !== "probe") made++;
  };
  using _textures = spy("createTexture", track);
  using _buffers = spy("createBuffer", track);
  const layoutAt = (step) =>
    layoutOf({
      main: corrected({
        warp: gridMesh(2, (u, v) => [u * (1 - step / 100), v]),
        blendMask: paint(2, 2, () => [step, 255, 255]),
      }, curved("fisheye")),
    }, [64, 64]);
  {
    using rig = new Rig(ballsAllRound(4));
    const counts = [];
    for (let step = 0; step < 16; step++) {
      await rig.draw(layoutAt(step));
      counts.push(alive.size);
    }
    assert.equal(counts.at(-1), counts[7]);
    const still = layoutAt(0);
    await rig.draw(still);
    made = 0;
    await rig.draw(still);
    assert.equal(made, 2, "only the rig's target and its read-back buffer are new");
  }
  assert.equal(alive.size, 0);
});

Deno.test("a viewport that reaches past its window is cut off, not squeezed", async () => {
  using rig = new Rig(ballsAllRound());
  const whole = await rig.one(corrected(), [160, 120]);
  const hanging = await rig.one({ ...corrected(), rect: [-0.5, 0, 2, 1.5] }, [80, 80]);
  assertSimilar(hanging, crop(whole, { x: 40, y: 0, width: 80, height: 80 }), exact);
});
