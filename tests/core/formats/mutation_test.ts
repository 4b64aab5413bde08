/** Damages sample files at random. Each must then load or be an InputError. TESSERA_MUTATIONS sets how often. */
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import "../../../kits/list.ts";
import { zipSync } from "fflate";
import { InputError } from "../../../core/base/errors.ts";
import { SceneRecorder } from "../../../core/flat/recorder.ts";
import { Registry } from "../../../core/formats/registry.ts";
import { Group } from "../../../core/scene/group.ts";
import { vertexBounds } from "../../../core/util/optimizer/statistics.ts";
import { assimpModel } from "../../support/data.ts";
import { runOk, TempFolder } from "../../support/process.ts";
import { libraryImages } from "./image_samples.ts";

const RUNS = Number(Deno.env.get("TESSERA_MUTATIONS") ?? 100);
const STAMP = { frameNumber: 0, referenceTime: 0, simulationTime: 0.4, calendarTime: 0 };
const WORDS = [
  "-1",
  "0",
  "4294967295",
  "1e999",
  "nan",
  "\n",
  "/",
  "\\",
  "null",
  "[]",
  "\xff\xff\xff\x7f",
];
const registry = new Registry({ options: { onWarning() {} } });

const edits = fc.array(
  fc.record({
    kind: fc.constantFrom("byte", "byte", "word", "number", "number", "drop", "cut"),
    place: fc.noBias(fc.nat(1e6)),
    early: fc.boolean(),
    value: fc.noBias(fc.nat(255)),
  }),
  { minLength: 1, maxLength: 3 },
);

async function survives(file: string, original: Uint8Array, read: () => Promise<void>) {
  const outcomes = new Set<string>();
  await fc.assert(
    fc.asyncProperty(edits, async (list) => {
      let text = Buffer.from(original).toString("latin1");
      for (const { kind, place, early, value } of list) {
        const at = place % (Math.min(text.length, early ? 160 : Infinity) || 1);
        const [head, tail, word] = [text.slice(0, at), text.slice(at), WORDS[value % WORDS.length]];
        text = head + {
          byte: () => String.fromCharCode(value) + tail.slice(1),
          word: () => word + tail.slice(word.length),
          number: () => tail.replace(/[\d.]+/, word),
          drop: () => tail.slice(value % 16),
          cut: () => "",
        }[kind]();
      }
      Deno.writeFileSync(file, Buffer.from(text, "latin1"));
      await read().then(() => outcomes.add("loaded"), (error) => {
        if (!(error instanceof InputError)) throw error;
        assert(error.source?.startsWith(file), error.message);
        outcomes.add("refused");
      });
    }),
    { seed: 7, numRuns: RUNS, endOnFailure: true },
  );
  assert(outcomes.has("loaded"), "no damage was slight enough to reach the end of the reader");
}

async function show(file: string): Promise<void> {
  const root = new Group({ children: [await registry.readNode(file)] });
  root.update(STAMP);
  vertexBounds(root);
  using recorder = new SceneRecorder(root);
  recorder.commit(STAMP);
}

for (
  const name of [
    "OBJ/testmixed.obj",
    "OBJ/concave_polygon.obj",
    "PLY/cube_uv.ply",
    "PLY/cube_binary.ply",
    "STL/triangle_with_two_solids.stl",
    "STL/Spider_binary.stl",
    "glTF2/BoxTextured-glTF-Binary/BoxTextured.glb",
    "glTF2/simple_skin/simple_skin.gltf",
  ]
) {
  Deno.test(`damage to ${name} causes no crash`, async () => {
    using dir = new TempFolder();
    const file = dir.file(name.split("/").at(-1)!);
    await survives(file, Deno.readFileSync(assimpModel(name)), () => show(file));
  });
}

Deno.test("damage to MTL and zip files causes no crash", async () => {
  using dir = new TempFolder();
  const obj = Deno.readFileSync(assimpModel("OBJ/cube_usemtl.obj"));
  const model = dir.write("a.obj", obj);
  const mtl = Buffer.from("newmtl mtl\nKd 1 0 0\nd 0.5\nNs 9\nmap_Kd -s 1 2 3 -clamp on a.png\n");
  await survives(dir.file("cube_usemtl.mtl"), mtl, () => show(model));
  const zip = zipSync({ "a.obj": obj }, { mtime: "2020-01-01" });
  await survives(dir.file("a.zip"), zip, () => show(dir.file("a.zip")));
});

Deno.test("damage to images causes no crash", async () => {
  using dir = new TempFolder();
  const names = [
    "a.png",
    "a.jpg",
    "a.sgi",
    "a.tga",
    "a.bmp",
    "a.dds",
    "a.tif",
    "a.gif",
    "a.webp",
    "a.hdr",
  ];
  const script = names.map((name) =>
    `convert rose: -resize 12x9 -strip -colors 20 -compress RLE ${name}`
  );
  await runOk(["sh", "-c", script.join(" && ")], { cwd: dir.path });
  for (const [name, bytes] of Object.entries(libraryImages())) {
    dir.write(name, bytes);
    names.push(name);
  }
  for (const file of names.map((name) => dir.file(name))) {
    await survives(file, Deno.readFileSync(file), async () => {
      const { width, height, depth, data } = await registry.readImage(file);
      assert.equal(data.length, 4 * width * height * depth);
    });
  }
});
