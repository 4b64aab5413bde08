import assert from "node:assert/strict";
import { setterNames } from "../../../core/base/scene_object.ts";
import { CoordinateSystemNode } from "../../../core/geo/coordinate_system_node.ts";
import { EllipsoidModel } from "../../../core/geo/ellipsoid_model.ts";
import { NotTransferable, packScene, unpackScene } from "../../../core/paging/transfer.ts";
import { AnimationPath, AnimationPathCallback } from "../../../core/scene/animation_path.ts";
import { Group } from "../../../core/scene/group.ts";
import type { Node } from "../../../core/scene/node.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Cone, ShapeDrawable } from "../../../core/shapes/mod.ts";
import { Program, Shader, Uniform } from "../../../core/state/program.ts";
import { Text } from "../../../core/text/text.ts";
import { assimpModel, sharedData, testWithSharedData } from "../../support/data.ts";
import { load } from "../formats/support.ts";

/** Every property that can be reached, with shared objects as numbers. */
function describe(value: unknown, seen = new Map<unknown, number>()): unknown {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map((each) => describe(each, seen));
  if (seen.has(value)) return seen.get(value);
  if (value.constructor !== Object) seen.set(value, seen.size);
  const keys = [...Object.keys(value), ...setterNames(value), "points"];
  return [
    value.constructor.name,
    keys.map((key) => [key, describe(Reflect.get(value, key), seen)]),
  ];
}

function assertCarried(node: Node): void {
  const { scene, buffers } = packScene(node);
  const copy = unpackScene(structuredClone(scene, { transfer: buffers }));
  assert.deepEqual(describe(copy), describe(node));
}

Deno.test("models, shapes, text, paths and shaders cross to another thread unchanged", async () => {
  const path = new AnimationPath({ points: [{ time: 0 }, { time: 1, position: [1, 2, 3] }] });
  const cone = new ShapeDrawable({ shape: new Cone({ radius: 2 }), color: [1, 0, 0, 1] });
  cone.getOrCreateStateSet().addUniform(new Uniform("level", [1, 2], "vec2i"))
    .setAttribute(new Program({ shaders: [new Shader("VERTEX", "text")] }));
  const label = new Text({ text: "Hello", axisAlignment: "XZ_PLANE", position: [1, 2, 3] });
  const mover = new MatrixTransform({
    updateCallback: new AnimationPathCallback(path),
    children: [cone],
  });
  const ellipsoidModel = new EllipsoidModel({ radiusPolar: 5 });
  const { node } = await load(assimpModel("glTF2/textureTransform/TextureTransformTest.gltf"));
  assertCarried(new CoordinateSystemNode({ ellipsoidModel, children: [mover, cone, label, node] }));
});

testWithSharedData("OSG's sample scenes cross to another thread unchanged", async () => {
  for (const name of ["cow.osg", "lz.osgt", "clock.osgt", "axes.osgt", "cessnafire.osg"]) {
    assertCarried((await load(sharedData(`osg/${name}`))).node);
  }
});

Deno.test("functions and unknown classes are refused rather than dropped", () => {
  assert.throws(() => packScene(new Group({ updateCallback() {} })), NotTransferable);
  assert.throws(() => packScene(new (class Group2 extends Group {})()), NotTransferable);
});
