/** What the cluster's benchmarks share. */
import { parseArgs } from "node:util";

/** The value below which this share of the values lie. */
export function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}

/** The `--name NUMBER` options of the command line, with these defaults. */
export function numberOptions<T extends Record<string, number>>(defaults: T): T {
  const options = Object.fromEntries(
    Object.keys(defaults).map((name) => [name, { type: "string" as const }]),
  );
  const given = Object.entries(parseArgs({ args: Deno.args, options }).values);
  return {
    ...defaults,
    ...Object.fromEntries(given.map(([name, value]) => [name, Number(value)])),
  };
}

/** Prints figures as JSON, to four digits. */
export function print(figures: unknown): void {
  const rounded = (_: string, value: unknown) =>
    typeof value === "number" && !Number.isInteger(value) ? Number(value.toPrecision(4)) : value;
  console.log(JSON.stringify(figures, rounded, 2));
}
