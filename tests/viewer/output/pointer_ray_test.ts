import assert from "node:assert/strict";
import { makeOffset } from "../../../config/layout/defaults.ts";
import {
  cross,
  length,
  multiply,
  normalize,
  ortho,
  perspective,
  rotation,
  scaling,
  subtract,
  translation,
} from "../../../core/base/math.ts";
import { pointerRay } from "../../../viewer/output/pointer_ray.ts";
import {
  assertNear,
  ball,
  CAVE,
  centroid,
  curved,
  gridMesh,
  layoutOf,
  plane,
  Rig,
  SCREEN,
  unlit,
} from "./rig.ts";

const PERSPECTIVE = perspective(50, 4 / 3, 1, 100);

function caster(layout, { name = "main", head = layout.head, projection = PERSPECTIVE } = {}) {
  const [{ display, windows }] = layout.nodes;
  const window = windows.find((each) => each.name === name);
  const views = [{ projection, fusionDistance: 2 }];
  return (x, y, viewport) =>
    pointerRay({ ...window, layout: window, display }, x, y, { layout, head, views }, viewport);
}

Deno.test("the ray under a drawn point goes through that point", async () => {
  const point = [0.2, 0.3, -4];
  using rig = new Rig(unlit(ball(point, 0.05)));
  const keystone = [[0.2, 0.1], [0.9, 0], [1, 0.9], [0, 0.7]];
  const warp = gridMesh(9, (u, v) => [1 - u * (0.5 + u / 2), v * 0.9]);
  const slave = makeOffset({
    projectionOffset: multiply(translation([-1, 0, 0]), scaling([2, 1, 1])),
    viewOffset: rotation(-0.1, [0, 1, 0]),
  });
  const stereo = { eyeSeparation: 0.3, splitStereoAutoAdjustAspectRatio: true };
  const head = { position: [0.3, 0.1, 0.2], orientation: [0, 0, 0, 1] };
  const cases = [
    [{}],
    [{}, {}, ortho(-2, 2, -1.5, 1.5, 1, 10)],
    [{ projection: slave }],
    [{ projection: SCREEN, rect: [0.25, 0.5, 0.75, 0.5] }],
    [{ projection: SCREEN, correction: { keystone, warp } }],
    [{ projection: curved("fisheye", { tilt: 70, fov: 80 }), correction: { keystone, warp } }],
    [{ projection: SCREEN, eye: "right" }, stereo],
    [{ projection: SCREEN }, { ...stereo, stereoMode: "HORIZONTAL_SPLIT" }, , [[80, 120], [
      240,
      120,
    ]]],
    [{}, { ...stereo, stereoMode: "HORIZONTAL_SPLIT" }, , [[80, 120], [240, 120]]],
  ];
  for (const [index, [viewport, display, projection = PERSPECTIVE, halves]] of cases.entries()) {
    const layout = layoutOf({ main: viewport }, [320, 240], { ...display, multiSamples: 4 });
    const [picture] = await rig.draw(layout, { head, settings: { projection } });
    for (const near of halves ?? [undefined]) {
      const ray = caster(layout, { head, projection })(...centroid(picture, near, near && 80));
      const miss = length(cross(subtract(point, ray.origin), ray.direction));
      assert(miss < 0.015 && ray.direction[2] < 0, `case ${index} misses by ${miss} m`);
    }
  }
});

Deno.test("canvas coordinates run across the tiles, and beyond a window during a drag", () => {
  const tile = (x) => ({ projection: plane([x, 0, -2], [x + 1, 0, -2], [x, 1, -2]) });
  const layout = layoutOf({ main: tile(-1), other: tile(0) }, [100, 100]);
  assertNear(caster(layout)(50, 25).canvas, [-0.5, 0.5], 1e-9);
  assertNear(caster(layout, { name: "other" })(50, 100).canvas, [0.5, -1], 1e-9);
  const beyond = caster(layout)(150, 100);
  assertNear(beyond.canvas, [0.5, -1], 1e-9);
  assertNear(beyond.direction, normalize([0.5, 0, -2]), 1e-9);
  const cave = layoutOf({ main: { projection: CAVE.left }, front: { projection: CAVE.front } });
  assert.equal(caster(cave)(10, 10).canvas, undefined);
});

Deno.test("the topmost picture answers, and nothing does where there is none", () => {
  const inset = { projection: CAVE.left, rect: [0.5, 0, 0.5, 0.5] };
  const cast = caster(layoutOf({ main: [{ projection: curved("fisheye") }, inset] }, [100, 100]));
  assert.deepEqual([cast(60, 40).viewport, cast(40, 40).viewport], [1, 0]);
  assertNear(cast(25, 25, 1).direction, normalize([-1.5, 0, 3]), 1e-9);
  assert.equal(cast(2, 98), undefined);
  const keystone = [[0.5, 0], [1, 0], [1, 1], [0.5, 1]];
  assert.equal(caster(layoutOf({ main: { correction: { keystone } } }))(10, 10), undefined);
  assert.equal(caster(layoutOf({ main: { view: 3 } }))(10, 10), undefined);
});

Deno.test("where the eyes share the pixels, the ray starts between them", () => {
  for (const stereoMode of ["ANAGLYPHIC", "CHECKERBOARD", "QUAD_BUFFER"]) {
    const layout = layoutOf({ main: { projection: SCREEN } }, undefined, { stereoMode });
    assertNear(caster(layout)(10, 10).origin, [0, 0, 0], 1e-9);
  }
});
