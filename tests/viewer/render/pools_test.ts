/** On a software GPU, the solids of a large scene are drawn by place and not by state. */
import assert from "node:assert/strict";
import * as T from "tessera";
import { randomNumbers } from "../../cluster/support/scenes.ts";
import { assertSimilar } from "../../support/pictures.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  gpu,
  GREEN,
  holding,
  imageOf,
  placed,
  quad,
  RED,
  Studio,
  styled,
  WHITE,
} from "./studio.ts";

const SOFTWARE = { size: 160, gpu: { ...gpu, software: true } };
const SAME = { background: BLACK, levels: 0, maxShare: 0 };

/** Enough boxes for pools, which do not touch, each with the next of the StateSets. */
function heap(stateSets) {
  const random = randomNumbers(3);
  const box = new T.ShapeDrawable({ shape: new T.Box({ halfLengths: [0.04, 0.03, 0.02] }) });
  return Array.from({ length: 13 ** 3 }, (_, i) => {
    const at = [1, 13, 169].map((step) => (Math.floor(i / step) % 13 - 6) / 7);
    const turn = T.axisAngle([random(), random(), random()], 6 * random());
    const stateSet = stateSets[i % stateSets.length];
    return Object.assign(placed(T.compose(at, turn), box), { stateSet });
  });
}

const stateOf = (...attributes) => styled(new T.Group(), ...attributes).stateSet;

/** Asserts that the studios' next pictures are the same, and returns the first one's draw calls. */
async function drawsOf(pooling, plain) {
  assertSimilar(await pooling.shoot(), await plain.shoot(), SAME);
  return pooling.statistics.draws;
}

Deno.test("states that differ only in colours share draws, through every kind of edit", async () => {
  const random = randomNumbers(9);
  const color = () => [random(), random(), random(), 1];
  const materials = Array.from({ length: 1200 }, () =>
    new T.Material({
      ambient: color(),
      diffuse: color(),
      specular: color(),
      shininess: 1 + 20 * random(),
    }));
  const parts = heap(materials.map((material) => stateOf(material)));
  const root = holding(new T.Group(), ...parts);
  using pooling = new Studio([root], SOFTWARE);
  using plain = new Studio([root], { ...SOFTWARE, gpu: { ...gpu, software: false } });
  assert((await drawsOf(pooling, plain)) <= 3);
  assert(plain.statistics.draws > 1000);
  const edits = [
    () => materials.forEach((material) => material.diffuse = color()),
    () => parts.slice(-300).forEach((part) => part.stateSet = parts[0].stateSet),
    () => parts.slice(-200).forEach((part) => part.stateSet = stateOf(new T.Material())),
    () => parts.at(-85).matrix = T.translation([0, 0, 2]),
    () => materials[1100].emission = RED,
    () => root.getOrCreateStateSet().setMode("LIGHTING", T.OFF),
  ];
  for (const edit of edits) {
    edit();
    assert((await drawsOf(pooling, plain)) <= 12, `${pooling.statistics.draws} after ${edit}`);
  }
});

Deno.test("states that differ in more than colours each keep their look", async () => {
  const pairs = [
    (color) => [new T.Material({ diffuse: color })],
    (color) => [new T.Material({ diffuse: color, colorMode: "AMBIENT" })],
    (color) => [new T.Material({ emission: color })],
    (color) => [new T.Material({ diffuse: BLUE, specular: color, shininess: 2 })],
    (color) => [new T.Material({ diffuse: color }), new T.LightModel({ twoSided: true })],
    (color) => [new T.PbrMaterial({ baseColor: color, metallic: 0 })],
    (color) => [new T.Fog({ color, density: 0.2 })],
    (color) => [new T.Texture2D({ image: imageOf(1, [color]) })],
    (color) => [new T.LightModel({ ambientIntensity: color })],
  ];
  const parts = heap(pairs.flatMap((make) => [RED, GREEN].map((c) => stateOf(...make(c)))));
  using pooling = new Studio(parts, SOFTWARE);
  using plain = new Studio(parts, { ...SOFTWARE, gpu: { ...gpu, software: false } });
  assert((await drawsOf(pooling, plain)) < plain.statistics.draws);
});

Deno.test("tiles agree on faces that tie in depth, and flat things keep their order", async () => {
  const paints = [RED, BLUE, GREEN, WHITE].map((diffuse) => stateOf(new T.Material({ diffuse })));
  const slab = (x, y, stateSet, half = 0.3) => {
    const shape = new T.Box({ center: [x, y, 1.5], halfLengths: [half, half, 0.5] });
    // Without colours of its own, it shows its material's.
    return Object.assign(new T.ShapeDrawable({ shape, stateSet }), { colors: undefined });
  };
  const card = (x, color) => quad(color, [x, 0.3, x + 0.2, 0.45], 2);
  const nodes = [
    slab(0.1, -0.1, paints[0]),
    // Only one tile sees this state, which comes between the two that tie.
    slab(-0.45, 0.45, stateOf(new T.Material({ emission: BLUE })), 0.03),
    slab(-0.1, -0.2, paints[1]),
    slab(-0.15, -0.25, paints[2]),
    slab(-0.15, -0.25, paints[3]),
    card(0, RED),
    card(-0.1, GREEN),
    ...heap([undefined]),
  ];
  using studio = new Studio(nodes, SOFTWARE);
  studio.root.getOrCreateStateSet().setMode("LIGHTING", T.OFF);
  const whole = await studio.shoot();
  assertColor(whole, [0, 0], RED);
  assertColor(whole, [-0.85, -0.95], GREEN);
  assertColor(whole, [0.1, 0.75], RED);
  assertSimilar(await studio.shootWall(), whole, { background: BLACK, levels: 2, maxShare: 0.002 });
});
