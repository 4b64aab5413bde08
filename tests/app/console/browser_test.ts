import assert from "node:assert/strict";
import { delimiter } from "node:path";
import { chromium } from "playwright-core";
import { findFile } from "../../../core/base/files.ts";
import { pixelAt } from "../../support/pictures.ts";
import { runOk, TempFolder } from "../../support/process.ts";
import { waitFor } from "../../support/wait.ts";
import { isRunning, tile, TRIANGLE, Wall } from "./support.ts";

const MARKUP = "<img src=x onerror=alert(1)>";

async function openBrowser() {
  const executablePath = findFile("chromium", Deno.env.get("PATH").split(delimiter));
  assert.ok(executablePath, "chromium is not on the PATH");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"];
  return await chromium.launch({ executablePath, args });
}

const centreOf = async (locator) => {
  const { x, y, width, height } = await locator.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
};

const isLit = (picture, x, y) => pixelAt(picture, x, y).some((level) => level > 100);

Deno.test("the page's scripts have the right types", async () => {
  await runOk([Deno.execPath(), "check", "app/console/page/main.js"]);
});

Deno.test("an operator runs a wall of three slaves from a browser", async (t) => {
  using folder = new TempFolder();
  folder.write("models/<b>triangle.obj", TRIANGLE);
  const nodes = [tile("left", "a", 0), tile("middle", "b", 1), tile(MARKUP, "c", 2)];
  const settings = { version: 1, scene: "models/<b>triangle.obj", modelFolders: ["models"], nodes };
  const config = folder.write("wall.json", `// The hall\n${JSON.stringify(settings, null, 2)}`);
  await using stack = new AsyncDisposableStack();
  let wall = stack.use(await Wall.start([config]));
  const browser = stack.adopt(await openBrowser(), (browser) => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, hasTouch: true });
  page.setDefaultTimeout(90_000);
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(dialog.message()));
  page.on("console", (line) => /Security|Trusted/.test(line.text()) && faults.push(line.text()));
  page.on("request", (r) => r.url().startsWith(wall.url.origin) || faults.push(r.url()));
  const button = (name) => page.getByRole("button", { name, exact: true });
  const shown = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const screen = async () => (await wall.call("state")).screens[0];

  await t.step("without the token there is only a field for it", async () => {
    assert.equal((await page.goto(wall.url.origin)).status(), 401);
    await page.getByLabel("Token").fill(wall.url.searchParams.get("token"));
    await button("Open").click();
    await shown("#health", "All 3 nodes running");
  });

  await t.step("the scale is set, fitted and refused", async () => {
    await button("1:1").click();
    await wall.reaches("true scale", ({ scale, autoScale }) => scale === 1 && !autoScale);
    await page.getByLabel("One unit is").fill("0.25");
    await page.getByLabel("One unit is").press("Enter");
    await wall.reaches("a quarter", ({ scale }) => scale === 0.25);
    await wall.refuses("scale", { scale: 0 }, 400, /scale/);
    await button("Fit").click();
    await wall.reaches("a fitted scale", ({ autoScale }) => autoScale);
    await wall.call("home", {});
  });

  await t.step("names show as text", async () => {
    await shown("#nodes td", MARKUP);
    await button(`Restart ${MARKUP}`).click();
    await shown("#question", MARKUP);
    await button("Restart").click();
    await shown("#log li", `Node ${MARKUP} has left`);
    await page.getByLabel("Model").selectOption({ label: "models/<b>triangle.obj" });
    assert.equal(await page.locator("main img, dialog img, select b").count(), 0);
    await wall.reaches("its return", ({ nodes }) => nodes[2].restarts > 0 && isRunning(nodes[2]));
  });

  await t.step("a killed slave goes down and comes back", async () => {
    await shown("#health", "All 3 nodes running");
    const { pid } = (await wall.call("state")).nodes[1];
    const down = shown("#nodes tr:nth-child(2) .state", "Down");
    // Its successors are killed too until the page has looked, which a busy machine can delay.
    let isSeen = false;
    down.finally(() => isSeen = true).catch(() => {});
    await wall.reaches("the page to show it", ({ nodes }) => {
      if (!isSeen && isRunning(nodes[1])) Deno.kill(nodes[1].pid, "SIGKILL");
      return isSeen;
    });
    await down;
    await shown("#log li", "Lost node middle");
    await shown("#nodes tr:nth-child(2)", /Running.*restarted|Slowest.*restarted/);
    assert.notEqual((await wall.call("state")).nodes[1].pid, pid);
  });

  await t.step("a pattern reaches the wall and comes back as thumbnails", async () => {
    await button("Colour bars").click();
    await waitFor(
      "the first bar, which is white",
      () =>
        page.locator("#room canvas").first().evaluate((canvas) =>
          canvas.getContext("2d").getImageData(3, 3, 1, 1).data.every((level) => level > 240)
        ),
    );
    const boxes = await page.locator("#room polygon").evaluateAll((all) =>
      all.map((each) => each.getBBox()).map(({ width, height }) => width / height)
    );
    assert.deepEqual(boxes.map((ratio) => ratio.toFixed(2)), ["1.67", "1.67", "1.67"]);
  });

  await t.step("the wall follows a corner while it is dragged", async () => {
    await button("Align a").click();
    const { width, height } = await page.locator("#board canvas").boundingBox();
    const { x, y } = await centreOf(button("Top-left corner"));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x + 0.2 * width, y + 0.25 * height, { steps: 4 });
    await wall.shows("a dark corner", ({ a }) => a && !isLit(a, 3, 3) && isLit(a, 50, 30));
    await page.mouse.up();
    await wall.reaches(
      "the corner",
      ({ screens: [{ keystone: [[x, y]] }] }) => Math.hypot(x - 0.2, y - 0.25) < 0.005,
    );
    await shown("#unsaved", "corners of a");
  });

  await t.step("keys and buttons nudge it, and a finger drags a blend", async () => {
    const [[x, y]] = (await screen()).keystone;
    await page.keyboard.press("Shift+ArrowRight");
    await button("Nudge down").focus();
    await page.keyboard.press("Enter");
    await wall.reaches(
      "the nudges",
      ({ screens: [{ keystone: [corner] }] }) =>
        Math.hypot(corner[0] - x - 10 / 100, corner[1] - y - 1 / 60) < 1e-5,
    );
    const from = await centreOf(button("Right blend"));
    const session = await page.context().newCDPSession(page);
    const touch = (type, ...touchPoints) =>
      session.send("Input.dispatchTouchEvent", { type, touchPoints });
    await touch("touchStart", from);
    await touch("touchMove", { ...from, x: from.x - 100 });
    await touch("touchEnd");
    await wall.reaches("the blend", ({ screens: [{ edgeBlend }] }) => edgeBlend[1] > 0.05);
  });

  await t.step("what is saved is there when the wall starts again", async () => {
    await shown("#unsaved", "blends of a");
    const { keystone, edgeBlend } = await screen();
    await button("Save").click();
    await page.locator("#unsaved").waitFor({ state: "hidden" });
    assert.match(Deno.readTextFileSync(config), /^\/\/ The hall\n/);
    await wall[Symbol.asyncDispose]();
    assert.equal((await wall.result).code, 0);
    await shown("#health", "No connection");

    wall = stack.use(
      await Wall.start([config, "--pattern", "colorBars"], { address: wall.url.port }),
    );
    await shown("#health", "All 3 nodes running");
    const kept = await screen();
    assert.deepEqual([kept.keystone, kept.edgeBlend], [keystone, edgeBlend]);
    await wall.shows("the corner", ({ a, b }) => a && b && !isLit(a, 3, 3) && isLit(b, 3, 3));
  });

  await t.step("it fits a tablet and a phone", async () => {
    for (const width of [768, 390]) {
      await page.setViewportSize({ width, height: 900 });
      assert.ok(await page.evaluate("document.documentElement.scrollWidth") <= width);
    }
  });

  assert.deepEqual(faults, []);
});
