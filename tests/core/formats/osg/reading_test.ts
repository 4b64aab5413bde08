import assert from "node:assert/strict";
import "../../../../kits/list.ts";
import { transformPoint } from "../../../../core/base/math.ts";
import { writeNodeFile } from "../../../../core/formats/registry.ts";
import { Geometry } from "../../../../core/scene/geometry.ts";
import { Geode, Group } from "../../../../core/scene/group.ts";
import { PagedLOD, ProxyNode } from "../../../../core/scene/lod.ts";
import { descendants } from "../../../../core/scene/node_visitor.ts";
import { countPrimitives } from "../../../../core/scene/primitives.ts";
import { Image, ImageStream } from "../../../../core/state/image.ts";
import { Material, PbrMaterial } from "../../../../core/state/lighting.ts";
import { StateSet } from "../../../../core/state/state_set.ts";
import { Texture2D } from "../../../../core/state/texture.ts";
import { sharedData, testWithSharedData } from "../../../support/data.ts";
import { paint, writePng } from "../../../support/pictures.ts";
import { runOk, TempFolder } from "../../../support/process.ts";
import { triangle } from "./corpus.ts";
import { assertSameScene, load, osgconv, osgt, parse } from "./support.ts";

const geometriesOf = (root) => [...descendants(root)].filter((node) => node instanceof Geometry);
const trianglesOf = (root) =>
  geometriesOf(root).reduce((sum, each) => sum + countPrimitives(each, 3), 0);
const rounded = (numbers) => Array.from(numbers, (number) => Number(number.toFixed(3)) + 0);

const legacyGeometry = (more = "") =>
  `Geometry {
  PrimitiveSets 1 { DrawArrays TRIANGLES 0 3 }
  VertexArray Vec3Array 3 { 0 0 0  1 0 0  0 0 1 }
  ${more}
}`;
const LEGACY_GEODE = `Geode { num_drawables 1 ${legacyGeometry()} }`;

/** Runs `check` on a file, and on what osgconv makes of it in each of `formats`. */
async function inEachFormat(name, text, check, formats = ["osg", "osgt", "osgb"]) {
  using folder = new TempFolder();
  await check(await load(folder.write(name, text)), name);
  for (const format of formats) {
    const [extension, options] = format.split(":");
    await osgconv(folder, name, `out.${extension}`, options);
    await check(await load(folder.file(`out.${extension}`)), format);
  }
}

testWithSharedData(
  "the samples have their triangles, and the same scene in each format",
  async () => {
    using folder = new TempFolder();
    const samples = {
      "axes.osgt": 504,
      "cessna.osg": 7446,
      "clock.osgt": 15,
      "cow.osg": 5804,
      "glider.osg": 640,
      "lz.osg": 3006,
    };
    for (const [name, triangles] of Object.entries(samples)) {
      const { root, warnings } = await load(sharedData(`osg/${name}`));
      assert.deepEqual([trianglesOf(root), warnings], [triangles, []], name);
      await osgconv(folder, sharedData(`osg/${name}`), "out.osgb");
      const converted = await load(folder.file("out.osgb"));
      // Images are compared elsewhere; OSG names the root of a file, and so does Tessera.
      assertSameScene(
        converted.root,
        root,
        /images\[0\]\.|^\.name|\.(vertices|normals|data|lengths)\[\d{3}/,
      );
    }
  },
);

Deno.test("arrays of every type become floats, and integer colours and normals are scaled", async () => {
  const array = (id, type, numbers) =>
    `osg::${type}Array { UniqueID ${id} Binding BIND_PER_VERTEX vector 1 { ${numbers} } }`;
  const cases = {
    b: 127,
    ub: 255,
    s: 32767,
    us: 65535,
    i: 2 ** 31 - 1,
    ui: 2 ** 32 - 1,
    d: 1,
    "": 1,
  };
  const geometries = Object.entries(cases).map(([type, one], index) => {
    const id = 10 * index + 10;
    return `osg::Geometry { UniqueID ${id}
      VertexArray TRUE { ${array(id + 1, `Vec2${type}`, "0 0")} }
      NormalArray TRUE { ${array(id + 2, `Vec3${type}`, `0 ${one} 0`)} }
      ColorArray TRUE { ${array(id + 3, `Vec3${type}`, `${one} 0 ${one}`)} }
      TexCoordArrayList 1 { ${array(id + 4, `Vec4${type}`, "1 2 3 4")} } }`;
  });
  const text = osgt(`osg::Geode { UniqueID 1 Drawables 8 { ${geometries.join("\n")} } }`);
  await inEachFormat("in.osgt", text, ({ root }, format) => {
    assert.equal(root.children.length, 8);
    for (const { vertices, normals, colors, texCoords } of root.children) {
      const found = [vertices, normals, colors, texCoords[0].data].map(rounded);
      assert.deepEqual(found, [[0, 0, 0], [0, 1, 0], [1, 0, 1, 1], [1, 2, 3, 4]], format);
    }
  }, ["osgt", "osgb", "osgb:TargetFileVersion=100"]);
});

Deno.test("index arrays and per-primitive bindings are honoured", async () => {
  const { root } = await parse(`Geode { Geometry {
    Primitives 1 { DrawArrays TRIANGLES 0 6 }
    VertexArray 4 { 0 0 0  1 0 0  1 0 1  0 0 1 }
    VertexIndices UByteArray 6 { 0 1 2 0 2 3 }
    ColorBinding PER_PRIMITIVE
    ColorArray Vec4ubArray 2 { 255 0 0 255  0 0 255 255 }
    ColorIndices UShortArray 2 { 1 0 }
    NormalBinding OFF
    NormalArray 1 { 0 1 0 } } }`);
  const [{ vertices, colors, colorBinding, normals }] = root.children;
  assert.deepEqual([...vertices.slice(9)], [0, 0, 0, 1, 0, 1, 0, 0, 1]);
  assert.deepEqual([[...colors], colorBinding, normals], [
    [0, 0, 1, 1, 1, 0, 0, 1],
    "PER_PRIMITIVE",
    undefined,
  ]);

  const indexed = osgt(
    `osg::Geometry { UniqueID 1 VertexData {
    Array TRUE ArrayID 1 Vec3fArray 2 { 1 2 3  4 5 6 }
    Indices TRUE ArrayID 2 UIntArray 3 { 1 1 0 } Binding BIND_PER_VERTEX Normalize 0 } }`,
    78,
  );
  await inEachFormat("in.osgt", indexed, ({ root }, format) => {
    assert.deepEqual([...geometriesOf(root)[0].vertices], [4, 5, 6, 4, 5, 6, 1, 2, 3], format);
  }, ["osgt", "osgb", "osgb:TargetFileVersion=100"]);
});

Deno.test("double-precision vertices at the Earth's surface keep their millimetres", async () => {
  const text = `Geode { Geometry { PrimitiveSets 1 { DrawArrays POINTS 0 2 }
    VertexArray Vec3dArray 2 { 6378137.001 10 0  6378138.004 10 1 } } }`;
  await inEachFormat("in.osg", text, ({ root }) => {
    const [{ matrix, children: [{ vertices }] }] = root.children;
    assert.deepEqual(rounded(transformPoint(matrix, vertices.slice(3))), [6378138.004, 10, 1]);
  }, ["osg", "osgb"]);
});

Deno.test("images are read from files, inline files, inline pixels and compressed pixels", async () => {
  using folder = new TempFolder();
  Deno.mkdirSync(folder.file("My Maps"));
  writePng(
    folder.file("My Maps", "map.png"),
    paint(8, 8, (_, y) => y < 4 ? [255, 0, 0] : [0, 0, 255]),
  );
  const scene = (name) =>
    `Geode { StateSet { textureUnit 0 { GL_TEXTURE_2D ON Texture2D { file "${name}" } } } }`;
  const check = async (name) => {
    const { root, warnings } = await load(folder.file(name));
    const [{ width, data }] = root.stateSet.getAttribute(Texture2D).images;
    assert.deepEqual([warnings, width, [...data.slice(0, 4)], [...data.slice(-4)]], [[], 8, [
      0,
      0,
      255,
      255,
    ], [255, 0, 0, 255]], name);
  };
  folder.write("windows.osg", scene("my maps\\MAP.PNG"));
  folder.write("in.osg", scene("My Maps/map.png"));
  await osgconv(folder, "in.osg", "external.osgb", "WriteImageHint=UseExternal");
  await osgconv(folder, "in.osg", "file.osgb", "WriteImageHint=IncludeFile");
  await osgconv(folder, "in.osg", "data.osgb", "WriteImageHint=IncludeData");
  await osgconv(folder, "in.osg", "data.osgt");
  for (const name of ["windows.osg", "external.osgb"]) await check(name);
  Deno.removeSync(folder.file("My Maps"), { recursive: true });
  for (const name of ["file.osgb", "data.osgb", "data.osgt"]) await check(name);

  const block = (low, high) => [low, high, 0, 0, 0, 0, 0, 0];
  const dxt1 = Uint8Array.from([block(31, 0), block(31, 0), block(0, 248), block(0, 248)].flat());
  const inline = Deno.readTextFileSync(folder.file("data.osgt"));
  folder.write(
    "dxt.osgt",
    inline.replace(/(Format) \d+/g, `$1 ${0x83f0}`).replace(
      /(Data 1 {\s*)"[^"]*"/,
      `$1"${dxt1.toBase64()}"`,
    ),
  );
  await osgconv(folder, "dxt.osgt", "dxt.osgb");
  for (const name of ["dxt.osgt", "dxt.osgb"]) await check(name);

  const { root, warnings } = await load(folder.file("external.osgb"));
  assert.deepEqual(root.stateSet.getAttribute(Texture2D).images, []);
  assert.match(warnings.join(), /left out the image "My Maps\/map.png"/);
});

Deno.test("an image sequence becomes an ImageStream", async () => {
  using folder = new TempFolder();
  for (const red of [10, 20]) writePng(folder.file(`${red}.png`), paint(1, 1, () => [red, 0, 0]));
  const { root } = await load(folder.write(
    "in.osg",
    `Geode { StateSet { Texture2D {
    ImageSequence { Length 4 FileNames { "10.png" "20.png" } } } } }`,
  ));
  const [stream] = root.stateSet.getAttribute(Texture2D).images;
  assert.ok(stream instanceof ImageStream);
  assert.deepEqual([stream.frameRate, stream.frames.map(({ data }) => data[0])], [0.5, [10, 20]]);
});

Deno.test("a geometry shader and unknown classes get one warning each, and the rest loads", async () => {
  const program = (id) =>
    `StateSet { Program { name "toon" num_shaders 1
    Shader { type GEOMETRY code { "void main() { gl_Position = vec4(${id}); }" } } }
    Material { shininess 7 } LineStipple { factor 2 pattern 0xf0 } }`;
  const text = `Switch { ${program(1)} ValueList { 0 0 1 } num_children 3
    osgVolume::VolumeTile { }
    osgVolume::VolumeTile { }
    Geode { ${program(2)} ${legacyGeometry()} } }`;
  await inEachFormat("in.osg", text, ({ root, warnings }, format) => {
    assert.equal(warnings.length, 3, `${format}: ${warnings}`);
    for (const name of [/GLSL program "toon"/, /VolumeTile/, /LineStipple/]) {
      assert.match(warnings.join(), name);
    }
    assert.equal(root.stateSet.getAttribute(Material).shininess, 7);
    assert.deepEqual(
      root.children.map((child, index) => [trianglesOf(child), root.isChildActive(index)]),
      [[0, false], [0, false], [1, true]],
    );
  });
});

Deno.test("what a skipped object shares with the rest of the scene is still found", async () => {
  const text = `Group { num_children 2
    Group { osgVolume::Volume { StateSet { UniqueID Shared Material { shininess 7 } } } }
    Geode { Use Shared ${legacyGeometry()} } }`;
  await inEachFormat("in.osg", text, ({ root, warnings }, format) => {
    assert.equal(root.children[1].stateSet?.getAttribute(Material).shininess, 7, format);
    assert.match(warnings.join(), /Volume" is skipped: this class/);
  });
});

Deno.test("groups of osgFX and osgSim keep their children, switches and poses", async () => {
  const text = `Group { num_children 4
    osgFX::AnisotropicLighting { num_children 1 ${LEGACY_GEODE} }
    Group { num_children 1 ${LEGACY_GEODE} }
    osgSim::MultiSwitch { ActiveSwitchSet 1 ValueList 0 { 1 0 } ValueList 1 { 0 1 } num_children 2 Group { } Group { } }
    osgSim::DOFTransform {
      PutMatrix { 1 0 0 0  0 1 0 0  0 0 1 0  -1 0 0 1 }
      currentHPR 1.5707963 0 0 currentTranslate 0 0 5 currentScale 1 1 1 multOrder HPR
      num_children 1 Group { } } }`;
  await inEachFormat("in.osg", text, ({ root, warnings }, format) => {
    const [, , multiple, joint] = root.children;
    assert.deepEqual([trianglesOf(root), multiple.values], [2, [false, true]], format);
    assert.deepEqual(rounded(transformPoint(joint.matrix, [2, 0, 0])), [1, 1, 5], format);
    assert.match(warnings.join(), /osgFX::AnisotropicLighting.*without the effect/);
  });
});

Deno.test("paged and proxied files are found beside a database that has been moved", async () => {
  using folder = new TempFolder();
  folder.write("old/tiles/part.osg", LEGACY_GEODE);
  folder.write(
    "old/top.osg",
    `Group { num_children 2
    PagedLOD { Center 0 0 0 Radius 1 RangeList 1 { 0 9 } FileNameList 1 { tiles/part.osg } num_children 0 }
    ProxyNode { FileNameList 2 { "" tiles/part.osg } num_children 1 Group { name "own" } } }`,
  );
  for (const format of ["osgt", "osgb"]) {
    await osgconv(folder, folder.file("old/top.osg"), `old/top.${format}`);
  }
  Deno.renameSync(folder.file("old"), folder.file("new"));
  for (const format of ["osg", "osgt", "osgb"]) {
    const { root: { children: [paged, proxy] }, warnings } = await load(
      folder.file(`new/top.${format}`),
    );
    assert.deepEqual([warnings, paged.databasePath, paged.fileNames], [[], folder.file("new"), [
      "tiles/part.osg",
    ]], format);
    assert.deepEqual([trianglesOf(proxy.children[1]), proxy.children[0].name], [1, "own"], format);
  }
});

Deno.test("a database written elsewhere still finds its tiles", async () => {
  using folder = new TempFolder();
  folder.write("tiles/part.osg", LEGACY_GEODE);
  const files = { fileNames: ["part.osg"], databasePath: folder.file("tiles") };
  const children = [new PagedLOD({ ...files, ranges: [[0, 1]] }), new ProxyNode(files)];
  await writeNodeFile(new Group({ children }), folder.file("other/top.osgt"));
  const { root } = await load(folder.file("other/top.osgt"));
  assert.deepEqual([root.children[0].databasePath, trianglesOf(root)], [folder.file("tiles"), 1]);
});

Deno.test("an archive shows its first member, which finds the others", async () => {
  using folder = new TempFolder();
  const names = Array.from({ length: 150 }, (_, index) => `tiles/a_rather_long_name_${index}.osg`);
  for (const name of names) folder.write(name, LEGACY_GEODE);
  folder.write(
    "top.osg",
    `ProxyNode { ExtRefMode NO_AUTOMATIC_LOADING FileNameList 1 { ${names[149]} } }`,
  );
  await osgconv(folder, "top.osg", "top.osgt");
  folder.write(
    "top.osgt",
    Deno.readTextFileSync(folder.file("top.osgt")).replace(/.*NO_AUTOMATIC.*/, ""),
  );
  await runOk(["osgarchive", "--archive", "all.osga", "--insert", "top.osgt", ...names], {
    cwd: folder.path,
  });
  Deno.removeSync(folder.file("tiles"), { recursive: true });
  assert.equal(trianglesOf((await load(folder.file("all.osga"))).root), 1);
  assert.equal(trianglesOf((await load(folder.file("all.osga", names[7]))).root), 1);

  const bytes = Deno.readFileSync(folder.file("all.osga"));
  await assert.rejects(
    load(folder.write("cut.osga", bytes.slice(0, 5000))),
    /cut.osga: byte \d+: the archive ends/,
  );
  new DataView(bytes.buffer).setBigUint64(16, 12n, true);
  await assert.rejects(load(folder.write("loop.osga", bytes)), /byte 12: .*leads back into itself/);
});

Deno.test("a big-endian file reads as a little-endian one does", async () => {
  const int = (value) => [value >>> 24, value >> 16 & 255, value >> 8 & 255, value & 255];
  const text = (word) => [...int(word.length), ...new TextEncoder().encode(word)];
  const object = (name, id) => [...text(name), ...int(id), ...text(""), ...int(2), 0];
  const bytes = [
    [0x6c910ea1, 0x1afb4545, 1, 120, 0].flatMap(int),
    text("0"),
    [...object("osg::Geometry", 1), 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0, ...int(1)],
    [...object("osg::DrawElementsUInt", 2), ...[0, 0, 1, 258].flatMap(int)],
    [
      1,
      ...object("osg::Vec3Array", 3),
      ...int(4),
      0,
      0,
      ...[1, 0x3f800000, 0, 0x40000000].flatMap(int),
    ],
    [0, 0, 0, 0, ...int(0), ...int(0)],
  ];
  const { root } = await parse(Uint8Array.from(bytes.flat()));
  assert.deepEqual([[...root.vertices], [...root.primitiveSets[0].indices]], [[1, 0, 2], [258]]);
});

Deno.test("text reads the same with a byte-order mark, CRLF, UTF-16 or Windows-1252", async () => {
  for (
    const clean of [
      `Geode {\n name "Büro"\n ${legacyGeometry()}\n}\n`,
      osgt('osg::Group {\n UniqueID 1\n Name "Büro"\n}'),
    ]
  ) {
    const windows = `\ufeff${clean.replaceAll("\n", "\r\n")}`;
    const codes = (text) => Array.from(text, (each) => each.charCodeAt(0));
    const variants = [
      windows,
      new Uint8Array(Uint16Array.from(codes(windows)).buffer),
      Uint8Array.from(codes(clean)),
    ];
    for (const variant of variants) {
      const { root, warnings } = await parse(variant);
      assert.deepEqual([root.name, trianglesOf(root), warnings], [
        "Büro",
        Number(clean.startsWith("Geode")),
        [],
      ]);
    }
  }
});

Deno.test("numbers are read in every spelling, and floats survive writing exactly", async () => {
  const spellings = "1e-07 -2.5E+3 +4 .5 0x10 1e5 inf -1.#INF 123456789012345678901234567890";
  const { root } = await parse(`Geometry { VertexArray 3 { ${spellings} } }`);
  assert.deepEqual(
    root.vertices,
    Float32Array.of(1e-7, -2500, 4, 0.5, 16, 1e5, Infinity, -Infinity, 1.2345678901e29),
  );

  using folder = new TempFolder();
  const vertices = Float32Array.from(
    { length: 3000 },
    (_, n) => Math.sin(n + 1) * 10 ** (n % 61 - 30),
  );
  await writeNodeFile(new Geometry({ vertices }), folder.file("out.osgt"));
  assert.deepEqual([...(await load(folder.file("out.osgt"))).root.vertices], [...vertices]);
});

Deno.test("what OSG has no class for is written as its nearest match, with a warning", async () => {
  using folder = new TempFolder();
  const map = () => new Texture2D({ image: new Image({ width: 1, data: new Uint8Array(4) }) });
  const stateSet = new StateSet().setAttribute(new PbrMaterial({ baseColor: [1, 0, 0, 1] }))
    .setTextureAttributeAndModes(0, map()).setTextureAttributeAndModes(2, map());
  const scene = new Geode({ stateSet, updateCallback() {}, children: [new Group(), triangle()] });
  const warnings = [];
  await writeNodeFile(scene, folder.file("out.osgt"), { onWarning: (each) => warnings.push(each) });
  assert.match(warnings.join(), /update callbacks.*PbrMaterial/);
  await osgconv(folder, "out.osgt", "out.osgb");
  const { root } = await load(folder.file("out.osgb"));
  assert.deepEqual(root.stateSet.getAttribute(Material).ambient, [1, 0, 0, 1]);
  assert.deepEqual([0, 2].map((unit) => !!root.stateSet.getAttribute(Texture2D, unit)), [
    true,
    false,
  ]);
  assert.equal(root.children.length, 2);
});

Deno.test("the oddities of old and hand-edited .osg files are read as OSG reads them", async () => {
  const { root, warnings } = await parse(`Camera { drawBuffer 8ce0 num_children 7
    DCS { Matrix { UniqueID Matrix_0 DataVariance STATIC 1 0 0 0  0 1 0 0  0 0 1 0  4 5 6 1 } }
    LOD { Ranges { 0 10 50 } }
    Geode { someday 1 2 3 Geometry { Primitives 9 { DrawArrays TRIANGLES 0 3 2 } VertexArray 1 { 0 0 0  1 0 0  0 0 1 } } } }`);
  const [moved, levels] = root.children;
  assert.deepEqual([moved.matrix[12], levels.ranges, trianglesOf(root), warnings], [
    4,
    [[0, 10], [10, 50]],
    1,
    [],
  ]);
});
