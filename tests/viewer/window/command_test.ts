/** Windows as the `view` command opens them. */
import assert from "node:assert/strict";
import { assimpModel } from "../../support/data.ts";
import { run, Running, tessera } from "../../support/process.ts";
import { Xvfb } from "../../support/xvfb.ts";

const VIEW = tessera("view", assimpModel("OBJ/box.obj"), "--window", "0", "0", "80", "60");

Deno.test("SDL leaves Ctrl-C to the command", async () => {
  await using display = await Xvfb.start({ width: 80, height: 60 });
  const env = {
    ...display.env,
    OSG_RUN_MAX_FRAME_RATE: "10",
    OSG_THREADING: "DrawThreadPerContext",
  };
  await using viewer = new Running(VIEW, { env });
  await display.stillPicture(viewer);
  viewer.kill("SIGINT");
  await viewer.until("its end", () => viewer.ended);
  assert.equal(viewer.stderr, "");
  assert.deepEqual(await display.windows(), []);
});

Deno.test("a dead display and a missing SDL2 each get one message with the fix", async () => {
  for (
    const [env, message] of [
      [{ DISPLAY: "none" }, /^error: .*display none does not answer.*--headless.*\n$/],
      [{ DISPLAY: "none", TESSERA_SDL2: "/absent.so" }, /^error: .*TESSERA_SDL2.*unset it\n$/],
    ]
  ) {
    const { code, stderr } = await run(VIEW, { env });
    assert.match(stderr, message);
    assert.equal(code, 1);
  }
});
