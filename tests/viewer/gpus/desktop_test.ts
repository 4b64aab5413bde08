import assert from "node:assert/strict";
import { crop, drawnShare, readPng } from "../../support/pictures.ts";
import { ROOT, Running, runOk, TempFolder, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";

/** Prints where the pointer is pushed, over a box. */
const POINTER = `
import { Box, createViewer, ShapeDrawable } from "${ROOT}/mod.ts";
const viewer = await createViewer();
viewer.scene = new ShapeDrawable({ shape: new Box(), color: [1, 0, 0, 1] });
viewer.view.addEventHandler({
  handle: ({ type, x, y, width }) => void (type === "push" && console.log("push", x, y, width)),
});
await viewer.run();`;

/** Its third frame sends it Ctrl-C, and from then on each takes a second. */
const SLOW = `
import { createViewer, Group } from "${ROOT}/mod.ts";
const viewer = await createViewer();
let frames = 0;
viewer.scene = new Group();
viewer.scene.updateCallback = () => {
  if (++frames === 3) new Deno.Command("kill", { args: ["-INT", String(Deno.pid)] }).outputSync();
  if (frames < 3) return;
  console.log("slow");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
};
await viewer.run();`;

Deno.test("under Wayland on a HiDPI screen", async ({ step }) => {
  using folder = new TempFolder();
  await using screen = await Xvfb.start({ width: 400, height: 300 });
  const flags = "--backend=x11-backend.so --use-pixman --no-config --width=200 --height=150 " +
    "--scale=2 --idle-time=0 --socket=wayland-test --xwayland";
  await using weston = new Running(["weston", ...flags.split(" ")], {
    env: { ...screen.env, XDG_RUNTIME_DIR: folder.path },
  });
  const [, xwayland] = await weston.output(/xserver listening on display (:\d+)/);
  const env = { XDG_RUNTIME_DIR: folder.path, WAYLAND_DISPLAY: "wayland-test" };
  const model = folder.write("triangle.obj", "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nf 1 2 3\n");
  const view = async (variables, ...flags) => {
    const command = tessera("view", model, "--frames", "20", "--capture", folder.path, ...flags);
    const { stderr } = await runOk(command, { env: { ...env, ...variables }, timeout: 90_000 });
    const picture = readPng(folder.file("main.png"));
    assert(drawnShare(picture) > 0.02);
    return { size: [picture.width, picture.height], warns: /lets no program place/.test(stderr) };
  };

  await step(
    "a run ends, at full resolution, and says that it cannot place its window",
    async () => {
      const placed = await view({}, "--window", "10", "10", "100", "80");
      assert.deepEqual(placed, { size: [200, 160], warns: true });
    },
  );

  await step("a window with a position goes to XWayland", async () => {
    const placed = await view({ DISPLAY: xwayland }, "--window", "10", "10", "100", "80");
    assert.deepEqual(placed, { size: [100, 80], warns: false });
  });

  await step(
    "full screen has every pixel, the pointer counts in those, and SIGTERM ends it",
    async () => {
      const command = tessera(
        "view",
        folder.write("pointer.ts", POINTER),
        "--run-max-frame-rate",
        "10",
      );
      await using viewer = new Running(command, { env: { ...env, DISPLAY: xwayland } });
      await viewer.until("the box", async () => {
        const middle = { x: 200, y: 150, width: 1, height: 1 };
        const [red, green] = crop(await screen.screenshot(), middle).data;
        return red > 128 && green < 32;
      });
      await viewer.until("a click", async () => {
        // Weston follows the X pointer by its steps, so both are first driven into a corner.
        await screen.xdotool(
          "mousemove",
          398,
          298,
          "mousemove",
          0,
          0,
          "mousemove",
          300,
          200,
          "click",
          1,
        );
        return /push 300 200 400/.test(viewer.stdout);
      }, { interval: 300 });
      viewer.kill("SIGTERM");
      await viewer.until("its end", () => viewer.ended);
      assert.equal((await viewer.result).code, 0, viewer.stderr);
    },
  );
});

Deno.test("Ctrl-C ends a scene of one frame a second within two frames", async () => {
  using folder = new TempFolder();
  const flags = ["--headless", "--window", "0", "0", "32", "32", "--frames", "8"];
  const { stdout } = await runOk(tessera("view", folder.write("slow.ts", SLOW), ...flags));
  assert.match(stdout, /^(slow\n){1,2}$/);
});
