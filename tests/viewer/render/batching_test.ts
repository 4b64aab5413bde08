/** Merging, instancing and culling change the work that is done, and never the picture. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as T from "tessera";
import { RangeAllocator } from "../../../viewer/render/gpu/range_allocator.ts";
import { watchGpu } from "./watch_gpu.ts";
import { assertSimilar } from "../../support/pictures.ts";
import {
  assertColor,
  BLACK,
  BLUE,
  GREEN,
  holding,
  imageOf,
  litPixels,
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

const EXACT = { background: BLACK, levels: 2, maxShare: 0.002 };

/** A ring of 2 × `steps`² triangles, which hides parts of itself. */
function torus(steps, { insideOut = false, gap = 0 } = {}) {
  const [vertices, normals, indices] = [[], [], []];
  for (let i = 0; i <= steps; i++) {
    for (let j = 0; j <= steps; j++) {
      const [u, v] = [i, j].map((step) => 2 * Math.PI * step / steps);
      const normal = [Math.cos(u) * Math.cos(v), Math.sin(u) * Math.cos(v), Math.sin(v)];
      normals.push(...normal);
      vertices.push(
        ...[Math.cos(u), Math.sin(u), 0].map((part, n) => 0.6 * part + 0.3 * normal[n]),
      );
      const at = i * (steps + 1) + j;
      const corners = [at, at + steps + 1, at + steps + 2, at + 1];
      if (i < steps - gap && j < steps) indices.push(...insideOut ? corners.reverse() : corners);
    }
  }
  return new T.Geometry({
    vertices: new Float32Array(vertices),
    normals: new Float32Array(normals),
    primitiveSets: [{ mode: "QUADS", indices: new Uint32Array(indices) }],
  });
}

const cell = (index, count) => {
  const [x, y] = [index % count, Math.floor(index / count)].map((n) => 2 * n / count - 1);
  return [x, y, x + 2 / count, y + 2 / count];
};

Deno.test("thousands of parts take one draw for each state, however they are culled", async () => {
  const parts = Array.from(
    { length: 4096 },
    (_, i) => placed(T.identity(), quad(WHITE, cell(i, 64))),
  );
  const halves = [RED, BLUE].map((emission, half) =>
    styled(
      holding(new T.Group(), ...parts.filter((_, i) => i % 2 === half)),
      new T.Material({ emission }),
    )
  );
  using studio = new Studio(halves);
  const whole = await studio.shoot();
  assert.equal(litPixels(whole), 4096);
  assert.deepEqual(studio.statistics, { draws: 2, triangles: 8192 });
  assertSimilar(await studio.shootWall(), whole, EXACT);
  assert.equal(studio.statistics.draws, 2);
  assert(studio.statistics.triangles < 8192 / 3);
});

Deno.test("a frame uploads only what was edited", async () => {
  const parts = Array.from(
    { length: 10000 },
    (_, i) => placed(T.identity(), quad(RED, cell(i, 100))),
  );
  const material = new T.Material();
  const image = imageOf(1, [WHITE]);
  const large = new T.Texture2D({ image: imageOf(128, Array(128 * 128).fill(WHITE)) });
  const special = styled(quad(WHITE, [2, 2, 3, 3]), material, new T.Texture2D({ image }), [
    1,
    large,
  ]);
  using studio = new Studio([unlit(holding(new T.Group(), ...parts)), special], {
    settings: { frustumCulling: false },
  });
  studio.warmUp();
  using watch = watchGpu();
  const uploaded = async (edit) => {
    edit();
    watch.bytes = 0;
    const picture = await studio.shoot();
    assert(watch.bytes < 4000, `${watch.bytes} bytes after ${edit}`);
    return picture;
  };
  await uploaded(() => studio.viewMatrix = T.translation([0, 0, -4.0001]));
  await uploaded(() => material.diffuse = BLUE);
  await uploaded(() => image.data = imageOf(1, [BLUE]).data);
  await uploaded(() => large.wrapS = "REPEAT");
  assertColor(await uploaded(() => parts[5050].children[0].colors = new Float32Array(GREEN)), [
    0.01,
    0.01,
  ], GREEN);
  const picture = await uploaded(() => {
    parts[0].matrix = T.translation([0, 0, 9]);
    parts[9999].matrix = T.translation([0, 0, 9]);
  });
  assert.equal(litPixels(picture), 64 * 64 - 2);
});

Deno.test("removed content, old window sizes and disposal leave nothing on the GPU", () => {
  using watch = watchGpu();
  {
    using studio = new Studio([unlit(quad(RED))]);
    const frames = (passes) => {
      for (let i = 0; i < 8; i++) studio.draw(passes)[0].destroy();
    };
    frames();
    const before = watch.live.size;
    const colorTexture = new T.Texture2D({ width: 8, height: 8 });
    const content = holding(
      new T.Group(),
      styled(torus(96), new T.Texture2D({ image: imageOf(1, [RED]) })),
      shape("LINES", [[0, 0], [1, 1]]),
      holding(new T.Camera({ colorTexture }), quad(RED)),
    );
    studio.root.addChild(content);
    frames([studio.tile(0, 0, 2)]);
    assert(watch.live.size > before + 5);
    studio.root.removeChild(content);
    frames();
    // A stage's block and a plan's buffer are kept for the next use.
    assert(watch.live.size <= before + 2, `${watch.live.size} resources, ${before} before`);
  }
  assert.equal(watch.live.size, 0);
});

Deno.test("a shared mesh is instanced, and looks like copies of it", async () => {
  const spots = (make) =>
    Array.from({ length: 25 }, (_, i) => {
      const [x, y] = cell(i, 5);
      return placed(
        T.compose([x + 0.2, y + 0.2, 0], T.axisAngle([1, 0, 0], i), [0.2, 0.2, 0.2]),
        make(),
      );
    });
  const shared = torus(12);
  for (const state of [[], [new T.PolygonMode({ front: "LINE" }), new T.LineWidth({ width: 2 })]]) {
    const scene = (make) => [styled(holding(new T.Group(), ...spots(make)), ...state)];
    using studio = new Studio(scene(() => shared), { size: 128 });
    assertSimilar(await studio.shoot(), await shoot(scene(() => torus(12)), { size: 128 }), EXACT);
    assert.equal(studio.statistics.draws, state.length ? 2 : 1);
  }
});

Deno.test("hidden clusters of a large mesh are left out only where nothing can tell", async () => {
  const all = 2 * 160 ** 2;
  const closed = torus(160);
  const tilt = T.rotation(1, [1, 0.2, 0]);
  const mirrored = T.multiply(tilt, T.scaling([-1, 1, 1]));
  const plane = new T.ClipPlane({ plane: [0, 0, -1, -4] });
  const cases = {
    "closed": [true, placed(tilt, closed)],
    "open, with back faces culled": [
      true,
      styled(placed(tilt, torus(160, { gap: 20 })), new T.CullFace()),
    ],
    "front faces culled": [true, styled(placed(tilt, closed), new T.CullFace({ mode: "FRONT" }))],
    "mirrored and culled": [true, styled(placed(mirrored, closed), new T.CullFace())],
    "clockwise": [true, styled(placed(tilt, closed), new T.FrontFace({ mode: "CLOCKWISE" }))],
    "mirrored": [false, placed(mirrored, closed)],
    "open": [false, placed(tilt, torus(160, { gap: 1 }))],
    "inside out": [false, placed(tilt, torus(160, { insideOut: true }))],
    "clipped": [false, styled(placed(tilt, closed), plane)],
    "blended": [false, styled(placed(tilt, closed), new T.BlendFunc({ destination: "ONE" }))],
  };
  for (const [name, [isCulled, node]] of Object.entries(cases)) {
    using studio = new Studio([node], { size: 96 });
    const before = await studio.shoot();
    const drawn = studio.statistics.triangles;
    assert(drawn > 0.8 * all);
    await studio.chooseLevels();
    assertSimilar(await studio.shoot(), before, EXACT);
    const share = studio.statistics.triangles / drawn;
    assert(isCulled ? share < 0.85 : share === 1, `${name}: ${share} of the triangles`);
    if (name !== "closed") continue;
    assertSimilar(await studio.shootWall(), before, EXACT);
    assert(studio.statistics.triangles < 0.4 * all);
  }
});

Deno.test("a solid shows its inside once the eye or the near plane enters it", async () => {
  const box = new T.ShapeDrawable({
    shape: new T.Box({ halfLengths: [0.5, 0.5, 0.5] }),
    color: RED,
  });
  const holder = placed(T.identity(), unlit(box));
  using studio = new Studio([holder]);
  studio.warmUp();
  assertColor(await studio.shoot(), [0, 0], RED);
  holder.matrix = T.translation([0, 0, 4]);
  assertColor(await studio.shoot(), [0, 0], RED);
  studio.viewMatrix = T.translation([0, 0, -8]);
  assertColor(await studio.shoot(), [0, 0], RED);
  studio.settings = { ...studio.settings, nearFarMode: "DO_NOT_COMPUTE_NEAR_FAR", nearFar: [4, 9] };
  assertColor(await studio.shoot(), [0, 0], RED);
});

Deno.test("after any edits the picture is that of a fresh renderer", async () => {
  const edit = fc.record({ slot: fc.nat(15), kind: fc.nat(6), other: fc.nat(15) });
  const shared = [torus(4), torus(10)];
  const property = fc.asyncProperty(
    fc.array(fc.array(edit), { minLength: 4, maxLength: 8 }),
    async (frames) => {
      const slots = Array.from({ length: 16 }, (_, i) => {
        const [x, y] = cell(i, 4);
        return placed(
          T.compose([x + 0.25, y + 0.25, 0], [0, 0, 0, 1], [0.2, 0.2, 0.2]),
          quad(WHITE),
        );
      });
      const root = holding(new T.Group(), ...slots, quad(BLUE, [-1, -1, 1, 1], -1));
      using studio = new Studio([root]);
      for (const edits of frames) {
        for (const { slot, kind, other } of edits) {
          const [child] = slots[slot].children;
          if (kind === 5) slots[slot].nodeMask ^= 0xffffffff;
          else if (kind === 6) child.vertices = child.vertices.map((part) => 0.9 * part);
          else {
            slots[slot].removeChild(child);
            slots[slot].addChild(
              [...shared, torus(3 + other), quad(GREEN), slots[other].children[0] ?? quad()][kind],
            );
          }
        }
        studio.draw([studio.tile(edits.length % 2, 0, 2)])[0].destroy();
      }
      assertSimilar(await studio.shoot(), await shoot([root]), EXACT);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 15 });
});

Deno.test("ranges never overlap, and join up again when freed", async () => {
  const property = fc.property(
    fc.array(fc.integer({ min: -40, max: 40 }), { size: "large" }),
    (steps) => {
      const allocator = new RangeAllocator(500);
      const isUsed = new Uint8Array(500);
      const held = [];
      for (const step of steps) {
        if (step > 0) {
          const start = allocator.allocate(step);
          if (start < 0) continue;
          assert(start + step <= 500 && !isUsed.subarray(start, start + step).includes(1));
          isUsed.fill(1, start, start + step);
          held.push([start, step]);
        } else if (held.length > 0) {
          const [[start, size]] = held.splice(-step % held.length, 1);
          isUsed.fill(0, start, start + size);
          allocator.free(start, size);
        }
      }
      for (const [start, size] of held) allocator.free(start, size);
      assert.equal(allocator.end, 0);
    },
  );
  await fc.assert(property, { seed: 1 });
});
