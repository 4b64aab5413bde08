import assert from "node:assert/strict";
import * as T from "tessera";
import { vertexFormat } from "../../../core/flat/mesh.ts";
import { ITEM, ITEM_COLUMNS, NONE } from "../../../core/flat/records.ts";
import { ResultCache } from "../../../core/lod/result_cache.ts";
import { assertSimilar } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { BLACK, BLUE, imageOf, RED, Studio, styled, WHITE } from "../../viewer/render/studio.ts";
import { copies, ring, unwelded } from "./models.ts";

Deno.env.set("TESSERA_LOD_CACHE_SIZE", "0");

async function lookFrom(studio, eye, center = [0, 0, 0]) {
  studio.viewMatrix = T.lookAt(eye, center, [0, 1, 0]);
  await studio.chooseLevels();
  return await studio.shoot();
}

/** The meshes that draw each copy, the first copy first. */
function meshesByCopy({ scene }) {
  const rows = Array.from({ length: scene.itemLimit }, (_, n) => n * ITEM_COLUMNS)
    .filter((row) => scene.items[row + ITEM.mesh] !== NONE);
  return [...Map.groupBy(rows, (row) => scene.items[row + ITEM.transform]).values()]
    .map((rows) => rows.map((row) => scene.mesh(scene.items[row + ITEM.mesh])));
}

const trianglesOf = (meshes) => meshes.reduce((sum, { indices }) => sum + indices.length / 3, 0);

/** How many edges have no opposite one. */
function openEdges(meshes) {
  const balance = new Map();
  for (const { vertices, indices, layout } of meshes) {
    const { stride } = vertexFormat(layout);
    const names = Array.from({ length: vertices.length / stride }, (_, n) => {
      return vertices.subarray(n * stride, n * stride + 3).join();
    });
    indices.forEach((index, corner) => {
      const [a, b] = [names[index], names[indices[corner + (corner % 3 === 2 ? -2 : 1)]]];
      const key = a < b ? `${a} ${b}` : `${b} ${a}`;
      if (a !== b) balance.set(key, (balance.get(key) ?? 0) + (a < b ? 1 : -1));
    });
  }
  return [...balance.values()].filter(Boolean).length;
}

const MODELS = {
  "a large mesh": () => copies(4, ring(170)),
  "unwelded triangles": () => copies(12, unwelded(ring(96))),
  "parts that meet": () => {
    const parts = [0, 24, 48, 72].map((row) => ring(96, [row, row + 24]));
    // This one is too small for levels of its own.
    const [{ indices }] = parts[0].primitiveSets, scrap = ring(96);
    parts[0].primitiveSets = [{ mode: "TRIANGLES", indices: indices.slice(0, -120) }];
    scrap.primitiveSets = [{ mode: "TRIANGLES", indices: indices.slice(-120) }];
    return copies(12, ...parts, scrap);
  },
};

for (const [name, model] of Object.entries(MODELS)) {
  Deno.test(`levels of ${name} have no cracks, and look like the exact mesh`, async () => {
    const checks = Array.from({ length: 16 }, (_, n) => [RED, WHITE, BLUE][n % 3]);
    const root = styled(model(), [0, new T.Texture2D({ image: imageOf(4, checks) })]);
    using studio = new Studio([root], { size: 160, samples: 4 });
    using exact = new Studio([root], { size: 160, samples: 4, settings: { detail: 0 } });
    const counts = [];
    for (const eye of [[1.1, 0.2, 0.3], [2, 1, 1], [0, 2, 6], [1, 2, 16]]) {
      const picture = await lookFrom(studio, eye);
      exact.viewMatrix = studio.viewMatrix;
      assertSimilar(picture, await exact.shoot(), { background: BLACK, maxShare: 0.05 });
      const [first] = meshesByCopy(studio);
      assert.equal(openEdges(first), 0);
      counts.push(trianglesOf(first));
    }
    assert.deepEqual(counts, counts.toSorted((a, b) => b - a));
    assert(counts.at(-1) < trianglesOf(meshesByCopy(exact)[0]) / 4, `${counts} triangles`);
  });
}

Deno.test("meshes are exact in light scenes, with detail 0, when blended and once edited", async () => {
  const geometry = ring(72), all = 2 * 72 ** 2, root = copies(20, geometry);
  using studio = new Studio([root]);
  const drawn = async () => {
    await lookFrom(studio, [0, 0, 8]);
    return trianglesOf(meshesByCopy(studio)[0]);
  };
  const simplified = await drawn();
  assert(simplified < all / 4);

  const last = root.children.at(-1);
  const changes = [
    [() => root.removeChild(last), () => root.addChild(last)],
    [0, 0.5].map((detail) => () => studio.settings = { ...studio.settings, detail }),
    [T.ON, T.OFF].map((value) => () => root.getOrCreateStateSet().setMode("BLEND", value)),
  ];
  for (const [change, undo] of changes) {
    change();
    assert.equal(await drawn(), all);
    undo();
    assert.equal(await drawn(), simplified);
  }

  // The first edit is built anew. The second makes the mesh live.
  for (const isLive of [false, true]) {
    geometry.vertices = geometry.vertices.map((part) => 0.8 * part);
    assert.equal(await drawn() === all, isLive);
    using fresh = new Studio([root], { settings: { detail: isLive ? 0 : 0.5 } });
    assertSimilar(await studio.shoot(), await lookFrom(fresh, [0, 0, 8]), { background: BLACK });
  }
  root.children.slice().forEach((child) => root.removeChild(child));
  await lookFrom(studio, [0, 0, 8]);
  assert.deepEqual([studio.scene.itemCount, studio.scene.records.blobs.size], [0, 0]);
});

Deno.test("cached results come back whole or not at all", async () => {
  using folder = new TempFolder();
  const key = "ab".repeat(32), results = [new Uint8Array([1, 2, 3]), new Uint8Array(0)];
  const cache = new ResultCache(folder.path, 1 << 20);
  assert.equal(await cache.read(key), undefined);
  await cache.write(key, results);
  for (const { name } of [...Deno.readDirSync(folder.path)]) {
    assert.deepEqual(await cache.read(key), results);
    Deno.writeTextFileSync(folder.file(name), "bad");
    assert.equal(await cache.read(key), undefined);
    await cache.write(key, results);
  }
});
