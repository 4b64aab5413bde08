/** What graphics cards do and the software GPU does not, from a driver that poses as one. */
import assert from "node:assert/strict";
import { drawnShare, readPng } from "../../support/pictures.ts";
import { run, Running, runOk, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";
import { MockCards, twoNodes } from "./support.ts";

const WINDOW = ["--window", "0", "0", "128", "64"];

Deno.test("on a mock card", async ({ step }) => {
  using cards = await MockCards.build();
  await using display = await Xvfb.start({ width: 128, height: 64 });
  const on = (gpus, variables = {}) => ({
    env: { ...display.env, ...cards.machine(...gpus), ...variables },
  });
  const view = (...flags) => tessera("view", cards.triangle, ...WINDOW, ...flags);
  const assertFailure = ({ code, stderr }, message) => {
    assert.match(stderr, new RegExp(`^error: ${message.source}.*\n$`));
    assert.equal(code, 1);
  };

  await step("a lost device gets one warning, and the picture comes back", async () => {
    const command = view("--run-max-frame-rate", "40");
    await using viewer = new Running(command, on([1], { MOCK_LOSE: "20" }));
    await viewer.output(/GPU was lost/);
    assert(drawnShare(await display.stillPicture(viewer)) > 0.02);
    viewer.kill("SIGINT");
    const { code, stderr } = await viewer.result;
    assert.match(stderr, /^warning: The GPU was lost.*\n$/);
    assert.equal(code, 0);
  });

  await step("a slave comes back from a loss at any wait, with no word of a panic", async () => {
    const { nodes } = twoNodes({ gpu: "mock" }, { gpu: "llvmpipe" });
    const config = cards.write("lose.json", { version: 1, nodes });
    const command = tessera(
      "view",
      config,
      cards.triangle,
      "--headless",
      "--run-max-frame-rate",
      "40",
    );
    const trace = cards.file("trace.jsonl");
    await using wall = new Running(
      [...command, "--trace", trace],
      on([1, "software"], { MOCK_LOSE: "20" }),
    );
    await wall.output(/slow.*GPU was lost/);
    await wall.until("its return", () => {
      const lines = Deno.readTextFileSync(trace).split("\n").filter((line) =>
        line.includes('"slow"')
      );
      const lost = lines.findIndex((line) => line.includes('"lost"'));
      return lost >= 0 && lines.slice(lost).some((line) => line.includes('"swap"'));
    });
    assert.doesNotMatch(wall.stderr, /panic|fast.*GPU was lost/);
  });

  await step("a GPU that can present is preferred, also by draw threads", async () => {
    const command = view("--run-max-frame-rate", "10", "--DrawThreadPerContext");
    await using viewer = new Running(command, on([1, "software"], { MOCK_NO_PRESENT: "1" }));
    assert(drawnShare(await display.stillPicture(viewer)) > 0.02);
    assert.match(viewer.stderr, /^warning: Mock card 1 cannot present.*software GPU draws.*\n$/);
  });

  await step("with none that can, view and doctor both fail and say why", async () => {
    const options = on([1], { MOCK_NO_PRESENT: "1" });
    assertFailure(await run(view("--frames", "3"), options), /.*Mock card 1 cannot present/);
    const { code, stdout } = await run(tessera("doctor"), options);
    assert.match(stdout, /FAILED +GPU .*Mock card 1 cannot present/);
    assert.equal(code, 1);
  });

  await step("losing the surface, or running out of memory, is one message", async () => {
    assertFailure(
      await run(view("--frames", "20"), on([1], { MOCK_UNPLUG: "5" })),
      /.*cannot present/,
    );
    assertFailure(
      await run(view("--frames", "1"), on([1], { MOCK_MEMORY: "8000" })),
      /.*out of memory/,
    );
  });

  await step("each node draws on its own GPU, and doctor reports them", async () => {
    const config = cards.write("gpus.json", twoNodes({ gpu: 1 }, { gpu: "CARD 1" }));
    const options = on([1, 2, "software"]);
    const flags = [
      "--frames",
      "2",
      "--fixed-step",
      "1",
      "--notify-level",
      "INFO",
      "--capture",
      cards.path,
    ];
    const { stderr } = await runOk(tessera("view", config, cards.triangle, ...flags), options);
    assert.match(stderr, /\[slow\] Drawing .* on Mock card 2/);
    assert.match(stderr, /\[fast\] Drawing .* on Mock card 1/);
    assert(drawnShare(readPng(cards.file("slow.png"))) > 0.02);
    const { stdout } = await runOk(tessera("doctor", config), options);
    assert.match(
      stdout,
      /GPU +Mock card 2\n.*GPU +Mock card 1\n.*0: Mock card 1.*1: Mock card 2.*2: llvm/,
    );
    assertFailure(await run(view("--gpu", "Voodoo"), options), /.*"Voodoo".*0: Mock card 1/);
  });

  await step("no queue builds up on the slower screen", async () => {
    const config = cards.write("fifo.json", twoNodes());
    // Unpaced, the slow screen's queue grows by a hundredth of a frame with each, up to two.
    const command = tessera(
      "view",
      config,
      cards.triangle,
      "--frames",
      "180",
      "--fixed-step",
      "0.1",
    );
    await runOk(command, on([1], { MOCK_FIFO: cards.path }));
    const [slow, fast] = ["slow", "fast"].map((node) =>
      Deno.readTextFileSync(cards.file(`${node}.txt`)).trim().split("\n").slice(-60)
        .map((line) => line.split(" ").map((seconds) => 30 * Number(seconds)))
    );
    // A busy machine delays single presents, so their own skew is allowed for, and a few outliers.
    const apart = slow.filter(([presented, shown], i) =>
      Math.abs(shown - fast[i][1]) > 1.02 + Math.abs(presented - fast[i][0])
    );
    const queued = [...slow, ...fast].filter(([presented, shown]) => shown - presented > 1.25);
    assert.equal(slow.length, 60);
    assert(
      apart.length <= 6 && queued.length <= 12,
      `${apart.length} apart, ${queued.length} queued`,
    );
  });
});
