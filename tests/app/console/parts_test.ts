import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { globSync } from "node:fs";
import { join } from "node:path";
import { Adjustments, valueIn } from "../../../app/console/adjustments.ts";
import { findModel, listModels } from "../../../app/console/models.ts";
import { whyCannotSave } from "../../../app/console/save.ts";
import { screensOf } from "../../../app/console/screens.ts";
import { editableText } from "../../../app/console/text_file.ts";
import { Thumbnails } from "../../../app/console/thumbnails.ts";
import {
  makeLayout,
  makeNode,
  makeSettings,
  withDisplay,
} from "../../../config/layout/defaults.ts";
import { resolveLayout } from "../../../config/resolve/resolve.ts";
import { ROOT, TempFolder } from "../../support/process.ts";
import { sleep } from "../../support/wait.ts";

Deno.test("only models inside the folders are listed and opened", async () => {
  using root = new TempFolder();
  for (const name of ["a.obj", "sub/b.GLB", "app.ts", "notes.txt", ".hidden.obj"]) {
    root.write(`models/${name}`, "x");
  }
  root.write("other/models/c.stl", "x");
  const outside = root.write("models-private/d.obj", "x");
  const links = {
    "out.obj": outside,
    out: root.file("models-private"),
    "app.obj": "app.ts",
    "in.obj": "a.obj",
    loop: ".",
  };
  for (const [name, target] of Object.entries(links)) {
    Deno.symlinkSync(target, root.file("models", name));
  }
  const folders = ["models", "other/models", "gone"].map((name) => root.file(name));

  const { models, notes } = await listModels(folders);
  assert.deepEqual(models, [
    "models (2)/c.stl",
    "models/a.obj",
    "models/in.obj",
    "models/sub/b.GLB",
  ]);
  assert.match(notes.join(), /Cannot read the folder .*gone/);
  for (const name of models) assert.ok(Deno.statSync(await findModel(name, folders)).isFile);
  const inside = [
    "../models-private/d.obj",
    "..\\models-private\\d.obj",
    "out.obj",
    "out/d.obj",
    "app.ts",
    "app.obj",
    "notes.txt",
    "sub",
    "",
  ];
  for (
    const name of [
      ...inside.map((name) => `models/${name}`),
      outside,
      `file://${outside}`,
      "http://wall.invalid/a.obj",
    ]
  ) {
    await assert.rejects(findModel(name, folders), /there is no model/, name);
  }
});

Deno.test("a changed text goes back in its encoding, with its line ends", () => {
  const forms = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(text, "latin1"),
    (text) => Buffer.from(text, "utf16le"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  ];
  for (const form of forms) {
    const { text, encode } = editableText(form("// Größe\r\n{\n1 }\r\n"));
    assert.deepEqual(Buffer.from(encode(text.replace("1", "2"))), form("// Größe\r\n{\n2 }\r\n"));
  }
  const { text, encode } = editableText(Buffer.from("// ö\n", "latin1"));
  assert.deepEqual(Buffer.from(encode(`${text}壁`)), Buffer.from("// ö\n壁"));
});

Deno.test("thumbnails are taken only when asked for, once for all who ask", async () => {
  const sizes = [];
  const thumbnails = new Thumbnails({
    windowCount: () => 100,
    capture: (size) => sleep(20).then(() => (sizes.push(size), [])),
  });
  await sleep(50);
  assert.deepEqual(sizes, []);
  await Promise.all([thumbnails.take(), thumbnails.take()]);
  await thumbnails.take();
  assert.deepEqual(sizes, [69]);
});

Deno.test("reverting gives nodes their own settings back", () => {
  const nodes = [0.01, 0.02].map((eyeSeparation, i) =>
    makeNode({ name: `n${i}`, display: makeSettings({ eyeSeparation }) })
  );
  const stored = makeLayout({ nodes });
  const adjustments = new Adjustments();
  const changed = adjustments.set(stored, stored, { setting: "eyeSeparation", value: 0.01 });
  assert.equal(changed.nodes[1].display.eyeSeparation, 0.01);
  assert.deepEqual(adjustments.revert(changed, stored), stored);
});

Deno.test("a change that is made during a save stays unsaved", () => {
  const stored = makeLayout();
  const adjustments = new Adjustments();
  const target = { setting: "eyeSeparation" };
  adjustments.set(stored, stored, { ...target, value: 0.1 });
  const saving = adjustments.unsaved;
  adjustments.set(stored, stored, { ...target, value: 0.2 });
  const saved = withDisplay(stored, { eyeSeparation: 0.1 });
  adjustments.settle(saving, saved);
  assert.deepEqual(adjustments.unsaved.map(({ base, value }) => [base, value]), [[0.1, 0.2]]);
  assert.equal(valueIn(adjustments.over(saved), target), 0.2);
});

Deno.test("configs that cannot be saved say why", () => {
  const why = (show) => whyCannotSave({ configFile: "/a.json", flags: {}, ...show });
  assert.equal(why({}), undefined);
  assert.match(why({ flags: { preview: true } }), /preview/);
  assert.match(why({ configFile: "/a.VIEW" }), /\.view/);
  assert.match(why({ isConverted: true }), /--write/);
});

Deno.test("every example's screens have a place in the drawing", async () => {
  const examples = globSync("examples/*.json", { cwd: ROOT });
  assert.ok(examples.length > 5);
  for (const name of examples) {
    const { layout } = await resolveLayout({ configFile: join(ROOT, name), env: {}, quiet: true });
    for (const { picture: [a, , c], border } of screensOf(layout, () => undefined)) {
      assert.ok(border.flat().every(Number.isFinite), name);
      assert.ok(Math.abs((c[0] - a[0]) * (c[1] - a[1])) > 0.01, name);
    }
  }
});
