import assert from "node:assert/strict";
import { axisAngle, cross, dot, subtract, type Vec3 } from "../../../core/base/math.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { vertexAt } from "../../../core/picking/intersector.ts";
import { clone } from "../../../core/scene/copy.ts";
import { Group } from "../../../core/scene/group.ts";
import { countPrimitives, forEachPrimitive } from "../../../core/scene/primitives.ts";
import {
  Box,
  Capsule,
  CompositeShape,
  Cone,
  ConvexHull,
  Cylinder,
  HeightField,
  type Shape,
  ShapeDrawable,
  Sphere,
  TessellationHints,
} from "../../../core/shapes/mod.ts";

const STAMP = { frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 };

function draw(shape: Shape, hints?: Partial<TessellationHints>) {
  return new ShapeDrawable({ shape, tessellationHints: hints && new TessellationHints(hints) });
}

/** The enclosed volume: negative if the triangles face inwards. Normals must agree with them. */
function volume(drawable: ShapeDrawable) {
  let sum = 0;
  forEachPrimitive(drawable, 3, (...corners) => {
    const [a, b, c] = corners.slice(0, 3).map((index) => vertexAt(drawable.vertices, index));
    const facing = cross(subtract(b, a), subtract(c, a));
    assert(dot(facing, vertexAt(drawable.normals!, corners[0])) > 0, "a normal faces backwards");
    sum += dot(a, facing) / 6;
  });
  return sum;
}

function extent({ boundingBox: { min, max } }: ShapeDrawable) {
  return [...min, ...max].map((part) => Math.round(part * 1000) / 1000 + 0);
}

Deno.test("each solid is closed, faces outwards and has its volume", () => {
  const center: Vec3 = [3, -2, 5];
  const round = { center, radius: 2, height: 3, rotation: axisAngle([1, 2, 3], 1) };
  const vertices = new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1]);
  const solids: [Shape, number][] = [
    [new Box({ center, size: [1, 2, 3], rotation: round.rotation }), 6],
    [new Sphere({ center, radius: 2 }), 32 * Math.PI / 3],
    [new Cylinder(round), 12 * Math.PI],
    [new Cone(round), 4 * Math.PI],
    [new Capsule(round), 12 * Math.PI + 32 * Math.PI / 3],
    [new ConvexHull({ vertices, indices: [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3, 0, 1, 99] }), 1 / 6],
    [new CompositeShape({ children: [new Box(), new Box({ center, size: 2 })] }), 9],
  ];
  for (const [shape, expected] of solids) {
    const name = shape.constructor.name;
    assert(Math.abs(volume(draw(shape)) / expected - 1) < 0.015, name);
    const inside = draw(shape, { createFrontFace: false, createBackFace: true });
    assert(Math.abs(volume(inside) / expected + 1) < 0.015, `the inside of a ${name}`);
  }
});

Deno.test("shapes stand where OSG puts them", () => {
  assert.deepEqual(extent(draw(new Cone({ height: 4 }))), [-1, -1, -1, 1, 1, 3]);
  assert.deepEqual(extent(draw(new Capsule({ height: 4 }))), [-1, -1, -3, 1, 1, 3]);
  const lying = new Cylinder({ height: 4, rotation: axisAngle([0, 1, 0], Math.PI / 2) });
  assert.deepEqual(extent(draw(lying)), [-2, -1, -1, 2, 1, 1]);
  const field = new HeightField({ columns: 3, rows: 2, xInterval: 2, origin: [1, 1, 1] });
  field.setHeight(1, 1, 5);
  field.skirtHeight = 0.5;
  assert.deepEqual(extent(draw(field)), [1, 1, 0.5, 5, 2, 6]);
});

Deno.test("hints choose the parts and the detail, within limits", () => {
  const triangles = (shape: Shape, hints = {}) => countPrimitives(draw(shape, hints), 3);
  assert.equal(triangles(new Cylinder()), 160);
  assert.equal(triangles(new Cylinder(), { createTop: false, detailRatio: 0.5 }), 60);
  assert.equal(triangles(new Box(), { createBody: false }), 4);
  assert.equal(triangles(new Sphere(), { detailRatio: 1e-9 }), 20);
  assert.equal(triangles(new Cylinder(), { detailRatio: 1e9 }), 4000);
  assert.throws(() => triangles(new HeightField({ columns: 1e6, rows: 1e6 })), /the limit is/);
  assert.throws(() => new HeightField().setHeight(0, 0, 1), /0×0 field/);
});

Deno.test("edits to a shape, a part of one, the hints or the colour are recorded", () => {
  const part = new Sphere();
  const whole = new CompositeShape({ children: [part] });
  const drawable = draw(whole, {});
  const root = new Group({ children: [drawable] });
  using recorder = new SceneRecorder(root);
  recorder.commit(STAMP);
  const edits = [
    () => part.radius = 2,
    () => part.radius = 3,
    () => drawable.tessellationHints!.detailRatio = 0.5,
    () => drawable.color = [1, 0, 0, 1],
    () => whole.children = [new Box({ size: 8 }), whole],
  ];
  for (const edit of edits) {
    assert.equal(recorder.commit(STAMP), undefined);
    edit();
    const changes = recorder.commit(STAMP);
    assert(changes?.blobs?.some(([, blob]) => blob) || changes?.liveBytes?.length, `${edit}`);
  }
  assert.equal(root.bound.radius, Math.sqrt(48));
  assert.deepEqual([...drawable.colors!], [1, 0, 0, 1]);
  part.radius = 4;
  assert.equal(recorder.commit(STAMP), undefined, "a part that was removed is not followed");
});

Deno.test("a shallow copy shares the shape, and a deep one has its own", () => {
  const shape = new Box();
  const original = new ShapeDrawable({ shape, color: [0, 1, 0, 1] });
  const [shallow, deep] = [clone(original), clone(original, { deep: true })];
  assert.deepEqual(deep.vertices, original.vertices);
  assert.deepEqual(deep.colors, original.colors);
  shape.halfLengths = [2, 2, 2];
  assert.deepEqual([original, shallow, deep].map((each) => extent(each)[3]), [2, 2, 0.5]);
});
