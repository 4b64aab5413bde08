import assert from "node:assert/strict";
import { AwakeClock, ClockOffset } from "../../cluster/protocol/clock.ts";

Deno.test("a clock's offset comes from the quickest recent round trip, and follows drift", () => {
  const clock = new ClockOffset();
  const sample = (ahead: number, out: number, back: number) =>
    clock.add(1000, 1000 + out + ahead, 1000 + out + back);
  for (const [out, back] of [[40, 1], [1, 1], [1, 90]]) sample(5000, out, back);
  assert.deepEqual([clock.offset, clock.roundTrip], [5000, 2]);
  for (let i = 0; i < 16; i++) sample(5020, 2, 2);
  assert.equal(clock.offset, 5020);
});

Deno.test("time in which the thread was blocked hardly counts", () => {
  const clock = new AwakeClock(5);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  assert.equal(clock.read(), 10);
});
