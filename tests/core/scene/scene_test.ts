import assert from "node:assert/strict";
import {
  AnimationPath,
  AnimationPathCallback,
  axisAngle,
  clone,
  computeLocalToWorld,
  Geometry,
  Group,
  LOD,
  Material,
  MatrixTransform,
  NodeVisitor,
  OFF,
  ON,
  OVERRIDE,
  PositionAttitudeTransform,
  PROTECTED,
  StateSet,
  Switch,
  TransferFunction1D,
  transformPoint,
  translation,
  Uniform,
} from "../../../mod.ts";
import { primitiveIndices } from "../../../core/scene/primitives.ts";
import { stampAt, tagged } from "../flat/support.ts";

const rounded = (vector) => vector.map((part) => Math.round(part * 1e6) / 1e6 + 0);

Deno.test("bounds follow edits anywhere below", () => {
  const geometry = tagged(1);
  const transform = new MatrixTransform({ children: [geometry] });
  const root = new Group({ children: [transform] });
  assert.deepEqual(root.bound, { center: [0, 0, 0], radius: Math.SQRT2 });
  transform.matrix = translation([5, 0, 0]);
  assert.deepEqual(root.bound.center, [5, 0, 0]);
  geometry.vertices = geometry.vertices.map((part) => 2 * part);
  assert.equal(root.bound.radius, 2 * Math.SQRT2);
  transform.removeChild(geometry);
  assert.ok(root.bound.radius < 0);
});

Deno.test("a cycle is refused and leaves the graph as it was", () => {
  const inner = new Group();
  const root = new Group({ children: [new Group({ children: [inner] })] });
  assert.throws(() => inner.addChild(root), /no cycles/);
  assert.throws(() => inner.addChild(inner), /no cycles/);
  assert.deepEqual([inner.children, root.parents], [[], []]);
});

Deno.test("the update traversal finds callbacks that come later, and survives one that throws", () => {
  const [first, second] = [new Group(), new Group()];
  const root = new Group({ children: [new Group({ children: [first, second] })] });
  assert.ok(!root.needsUpdate);
  const seen = [];
  first.updateCallback = () => assert.fail("broken");
  second.updateCallback = (_, stamp) => seen.push(stamp.simulationTime);
  root.update(stampAt(2), (error, node) => seen.push(error.message, node === first));
  assert.deepEqual(seen, ["broken", true, 2]);
});

Deno.test("a visitor honours masks and switches, and knows its path", () => {
  const leaf = (name, options) => new Group({ name, ...options });
  const choice = new Switch({ children: [leaf("off"), leaf("on")], values: [false, true] });
  const root = new MatrixTransform({
    matrix: translation([1, 2, 3]),
    children: [choice, leaf("masked", { nodeMask: 0 })],
  });
  const names = (mode) => {
    const found = [];
    root.accept(
      new class extends NodeVisitor {
        apply(node) {
          if (node.name) found.push(`${node.name} ${computeLocalToWorld(this.nodePath)[14]}`);
          this.traverse(node);
        }
      }(mode),
    );
    return found;
  };
  assert.deepEqual(names("TRAVERSE_ALL_CHILDREN"), ["off 3", "on 3"]);
  assert.deepEqual(names("TRAVERSE_ACTIVE_CHILDREN"), ["on 3"]);
});

Deno.test("switch values and LOD ranges stay with their children", () => {
  const choice = new Switch();
  const lod = new LOD();
  for (const index of [0, 1, 2]) {
    choice.addChild(new Group(), index === 2);
    lod.addChild(new Group(), index, index + 1);
  }
  for (const group of [choice, lod]) group.removeChildren(0, 1);
  assert.deepEqual([choice.values, lod.ranges], [[false, true], [[1, 2], [2, 3]]]);
});

Deno.test("animation paths interpolate, loop and swing", () => {
  const points = [{ time: 1 }, {
    time: 3,
    position: [4, 0, 0],
    rotation: axisAngle([0, 0, 1], Math.PI / 2),
  }];
  const xAt = (loopMode, time) => new AnimationPath({ points, loopMode }).sample(time).position[0];
  assert.deepEqual(
    [xAt("LOOP", 3.5), xAt("SWING", 3.5), xAt("NO_LOOPING", 3.5), xAt("LOOP", 0.5)],
    [1, 3, 4, 3],
  );
  for (const node of [new MatrixTransform(), new PositionAttitudeTransform()]) {
    node.updateCallback = new AnimationPathCallback(new AnimationPath({ points }), {
      pivotPoint: [1, 0, 0],
    });
    node.update(stampAt(2));
    const moved = transformPoint(computeLocalToWorld([node]), [2, 0, 0]);
    assert.deepEqual(rounded(moved), rounded([2 + Math.SQRT1_2, Math.SQRT1_2, 0]));
  }
});

Deno.test("every triangle mode keeps its winding, and missing vertices draw nothing", () => {
  const outline = [0, 0, 1, 0, 1, 1, 0, 1], zigzag = [0, 1, 0, 0, 1, 1, 1, 0];
  const modes = {
    QUADS: outline,
    POLYGON: outline,
    TRIANGLE_FAN: outline,
    TRIANGLE_STRIP: zigzag,
    QUAD_STRIP: zigzag,
  };
  for (const [mode, xy] of Object.entries(modes)) {
    const vertices = new Float32Array([0, 2, 4, 6].flatMap((i) => [xy[i], xy[i + 1], 0]));
    const primitiveSets = [{ mode, first: 0, count: 4 }, {
      mode: "TRIANGLES",
      indices: new Uint8Array([0, 1, 9]),
    }];
    const corners = [...primitiveIndices(new Geometry({ vertices, primitiveSets }), 3)].map((i) =>
      xy.slice(2 * i, 2 * i + 2)
    );
    const areas = [corners.slice(0, 3), corners.slice(3)].map(([a, b, c]) =>
      (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
    );
    assert.deepEqual([corners.length, areas], [6, [1, 1]], mode);
  }
});

Deno.test("OVERRIDE wins from above, except over PROTECTED", () => {
  const above = new StateSet().setMode("FOG", ON | OVERRIDE).setMode("BLEND", ON | OVERRIDE)
    .setMode("LIGHTING", ON);
  above.merge(
    new StateSet().setMode("FOG", OFF).setMode("BLEND", OFF | PROTECTED).setMode("LIGHTING", OFF),
  );
  assert.deepEqual(["FOG", "BLEND", "LIGHTING"].map((mode) => above.getMode(mode) & ON), [
    ON,
    OFF,
    OFF,
  ]);
});

Deno.test("a shallow copy shares its parts; a deep one has its own, shared among themselves", () => {
  const stateSet = new StateSet().setAttribute(new Material({ shininess: 9 })).addUniform(
    new Uniform("n", 3, "i32"),
  );
  const leaf = tagged(1, { stateSet });
  const original = new MatrixTransform({
    name: "top",
    matrix: translation([1, 2, 3]),
    children: [leaf, leaf],
  });
  const shallow = clone(original);
  assert.deepEqual([shallow.name, shallow.matrix], ["top", original.matrix]);
  assert.equal(shallow.children[0], leaf);
  const [first, second] = clone(original, { deep: true }).children;
  assert.ok(first === second && first !== leaf && first.vertices !== leaf.vertices);
  assert.deepEqual(first.vertices, leaf.vertices);
  first.stateSet.getAttribute(Material).shininess++;
  assert.deepEqual(
    [stateSet, first.stateSet].map((each) => each.getAttribute(Material).shininess),
    [9, 10],
  );
  assert.equal(first.stateSet.getUniform("n").type, "i32");
  assert.equal(clone(original, { deep: ["nodes"] }).children[0].vertices, leaf.vertices);
});

Deno.test("a transfer function fills its image from least to greatest", () => {
  const ramp = new TransferFunction1D({
    cells: 3,
    colors: [[10, [1, 1, 1, 1]], [2, [0, 0, 1, 0]]],
  });
  assert.deepEqual([...ramp.image.data], [0, 0, 255, 0, 128, 128, 255, 128, 255, 255, 255, 255]);
});
