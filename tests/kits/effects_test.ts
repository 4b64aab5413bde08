import assert from "node:assert/strict";
import * as T from "tessera";
import { loadKit } from "../../core/base/kits.ts";
import "../../kits/list.ts";
import {
  assertSimilar,
  crop,
  differingShare,
  paint,
  pixelAt,
  stitch,
} from "../support/pictures.ts";
import { unrolled } from "../support/unrolled.ts";
import { waitFor } from "../support/wait.ts";
import {
  ballsAllRound,
  curved,
  groupOf,
  layoutOf,
  plane,
  Rig,
  SCREEN,
  worstDifference,
} from "../viewer/output/rig.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  quad,
  RED,
  Studio,
  unlit,
  WHITE,
} from "../viewer/render/studio.ts";

await loadKit("effects", "drawing");

const effect = (body, options) =>
  new T.Effect({ source: `fn effect(in: Pixel) -> vec4f {\n${body}\n}`, ...options });
const chain = (...effects) => new T.EffectChain({ effects });
const blur = (radius) =>
  chain(...["vec2f(i, 0)", "vec2f(0, i)"].map((offset) =>
    effect(
      `var sum = vec4f();
      for (var i = -${radius}.0; i <= ${radius}; i += 1) { sum += colorAt(${offset}); }
      return sum / ${2 * radius + 1};`,
      { margin: radius },
    )
  ));
const EXACT = { background: BLACK, levels: 2, maxShare: 0.001 };

for (const samples of [1, 4]) {
  Deno.test(`a blur is seamless across tiles, with ${samples} samples, and spares a HUD`, async () => {
    const hud = new T.Camera({
      referenceFrame: "ABSOLUTE_RF",
      projectionMatrix: T.ortho(-1, 1, -1, 1),
      clearMask: ["DEPTH"],
      children: [unlit(quad(GREEN, [-1, -1, 1, -0.75]))],
    });
    // It lies wholly in one tile, and only the margin brings it into the others.
    const square = unlit(quad(WHITE, [0.125, 0.125, 0.875, 0.875]));
    const effects = blur(8);
    using studio = new Studio([hud, square, effects], { samples });
    const whole = await studio.shoot();
    assertSimilar(await studio.shootWall(4), whole, EXACT);
    assertColor(whole, [-0.01, 0.5], [4 / 17, 4 / 17, 4 / 17]);
    assertColor(whole, [0, -0.76], GREEN);
    assertColor(whole, [0, -0.74], BLACK);
    effects.renderOrderNum = 1;
    assertColor(await studio.shootWall(), [0, -0.74], [0, 8 / 17, 0]);
    effects.nodeMask = 0;
    assertColor(await studio.shootWall(), [-0.01, 0.5], BLACK);
  });

  Deno.test(`an effect reads depth, with ${samples} samples`, async () => {
    const show =
      "return vec4f(in.distance / 8, -in.position.z / 8, distanceAt(vec2f(0, 9)) / 8, 1);";
    const nodes = [quad(RED, [-1, -0.2, 1, 0.2], 2), chain(effect(show))];
    using studio = new Studio(nodes, { samples });
    const picture = await studio.shootWall();
    assertColor(picture, [0, 0], [0.25, 0.25, 0.25]);
    assertColor(picture, [0.99, 0.3], [0.258, 0.25, 1], 1);
    assertColor(picture, [0, -0.5], [1, 1, 0.25]);
  });
}

Deno.test("effects run in order, in floats, with uniforms, textures, time and wall coordinates", async () => {
  const gain = new T.Uniform("gain", 40);
  const image = new T.Image({ width: 1, data: new Uint8Array([0, 0, 255, 255]) });
  const effects = chain(
    effect("return in.color * uniforms.gain;", { uniforms: [gain] }),
    effect("return in.color / uniforms.gain + textureSample(texture0, sampler0, vec2f());", {
      textures: [new T.Texture2D({ image })],
    }),
    effect("return vec4f(in.color.r, originalAt(vec2f()).r, in.color.b, 0);"),
  );
  effects.getOrCreateStateSet().addUniform(new T.Uniform("gain", 80));
  using studio = new Studio([unlit(quad(RED)), effects]);
  assertColor(await studio.shootWall(), [0.5, 0.5], [0.5, 1, 1]);
  gain.value = 20;
  assertColor(await studio.shootWall(), [0.5, 0.5], [0.25, 1, 1]);
  effects.effects = [
    effect("return vec4f(osg_CanvasCoord / osg_CanvasSize, osg_SimulationTime, 1);"),
  ];
  assertColor(await studio.shootWall(), [0.5, -0.5], [0.75, 0.25, 0.5]);
  effects.effects = [];
  assertColor(await studio.shootWall(), [0.5, -0.5], RED);
  assert.equal(studio.scene.records.stages.size, 0);
  assert.equal(studio.scene.records.states.size, 1);
});

Deno.test("a faulty effect is reported once with its line, and the others go on", async () => {
  const effects = chain(
    effect("return in.color.brga;"),
    effect("let a = 1;\nreturn tnt;", { name: "tint" }),
    new T.Effect({ source: "fn other() {}" }),
    effect("return in.color.brga;"),
  );
  using studio = new Studio([unlit(quad(RED)), effects]);
  assertColor(await studio.shootWall(), [0, 0], BLUE);
  await waitFor("the reports", () => studio.warnings.length >= 2);
  assertColor(await studio.shootWall(), [0, 0], BLUE);
  const warnings = studio.warnings.splice(0).sort();
  assert.equal(warnings.length, 2);
  assert.match(warnings[0], /"tint", line 3: .*tnt.*\n +return tnt;/);
  assert.match(warnings[1], /number 3 of its chain: .*must declare fn effect/);
});

Deno.test("effects that cannot work say why", async () => {
  assert.throws(() => effect("", { margin: NaN, name: "x" }), /"x": expected a margin from 0 to/);
  assert.throws(() => new T.Effect({}), /expected WGSL text/);
  assert.throws(() => chain("blur"), /array of Effects/);
  const colorTexture = new T.Texture2D({ width: 8, height: 8 });
  using studio = new Studio([
    unlit(quad(RED)),
    new T.Camera({ colorTexture, children: [blur(1)] }),
  ]);
  assertColor(await studio.shoot(), [0, 0], RED);
  assert.match(studio.warnings.pop(), /below a Camera with a texture/);
});

Deno.test("an offset goes the same way on a tile that is turned on its side", async () => {
  using rig = new Rig(groupOf(ballsAllRound(200), chain(effect("return colorAt(vec2f(9, 4));"))));
  const layout = layoutOf({
    upright: { projection: plane([-1, -1, -2], [1, -1, -2], [-1, 1, -2]) },
    turned: { projection: plane([1, -1, -2], [1, 1, -2], [-1, -1, -2]) },
  }, [100, 100]);
  const canvas = { plane: layout.nodes[0].windows[0].viewports[0].projection, pixels: [100, 100] };
  const [upright, turned] = await rig.draw({ ...layout, canvas }, {
    settings: { canvasPixels: canvas.pixels },
  });
  assertSimilar(paint(100, 100, (x, y) => pixelAt(turned, 99 - y, x)), upright, EXACT);
});

Deno.test("a blur differs between the eyes, and is each eye's own picture blurred", async () => {
  const display = { stereo: true, stereoMode: "HORIZONTAL_SPLIT", eyeSeparation: 0.4 };
  const shot = { settings: { surround: true } };
  using plain = new Rig(ballsAllRound(200));
  using blurred = new Rig(groupOf(ballsAllRound(200), blur(3)));
  const eyesOf = async (rig) => {
    const both = await rig.one({ projection: SCREEN }, [240, 90], display, shot);
    return [0, 120].map((x) => crop(both, { x, y: 0, width: 120, height: 90 }));
  };
  const [sharp, soft] = [await eyesOf(plain), await eyesOf(blurred)];
  assert(differingShare(soft[0], soft[1], { background: BLACK }) > 0.3);
  for (const eye of [0, 1]) {
    const inner = crop(soft[eye], { x: 3, y: 3, width: 114, height: 84 });
    assertSimilar(inner, boxBlurred(sharp[eye], 3), { ...EXACT, levels: 3 });
  }
});

/** The part of a picture whose neighbours are all there, blurred. */
function boxBlurred(picture, radius) {
  const side = 2 * radius + 1;
  return paint(picture.width - 2 * radius, picture.height - 2 * radius, (x, y) => {
    const sum = [0, 0, 0];
    for (let i = 0; i < side * side; i++) {
      pixelAt(picture, x + i % side, y + Math.floor(i / side)).forEach((v, c) => sum[c] += v);
    }
    return sum.map((total) => Math.round(total / side / side));
  });
}

Deno.test("a blur covers a dome, and does not show where the cube's faces meet", async () => {
  const shot = { settings: { surround: true } };
  const dome = (options) => ({ projection: curved("fisheye", { resolution: 128, ...options }) });
  using plain = new Rig(ballsAllRound());
  using blurred = new Rig(groupOf(ballsAllRound(), blur(5)));
  const sharp = await plain.one(dome(), [160, 160], {}, shot);
  const soft = await blurred.one(dome(), [160, 160], { multiSamples: 4 }, shot);
  const steepest = (picture) => {
    const at = (x) => crop(picture, { x, y: 0, width: 39, height: 40 });
    return worstDifference(at(0), at(1));
  };
  // The rim is an edge of the lens, so look inside it.
  for (const x of [24, 60, 96]) {
    for (const y of [24, 60, 96]) {
      const part = { x, y, width: 40, height: 40 };
      assert(steepest(crop(sharp, part)) > 90, `nothing is drawn at ${x}, ${y}`);
      assert(steepest(crop(soft, part)) < 40, `there is an edge at ${x}, ${y}`);
    }
  }
  // Turning the lens about its axis turns the cube, and its edges cross other parts of the scene.
  const turned = await blurred.one(dome({ orientation: [45, 0, 0] }), [160, 160], {
    multiSamples: 4,
  }, shot);
  assertSimilar(unrolled(turned, 45), unrolled(soft, 0), { ...EXACT, levels: 8 });

  const halves = await blurred.draw(
    layoutOf(
      {
        left: dome({ region: [0, 0, 0.5, 1] }),
        right: dome({ region: [0.5, 0, 0.5, 1] }),
      },
      [80, 160],
      { multiSamples: 4 },
    ),
    shot,
  );
  assertSimilar(stitch([halves]), soft, { ...EXACT, levels: 3 });
});

Deno.test("without effects that are on, a picture is one render pass", async () => {
  const effects = blur(2), { prototype } = GPUCommandEncoder, { beginRenderPass } = prototype;
  using studio = new Studio([unlit(quad(RED)), effects]);
  const passesOfFrame = async () => {
    let count = 0;
    prototype.beginRenderPass = function (descriptor) {
      count++;
      return beginRenderPass.call(this, descriptor);
    };
    const picture = await studio.shoot().finally(() => prototype.beginRenderPass = beginRenderPass);
    assertColor(picture, [0, 0], RED);
    return count;
  };
  await studio.shoot();
  assert.equal(await passesOfFrame(), 4, "the scene, two effects and the copy");
  effects.nodeMask = 0;
  assert.equal(await passesOfFrame(), 1);
});
