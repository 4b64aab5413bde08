import assert from "node:assert/strict";
import {
  add,
  compose,
  invert,
  lookAt,
  scale,
  subtract,
  transformPoint,
  type Vec3,
} from "../../../core/base/math.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Box, ShapeDrawable } from "../../../core/shapes/mod.ts";
import { pick, pickNear } from "../../../viewer/interaction/pick.ts";
import { worldRay } from "../../../viewer/view/pointer.ts";
import { assertNear, layoutOf, Stage, WALL } from "./stage.ts";

const CAVE = {
  nodes: Object.entries({
    front: [[-1, -1, -1], [1, -1, -1], [-1, 1, -1]],
    left: [[-1, -1, 1], [-1, -1, -1], [-1, 1, 1]],
    right: [[1, -1, -1], [1, -1, 1], [1, 1, -1]],
    floor: [[-1, -1, 1], [1, -1, 1], [-1, -1, -1]],
  }).map(([name, [lowerLeft, lowerRight, upperLeft]]) => ({
    name,
    windows: [{
      name,
      width: 200,
      height: 200,
      viewports: [{ plane: { lowerLeft, lowerRight, upperLeft } }],
    }],
  })),
};

const VIEW_MATRIX = lookAt([100, -20, 5], [90, 0, 0], [0, 0, 1]);
const toWorld = (point: Vec3) => transformPoint(invert(VIEW_MATRIX), point);

for (
  const [title, config] of Object.entries({
    wall: { wall: { ...WALL.wall, bezel: [0.1, 0.05] } },
    CAVE,
  })
) {
  Deno.test(`on every screen of a ${title}, a pixel picks what the tracked head sees there`, async () => {
    const stage = new Stage(await layoutOf(config));
    const head: Vec3 = [0.4, -0.3, 0.2];
    const [x, y] = [37, 121];
    const scene = new Group();
    const targets = stage.windows.map(({ name, width, height, viewports: [{ projection }] }) => {
      assert(projection.kind === "plane");
      const { upperLeft, lowerLeft, lowerRight } = projection;
      const across = scale(subtract(lowerRight, lowerLeft), (x + 0.5) / width);
      const down = scale(subtract(lowerLeft, upperLeft), (y + 0.5) / height);
      const center = toWorld(
        add(head, scale(subtract(add(upperLeft, add(across, down)), head), 3)),
      );
      const children = [
        new ShapeDrawable({ name, shape: new Box({ size: 0.01 }) }),
        new Geometry({
          vertices: new Float32Array(3),
          primitiveSets: [{ mode: "POINTS", first: 0, count: 1 }],
        }),
      ];
      scene.addChild(new MatrixTransform({ matrix: compose(center, [0, 0, 0, 1]), children }));
      return { name, center, dot: children[1] };
    });
    Object.assign(stage.viewer, { scene, head: { position: head, orientation: [0, 0, 0, 1] } });
    stage.view.camera.viewMatrix = VIEW_MATRIX;
    await stage.run();

    assert.equal(targets.length, 4);
    for (const { name, center, dot } of targets) {
      assertNear(worldRay(stage.view, stage.place(x, y, name))!.origin, toWorld(head));
      const hit = pick(stage.view, stage.place(x, y, name))!;
      assert.equal(hit.drawable.name, name);
      assertNear(hit.point, center, 0.01);
      const beside = stage.place(x + 3, y - 3, name);
      assert.equal(pick(stage.view, beside), undefined);
      assert(pickNear(stage.view, beside).some(({ drawable }) => drawable === dot));
      assert.deepEqual(pickNear(stage.view, beside, { radius: 2 }), []);
    }
    stage.view.camera.cullMask = 0;
    assert.equal(pick(stage.view, stage.place(x, y)), undefined, "what is hidden is not picked");
  });
}

Deno.test("a dome's middle looks up, and its corners and unknown windows look nowhere", async () => {
  const windows = [{
    name: "dome",
    width: 201,
    height: 201,
    viewports: [{ fisheye: { fov: 180, tilt: 0 } }],
  }];
  const stage = new Stage(await layoutOf({ nodes: [{ name: "dome", windows }] }));
  assertNear(worldRay(stage.view, stage.place(100, 100))!.direction, [0, 1, 0]);
  assert.equal(worldRay(stage.view, stage.place(1, 1)), undefined);
  assert.deepEqual(pickNear(stage.view, stage.place(1, 1)), []);
  assert.equal(pick(stage.view, { ...stage.place(100, 100), window: "gone" }), undefined);
});
