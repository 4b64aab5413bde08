/** A master with two slaves that draw nothing. Arguments: the trace file, the grace period. */
import { sleep } from "../../../cluster/protocol/clock.ts";
import { Master } from "../../../cluster/master/master.ts";
import { BLIND_SLAVE, FrameSource, layoutOf } from "./frames.ts";

const layout = layoutOf(["a", "b"], { gracePeriod: Number(Deno.args[1]), barrierDeadline: 2000 });
await using master = await Master.start({ layout, trace: Deno.args[0], slaveCommand: BLIND_SLAVE });
for (const source = new FrameSource(layout);; await sleep(10)) await master.show(source.next());
