export const [WIDTH, HEIGHT] = [1280, 720];
/** Milliseconds that the camera path takes. A frame time is the mean over one loop of it. */
export const PERIOD = 1000;

/** Without these, page faults inside the software GPU make frames up to five times slower, at random. */
export const ALLOCATOR = {
  MALLOC_TRIM_THRESHOLD_: "1073741824",
  MALLOC_MMAP_THRESHOLD_: "33554432",
  MALLOC_TOP_PAD_: "67108864",
};

/** The most memory that a running process has had resident. */
export function peakMegabytes(pid) {
  return Deno.readTextFileSync(`/proc/${pid}/status`).match(/VmHWM:\s*(\d+)/)[1] / 1024;
}

/** The processor time that a process has had, or one of its threads. */
export function cpuMilliseconds(pid, thread) {
  const stat = Deno.readTextFileSync(`/proc/${pid}${thread ? `/task/${thread}` : ""}/stat`);
  const [user, system] = stat.slice(stat.lastIndexOf(")")).split(" ").slice(12, 14);
  return 10 * (Number(user) + Number(system));
}

/** The processor time of a Deno process's Workers that are still running. */
export function workerMilliseconds(pid) {
  let sum = 0;
  for (const { name } of Deno.readDirSync(`/proc/${pid}/task`)) {
    try {
      const isWorker = Deno.readTextFileSync(`/proc/${pid}/task/${name}/comm`).startsWith("worker");
      if (isWorker) sum += cpuMilliseconds(pid, name);
    } catch {
      // The thread has ended.
    }
  }
  return sum;
}

/** The results of `measure` for each item, one after another. */
export function inTurn(items, measure) {
  return Array.fromAsync(items, (item) => measure(item));
}

/** Prints rows as a Markdown table. Numbers get three significant digits. */
export function printTable(title, header, rows) {
  const text = (cell) =>
    typeof cell === "number"
      ? (cell > 0 && cell < 100 ? cell.toPrecision(3) : Math.round(cell).toLocaleString("en"))
      : cell;
  const lines = [header, header.map(() => "---"), ...rows].map((row) =>
    `| ${row.map(text).join(" | ")} |`
  );
  console.log(`\n### ${title}\n\n${lines.join("\n")}`);
}

/** A ratio, with a note if it is on the wrong side of its target. A miss makes the exit status 1. */
export function judged(ratio, { atLeast = 0, atMost = Infinity }) {
  const isMet = ratio >= atLeast && ratio <= atMost;
  if (!isMet) Deno.exitCode = 1;
  return `${ratio.toFixed(ratio < 0.2 ? 3 : 2)}×${isMet ? "" : " (MISSED)"}`;
}
