import type { Display } from "../../viewer/frame/display.ts";
import type { Frame } from "../../viewer/frame/frame.ts";
import { now } from "../../cluster/protocol/clock.ts";
import type { TraceFile } from "../../cluster/master/trace.ts";

/** Traces a display that has no slaves as a cluster of one, in which a frame is ready as it swaps. */
export function traced(display: Display, node: string, trace: TraceFile): Display {
  trace.write({ event: "join", node, pid: Deno.pid, time: now() });
  return {
    get overlapsUpdate() {
      return display.overlapsUpdate;
    },
    get statistics() {
      return display.statistics;
    },
    get wantsFrame() {
      return display.wantsFrame;
    },
    takeEvents: () => display.takeEvents(),
    capture: (options) => display.capture(options),
    async show(shown: Frame): Promise<void> {
      await display.show(shown);
      const { frameNumber: frame, simulationTime } = shown.stamp;
      const time = now();
      trace.write({
        event: "ready",
        node,
        frame,
        triangles: display.statistics[0]?.triangles,
        time,
      });
      trace.write({ event: "swap", node, frame, simulationTime, time });
    },
    async [Symbol.asyncDispose](): Promise<void> {
      trace[Symbol.dispose]();
      await display[Symbol.asyncDispose]();
    },
  };
}
