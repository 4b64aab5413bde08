/** A whole cluster in one process, over loopback. */
import assert from "node:assert/strict";
import { Master } from "../../cluster/master/master.ts";
import { BACKLOG } from "../../cluster/master/peer.ts";
import { withDisplay } from "../../config/layout/defaults.ts";
import { InputError } from "../../core/base/errors.ts";
import { translation } from "../../core/base/math.ts";
import { MatrixTransform } from "../../core/scene/transform.ts";
import { TempFolder } from "../support/process.ts";
import { sleep, waitFor } from "../support/wait.ts";
import { FrameSource, layoutOf } from "./support/frames.ts";
import { Rig } from "./support/rig.ts";
import { triangleSoup } from "./support/scenes.ts";
import { assertBarrierHeld, eventsOf } from "./support/traces.ts";

const MB = 2 ** 20;
const PATIENT = { barrierDeadline: 60_000 };
const QUICK = { barrierDeadline: 60 };

Deno.test("no slave swaps until the slowest has drawn", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b", "c"], PATIENT));
  const early: number[] = [];
  rig.slave("b").onDraw = async ({ stamp: { frameNumber } }) => {
    await sleep(15);
    if (["a", "c"].some((n) => rig.slave(n).display.shown >= frameNumber)) early.push(frameNumber);
  };
  await rig.show(20);
  await waitFor("the last swaps", () => rig.events("swap").length === 3 * 21);
  assert.deepEqual(early, []);
  assertBarrierHeld(rig.trace);
  assert.deepEqual(rig.master.status.map(({ holdsBack }) => holdsBack > 0), [false, true, false]);
  assert(rig.statusOf("b").frameTime! >= 14);
  assert.deepEqual(rig.master.statistics.map(({ node }) => node), ["a", "b", "c"]);
});

Deno.test("input arrives between frames, but only from a node's own windows", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT));
  const key = { key: "w", repeat: false, shift: false, ctrl: false, alt: false };
  const event = { type: "keydown", window: "b", width: 64, height: 48, ...key } as const;
  rig.slave("b").display.events.push({ ...event, window: "a" }, event);
  const events = await waitFor("input", () => {
    const events = rig.master.takeEvents();
    return events.length > 0 && events;
  });
  assert.deepEqual(events, [event]);
});

Deno.test("a slave that joins an idle wall asks for frames until it is in step", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT));
  await rig.slave("b").stop();
  rig.source.root.addChild(triangleSoup(200_000, 1));
  rig.source.layout = withDisplay(rig.master.replica.layout, { eyeSeparation: 0.07 });
  await rig.until("b", "lost");
  await rig.show();
  assert.equal(rig.statusOf("b").lastLost?.reason, "it was stopped");
  assert(!rig.master.wantsFrame);
  rig.addSlave("b");
  while (rig.statusOf("b").state !== "running") {
    await waitFor("a wish for a frame", () => rig.master.wantsFrame);
    await rig.show();
  }
  rig.assertInStep("b");
  assert(!rig.master.wantsFrame);
});

Deno.test("slaves wait for a master, and hold their picture for the next one", async () => {
  await using first = await Rig.running(layoutOf(["a"], PATIENT));
  first.source.root.addChild(triangleSoup(1000, 1));
  await first.show(3);
  const listen = first.master.address;
  await first.master[Symbol.asyncDispose]();
  const { display } = first.slave("a");
  await waitFor("a notice", () => first.log.some((line) => /Waiting for the master/.test(line)));
  assert.deepEqual([display.shown, display.disposed], [3, false]);
  const layout = layoutOf(["a"], { listen });
  await using second = await Master.start({ layout, launch: false });
  await second.show(new FrameSource(layout).next());
  assert.equal(display.replica.views[0].scene.records.blobs.size, 0);
  assert.equal((await second.capture())[0].data[0], 0);
});

Deno.test("a silent slave leaves the barrier, costs bounded memory, and comes back", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], QUICK));
  const soup = rig.source.root.addChild(triangleSoup(MB / 2, 0));
  await rig.show();
  const before = rig.statusOf("b").bytesSent;
  rig.slave("b").cable.hold();
  await rig.until("b", "lagging");
  assert.match(rig.statusOf("b").lastLost!.reason, /no answer for \d+ ms/);
  assert.deepEqual((await rig.master.capture({ maxSize: 8 })).map((p) => p.window), ["a"]);
  for (let i = 0; i < 8 * BACKLOG.bytes / MB; i++) {
    soup.vertices = soup.vertices.map((value) => -value * 0.99);
    await rig.show();
  }
  rig.slave("b").cable.release();
  await rig.until("b", "running");
  rig.assertInStep("b");
  const sent = rig.statusOf("b").bytesSent - before;
  assert(sent < BACKLOG.bytes + 4 * MB, `${sent} bytes were kept for it`);
  const story = rig.trace.filter(({ node, event }) => node === "b" && /join|lost/.test(event));
  assert.deepEqual(story.slice(0, 3).map(({ event }) => event), ["join", "lost", "join"]);
  assertBarrierHeld(rig.trace);
});

Deno.test("a capture does not hang on a slave that has frozen in the barrier", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], QUICK));
  rig.slave("b").cable.hold();
  const capture = rig.master.capture();
  await rig.until("b", "lagging");
  assert.deepEqual((await capture).map(({ window }) => window), ["a"]);
  assert(rig.log.some((line) => /Cannot capture node b/.test(line)));
});

Deno.test("frames that are slow everywhere, or now and then on one node, evict nobody", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b", "c"], { barrierDeadline: 100 }));
  for (const slave of rig.slaves.values()) slave.onDraw = () => sleep(600);
  await rig.show(2);
  for (const name of ["a", "c"]) rig.slave(name).onDraw = () => {};
  await rig.show(2);
  assert.deepEqual(rig.events("lost"), []);
});

Deno.test("a node that is always slow goes its own way until it keeps pace", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b", "c"], QUICK));
  const slow = rig.slave("b");
  slow.onDraw = () => sleep(150);
  await rig.until("b", "lagging");
  assert.match(rig.statusOf("b").lastLost!.reason, /it takes \d+ ms a frame/);
  const left = rig.source.frameNumber;
  await rig.showUntil("b to show frames by itself", () => slow.display.shown > left);
  assert.equal(rig.statusOf("b").state, "lagging");
  slow.onDraw = () => {};
  await rig.until("b", "running");
  rig.assertInStep("b");
  assertBarrierHeld(rig.trace);
});

Deno.test("a slow node stays out of the barrier however often frames outrun it", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b", "c"], QUICK));
  const slow = rig.slave("b");
  slow.onDraw = () => sleep(150);
  await rig.until("b", "lagging");
  const left = rig.source.frameNumber;
  // This is asked in each of some 16,000 frames, so it reads only what is new in the trace.
  let read = rig.trace.length, hasRejoined = false;
  const isOut = () => {
    for (; read < rig.trace.length; read++) {
      hasRejoined ||= rig.trace[read].event === "join" && rig.trace[read].node === "b";
    }
    return !hasRejoined;
  };
  let draws = 0;
  // After a failure no more frames come, and the slave must stop waiting for them.
  using _ = { [Symbol.dispose]: () => draws = Infinity };
  // Each frame that it draws lasts until more have come than the master keeps for it.
  slow.onDraw = async () => {
    const end = rig.source.frameNumber + BACKLOG.frames + 2;
    do await sleep(150); while (rig.source.frameNumber < end && draws < 8 && isOut());
    draws++;
  };
  await rig.showUntil("b to draw eight frames", () => draws >= 8 || !isOut());
  assert.equal(rig.events("join", "b").length, 1);
  assert(slow.display.shown > left, "it shows nothing by itself");
  slow.onDraw = () => {};
  await rig.until("b", "running");
  rig.assertInStep("b");
});

Deno.test("in lockstep a frame waits for a silent slave, and for a lost one's return", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], { barrierDeadline: 5 }), {
    lockstep: true,
  });
  assert.equal(rig.master.prefetcher, undefined);
  rig.slave("b").cable.hold();
  let shown = false;
  const frame = rig.show().then(() => shown = true);
  await sleep(300);
  await rig.slave("b").stop();
  await sleep(100);
  assert.deepEqual([shown, rig.slave("a").display.shown], [false, 0]);
  rig.addSlave("b");
  await frame;
  rig.assertInStep("b");
  await waitFor(
    "both swaps",
    () => eventsOf(rig.trace, "swap").filter((e) => e.frame).length === 2,
  );
});

Deno.test("large data waits for the slowest slave while frames go on, and is freed", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT));
  const blobs = () =>
    ["a", "b"].map((n) => rig.slave(n).display.replica.views[0].scene.records.blobs.size);
  rig.slave("b").cable.hold((index) => index === 1);
  const soup = rig.source.root.addChild(triangleSoup(20 * MB, 1));
  await rig.showUntil(
    "progress",
    () => rig.log.some((l) => /Sending data: \d+% .*slowest: b/.test(l)),
  );
  assert.deepEqual(blobs(), [0, 0]);
  const { sent, total } = rig.statusOf("b").transfer!;
  assert(sent > 0 && sent < total);
  rig.slave("b").cable.release();
  await rig.showUntil("the data", () => blobs().some(Boolean));
  assert.equal(blobs()[0], blobs()[1]);
  rig.assertInStep("b");
  assert(rig.statusOf("b").bytesSent < 1.5 * total, "it was sent twice");
  rig.source.root.removeChild(soup);
  await rig.show(2);
  assert.deepEqual(blobs(), [0, 0]);
});

Deno.test("a second start sends under 1% of the bytes, even of many small parts", async () => {
  using folder = new TempFolder();
  const start = async () => {
    await using rig = await Rig.start(layoutOf(["a"], PATIENT));
    rig.addSlave("a", { cache: { folder: folder.path, maxBytes: 100 * MB } });
    for (let i = 0; i < 2000; i++) {
      const place = rig.source.root.addChild(
        new MatrixTransform({ matrix: translation([i, 0, 0]) }),
      );
      place.addChild(triangleSoup(200, i));
    }
    await rig.show();
    rig.assertInStep("a");
    return rig.statusOf("a").bytesSent;
  };
  const [first, second] = [await start(), await start()];
  assert(second < first / 100, `${second} bytes after ${first}`);
});

Deno.test("a slave whose display fails opens it again; one that never works gives up", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT));
  const slave = rig.slave("b");
  const fail = () => Promise.reject(new Error("the GPU was lost"));
  slave.onDraw = () => slave.displays.length === 1 ? fail() : undefined;
  await rig.showUntil("b's return", () => rig.events("join", "b").length === 2);
  assert.equal(rig.statusOf("b").lastLost?.reason, "the GPU was lost");
  assert(slave.displays[0].disposed);
  rig.assertInStep("b");
  slave.onDraw = fail;
  await rig.show();
  await assert.rejects(slave.ended, /the GPU was lost/);
});

Deno.test("restartNode reloads a slave that the master did not launch", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"], PATIENT));
  assert.throws(() => rig.master.restartNode("c"), InputError);
  rig.master.restartNode("b");
  await rig.until("b", "running");
  assert.equal(rig.events("join", "b").length, 2);
  rig.assertInStep("b");
});

Deno.test("disposing ends a first frame that waits for slaves", async () => {
  await using rig = await Rig.start(layoutOf(["a"]));
  const frame = rig.show();
  await rig.master[Symbol.asyncDispose]();
  await frame;
  assert.deepEqual(rig.trace, []);
});
