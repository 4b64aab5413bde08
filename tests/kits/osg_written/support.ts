/** Checks on the files of this folder, which `write.cpp` had OpenSceneGraph write. */
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { readNodeFile, writeNodeFile } from "tessera";
import { InputError } from "../../../core/base/errors.ts";
import { osgconv, parse } from "../../core/formats/osg/support.ts";
import { TempFolder } from "../../support/process.ts";

export const FORMATS = ["osg", "osgt", "osgb"];

export const written = (name) => fileURLToPath(new URL(name, import.meta.url));

/** A scene that Tessera wrote: as Tessera reads it, and after OSG has read and written it. */
export async function rewritten(scene) {
  using folder = new TempFolder();
  await writeNodeFile(scene, folder.file("ours.osgt"));
  await osgconv(folder, "ours.osgt", "theirs.osgb");
  return await Promise.all(["ours.osgt", "theirs.osgb"].map((at) => readNodeFile(folder.file(at))));
}

/** Damages a file in each format in seeded ways. Each result is read, or refused as bad input. */
export async function assertSurvivesMutations(name) {
  let seed = 7, read = 0, refused = 0;
  const below = (limit) => (seed = seed * 48271 % 2147483647) % limit;
  for (const format of FORMATS) {
    const original = Deno.readFileSync(written(`${name}.${format}`));
    for (let round = 0; round < 100; round++) {
      const bytes = original.slice(0, round % 10 ? undefined : below(original.length));
      for (let edit = 0; edit < 4; edit++) {
        bytes[below(original.length)] = format === "osgb" ? below(256) : 45 + below(13);
      }
      await parse(bytes, `${name}.${format}`).then(() => read++, (error) => {
        assert(error instanceof InputError, `${format}, round ${round}: ${error.stack}`);
        refused++;
      });
    }
  }
  assert(read > 0 && refused > 0, `${read} were read, and ${refused} refused`);
}
