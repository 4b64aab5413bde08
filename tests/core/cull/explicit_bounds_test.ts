import assert from "node:assert/strict";
import { EMPTY_SPHERE } from "../../../core/base/bounds.ts";
import { translation } from "../../../core/base/math.ts";
import { Group } from "../../../core/scene/group.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Program, Shader } from "../../../core/state/program.ts";
import { Rig, tagged } from "../flat/support.ts";

const aside = (...children) => new MatrixTransform({ matrix: translation([50, 0, 0]), children });
/** Reaches from there back into view. */
const REACH = { center: [-50, 0, 0], radius: 1 };

Deno.test("a geometry is culled by its initialBound, whose edits send no mesh", () => {
  const geometry = tagged(1), placed = aside(geometry);
  const rig = new Rig([placed, aside(tagged(2))]);
  assert.deepEqual(rig.drawn(), []);
  geometry.initialBound = REACH;
  assert.deepEqual(rig.drawn(), [1]);
  placed.matrix = translation([100, 0, 0]);
  assert.deepEqual(rig.drawn(), []);
  geometry.initialBound = { center: [-100, 0, 0], radius: 1 };
  assert.deepEqual(Object.keys(rig.commit()), ["bounds"]);
  assert.deepEqual(rig.drawn(), [1]);
  geometry.initialBound = EMPTY_SPHERE;
  assert.deepEqual(rig.drawn(), []);
  placed.removeChildren();
  rig.commit();
  assert.equal(rig.scene.records.bounds.size, 0);
});

Deno.test("a group's initialBound counts for what a vertex shader moves", () => {
  const [moved, still] = [tagged(1), tagged(2)];
  const program = new Program();
  moved.getOrCreateStateSet().setAttribute(program);
  const group = new Group({ children: [moved, still], initialBound: REACH });
  const rig = new Rig([aside(group)]);
  assert.deepEqual(rig.drawn(), []);
  program.addShader(new Shader("VERTEX", ""));
  assert.deepEqual(rig.drawn(), [1]);
  group.initialBound = { center: [0, 0, 0], radius: 2 };
  assert.deepEqual(rig.drawn(), []);
});

Deno.test("instances are culled by their initialBound, and never without one", () => {
  const geometry = tagged(1, { instanceCount: 10 });
  const rig = new Rig([aside(geometry)]);
  assert.deepEqual(rig.drawn(), [1]);
  assert.equal(rig.cull().triangles, 10);
  geometry.initialBound = { center: [0, 0, 0], radius: 5 };
  assert.deepEqual(rig.drawn(), []);
  geometry.initialBound = EMPTY_SPHERE;
  assert.deepEqual(rig.drawn(), [1]);
});

Deno.test("an initialBound widens the clipping range, and keeps a small mesh from being left out", () => {
  const geometry = tagged(1);
  const rig = new Rig([geometry]);
  rig.settings = { nearFarRatio: 0.01, smallFeaturePixels: 2 };
  rig.eye = [0, -1e5, 0];
  assert.deepEqual(rig.drawn(), []);
  geometry.initialBound = { center: [0, 0, 0], radius: 1e6 };
  assert.deepEqual(rig.drawn(), [1]);
  assert.ok(rig.cull().near > 1e4);
});
