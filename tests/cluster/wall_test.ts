/** The `view` command with real slaves. */
import assert from "node:assert/strict";
import { assimpModel } from "../support/data.ts";
import { drawnShare, readPng } from "../support/pictures.ts";
import { isAlive, run, Running, runOk, TempFolder, tessera } from "../support/process.ts";
import { assertBarrierHeld, eventsOf, readTrace } from "./support/traces.ts";

const MODEL = assimpModel("OBJ/spider.obj");

function wall(folder: TempFolder, ...args: string[]) {
  const config = folder.write("wall.json", {
    version: 1,
    wall: { columns: 2, rows: 2, pixels: [64, 36], size: [1.2, 0.675], distance: 2 },
  });
  return tessera("view", config, MODEL, "--headless", "--trace", folder.file("trace"), ...args);
}

function assertOneError({ code, stderr }: { code: number; stderr: string }, pattern: RegExp) {
  assert.equal(code, 1, stderr);
  assert.equal(stderr.trim().split("\n").length, 1, stderr);
  assert.match(stderr, pattern);
}

Deno.test("with one slave slowed by 50 ms, no frame is swapped before its last ready", async () => {
  using folder = new TempFolder();
  await runOk(wall(folder, "--frames", "20"), { env: { TESSERA_SLOW_NODE: "r1c0:50" } });
  const trace = readTrace(folder.file("trace"));
  assertBarrierHeld(trace);
  assert.equal(eventsOf(trace, "swap").length, 4 * 20);
  const readies = eventsOf(trace, "ready", "r1c0");
  for (const { frame, time } of eventsOf(trace, "swap", "r1c0").slice(0, -1)) {
    assert(readies[frame + 1].time - time > 45, `frame ${frame + 1} was not slowed`);
  }
  const pids = eventsOf(trace, "join").map(({ pid }) => pid);
  assert.equal(new Set(pids).size, 4);
  assert.deepEqual(pids.filter(isAlive), []);
});

Deno.test("Ctrl-C, which reaches every process, ends all quietly after the capture", async () => {
  using folder = new TempFolder();
  await using view = new Running(["setsid", ...wall(folder, "--capture", folder.path)]);
  const trace = () => readTrace(folder.file("trace"));
  await view.until("frames", () => eventsOf(trace(), "swap").length > 8);
  Deno.kill(-view.pid, "SIGINT");
  const { stderr } = await view.result;
  assert.doesNotMatch(stderr, /warning|error/);
  assert.deepEqual(eventsOf(trace(), "join").map(({ pid }) => pid).filter(isAlive), []);
  assert(drawnShare(readPng(folder.file("r1c1.png"))) > 0.01);
});

Deno.test("a port in use is one message", async () => {
  using folder = new TempFolder();
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const result = await run(wall(folder, "--listen", `127.0.0.1:${taken.addr.port}`));
  assertOneError(result, /Cannot listen on 127.0.0.1:\d+: the port is in use/);
});

Deno.test("slaves without a GPU driver are one message, not four", async () => {
  using folder = new TempFolder();
  const none = folder.file("none.json");
  const env = { VK_ICD_FILENAMES: none, VK_DRIVER_FILES: none, DENO_WEBGPU_BACKEND: "vulkan" };
  assertOneError(await run(wall(folder), { env }), /Node r.c. cannot start: .*mesa-vulkan-drivers/);
});
