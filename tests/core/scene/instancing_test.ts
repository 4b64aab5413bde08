import assert from "node:assert/strict";
import { Group, IntersectionVisitor, LineSegmentIntersector, Optimizer } from "../../../mod.ts";
import { assignPlainMesh, plainMeshOf } from "../../../core/util/mesh/plain_mesh.ts";
import { tagged } from "../flat/support.ts";

/** Triangles at x = 0 and 10, and one twice as large and upside down at 20. */
const three = () =>
  tagged(1, {
    instanceCount: 3,
    vertexAttribs: [
      { size: 4, divisor: 1, data: Float32Array.of(0, 0, 0, 1, 10, 0, 0, 1, 20, 0, 0, 2) },
      { size: 4, divisor: 2, data: Float32Array.of(0, 0, 0, 1, 0, 1, 0, 0) },
    ],
  });

function pick(scene, x, z) {
  const ray = new LineSegmentIntersector({ start: [x, -5, z], end: [x, 5, z] });
  scene.accept(new IntersectionVisitor(ray));
  return ray.intersections.map(({ instance, point }) => [instance, Math.round(10 * point[0]) / 10]);
}

Deno.test("bounds and picking follow the instances that attributes place", () => {
  const geometry = three(), scene = new Group({ children: [geometry] });
  assert.ok(geometry.boundingBox.min[0] <= -1 && geometry.boundingBox.max[0] >= 22);
  assert.deepEqual(pick(scene, 10.5, -0.9), [[1, 10.5]]);
  assert.deepEqual([pick(scene, 21.5, 1.8), pick(scene, 21.5, -1.8)], [[[2, 21.5]], []]);
  geometry.instanceCount = 2;
  assert.deepEqual(pick(scene, 21.5, 1.8), []);
  assert.ok(scene.bound.radius < 7);
  geometry.instanceCount = 0;
  assert.ok(scene.bound.radius < 0);
});

Deno.test("instances that only a Program places are not picked where none may be drawn", () => {
  assert.equal(pick(tagged(1), 0, 0).length, 1);
  assert.deepEqual(pick(tagged(1, { instanceCount: 5 }), 0, 0), []);
});

Deno.test("the Optimizer and the mesh utilities keep instances", async () => {
  const geometry = three(), scene = new Group({ children: [geometry, three()] });
  await new Optimizer().optimize(scene);
  assignPlainMesh(geometry, plainMeshOf(geometry));
  assert.deepEqual(geometry.vertexAttribs, three().vertexAttribs);
  assert.deepEqual(pick(scene, 10, 0), [[1, 10], [1, 10]]);
});

Deno.test("a count that is no count is refused", () => {
  for (const instanceCount of [-1, 1.5, NaN, 2 ** 25, "3"]) {
    assert.throws(() => tagged(1, { instanceCount }), /instanceCount: expected a whole number/);
  }
  const vertexAttribs = [{ size: 1, data: new Float32Array(1), divisor: 0.5 }];
  assert.throws(() => tagged(1, { vertexAttribs }), /divisor: expected a whole number/);
});
