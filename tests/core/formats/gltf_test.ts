import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { EXTMeshoptCompression } from "@gltf-transform/extensions";
import { MeshoptEncoder } from "meshoptimizer/encoder";
import "../../../kits/list.ts";
import { multiply, rotation, scaling, transformPoint } from "../../../core/base/math.ts";
import { createIo } from "../../../core/formats/gltf/document.ts";
import { sampleTrack } from "../../../core/formats/gltf/keyframes.ts";
import { encodePng } from "../../../core/formats/images/mod.ts";
import { writeNodeFile } from "../../../core/formats/registry.ts";
import { AnimationPath, AnimationPathCallback } from "../../../core/scene/animation_path.ts";
import { LOD } from "../../../core/scene/lod.ts";
import type { Node } from "../../../core/scene/node.ts";
import { descendants } from "../../../core/scene/node_visitor.ts";
import { Switch } from "../../../core/scene/switch.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { AlphaFunc } from "../../../core/state/fragment.ts";
import { Fog, PbrMaterial } from "../../../core/state/lighting.ts";
import { FrontFace } from "../../../core/state/rasterization.ts";
import { ON } from "../../../core/state/state_set.ts";
import { Texture2D } from "../../../core/state/texture.ts";
import { TexMat } from "../../../core/state/texturing.ts";
import { measure, vertexBounds } from "../../../core/util/optimizer/statistics.ts";
import { assimpModel } from "../../support/data.ts";
import { paint } from "../../support/pictures.ts";
import { TempFolder } from "../../support/process.ts";
import { assertClose, load, loadFiles, TRIANGLE_OBJ } from "./support.ts";

const ENGINE = assimpModel("glTF2/2CylinderEngine-glTF-Binary/2CylinderEngine.glb");
const dataUri = (bytes: ArrayBufferLike) => `data:;base64,${Buffer.from(bytes).toString("base64")}`;

/** A triangle. Accessors: 0 positions, 1 u and v, 2 two times, 3 two translations. */
function triangle(more: Record<string, unknown> = {}) {
  const floats = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0.25, 0, 2, 0, 0, 0, 4, 0, 0];
  const accessors = ([[0, 3, "VEC3"], [9, 3, "VEC2"], [15, 2, "SCALAR"], [17, 2, "VEC3"]] as const)
    .map(([at, count, type]) => ({
      bufferView: 0,
      byteOffset: 4 * at,
      componentType: 5126,
      count,
      type,
    }));
  return {
    asset: { version: "2.0" },
    buffers: [{ uri: dataUri(new Float32Array(floats).buffer), byteLength: 92 }],
    bufferViews: [{ buffer: 0, byteLength: 92 }],
    accessors,
    materials: [{}],
    meshes: [{ primitives: [{ attributes: { POSITION: 0, TEXCOORD_0: 1 }, material: 0 }] }],
    nodes: [{ mesh: 0 }],
    scenes: [{ nodes: [0] }],
    ...more,
  };
}

const read = (more?: Record<string, unknown>, options?: string) =>
  loadFiles({ "a.gltf": triangle(more) }, options);

function boxOf(node: Node, simulationTime = 0): number[] {
  node.update({ frameNumber: 0, referenceTime: 0, simulationTime, calendarTime: 0 });
  const { min, max } = vertexBounds(node);
  return [...min, ...max];
}

async function rewritten(node: Node) {
  using dir = new TempFolder();
  const notes: string[] = [];
  await writeNodeFile(node, dir.file("a.glb"), { onWarning: (text) => notes.push(text) });
  return { ...await load(dir.file("a.glb")), notes };
}

const TEXTURED = {
  extensionsUsed: ["KHR_texture_transform"],
  images: [{ uri: dataUri(encodePng(paint(1, 2, (_, y) => [y, 0, 0])).buffer) }],
  samplers: [{ wrapS: 33648, magFilter: 9728, minFilter: 9729 }],
  textures: [{ source: 0, sampler: 0 }],
  materials: [{
    alphaMode: "MASK",
    alphaCutoff: 0.3,
    pbrMetallicRoughness: { baseColorFactor: [1, 0.5, 0, 1], metallicFactor: 0.25 },
    emissiveTexture: {
      index: 0,
      extensions: {
        KHR_texture_transform: { offset: [0.1, 0.2], rotation: Math.PI / 2, scale: [2, 3] },
      },
    },
  }],
};

Deno.test("glTF is turned from Y-up, and gets flat normals", async () => {
  const { node, geometry } = await read();
  assertClose(boxOf(node), [0, 0, 0, 1, 0, 1]);
  assertClose(geometry.normals!.slice(0, 3), [0, 0, 1]);
  assertClose(boxOf((await read({}, "noRotation")).node), [0, 0, 0, 1, 1, 0]);
});

Deno.test("materials, samplers and texture transforms are read, and survive GLB", async () => {
  const first = await read(TEXTURED);
  for (const { geometry } of [first, await rewritten(first.node)]) {
    const state = geometry.stateSet!;
    const { baseColor, metallic } = state.getAttribute(PbrMaterial)!;
    assertClose([...baseColor, metallic], [1, 0.5, 0, 1, 0.25]);
    assert.equal(state.getAttribute(AlphaFunc)!.referenceValue, 0.3);
    assert.equal(state.getMode("CULL_FACE"), ON);
    const { wrapS, wrapT, minFilter, magFilter, images } = state.getAttribute(Texture2D, 4)!;
    assert.deepEqual([wrapS, wrapT, minFilter, magFilter], [
      "MIRROR",
      "REPEAT",
      "LINEAR",
      "NEAREST",
    ]);
    assertClose(images[0]!.data, [1, 0, 0, 255, 0, 0, 0, 255]);
    assertClose(geometry.texCoords[0]!.data, [0, 1, 1, 1, 0, 0.75]);
    // In glTF's terms (0, 0.25) is scaled to (0, 0.75), turned to (0.75, 0) and moved to (0.85, 0.2).
    assertClose(transformPoint(state.getAttribute(TexMat, 4)!.matrix, [0, 0.75, 0]), [
      0.85,
      0.8,
      0,
    ]);
  }
});

Deno.test("a mirroring node turns its front faces over", async () => {
  const { node } = await read({ nodes: [{ mesh: 0, scale: [-1, 1, 1] }] });
  const modes = [...descendants(node)].map((each) => each.stateSet?.getAttribute(FrontFace)?.mode);
  assert.deepEqual(modes.filter(Boolean), ["CLOCKWISE"]);
});

Deno.test("node animation loops by simulation time, can be chosen, and survives GLB", async () => {
  const clip = (name: string, interpolation: string) => ({
    name,
    samplers: [{ input: 2, output: 3, interpolation }],
    channels: [{ sampler: 0, target: { node: 0, path: "translation" } }],
  });
  const animations = [clip("glide", "LINEAR"), clip("jump", "STEP")];
  const { node, warnings } = await read({ animations });
  assert.match(warnings.join(), /only the first plays/);
  for (const each of [node, (await rewritten(node)).node]) {
    assertClose([0.5, 1.5, 3].map((time) => boxOf(each, time)[0]), [1, 3, 2]);
  }
  assert.equal(boxOf((await read({ animations }, "animation=jump")).node, 1.5)[0], 0);
  assert.match((await read({ animations }, "animation=run")).warnings.join(), /"glide", "jump"/);
});

Deno.test("rotations are slerped, and splines follow their tangents", () => {
  const times = new Float32Array([0, 2]);
  const turn = new Float32Array([0, 0, 0, 1, 0, 0, 1, 0]);
  assertClose(
    sampleTrack(
      { property: "attitude", interpolation: "LINEAR", times, values: turn, period: 2 },
      0.5,
    ),
    [0, 0, Math.sin(Math.PI / 8), Math.cos(Math.PI / 8)],
  );
  // x = t³, whose slope is 0 at first and 12 at last.
  const values = new Float32Array([0, 0, 0, 12, 8, 0].flatMap((x) => [x, 0, 0]));
  assertClose(
    sampleTrack(
      { property: "position", interpolation: "CUBICSPLINE", times, values, period: 2 },
      1.5,
    ),
    [3.375, 0, 0],
  );
});

Deno.test("Draco, meshopt, quantised and instanced meshes are read", async () => {
  const expected = boxOf((await load(ENGINE)).node);
  assertClose(
    boxOf((await load(assimpModel("glTF2/draco/2CylinderEngine.gltf"))).node),
    expected,
    1,
  );

  await MeshoptEncoder.ready;
  const io = createIo().registerDependencies({ "meshopt.encoder": MeshoptEncoder });
  const document = await io.readJSON({ json: triangle(), resources: {} } as never);
  document.getRoot().listAccessors()[0].setNormalized(true)
    .setArray(new Int16Array([0, 0, 0, -32767, 0, 0, 0, 32767, 0]));
  document.createExtension(EXTMeshoptCompression).setRequired(true);
  const packed = await loadFiles({ "a.glb": await io.writeBinary(document) });
  assertClose(boxOf(packed.node), [-1, 0, 0, 0, 0, 1]);

  const extensions = { EXT_mesh_gpu_instancing: { attributes: { TRANSLATION: 3 } } };
  const copies = await read({
    extensionsUsed: Object.keys(extensions),
    nodes: [{ mesh: 0, extensions }],
  });
  assertClose(boxOf(copies.node), [0, 0, 0, 5, 0, 1]);
});

Deno.test("what is not supported is named, and the rest loads", async () => {
  for (
    const [{ node, warnings }, warning] of [
      [
        await read({ ...TEXTURED, images: [{ uri: "my%20map.png" }] }),
        /"my map.png": no such file/,
      ],
      [
        await read({ ...TEXTURED, textures: [{}], extensionsRequired: ["EXT_texture_astc"] }),
        /"EXT_texture_astc" is not supported/,
      ],
    ] as const
  ) {
    assert(measure(node).triangles > 0);
    assert.match(warnings.join(), warning);
  }
});

Deno.test("broken, cyclic and oversized glTF is refused with the place", async () => {
  const accessors = (change: object) => ({
    accessors: triangle().accessors.map((each) => ({ ...each, ...change })),
  });
  const chain = Array.from({ length: 9000 }, (_, i) => ({ children: i > 0 ? [i - 1] : [] }));
  for (
    const [more, message] of [
      [{ nodes: [{ children: [1] }, { children: [0] }] }, /nodes\[\d\]: the node contains itself/],
      [{ nodes: chain }, /nest more than 500 deep/],
      [
        { nodes: [{ mesh: 3 }] },
        /nodes\[0\]\.mesh: expected the index of one of the 1 meshes, found 3/,
      ],
      [accessors({ count: 50 }), /accessors\[0\]: the data is cut short/],
      [accessors({ count: 4e9, bufferView: undefined }), /far more than it can hold/],
      [{ buffers: [{ uri: "gone.bin", byteLength: 1 }] }, /buffers\[0\]\.uri: "gone.bin": no such/],
      [{ extensionsRequired: ["ACME_shapes"] }, /needs the extension "ACME_shapes"/],
      [{ asset: { version: "1.0" } }, /expected glTF 2.0, found "1.0"/],
    ] as const
  ) await assert.rejects(read(more), { name: "InputError", message });
  await assert.rejects(
    loadFiles({ "a.glb": Deno.readFileSync(ENGINE).subarray(0, 9000) }),
    /cut short/,
  );
});

Deno.test("GLB keeps the shape of real models", async () => {
  for (const file of [ENGINE, assimpModel("OBJ/spider.obj"), assimpModel("OBJ/testmixed.obj")]) {
    const { node } = await load(file);
    const copy = await rewritten(node);
    assert.deepEqual([...copy.notes, ...copy.warnings], []);
    for (const key of ["triangles", "lines", "points", "images"] as const) {
      assert.equal(measure(copy.node)[key], measure(node)[key], key);
    }
    assertClose(boxOf(copy.node), boxOf(node), 0.01);
  }
});

Deno.test("GLB bakes shear, follows paths, picks what is shown, and says what it drops", async () => {
  const { node: leaf } = await loadFiles({ "a.obj": TRIANGLE_OBJ });
  const shear = multiply(scaling([3, 1, 1]), rotation(0.5, [0, 1, 0]));
  const sheared = new MatrixTransform({ matrix: shear, children: [leaf] });
  assertClose(boxOf((await rewritten(sheared)).node), boxOf(sheared));

  const path = new AnimationPath({ points: [{ time: 1 }, { time: 3, position: [0, 0, 8] }] });
  const updateCallback = new AnimationPathCallback(path);
  const lift = await rewritten(new MatrixTransform({ updateCallback, children: [leaf] }));
  assertClose(boxOf(lift.node, 0.5), [0, 0, 2, 1, 0, 3]);

  const levels = new LOD({ children: [sheared, leaf], ranges: [[5, 9], [0, 5]] });
  levels.getOrCreateStateSet().setAttributeAndModes(new Fog());
  const { node, notes } = await rewritten(
    new Switch({ children: [levels, sheared], values: [true, false] }),
  );
  assertClose(boxOf(node), boxOf(leaf));
  assert.match(notes.join(), /finest loaded level.*glTF has no Fog/);
});
