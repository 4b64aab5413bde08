import assert from "node:assert/strict";
import { GraphicsContext } from "../../../viewer/threading/graphics_context.ts";
import { LocalDisplay } from "../../../viewer/threading/local_display.ts";
import { listScreens } from "../../../viewer/window/screens.ts";
import { assertSimilar, differingShare, isBlank } from "../../support/pictures.ts";
import { waitFor } from "../../support/wait.ts";
import { testWithWindows, XDisplay } from "../../support/xvfb.ts";
import { Carousel, layoutWith, MODELS, OPERATIONS } from "./support.ts";

const SCREEN = { width: 320, height: 240 };
const test = (name, fn, screen = {}) =>
  testWithWindows(import.meta, name, fn, { ...SCREEN, ...screen });
const open = (options = {}) => LocalDisplay.open({ node: "local", ...options });

async function assertOnScreen(x, picture, at) {
  const rect = { ...at, width: picture.width, height: picture.height };
  const shown = async () => differingShare(await x.screenshot(rect), picture, { levels: 0 }) === 0;
  await waitFor("the picture", shown, { timeout: 10_000 }).catch(() => {});
  assertSimilar(await x.screenshot(rect), picture, { levels: 0, maxShare: 0 });
}

async function eventsUntil(display, isLast) {
  const events = [];
  await waitFor(() => `an event after ${JSON.stringify(events)}`, () => {
    events.push(...display.takeEvents());
    return events.some(isLast);
  });
  return events;
}

const places = async (x) =>
  (await x.windows()).map((w) => `${w.title} ${w.x} ${w.y} ${w.width} ${w.height}`).sort();

test("windows open, move, fill the screen and close as the layout says", async (x) => {
  await using display = await open();
  const source = new Carousel(layoutWith([{ x: 10, y: 20, title: "Grüße" }, { x: 200 }]));
  await display.show(source.next());
  assert.deepEqual((await places(x)).map((text) => text.split(" ").slice(-4).join(" ")), [
    "10 20 96 64",
    "200 0 96 64",
  ]);
  for (
    const [window, place] of [
      [{ x: 40, y: 50, width: 120, height: 80, decoration: false }, [40, 50, 120, 80]],
      [{ x: 40, y: 50, fullscreen: true }, [0, 0, 320, 240]],
      [{ x: 5, y: 6 }, [5, 6, 96, 64]],
    ]
  ) {
    source.layout = layoutWith([window], { vsync: !window.fullscreen });
    await display.show(source.next());
    display.takeEvents();
    await display.show(source.next());
    assert.deepEqual(await places(x), [`Tessera: a ${place.join(" ")}`]);
    await assertOnScreen(x, (await display.capture())[0], { x: place[0], y: place[1] });
  }
  source.layout = layoutWith([{ screen: 1 }]);
  await assert.rejects(display.show(source.next()), /"a" on screen 1.*only 0 \(320×240\)/);
});

test("a full-screen window opens on the X screen that DISPLAY chooses", async (x) => {
  const second = new XDisplay(`${x.env.DISPLAY}.1`);
  Deno.env.set("DISPLAY", second.env.DISPLAY);
  assert.equal(listScreens().length, 1);
  await using display = await open();
  await display.show(new Carousel(layoutWith([{ fullscreen: true }])).next());
  const [picture] = await display.capture();
  assert.equal(picture.width, SCREEN.width);
  await assertOnScreen(second, picture, { x: 0, y: 0 });
  assert(isBlank(await x.screenshot()));
}, { screens: 2 });

test("in every threading model, a frame shows only at its swap", async (x) => {
  await using display = await open();
  const source = new Carousel(layoutWith([]));
  for (const threading of [...MODELS, MODELS[0]]) {
    source.layout = layoutWith([{}, {}], { threading });
    await display.show(source.next());
    const [, shown] = await display.capture();
    await display.draw(source.next());
    await display.draw(source.next());
    const [first, second] = await display.capture();
    assert(differingShare(shown, second) > 0.1);
    await assertOnScreen(x, shown, { x: 100, y: 0 });
    await display.swap();
    await assertOnScreen(x, first, { x: 0, y: 0 });
    await assertOnScreen(x, second, { x: 100, y: 0 });
    // A drawing that is never swapped must not trouble the next model, nor the end.
    await display.draw(source.next());
  }
  await display[Symbol.asyncDispose]();
  assert.deepEqual(await x.windows(), []);
});

for (const threading of ["SingleThreaded", "DrawThreadPerContext"]) {
  test(`${threading}: a window survives resizing, covering and a lost GPU`, async (x) => {
    const context = new GraphicsContext({ name: "a" });
    await using display = await open({ contexts: [context] });
    const source = new Carousel(layoutWith([{}], { threading }));
    await display.draw(source.next());
    const id = (await x.xdotool("search", "--name", "Tessera: a")).trim();
    await x.xdotool("windowmove", id, 30, 20, "windowsize", id, 200, 150);
    await eventsUntil(display, ({ type, width }) => type === "resize" && width === 200);
    assert(display.wantsFrame);
    await display.show(source.next());
    const [picture] = await display.capture();
    assert.deepEqual([picture.width, picture.height], [200, 150]);
    await assertOnScreen(x, picture, { x: 30, y: 20 });

    display.takeEvents();
    await x.xdotool("windowunmap", "--sync", id, "windowmap", "--sync", id);
    await eventsUntil(display, ({ type }) => type === "expose");
    await display.redraw();
    await assertOnScreen(x, picture, { x: 30, y: 20 });

    context.add({ module: OPERATIONS, exportName: "destroyDevice" });
    await display.show(source.next());
    await display.show(source.next());
    assert.deepEqual(await places(x), ["Tessera: a 30 20 200 150"]);
    await assertOnScreen(x, (await display.capture())[0], { x: 30, y: 20 });
  });
}

test("a draw thread's failure leaves the process able to report it and go on", async (x) => {
  const context = new GraphicsContext({ name: "b" });
  await using display = await open({ contexts: [context] });
  const source = new Carousel(layoutWith([{}, {}], { threading: "DrawThreadPerContext" }));
  context.add({ module: OPERATIONS, exportName: "failLater" });
  await assert.rejects(display.show(source.next()), /"draw b" failed.*the operation broke/);
  await display.show(source.next());
  await assertOnScreen(x, (await display.capture())[1], { x: 100, y: 0 });
});

test("keys, clicks, the wheel and drags that leave the window arrive", async (x) => {
  await using display = await open();
  await display.show(new Carousel(layoutWith([{ x: 20, y: 30 }, { x: 200 }])).next());
  const after = async (words, types) => {
    await x.xdotool(...`${words} key F12`.split(" "));
    const events = await eventsUntil(display, ({ type, key }) => type === "keyup" && key === "F12");
    return events.filter(({ type, key }) => types.includes(type) && key !== "F12");
  };
  const drag = await after(
    "mousemove 30 50 mousedown 1 mousemove 40 55 mousemove 250 10 mousemove 5 200 mouseup 1",
    ["push", "drag", "release"],
  );
  assert.deepEqual(drag.map((e) => [e.type, e.window, e.x, e.y, ...e.buttons].join(" ")), [
    "push a 10 20 left",
    "drag a 20 25 left",
    "drag a 230 -20 left",
    "drag a -15 170 left",
    "release a -15 170",
  ]);
  const clicks = await after("mousemove 210 5 keydown ctrl click 3 keyup ctrl click 4 click 5", [
    "move",
    "push",
    "scroll",
  ]);
  assert.deepEqual(
    clicks.slice(-4).map((e) => [e.type, e.window, e.x, e.button ?? e.scroll, e.ctrl]),
    [
      ["move", "b", 10, undefined, false],
      ["push", "b", 10, "right", true],
      ["scroll", "b", 10, 1, false],
      ["scroll", "b", 10, -1, false],
    ],
  );
  const keys = await after("key w W space question Left F1 Escape ctrl+c", ["keydown"]);
  assert.deepEqual(
    keys.map(({ key }) => key),
    ["w", "Shift", "W", " ", "Shift", "?", "ArrowLeft", "F1", "Escape", "Control", "c"],
  );
  assert(keys.at(-1).ctrl && keys[2].shift && !keys[0].shift);
});

test("a drag is followed to its end even after SDL has dropped X's grab", async (x) => {
  await using display = await open();
  await display.show(new Carousel(layoutWith([{ x: 20, y: 30 }, {}])).next());
  for (const end of [[300, 200], [150, 10]]) {
    // The pointer enters and goes down before the queue is read, as during a slow frame.
    await x.xdotool("mousemove", 30, 50, "mousedown", 1);
    await eventsUntil(display, ({ type }) => type === "push");
    await x.xdotool("mousemove", ...end);
    await eventsUntil(display, ({ type, x }) => type === "drag" && x === end[0] - 20);
    await x.xdotool("mouseup", 1);
    const events = await eventsUntil(display, ({ type }) => type === "release");
    const { window, y, buttons } = events.find(({ type }) => type === "release");
    assert.deepEqual([window, y, buttons], ["a", end[1] - 30, []]);
  }
});
