import assert from "node:assert/strict";
import { onNotify } from "../../core/base/notify.ts";
import * as T from "../../mod.ts";
import { drawnShare, pixelAt } from "../support/pictures.ts";
import { run, TempFolder, tessera } from "../support/process.ts";
import { wallConfig } from "./support.ts";

/** Shows a program for some frames. Gives its scene, its last picture and all that was reported. */
async function show(program, { frames = 4, before = (_viewer, _frame) => {} } = {}) {
  const messages = [];
  using _ = onNotify((level, message) => level !== "NOTICE" && messages.push(message));
  const viewer = new T.Viewer({ headless: true, fixedStep: 0.1 });
  viewer.view.addSlave({ graphicsContext: new T.GraphicsContext({ width: 200, height: 150 }) });
  const made = typeof program === "string"
    ? (await import(`./programs/mistakes/${program}.ts`)).default
    : program;
  const scene = viewer.scene = typeof made === "function" ? made(viewer) : made;
  viewer.view.manipulator = new T.TrackballManipulator();
  await using _viewer = viewer;
  for (let frame = 0; frame < frames; frame++) {
    await before(viewer, frame);
    await viewer.frame();
  }
  const [picture] = await viewer.capture();
  return { scene, picture, messages, viewer };
}

function count({ data }, test) {
  let found = 0;
  for (let i = 0; i < data.length; i += 4) if (test(data[i], data[i + 1], data[i + 2])) found++;
  return found;
}

Deno.test("a reused array moves the ball and changes its colour", async () => {
  const { picture, messages } = await show("reused_vector");
  assert.deepEqual(messages, []);
  assert(count(picture, (r, g, b) => r > 120 && g > 90 && b < 40) > 100);
  assert.deepEqual(pixelAt(picture, 100, 75), pixelAt(picture, 0, 0));
});

Deno.test("each silent edit shows, or is reported by name", async () => {
  const { picture, messages } = await show("silent_edits");
  assert.deepEqual(messages.map((each) => each.split(":")[0]).sort(), [
    "Geometry.colors",
    "Geometry.colors",
    "Group.children",
    "Material.diffuse",
    "Program.shaders",
    "ShapeDrawable.colour",
    "Switch.values",
  ]);
  // Of the 18 cells, only the one with the misspelt property stays red.
  const red = count(picture, (r, g, b) => r > 100 && g < 30 && b < 30);
  assert(red > 0 && count(picture, (r, g, b) => g > 80 && r < 30 && b < 30) > 10 * red);
});

Deno.test("mistakes are reported at their lines, and obvious forms pass", async () => {
  const expected = {
    idx: [/^Geometry.primitiveSets: set 0 names vertex 7, but there are 3 .*\n.*idx.ts:5:/],
    noset: [/^Geometry.primitiveSets: there are none.*\n.*noset.ts:5:/],
    opt: [
      /^Sphere.raduis: .*"radius"\?\n.*opt.ts:5:/,
      /^ShapeDrawable.colour: .*"color"\?\n.*opt.ts:5:/,
    ],
    mode: [],
    text_number: [],
    texcoords_plain_array: [],
  };
  for (const [name, patterns] of Object.entries(expected)) {
    const { scene, picture, messages } = await show(name, { frames: 2 });
    assert.equal(messages.length, patterns.length, `${name}: ${messages}`);
    patterns.forEach((pattern, i) => assert.match(messages[i], pattern));
    // The text lies flat, and is seen from its edge.
    if (patterns.length === 0 && name !== "text_number") assert(drawnShare(picture) > 0.002, name);
    if (name === "mode") assert.deepEqual(pixelAt(picture, 115, 75), [255, 255, 255]);
    if (name === "text_number") assert.equal(scene.text, "1");
  }
});

Deno.test("a key's action that rejects is reported once, and the frames go on", async () => {
  const { messages, picture } = await show("async_error_ends_wall", {
    async before(viewer, frame) {
      if (frame > 0) viewer.dispatchTo(viewer.view, { type: "keydown", key: "n", window: "" });
      while (frame > 0 && viewer.errorCount === 0) await new Promise((go) => setTimeout(go, 5));
    },
  });
  assert.equal(messages.length, 1);
  assert.match(messages[0], /missing.glb/);
  assert(drawnShare(picture) > 0.05);
});

Deno.test("what subclasses throw in recording is reported once, and the rest is drawn", async () => {
  const fail = (what) => {
    throw new Error(`broken ${what}`);
  };
  class Mover extends T.MatrixTransform {
    computeMatrix = () => fail("matrix");
  }
  class Maker extends T.ShapeDrawable {
    generate = () => fail("arrays");
  }
  class Stream extends T.ImageStream {
    update = () => fail("stream");
  }
  const ball = new T.ShapeDrawable({ shape: new T.Sphere() });
  const image = new Stream({ width: 1, data: new Uint8Array(4).fill(255) });
  ball.getOrCreateStateSet().setTextureAttributeAndModes(0, new T.Texture2D({ image }));
  ball.updateCallback = () => Promise.reject(new Error("broken promise"));
  const { messages, picture } = await show(
    new T.Group({ children: [new Mover(), new Maker(), ball] }),
  );
  assert.deepEqual(messages.map((each) => each.match(/broken (\w+)/)[1]).sort(), [
    "arrays",
    "matrix",
    "promise",
    "stream",
  ]);
  assert(drawnShare(picture) > 0.05);
});

Deno.test("a timer that throws and a promise that nobody awaits leave a wall running", async () => {
  using folder = new TempFolder();
  const program = folder.write(
    "stray.ts",
    `import { Group } from "${new URL("../../mod.ts", import.meta.url)}";
    export default new Group({ updateCallback(_, { frameNumber }) {
      console.log("frame", frameNumber);
      Promise.reject(new Error("unawaited"));
      setTimeout(() => { throw new Error("later"); });
    } });`,
  );
  const config = folder.write("wall.json", wallConfig(2, 1, [64, 48]));
  const { code, stdout, stderr } = await run(
    tessera("view", config, program, "--headless", "--frames", "5"),
  );
  assert.match(stdout, /frame 4/, stderr);
  assert.deepEqual(stderr.match(/Error: (unawaited|later)/g).sort(), [
    "Error: later",
    "Error: unawaited",
  ]);
  assert.equal(code, 1);
});
