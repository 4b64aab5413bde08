import assert from "node:assert/strict";
import { translation } from "../../../core/base/math.ts";
import { vertexFormat } from "../../../core/flat/mesh.ts";
import { RenderScene } from "../../../core/flat/render_scene.ts";
import { LightSource } from "../../../core/scene/fixtures.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { PagedLOD } from "../../../core/scene/lod.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { Image, ImageStream } from "../../../core/state/image.ts";
import { Material } from "../../../core/state/lighting.ts";
import { Uniform } from "../../../core/state/program.ts";
import { OFF, OVERRIDE, StateSet } from "../../../core/state/state_set.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { large, Rig, SlowPrefetcher, tagged } from "./support.ts";

Deno.test("an unchanged scene costs nothing, and a moved transform under 32 bytes", () => {
  const movers = Array.from(
    { length: 100 },
    (_, i) => new MatrixTransform({ children: [tagged(i)] }),
  );
  const rig = new Rig(movers);
  rig.commit();
  assert.equal(rig.commit(), undefined);
  movers[40].matrix = translation([0.1, 0.2, 0.3]);
  const changes = rig.commit();
  assert.deepEqual(Object.keys(changes), ["matrices"]);
  assert.ok(changes.matrices.length < 32);
});

Deno.test("equal StateSets share one state, also after an override from above", () => {
  const stateSet = (i) => new StateSet().setAttribute(new Material({ shininess: i % 2 }));
  const group = new Group({
    children: Array.from({ length: 50 }, (_, i) => tagged(i, { stateSet: stateSet(i) })),
  });
  const above = group.getOrCreateStateSet();
  const rig = new Rig([group]);
  rig.commit();
  assert.equal(rig.scene.records.states.size, 2);
  above.setMode("LIGHTING", OFF | OVERRIDE);
  assert.deepEqual(Object.keys(rig.commit()), ["states"]);
  assert.deepEqual([...rig.scene.records.states.values()].map((state) => state.modes.LIGHTING), [
    false,
    false,
  ]);
});

Deno.test("moving content to another parent does not send it again", () => {
  const [from, to] = [new Group({ children: [large(1)] }), new MatrixTransform()];
  const rig = new Rig([from, to]);
  rig.commit();
  to.addChild(from.children[0]);
  from.removeChildren();
  assert.equal(rig.commit().blobs, undefined);
  assert.deepEqual(rig.drawn(), [1]);
});

Deno.test("what a large model replaces stays until it has arrived, while small edits go on", () => {
  const prefetcher = new SlowPrefetcher();
  const uniform = new Uniform("level", 0);
  const label = tagged(5, { stateSet: new StateSet().addUniform(uniform) });
  const holder = new Group({ children: [tagged(1)] });
  const rig = new Rig([label, holder], prefetcher);
  rig.commit();
  holder.children = [large(2), tagged(3)];
  for (const level of [6, 7]) {
    uniform.value = label.texCoords[0].data[0] = level;
    label.dirty();
    assert.deepEqual(rig.drawn(), [level, 1]);
    assert.deepEqual(rig.item(0).state.uniforms[0].value, [level]);
  }
  assert.ok(rig.recorder.pending);
  prefetcher.underway.clear();
  assert.deepEqual(rig.drawn(), [7, 2, 3]);
});

Deno.test("a very large model is built over several frames, and still appears all at once", () => {
  const prefetcher = new SlowPrefetcher();
  const rig = new Rig(Array.from({ length: 20 }, (_, i) => large(i)), prefetcher);
  const counts = [];
  for (let drawn = []; drawn.length === 0; prefetcher.underway.clear()) {
    drawn = rig.drawn();
    assert.ok(prefetcher.underway.size < 10);
    assert.ok(counts.push(drawn.length) < 30);
  }
  assert.equal(counts.at(-1), 20);
});

Deno.test("a model that is removed before it arrives is not sent further", () => {
  const prefetcher = new SlowPrefetcher();
  const rig = new Rig([large(1)], prefetcher);
  assert.deepEqual(rig.drawn(), []);
  rig.root.removeChildren();
  assert.deepEqual(rig.drawn(), []);
  assert.equal(prefetcher.cancelled, 1);
});

Deno.test("a paged level stands in for the next until that has arrived", () => {
  const prefetcher = new SlowPrefetcher();
  const lod = new PagedLOD({ children: [tagged(1)], ranges: [[50, 1e6], [0, 50]] });
  const rig = new Rig([lod], prefetcher);
  assert.deepEqual(rig.drawn(), [1]);
  assert.ok(rig.recorder.hasPagedNodes);
  lod.addChild(large(2));
  assert.deepEqual(rig.drawn(), [1]);
  prefetcher.underway.clear();
  assert.deepEqual(rig.drawn(), [2]);
});

Deno.test("a few survivors do not keep a whole pack of meshes alive", () => {
  const rig = new Rig(Array.from({ length: 1000 }, (_, i) => tagged(i)));
  const bytes = () =>
    [...rig.scene.records.blobs.values()].reduce((sum, blob) => sum + blob.length, 0);
  rig.commit();
  const before = bytes();
  rig.root.removeChildren(10);
  assert.equal(rig.drawn().length, 10);
  assert.equal(bytes(), before / 100);
});

Deno.test("bindings give each primitive its own values", () => {
  const geometry = new Geometry({
    vertices: new Float32Array([0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 1]),
    normals: new Float32Array([0, -1, 0]),
    normalBinding: "OVERALL",
    colors: new Float32Array([1, 0, 0, 1, 0, 1, 0, 1]),
    colorBinding: "PER_PRIMITIVE",
    primitiveSets: [{ mode: "TRIANGLES", indices: new Uint8Array([0, 1, 2, 0, 2, 3]) }],
  });
  const rig = new Rig([geometry]);
  rig.commit();
  const { vertices, indices, layout } = rig.scene.mesh(0);
  const { stride } = vertexFormat(layout);
  const words = new Uint32Array(vertices.buffer, vertices.byteOffset, vertices.length);
  const [red, green] = [0xff0000ff, 0xff00ff00];
  assert.deepEqual([...indices].map((i) => words[i * stride + 6]), [
    red,
    red,
    red,
    green,
    green,
    green,
  ]);
  assert.ok([...indices].every((i) => vertices[i * stride + 4] === -1));
});

Deno.test("a geometry that gains lines draws them too", () => {
  const geometry = tagged(1);
  const rig = new Rig([geometry]);
  assert.deepEqual(rig.drawn(), [1]);
  geometry.primitiveSets = [...geometry.primitiveSets, { mode: "LINE_LOOP", first: 0, count: 3 }];
  assert.deepEqual(rig.drawn(), [1, 1]);
});

Deno.test("lights and image streams follow their edits", () => {
  const frames = [10, 20].map((level) =>
    new Image({ width: 1, data: new Uint8Array(4).fill(level) })
  );
  const texture = new Texture2D({ image: new ImageStream({ frames, frameRate: 1 }) });
  const lamp = new LightSource();
  const rig = new Rig([
    lamp,
    tagged(1, { stateSet: new StateSet().setAttributeAndModes(texture) }),
  ]);
  const { images, blobs, fixtures } = rig.scene.records;
  const level = () => blobs.get(images.get(0).blob)[0];
  rig.commit(0);
  assert.equal(level(), 10);
  lamp.light.diffuse = [1, 0, 0, 1];
  rig.commit(1);
  assert.equal(level(), 20);
  assert.deepEqual(fixtures.get(0).light.diffuse, [1, 0, 0, 1]);
});

Deno.test("malformed changes are refused", () => {
  const bad = [
    { transforms: new Int32Array([2, 3, 3, 2]) },
    { transforms: new Int32Array([0, 1]) },
    { items: new Int32Array([2 ** 30, 0, 0, 0, -1, 0, 0, 0]) },
    { items: new Int32Array(3) },
    { meshes: new Int32Array([0, 0, 0]) },
    { blobs: [[0, new Uint8Array(40).fill(1)]], meshes: new Int32Array([0, 0, 0]) },
    { matrices: new Uint8Array([80, 0, 0]) },
  ];
  for (const changes of bad) assert.throws(() => new RenderScene().apply(changes), RangeError);
});
