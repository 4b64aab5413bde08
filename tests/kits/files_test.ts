import assert from "node:assert/strict";
import { installKits, kitListUrl, listedKits, loadedKit } from "../../core/base/kits.ts";
import { CLASSES } from "../../core/formats/osg/classes/mod.ts";
import { readNodeFile } from "../../mod.ts";
import { runOk, TempFolder } from "../support/process.ts";

const SCENE = `osgSim::MultiSwitch { name "doors" num_children 1 Group { name "door" } }`;

for (const extension of ["osg", "osgt", "osgb"]) {
  Deno.test(`a .${extension} file of OSG's loads the kit of a class, in place of the built-in`, async () => {
    using folder = new TempFolder();
    const file = folder.file(`scene.${extension}`);
    await runOk(["osgconv", folder.write("source.osg", SCENE), file]);
    const standIn = CLASSES.get("osgSim::MultiSwitch");
    const finish = (target, reader) =>
      Object.assign(standIn.finish?.(target, reader) ?? target, { userData: extension });
    const files = () => Promise.resolve({ classes: [{ ...standIn, finish }] });
    const before = Object.fromEntries(listedKits());
    installKits(kitListUrl(), { [extension]: { files, libraries: ["osgSim"] } });
    try {
      assert.equal(loadedKit(extension, "files"), undefined);
      // Both start before the kit is there.
      for (const node of await Promise.all([readNodeFile(file), readNodeFile(file)])) {
        assert.deepEqual([node.userData, node.children[0].name], [extension, "door"]);
      }
    } finally {
      installKits(kitListUrl(), before);
    }
  });
}
