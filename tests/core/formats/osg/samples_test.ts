import assert from "node:assert/strict";
import * as T from "tessera";
import { onNotify } from "../../../../core/base/notify.ts";
import { SceneRecorder } from "../../../../core/flat/recorder.ts";
import { normalizeStaticNormals } from "../../../../core/util/mesh/unit_normals.ts";
import { assimpModel, sharedData, testWithSharedData } from "../../../support/data.ts";
import { TempFolder } from "../../../support/process.ts";
import { load } from "./support.ts";

testWithSharedData(
  "every sample scene of OSG loads and is recorded without a warning",
  async () => {
    const names = [...Deno.readDirSync(sharedData("osg"))].map(({ name }) => name)
      .filter((name) => /\.osg[tb]?$/.test(name));
    assert(names.length >= 17);
    const said = [];
    using _ = onNotify((_, message) => said.push(message));
    for (const name of names) {
      const { root, warnings } = await load(sharedData(`osg/${name}`));
      const stamp = { frameNumber: 0, referenceTime: 0, simulationTime: 0, calendarTime: 0 };
      assert(new SceneRecorder(new T.Group({ children: [root] })).commit(stamp), name);
      assert(root.bound.radius > 0, name);
      assert.deepEqual([...warnings, ...said], [], name);
    }
  },
);

Deno.test("short normals are lengthened, except below a transform that may move", () => {
  const [still, moving] = [0, 1].map(() =>
    new T.Geometry({ vertices: new Float32Array(3), normals: Float32Array.of(0, 0.1, 0) })
  );
  const transform = new T.MatrixTransform({ children: [moving] });
  normalizeStaticNormals(new T.Group({ children: [still, transform] }));
  assert.deepEqual([still.normals[1], moving.normals[1]], [1, Math.fround(0.1)]);
});

Deno.test("a shader that an .osg file names is loaded, and a missing one warns", async () => {
  using folder = new TempFolder();
  const source = "void main() { gl_FragColor = vec4(1.0); }";
  folder.write("my white.frag", `\ufeff${source}`);
  const read = async (name) => {
    const text = `Group { StateSet { Program { Shader { type FRAGMENT file "${name}" } } } }`;
    const { root, warnings } = await load(folder.write("scene.osg", text));
    return { shaders: root.stateSet.getAttribute(T.Program).shaders, warnings };
  };
  const found = await read("my white.frag"), missing = await read("absent.frag");
  assert.deepEqual([found.shaders.map((each) => each.source), found.warnings], [[source], []]);
  assert.deepEqual(missing.shaders, []);
  assert.match(missing.warnings.join(), /program is skipped.*absent\.frag/);
});

Deno.test("an EffectChain is left out of an .osgt file with a warning", async () => {
  using folder = new TempFolder();
  const warnings = [];
  const scene = new T.Group({ children: [new T.EffectChain(), new T.Node()] });
  await T.writeNodeFile(scene, folder.file("a.osgt"), { onWarning: (text) => warnings.push(text) });
  assert.equal(warnings.length, 1);
  assert.match(warnings[0], /OSG has no EffectChain/);
});

Deno.test("a skinned glTF keeps its node animation in a .glb", async () => {
  using folder = new TempFolder();
  const { root } = await load(assimpModel("glTF2/simple_skin/simple_skin.gltf"));
  await T.writeNodeFile(root, folder.file("a.glb"), { onWarning: () => {} });
  const tracks = [...T.descendants((await load(folder.file("a.glb"))).root)]
    .flatMap((node) => node.updateCallback?.tracks ?? []);
  assert.deepEqual(tracks.map(({ property, times }) => [property, times.length]), [[
    "attitude",
    12,
  ]]);
});
