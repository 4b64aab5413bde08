import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import * as fc from "fast-check";
import * as T from "tessera";
import { InputError } from "../../../core/base/errors.ts";
import { transformPoint } from "../../../core/base/math.ts";
import { namesTileset } from "../../../core/formats/tileset_signature.ts";
import { computeBoundingBox } from "../../../core/scene/bounding_box.ts";
import { readSubtree } from "../../../kits/tiles/subtree.ts";
import { resolveUri } from "../../../kits/tiles/tile.ts";
import { TempFolder } from "../../support/process.ts";
import { floats, ON_GLOBE, quarters, shorts, square, tileFile } from "./sets.ts";

function assertNear(actual, expected) {
  assert(expected.every((part, i) => Math.abs(part - actual[i]) < 0.01), `${actual}`);
}

async function assertBox(file, expected) {
  const { min, max } = computeBoundingBox(await T.readNodeFile(file));
  assertNear([...min, ...max], expected);
}

Deno.test("a tileset is told from a config, however it is saved", async () => {
  using folder = new TempFolder();
  const text = Buffer.from(quarters().get("tileset.json")).toString();
  const forms = [text, `\ufeff\r\n${text}`, Buffer.from(`\ufeff${text}`, "utf16le")];
  for (const form of forms) {
    const file = folder.write("City.JSON", form), set = await T.readNodeFile(file);
    assert(namesTileset(file) && set instanceof T.Tileset);
    assertNear(set.bound.center, [0, 0, 0]);
  }
  const { bound } = await T.readNodeFile(folder.file("City.JSON"), { optionString: "geocentric" });
  assertNear(bound.center, ON_GLOBE.slice(12, 15));
  assert(!namesTileset(folder.write("tileset.json", { version: 1, scene: "tileset.json" })));
  await assert.rejects(
    T.readNodeFile(folder.write("bad.json", text.replace('"REPLACE"', '"SWAP"'))),
    /bad\.json.*root\.refine/,
  );
});

Deno.test("a tileset on a server cannot name a local file", () => {
  const base = "http://127.0.0.1/a/tileset.json";
  assert.equal(resolveUri("/b.glb", base), "http://127.0.0.1/b.glb");
  assert.throws(() => resolveUri("file:///b.glb", base), InputError);
});

Deno.test("tile formats place what they hold", async () => {
  using folder = new TempFolder();
  const rest = {
    extensionsRequired: ["CESIUM_RTC"],
    extensions: { CESIUM_RTC: { center: [6e6, 2, 3] } },
  };
  const centred = gzipSync(tileFile("b3dm", {}, [], square(0, 0, 1, undefined, { rest })));
  await assertBox(folder.write("a.b3dm", centred), [6e6, 2, 3, 6e6 + 1, 3, 3]);

  const model = Buffer.from("model.glb  ");
  folder.write("model.glb", square(0, 0, 1));
  const one = { INSTANCES_LENGTH: 1, POSITION: { byteOffset: 0 } };
  const turned = tileFile(
    "i3dm",
    {
      ...one,
      NORMAL_RIGHT_OCT32P: { byteOffset: 24 },
      NORMAL_UP_OCT32P: { byteOffset: 28 },
      SCALE_NON_UNIFORM: { byteOffset: 12 },
    },
    [...floats(1, 1, 1, 2, 3, 1), ...shorts(32768, 65535, 65535, 65535)],
    model,
    0,
  );
  await assertBox(folder.write("b.i3dm", turned), [1, 1, -2, 1, 3, 1]);
  const table = { ...one, EAST_NORTH_UP: true, RTC_CENTER: [6378137, 0, 0] };
  const standing = tileFile("i3dm", table, floats(0, 0, 0), model, 0);
  await assertBox(folder.write("c.i3dm", standing), [6378137, 0, 0, 6378137, 1, 1]);

  const points = await T.readNodeFile(folder.write(
    "d.pnts",
    tileFile("pnts", {
      POINTS_LENGTH: 2,
      POSITION_QUANTIZED: { byteOffset: 0 },
      QUANTIZED_VOLUME_OFFSET: [5, 5, 5],
      QUANTIZED_VOLUME_SCALE: [10, 20, 30],
      RGB565: { byteOffset: 12 },
    }, shorts(0, 0, 0, 65535, 65535, 65535, 0xf800, 0x07ff)),
  ));
  const [{ vertices, colors }] = points.children;
  assertNear(transformPoint(points.matrix, [...vertices.slice(3)]), [15, 25, 35]);
  assertNear(colors, [1, 0, 0, 1, 0, 1, 1, 1]);
});

Deno.test("mutated tiles, subtrees and tilesets are read or clearly refused", async () => {
  using folder = new TempFolder();
  const files = quarters();
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.integer({ min: 48, max: 57 }))),
    {
      minLength: 1,
      maxLength: 3,
    },
  );
  for (const name of ["tileset.json", "yellow.b3dm", "blue", "dots.pnts", "0-0-0-0.subtree"]) {
    let refused = 0;
    const property = fc.asyncProperty(edits, fc.nat(9), async (changes, cut) => {
      const bytes = files.get(name).slice();
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      const file = folder.write(name, cut ? bytes : bytes.slice(0, changes[0][0] % bytes.length));
      try {
        if (name.endsWith("subtree")) await readSubtree(file, 8, 1);
        else (await T.readNodeFile(file, { onWarning() {} })).rootTile?.children();
      } catch (error) {
        assert(error instanceof InputError && error.message.includes(name), error);
        refused++;
      }
    });
    await fc.assert(property, { seed: 17, numRuns: 100 });
    assert(refused > 10, `${name}: ${refused}`);
  }
});
