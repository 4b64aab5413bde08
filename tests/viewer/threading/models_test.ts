import assert from "node:assert/strict";
import { makeViewport } from "../../../config/layout/defaults.ts";
import { RunError } from "../../../core/base/errors.ts";
import { chooseModel } from "../../../viewer/threading/choose_model.ts";
import { GraphicsContext } from "../../../viewer/threading/graphics_context.ts";
import { LocalDisplay } from "../../../viewer/threading/local_display.ts";
import { assertSimilar, differingShare } from "../../support/pictures.ts";
import { Carousel, layoutWith, MODELS, OPERATIONS } from "../window/support.ts";

const FRAMES = 8;
const HALVES = [0, 0.5].map((x) => makeViewport({ rect: [x, 0, 0.5, 1] }));
const WINDOWS = [{}, { viewports: HALVES }];
const open = (options = {}) => LocalDisplay.open({ node: "local", headless: true, ...options });

/** Each frame's pictures. Like a viewer, it makes the next frame while the last is being drawn. */
async function film(layoutAt) {
  await using display = await open();
  const source = new Carousel(layoutAt(0));
  const pictures = [];
  for (let n = 0, frame = source.next(); n < FRAMES; n++) {
    const shown = display.show(frame);
    source.layout = layoutAt(n + 1);
    frame = source.next();
    await shown;
    pictures.push(await display.capture());
  }
  const { work, statistics: [{ triangles }], overlapsUpdate } = display;
  const threads = (task) =>
    work.filter((done) => done.task === task).map(({ window, thread }) => `${window}: ${thread}`)
      .sort();
  return {
    pictures,
    triangles,
    split: { cull: threads("cull"), draw: threads("draw"), overlapsUpdate },
  };
}

const filmWith = (threading) =>
  film((n) => n === 0 ? layoutWith(WINDOWS, { threading }) : undefined);
let reference;

async function assertSameFilm({ pictures, triangles }, from = 0) {
  const expected = await (reference ??= filmWith("SingleThreaded"));
  assert(differingShare(expected.pictures[5][0], expected.pictures[6][0]) > 0.1, "it is animated");
  assert.equal(triangles, expected.triangles);
  pictures.slice(from).forEach((windows, frame) => {
    assert.equal(windows.length, 2);
    windows.forEach((picture, window) => {
      assertSimilar(picture, expected.pictures[from + frame][window], { levels: 0, maxShare: 0 });
    });
  });
}

const OWN_THREADS = ["a: draw a", "b: draw b"];
const SPLITS = {
  SingleThreaded: {
    cull: ["a: main", "b: main"],
    draw: ["a: main", "b: main"],
    overlapsUpdate: false,
  },
  CullDrawThreadPerContext: { cull: OWN_THREADS, draw: OWN_THREADS, overlapsUpdate: false },
  DrawThreadPerContext: {
    cull: ["a: main", "b: main", "b: main"],
    draw: OWN_THREADS,
    overlapsUpdate: true,
  },
  CullThreadPerCameraDrawThreadPerContext: {
    cull: ["a: cull a 0", "b: cull b 0", "b: cull b 1"],
    draw: OWN_THREADS,
    overlapsUpdate: true,
  },
};

for (const model of MODELS) {
  Deno.test(`${model} splits the work as the manual says, and changes no pixel`, async () => {
    const result = await filmWith(model);
    assert.deepEqual(result.split, SPLITS[model]);
    await assertSameFilm(result);
  });
}

Deno.test("the model can change while frames run", async () => {
  const threadingAt = (n) => MODELS[Math.floor(n / 2) % MODELS.length];
  await assertSameFilm(await film((n) => layoutWith(WINDOWS, { threading: threadingAt(n) })));
});

Deno.test("windows and cameras that are added later get the whole scene", async () => {
  const display = { threading: MODELS[3] };
  const earlier = [[{ viewports: HALVES }], [{}, { name: "gone" }], [{}, {}], [{}, {}]];
  const { pictures, triangles } = await film((n) => layoutWith(earlier[n] ?? WINDOWS, display));
  await assertSameFilm({ pictures, triangles }, 4);
});

Deno.test("with serializeDrawDispatch no two threads draw at once", async () => {
  await using display = await open();
  const source = new Carousel(
    layoutWith(WINDOWS, { threading: MODELS[1], serializeDrawDispatch: true }),
  );
  for (let n = 0; n < 30; n++) {
    await display.show(source.next());
    const [first, second] = display.work.filter(({ task }) => task === "draw").sort((a, b) =>
      a.start - b.start
    );
    assert.notEqual(first.thread, second.thread);
    // Each thread reads the clock through an origin of its own.
    assert(first.end <= second.start + 0.1, JSON.stringify([first, second]));
  }
});

for (const exportName of ["fail", "failLater"]) {
  Deno.test(`a thread's failure (${exportName}) is reported while another waits for it`, async () => {
    const context = new GraphicsContext({ name: "b" });
    await using display = await open({ contexts: [context] });
    const source = new Carousel(layoutWith(WINDOWS, { threading: "DrawThreadPerContext" }));
    context.add({ module: OPERATIONS, exportName });
    await assert.rejects(display.show(source.next()), (error) => {
      assert.match(error.message, /^The thread "draw b" failed: .*the operation broke/);
      return error instanceof RunError;
    });
  });
}

Deno.test("the automatic choice takes threads only for several windows and idle cores", () => {
  const choose = (hardware) =>
    chooseModel("AutomaticSelection", { windows: 3, cores: 8, ...hardware });
  assert.equal(choose({}), "CullDrawThreadPerContext");
  for (
    const hardware of [{ windows: 1 }, { cores: 4 }, {
      mainThreadOnly: true,
    }]
  ) {
    assert.equal(choose(hardware), "SingleThreaded");
  }
});
