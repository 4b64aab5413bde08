import { now } from "../../../cluster/protocol/clock.ts";
import { denoCommand, isAlive, Running } from "../../support/process.ts";
import { sleep } from "../../support/wait.ts";
import type { Site } from "./site.ts";
import { eventsOf, longestGap, readTrace } from "./traces.ts";

/** What one fault of the middle slave did. Times are in milliseconds. */
export interface FaultOutcome {
  fault: string;
  /** The longest time between two swaps of a healthy slave. */
  stall: number;
  /** From the end of the fault to the slave's next swap. */
  back: number;
  /** The frame that it swapped then, and the file with its picture of that frame. */
  frame: number;
  picture: string;
}

const VICTIM = "r0c1";
const HEALTHY = ["r0c0", "r0c2"];

/** How many milliseconds late this process's timers have been. */
function watchTimers() {
  let last = performance.now();
  const timer = setInterval(() => {
    watch.worst = Math.max(watch.worst, performance.now() - last - 10);
    last = performance.now();
  }, 10);
  const watch = { worst: 0, [Symbol.dispose]: () => clearInterval(timer) };
  return watch;
}

/** Runs a wall of three on the site, and kills, stops and cuts off its middle slave in turn. */
export async function sufferFaults(site: Site) {
  const { folder } = site;
  const wall = { columns: 3, rows: 1, pixels: [96, 96], size: [0.6, 0.6], distance: 2 };
  const configFile = folder.write("faults.json", site.config(wall));
  const script = denoCommand("tests/cluster/support/scripted_show.ts", configFile, folder.path);
  await using master = new Running(site.master.command(script));
  const trace = () => readTrace(folder.file("trace"));
  const swapsSince = (time: number) =>
    eventsOf(trace(), "swap", VICTIM).filter((e) => e.time > time);
  const until = <T>(what: string, probe: () => T) => master.until(what, probe, { interval: 200 });
  const stallSince = (time: number) =>
    Math.max(...HEALTHY.map((node) => longestGap(trace(), node, time)));
  const pid = () => eventsOf(trace(), "join", VICTIM).at(-1)!.pid;
  const forThreeSeconds = async (begin: () => unknown, end: () => unknown) => {
    await begin();
    await sleep(3000);
    await end();
  };
  const faults = {
    "kill -9": () => Deno.kill(pid(), "SIGKILL"),
    "SIGSTOP for 3 s": (stopped = pid()) =>
      forThreeSeconds(() => Deno.kill(stopped, "SIGSTOP"), () => Deno.kill(stopped, "SIGCONT")),
    "partition for 3 s": (cut = [site.slaves[1]]) =>
      forThreeSeconds(() => site.lose(100, cut), () => site.lose(0, cut)),
  };

  await until("the first frames", () => swapsSince(0).length > 30);
  const calm = stallSince(swapsSince(0)[10].time);
  const outcomes: FaultOutcome[] = [];
  using lateness = watchTimers();
  for (const [fault, cause] of Object.entries(faults)) {
    const began = now();
    await cause();
    const ended = now();
    const join = await until(
      `its return after ${fault}`,
      () => eventsOf(trace(), "join", VICTIM).find(({ time }) => time > began),
    );
    await until("further frames", () => swapsSince(join.time).length > 10);
    const [{ frame, time }] = swapsSince(join.time);
    const picture = folder.file(`${VICTIM}-${frame}.png`);
    outcomes.push({ fault, stall: stallSince(began), back: time - ended, frame, picture });
  }
  master.kill("SIGTERM");
  await master.result;
  const running = () => eventsOf(trace(), "join").map(({ pid }) => pid).filter(isAlive);
  return {
    configFile,
    victim: VICTIM,
    calm,
    starved: lateness.worst,
    outcomes,
    trace: trace(),
    running,
  };
}
