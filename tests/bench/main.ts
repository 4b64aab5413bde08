/**
 * `tessera bench [SECTION...] [--scene NAME]... [--rounds N] [--keep FOLDER]` prints the tables of
 * docs/performance.md, and exits 1 if a target is missed. Run it on an otherwise idle machine.
 */
import { existsSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { sharedData } from "../support/data.ts";
import { TempFolder } from "../support/process.ts";
import { INTERNALS } from "./internals.ts";
import { compareMaterials, sampleModels } from "./materials.ts";
import { SECTIONS, SPEED_UPS, STARTS, TENFOLD } from "./sections.ts";
import { Arena } from "./versus.ts";

const GENERATED = ["parts", "moving", "mesh", "city"];
/** The rows of each section, by the names that `--scene` takes. */
const ROWS = {
  frames: Object.keys(SPEED_UPS),
  tenfold: Object.keys(TENFOLD),
  gltf: ["engines"],
  start: Object.keys(STARTS),
  pictures: Object.keys(SPEED_UPS),
  materials: sampleModels(),
  huge: ["mesh50M", "points100M"],
  cpu: GENERATED,
  growth: GENERATED,
  tiles: GENERATED,
  cluster: ["cluster"],
};
const USUAL = ["frames", "tenfold", "gltf", "start"];

function refuse(reason) {
  const sections = Object.entries(ROWS).map(([name, rows]) => `  ${name}: ${rows.join(" ")}`);
  console.error(`${reason}
Usage: tessera bench [SECTION...] [--scene NAME]... [--rounds N] [--keep FOLDER]
The sections and their scenes:\n${sections.join("\n")}`);
  Deno.exit(2);
}

function readArguments() {
  const options = {
    scene: { type: "string", multiple: true },
    rounds: { type: "string", default: "2" },
    keep: { type: "string" },
  };
  try {
    return parseArgs({ args: Deno.args, allowPositionals: true, options });
  } catch (error) {
    refuse(error.message);
  }
}

const { values: { scene: wanted, rounds, keep }, positionals } = readArguments();
const sections = positionals.length > 0 ? positionals : USUAL;
for (const name of sections) if (!Object.hasOwn(ROWS, name)) refuse(`No section is "${name}".`);
for (const name of wanted ?? []) {
  if (!sections.some((section) => ROWS[section].includes(name))) {
    refuse(`The scene "${name}" is not in ${sections.join(", ")}.`);
  }
}
if (!/^[1-9]\d*$/.test(rounds)) refuse(`--rounds takes a count, not "${rounds}".`);

function isAvailable(scene) {
  if (scene !== "lz" || existsSync(sharedData("osg/lz.osg"))) return true;
  console.error(`lz is left out: ${sharedData("osg/lz.osg")} is absent`);
}

console.log(`${cpus().length} cores of ${cpus()[0].model}; Deno ${Deno.version.deno}`);
using scratch = new TempFolder();
if (keep) Deno.mkdirSync(keep, { recursive: true });
await using arena = await Arena.open(scratch.path, keep);
for (const name of sections) {
  const scenes = ROWS[name].filter((scene) =>
    (wanted?.includes(scene) ?? true) && isAvailable(scene)
  );
  if (scenes.length === 0) continue;
  if (name === "materials") await compareMaterials(scenes, keep);
  else await (SECTIONS[name] ?? INTERNALS[name])(arena, scenes, Number(rounds));
}
