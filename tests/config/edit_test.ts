import assert from "node:assert/strict";
import { type CorrectionPatch, editCorrection } from "../../config/file/edit.ts";
import { ROOT } from "../support/process.ts";
import { assertRefused, resolve, viewportsOf, WALL, windowsOf } from "./support.ts";

const PATCH: CorrectionPatch = {
  keystone: [[0.1, 0], [1, 0.05], [1, 1], [0, 1]],
  edgeBlend: [0.1, 0.2, 0, 0.3],
};

Deno.test("a correction saved for any window of the examples comes back, and nothing else changes", async () => {
  for (const name of ["wall-2x2", "cave", "curved-screen"]) {
    const configFile = `${ROOT}/examples/${name}.json`;
    const text = Deno.readTextFileSync(configFile).replaceAll("\n", "\r\n");
    const before = await resolve(text, [], { configFile });
    for (const [index, { name: window }] of windowsOf(before).entries()) {
      const edited = editCorrection(text, { window }, PATCH);
      const expected = viewportsOf(before).map((viewport, at) =>
        at === index ? { ...viewport, correction: { ...viewport.correction, ...PATCH } } : viewport
      );
      assert.deepEqual(viewportsOf(await resolve(edited, [], { configFile })), expected);
      assert.deepEqual(edited.match(/.*\/\/.*/g), text.match(/.*\/\/.*/g));
      assert.doesNotMatch(edited, /[^\r]\n/);
      assert.equal(editCorrection(edited, { window }, PATCH), edited);
    }
  }
});

Deno.test("comments stay with their keys, and a missing viewport is made", async () => {
  const text = `{ "nodes": [{ "name": "a/b", "windows": [{ // the window
    "width": 9 // narrow
  }] }] }`;
  assert.equal(
    editCorrection(text, { window: "a_b" }, { gamma: 1 / 3 }),
    text.replace(
      "window\n",
      `window\n    "viewports": [{ "correction": { "gamma": 0.33333333 } }],\n`,
    ),
  );
  const blended = JSON.stringify({ wall: { ...WALL, overlap: 0.1 } });
  const cleared = editCorrection(blended, { window: "r0c0" }, { edgeBlend: [0, 0, 0, 0] });
  assert.equal(viewportsOf(await resolve(cleared))[0].correction, undefined);
});

Deno.test("edits that would not load are refused", async () => {
  const text = JSON.stringify({ wall: WALL });
  await assertRefused(
    () => editCorrection(text, { window: "r5c5" }, PATCH),
    /no viewport 0 in a window named "r5c5"/,
  );
  await assertRefused(
    () => editCorrection(text, { window: "r0c0" }, { edgeBlend: [2, 0, 0, 0] }),
    /edgeBlend.left: expected/,
  );
  await assertRefused(
    () => editCorrection(text, { window: "r0c0" }, { keystone: [[0, 0], [0, 0], [1, 1], [0, 1]] }),
    /convex/,
  );
  await assertRefused(
    () => editCorrection('{"masteraddress": ""}', { window: "w" }, PATCH),
    /--write/,
  );
});
