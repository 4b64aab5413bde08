/** How long a wall stalls, and how soon a slave is back, after each kind of fault. It needs root. */
import { sufferFaults } from "../../cluster/support/faults.ts";
import { Site } from "../../cluster/support/site.ts";
import { print } from "./figures.ts";

/** Times are in milliseconds. `calm` is the longest gap between frames before any fault. */
export async function measureFaults() {
  await using site = await Site.start(3);
  const { calm, outcomes } = await sufferFaults(site);
  return { calm, faults: outcomes.map(({ fault, stall, back }) => ({ fault, stall, back })) };
}

if (import.meta.main) print(await measureFaults());
