import assert from "node:assert/strict";
import { RunError } from "../../../core/base/errors.ts";
import { onNotify } from "../../../core/base/notify.ts";
import { GraphicsContext } from "../../../viewer/threading/graphics_context.ts";
import { LocalDisplay } from "../../../viewer/threading/local_display.ts";
import { assertSimilar, differingShare, drawnShare } from "../../support/pictures.ts";
import { Carousel, layoutWith, OPERATIONS } from "./support.ts";

const open = (options = {}) => LocalDisplay.open({ node: "local", headless: true, ...options });
const sizes = (pictures) =>
  pictures.map(({ window, width, height }) => `${window} ${width}×${height}`);

async function undisturbed(frames) {
  await using display = await open();
  const source = new Carousel(layoutWith([{}]));
  for (let i = 0; i < frames; i++) await display.show(source.next());
  return (await display.capture())[0];
}

Deno.test("offscreen windows follow the layout and report their sizes", async () => {
  await using display = await open();
  assert.deepEqual(await display.capture(), []);
  const source = new Carousel(layoutWith([{}, {}]));
  await display.show(source.next());
  assert.deepEqual(sizes(display.takeEvents()), ["a 96×64", "b 96×64"]);
  assert(!display.wantsFrame);

  source.layout = layoutWith([{ name: "c", width: 30 }, { height: 40 }]);
  await display.show(source.next());
  assert.deepEqual(sizes(display.takeEvents()), ["c 30×64", "b 96×40"]);
  const pictures = await display.capture();
  assert.deepEqual(sizes(pictures), ["c 30×64", "b 96×40"]);
  for (const picture of pictures) assert(drawnShare(picture) > 0.05);
  assert.deepEqual(sizes(await display.capture({ maxSize: 48 })), ["c 23×48", "b 48×20"]);
});

Deno.test("statistics count what was drawn, and keep CPU and GPU time apart", async () => {
  await using display = await open();
  const source = new Carousel(layoutWith([{}, {}]));
  await display.draw(source.next());
  const [{ node, items, triangles, cull, draw, gpu }] = display.statistics;
  assert.deepEqual([node, items, triangles], ["local", 2, 24]);
  assert(cull > 0 && draw > 0 && gpu > 0);
});

for (const threading of ["SingleThreaded", "CullThreadPerCameraDrawThreadPerContext"]) {
  Deno.test(`${threading}: skipped frames count, and a capture is of the frame before it`, async () => {
    await using display = await open({ overrides: { threading } });
    const source = new Carousel(layoutWith([{}]));
    for (let i = 0; i < 4; i++) display.skip(source.next());
    const afterSkips = display.capture();
    display.draw(source.next());
    const afterDraw = display.capture();
    await display.draw(source.next());
    assert.equal(display.threadingModel, threading);
    assertSimilar((await afterSkips)[0], await undisturbed(4), { levels: 0, maxShare: 0 });
    assertSimilar((await afterDraw)[0], await undisturbed(5), { levels: 0, maxShare: 0 });
    assert(differingShare((await afterSkips)[0], (await afterDraw)[0]) > 0.1);
  });

  Deno.test(`${threading}: a lost GPU is opened again, and no frame goes missing`, async () => {
    const warnings = [];
    using _listening = onNotify((_, message) => warnings.push(message));
    const context = new GraphicsContext({ name: "a" });
    await using display = await open({ overrides: { threading }, contexts: [context] });
    const source = new Carousel(layoutWith([{}, {}]));
    await display.show(source.next());
    context.add({ module: OPERATIONS, exportName: "destroyDevice" });
    assert(display.wantsFrame);
    await display.show(source.next());
    await display.show(source.next());
    assertSimilar((await display.capture())[0], await undisturbed(3), { levels: 0, maxShare: 0 });
    assert.equal(warnings.filter((text) => /GPU was lost/.test(text)).length, 1);
  });
}

Deno.test("a window beyond the GPU's limit, or an unknown node, is refused by name", async () => {
  const refusal = (pattern) => (error) => error instanceof RunError && pattern.test(error.message);
  await using display = await open();
  const frame = new Carousel(layoutWith([{ width: 100_000 }])).next();
  await assert.rejects(display.show(frame), refusal(/"a" at 100000×64.*at most/));
  await using stranger = await open({ node: "nobody" });
  await assert.rejects(stranger.show(frame), refusal(/node "nobody"/));
});
