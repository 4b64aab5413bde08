/** The sections of the benchmark that run Tessera as a user does. */
import { assertSimilar } from "../support/pictures.ts";
import { quantile } from "./cluster/figures.ts";
import { SCENES } from "./scenes.ts";
import { inTurn, judged, printTable } from "./support.ts";

/** How many times osgviewer's frame rate each scene must reach: by default, and with `--detail 0`. */
export const SPEED_UPS = {
  cad: [2, 0.9],
  scans: [3, 0.9],
  points: [3, 0.9],
  lz: [1, 1],
  mesh: [2, 0.9],
  parts: [2, 2],
  moving: [2, 2],
  skinned: [1, 1],
  city: [2, 2],
  particles: [1, 1],
};
/** Pairs of scenes that give the same picture, the second with ten times the data. */
export const TENFOLD = { mesh: ["mesh0.5M", "mesh5M"], points: ["points2M", "points20M"] };
/** The most time and memory that a start may take, as multiples of osgviewer's. */
export const STARTS = { jpeg: [1, 1.25], parts: [1, 1.5] };
/** With one window, osgviewer's other two threading models split the work as these do. */
const MODELS = ["--SingleThreaded", "--DrawThreadPerContext"];

const median = (values) => quantile(values, 0.5);

/** The figures of several runs of one kind. The early frames are those of the first, with no cache. */
function summary(runs) {
  return {
    ...runs[0],
    time: median(runs.flatMap(({ times }) => times)),
    cpu: median(runs.map(({ cpu }) => cpu)),
  };
}

/** The slowest frame before the measured ones, over the median while the model was prepared. */
function stall({ early, preparing }) {
  return judged(Math.max(...early) / median(preparing), { atMost: 3 });
}

/** Summaries of `[program, scene, flags]` runs, which take turns, as a machine's speed drifts. */
async function inRounds(arena, rounds, runs) {
  const results = await inTurn(Array(rounds), () => inTurn(runs, (run) => arena.run(...run)));
  return runs.map((_, index) => summary(results.map((round) => round[index])));
}

async function frameRates(arena, name, rounds) {
  const ours = [], exact = [], theirs = [];
  let models = MODELS;
  for (let round = 0; round < rounds; round++) {
    ours.push(await arena.run("tessera", name));
    const tried = await inTurn(models, (model) => arena.run("osgviewer", name, [model]));
    const times = tried.map(({ times }) => median(times)), best = times.indexOf(Math.min(...times));
    theirs.push(tried[best]);
    models = [models[best]];
    exact.push(arena.hasDetail ? await arena.run("tessera", name, arena.exact) : ours.at(-1));
  }
  return [ours, exact, theirs].map(summary);
}

export const SECTIONS = {
  async frames(arena, scenes, rounds) {
    const results = await inTurn(scenes, async (name) => {
      console.error(`Measuring ${name}`);
      return [name, ...await frameRates(arena, name, rounds)];
    });
    printTable(
      "Frame rate against osgviewer",
      ["Scene", "osgviewer, ms", "Tessera, ms", "Speed-up", "Target", "`--detail 0`", "Target"],
      results.map(([name, ours, exact, theirs]) => [
        SCENES[name].title,
        theirs.time,
        ours.time,
        ...[ours, exact].flatMap(({ time }, index) => {
          const atLeast = SPEED_UPS[name][index];
          return [judged(theirs.time / time, { atLeast }), `${atLeast}×`];
        }),
      ]),
    );
    printTable(
      "Work in a frame, and the first frames",
      [
        "Scene",
        "Triangles sent",
        "`--detail 0`",
        "CPU saving",
        "`--detail 0`",
        "First frame, s",
        "Prepared, s",
        "Slowest early frame",
      ],
      results.map(([name, ours, exact, theirs]) => [
        name,
        ours.triangles,
        exact.triangles,
        ...[ours, exact].map(({ cpu }) => judged(theirs.cpu / cpu, {})),
        ours.first / 1000,
        ours.prepared / 1000,
        stall(ours),
      ]),
    );
  },

  async tenfold(arena, kinds) {
    const rows = await inTurn(kinds, async (kind) => {
      const [small, large] = await inRounds(
        arena,
        1,
        TENFOLD[kind].map((name) => ["tessera", name]),
      );
      return [
        TENFOLD[kind].map((name) => SCENES[name].title).join(", then "),
        small.time,
        large.time,
        judged(large.time / small.time, { atMost: 1.5 }),
        small.triangles,
        large.triangles,
        stall(large),
      ];
    });
    printTable("Ten times the data in the same picture", [
      "Scenes",
      "Frame, ms",
      "Then",
      "Ratio",
      "Triangles sent",
      "Then",
      "Slowest early frame",
    ], rows);
  },

  async gltf(arena, scenes, rounds) {
    const rows = await inTurn(scenes, async (name) => {
      const [theirs, ours, exact] = await inRounds(arena, rounds, [
        ["three", name],
        ["tessera", name, ["--headless"]],
        ["tessera", name, ["--headless", ...arena.exact]],
      ]);
      return [
        SCENES[name].title,
        theirs.time,
        ours.time,
        judged(theirs.time / ours.time, { atLeast: 1.5 }),
        judged(theirs.time / exact.time, {}),
        ours.triangles,
      ];
    });
    printTable(
      "Frame rate against three.js",
      ["Scene", "three.js, ms", "Tessera, ms", "Speed-up", "`--detail 0`", "Triangles sent"],
      rows,
    );
  },

  async start(arena, scenes, rounds) {
    const rows = await inTurn(scenes, async (name) => {
      const runs = await inTurn(
        Array(rounds),
        () => inTurn(["osgviewer", "tessera"], (program) => arena.startUp(program, name)),
      );
      const cells = ["milliseconds", "megabytes"].flatMap((key, index) => {
        const [theirs, ours] = [0, 1].map((program) =>
          median(runs.map((run) => run[program][key]))
        );
        return [theirs, ours, judged(ours / theirs, { atMost: STARTS[name][index] })];
      });
      return [SCENES[name].title, ...cells];
    });
    printTable(
      "Start to first picture, and peak memory",
      ["Scene", "osgviewer, ms", "Tessera, ms", "Ratio", "osgviewer, MB", "Tessera, MB", "Ratio"],
      rows,
    );
  },

  async pictures(arena, scenes) {
    const off = (a, b, most) => {
      const share = assertSimilar(a, b, { maxShare: 1, minDrawn: 0.1 });
      if (share > most) Deno.exitCode = 1;
      return `${(100 * share).toFixed(2)}%${share > most ? " (MISSED)" : ""}`;
    };
    const rows = await inTurn(scenes, async (name) => {
      const [theirs, exact, smoothExact, smooth] = await inTurn([
        ["osgviewer", name, "osgviewer"],
        ["tessera", name, "exact", arena.exact],
        ["tessera", name, "exact-multisampled", [...arena.exact, "--samples", "4"]],
        ["tessera", name, "default-multisampled", ["--samples", "4"]],
      ], (run) => arena.picture(...run));
      return [SCENES[name].title, off(exact, theirs, 0.03), off(smooth, smoothExact, 0.05)];
    });
    printTable(
      "Drawn pixels that differ by more than 24 levels",
      ["Scene", "`--detail 0` from osgviewer", "Default from `--detail 0`, multisampled"],
      rows,
    );
  },

  async huge(arena, scenes) {
    const rows = await inTurn(scenes, async (name) => {
      const [run] = await inRounds(arena, 1, [["tessera", name]]);
      const { first, prepared, time, triangles, megabytes } = run;
      return [SCENES[name].title, first / 1000, prepared / 1000, time, triangles, megabytes];
    });
    printTable(
      "The largest models",
      ["Scene", "First frame, s", "Prepared, s", "Frame, ms", "Triangles sent", "Peak memory, MB"],
      rows,
    );
  },
};
