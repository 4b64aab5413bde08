import assert from "node:assert/strict";
import { makeOffset } from "../../../config/layout/defaults.ts";
import { multiply, scaling, translation } from "../../../core/base/math.ts";
import { composeOverview } from "../../../viewer/output/overview.ts";
import { crop, paint, pixelAt, stitch } from "../../support/pictures.ts";
import {
  assertNear,
  BLACK,
  caveLayout,
  curved,
  layoutOf,
  plane,
  SCREEN,
  worstDifference,
} from "./rig.ts";

/** A picture for each window, whose red tells the window and whose green and blue tell the pixel. */
function picturesOf(layout) {
  return layout.nodes[0].windows.map(({ name, width, height }, i) => ({
    ...paint(width, height, (x, y) => [10 + i, x, y]),
    window: name,
  }));
}

function tile(x, y, correction) {
  return { projection: plane([x, y, -2], [x + 1.2, y, -2], [x, y + 0.675, -2]), correction };
}

const same = (a, b) => assert.equal(worstDifference(a, b), 0);
const sizeOf = ({ width, height }) => [width, height];

Deno.test("one window is its own overview", () => {
  const askew = { projection: plane([0, 0, -2], [2, 1, -2], [-0.5, 1, -2]) };
  for (
    const viewport of [{}, { projection: SCREEN }, askew, { projection: curved("fisheye") }, [
      {},
      {},
    ]]
  ) {
    const layout = layoutOf({ main: viewport }, [101, 67]);
    same(composeOverview(layout, picturesOf(layout)), picturesOf(layout)[0]);
  }
});

Deno.test("a wall is stitched exactly, with its bezels to scale", () => {
  for (const [bezel, gap] of [[0, 0], [0.075, 4], [0.02, 1], [0.028125, 2]]) {
    const [x, y] = [1.2 + bezel, -0.675 - bezel];
    const layout = layoutOf({ d: tile(x, y), a: tile(0, 0), b: tile(x, 0), c: tile(0, y) }, [
      64,
      36,
    ]);
    const [d, a, b, c] = picturesOf(layout);
    const overview = composeOverview(layout, [a, b, c, d]);
    assertNear(sizeOf(overview), [128 + gap, 72 + gap], bezel === 0.028125 ? 1.5 : 0);
    const [right, bottom] = [overview.width - 64, overview.height - 36];
    for (const [picture, x, y] of [[a, 0, 0], [b, right, 0], [c, 0, bottom], [d, right, bottom]]) {
      same(crop(overview, { x, y, width: 64, height: 36 }), picture);
    }
    if (gap > 0) assert.deepEqual(pixelAt(overview, 64, 5), BLACK);
  }
});

Deno.test("offsets, regions and a window's several viewports are stitched too", () => {
  const slave = (x) => ({
    projection: makeOffset({
      projectionOffset: multiply(translation([x, 0, 0]), scaling([2, 1, 1])),
    }),
  });
  const half = (x) => ({ projection: curved("fisheye", { region: [x, 0, 0.5, 1] }) });
  for (const windows of [{ b: slave(-1), a: slave(1) }, { b: half(0.5), a: half(0) }]) {
    const layout = layoutOf(windows, [40, 30]);
    const [b, a] = picturesOf(layout);
    same(composeOverview(layout, [a, b]), stitch([[a, b]]));
  }
  const halves = [0, 1].map((i) => ({ ...tile(0, -0.675 * i), rect: [i / 2, 0, 0.5, 1] }));
  const layout = layoutOf({ main: halves }, [128, 36]);
  const [picture] = picturesOf(layout);
  const parts = [0, 64].map((x) => [crop(picture, { x, y: 0, width: 64, height: 36 })]);
  same(composeOverview(layout, [picture]), stitch(parts));
});

Deno.test("a screen on its side is turned upright", () => {
  const layout = layoutOf({ main: { projection: plane([1, 0, -2], [1, 2, -2], [0, 0, -2]) } }, [
    8,
    4,
  ]);
  const overview = composeOverview(layout, picturesOf(layout));
  same(overview, paint(4, 8, (x, y) => [10, 7 - y, x]));
});

Deno.test("a CAVE is unfolded, with the floor below the front wall", () => {
  const layout = caveLayout(50);
  const overview = composeOverview(layout, picturesOf(layout));
  assert.deepEqual(sizeOf(overview), [152, 101]);
  const places = [[0, 0], [51, 0], [102, 0], [51, 51]];
  picturesOf(layout).forEach((picture, i) =>
    same(crop(overview, { x: places[i][0], y: places[i][1], width: 50, height: 50 }), picture)
  );
});

Deno.test("two pictures of one screen are both shown", () => {
  const screen = { projection: SCREEN };
  for (const eyes of [[], ["left", "right"]]) {
    const layout = layoutOf({ a: { ...screen, eye: eyes[0] }, b: { ...screen, eye: eyes[1] } });
    const { data } = composeOverview(layout, picturesOf(layout));
    const count = (red) => data.filter((value, i) => i % 4 === 0 && value === red).length;
    assert.deepEqual([count(10), count(11)], [160 * 120, 160 * 120]);
  }
});

Deno.test("the light of blended projectors adds up", () => {
  const blend = { edgeBlend: [0.5, 0.5, 0, 0] };
  const layout = layoutOf({ a: tile(0, 0, blend), b: tile(0.6, 0, blend) }, [64, 36]);
  const half = paint(64, 36, () => [186, 0, 0]);
  const overview = composeOverview(layout, ["a", "b"].map((window) => ({ ...half, window })));
  assert.deepEqual([10, 48, 90].map((x) => pixelAt(overview, x, 9)[0]), [186, 255, 186]);
});

Deno.test("an overview is bounded, and survives missing pictures", () => {
  const layout = layoutOf({ a: tile(0, 0), b: tile(1.2, 0) }, [64, 36]);
  const small = composeOverview(layout, picturesOf(layout), { maxSize: 32 });
  assert.deepEqual([...sizeOf(small), ...pixelAt(small, 16, 0)], [32, 9, 11, 2, 2]);
  assert.deepEqual(sizeOf(composeOverview(layout, [])), [1, 1]);
  const apart = layoutOf({ a: tile(0, 0), b: tile(5000, 0) }, [64, 36]);
  assert.equal(composeOverview(apart, picturesOf(apart)).width, 8192);
});
