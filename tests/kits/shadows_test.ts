import assert from "node:assert/strict";
import * as T from "tessera";
import { loadKit } from "../../core/base/kits.ts";
import { allowsClusters } from "../../core/lod/states.ts";
import { sunlit } from "../../kits/shadows/sunlit.ts";
import { load } from "../core/formats/osg/support.ts";
import { assertSimilar, pixelAt, stitch } from "../support/pictures.ts";
import { ball, BLACK, CAVE, layoutOf, plane } from "../viewer/output/rig.ts";
import { imageOf, placed, quad, styled, WHITE } from "../viewer/render/studio.ts";
import { assertSurvivesMutations, FORMATS, rewritten, written } from "./osg_written/support.ts";
import { SteppedRig } from "./stepped_rig.ts";

await loadKit("shadows", "drawing");

const screen = (x0, x1) => ({ projection: plane([x0, -1, -4], [x1, -1, -4], [x0, 1, -4]) });
const WHOLE = layoutOf({ main: screen(-1, 1) }, [64, 64]);
const HALVES = layoutOf({ left: screen(-1, 0), right: screen(0, 1) }, [32, 64]);
const SAME = { background: BLACK, levels: 2, maxShare: 0.001 };

/** A backdrop on the screen, and a card out of sight whose shadow covers its middle. */
function stage(lightOptions = {}) {
  const light = new T.Light({ position: [2, 0, 1, 0], ...lightOptions });
  const backdrop = quad(WHITE, [-1, -1, 1, 1], -4), card = quad(WHITE, [1.6, -0.4, 2.4, 0.4], -3);
  const children = [new T.LightSource({ light }), backdrop, card];
  return { light, backdrop, card, scene: new T.ShadowedScene({ textureSize: 256, children }) };
}

const isDark = (picture, x, y = 0) => pixelAt(picture, 32 + 32 * x, 32 - 32 * y)[0] < 50;
const darkAt = async (rig, ...xs) => {
  const [picture] = await rig.draw(WHOLE);
  return xs.map((x) => isDark(picture, x));
};

for (
  const [name, options] of Object.entries({
    sun: {},
    spot: { position: [8, 0, 0, 1], direction: [-2, 0, -1], spotCutoff: 12 },
    lamp: { position: [8, 0, 0, 1] },
  })
) {
  Deno.test(`a ${name}'s shadow crosses tiles, moves, and is there for a late slave`, async () => {
    const { scene, card } = stage(options);
    // The lamp stands inside the scene's bound, and so takes six maps.
    if (name === "lamp") scene.addChild(ball([12, 0, 5], 0.1));
    scene.textureSize = name === "lamp" ? 1024 : 256;
    using rig = new SteppedRig(scene);
    const [whole] = await rig.draw(WHOLE);
    assert.deepEqual([-0.9, -0.3, 0.3, 0.9].map((x) => isDark(whole, x)), [
      false,
      true,
      true,
      false,
    ]);
    assertSimilar(stitch([await rig.draw(HALVES)]), whole, SAME);
    scene.removeChild(card);
    scene.addChild(placed(T.translation([0, 0.6, 0]), card));
    const [moved] = await rig.draw(WHOLE);
    assert.deepEqual([isDark(moved, 0), isDark(moved, 0, 0.7)], [false, true]);
    assertSimilar(stitch([await rig.drawJoined(HALVES)]), moved, SAME);
    assert(rig.scene.records.states.values().every(allowsClusters));
  });
}

Deno.test("masks choose what casts and receives, and a PBR surface is shadowed", async () => {
  const { scene, card, backdrop, light } = stage();
  Object.assign(scene, { castsShadowTraversalMask: 1, receivesShadowTraversalMask: 2 });
  using rig = new SteppedRig(scene);
  for (
    const [cardMask, backdropMask, dark] of [[1, 2, true], [2, 2, false], [1, 1, false], [
      3,
      3,
      true,
    ]]
  ) {
    [card.nodeMask, backdrop.nodeMask] = [cardMask, backdropMask];
    assert.deepEqual(await darkAt(rig, 0, 0.8), [dark, false], `${cardMask} on ${backdropMask}`);
  }
  light.position = [1.4, 0, 1, 0];
  assert.deepEqual(await darkAt(rig, 0, 0.8), [false, true]);
  styled(backdrop, new T.PbrMaterial({ metallic: 0 }));
  const [picture] = await rig.draw(WHOLE);
  assert(pixelAt(picture, 32, 32)[0] > pixelAt(picture, 58, 32)[0] + 40);
});

Deno.test("alpha-tested and deformed meshes cast their true shapes", async () => {
  const { scene, card } = stage();
  const texture = new T.Texture2D({ image: imageOf(2, [WHITE, [1, 1, 1, 0]]) });
  styled(card, [0, texture], new T.AlphaFunc({ function: "GREATER", referenceValue: 0.5 }));
  using rig = new SteppedRig(scene);
  assert.deepEqual(await darkAt(rig, -0.2, 0.2), [true, false]);
  const source = `fn vertex(in: Vertex) -> Varyings {
    var moved = in; moved.position.x += 0.4; return fixedVertex(moved); }`;
  styled(card, new T.Program({ shaders: [new T.Shader("VERTEX", source)] }));
  assert.deepEqual(await darkAt(rig, -0.2, 0.2), [false, true]);
});

Deno.test("a shadow crosses a CAVE corner unbroken, through several cascades", async () => {
  const floor = placed(T.rotation(-Math.PI / 2, [1, 0, 0]), quad(WHITE, [-60, -60, 60, 60], -1));
  const sun = new T.LightSource({ light: new T.Light({ position: [0, 1, 0, 0] }) });
  const children = [sun, floor, ball([2, 9, -2], 0.6), ball([5, 9, -5], 1)];
  using rig = new SteppedRig(new T.ShadowedScene({ textureSize: 256, children }), {
    surround: true,
  });
  const walls = { front: { projection: CAVE.front }, right: { projection: CAVE.right } };
  const [front, right] = await rig.draw(layoutOf(walls, [128, 128]));
  assert(rig.scene.records.stages.size > 3);
  const column = (picture, x) =>
    Array.from({ length: 60 }, (_, y) => pixelAt(picture, x, 68 + y)[0]);
  const [a, b] = [column(front, 127), column(right, 0)];
  assert.match(a.map((red) => red < 100 ? "d" : "l").join(""), /^l+d{2,}l+d{8,}l+$/);
  assert(a.every((red, y) => Math.abs(red - b[y]) < 40), `${a}\n${b}`);
});

Deno.test("--shadows keeps a model's bound, and adds nothing to a ShadowedScene", () => {
  const model = ball([1, 2, 3], 2), scene = sunlit(model);
  assert(scene instanceof T.ShadowedScene);
  assert(Math.abs(scene.bound.radius - model.bound.radius) < 1e-6);
  assert.equal(sunlit(scene), scene);
});

Deno.test("OSG's files of each technique are read, and OSG reads ours", async () => {
  for (const format of FORMATS) {
    const { root, warnings } = await load(written(`shadows.${format}`));
    // OSG cannot write a ViewDependentShadowMap, and in binary leaves an object without fields.
    const expected = format === "osgb" ? [true] : [];
    assert.deepEqual(warnings.map((each) => each.includes("ViewDependentShadowMap")), expected);
    assert.equal(root.children.filter((each) => each instanceof T.ShadowedScene).length, 5);
    const [first] = root.children;
    assert.equal(first.children.length, 3);
    if (format === "osg") continue;
    assert.deepEqual([first.textureSize, first.castsShadowTraversalMask], [512, 2]);
  }
  const { scene } = stage();
  Object.assign(scene, { softness: 3, lightNum: 1, receivesShadowTraversalMask: 4 });
  const [ours, theirs] = await rewritten(scene);
  assert.deepEqual([ours.softness, ours.lightNum, ours.maximumDistance], [3, 1, undefined]);
  assert.deepEqual([theirs.textureSize, theirs.receivesShadowTraversalMask], [256, 4]);
});

Deno.test("damaged osgShadow files are read or refused", () => assertSurvivesMutations("shadows"));
