import assert from "node:assert/strict";
import * as T from "tessera";
import { add } from "../../../core/base/math.ts";
import { PagedWall, wallConfig } from "../../cluster/support/paged_wall.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { assertSimilar, drawnShare, pixelAt, stitch } from "../../support/pictures.ts";
import { quarters } from "./sets.ts";

async function openWall(side, scene, lockstep = true) {
  const wall = await PagedWall.open(wallConfig(side), scene, { lockstep, drawEvery: 1 });
  for (const slave of wall.slaves.values()) slave.onDraw = () => {};
  const shoot = async (eye?, pitch = 89.9) => {
    if (eye) wall.look(eye, 0, pitch);
    await wall.viewer.frame();
    const tiles = await wall.viewer.capture();
    return side === 1 ? tiles[0] : stitch([tiles.slice(0, 2), tiles.slice(2)]);
  };
  return Object.assign(wall, { shoot });
}

/** Serves files that are asked for with the key. It never answers for one whose value is `null`. */
function serve(files) {
  const asked = [], stopped = Promise.withResolvers();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const url = new URL(request.url), name = decodeURIComponent(url.pathname.slice(1));
    asked.push(name);
    if (files.get(name) === null) await stopped.promise;
    const body = url.searchParams.get("key") === "k" ? files.get(name) : undefined;
    return new Response(body, { status: body ? 200 : 404 });
  });
  return {
    asked,
    url: `http://127.0.0.1:${server.addr.port}/tileset.json?key=k`,
    async [Symbol.asyncDispose]() {
      stopped.resolve();
      await server.shutdown();
    },
  };
}

function assertSeamless(tiled, whole, minDrawn = 0.05) {
  const share = assertSimilar(tiled, whole, { maxShare: 0.001, minDrawn });
  console.log(`${(100 * share).toFixed(3)}% differ`);
}

const [NEAR, FAR] = [[0, 0, 100], [0, 0, 600]];
/** The colour of the ground at (x, y), seen from NEAR, as three bits. */
const colorAt = (picture, x, y) =>
  pixelAt(picture, Math.round(192 + 2.286 * x), Math.round(108 - 2.286 * y))
    .map((part) => Number(part > 128)).join("");
const warnings = ({ log }) => log.filter((line) => /tile|kit|GPU|extension/.test(line));

Deno.test("a tileset on the globe, from a server", async (t) => {
  const files = quarters(20_000);
  await using server = serve(files);
  const set = await T.readNodeFile(server.url);
  await using one = await openWall(1, set);
  let near;

  await t.step("is coarse from afar, and reads no more than that", async () => {
    assert.equal(colorAt(await one.shoot(FAR), 0, 0), "100");
    assert.deepEqual(server.asked, ["tileset.json", "coarse tile.glb"]);
  });

  await t.step("is upright, and refines into each kind of tile", async () => {
    near = await one.shoot(NEAR);
    assert.deepEqual(warnings(one), []);
    const places = [[-20, -20], [10, -30], [30, -10], [-20, 30], [10, 30], [30, 10]];
    assert.deepEqual(
      places.map(([x, y]) => colorAt(near, x, y)),
      ["010", "001", "001", "110", "111", "101"],
    );
    assert([-0.3, 0, 0.3].some((d) => colorAt(near, -10 + d, 10 - d) === "011"));
    assert.equal(set.tilesShown, 5);
  });

  await t.step("holds still, and can be picked", async () => {
    assertSeamless(await one.shoot(add(NEAR, [0.001, 0.001, 0])), near);
    const ray = new T.LineSegmentIntersector({ start: [30, 5, 50], end: [30, 5, -50] });
    set.accept(new T.IntersectionVisitor(ray));
    assert.deepEqual(ray.intersections.map(({ point }) => Math.round(1000 * point[2]) + 0), [
      1000,
      0,
    ]);
  });

  await t.step("has no seam after a rejoin, and sends a slave only what it sees", async () => {
    const twin = await T.readNodeFile(server.url);
    await using four = await openWall(2, twin, false);
    four.look(FAR, 0, 89.9);
    await four.showUntil("the root", () => twin.tilesShown === 1);
    await four.slaves.get("r1c1").stop();
    four.look(NEAR, 0, 89.9);
    await four.show(3);
    four.addSlave("r1c1").onDraw = () => {};
    await four.showUntil("the rejoin", () => four.stateOf("r1c1") === "running");
    await four.showUntil("the leaves", () => twin.tilesShown === 5);
    assertSeamless(await four.shoot(), near);
    // The points are the only large tile, and lie in the first screen.
    const sent = four.master.status.map(({ bytesSent }) => bytesSent);
    assert.deepEqual(sent.map((bytes) => bytes > 200_000), [true, false, false, false], `${sent}`);
  });

  await t.step("is hidden by its mask, and follows its error limit", async () => {
    set.nodeMask = 0;
    assert.equal(drawnShare(await one.shoot(NEAR)), 0);
    Object.assign(set, { nodeMask: 1, maximumScreenSpaceError: 500 });
    assert.equal(colorAt(await one.shoot(), -20, -20), "100");
  });

  await t.step("stays coarse for missing, damaged and stalled tiles, and warns once", async () => {
    files.delete("west/green.b3dm");
    files.set("blue", files.get("blue").subarray(0, 100));
    files.set("0-0-0-0.subtree", null);
    one.viewer.scene = await T.readNodeFile(server.url);
    await one.shoot(FAR);
    const { httpTimeout } = T.Registry.instance;
    T.Registry.instance.httpTimeout = 2;
    try {
      for (let i = 0; i < 3; i++) assert.equal(colorAt(await one.shoot(NEAR), -20, -20), "100");
    } finally {
      T.Registry.instance.httpTimeout = httpTimeout;
    }
    for (const cause of [/green.*no such file/, /blue.*cut short/, /silent for 2 s/]) {
      assert.equal(warnings(one).filter((line) => cause.test(line)).length, 1, `${one.log}`);
    }
  });
});

testWithSharedData("Cesium's sample tilesets have no seam", async () => {
  await using one = await openWall(1, new T.Group());
  await using four = await openWall(2, new T.Group());
  const names = ["SparseImplicitQuadtree", "TilesetWithDiscreteLOD", "TilesetWithTreeBillboards"];
  for (const name of names) {
    const set = await T.readNodeFile(sharedData(`3d-tiles/${name}/tileset.json`));
    const { center, radius } = set.bound;
    one.viewer.scene = four.viewer.scene = set;
    for (const distance of [0.8]) {
      const eye = add(center, [0, -distance * radius, distance * radius]);
      assertSeamless(await four.shoot(eye, 45), await one.shoot(eye, 45), 0.001);
    }
  }
});
