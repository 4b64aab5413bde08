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

/** Prints rows as a Markdown table. Numbers get three significant digits. */
export function printTable(title, header, rows) {
  const text = (cell) =>
    typeof cell === "number"
      ? (cell < 100 ? cell.toPrecision(3) : Math.round(cell).toLocaleString("en"))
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
