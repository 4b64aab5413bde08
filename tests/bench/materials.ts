/** The benchmark's comparison of glTF's look with three.js. */
import { join } from "node:path";
import { sharedData } from "../support/data.ts";
import { stitch, writePng } from "../support/pictures.ts";
import { judged, printTable } from "./support.ts";

/** The names of the Khronos samples that are at hand. */
export function sampleModels() {
  try {
    return [...Deno.readDirSync(sharedData("gltf"))].filter((entry) => entry.isDirectory)
      .map(({ name }) => name).sort();
  } catch {
    return [];
  }
}

/** Prints each model's worst mean difference. `keep` is a folder for the pairs of pictures. */
export async function compareMaterials(names, keep) {
  const { compareWithThree } = await import("../support/three_pictures.ts");
  const rows = [];
  for (const name of names) {
    const results = await compareWithThree(sharedData(`gltf/${name}/${name}.gltf`));
    const { ours, theirs, mean } = results.toSorted((a, b) => b.mean - a.mean)[0];
    console.error(`Compared ${name}: ${mean.toFixed(1)}`);
    if (keep) writePng(join(keep, `${name}.png`), stitch([[ours, theirs]]));
    rows.push([name, judged(mean, { atMost: 8 }).replace("×", ""), "8"]);
  }
  printTable("Mean difference from three.js, in levels", ["Model", "Difference", "Target"], rows);
}
