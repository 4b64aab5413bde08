/**
 * `deno task bench [SECTION...] [--scene NAME] [--keep FOLDER]` prints the tables of
 * docs/performance.md, and exits 1 if a target is missed. Run it on an otherwise idle machine.
 */
import { cpus } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { readTrace } from "../end_to_end/support.ts";
import { denoCommand, runOk, TempFolder, tessera } from "../support/process.ts";
import { quantile } from "./cluster/figures.ts";
import { SCENES } from "./scenes.ts";
import { ALLOCATOR, judged, printTable } from "./support.ts";
import { Arena } from "./versus.ts";

const { values: options, positionals } = parseArgs({
  args: Deno.args,
  allowPositionals: true,
  options: { scene: { type: "string", multiple: true }, keep: { type: "string" } },
});
const SPEED_UPS = { parts: 2, moving: 2, smallMoving: 2, mesh: 1.3, city: 2 };
const scenes = options.scene ?? ["parts", "moving", "mesh", "city"];

async function json(script, ...args) {
  const command = denoCommand(`tests/bench/${script}`, ...args.map(String));
  return JSON.parse((await runOk(command, { env: ALLOCATOR, timeout: 1_800_000 })).stdout);
}

const probe = (...args) => json("probe.ts", ...args);

/** The results of `measure` for each item, one after another. */
function inTurn(items, measure) {
  return Array.fromAsync(items, (item) => measure(item));
}

/** For each list of a probe's arguments, its median figures over rounds in which all take turns. */
async function probeInRounds(rounds, runs) {
  const results = await inTurn(Array(rounds), () => inTurn(runs, (args) => probe(...args)));
  return runs.map((_, run) =>
    Object.fromEntries(
      Object.keys(results[0][run]).map((key) => [
        key,
        quantile(results.map((round) => round[run][key]), 0.5),
      ]),
    )
  );
}

const SECTIONS = {
  async frames(arena) {
    const rows = await inTurn(options.scene ?? Object.keys(SPEED_UPS), async (name) => {
      const differing = await arena.compare(name);
      const { model, tessera, osgviewer } = await arena.frameRates(name);
      const ratio = judged(osgviewer / tessera, { atLeast: SPEED_UPS[name] });
      return [
        SCENES[name].title,
        osgviewer,
        model,
        tessera,
        ratio,
        `${(100 * differing).toFixed(2)}%`,
      ];
    });
    printTable("Frame time", [
      "Scene",
      "osgviewer, ms",
      "Its best model",
      "Tessera, ms",
      "Speed-up",
      "Pixels off",
    ], rows);
  },

  async start(arena) {
    const runs = await inTurn(Array(7), async () => ({
      osgviewer: await arena.startUp("osgviewer", "parts"),
      tessera: await arena.startUp("tessera", "parts"),
    }));
    const row = (title, key, atMost) => {
      const [theirs, ours] = ["osgviewer", "tessera"].map((program) =>
        quantile(runs.map((run) => run[program][key]), 0.5)
      );
      return [title, theirs, ours, judged(ours / theirs, { atMost })];
    };
    printTable("Start-up on the 20,000-part file", ["", "osgviewer", "Tessera", "Ratio"], [
      row("Start to first frame, ms", "milliseconds", 1),
      row("Peak memory, MB", "megabytes", 1.5),
    ]);
  },

  async cpu() {
    const rows = await inTurn([...scenes, "fewMoving"], async (name) => {
      const mono = [name, 1, name === "fewMoving" ? 60 : 150];
      const runs = [mono, [...mono, "HORIZONTAL_SPLIT"]];
      if (name === "fewMoving") runs.push(["allMoving", 1, 30]);
      return [name, ...await probeInRounds(3, runs)];
    });
    const [, few, , all] = rows.at(-1);
    const cells = (
      name,
      { update, cull, draw, cpu, gpu },
    ) => [SCENES[name].title, update, cull, draw, cpu, gpu];
    printTable(
      "CPU time apart from GPU time, ms",
      ["Scene", "Update", "Cull", "Encode", "CPU", "GPU", "CPU for both eyes"],
      [
        ...rows.map((
          [name, mono, stereo],
        ) => [...cells(name, mono), judged(stereo.cpu / mono.cpu, { atMost: 1.3 })]),
        [...cells("allMoving", all), ""],
      ],
    );
    console.log(`\n1% moving against all moving: ${judged(few.cpu / all.cpu, { atMost: 0.1 })}`);
  },

  async growth() {
    const rows = await inTurn(scenes, async (name) => {
      const [small, large] = await probeInRounds(3, [1, 10].map((scale) => [name, scale, 45]));
      const keys = ["frame", "cpu", "first", "megabytes"];
      return [
        SCENES[name].title,
        ...keys.map((key) => judged(large[key] / small[key], { atMost: 10 })),
      ];
    });
    printTable(
      "Growth at ten times the size",
      ["Scene", "Frame", "CPU", "First frame", "Memory"],
      rows,
    );
  },

  async tiles(arena) {
    const rows = await inTurn(scenes, async (name) => {
      const counts = await inTurn([1, 2], async (side) => {
        const wall = {
          columns: side,
          rows: side,
          pixels: [1280 / side, 720 / side],
          size: [1.85 / side, 1.04 / side],
          distance: 2,
        };
        const config = join(arena.folder, "wall.json"), trace = join(arena.folder, "trace.jsonl");
        Deno.writeTextFileSync(
          config,
          JSON.stringify({ version: 1, wall, camera: SCENES[name].camera(0) }),
        );
        await runOk(
          tessera(
            "view",
            config,
            await arena.file(name),
            "--headless",
            "--frames",
            "30",
            "--fixed-step",
            "0",
            "--trace",
            trace,
          ),
        );
        return readTrace(trace).filter(({ event, frame }) => event === "ready" && frame === 29)
          .sort((a, b) => a.node.localeCompare(b.node)).map(({ triangles }) => triangles);
      });
      return [SCENES[name].title, ...counts.flat()];
    });
    printTable("Triangles drawn", ["Scene", "One view", "r0c0", "r0c1", "r1c0", "r1c1"], rows);
  },

  async cluster() {
    const { median, bareMedian, ratio } = await json("cluster/barrier.ts");
    const { cameraOnly, perTransform: { moved, turned, scaled } } = await json("cluster/bytes.ts");
    if (cameraOnly >= 300 || Math.max(moved, turned, scaled) >= 64) Deno.exitCode = 1;
    printTable("Cluster", ["", "Measured"], [
      ["Bare msgpack round trip to 16 processes, ms", bareMedian],
      ["Frame exchange and barrier with 16 slaves, ms", median],
      ["Ratio", judged(ratio, { atMost: 2 })],
      ["Bytes to a slave when only camera and head move", cameraOnly],
      ["Bytes for a transform that moves", moved],
      ["Bytes for one that also turns", turned],
      ["Bytes for one that is also scaled", scaled],
    ]);
  },
};

const unknown = [
  ...positionals.filter((name) => !Object.hasOwn(SECTIONS, name)),
  ...scenes.filter((name) => !Object.hasOwn(SPEED_UPS, name)),
];
if (unknown.length > 0) {
  console.error(
    `Unknown: ${unknown}. The sections are ${Object.keys(SECTIONS)}; the scenes are ${
      Object.keys(SPEED_UPS)
    }.`,
  );
  Deno.exit(2);
}
console.log(`${cpus().length} cores of ${cpus()[0].model}; Deno ${Deno.version.deno}`);
using scratch = new TempFolder();
if (options.keep) Deno.mkdirSync(options.keep, { recursive: true });
await using arena = await Arena.open(options.keep ?? scratch.path);
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) {
  await SECTIONS[name](arena);
}
