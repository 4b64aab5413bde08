/** Adds a large model to a running wall, and reports the longest gaps between its frames. */
import { setImmediate } from "node:timers/promises";
import { translation } from "../../../core/base/math.ts";
import { MatrixTransform } from "../../../core/scene/transform.ts";
import { triangleSoup } from "../../cluster/support/scenes.ts";
import { ScriptedShow } from "../../cluster/support/scripted_show.ts";
import { startWall } from "./drawing_wall.ts";
import { numberOptions, print, quantile } from "./figures.ts";

/**
 * Times are in milliseconds. The model is in `parts` meshes, scattered so that about one in twenty
 * is in view; otherwise the figures would be those of drawing it.
 */
export async function measureLargeModel({ megabytes = 200, parts = 200, slaves = 2 } = {}) {
  const model = new MatrixTransform();
  for (let i = 0; i < parts; i++) {
    const place = new MatrixTransform({ matrix: translation([0, 0, i % 20 === 0 ? 0 : 50 + i]) });
    model.addChild(place).addChild(triangleSoup(megabytes * 2 ** 20 / parts, i));
  }
  const lost: string[] = [];
  await using wall = await startWall(slaves, 128, {
    trace: (e) => e.event === "lost" && lost.push(e.reason),
  });
  const { master } = wall;
  const show = new ScriptedShow(wall.layout, master.prefetcher);
  const gapsWhile = async (going: (frames: number) => boolean) => {
    const gaps: number[] = [];
    while (going(gaps.length)) {
      const start = performance.now();
      await master.show(show.next());
      await setImmediate();
      gaps.push(performance.now() - start);
    }
    return gaps;
  };
  const before = await gapsWhile((frames) => frames < 100);
  show.root.addChild(model);
  const [adding, ...streaming] = await gapsWhile((frames) => frames === 0 || show.pending);
  const appearing = streaming.pop()!;
  const after = await gapsWhile((frames) => frames < 20);
  return {
    megabytesSent: master.status[0].bytesSent / 2 ** 20,
    usualBefore: quantile(before, 0.5),
    /** The frame in which the master turns the model into flat data. */
    adding,
    streaming: {
      frames: streaming.length,
      total: streaming.reduce((sum, gap) => sum + gap, 0),
      median: quantile(streaming, 0.5),
      longest: Math.max(...streaming),
    },
    /** The frame in which the slaves give it to their GPUs. */
    appearing,
    usualAfter: quantile(after, 0.5),
    longestGap: Math.max(adding, ...streaming, appearing, ...after),
    lost,
  };
}

if (import.meta.main) {
  print(await measureLargeModel(numberOptions({ megabytes: 200, parts: 200, slaves: 2 })));
}
