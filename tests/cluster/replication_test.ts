import assert from "node:assert/strict";
import * as fc from "fast-check";
import { stateHash } from "../../cluster/slave/state_hash.ts";
import { withDisplay } from "../../config/layout/defaults.ts";
import { setNotifyLevel } from "../../core/base/notify.ts";
import { layoutOf } from "./support/frames.ts";
import { Rig } from "./support/rig.ts";
import { EDITS, SceneEditor } from "./support/scene_editor.ts";
import { assertBarrierHeld } from "./support/traces.ts";

const NODES = ["a", "b", "c"];
const node = fc.constantFrom(...NODES);
const step = fc.oneof(
  { weight: 12, arbitrary: fc.tuple(fc.constant("edit"), fc.constantFrom(...EDITS), fc.nat()) },
  { weight: 8, arbitrary: fc.tuple(fc.constant("frame")) },
  { weight: 1, arbitrary: fc.tuple(fc.constant("settings"), fc.nat(100)) },
  { weight: 2, arbitrary: fc.tuple(fc.constantFrom("stop", "start", "cut", "settle"), node) },
);

Deno.test("through random edits, joins and disconnects every replica equals the master", async () => {
  setNotifyLevel("FATAL");
  const seen = { frames: 0, rejoins: 0, shipped: 0 };
  const property = fc.asyncProperty(
    fc.array(step, { minLength: 120, maxLength: 160 }),
    async (steps) => {
      await using rig = await Rig.start(layoutOf(NODES, { barrierDeadline: 60_000 }));
      const editor = new SceneEditor(rig.source.root);
      const expected: string[][] = [];
      const drawn: [string, number, string][] = [];
      const running = new Set<string>();
      const start = (name: string) => {
        running.add(name);
        const slave = rig.addSlave(name);
        slave.onDraw = ({ stamp }) =>
          void drawn.push([name, stamp.frameNumber, stateHash(slave.display.replica, name)]);
      };
      const frame = async () => {
        await rig.show();
        expected.push(NODES.map((name) => stateHash(rig.master.replica, name)));
        if (rig.source.pending) seen.shipped++;
      };
      const settle = async (name: string) => {
        if (!running.has(name)) start(name);
        for (const end = performance.now() + 60_000; performance.now() < end;) {
          await frame();
          if (rig.statusOf(name).state === "running" && !rig.source.pending) return;
        }
        assert.fail(`${name} did not come back`);
      };
      NODES.forEach(start);
      await frame();
      for (const [action, what, seed] of steps) {
        if (action === "edit") editor.apply(what, seed);
        else if (action === "frame") await frame();
        else if (action === "settings") {
          rig.source.layout = withDisplay(rig.master.replica.layout, { eyeSeparation: what / 999 });
        } else if (action === "cut") rig.slave(what).cable.cut();
        else if (action === "settle") await settle(what);
        else if (action === "start" && !running.has(what)) start(what);
        else if (action === "stop" && running.delete(what)) await rig.slave(what).stop();
      }
      for (const name of NODES) await settle(name);

      for (const [name, number, hash] of drawn) {
        assert.equal(hash, expected[number][NODES.indexOf(name)], `${name} in frame ${number}`);
      }
      const checked = new Set(drawn.map(([name, number]) => `${name} ${number}`));
      for (const { node, frame } of rig.events("swap")) assert(checked.has(`${node} ${frame}`));
      assert.deepEqual(rig.events("lost").filter(({ reason }) => /it sent/.test(reason)), []);
      assertBarrierHeld(rig.trace);
      seen.frames += drawn.length;
      seen.rejoins += rig.events("join").length - NODES.length;
    },
  );
  try {
    await fc.assert(property, { seed: 4, numRuns: 10, endOnFailure: true });
  } finally {
    setNotifyLevel("NOTICE");
  }
  assert(seen.frames > 1000 && seen.rejoins > 10 && seen.shipped > 10, Deno.inspect(seen));
});

Deno.test("every kind of edit changes the state hash, on the slaves in the same frame", async () => {
  await using rig = await Rig.running(layoutOf(["a", "b"]), { lockstep: true });
  const editor = new SceneEditor(rig.source.root);
  const hashOfScene = () => {
    const { replica } = rig.master;
    const frame = { ...replica.snapshot(), stamp: first.stamp, head: first.head };
    const views = [{ ...frame.views[0], viewMatrix: first.views[0].viewMatrix }];
    return stateHash({ snapshot: () => ({ ...frame, views }) }, "a");
  };
  const first = rig.master.replica.snapshot();
  const effective = new Set();
  for (let seed = 0; seed < 6; seed++) {
    for (const edit of EDITS) {
      const before = hashOfScene();
      editor.apply(edit, 7919 * seed + edit.length);
      await rig.show();
      rig.assertInStep("a");
      rig.assertInStep("b");
      if (hashOfScene() !== before) effective.add(edit);
    }
  }
  assert.deepEqual(EDITS.filter((edit) => !effective.has(edit)), []);
});
