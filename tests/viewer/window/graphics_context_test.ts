import assert from "node:assert/strict";
import { BarrierOperation, GraphicsContext } from "../../../viewer/threading/graphics_context.ts";
import { LocalDisplay } from "../../../viewer/threading/local_display.ts";
import { takeSchedule } from "../../../viewer/threading/schedule.ts";
import { isBlank, pixelAt } from "../../support/pictures.ts";
import { Carousel, layoutWith, OPERATIONS as module } from "./support.ts";

const pair = () => ["a", "b"].map((name) => new GraphicsContext({ name, pbuffer: true }));

for (const threading of ["SingleThreaded", "DrawThreadPerContext"]) {
  Deno.test(`${threading}: operations run on their context's thread, in step at barriers`, async () => {
    const [a, b] = pair();
    await using display = await LocalDisplay.open({ node: "local", contexts: [a, b] });
    const source = new Carousel(layoutWith([{}, { width: 50 }], { threading }));
    const seen = [];
    const onResult = (value) => seen.push(value);
    a.add({ module, data: "once", onResult });
    b.add({ name: "kept", module, data: "kept", keep: true, onResult });
    for (let i = 0; i < 3; i++) {
      if (i === 2) b.remove("kept");
      await display.show(source.next());
    }
    const on = (window) => threading === "SingleThreaded" ? "main" : `draw ${window}`;
    assert.deepEqual(seen, [
      { window: "a", thread: on("a"), width: 96, frame: 0, data: "once" },
      { window: "b", thread: on("b"), width: 50, frame: 0, data: "kept" },
      { window: "b", thread: on("b"), width: 50, frame: 1, data: "kept" },
    ]);

    const counter = new Int32Array(new SharedArrayBuffer(8));
    const tickets = {};
    const ticket = (name, delay) => ({
      module,
      exportName: "takeTicket",
      data: { counter, delay },
      onResult: (number) => tickets[name] = number,
    });
    const barrier = new BarrierOperation(2, { preBlockOp: "GL_FINISH", keep: false });
    for (const operation of [barrier, ticket("after", 0)]) a.add(operation);
    for (const operation of [ticket("before", 200), barrier]) b.add(operation);
    b.add({ module, exportName: "fillGreen" });
    await display.show(source.next());
    assert.deepEqual(tickets, { before: 0, after: 1 });
    const [first, second] = await display.capture();
    assert(!isBlank(first) && isBlank(second));
    assert.deepEqual(pixelAt(second, 0, 0), [0, 255, 0]);
    assert.deepEqual([a.operations, b.operations], [[], []]);
  });
}

Deno.test("a barrier that too few contexts have holds back operations, not frames", () => {
  const [a, b] = pair();
  const barrier = new BarrierOperation(2);
  a.add(barrier);
  a.add({ module });
  assert.deepEqual(takeSchedule([a, b]).phases, []);
  b.add(barrier);
  assert.deepEqual(takeSchedule([a, b]).phases.map(({ calls }) => calls.length), [0, 1]);
  assert.deepEqual([a.operations, b.operations], [[barrier], [barrier]]);
});

Deno.test("bad traits and operations are refused where they are made", () => {
  assert.throws(() => new GraphicsContext({ width: 0.5 }), /traits.width.*got 0.5/);
  assert.throws(() => new GraphicsContext({ name: "../up" }), /name.*"..\/up"/);
  assert.throws(() => new GraphicsContext().add({ module: "./near.ts" }), /absolute URL/);
  assert.throws(() => new BarrierOperation(0), /numThreads/);
  assert.notEqual(new GraphicsContext().traits.name, new GraphicsContext().traits.name);
});
