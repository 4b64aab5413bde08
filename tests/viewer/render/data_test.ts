/** Storage buffers, instance counts and live meshes on the GPU. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as T from "tessera";
import { strideOf } from "../../../viewer/render/state/wgsl_layout.ts";
import { randomNumbers } from "../../cluster/support/scenes.ts";
import { assertSimilar } from "../../support/pictures.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  holding,
  placed,
  quad,
  RED,
  shape,
  shoot,
  Studio,
  styled,
  unlit,
  WHITE,
} from "./studio.ts";
import { watchGpu } from "./watch_gpu.ts";

const SAME = { background: BLACK, levels: 2, maxShare: 0.001 };

const program = (stages) =>
  new T.Program({
    shaders: Object.entries(stages).map(([type, code]) => new T.Shader(type, code)),
  });
const painting = (color, declarations = "") =>
  program({ FRAGMENT: `${declarations} fn fragment(in: Varyings) -> vec4f { return ${color}; }` });
const perInstance = (size, values, divisor = 1) => ({
  size,
  data: Float32Array.from(values),
  divisor,
});

function reading(node, ...buffers) {
  for (const buffer of buffers) node.getOrCreateStateSet().addBuffer(buffer);
  return node;
}

Deno.test("a Program reads a buffer through edits, growth, emptiness and a fault", async () => {
  const spots = new T.StorageBuffer("spots", new Float32Array([1, 0, 0, 9]), "Spot");
  const last = painting(
    "vec4f(spots[arrayLength(&spots) - 1].color.rg, f32(arrayLength(&spots)) / 4, 1)",
    "struct Spot { color: vec3f, size: f32 }",
  );
  using studio = new Studio([reading(styled(quad(), last), spots)]);
  const shows = async (color) => assertColor(await studio.shoot(), [0, 0], color);
  await shows([1, 0, 0.25]);
  spots.set([0.5], 1);
  await shows([1, 0.5, 0.25]);
  for (const count of [3, 2, 4]) {
    spots.data = new Float32Array(4 * count).fill(1 / count);
    await shows([1 / count, 1 / count, count / 4]);
  }
  spots.data = new Float32Array(0);
  await shows([0, 0, 0.25]);
  spots.data = new Float32Array(3);
  await shows(BLACK);
  assert.match(studio.warnings.splice(0).join(), /buffer "spots": .* of 16 bytes, got 12/);
  spots.data = new Float32Array([0, 1, 0, 0]);
  await shows([0, 1, 0.25]);
});

Deno.test("strides are those that the GPU's compiler uses", async () => {
  const declarations = `const N: u32 = 3; alias Pair = array<vec2<f32>, 2>;
    struct Inner { a: f32, b: vec3f, }
    struct Outer { @size(8) a: u32, b: Inner, c: array<Inner, N>, @align(32) d: Pair, e: f32 }
    struct Tight { a: vec3f, b: i32, c: vec2u }`;
  const types = [
    "u32",
    "vec3f",
    "mat3x3f",
    "mat3x2<f32>",
    "array<f32, 3>",
    "Pair",
    "Outer",
    "Tight",
  ];
  const buffers = types.map((type, i) =>
    new T.StorageBuffer(`b${i}`, new Uint32Array(25 * strideOf(type, declarations)), type)
  );
  const right = types.map((_, i) => `arrayLength(&b${i}) == 100`).join(" && ");
  const node = styled(quad(), painting(`vec4f(0, f32(${right}), 0, 1)`, declarations));
  assertColor(await shoot([reading(node, ...buffers)]), [0, 0], GREEN);
  for (const type of ["bool", "array<f32>", "Missing", "Loop", "f32>; fn x("]) {
    assert.throws(() => strideOf(type, "struct Loop { a: Loop }"), RangeError);
  }
});

Deno.test("without a Program, instances look like copies under transforms", async () => {
  const random = randomNumbers(4);
  const poses = Array.from({ length: 9 }, (_, i) => ({
    at: [(i % 3 - 1) * 0.3, (Math.floor(i / 3) - 1) * 0.6, 0],
    scale: 0.1 + 0.1 * random(),
    turn: T.axisAngle([random(), random(), 1], 6 * random()),
    color: [random(), random(), 1, 1],
  }));
  const box = (color) => new T.ShapeDrawable({ shape: new T.Box(), color });
  const glyphs = Object.assign(box(WHITE), {
    instanceCount: poses.length,
    vertexAttribs: [
      perInstance(4, poses.flatMap(({ at, scale }) => [...at, scale])),
      perInstance(4, poses.flatMap(({ turn }) => [...turn])),
      perInstance(3, poses.flatMap(({ color }) => color.slice(0, 3))),
    ],
  });
  const copies = holding(
    new T.Group(),
    ...poses.map(({ at, turn, scale, color }) =>
      placed(T.compose(at, turn, [scale, scale, scale]), box(color))
    ),
  );
  for (
    const state of [[], [
      new T.PolygonMode({ front: "LINE", back: "LINE" }),
      new T.LineWidth({ width: 2 }),
    ]]
  ) {
    const twice = (node) => {
      const pair = [-0.5, 0.5].map((x) => placed(T.translation([x, 0, 0]), node));
      // The edges that faces share tie in depth, so outlines have one colour.
      const root = (state.length ? unlit : styled)(holding(new T.Group(), ...pair), ...state);
      root.getOrCreateStateSet().setMode("NORMALIZE", T.ON);
      return [root];
    };
    using studio = new Studio(twice(glyphs), { size: 128 });
    const picture = await studio.shoot();
    assert.deepEqual(studio.statistics, { draws: 2, triangles: 2 * 9 * 12 });
    assertSimilar(picture, await shoot(twice(copies), { size: 128 }), { ...SAME, maxShare: 0.01 });
    assertSimilar(await studio.shootWall(), picture, SAME);
  }
});

Deno.test("a Program places instances by number, and a divisor's last value serves the rest", async () => {
  const row = program({
    VERTEX: `fn vertex(in: Vertex) -> Varyings {
      var out = placeInstance(in);
      out.position.x += 0.25 * f32(osg_InstanceID);
      return fixedVertex(out); }`,
  });
  const cell = Object.assign(unlit(quad(undefined, [-1, -1, -0.75, 0]), row), {
    instanceCount: 7,
    vertexAttribs: [undefined, undefined, perInstance(4, [...RED, ...GREEN], 2)],
  });
  using studio = new Studio([cell, unlit(quad(BLUE, [-1, 0, 1, 1]))]);
  const shows = async (...colors) => {
    const picture = await studio.shoot();
    colors.forEach((color, i) => assertColor(picture, [i / 4 - 0.875, -0.5], color));
    assertColor(picture, [0, 0.5], BLUE);
  };
  await shows(RED, RED, GREEN, GREEN, GREEN, GREEN, GREEN, BLACK);
  cell.instanceCount = 3;
  await shows(RED, RED, GREEN, BLACK);
  cell.instanceCount = 0;
  await shows(BLACK);
  Object.assign(cell, { instanceCount: undefined, vertexAttribs: [] });
  await shows([0.8, 0.8, 0.8], BLACK);
});

Deno.test("an edit of 300,000 points or 200,000 glyphs uploads its range and allocates nothing", async () => {
  const random = randomNumbers(2);
  const scattered = (length) => Float32Array.from({ length }, () => -random());
  const cloud = unlit(
    new T.Geometry({
      vertices: scattered(900_000),
      primitiveSets: [{ mode: "POINTS", first: 0, count: 300_000 }],
      dataVariance: "DYNAMIC",
    }),
  );
  const places = scattered(600_000);
  const glyphs = Object.assign(unlit(shape("POINTS", [[0, 0]], GREEN)), {
    instanceCount: 200_000,
    vertexAttribs: [{ size: 3, data: places, divisor: 1 }],
    dataVariance: "DYNAMIC",
  });
  for (const [node, data] of [[cloud, cloud.vertices], [glyphs, places]]) {
    using studio = new Studio([node]);
    const edit = (y) => {
      data.set([0.5, y, 0], 30_000);
      node.dirty();
      return studio.shoot();
    };
    for (const y of [0.1, 0.2]) await edit(y);
    using watch = watchGpu();
    const { data: pixels } = await edit(0.5 + 1 / 64);
    assert(pixels.subarray(15 * 64 * 4, 16 * 64 * 4).some((part, i) => i % 4 === 1 && part > 0));
    assert(watch.bytes < 4000, `${watch.bytes} bytes`);
    assert.equal(watch.created, 0);
  }
});

Deno.test("a live mesh that grows in every frame seldom takes new buffers", async () => {
  const cloud = unlit(new T.Geometry({ dataVariance: "DYNAMIC" }));
  using studio = new Studio([cloud]);
  const random = randomNumbers(6);
  const all = Float32Array.from({ length: 3 * 30_000 }, () => random() - 0.5);
  const grow = (count) => {
    Object.assign(cloud, {
      vertices: all.subarray(0, 3 * count),
      primitiveSets: [{ mode: "POINTS", first: 0, count }],
    });
    studio.draw()[0].destroy();
  };
  for (const count of [19_998, 19_999]) grow(count);
  using watch = watchGpu();
  for (let count = 20_000; count <= 30_000; count += 1000) grow(count);
  assert(watch.created <= 2, `${watch.created} buffers`);
  assert(!studio.renderer.isWarmingUp);
  assertSimilar(await studio.shoot(), await shoot([cloud]), SAME);
});

Deno.test("after any edits of live meshes the picture is that of a fresh renderer", async () => {
  const edit = fc.record({ slot: fc.nat(3), kind: fc.nat(5), seed: fc.nat(1000) });
  const frames = fc.array(fc.array(edit, { minLength: 2, maxLength: 5 }), {
    minLength: 6,
    maxLength: 10,
  });
  const property = fc.asyncProperty(frames, async (frames) => {
    const fill = (mesh, count, random) =>
      Object.assign(mesh, {
        colors: undefined,
        vertices: Float32Array.from({ length: 3 * count }, () => 0.6 * random() - 0.3),
        primitiveSets: [{
          mode: "TRIANGLES",
          indices: Uint32Array.from({ length: 9 }, () => random() * count),
        }],
      });
    const meshes = [0, 1, 2, 3].map((i) =>
      fill(new T.Geometry({ dataVariance: "DYNAMIC" }), 9, randomNumbers(i + 1))
    );
    // The last two are each in two places.
    const slots = [0, 1, 2, 3, 2, 3].map((mesh, i) =>
      placed(T.translation([(i % 3 - 1) * 0.66, i < 3 ? -0.5 : 0.5, 0]), meshes[mesh])
    );
    const root = unlit(holding(new T.Group(), ...slots, quad(BLUE, [-1, -1, 1, 1], -1)));
    using studio = new Studio([root]);
    for (const edits of frames) {
      for (const { slot, kind, seed } of edits) {
        const mesh = meshes[slot],
          random = randomNumbers(seed + 1),
          count = mesh.vertices.length / 3;
        const { indices } = mesh.primitiveSets[0];
        if (kind < 2) mesh.vertices[3 * indices[seed % 9] + kind] = 0.6 * random() - 0.3;
        if (kind === 2) indices[seed % 9] = random() * count;
        if (kind === 3) fill(mesh, [6, 40, 200, 70_000][seed % 4], random);
        if (kind === 4) {
          Object.assign(mesh, { colors: Float32Array.from(RED), colorBinding: "OVERALL" });
        }
        if (kind === 5) slots[slot].nodeMask ^= 0xffffffff;
        mesh.dirty();
      }
      studio.draw()[0].destroy();
    }
    assertSimilar(await studio.shoot(), await shoot([root]), SAME);
  });
  await fc.assert(property, { seed: 3, numRuns: 15 });
});
