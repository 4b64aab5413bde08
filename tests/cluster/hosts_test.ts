/** A master and three slaves in separate network namespaces, launched through sshd. */
import assert from "node:assert/strict";
import { resolveLayout } from "../../config/resolve/resolve.ts";
import { LocalDisplay } from "../../viewer/threading/local_display.ts";
import { assimpModel } from "../support/data.ts";
import { assertSimilar, readPng, stitch } from "../support/pictures.ts";
import { run, runOk, tessera } from "../support/process.ts";
import { waitFor } from "../support/wait.ts";
import { sufferFaults } from "./support/faults.ts";
import { ScriptedShow } from "./support/scripted_show.ts";
import { Site, testWithSite } from "./support/site.ts";
import { assertBarrierHeld, eventsOf } from "./support/traces.ts";

const MODEL = assimpModel("OBJ/spider.obj");
const ROW = { columns: 3, rows: 1, pixels: [80, 160], size: [0.5, 1], distance: 2 };

testWithSite(
  "a textured model is seamless under 1% loss, and a second start is cached",
  async () => {
    await using site = await Site.start(3);
    const { folder } = site;
    const view = (name: string, config: object) => {
      const flags = [
        "--headless",
        "--frames",
        "5",
        "--fixed-step",
        "0.1",
        "--capture",
        folder.file(name),
      ];
      return tessera("view", folder.write(`${name}.json`, config), MODEL, ...flags);
    };
    const wall = { ...ROW, columns: 1, pixels: [240, 160], size: [1.5, 1] };
    await runOk(view("whole", { version: 1, wall }));
    const start = async (name: string) => {
      const before = site.slaves[0].bytesReceived();
      const { stderr } = await runOk(site.master.command(view(name, site.config(ROW))));
      assert.doesNotMatch(stderr, /Lost node/);
      const tiles = [0, 1, 2].map((i) => readPng(folder.file(name, `r0c${i}.png`)));
      assertSimilar(stitch([tiles]), readPng(folder.file("whole", "r0c0.png")));
      return site.slaves[0].bytesReceived() - before;
    };
    await site.lose(1);
    const first = await start("first");
    assert(await site.slaves[0].dropped() > 0, "no packet was lost");
    await site.lose(0);
    const second = await start("second");
    console.log(`A slave's host received ${first} bytes, then ${second}, ssh and headers included`);
    assert(second < first / 100);
    assert.deepEqual([...Deno.readDirSync(site.workingFolder)], []);
  },
);

testWithSite("the wall goes on through kill -9, SIGSTOP and a partition of one slave", async () => {
  await using site = await Site.start(3);
  const { configFile, victim, calm, starved, outcomes, trace, running } = await sufferFaults(site);
  assertBarrierHeld(trace);
  // Where other work starves the machine, healthy processes freeze too, and the limits stretch.
  const load = Math.max(1, calm / 100, starved / 50);
  const others = eventsOf(trace, "lost").filter(({ node }) => node !== victim);
  assert(others.length === 0 || load > 2, Deno.inspect(others));
  await waitFor("the slaves to end", () => running().length === 0, { timeout: 10_000 });

  const undisturbed = new ScriptedShow((await resolveLayout({ configFile })).layout);
  await using display = await LocalDisplay.open({ node: victim, headless: true });
  for (const { fault, stall, back, frame, picture } of outcomes) {
    console.log(`${fault}: stalled ${Math.round(stall)} ms, back after ${Math.round(back)} ms`);
    assert(
      stall < 500 * load && back < 5000 * load,
      `${fault}; the limits were stretched ${load} times`,
    );
    while (undisturbed.frameNumber < frame) await display.skip(undisturbed.next());
    await display.show(undisturbed.next());
    assertSimilar(readPng(picture), (await display.capture())[0], { maxShare: 0, levels: 0 });
  }
});

testWithSite("a host that cannot start its slave is reported, and the others run", async () => {
  await using site = await Site.start(2);
  const config = site.config({
    ...ROW,
    columns: 2,
    tiles: { r0c1: { launch: { command: "absent" } } },
  });
  const view = tessera("view", site.folder.write("wall.json", config), MODEL, "--headless");
  const flags = ["--frames", "3", "--capture", site.folder.path];
  const { code, stderr } = await run(site.master.command([...view, ...flags]));
  assert.equal(code, 0, stderr);
  assert.match(stderr, /\[r0c1\] .*absent: not found/);
  assert.equal(stderr.match(/Node r0c1 on 10.77.0.3 failed.*status 127/g)?.length, 1, stderr);
  assert.equal(readPng(site.folder.file("r0c0.png")).width, 80);
});
