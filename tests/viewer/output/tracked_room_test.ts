import assert from "node:assert/strict";
import { add, axisAngle, cross, dot, scale, subtract } from "../../../core/base/math.ts";
import { assertSimilar, drawnShare, pixelAt, stitch } from "../../support/pictures.ts";
import {
  assertNear,
  ball,
  ballsAllRound,
  BLACK,
  CAVE,
  caveLayout,
  centroid,
  groupOf,
  patch,
  plane,
  Rig,
  unlit,
  worstDifference,
} from "./rig.ts";

const SIDE = 200;
const headAt = (position, orientation = [0, 0, 0, 1]) => ({ head: { position, orientation } });

/** The pixel where the ray from the eye through the point meets the screen. */
function pixelOf({ lowerLeft, lowerRight, upperLeft }, eye, point) {
  const [right, down] = [subtract(lowerRight, lowerLeft), subtract(lowerLeft, upperLeft)];
  const [normal, ray] = [cross(right, down), subtract(point, eye)];
  const hit = add(eye, scale(ray, dot(subtract(upperLeft, eye), normal) / dot(ray, normal)));
  const from = subtract(hit, upperLeft);
  const area = dot(normal, normal);
  return [dot(cross(from, down), normal), dot(cross(right, from), normal)].map((share) =>
    SIDE * share / area
  );
}

const POINTS = [[-5, 1, -1], [1, 0.8, -6], [4, -0.5, -0.9], [-0.4, -4, -0.8]];

Deno.test("a point lands where the eye's ray meets each screen, as the head rolls", async () => {
  using rig = new Rig(groupOf(...POINTS.map((point) => unlit(ball(point, 0.1)))));
  const position = [0.6, 0.25, -0.4];
  const roll = 0.7;
  let worst = 0;
  for (const [stereoMode, side] of [[undefined, 0], ["LEFT_EYE", -1], ["RIGHT_EYE", 1]]) {
    const eye = add(position, scale([Math.cos(roll), Math.sin(roll), 0], side * 0.15));
    const layout = caveLayout(SIDE, { stereoMode, eyeSeparation: 0.3, multiSamples: 4 });
    const pictures = await rig.draw(layout, headAt(position, axisAngle([0, 0, 1], roll)));
    Object.entries(CAVE).forEach(([name, screen], i) => {
      const off = assertNear(centroid(pictures[i]), pixelOf(screen, eye, POINTS[i]), 1, name);
      worst = Math.max(worst, off);
    });
  }
  console.log(`worst error ${worst.toFixed(2)} px`);
});

Deno.test("a screen may be turned and skewed", async () => {
  const projection = plane([-1, -1, -3], [1.2, -0.6, -2], [-0.9, 1, -2.5]);
  using rig = new Rig(unlit(ball([0.8, 0.3, -5], 0.1)));
  const eye = [-0.3, 0.2, 0.4];
  const picture = await rig.one({ projection }, [SIDE, SIDE], {}, headAt(eye));
  assertNear(centroid(picture), pixelOf(projection, eye, [0.8, 0.3, -5]), 1);
});

Deno.test("a line crosses a corner unbroken", async () => {
  using rig = new Rig(patch([[-6, -1, 0], [1, 2, -6]]));
  const [left, front] = await rig.draw(caveLayout(SIDE), headAt([0.7, -0.3, 0.5]));
  const both = stitch([[left, front]]);
  const rows = Array.from({ length: 40 }, (_, i) => {
    const lit = Array.from({ length: SIDE }, (_, y) => y)
      .filter((y) => pixelAt(both, SIDE - 20 + i, y)[0] > 0);
    assert(lit.length > 0, `column ${i} is empty`);
    return (lit[0] + lit.at(-1)) / 2;
  });
  rows.slice(1).forEach((row, i) => assertNear([row], [rows[i]], 1, `column ${i}`));
});

Deno.test("culling changes no pixel at extreme head positions", async () => {
  using rig = new Rig(groupOf(ballsAllRound(80, 4), ballsAllRound(20, 1.2)));
  const layout = caveLayout(96, { stereoMode: "ANAGLYPHIC" });
  const count = (shot) =>
    rig.cull(layout, shot).reduce((sum, { lists }) => sum + lists[0][0].items.length, 0);
  const extremes = [[-1.49, -1.49, -1.49], [1.45, 1.4, 1.5], [0, 0, -1.5], [2, -3, -1.6], [
    0,
    9,
    9,
  ]];
  for (const position of extremes) {
    const on = headAt(position, axisAngle([0, 1, 0], 1));
    const off = { ...on, settings: { frustumCulling: false } };
    assert(count(on) < count(off), "nothing was culled");
    const [culled, whole] = [await rig.draw(layout, on), await rig.draw(layout, off)];
    assertSimilar(stitch([culled]), stitch([whole]), { background: BLACK, levels: 0, maxShare: 0 });
  }
});

Deno.test("a head in or behind a screen's plane keeps the picture from just in front", async () => {
  using rig = new Rig(patch([[-9, 0, -1.51], [0, 0, -1.51], [0, 9, -1.51], [-9, 9, -1.51]]));
  const front = async (z) =>
    await rig.one({ projection: CAVE.front }, [64, 64], {}, headAt([0, 0, z]));
  const before = await front(-1.499);
  assertNear([drawnShare(before, BLACK), ...centroid(before)], [0.25, 16, 16], 0.01);
  for (const z of [-1.5, -1.501, -5]) assert.equal(worstDifference(await front(z), before), 0);
});

Deno.test("a viewport that is not tracked ignores the head", async () => {
  using rig = new Rig(ballsAllRound());
  const draw = (tracked, shot) => rig.one({ projection: CAVE.front, tracked }, [64, 64], {}, shot);
  const moved = headAt([1, 0, 0]);
  assert.equal(worstDifference(await draw(false, moved), await draw(true)), 0);
  assert(worstDifference(await draw(true, moved), await draw(true)) > 100);
});
