/**
 * Runs the tests in two processes at a time, since most of them leave a core idle, and sums up as
 * `deno test` does. Arguments go to a single `deno test` instead.
 */
import { globSync } from "node:fs";
import { dirname } from "node:path";

const PROCESSES = 2;
const FILES_A_PROCESS = 4;
/** Milliseconds after which a process counts as hung. */
const PATIENCE = 600_000;

const denoTest = (args, options = {}) =>
  new Deno.Command(Deno.execPath(), { args: ["test", "-A", "--no-check", ...args], ...options });

if (Deno.args.length > 0) Deno.exit((await denoTest(Deno.args).spawn().status).code);

const batches = [...Map.groupBy(globSync("tests/**/*_test.ts").sort(), dirname).values()]
  .flatMap((files) =>
    Map.groupBy(files, (_, i) => Math.floor(i / FILES_A_PROCESS)).values().toArray()
  );
const totals = { passed: 0, failed: 0, ignored: 0 };
const failures = [];
const start = performance.now();

async function run(files) {
  const { success, signal, stdout, stderr } = await denoTest(files, {
    stdin: "null",
    signal: AbortSignal.timeout(PATIENCE),
  }).output();
  const [out, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  console.log("%s", out + (success ? "" : errors));
  // deno-lint-ignore no-control-regex
  const plain = out.replace(/\x1b\[[\d;]*m/g, "");
  const summary = plain.match(/^(?:ok|FAILED) \| \d+ passed.*/gm)?.at(-1) ?? "";
  // Each file leaves a GPU device behind, and a process with several of them has aborted while
  // exiting, after its summary. Such files must then pass, and exit cleanly, one by one.
  if (signal && summary.startsWith("ok") && files.length > 1) {
    console.log(`The process ended with ${signal} after its tests. Running each file by itself.`);
    for (const file of files) await run([file]);
    return;
  }
  const count = (word) => Number(summary.match(new RegExp(`(\\d+) ${word}`))?.[1] ?? 0);
  totals.passed += count("passed");
  totals.ignored += count("ignored");
  // A process that crashed has no summary.
  totals.failed += count("failed") || Number(!success);
  if (!success) failures.push(files.join(" "));
}

await Promise.all(Array.from({ length: PROCESSES }, async () => {
  while (batches.length > 0) await run(batches.shift());
}));

for (const files of failures) console.log("%s", `Failures in: ${files}`);
const seconds = Math.round((performance.now() - start) / 1000);
const counts = Object.entries(totals).map(([word, count]) => `${count} ${word}`).join(" | ");
console.log(`${totals.failed > 0 ? "FAILED" : "ok"} | ${counts} (${seconds}s)`);
Deno.exit(totals.failed > 0 ? 1 : 0);
