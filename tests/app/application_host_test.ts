import assert from "node:assert/strict";
import { ApplicationHost } from "../../app/show/application_host.ts";
import { lendViewer } from "../../app/show/scene_loader.ts";
import { Viewer } from "../../mod.ts";
import { TempFolder } from "../support/process.ts";
import { sleep } from "../support/wait.ts";

const application = (name, ending) =>
  `import { createViewer, Group } from "tessera";
   export default async () => {
   const viewer = await createViewer();
   const log = globalThis.applicationLog;
   viewer.scene = new Group({ name: "${name}" });
   viewer.camera.clearColor = [1, 0, 0, 1];
   viewer.view.overlay.addChild(new Group({ name: "${name}" }));
   viewer.view.addEventHandler({ close: () => void log.push("closed ${name}") });
   viewer.actions.add({ name: "${name}", does: "" }, "key.n");
   setInterval(() => log.push("tick"), 1);
   ${ending} }`;

Deno.test("applications start and end many times, and leave nothing behind", async () => {
  using folder = new TempFolder(), undo = new DisposableStack();
  undo.defer(() => lendViewer(undefined));
  const log = globalThis.applicationLog = [];
  const viewer = new Viewer({ headless: true }), { view } = viewer;
  const host = new ApplicationHost(viewer);
  const names = () => [viewer.scene, ...view.overlay.children].map(({ name }) => name);
  const state = () => [view.handlers.length, viewer.actions.names, [...viewer.camera.clearColor]];
  const before = state();
  const file = folder.write("app.ts", application("good", "await viewer.run();"));
  for (let count = 0; count < 20; count++) {
    await host.start(file, { arguments: [String(count)] });
    assert.deepEqual(viewer.arguments, [String(count)]);
    assert.deepEqual(state(), [before[0] + 1, ["good"], [1, 0, 0, 1]]);
    assert.deepEqual(names(), ["good", "good"]);
  }
  assert.equal(log.filter((line) => line === "closed good").length, 19);

  folder.write("app.ts", application("bad", `throw new Error("half way");`));
  await assert.rejects(host.start(file), /half way/);
  assert.deepEqual(names(), ["good", "good"]);
  assert.deepEqual(state(), [before[0], [], [1, 0, 0, 1]]);

  await host.end();
  assert.deepEqual([state(), view.overlay.children.length], [before, 0]);
  log.length = 0;
  await sleep(30);
  assert.deepEqual(log, []);
});
