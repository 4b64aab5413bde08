import assert from "node:assert/strict";
import * as T from "tessera";
import { add } from "../../../core/base/math.ts";
import { setNotifyLevel } from "../../../core/base/notify.ts";
import { PagedWall, wallConfig } from "../../cluster/support/paged_wall.ts";
import {
  assertSimilar,
  differingShare,
  drawnShare,
  pixelAt,
  stitch,
} from "../../support/pictures.ts";
import { sharedData, testWithSharedData } from "../../support/data.ts";
import { TempFolder } from "../../support/process.ts";
import { landscape, landscapeFile, ORIGIN } from "./las.ts";

/** Keeps the caches of this process in a folder of its own. */
function ownCaches() {
  const stack = new DisposableStack(), folder = stack.use(new TempFolder());
  for (const name of ["TESSERA_POINT_CACHE_DIR", "TESSERA_LOD_CACHE_DIR"]) {
    Deno.env.set(name, folder.file(name));
    stack.defer(() => Deno.env.delete(name));
  }
  return Object.assign(stack, { folder });
}

async function openWall(side, scene, { lockstep = true, args = [] } = {}) {
  const wall = await PagedWall.open(wallConfig(side), scene, { lockstep, drawEvery: 1, args });
  const join = (node) => wall.addSlave(node).onDraw = () => {};
  for (const slave of wall.slaves.values()) slave.onDraw = () => {};
  const shoot = async (eye?, heading = 0, pitch = 45) => {
    if (eye) wall.look(eye, heading, pitch);
    await wall.viewer.frame();
    const tiles = await wall.viewer.capture();
    return side === 1 ? tiles[0] : stitch([tiles.slice(0, 2), tiles.slice(2)]);
  };
  return Object.assign(wall, { shoot, join });
}

function assertSeamless(tiled, whole, minDrawn = 0.05) {
  const share = assertSimilar(tiled, whole, { maxShare: 0.001, minDrawn });
  console.log(`${(100 * share).toFixed(3)}% differ`);
}

const warnings = ({ log }) => log.filter((line) => /octree|cloud|kit|GPU/.test(line));

Deno.test("a LAS file on a wall", async (t) => {
  using caches = ownCaches();
  const file = caches.folder.write("scan.las", landscapeFile(600, 200));
  const cloud = await T.readNodeFile(file), twin = await T.readNodeFile(file);
  await using one = await openWall(1, cloud);
  const [far, near] = [[100, -100, 220], [100, 60, 60]].map((eye) => add(ORIGIN, eye));
  const pictures = [await one.shoot(far)], farPoints = cloud.pointsShown;
  pictures.push(await one.shoot(near));

  await t.step("draws fewer points from afar, and closes the gaps close up", () => {
    assert(farPoints > 10_000 && farPoints < 100_000, `${farPoints}`);
    assert(drawnShare(pictures[1]) > 0.85, `${drawnShare(pictures[1])}`);
  });

  await t.step("has no seam, in motion and after a rejoin, with no fixed step", async () => {
    await using four = await openWall(2, twin, { lockstep: false });
    const settle = async (eye) => {
      await one.shoot(eye);
      four.look(eye, 0, 45);
      await four.showUntil("the cut", () => twin.pointsShown === cloud.pointsShown);
    };
    await settle(far);
    assertSeamless(await four.shoot(), pictures[0]);
    await four.slaves.get("r1c1").stop();
    four.look(near, 0, 45);
    await four.show(3);
    four.join("r1c1");
    await four.showUntil("the rejoin", () => four.stateOf("r1c1") === "running");
    await settle(near);
    assertSeamless(await four.shoot(), pictures[1]);
    assert.deepEqual(warnings(four), []);
  });

  await t.step("holds still under a move of a millimetre", async () => {
    assertSimilar(await one.shoot(add(near, [0.001, 0.001, 0])), pictures[1], { maxShare: 0.005 });
  });

  await t.step("is shaded by eye-dome lighting, and coloured in four ways", async () => {
    cloud.eyeDome = 0;
    assert(differingShare(await one.shoot(near), pictures[1]) > 0.02);
    const roof = add(ORIGIN, [113, 90, 40]);
    const expected = {
      rgb: [220, 90, 70],
      class: [224, 96, 60],
      intensity: [144, 144, 144],
      height: [240, 140, 45],
    };
    cloud.intensityRange = [0, 1000];
    for (const [colorBy, color] of Object.entries(expected)) {
      cloud.colorBy = colorBy;
      const actual = pixelAt(await one.shoot(roof, 0, 89), 192, 108);
      assert(color.every((part, i) => Math.abs(part - actual[i]) < 4), `${colorBy}: ${actual}`);
    }
  });

  await t.step("gives its exact points to picking, although they are not shown", async () => {
    await one.shoot(add(ORIGIN, [100, -5000, 5000]));
    const point = new Float64Array(8);
    landscape(600, 200)(123_456, point);
    const at = add(ORIGIN, [...point]);
    const planes = T.boxPolytope({
      min: add(at, [-.01, -.01, -.01]),
      max: add(at, [.01, .01, .01]),
    });
    const search = new T.PolytopeIntersector({ planes });
    cloud.accept(new T.IntersectionVisitor(search));
    const [{ point: found, drawable, indices, nodePath }, ...others] = search.intersections;
    assert.deepEqual([others, nodePath], [[], [cloud]]);
    assert(found.every((part, i) => Math.abs(part - at[i]) < 0.0006), `${found}`);
    assert.equal(drawable.vertexAttribs[0].data[2 * indices[0] + 1], point[7]);
  });

  await t.step("is hidden by its mask, and comes back after it has left the scene", async () => {
    cloud.nodeMask = 0;
    assert.equal(drawnShare(await one.shoot(near)), 0);
    one.viewer.scene = new T.Group();
    await one.shoot();
    await one.shoot();
    assert.equal(cloud.pointsShown, 0);
    Object.assign(cloud, { nodeMask: 1, colorBy: "rgb", eyeDome: 1 });
    one.viewer.scene = new T.Group({ children: [cloud] });
    assertSeamless(await one.shoot(near), pictures[1]);
    assert.deepEqual(warnings(one), []);
  });
});

Deno.test("a million points of static geometry are thinned out, and look the same", async () => {
  using caches = ownCaches();
  setNotifyLevel("INFO");
  caches.defer(() => setNotifyLevel("NOTICE"));
  const count = 1024 ** 2, fill = landscape(1024, 200), point = new Float64Array(8);
  const vertices = new Float32Array(3 * count), colors = new Float32Array(4 * count).fill(1);
  for (let i = 0; i < count; i++) {
    fill(i, point);
    for (let k = 0; k < 3; k++) {
      vertices[3 * i + k] = point[k];
      colors[4 * i + k] = point[3 + k] / 255;
    }
  }
  const primitiveSets = [{ mode: "POINTS", first: 0, count }];
  const geometry = new T.Geometry({ vertices, colors, primitiveSets });
  geometry.getOrCreateStateSet().setMode("LIGHTING", T.OFF);
  const show = async (side, ...args) => {
    await using wall = await openWall(side, geometry, { args: ["--samples", "4", ...args] });
    await wall.shoot([100, 0, 140]);
    await wall.shoot([100, 5, 130]);
    const picture = await wall.shoot([100, 10, 125]);
    const drawn = Number(/An octree now draws (\d+)/.exec(wall.log.join())?.[1]);
    return { picture, drawn, bytes: wall.master.status[0].bytesSent };
  };
  const [exact, thinned, tiled] = [await show(1, "--detail", "0"), await show(1), await show(2)];
  // Every slave is sent the exact points first.
  const [all, share] = [thinned, tiled].map(({ bytes }) => (bytes - exact.bytes) / 20);
  assert(thinned.drawn > 10_000 && thinned.drawn < count / 2, `${thinned.drawn} points`);
  assert(share < 0.8 * all, `${share} of ${all} points`);
  assert(assertSimilar(thinned.picture, exact.picture, { maxShare: 0.05, minDrawn: 0.2 }) > 0);
  assertSeamless(tiled.picture, thinned.picture);
  assert.equal(geometry.vertices, vertices);
});

testWithSharedData("other programs' LAS, LAZ and COPC files have no seam", async () => {
  using _ = ownCaches();
  for (const name of ["1.2-with-color.las", "1.2-with-color.copc.laz", "autzen_trim.laz"]) {
    const cloud = await T.readNodeFile(sharedData(`points/${name}`));
    const { center, radius } = cloud.bound, eye = add(center, [0, -radius, radius]);
    const shots = [];
    for (const side of [1, 2]) {
      await using wall = await openWall(side, cloud, { args: ["--detail", "0"] });
      shots.push(await wall.shoot(eye));
      assert.deepEqual(warnings(wall), []);
    }
    assert(cloud.pointCount > 1000);
    assertSeamless(shots[1], shots[0]);
  }
});
