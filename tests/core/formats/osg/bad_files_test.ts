import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { InputError } from "../../../../core/base/errors.ts";
import { SceneRecorder } from "../../../../core/flat/recorder.ts";
import { MAX_DEPTH } from "../../../../core/formats/osg/scene_reader.ts";
import { writeNodeFile } from "../../../../core/formats/registry.ts";
import { Group } from "../../../../core/scene/group.ts";
import { TempFolder } from "../../../support/process.ts";
import { corpus } from "./corpus.ts";
import { load, osgconv, osgt, parse } from "./support.ts";

const refused = (data, pattern) =>
  assert.rejects(parse(data, "bad"), (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, pattern);
    return true;
  });

const group = (id, ...children) =>
  `osg::Group { UniqueID ${id} ${
    children.length ? `Children ${children.length} { ${children.join("\n")} }` : ""
  } }`;

/** The corpus as osgconv writes it in each format. */
async function corpusFiles() {
  using folder = new TempFolder();
  await writeNodeFile(corpus(), folder.file("ours.osgt"));
  const formats = {
    "a.osg": "",
    "a.osgt": "",
    "a.osgb": "",
    "old.osgb": "TargetFileVersion=80 RobustBinaryFormat=false",
    "packed.osgb": "Compressor=zlib",
  };
  const files = {};
  for (const [name, options] of Object.entries(formats)) {
    await osgconv(folder, "ours.osgt", name, options);
    files[name] = Deno.readFileSync(folder.file(name));
  }
  return files;
}

Deno.test("faults in text are reported with their line", async () => {
  await refused(
    osgt("osg::MatrixTransform {\nUniqueID 1\nMatrix { 1 0 zero } }"),
    /^bad: line 7: expected a number, found "zero"/,
  );
  await refused(
    osgt('osg::Group { UniqueID 1\nName "open }'),
    /line 6: the file ends inside a string/,
  );
  await refused(
    osgt(`osg::Group { UniqueID 1 Children 2 {\n${group(2)} } }`),
    /line 6: expected an object, found "}"/,
  );
  await refused(
    "Geode {\nGeometry { VertexArray Vec9Array 1 { } } }",
    /line 2: expected a type of array, found "Vec9Array"/,
  );
  await refused("<html>Not found</html>", /holds no node/);
  await refused(osgt("osg::Material { UniqueID 1 }"), /holds no node/);
  await refused(
    Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10, 0, 0),
    /found other binary data/,
  );
});

Deno.test("a node that holds itself is refused, in one file or across several", async () => {
  await refused(osgt(group(1, group(2, group(1)))), /line 5: a node holds itself/);
  await refused("Group { UniqueID A\nGroup { Use A } }", /line 2: a node holds itself/);
  using folder = new TempFolder();
  folder.write("b.osg", "ProxyNode { FileNameList 1 { a.osg } }");
  await assert.rejects(
    load(folder.write("a.osg", "ProxyNode { FileNameList 1 { b.osg } }")),
    /includes itself/,
  );
});

Deno.test("nesting works up to the limit and is refused past it, however it is reached", async () => {
  const nested = (depth) =>
    Array.from({ length: depth }).reduce((inner, _, id) => group(id, ...inner ? [inner] : []), "");
  const legacy = (depth) => "Group { ".repeat(depth) + "} ".repeat(depth);
  using folder = new TempFolder();
  for (const text of [osgt(nested(MAX_DEPTH)), legacy(MAX_DEPTH)]) {
    await writeNodeFile((await parse(text)).root, folder.file("deep.osgt"));
  }
  await osgconv(folder, "deep.osgt", "deep.osgb");
  assert.equal((await load(folder.file("deep.osgb"))).root.children.length, 1);

  const chain = Array.from({ length: 5000 }, (_, index) => group(index + 2, group(index + 1)));
  const callbacks = "Group { UpdateCallbacks { ".repeat(5000);
  for (const text of [osgt(nested(5000)), legacy(1e5), osgt(group(0, ...chain)), callbacks]) {
    await refused(text, /line \d+: objects nest deeper than the limit of 1000/);
  }
  await refused(`Group { unknown ${"{ ".repeat(1e6)}`, /ends too early/);
});

Deno.test("a small file that stands for a vast scene is refused", async () => {
  const doubling = Array.from(
    { length: 60 },
    (_, index) => group(index + 2, group(index + 1), group(index + 1)),
  );
  await refused(osgt(group(0, ...doubling)), /shared objects multiply past the limit/);
  await refused(
    osgt(
      "osg::Geometry { UniqueID 1 VertexArray TRUE { osg::Vec3Array { UniqueID 2 vector 2000000000 { 0 0 0 } } } }",
    ),
    /ends before the 2000000000 items/,
  );
  await refused(
    "Geometry { VertexArray Vec3Array 2000000000 { 0 0 0 } }",
    /ends before the 2000000000 items/,
  );
  await refused(
    "Geode { ShapeDrawable { HeightField { NumColumnsAndRows 90000 90000 } } }",
    /90000 × 90000 has 0 heights/,
  );

  const header = new Uint8Array(
    Uint32Array.of(0x6c910ea1, 0x1afb4545, 1, 161, 4, 4, 0x62696c7a).buffer,
  );
  const zeros = Array(20).fill([...gzipSync(new Uint8Array(16 << 20))]).flat();
  await refused(
    new Uint8Array([...header, ...zeros]),
    /byte 28: the compressed data grows past the limit/,
  );
});

Deno.test("cut and mutated files load or are refused, and never crash", async (test) => {
  const files = await corpusFiles();
  let seed = 5;
  const below = (
    limit,
  ) => (seed = Math.imul(seed, 1103515245) + 12345 >>> 0, Math.floor(seed / 2 ** 32 * limit));
  const TOKENS = [
    "-1",
    "0",
    "4294967295",
    "99999999",
    "1e39",
    "nan",
    "{",
    "}",
    '"',
    "TRUE",
    "NULL",
    "Use",
    "osg::Group",
  ];
  const mutate = (name, bytes) => {
    if (name.endsWith("b")) {
      const copy = bytes.slice();
      for (let left = 1 + below(3); left > 0; left--) {
        copy[below(copy.length)] = [0, 1, 127, 255, below(256)][below(5)];
      }
      return copy;
    }
    const words = new TextDecoder().decode(bytes).split(/ +/);
    for (let left = 1 + below(3); left > 0; left--) {
      words[below(words.length)] = below(3)
        ? TOKENS[below(TOKENS.length)]
        : words[below(words.length)];
    }
    return words.join(" ");
  };
  const rounds = Number(Deno.env.get("TESSERA_MUTATIONS") ?? 100);
  for (const [name, bytes] of Object.entries(files)) {
    await test.step(name, async () => {
      for (let round = 0; round < 20; round++) {
        await refused(bytes.slice(0, 60 + below(bytes.length - 70)), /^bad: (line|byte) \d+/);
      }
      let loaded = 0;
      for (let round = 0; round < rounds; round++) {
        const scene = await parse(mutate(name, bytes), "bad").catch((error) => {
          assert.ok(error instanceof InputError, `round ${round}: ${error.stack}`);
          assert.match(error.message, /^bad: (line|byte) \d+/);
        });
        if (!scene || loaded++ % 8 > 0) continue;
        // What loads must also be fit to show.
        const root = new Group({ children: [scene.root] });
        const stamp = { frameNumber: 0, referenceTime: 1, simulationTime: 1, calendarTime: 0 };
        root.update(stamp);
        assert.ok(new SceneRecorder(root).commit(stamp));
      }
      assert.ok(loaded < rounds, "no mutation was noticed");
    });
  }
});
