import type { NodeStatistics } from "../frame/display.ts";

/** A stretch of one thread's time in a frame. */
export interface Work {
  /** `main`, `draw WINDOW` or `cull WINDOW VIEWPORT`. */
  readonly thread: string;
  /** `gpu` is waiting for the GPU or the swap chain. */
  readonly task: "apply" | "cull" | "draw" | "gpu";
  readonly window?: string;
  /** In milliseconds since the Unix epoch. */
  readonly start: number;
  readonly end: number;
}

/** The name of the thread that this code runs on. */
export const THREAD: string = "WorkerGlobalScope" in globalThis ? self.name : "main";

/** Does `action`, and notes in `log` that this thread did. */
export function timed<T>(log: Work[], task: Work["task"], action: () => T, window?: string): T {
  const start = performance.timeOrigin + performance.now();
  const result = action();
  log.push({
    thread: THREAD,
    task,
    window,
    start,
    end: performance.timeOrigin + performance.now(),
  });
  return result;
}

/** For each kind of work, the time of the thread that spent most on it. */
export function timesOf(work: readonly Work[]): Pick<NodeStatistics, "cull" | "draw" | "gpu"> {
  const most = { cull: 0, draw: 0, gpu: 0 };
  const threads = new Map<string, typeof most>();
  for (const { thread, task, start, end } of work) {
    let times = threads.get(thread);
    if (!times) threads.set(thread, times = { cull: 0, draw: 0, gpu: 0 });
    const kind = task === "apply" ? "cull" : task;
    most[kind] = Math.max(most[kind], times[kind] += end - start);
  }
  return most;
}
