import assert from "node:assert/strict";
import { lookAt, type Vec3 } from "../../core/base/math.ts";
import { readNodeFile, writeNodeFile } from "../../core/formats/registry.ts";
import { Piece } from "../../core/flat/piece.ts";
import { defineNodeKind } from "../../core/flat/recording/node_kind.ts";
import { Group } from "../../core/scene/group.ts";
import { ProxyNode } from "../../core/scene/lod.ts";
import { Viewer } from "../../viewer/view/viewer.ts";
import { resolve, withViewport } from "../config/support.ts";
import { writeTerrain } from "../core/paging/terrain.ts";
import { assertSimilar, drawnShare, stitch } from "../support/pictures.ts";
import { TempFolder } from "../support/process.ts";
import { PagedWall, wallConfig } from "./support/paged_wall.ts";

const FINEST = 64;
const MIDDLE: Vec3 = [500, 520, 45];
const isSide = (connection: number) => connection % 2 === 1;
const stitched = (pictures) => stitch([0, 3, 6].map((row) => pictures.slice(row, row + 3)));

Deno.test("paged terrain as pieces", async (t) => {
  using dir = new TempFolder();
  const { file } = await writeTerrain(dir.path, 4, 8, { reach: 2, texels: 64 });
  using largeDir = new TempFolder();
  // Five times a tile's side is about seven radii, which is usual for OSG's terrains.
  const { file: large } = await writeTerrain(largeDir.path, 5, 8, { reach: 5, texels: 64 });
  const settle = async (wall: PagedWall, finest = FINEST) => {
    await wall.showUntil("the finest level", () => wall.finest() === finest);
    await wall.show(5);
    wall.assertOneLevel();
  };

  await t.step(
    "on an approach a slave of nine gets under 35% of the bytes, for the same picture",
    async () => {
      const fly = async (side: number) => {
        await using wall = await PagedWall.open(wallConfig(side), large, {
          lockstep: true,
          drawEvery: 15,
        });
        const pictures = [];
        for (let step = 0; step <= 30; step++) {
          wall.look([400 + 8 * step / 3, 150 + 20 * step / 3, 330 - 20 * step / 3], 20, 40);
          await wall.viewer.frame();
          if (step % 15 === 0) pictures.push(await wall.viewer.capture());
        }
        return { pictures, bytes: wall.master.status.map(({ bytesSent }) => bytesSent) };
      };
      const [whole, tiled] = [await fly(1), await fly(3)];
      const shares = tiled.bytes.map((bytes) => bytes / whole.bytes[0]);
      console.log(`of ${whole.bytes[0]} bytes: ${shares.map((share) => share.toFixed(3))}`);
      whole.pictures.forEach(([expected], i) =>
        assertSimilar(stitched(tiled.pictures[i]), expected, { maxShare: 0.001, minDrawn: 0.7 })
      );
      assert(Math.max(...shares) < 0.35);
    },
  );

  await t.step("a sudden turn shows coarser ground everywhere until the pieces come", async () => {
    await using wall = await PagedWall.open(wallConfig(3), large);
    wall.look([500, 520, 200], 0);
    await settle(wall, 32);
    for (const { cable } of wall.slaves.values()) cable.hold(isSide);
    wall.look([500, 520, 200], 180);
    for (let frame = 0; frame < 4; frame++) {
      await wall.show();
      wall.assertOneLevel();
      assert(wall.finest() > 32 && wall.finest() < 1024, `tiles of ${wall.finest()}`);
    }
    // One slow slave holds back what it sees, on its neighbours too.
    for (const [node, { cable }] of wall.slaves) if (node !== "r2c1") cable.release();
    await wall.show(10);
    wall.assertOneLevel();
    assert(wall.finest("r2c1") > 32 && wall.stateOf("r2c1") === "running");
    wall.slaves.get("r2c1").cable.release();
    await wall.showUntil("the slow slave's detail", () => wall.finest("r2c1") === 32);
    wall.assertOneLevel();
  });

  await t.step("a dead slave holds nobody back, and rejoins only with its pieces", async () => {
    await using wall = await PagedWall.open(wallConfig(3), file);
    wall.look(MIDDLE, 0);
    await settle(wall);
    await wall.slaves.get("r2c1").stop();
    wall.drawn.clear();
    wall.look(MIDDLE, 180);
    await settle(wall);
    wall.addSlave("r2c1");
    await wall.showUntil("the rejoin", () => wall.stateOf("r2c1") === "running");
    await wall.show();
    assert.equal(wall.finest("r2c1"), FINEST);
    wall.assertOneLevel();
  });

  const dome = withViewport({ fisheye: { fov: 180, tilt: 25, radius: 4 } });
  for (const [name, config] of [["a wall", wallConfig(3)], ["a dome", dome]]) {
    await t.step(`${name} in stereo has no hole while the head and camera jump about`, async () => {
      await using wall = await PagedWall.open(config, file, { args: ["--stereo", "ANAGLYPHIC"] });
      wall.look(MIDDLE, 0);
      await settle(wall);
      for (let step = 0; step < 30; step++) {
        const position: Vec3 = [1.5 * Math.sin(step), Math.cos(2 * step) / 2, -Math.sin(3 * step)];
        wall.viewer.head = { position, orientation: [0, 0, 0, 1] };
        if (step > 10) wall.look([500 + 4 * step, 520, 45], 50 * (step >> 1));
        await wall.show();
        wall.assertOneLevel();
      }
    });
  }

  await t.step(
    "one slave's small budget is kept by eviction, and coarsens the whole wall",
    async () => {
      const budget = 0.15 * 2 ** 20;
      await using wall = await PagedWall.open(wallConfig(3), file, { lockstep: true });
      await wall.slaves.get("r1c1").stop();
      wall.addSlave("r1c1", { overrides: { pieceBudget: budget / 2 ** 20 } });
      wall.look([100, 100, 5000], 0);
      await wall.show();
      const fixed = wall.bytesHeld("r1c1");
      for (let step = 0; step < 16; step++) {
        wall.look([200 + 40 * step, 520, 45], 45 * step);
        await wall.show();
        wall.assertOneLevel();
        const placeholders = 64 * wall.master.replica.views[0].scene.itemCount;
        assert(wall.bytesHeld("r1c1") <= budget + fixed + placeholders);
        assert(wall.finest() < 1024);
      }
      assert.match(wall.log.join("\n"), /for pieces is full on node r1c1/);
      assert(wall.bytesHeld("r2c0") > 2 * budget);
    },
  );

  await t.step(
    "a ProxyNode's model appears everywhere at once, and stays through a turn",
    async () => {
      const loadingMode = "DEFER_LOADING_TO_DATABASE_PAGER";
      const proxy = new ProxyNode({
        fileNames: ["terrain.osgt"],
        loadingMode,
        center: [512, 512, 0],
        radius: 730,
      });
      await writeNodeFile(proxy, dir.file("proxy.osgt"));
      await using wall = await PagedWall.open(wallConfig(3), dir.file("proxy.osgt"));
      const covered = () => [...wall.drawn.values()].filter((tiles) => tiles.size > 0).length;
      wall.look(MIDDLE, 0, 60);
      await wall.showUntil("the model", () => covered() > 0);
      for (const heading of [0, 180, 90]) {
        wall.look(MIDDLE, heading, 60);
        await wall.show();
        assert.equal(covered(), 9);
      }
    },
  );

  await t.step("one machine keeps to the budget too, and gets evicted ground back", async () => {
    const { layout } = await resolve({ version: 1, ...wallConfig(1) }, ["--piece-budget", "0.6"]);
    await using viewer = new Viewer({
      layout: { ...layout, clustered: false },
      headless: true,
      fixedStep: 0.1,
    });
    viewer.scene = await readNodeFile(file);
    const pictures = [];
    for (const [x, y] of [[100, 100], [900, 100], [900, 800], [100, 800], [100, 100]]) {
      viewer.camera.viewMatrix = lookAt([x, y, 45], [x, y + 30, 0], [0, 0, 1]);
      for (let frame = 0; frame < 2; frame++) await viewer.frame();
      pictures.push(...await viewer.capture());
      assert(drawnShare(pictures.at(-1)) > 0.999);
    }
    assertSimilar(pictures[4], pictures[0], { maxShare: 0.001, minDrawn: 0.9 });
  });
});

Deno.test("a kit's blob goes only to the slave that sees it, and shows once it is there", async () => {
  const bytes = new Uint8Array(100_000).map((_, i) => i % 251);
  const box = { min: [-1.3, 0.6, -2.1], max: [-1.1, 0.7, -1.9] } as const;
  let blob = -1, isShown = false;
  class Marker extends Group {}
  defineNodeKind(Marker, {
    enter(_, place) {
      const { log } = place.recording;
      const piece = new Piece(bytes.length);
      log.set("blobs", blob = log.allocate("blobs"), piece.add(bytes));
      place.addPieceSelector((requests, { viewMatrix }) => {
        const placed = [{ piece, box, toRoom: viewMatrix }];
        isShown = requests.request(placed) && requests.isReady(placed);
        if (isShown) requests.show(placed);
      });
    },
  });
  await using wall = await PagedWall.open(wallConfig(3), new Marker());
  const holders = () =>
    [...wall.slaves].filter(([, { display }]) =>
      display.replica.views[0].scene.records.blobs.has(blob)
    ).map(([node]) => node);
  await wall.show();
  assert(!isShown);
  await wall.showUntil("the piece", () => isShown);
  assert.deepEqual(holders(), ["r0c0"]);
  assert.deepEqual(
    wall.slaves.get("r0c0").display.replica.views[0].scene.records.blobs.get(blob),
    bytes,
  );
});
