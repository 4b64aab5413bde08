/** The gallery's and the tutorial's applications, drawn in this process. */
import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { descendants, Text } from "../../mod.ts";
import { isBlank } from "../support/pictures.ts";
import { ROOT, TempFolder } from "../support/process.ts";
import { openApplication, tutorialSteps } from "./support.ts";

const [WIDTH, HEIGHT] = [160, 90];
const GALLERY = [
  ...readFileSync(join(ROOT, "docs/gallery.md"), "utf8").matchAll(/\.\.\/(examples\/.*?\.ts)\)/g),
].map(([, file]) => file);

async function assertDraws(file) {
  await using viewer = await openApplication(file, WIDTH, HEIGHT);
  for (let frame = 0; frame < 2; frame++) await viewer.frame();
  assert.equal(viewer.errorCount, 0, file);
  assert.ok(!isBlank((await viewer.capture())[0]), `${file} draws nothing`);
}

Deno.test("the gallery has ten applications or more, each with a small picture", () => {
  assert.ok(GALLERY.length >= 10);
  for (const file of GALLERY) {
    const picture = join(ROOT, "docs/images/gallery", `${basename(file, ".ts")}.png`);
    assert.ok(statSync(picture).size < 60_000, picture);
  }
});

for (const file of GALLERY) Deno.test(`${file} draws`, () => assertDraws(join(ROOT, file)));

Deno.test("each step of the tutorial draws", async () => {
  using folder = new TempFolder();
  const steps = tutorialSteps(folder);
  assert.ok(steps.length >= 4);
  for (const step of steps) await assertDraws(step);
});

Deno.test("a click on the tutorial's chart labels that bar with its live value", async () => {
  using folder = new TempFolder();
  await using viewer = await openApplication(tutorialSteps(folder).at(-1), WIDTH, HEIGHT);
  const values = () =>
    [...descendants(viewer.scene)].filter((node) => node instanceof Text && /kW/.test(node.text))
      .map(({ text }) => text).join();
  await viewer.frame();
  assert.match(values(), /^Fan\n[\d.]+ kW$/);
  viewer.dispatchTo(viewer.view, {
    type: "push",
    window: viewer.layout.nodes[0].windows[0].name,
    width: WIDTH,
    height: HEIGHT,
    x: WIDTH / 2,
    y: 0.65 * HEIGHT,
    button: "left",
    buttons: ["left"],
  });
  await viewer.frame();
  const first = values();
  assert.match(first, /^Oven\n[\d.]+ kW$/);
  await viewer.frame(2);
  assert.notEqual(values(), first);
});
