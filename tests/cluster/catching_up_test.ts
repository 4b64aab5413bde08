import assert from "node:assert/strict";
import { oneWindowLayout } from "../../mod.ts";
import { LocalDisplay } from "../../viewer/threading/local_display.ts";
import { assertSimilar } from "../support/pictures.ts";
import { ScriptedShow } from "./support/scripted_show.ts";

Deno.test("a display that skipped frames draws the next exactly as one that drew them all", async () => {
  const layout = oneWindowLayout({ width: 96, height: 96 }, { threading: "SingleThreaded" });
  const options = { node: layout.nodes[0].name, headless: true };
  await using steady = await LocalDisplay.open(options);
  await using skipping = await LocalDisplay.open(options);
  const show = new ScriptedShow(layout);
  for (const skipped of [20, 40, 0, 6, 120, 7, 200, 5, 200, 6, 3]) {
    for (let left = skipped; left >= 0; left--) {
      const frame = show.next();
      await steady.show(frame);
      await (left > 0 ? skipping.skip(frame) : skipping.show(frame));
    }
    const [[actual], [expected]] = [await skipping.capture(), await steady.capture()];
    assertSimilar(actual, expected, { maxShare: 0, levels: 0 });
    assert.equal(skipping.statistics[0].triangles, steady.statistics[0].triangles, `${skipped}`);
  }
});
