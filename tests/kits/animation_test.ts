import assert from "node:assert/strict";
import * as fc from "fast-check";
import * as T from "tessera";
import { InputError } from "../../core/base/errors.ts";
import { loadKit } from "../../core/base/kits.ts";
import { tentacle } from "../../examples/tentacles.ts";
import { ANIMATION_KEY } from "../../viewer/interaction/animation_keys.ts";
import { sharedData, testWithSharedData } from "../support/data.ts";
import { assertSimilar } from "../support/pictures.ts";
import { runOk, TempFolder } from "../support/process.ts";
import { assertColor, BLACK, quad, RED, Studio, unlit } from "../viewer/render/studio.ts";

await loadKit("animation", "drawing");

const at = (node, simulationTime) => node.update({ simulationTime });
const shapeOf = (root) =>
  root instanceof T.MorphGeometry ? root : root.children?.map(shapeOf).find(Boolean);
const poseOf = (root, time) => (at(root, time), shapeOf(root).posed.vertices);
const distance = (a, b) => a.reduce((most, part, i) => Math.max(most, Math.abs(part - b[i])), 0);
const strictly = (file, optionString) =>
  T.readNodeFile(file, { optionString, onWarning: assert.fail });

/** A square at the bottom left. Six bones carry it right or up in a second, and a morph widens it. */
function slider() {
  const { vertices, primitiveSets, colors } = quad(RED, [-0.9, -0.9, -0.6, -0.6]);
  const names = [..."abcdef"];
  const bones = names.map((name) => {
    const stackedTransforms = [{ type: "translate", value: [0, 0, 0] }];
    return new T.Bone({
      name,
      updateCallback: new T.UpdateBone({ name: "all", stackedTransforms }),
    });
  });
  const rig = unlit(
    new T.RigGeometry({
      ...{
        vertices,
        primitiveSets,
        colors,
        colorBinding: "OVERALL",
        method: "RELATIVE",
        weights: [0, 0.5],
      },
      morphTargets: [9, 0.6].map((x) =>
        new T.Geometry({ vertices: Float32Array.of(0, 0, 0, x, 0, 0, x, 0, 0, 0, 0, 0) })
      ),
      influences: names.map((name) => ({ name, indices: [0, 1, 2, 3], weights: [1, 1, 1, 1] })),
    }),
  );
  const animations = Object.entries({ right: [1.2, 0, 0], up: [0, 1.2, 0] }).map(([name, end]) =>
    new T.Animation({
      name,
      playMode: "STAY",
      channels: [{
        targetName: "all",
        name: "translate",
        times: [0, 1],
        values: [0, 0, 0, ...end],
      }],
    })
  );
  const manager = new T.BasicAnimationManager({ animations });
  return {
    manager,
    rig,
    root: new T.Skeleton({ children: [rig, ...bones], updateCallback: manager }),
  };
}

Deno.test("a pose is drawn in tiles that the bind pose misses, picked there, and right after a late join", async () => {
  const { root, manager, rig } = slider();
  using studio = new Studio([root]);
  at(root, 0);
  assertColor(await studio.shootWall(4), [-0.4, -0.75], RED);
  manager.playAnimation("right", { startTime: 0 });
  at(root, 1);
  let blobs;
  studio.tamper = (changes) => (blobs = changes.blobs?.length ?? 0, changes);
  const wall = await studio.shootWall(4);
  assert.equal(blobs, 0);
  assertColor(wall, [0.8, -0.75], RED);
  assertColor(wall, [-0.75, -0.75], BLACK);
  assertSimilar(await studio.shoot(), wall, { background: BLACK, maxShare: 0.001 });
  using late = new Studio([]);
  late.tamper = () => studio.scene.snapshot();
  assertSimilar(await late.shootWall(4), wall, { background: BLACK, maxShare: 0.001 });
  const hit = (x) => {
    const ray = new T.LineSegmentIntersector({ start: [x, -0.7, 1], end: [x, -0.7, -1] });
    root.accept(new T.IntersectionVisitor(ray));
    return ray.intersections[0]?.drawable;
  };
  assert(hit(0.8) === rig && hit(-0.75) === undefined);
});

Deno.test("animations blend by weight and priority, fade, and are chosen by key", () => {
  const { root, manager } = slider();
  const assertMoved = (time, expected) =>
    assert(distance(poseOf(root, time).slice(0, 2), expected.map((part) => part - 0.9)) < 1e-5);
  manager.playAnimation("right", { startTime: 0, weight: 3 });
  manager.playAnimation("up", { startTime: 0 });
  assertMoved(1, [0.9, 0.3]);
  manager.playAnimation("up", { startTime: 0, weight: 0.75, priority: 1 });
  manager.playAnimation("right", { startTime: 0 });
  assertMoved(1, [0.3, 0.9]);
  manager.crossFade("right", 1);
  at(root, 2);
  assertMoved(3, [1.2, 0]);
  assert(!manager.isPlaying("up"));
  ANIMATION_KEY.action({ scene: root });
  at(root, 4);
  assertMoved(4.5, [0, 0.6]);
  assert.throws(() => manager.playAnimation("down"), /"right", "up"/);
});

Deno.test("a character survives being rewritten by OSG, and damage is refused cleanly", async () => {
  using folder = new TempFolder();
  const original = tentacle([0, 0, 0], 0), ours = folder.file("ours.osgt");
  await T.writeNodeFile(original, ours, { onWarning: assert.fail });
  const expected = poseOf(original, 1.3);
  assert(distance(expected, shapeOf(original).vertices) > 0.5);
  for (const extension of ["osgt", "osgb"]) {
    const file = folder.file(`theirs.${extension}`);
    await runOk(["osgconv", ours, file], { env: { OSG_OPTIMIZER: "REMOVE_LOADED_PROXY_NODES" } });
    assert(distance(poseOf(await strictly(file), 1.3), expected) < 1e-3);
    const bytes = Deno.readFileSync(file);
    const damage = fc.asyncProperty(fc.noBias(fc.nat(16_000)), fc.nat(255), async (place, byte) => {
      Deno.writeFileSync(file, bytes.with(place, byte));
      await T.readNodeFile(file, { onWarning() {} })
        .then((node) => at(node, 1), (error) => assert(error instanceof InputError, error));
    });
    await fc.assert(damage, { seed: 7, numRuns: 30, endOnFailure: true });
  }
});

testWithSharedData(
  "sample characters load without a warning, and move within their bounds",
  async () => {
    const files = ["robot", "nathan", "morphing"].map((name) => `osg/${name}.osg`);
    for (const file of [...files, "gltf/Fox/Fox.gltf", "gltf/SimpleMorph/SimpleMorph.gltf"]) {
      const root = await strictly(sharedData(file), "animation=0");
      const [first, later] = [poseOf(root, 0), poseOf(root, 0.9)];
      assert(distance(first, later) > 1e-3, file);
      const { min, max } = shapeOf(root).boundingBox;
      assert(later.every((part, i) => part > min[i % 3] - 1e-3 && part < max[i % 3] + 1e-3), file);
    }
  },
);
