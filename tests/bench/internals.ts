/** The sections of the benchmark that look inside Tessera, and have no peer. */
import { join } from "node:path";
import { readTrace } from "../end_to_end/support.ts";
import { denoCommand, runOk, tessera } from "../support/process.ts";
import { quantile } from "./cluster/figures.ts";
import { fileOf, SCENES } from "./scenes.ts";
import { ALLOCATOR, inTurn, judged, printTable } from "./support.ts";

async function json(script, ...args) {
  const command = denoCommand(`tests/bench/${script}`, ...args.map(String));
  return JSON.parse((await runOk(command, { env: ALLOCATOR, timeout: 1_800_000 })).stdout);
}

const probe = (...args) => json("probe.ts", ...args);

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

export const INTERNALS = {
  async cpu(_, scenes) {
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

  async growth(_, scenes) {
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

  async tiles(arena, scenes) {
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
            await fileOf(name),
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
