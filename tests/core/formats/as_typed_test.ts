import assert from "node:assert/strict";
import { parseCameraPath } from "../../../core/formats/camera_path.ts";
import { computeBoundingBox, readNodeFile } from "../../../mod.ts";
import { TempFolder } from "../../support/process.ts";

Deno.test("a camera path may have decimal commas", () => {
  const text = "0 0 -10,5 0 0,7071 0 0 0,7071\n1,5 2,25 -10 0 0,7071 0 0 0,7071\n";
  const { points } = parseCameraPath(text, "comma.path");
  assert.deepEqual(points.map(({ time, position }) => [time, ...position]), [[0, 0, -10.5, 0], [
    1.5,
    2.25,
    -10,
    0,
  ]]);
  assert.throws(() => parseCameraPath("0,1,2,3,0,0,0,1", "list.path"), /line 1/);
});

Deno.test("no-break and thin spaces separate words in STL and OBJ", async () => {
  using folder = new TempFolder();
  const stl =
    "solid voilà\n  facet normal 0 0 1\n    outer loop\n      vertex 0 0 0\n      vertex 2.5 0 0\n      vertex 0 3 0\n    endloop\n  endfacet\nendsolid\n";
  for (
    const [name, text] of [["a.stl", stl], ["a.obj", "v 0 0 0\nv 2.5 0 0\nv 0 3 0\nf 1 2 3\n"]]
  ) {
    const box = async (content) =>
      computeBoundingBox(await readNodeFile(folder.write(name, content)));
    const clean = await box(text);
    assert.equal(clean.max[0], 2.5);
    for (const space of ["\u00a0", "\u202f", "\u3000"]) {
      assert.deepEqual(
        await box(text.replaceAll(" ", space)),
        clean,
      );
    }
    assert.deepEqual(
      await box(Uint8Array.from(text.replaceAll(" ", "\u00a0"), (c) => c.charCodeAt(0))),
      clean,
    );
  }
});
