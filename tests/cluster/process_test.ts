/** Real slave processes that draw nothing: how they are started, lost and ended. */
import assert from "node:assert/strict";
import { RunError } from "../../core/base/errors.ts";
import { denoCommand, isAlive, Running, TempFolder } from "../support/process.ts";
import { sleep, waitFor } from "../support/wait.ts";
import { BLIND_SLAVE, layoutOf } from "./support/frames.ts";
import { Rig } from "./support/rig.ts";
import { eventsOf, readTrace } from "./support/traces.ts";

const LAUNCH = { launch: true, slaveCommand: BLIND_SLAVE };
const TROUBLED = {
  launch: true,
  slaveCommand: denoCommand("tests/cluster/support/troubled_slave.ts", "--cache-size", "0"),
};
const PATIENT = { barrierDeadline: 60_000 };

Deno.test("a killed slave is dropped at once and started again, as is one that is restarted", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT), LAUNCH);
  const pids = [rig.statusOf("b").pid!];
  for (const end of [() => Deno.kill(pids[0], "SIGKILL"), () => rig.master.restartNode("b")]) {
    end();
    await rig.showUntil("a new slave", () => rig.events("join", "b").length > pids.length);
    pids.push(rig.statusOf("b").pid!);
  }
  assert.deepEqual(pids.map(isAlive), [false, false, true]);
  assert.equal(rig.statusOf("b").restarts, 2);
  assert.deepEqual(rig.events("lost").map(({ node }) => node), ["b", "b"]);
});

Deno.test("slaves start and stop as nodes come and go, and none outlives the master", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT), LAUNCH);
  const [a, b] = rig.master.status.map(({ pid }) => pid!);
  rig.source.layout = layoutOf(["-c d", "a"], PATIENT);
  await rig.show();
  await rig.until("-c d", "running");
  await waitFor("b to end", () => !isAlive(b));
  const [c, stillA] = rig.master.status.map(({ pid }) => pid!);
  assert.equal(stillA, a);
  assert.deepEqual(rig.log.filter((line) => /^Lost/.test(line)), []);
  Deno.kill(c, "SIGSTOP");
  await rig.master[Symbol.asyncDispose]();
  assert.deepEqual([a, c].map(isAlive), [false, false]);
});

Deno.test("a launched slave has neither the key nor the master's OSG_* where others can see", async () => {
  const secret = crypto.randomUUID();
  const variables = { TESSERA_CLUSTER_KEY: secret, OSG_EYE_SEPARATION: "0.09" };
  for (const [name, value] of Object.entries(variables)) Deno.env.set(name, value);
  await using rig = await Rig.start(layoutOf(["a"], PATIENT), LAUNCH)
    .finally(() => Object.keys(variables).forEach((name) => Deno.env.delete(name)));
  await rig.show();
  const visible = ["cmdline", "environ"]
    .map((file) => Deno.readTextFileSync(`/proc/${rig.statusOf("a").pid}/${file}`)).join();
  assert(visible.includes("--node") && !visible.includes(secret) && !visible.includes("OSG_EYE"));
  await assert.rejects(rig.addSlave("a").ended, /has no cluster key/);
});

Deno.test("slaves that cannot start give one error, and their output once", async () => {
  const slaveCommand = ["sh", "-c", "echo 'warning: no luck' >&2; exit 3"];
  await using rig = await Rig.start(layoutOf(["a", "b", "c"]), { launch: true, slaveCommand });
  await assert.rejects(
    rig.show(),
    (error) =>
      error instanceof RunError &&
      /^Node . cannot start: it exited with status 3$/.test(error.message),
  );
  await rig.master[Symbol.asyncDispose]();
  assert.match(rig.log.join("\n"), /^\[.\] no luck$/);
});

Deno.test("slaves that fail in their first frame give one error too", async () => {
  await using rig = await Rig.start(layoutOf(["a", "broken"]), TROUBLED);
  await assert.rejects(rig.show(), { message: "Node broken cannot start: Cannot open a window" });
  assert.deepEqual(rig.log, []);
});

Deno.test("a thread that blocks on one slave, as in a shader compile, evicts nobody", async () => {
  await using rig = await Rig.running(layoutOf(["a", "blocked"]), TROUBLED);
  await rig.show(3);
  assert(rig.statusOf("blocked").frameTime! > 1000);
  assert.deepEqual(rig.events("lost"), []);
});

Deno.test("launched slaves outlast a frozen master, and a dead one by the grace period", async () => {
  using folder = new TempFolder();
  const file = folder.file("trace");
  await using master = new Running(denoCommand("tests/cluster/support/blind_master.ts", file, "4"));
  const swaps = () => eventsOf(readTrace(file), "swap").length;
  await master.until("a swap", swaps);
  const pids = eventsOf(readTrace(file), "join").map(({ pid }) => pid);
  master.kill("SIGSTOP");
  await sleep(2600);
  const before = swaps();
  master.kill("SIGCONT");
  await master.until("more swaps", () => swaps() > before + 60);
  assert.deepEqual(eventsOf(readTrace(file), "join").map(({ pid }) => pid), pids);
  master.kill("SIGKILL");
  await sleep(1000);
  assert.deepEqual(pids.map(isAlive), [true, true]);
  await waitFor("the slaves to end", () => !pids.some(isAlive));
});
