import assert from "node:assert/strict";
import * as fc from "fast-check";
import { identity, multiply, rotation, translation } from "../../../core/base/math.ts";
import { ITEM, ITEM_COLUMNS } from "../../../core/flat/records.ts";
import { RenderScene } from "../../../core/flat/render_scene.ts";
import { Camera } from "../../../core/scene/camera.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import { Group } from "../../../core/scene/group.ts";
import { LOD } from "../../../core/scene/lod.ts";
import { descendants } from "../../../core/scene/node_visitor.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { MatrixTransform, Transform } from "../../../core/scene/transform.ts";
import { Image } from "../../../core/state/image.ts";
import { Material } from "../../../core/state/lighting.ts";
import { ON, OVERRIDE, PROTECTED, StateSet } from "../../../core/state/state_set.ts";
import { StorageBuffer } from "../../../core/state/storage_buffer.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { large, Rig, SlowPrefetcher, tagged, tagOf } from "./support.ts";

const MASK = 1;

/** What a plain walk of the graph would draw, worked out without the recorder. */
function walk(node, matrix = identity(), material = undefined, buffer = undefined, out = []) {
  if (!(node.nodeMask & MASK)) return out;
  const own = node.stateSet?.entries.find((entry) => entry.attribute instanceof Material);
  if (own && !(material?.value & OVERRIDE && !(own.value & PROTECTED))) material = own;
  buffer = node.stateSet?.getBuffer("values") ?? buffer;
  if (node instanceof Transform) matrix = multiply(matrix, node.computeMatrix(identity()));
  if (node instanceof Geometry) {
    const { count } = node.primitiveSets[0], { instanceCount, vertexAttribs: [offsets] } = node;
    const arrays = [
      count,
      node.vertices[3 * count - 1],
      instanceCount,
      digest(instanceCount === undefined ? undefined : offsets?.data),
      digest(buffer?.data),
    ];
    out.push(`${describe(tagOf(node), matrix, material?.attribute.shininess)} ${arrays}`);
  }
  node.children?.forEach((child, index) => {
    const isOn = node instanceof LOD ? node.visibleRange(index)[1] > 0 : node.isChildActive(index);
    if (isOn) walk(child, matrix, material, buffer, out);
  });
  return out;
}

function describe(tag, matrix, shininess) {
  return `${tag} ${shininess} ${[...matrix].map((part) => Math.round(part * 16) + 0)}`;
}

/** Edits stay in the first 64 numbers of an array. */
const digest = (floats) => floats && `${floats.length}:${floats.subarray(0, 64).join(" ")}`;

/** The replica's side of `arrays` in `walk`. */
function arraysOf(scene, item) {
  const { records, items } = scene;
  const mesh = items[item * ITEM_COLUMNS + ITEM.mesh];
  const { vertices, indices } = scene.mesh(mesh);
  const instancing = records.instancing.get(mesh);
  const state = records.states.get(items[item * ITEM_COLUMNS + ITEM.state]);
  const contents = [instancing?.attributes[0], state.buffers?.[0]].map((use) => {
    const blob = use && records.blobs.get(records.buffers.get(use.buffer).blob);
    return digest(blob && new Float32Array(blob.buffer, blob.byteOffset, blob.length / 4));
  });
  // A vertex is a position and two texture coordinates, and a triangle starts with its last corner.
  return [indices.length, vertices[5 * indices.at(-3) + 2], instancing?.count, ...contents];
}

function editor(root) {
  const buffers = [];
  const nodes = [root], materials = [new Material()], stateSets = [new StateSet()], images = [];
  const pick = (list, index) => list[index % list.length];
  const of = (type, index) => pick(nodes.filter((node) => node instanceof type), index);
  const attach = (parent, child, at) => {
    if (![...descendants(child)].includes(parent) && child !== root && child.parents.length < 3) {
      parent.insertChild(at % (parent.children.length + 1), child);
    }
  };
  const add = (make) => (a, b) => {
    const node = make(b);
    attach(of(Group, a), node, b);
    nodes.push(node);
  };
  return [
    add(tagged),
    add((b) => b % 8 ? tagged(b) : large(b)),
    add(() => new Group({ children: [tagged(1)] })),
    add((b) => new MatrixTransform({ matrix: translation([b % 7, 0, 1]), children: [tagged(2)] })),
    add(() => new Switch({ children: [tagged(3)] })),
    add(() => new LOD({ children: [tagged(4)], ranges: [[0, 1e9], [0, 0], [0, 1e9]] })),
    add(() => new Camera({ children: [tagged(5)] })),
    (a, b) => attach(of(Group, a), pick(nodes, b), a),
    (a, b) => of(Group, a).removeChildren(b % 3, 1),
    (a) => of(Group, a).children = of(Group, a).children.toReversed(),
    (a, b) => {
      const node = of(MatrixTransform, a);
      if (node) {
        node.matrix = multiply(translation([b % 5, 1, 0]), rotation(b * Math.PI / 2, [0, 0, 1]));
      }
    },
    (a, b) => of(Switch, a)?.setValue(b % 2, b % 3 === 0),
    (a, b) => of(LOD, a)?.setRange(b % 2, 0, b % 3 ? 1e9 : 0),
    (a, b) => pick(nodes, a) !== root && (pick(nodes, a).nodeMask = pick([1, 2, 0xffffffff], b)),
    (a, b) => {
      const geometry = of(Geometry, a);
      if (geometry) geometry.texCoords[0].data[0] = b;
      geometry?.dirty();
    },
    (a, b) => pick(nodes, a).stateSet = b % 4 ? pick(stateSets, b) : undefined,
    (a) => stateSets.push(new StateSet().setAttribute(pick(materials, a))),
    (a, b) => {
      materials.push(new Material({ shininess: b % 3 }));
      pick(stateSets, a).setAttribute(
        materials.at(-1),
        pick([ON, ON | OVERRIDE, ON | PROTECTED], b),
      );
    },
    (a, b) => pick(materials, a).shininess = b % 5,
    (a, b) => {
      const side = b % 2 ? 520 : 2;
      images.push(new Image({ width: side, height: side, data: new Uint8Array(4 * side * side) }));
      pick(stateSets, a).setTextureAttributeAndModes(0, new Texture2D({ image: images.at(-1) }));
    },
    (a) => pick(images, a)?.dirty(),
    add((b) => Object.assign(b % 4 ? tagged(b) : large(b), { dataVariance: "DYNAMIC" })),
    (a, b) => {
      const geometry = of(Geometry, a), count = 3 * (1 + b % 9);
      if (!geometry) return;
      geometry.vertices = Float32Array.from({ length: 3 * count }, (_, i) => Math.sin(i + b % 2));
      geometry.primitiveSets = [{ mode: "TRIANGLES", first: 0, count }];
    },
    (a, b) => {
      const geometry = of(Geometry, a);
      if (!geometry) return;
      geometry.instanceCount = b % 4 ? b % 7 : undefined;
      const data = new Float32Array(b % 8 === 1 ? 300_000 : 4 + b % 9).fill(b % 3);
      geometry.vertexAttribs = b % 4 > 0 && b % 5 > 0 ? [{ size: 1, data, divisor: 1 }] : [];
    },
    (a, b) => {
      buffers.push(new StorageBuffer("values", new Float32Array(b % 3 ? 64 : 300_000).fill(a)));
      if (b % 2) buffers.at(-1).dataVariance = "STATIC";
      pick(stateSets, a).addBuffer(buffers.at(-1));
      of(Group, b).stateSet = pick(stateSets, a);
    },
    (a, b) => buffers.length && pick(stateSets, a).addBuffer(pick(buffers, b)),
    (a) => pick(stateSets, a).removeBuffer("values"),
    (a, b) => pick(buffers, a)?.set([a, b], b % 31),
    (a, b) => buffers.length && (pick(buffers, a).data = new Float32Array(32 + b % 64).fill(b % 2)),
  ];
}

const scripts = (kind, target) =>
  fc.array(fc.array(fc.tuple(kind, target, fc.nat(1000)), { maxLength: 8 }), {
    minLength: 8,
    maxLength: 30,
  });
/** The last eight kinds edit arrays. Aimed at a few objects, they make those live. */
const arrayEdits = fc.oneof(
  fc.nat(1000),
  fc.integer({ min: -8, max: -1 }),
  fc.constant(1),
  fc.integer({ min: -7, max: -5 }),
);
const frames = fc.oneof(scripts(fc.nat(1000), fc.nat(1000)), scripts(arrayEdits, fc.nat(3)));

function play(rig, script, afterFrame) {
  const edits = editor(rig.root);
  rig.settings = { frustumCulling: false, smallFeaturePixels: 0 };
  script.forEach((frame, index) => {
    for (const [kind, a, b] of frame) {
      edits.at(kind % edits.length)(a, b);
      if (b % 5 === 0) rig.recorder.record();
    }
    rig.commit();
    afterFrame(index);
  });
}

function assertDrawsGraph(rig) {
  const drawn = [...rig.cull({ mask: MASK }).items].map((id) => {
    const { tag, matrix, state } = rig.item(id);
    return `${describe(tag, matrix, state.attributes.Material?.shininess)} ${
      arraysOf(rig.scene, id)
    }`;
  });
  assert.deepEqual(drawn.sort(), walk(rig.root).sort());
}

function assertAllIsFreed(rig) {
  rig.root.removeChildren();
  rig.root.stateSet = undefined;
  rig.commit();
  const left = Object.entries(rig.scene.snapshot()).filter(([, rows]) => rows?.length > 0);
  assert.deepEqual(left, []);
}

Deno.test("after any edits a replica draws what a walk of the graph would", async () => {
  await fc.assert(
    fc.property(frames, (script) => {
      const rig = new Rig();
      play(rig, script, () => assertDrawsGraph(rig));
      const joiner = new RenderScene();
      joiner.apply(rig.scene.snapshot());
      assert.deepEqual(joiner.snapshot(), rig.scene.snapshot());
      assert.deepEqual(rig.cull({ scene: joiner }), rig.cull());
      assertAllIsFreed(rig);
    }),
    { seed: 7, numRuns: 250 },
  );
});

Deno.test("however late the data arrives, a replica stays drawable and ends up right", async () => {
  await fc.assert(
    fc.property(frames, fc.integer({ min: 1, max: 9 }), (script, every) => {
      const prefetcher = new SlowPrefetcher();
      const rig = new Rig([], prefetcher);
      play(rig, script, (index) => {
        for (const id of rig.cull().items) assert.ok(rig.item(id).state);
        if (index % every === 0) prefetcher.underway.delete([...prefetcher.underway][0]);
      });
      for (let frame = 0; rig.recorder.isDirty; frame++) {
        assert.ok(frame < 200, "the edits never all arrived");
        prefetcher.underway.clear();
        rig.commit();
      }
      assertDrawsGraph(rig);
      assertAllIsFreed(rig);
    }),
    { seed: 8, numRuns: 250 },
  );
});
