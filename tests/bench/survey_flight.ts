/**
 * Flies through a generated scan on a 2×2 wall, and prints the time and each process's peak memory.
 * Usage: deno run -A tests/bench/survey_flight.ts [MILLIONS OF POINTS]. It needs Linux, and about 85
 * bytes of disk for each point, which it frees again.
 */
import { readTrace, wallConfig } from "../end_to_end/support.ts";
import { HIGHEST, landscape, lasHeader, lasRecords, ORIGIN } from "../kits/points/las.ts";
import { Running, TempFolder, tessera } from "../support/process.ts";

const FRAMES = 30;
const side = Math.ceil(Math.sqrt(1e6 * Number(Deno.args[0] ?? 200))), metres = side / 8;
using folder = new TempFolder();
const scan = folder.file("scan.las"), trace = folder.file("trace.jsonl");
Deno.writeFileSync(scan, lasHeader(side * side, [0, 0, 0], [metres, metres, HIGHEST]));
const fill = landscape(side, metres);
for (let line = 0; line < side; line += 64) {
  const count = side * Math.min(64, side - line);
  const records = lasRecords(count, (i, point) => fill(line * side + i, point));
  Deno.writeFileSync(scan, records, { append: true });
}

const application = folder.write(
  "flight.ts",
  `import * as T from "tessera";
  export default async (viewer) => {
    const cloud = await T.readNodeFile(${JSON.stringify(scan)}), [x, y, z] = [${ORIGIN}];
    cloud.updateCallback = (_, { frameNumber }) => {
      viewer.view.manipulator = undefined;
      if (frameNumber === 1) console.log("first picture after", performance.now() / 1000, "s");
      if (frameNumber % 5 === 1) console.log("points shown", cloud.pointsShown);
      const t = frameNumber / ${FRAMES}, along = ${metres} * (0.9 * t - 0.1);
      const height = 50 + ${metres} * (1 - t) ** 4, eye = [x + along, y + along, z + height];
      const center = [eye[0] + height, eye[1] + height, z];
      viewer.view.camera.viewMatrix = T.lookAt(eye, center, [0, 0, 1]);
    };
    return cloud;
  };`,
);
const config = folder.write("wall.json", wallConfig(2, 2, [480, 270]));
const flags = ["--headless", "--frames", `${FRAMES}`, "--fixed-step", "0.1", "--trace", trace];
await using wall = new Running(
  tessera("view", config, application, ...flags, ...Deno.args.slice(1)),
  {
    env: { TESSERA_POINT_CACHE_DIR: folder.file("cache"), TESSERA_CACHE_SIZE: "0" },
    timeout: 36e5,
  },
);
const peaks = new Map();
const timer = setInterval(() => {
  const joins = readTrace(trace).filter(({ event }) => event === "join");
  for (const { node, pid } of [{ node: "master", pid: wall.pid }, ...joins]) {
    try {
      const [, kilobytes] = /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`));
      peaks.set(node, Math.round(kilobytes / 1024));
    } catch { /* It has ended. */ }
  }
}, 250);
const { code, stdout, stderr } = await wall.result;
clearInterval(timer);
console.log(`${side * side} points\n${stdout}${stderr.split("\n").slice(-4).join("\n")}`);
console.log("peak megabytes", Object.fromEntries(peaks));
Deno.exitCode = code;
