import * as fc from "fast-check";
import { onNotify } from "../../../core/base/notify.ts";
import { waitFor } from "../../support/wait.ts";

export function listenToLog() {
  const lines: string[] = [];
  const until = (pattern: RegExp) =>
    waitFor(`${pattern}`, () => lines.find((line) => pattern.test(line)));
  return Object.assign(onNotify((level, message) => lines.push(`${level} ${message}`)), {
    lines,
    until,
  });
}

/** Seeded damage to good bytes: some overwritten, and the end cut off. */
export function forDamaged(good: Uint8Array, take: (bytes: Uint8Array) => void) {
  const edits = fc.array(fc.tuple(fc.nat(good.length - 1), fc.nat(255)), { maxLength: 6 });
  return fc.assert(
    fc.property(edits, fc.nat(2 * good.length), (edits, end) => {
      const bytes = Uint8Array.from(good);
      for (const [at, value] of edits) bytes[at] = value;
      take(bytes.subarray(0, end));
    }),
    { seed: 3, numRuns: 1500 },
  );
}
