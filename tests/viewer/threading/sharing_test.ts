import assert from "node:assert/strict";
import { Replica } from "../../../viewer/frame/replica.ts";
import { FrameSharer } from "../../../viewer/threading/frame_sharer.ts";
import { ListMailbox } from "../../../viewer/threading/list_mailbox.ts";
import { Rendezvous } from "../../../viewer/threading/rendezvous.ts";
import { Thread } from "../../../viewer/threading/thread.ts";
import { Carousel, layoutWith } from "../window/support.ts";

Deno.test("shared frames make an equal replica, in memory that does not grow", () => {
  const source = new Carousel(layoutWith([{}]));
  const [sharer, plain, shared] = [new FrameSharer(), new Replica(), new Replica()];
  let warm;
  for (let n = 0; n < 3000; n++) {
    const frame = source.next();
    plain.apply(frame);
    shared.apply(sharer.share(n % 100 === 99 ? plain.snapshot() : frame));
    if (n % 50 === 0) assert.deepEqual(shared.snapshot(), plain.snapshot());
    if (n === 200) warm = sharer.pool.reserved;
  }
  assert.equal(sharer.pool.reserved, warm);
  const blobs = [...shared.views[0].scene.records.blobs.values()];
  assert(blobs.length > 0 && blobs.every(({ buffer }) => buffer instanceof SharedArrayBuffer));
});

Deno.test("a mailbox carries lists of any length", () => {
  const [sender, rendezvous] = [new ListMailbox(), new Rendezvous()];
  const receiver = new ListMailbox(sender.memory);
  const count = (length) => Int32Array.from({ length }, (_, i) => i - 1);
  const list = (n) => ({
    ...{ items: count(n), runs: count(3), stages: count(1), fixtures: count(n % 4) },
    ...{ near: 0.1, far: Infinity, triangles: 2 ** 33 },
  });
  [[], [0], [7, 100_001, 2], [5]].forEach((lengths, turn) => {
    sender.send(turn + 1, lengths.map(list));
    assert.deepEqual(receiver.receive(turn + 1, rendezvous), lengths.map(list));
  });
  rendezvous.abandon();
  assert.throws(() => receiver.receive(9, rendezvous), /Another thread has failed/);
});

Deno.test("a thread that stops answering, or cannot start, is reported", async () => {
  for (
    const [file, patience, cause] of [["silent_worker", 1, /not answered for 1 s/], [
      "absent",
      60,
      /not found/i,
    ]]
  ) {
    const failures = [];
    const onFailure = (error) => failures.push(error);
    await using thread = new Thread(new URL(`${file}.ts`, import.meta.url), {
      name: "x",
      patience,
      onFailure,
    });
    await assert.rejects(thread.call("hang"), cause);
    await assert.rejects(thread.call("hang"), /The thread "x" failed/);
    assert.equal(failures.length, 1);
  }
});
