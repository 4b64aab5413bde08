/** Frame exchange and barrier with real slave processes that do not draw, against a bare round trip. */
import { Master } from "../../../cluster/master/master.ts";
import { BLIND_SLAVE, FrameSource, layoutOf, nodeNames } from "../../cluster/support/frames.ts";
import { BareCluster } from "./bare.ts";
import { numberOptions, print, quantile } from "./figures.ts";

const ROUND = 250;
const WARM_UP_ROUNDS = 12;

/** Times are in milliseconds. The two take turns in rounds, so that both meet the same noise. */
export async function measureBarrier({ slaves = 16, frames = 5000 } = {}) {
  const layout = layoutOf(nodeNames(slaves), { barrierDeadline: 10_000 });
  await using bare = await BareCluster.start(slaves);
  await using master = await Master.start({ layout, headless: true, slaveCommand: BLIND_SLAVE });
  const source = new FrameSource(layout);
  do await master.show(source.next()); while (master.statistics.length < slaves);
  const times = { tessera: [] as number[], bare: [] as number[] };
  for (let round = -WARM_UP_ROUNDS; round * ROUND < frames; round++) {
    const batch = Array.from({ length: ROUND }, () => source.next());
    const exchanges = {
      tessera: (i: number) => master.show(batch[i]),
      bare: (i: number) => bare.roundTrip(i),
    };
    for (const side of ["tessera", "bare"] as const) {
      for (let i = 0; i < ROUND; i++) {
        const start = performance.now();
        await exchanges[side](i);
        if (round >= 0) times[side].push(performance.now() - start);
      }
    }
  }
  if (master.statistics.length < slaves) throw new Error("A slave was lost");
  const [median, bareMedian] = [quantile(times.tessera, 0.5), quantile(times.bare, 0.5)];
  const [p99, bareP99] = [quantile(times.tessera, 0.99), quantile(times.bare, 0.99)];
  return { slaves, median, bareMedian, ratio: median / bareMedian, p99, bareP99 };
}

if (import.meta.main) print(await measureBarrier(numberOptions({ slaves: 16, frames: 5000 })));
