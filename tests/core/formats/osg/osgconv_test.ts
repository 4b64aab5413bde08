import assert from "node:assert/strict";
import { writeNodeFile } from "../../../../core/formats/registry.ts";
import { TempFolder } from "../../../support/process.ts";
import { corpus } from "./corpus.ts";
import { assertSameScene, load, osgconv } from "./support.ts";

/** Paths to leave out of a comparison. */
const anyOf = (...patterns) => new RegExp(patterns.map(({ source }) => source).join("|"));

/** What depends on where a file is. */
const PLACES = /\.(fileName|databasePath)$/;
/** What OSG changes on loading, whatever the format: it gives some nodes state of its own. */
const BY_OSG = anyOf(PLACES, /^\/0nodes\/[1-9]\d*\.(cullingActive|stateSet)$/, /axisAlignment$/);
/** OSG's text leaves out these values as defaults, though OSG then reads them as others. */
const NOT_IN_OSGT = /\d(ZERO|LINEAR)\.stateSet.*\.(source|mode)$/;
/** What `.osg` files have no keyword for, and what the PNG files beside them cannot hold. */
const NOT_IN_OSG = anyOf(
  /useInverseMatrix|renderOrderNum|Texture\.(width|height)|m(in|ax)Size|useRadialFog|\.nest$/,
  /userData\.(?!descriptions)|new(Mesh|Hull)|forced|ROTATE_TO_AXIS|shaders|pixelFormat|\dodd/,
);

async function throughOsgconv(name, options, omit, writeOptions) {
  using folder = new TempFolder();
  await writeNodeFile(corpus(), folder.file("ours.osgt"), { optionString: writeOptions });
  const { stdout, stderr } = await osgconv(folder, "ours.osgt", name, options);
  assert.doesNotMatch(stdout + stderr, /unmatched|error reading|unsupported wrapper|failed/i);
  const { root, warnings } = await load(folder.file(name));
  assert.deepEqual(warnings, []);
  assertSameScene(root, corpus(), omit);
}

Deno.test("every class reads back as it was written", async () => {
  using folder = new TempFolder();
  await writeNodeFile(corpus(), folder.file("ours.osgt"));
  const { root, warnings } = await load(folder.file("ours.osgt"));
  assert.deepEqual(warnings, []);
  assertSameScene(root, corpus(), PLACES);
});

for (
  const options of [
    "",
    "Compressor=zlib",
    "Compressor=null",
    "SchemaData",
    "SchemaData Compressor=zlib",
    "RobustBinaryFormat=false",
    "CustomDomains=mine:3",
    ...[78, 80, 100, 111, 118, 131, 146, 148, 153, 155].map((n) => `TargetFileVersion=${n}`),
    "TargetFileVersion=80 RobustBinaryFormat=false",
  ]
) {
  Deno.test(`every class reads from osgconv's .osgb ${options}`, () =>
    throughOsgconv("theirs.osgb", options, BY_OSG));
}

Deno.test("every class reads from a version before named user data", () =>
  throughOsgconv(
    "theirs.osgb",
    "TargetFileVersion=69",
    anyOf(BY_OSG, /userData\.(?!desc)|shaders/),
  ));

Deno.test("every class reads from osgconv's .osgt", () =>
  throughOsgconv("theirs.osgt", "", anyOf(BY_OSG, NOT_IN_OSGT)));

Deno.test("every class reads from osgconv's .osg", () =>
  throughOsgconv("theirs.osg", "", anyOf(BY_OSG, NOT_IN_OSG), "WriteImageHint=WriteOut"));
