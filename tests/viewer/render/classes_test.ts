/** Callbacks, two-sided stencils, cluster culling, atlases, wrappers and crossing contours. */
import assert from "node:assert/strict";
import { join } from "node:path";
import * as T from "tessera";
import { listenersBelow } from "../../../core/scene/node_callbacks.ts";
import { areaOf } from "../../core/formats/support.ts";
import { runOk, TempFolder } from "../../support/process.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  imageOf,
  litPixels,
  placed,
  quad,
  RED,
  shoot,
  Studio,
  unlit,
  WHITE,
} from "./studio.ts";

const stampOf = (frameNumber) => ({ frameNumber, referenceTime: 0, simulationTime: 0 });
const turned = (node) => placed(T.rotation(Math.PI, [0, 1, 0]), node);

Deno.test("shared state runs its callbacks once a frame, whenever they were given", () => {
  const [material, uniform] = [new T.Material(), new T.Uniform("u", 0)];
  const stateSet = new T.StateSet().setAttribute(material);
  const children = [new T.Node({ stateSet }), new T.Node({ stateSet })];
  const root = new T.Group({ children: [new T.Group({ children })] });
  assert(!root.needsUpdate);
  const calls = [];
  for (const each of [material, uniform]) each.updateCallback = (state) => void calls.push(state);
  root.update(stampOf(0));
  stateSet.addUniform(uniform);
  root.update(stampOf(1));
  assert.deepEqual(calls.map((each) => each === uniform), [false, false, true]);
  assert(!("updateCallback" in material.values()));
  stateSet.entries = [];
  assert(!root.needsUpdate);
});

Deno.test("event callbacks are asked parents first, and not where hidden", async () => {
  const heard = [];
  const eventCallback = (node) => heard.push(node.name) > 1;
  const [a, b, c] = ["a", "b", "c"].map((name) => new T.Group({ name, eventCallback }));
  a.children = [c, b, b];
  c.nodeMask = 0;
  assert.deepEqual(listenersBelow(a).map(({ name }) => name), ["a", "b"]);
  await using viewer = new T.Viewer({ headless: true });
  viewer.scene = a;
  assert(viewer.dispatchTo(viewer.view, { type: "keydown", window: "w", key: "x" }));
  assert.deepEqual(heard, ["a", "b"]);
});

Deno.test("a bound callback gives the bound, and replicas follow it", async () => {
  let radius = 5;
  const node = unlit(quad(RED));
  node.computeBoundCallback = (_, { center }) => ({ center, radius });
  using studio = new Studio([node]);
  for (radius of [5, 9]) {
    node.dirtyBound();
    await studio.shoot();
    assert.equal(node.parents[0].bound.radius, radius);
    assert.equal([...studio.scene.records.bounds.values()][0].boxes[0].max[0], radius);
  }
});

Deno.test("a two-sided stencil treats back faces apart", async () => {
  const write = new T.StencilTwoSided({ functionRef: 5, backDepthPass: "REPLACE" });
  const hidden = new T.ColorMask({ red: false, green: false, blue: false });
  const half = () =>
    unlit(quad(RED, [-1, -1, 0, 1]), write, hidden, new T.Depth({ writeMask: false }));
  const sheet = unlit(quad(GREEN), new T.Stencil({ function: "EQUAL", functionRef: 5 }));
  sheet.stateSet.setRenderBinDetails({ number: 2 });
  using studio = new Studio([half(), turned(half()), sheet]);
  const picture = await studio.shootWall();
  assertColor(picture, [0.5, 0], GREEN);
  assertColor(picture, [-0.5, 0], BLACK);
});

Deno.test("cluster culling hides a patch that faces away, on every tile", async () => {
  const patch = unlit(quad(RED, [-1, -1, -0.1, 1], 0));
  patch.cullCallback = new T.ClusterCullingCallback().computeFrom(patch);
  const back = T.translation([0, 0, -0.2]);
  using studio = new Studio([placed(back, patch), placed(back, turned(patch))]);
  const picture = await studio.shootWall();
  assertColor(picture, [-0.5, 0], RED);
  assertColor(picture, [0.5, 0], BLACK);
  patch.cullCallback.deviation = -1;
  assertColor(await studio.shootWall(), [0.5, 0], RED);
});

Deno.test("an atlas keeps the picture, and leaves out what repeats", async () => {
  const tiles = [[RED, GREEN], [BLUE, WHITE], [GREEN, BLUE]].map((colors, i) => {
    const texture = new T.Texture2D({ image: imageOf(2, colors) });
    const tile = unlit(quad(WHITE, [-0.9 + 0.6 * i, -1, -0.3 + 0.6 * i, 1]), texture);
    const s = i === 2 ? 2 : 1;
    tile.texCoords = [{ size: 2, data: new Float32Array([0, 0, s, 0, s, 1, 0, 1]) }];
    return tile;
  });
  const before = await shoot(tiles);
  await new T.Optimizer().optimize(new T.Group({ children: tiles }), "TEXTURE_ATLAS_BUILDER");
  const [a, b, c] = tiles.map(({ stateSet }) => stateSet.getAttribute(T.Texture2D));
  assert(a === b && a !== c && litPixels(before) > 0);
  assert((await shoot(tiles)).data.every((value, i) => Math.abs(value - before.data[i]) <= 2));
});

Deno.test("stencils and cluster culling survive a trip through OSG's formats", async () => {
  using folder = new TempFolder();
  const node = unlit(
    quad(RED),
    new T.StencilTwoSided({ backDepthFail: "DECR_WRAP", writeMask: 15 }),
  );
  node.cullCallback = new T.ClusterCullingCallback({ normal: [0, 0, 1], deviation: -0.5 });
  const source = join(folder.path, "a.osgt");
  await T.writeNodeFile(new T.Geode({ children: [node] }), source);
  for (const format of ["osgt", "osgb", "osg"]) {
    const file = join(folder.path, `b.${format}`);
    await runOk(["osgconv", source, file], { env: { OSG_OPTIMIZER: "OFF" } });
    const read = [...T.descendants(await T.readNodeFile(file))].at(-1);
    assert.equal(read.cullCallback?.deviation, -0.5, format);
    if (format === "osg") continue;
    const { backDepthFail, depthFail, writeMask } = read.stateSet.getAttribute(T.StencilTwoSided);
    assert.deepEqual([backDepthFail, depthFail, writeMask], ["DECR_WRAP", "KEEP", 15]);
  }
});

Deno.test("a search reads the level that is not loaded, and a view takes a given pager", async () => {
  using folder = new TempFolder();
  await T.writeNodeFile(quad(RED, undefined, 1), join(folder.path, "fine.osgt"));
  const lod = new T.PagedLOD({
    children: [quad(RED)],
    ranges: [[1e6, Infinity], [0, 1e6]],
    fileNames: ["", "fine.osgt"],
    databasePath: folder.path,
  });
  const scene = placed(T.translation([0, 0, 2]), lod);
  for (const [readCallback, z] of [[T.readNodeFile, 3], [() => undefined, 2]]) {
    const ray = new T.LineSegmentIntersector({ start: [0.2, 0.1, 9], end: [0.2, 0.1, -9] });
    const visitor = new T.IntersectionVisitor(ray, { readCallback });
    scene.accept(visitor);
    await visitor.finish();
    assert.deepEqual(ray.intersections.map(({ point }) => Math.round(point[2])), [z]);
  }
  await using viewer = new T.Viewer({ headless: true, fixedStep: 1 });
  const pager = viewer.view.databasePager = new T.DatabasePager({ pagerBudget: 8 });
  viewer.scene = scene;
  await viewer.frame();
  assert.equal(pager.residentCount, 1);
});

Deno.test("crossing contours get new vertices, and follow each winding rule", () => {
  const xy = [0, 0, 2, 0, 2, 2, 0, 2, 1, 1, 3, 1, 3, 3, 1, 3];
  for (const [windingType, area] of Object.entries({ ODD: 6, NONZERO: 7, ABS_GEQ_TWO: 1 })) {
    const geometry = new T.Geometry({
      vertices: new Float32Array(xy.flatMap((value, i) => i % 2 ? [value, 0] : [value])),
      texCoords: [{ size: 2, data: new Float32Array(xy) }],
      primitiveSets: [{ mode: "POLYGON", first: 0, lengths: [4, 4] }],
    });
    new T.Tessellator({ tessellationType: "GEOMETRY", windingType }).retessellatePolygons(geometry);
    assert.equal(areaOf(geometry), area);
    assert.equal(geometry.vertices.length, 30);
    assert.deepEqual(geometry.texCoords[0].data, geometry.vertices.filter((_, i) => i % 3 < 2));
  }
});

Deno.test("an application's class is written and read by its wrapper", async () => {
  class Pump extends T.MatrixTransform {
    rate = 0;
    tags = [];
    rotor = this.addChild(new T.Group());
  }
  const properties = { rate: "double", tags: "strings", rotor: "object" };
  T.registerWrapper({ name: "plant::Pump", type: Pump, properties });
  assert.throws(() => T.registerWrapper({ name: "Pump", type: Pump }), /like plant::Pump/);
  using folder = new TempFolder();
  const pump = Object.assign(new Pump(), {
    rate: 2.5,
    tags: ['a "b"'],
    matrix: T.translation([1, 0, 0]),
  });
  await T.writeNodeFile(pump, join(folder.path, "pump.osgt"));
  const read = await T.readNodeFile(join(folder.path, "pump.osgt"));
  assert(read instanceof Pump && read.rotor === read.children[0]);
  assert.deepEqual([read.rate, read.tags, read.matrix[12], read.children.length], [
    2.5,
    pump.tags,
    1,
    1,
  ]);
});
