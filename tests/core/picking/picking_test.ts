import assert from "node:assert/strict";
import * as fc from "fast-check";
import {
  axisAngle,
  compose,
  length,
  lookAt,
  ortho,
  scaling,
  subtract,
  translation,
  type Vec3,
} from "../../../core/base/math.ts";
import { PickingTree } from "../../../core/picking/box_tree.ts";
import {
  type IntersectionOptions,
  IntersectionVisitor,
} from "../../../core/picking/intersection_visitor.ts";
import type {
  Intersection,
  IntersectionLimit,
  Intersector,
} from "../../../core/picking/intersector.ts";
import { LineSegmentIntersector } from "../../../core/picking/line_segment_intersector.ts";
import { PlaneIntersector } from "../../../core/picking/plane_intersector.ts";
import { insideTest } from "../../../core/picking/planes.ts";
import { boxPolytope, PolytopeIntersector } from "../../../core/picking/polytope_intersector.ts";
import { Camera } from "../../../core/scene/camera.ts";
import { Billboard } from "../../../core/scene/facing.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { LOD } from "../../../core/scene/lod.ts";
import type { Node } from "../../../core/scene/node.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Box, HeightField, ShapeDrawable, Sphere } from "../../../core/shapes/mod.ts";
import { Text } from "../../../core/text/text.ts";
import { defaultViewSettings } from "../../../viewer/view/view_settings.ts";

function search<T extends Intersection>(
  scene: Node,
  by: Intersector<T>,
  options?: IntersectionOptions,
) {
  scene.accept(new IntersectionVisitor(by, options));
  return by.intersections;
}

function shoot(
  scene: Node,
  start: Vec3,
  end: Vec3,
  options: IntersectionOptions & { limit?: IntersectionLimit } = {},
) {
  return search(scene, new LineSegmentIntersector({ start, end, limit: options.limit }), options);
}

function box(name: string, center: Vec3 = [0, 0, 0], size: Vec3 | number = 2) {
  return new ShapeDrawable({ name, shape: new Box({ center, size }) });
}

function seenFrom(eye: Vec3) {
  const viewMatrix = lookAt(eye, [0, 0, 0], [0, 0, 1]);
  return { viewpoint: { viewMatrix, head: [0, 0, 0] as const, settings: defaultViewSettings() } };
}

function assertNear(actual: Vec3, expected: Vec3, tolerance = 1e-9) {
  assert(length(subtract(actual, expected)) < tolerance, `${actual} is not ${expected}`);
}

const names = (hits: readonly Intersection[]) => hits.map((hit) => hit.drawable.name).join("");

Deno.test("a hit has its place, normal and path in the world, also under a mirroring scale", () => {
  const shared = box("b");
  const matrix = compose([0, 10, 0], axisAngle([0, 0, 1], Math.PI / 2), [-3, 1, 1]);
  const far = new MatrixTransform({ matrix, children: [shared] });
  const scene = new Group({ children: [far, shared] });
  const hits = shoot(scene, [0.2, -5, 0.3], [0.2, 15, 0.3]);
  assert.deepEqual(hits.map((hit) => Math.round(hit.distance)), [4, 6, 12, 18]);
  assert.deepEqual(hits[2].nodePath, [scene, far, shared]);
  assertNear(hits[2].point, [0.2, 7, 0.3]);
  assertNear(hits[2].localPoint, [1, -0.2, 0.3]);
  assertNear(hits[2].normal, [0, -1, 0]);
  assertNear(hits[3].normal, [0, 1, 0]);
  assert.equal(hits[2].ratio.toFixed(9), "0.600000000");
  assert.equal(shoot(scene, [0, -5, 0], [0, -1.01, 0]).length, 0, "a segment has an end");
});

Deno.test("limits keep the nearest, one for each drawable, or any one", () => {
  const scene = new Group({ children: [box("c", [0, 9, 0]), box("a"), box("b", [0, 5, 0])] });
  const found = (limit: IntersectionLimit) => shoot(scene, [0, -5, 0], [0, 20, 0], { limit });
  assert.equal(names(found("NO_LIMIT")), "aabbcc");
  assert.equal(names(found("LIMIT_ONE_PER_DRAWABLE")), "abc");
  assert.equal(found("LIMIT_ONE").length, 1);
  assert.deepEqual(found("LIMIT_NEAREST").map((hit) => hit.distance), [4]);
});

Deno.test("a ray through a shared edge or corner meets the surface exactly once", () => {
  const heights = Float32Array.from({ length: 400 }, (_, index) => Math.sin(index) / 9);
  const ground = new ShapeDrawable({ shape: new HeightField({ columns: 20, rows: 20, heights }) });
  for (let x = 0; x <= 19; x += 0.5) {
    for (let y = 0; y <= 19; y += 0.5) {
      assert.equal(shoot(ground, [x, y, 9], [x, y, -9]).length, 1, `at ${x}, ${y}`);
    }
  }
});

Deno.test("masks, switches, HUDs and flattened transforms hide what they should", () => {
  const masked = Object.assign(box("m", [0, 3, 0]), { nodeMask: 2 });
  const toggle = new Switch({
    children: [box("0", [0, 6, 0]), box("1", [0, 6, 0])],
    values: [false],
  });
  const hud = new Camera({ projectionMatrix: ortho(-1, 1, -1, 1), children: [box("h")] });
  const gone = new MatrixTransform({ matrix: scaling([0, 0, 0]), children: [box("g")] });
  const scene = new Group({ children: [masked, toggle, hud, gone] });
  const along = (node: Node, traversalMask?: number) =>
    names(shoot(node, [0, -9, 0], [0, 9, 0], { traversalMask, limit: "LIMIT_ONE_PER_DRAWABLE" }));
  assert.deepEqual([along(scene), along(scene, 1), along(hud)], ["m1", "1", "h"]);
});

Deno.test("a LOD shows the level that the viewpoint sees, or without one its finest", () => {
  const lod = new LOD();
  lod.addChild(box("far"), 20, 100);
  lod.addChild(box("near"), 0, 20);
  const scene = new MatrixTransform({ matrix: scaling([2, 2, 2]), children: [lod] });
  const level = (options = {}) =>
    names(shoot(scene, [0, -9, 0], [0, 9, 0], { ...options, limit: "LIMIT_ONE_PER_DRAWABLE" }));
  assert.equal(level(), "near");
  assert.deepEqual([39, 41, 201].map((y) => level(seenFrom([0, -y, 0]))), ["near", "far", ""]);
});

Deno.test("billboards and labels sized in pixels are met where they are drawn", () => {
  const board = new Billboard();
  board.addDrawable(box("board", [0, 0, 0], [4, 0.01, 1]), [0, 0, 3]);
  const label = new Text({ text: "wide label", alignment: "LEFT_CENTER", axisAlignment: "SCREEN" });
  label.characterSizeMode = "SCREEN_COORDS";
  const crowd = Array.from({ length: 70 }, (_, index) => box("", [0, 0, -5 - index], 0.1));
  const scene = new Group({ children: [board, new Group({ children: [label] }), ...crowd] });
  const eye: Vec3 = [100, 0, 0];
  for (let round = 0; round < 3; round++) {
    assert.equal(names(shoot(scene, eye, [-1, 1.5, 3])), "");
    assert.equal(names(shoot(scene, eye, [-1, 1.5, 3], seenFrom(eye))), "boardboard");
    assert(shoot(scene, eye, [-1, 12, 0], seenFrom(eye))[0].nodePath.includes(label));
  }
});

Deno.test("the index follows edits to vertices, matrices and children", () => {
  const ball = new ShapeDrawable({ shape: new Sphere() });
  const mesh = new Geometry({ vertices: ball.vertices, primitiveSets: ball.primitiveSets });
  const children = Array.from(
    { length: 100 },
    (_, x) => new MatrixTransform({ matrix: translation([3 * x, 0, 0]), children: [mesh] }),
  );
  const scene = new Group({ children });
  const top = (x: number, y = 0) => {
    const heights = [0, 1, 2].map(() => shoot(scene, [x, y, 50], [x, y, -50])[0]?.point[2]);
    assert.equal(new Set(heights).size, 1, "searching in order and through the trees agree");
    return heights[0] && Math.round(heights[0]);
  };
  assert.equal(top(30), 1);
  mesh.vertices.forEach((value, index, all) => all[index] = index % 3 === 2 ? 5 * value : value);
  mesh.dirty();
  assert.equal(top(30), 5);
  children[10].matrix = translation([30, 7, 2]);
  assert.deepEqual([top(30), top(30, 7)], [undefined, 7]);
  scene.removeChild(children[10]);
  assert.deepEqual([top(30, 7), top(33)], [undefined, 5]);
});

Deno.test("the trees find what a search in order finds", async () => {
  const coordinate = fc.integer({ min: -40, max: 40 }).map((value) => value / 4);
  const point = fc.tuple(coordinate, coordinate, coordinate);
  const soup = fc.array(point, { minLength: 210, maxLength: 400 });
  let total = 0;
  await fc.assert(
    fc.property(soup, point, point, (points, start, end) => {
      const make = () =>
        new Geometry({
          vertices: new Float32Array([...points.flat(), NaN, 0, 0, 1, 1, 1, 2, 0, 2]),
          primitiveSets: (["TRIANGLES", "LINES", "POINTS"] as const)
            .map((mode) => ({ mode, first: 0, count: points.length + 3 })),
        });
      const planes = boxPolytope({ min: start, max: [start[0] + 5, start[1] + 5, start[2] + 5] });
      const queries = [
        (mesh: Node) => shoot(mesh, start, end).map((hit) => hit.ratio.toFixed(7)),
        (mesh: Node) =>
          search(mesh, new PolytopeIntersector({ planes })).map((hit) => `${hit.indices}`).sort(),
      ];
      const indexed = make();
      queries.forEach((query) => query(indexed));
      for (const query of queries) {
        const expected = query(make());
        total += expected.length;
        assert.deepEqual(query(indexed), expected);
      }
    }),
    { seed: 5, numRuns: 40 },
  );
  assert(total > 500);
});

Deno.test("a query of a tree visits a tiny share of it, however its boxes are spread", () => {
  for (const place of [(index: number) => index, (index: number) => 1.001 ** index]) {
    const boxes = new Float64Array(6 * 50_000);
    for (let item = 0; item < 50_000; item++) boxes.fill(place(item), 6 * item, 6 * item + 6);
    const at: Vec3 = [place(777), place(777), place(777)];
    const visited: number[] = [];
    const touches = insideTest(boxPolytope({ min: at, max: at }));
    new PickingTree(boxes).query(touches, (item) => visited.push(item));
    assert(visited.includes(777) && visited.length <= 8);
  }
});

Deno.test("a polytope finds points, and the parts of lines and triangles inside it", () => {
  const mesh = new Geometry({
    vertices: new Float32Array([
      0,
      0,
      0.5,
      9,
      0,
      0,
      -9,
      0,
      0,
      -9,
      -9,
      -0.5,
      9,
      -9,
      -0.5,
      0,
      9,
      -0.5,
    ]),
    primitiveSets: [
      { mode: "POINTS", first: 0, count: 3 },
      { mode: "LINES", first: 1, count: 2 },
      { mode: "TRIANGLES", first: 3, count: 3 },
    ],
  });
  const scene = new MatrixTransform({ matrix: translation([0, 0, 10]), children: [mesh] });
  const planes = boxPolytope({ min: [-1, -1, 9], max: [1, 1, 11] });
  const hits = search(scene, new PolytopeIntersector({ planes }));
  assert.deepEqual(hits.map((hit) => [hit.points.length, hit.distance]), [[1, 0.5], [2, 1], [
    4,
    1.5,
  ]]);
  assert.deepEqual(hits[1].points.map(([x]) => Math.round(x)).sort(), [-1, 1]);
  assertNear(hits[2].point, [0, 0, 9.5]);
  assert.equal(search(scene, new PolytopeIntersector({ planes, corners: [2] })).length, 1);
});

Deno.test("a plane cuts a ball in one closed line, or in an open one inside a polytope", () => {
  const ball = new ShapeDrawable({ shape: new Sphere({ radius: 5 }) });
  const scene = new MatrixTransform({ matrix: translation([0, 0, 1]), children: [ball] });
  for (const [height, radius] of [[4, 4], [1, 5]]) {
    const cuts = search(scene, new PlaneIntersector({ plane: [0, 0, 1, -height] }));
    assert.equal(cuts.length, 1);
    const { polyline } = cuts[0];
    assert(polyline.length > 40);
    assert.deepEqual(polyline[0], polyline.at(-1));
    for (const [x, y, z] of polyline) {
      assertNear([Math.hypot(x, y), 0, z], [radius, 0, height], 0.04);
    }
  }
  const half = search(
    scene,
    new PlaneIntersector({ plane: [0, 0, 1, -4], polytope: [[1, 0, 0, -1]] }),
  );
  assert.equal(half.length, 1);
  const ends = [half[0].polyline[0], half[0].polyline.at(-1)!];
  assert.deepEqual(ends.map(([x]) => x.toFixed(6)), ["1.000000", "1.000000"]);
});

Deno.test("a small thing far from the origin is hit to well under a millimetre", () => {
  const far = new MatrixTransform({
    matrix: translation([6378137, 0, 0]),
    children: [box("", [0, 0, 0], 1)],
  });
  assertNear(
    shoot(far, [6378137.25, -9, 0], [6378137.25, 9, 0])[0].point,
    [6378137.25, -0.5, 0],
    1e-6,
  );
});
