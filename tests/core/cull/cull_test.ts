import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  multiply,
  ortho,
  perspective,
  rotation,
  transformPoint,
  transformVector,
  translation,
} from "../../../core/base/math.ts";
import { Camera } from "../../../core/scene/camera.ts";
import { AutoTransform, Billboard } from "../../../core/scene/facing.ts";
import { OccluderNode } from "../../../core/scene/fixtures.ts";
import { Group } from "../../../core/scene/group.ts";
import { LOD } from "../../../core/scene/lod.ts";
import { Sequence } from "../../../core/scene/switch.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { LineWidth } from "../../../core/state/rasterization.ts";
import { StateSet } from "../../../core/state/state_set.ts";
import { randomNumbers } from "../../cluster/support/scenes.ts";
import { makePass, Rig, stampAt, tagged } from "../flat/support.ts";

const at = (position, node) =>
  new MatrixTransform({ matrix: translation(position), children: [node] });
const inBin = (number, sortMode, ...children) =>
  new Group({ children, stateSet: new StateSet().setRenderBinDetails({ number, sortMode }) });
const near = (actual, expected) =>
  assert.ok(
    actual.every((part, i) => Math.abs(part - expected[i]) < 1e-6),
    `${actual} is not ${expected}`,
  );

Deno.test("whatever moves, comes and goes, the hierarchy finds what is in view and little else", async () => {
  const place = fc.tuple(...[0, 1, 2].map(() => fc.integer({ min: -60, max: 60 })));
  const steps = fc.array(
    fc.array(fc.tuple(fc.nat(299), fc.option(place)), { maxLength: 120, size: "max" }),
    { minLength: 4 },
  );
  await fc.assert(
    fc.property(steps, (frames) => {
      const rig = new Rig();
      const nodes = new Map();
      for (const frame of frames) {
        for (const [tag, position] of frame) {
          if (position) {
            nodes.getOrInsert(tag, at(position, tagged(tag))).matrix = translation(position);
          } else nodes.delete(tag);
        }
        rig.root.children = [...nodes.values()];
        const drawn = new Set(rig.drawn());
        for (const [tag, { matrix: { 12: x, 13: y, 14: z } }] of nodes) {
          const outside = Math.max(Math.abs(x), Math.abs(z)) - (y + 10) * Math.tan(Math.PI / 6);
          if (outside < 0.9 && y > -10) assert.ok(drawn.has(tag));
          if (outside > 2) assert.ok(!drawn.has(tag));
        }
        assert.ok(drawn.isSubsetOf(nodes));
      }
    }),
    { seed: 3, numRuns: 40 },
  );
});

Deno.test("a cull finds the same whether all, few or none of the items have just moved", () => {
  const random = randomNumbers(4);
  const somewhere = () => [0, 1, 2].map(() => 400 * (random() - 0.5));
  const nodes = Array.from({ length: 400 }, (_, tag) => at(somewhere(), tagged(tag)));
  const rig = new Rig(nodes);
  rig.settings = { pixelScale: 100, smallFeaturePixels: 0.7 };
  rig.drawn();
  [...Array(12).fill(30), 60, 400, 400, 20, 400, 0, 250].forEach((count) => {
    for (let tag = 0; tag < count; tag++) nodes[tag].matrix = translation(somewhere());
    const fresh = Object.assign(new Rig(nodes), { settings: rig.settings });
    const drawn = rig.drawn();
    assert.deepEqual(drawn, fresh.drawn());
    const inView = new Rig(nodes).drawn().length;
    assert.ok(
      drawn.length > 5 && drawn.length < inView && inView < 300,
      `${drawn.length} of ${inView}`,
    );
  });
});

Deno.test("one cull serves several passes", () => {
  const rig = new Rig([
    at([0, 0, 0], tagged(1)),
    at([0, -20, 0], tagged(2)),
    at([30, -10, 0], tagged(3)),
  ]);
  const behind = makePass(undefined, rotation(Math.PI, [0, 1, 0]));
  assert.deepEqual(rig.drawn({ passes: [makePass(), behind] }), [1, 2]);
});

Deno.test("bins draw by number, nested, each in its own order", () => {
  const row = (first) => [3, 9, 6].map((y, i) => at([0, y, 0], tagged(first + i)));
  const rig = new Rig([
    inBin(10, "SORT_BACK_TO_FRONT", ...row(10), inBin(-1, undefined, tagged(5))),
    inBin(2, "SORT_FRONT_TO_BACK", ...row(20)),
    tagged(1),
    inBin(-1, undefined, tagged(2)),
  ]);
  assert.deepEqual(rig.drawn(), [2, 1, 20, 22, 21, 5, 11, 12, 10]);
});

Deno.test("a traversal-order bin follows the graph through edits", () => {
  const bin = inBin(1, "TRAVERSAL_ORDER", tagged(1), tagged(2));
  const rig = new Rig([bin]);
  assert.deepEqual(rig.drawn(), [1, 2]);
  bin.insertChild(1, tagged(3, { stateSet: new StateSet().setMode("BLEND", 1) }));
  assert.deepEqual(rig.drawn(), [1, 3, 2]);
  bin.children = bin.children.toReversed();
  assert.deepEqual(rig.drawn(), [2, 3, 1]);
});

Deno.test("LODs choose by distance or pixels from the head, whatever the pass", () => {
  const byDistance = new LOD({ children: [tagged(1), tagged(2)], ranges: [[0, 15], [15, 100]] });
  const byPixels = new LOD({
    rangeMode: "PIXEL_SIZE_ON_SCREEN",
    children: [tagged(3), tagged(4)],
    ranges: [[0, 20], [20, Infinity]],
  });
  const rig = new Rig([byDistance, byPixels]);
  rig.settings = { pixelScale: 100 };
  assert.deepEqual(rig.drawn(), [1, 4]);
  assert.deepEqual(rig.drawn({ passes: [makePass(undefined, translation([0, 0, -50]))] }), [1, 4]);
  rig.eye = [0, -20, 0];
  assert.deepEqual(rig.drawn(), [2, 3]);
  rig.settings = { pixelScale: 100, lodScale: 0.5 };
  assert.deepEqual(rig.drawn(), [1, 4]);
});

Deno.test("a LOD's centre follows what moves below it", () => {
  const mover = at([0, 0, 0], tagged(1));
  const rig = new Rig([new LOD({ children: [mover], ranges: [[0, 15]] })]);
  assert.deepEqual(rig.drawn(), [1]);
  mover.matrix = translation([0, 10, 0]);
  assert.deepEqual(rig.drawn(), []);
});

Deno.test("a sequence shows one child at a time", () => {
  const sequence = new Sequence({
    children: [1, 2, 3].map((tag) => tagged(tag)),
    loopMode: "SWING",
  });
  const rig = new Rig([sequence]);
  const shown = [0, 1, 2, 3, 4].flatMap((time) => {
    rig.root.update(stampAt(time + 0.5));
    return rig.drawn();
  });
  assert.deepEqual(shown, [1, 2, 3, 2, 1]);
});

Deno.test("billboards face the head, and auto-transforms keep their size in pixels", () => {
  const billboard = new Billboard();
  billboard.addDrawable(tagged(1), [3, -6, 0]);
  const label = new AutoTransform({
    autoRotateMode: "ROTATE_TO_SCREEN",
    autoScaleToScreen: true,
    children: [tagged(2)],
  });
  const rig = new Rig([billboard, label]);
  rig.settings = { pixelScale: 100 };
  assert.deepEqual(rig.drawn(), [1, 2]);
  near(transformVector(rig.item(0).matrix, [0, -1, 0]), [-0.6, -0.8, 0]);
  near(transformPoint(rig.item(1).matrix, [10, 20, 0]), [1, 0, 2]);
  rig.eye = [3, -20, 0];
  rig.drawn();
  near(transformVector(rig.item(0).matrix, [0, -1, 0]), [0, -1, 0]);
  near(transformPoint(rig.item(1).matrix, [10, 20, 0]), [2, 0, 4]);
});

Deno.test("nested cameras draw in their order, with their own frustum and mask", () => {
  const camera = (options, ...children) =>
    new Camera({
      referenceFrame: "ABSOLUTE_RF",
      projectionMatrix: ortho(-2, 2, -2, 2),
      children,
      ...options,
    });
  const hidden = camera({ nodeMask: 2 }, tagged(9));
  const rig = new Rig([
    camera(
      { renderOrderNum: 2, cullMask: 2 },
      tagged(1, { nodeMask: 2 }),
      tagged(8, { nodeMask: 1 }),
    ),
    camera({ renderOrderNum: 1 }, tagged(2), at([9, 0, 0], tagged(7))),
    tagged(3),
    camera({ renderOrder: "PRE_RENDER" }, tagged(4)),
    hidden,
  ]);
  assert.deepEqual(rig.drawn({ mask: 1 }), [4, 3, 2, 1]);
  assert.equal(rig.cull({ mask: 1 }).stages.length, 4);
});

Deno.test("small triangles are left out, but never points, and not where culling is off", () => {
  const far = (node) => at([0, 5000, 0], node);
  const points = tagged(2, { primitiveSets: [{ mode: "POINTS", first: 0, count: 1 }] });
  const rig = new Rig([
    far(tagged(1)),
    far(points),
    at([0, -99, 0], tagged(3, { cullingActive: false })),
  ]);
  assert.deepEqual(rig.drawn(), [2, 3]);
  rig.settings = { smallFeaturePixels: 0 };
  assert.deepEqual(rig.drawn(), [1, 2, 3]);
});

Deno.test("a wide line just outside a tile is still drawn in it", () => {
  const line = tagged(1, { primitiveSets: [{ mode: "LINES", first: 0, count: 2 }] });
  const rig = new Rig([at([7, 0, 0], line)]);
  assert.deepEqual(rig.drawn(), []);
  line.getOrCreateStateSet().setAttribute(new LineWidth({ width: 30 }));
  assert.deepEqual(rig.drawn(), [1]);
});

Deno.test("an occluder hides what is wholly behind it, but not behind a hole", () => {
  const square = (
    x,
    half,
  ) => [[x - half, 0, -half], [x + half, 0, -half], [x + half, 0, half], [x - half, 0, half]];
  const wall = new OccluderNode({ occluder: square(0, 4), holes: [square(2.5, 0.5)] });
  const places = [[0, 5, 0], [0, -3, 0], [3.75, 5, 0], [-6, 5, 0]];
  assert.deepEqual(new Rig([wall, ...places.map((place, i) => at(place, tagged(i)))]).drawn(), [
    1,
    2,
    3,
  ]);
});

Deno.test("the clipping range is the same on every tile", () => {
  const rig = new Rig([tagged(1), at([40, 90, 0], tagged(2))]);
  rig.commit();
  const tile = (x) => makePass(multiply(translation([x, 0, 0]), perspective(20, 1, 1, 2)));
  const [left, right] = [1, -1].map((x) => rig.cull({ passes: [tile(x)] }));
  assert.ok(left.near > 0 && left.near < 0.1);
  assert.deepEqual([left.near, left.far], [right.near, right.far]);
  rig.settings = { nearFarMode: "DO_NOT_COMPUTE_NEAR_FAR", nearFar: [2, 50] };
  assert.deepEqual([rig.cull().near, rig.cull().far], [2, 50]);
});
