/** Barrier time and swap skew from 1 to 64 slave processes. Argument: an SVG file for the plot. */
import { Master } from "../../../cluster/master/master.ts";
import { writeFileAtomically } from "../../../core/base/files.ts";
import { BLIND_SLAVE, FrameSource, layoutOf, nodeNames } from "../../cluster/support/frames.ts";
import { print, quantile } from "./figures.ts";

/** Times are in milliseconds. Skew is from a frame's first swap to its last. */
export interface ScalingPoint {
  slaves: number;
  barrier: number;
  barrierP99: number;
  skew: number;
  skewP99: number;
  /** The master thread's processor time for one frame. */
  masterCpu: number;
}

/** One point for each count of slaves. */
export async function measureScaling({ counts = [1, 2, 4, 8, 16, 32, 64], frames = 1000 } = {}) {
  const points: ScalingPoint[] = [];
  for (const slaves of counts) points.push(await measure(slaves, frames));
  return points;
}

async function measure(slaves: number, frames: number): Promise<ScalingPoint> {
  const layout = layoutOf(nodeNames(slaves));
  const swaps = new Map<number, number[]>();
  await using master = await Master.start({
    layout,
    headless: true,
    lockstep: true,
    slaveCommand: BLIND_SLAVE,
    trace: (e) => e.event === "swap" && swaps.getOrInsert(e.frame, []).push(e.time),
  });
  const source = new FrameSource(layout);
  for (let i = 0; i < 2 * frames; i++) await master.show(source.next());
  const batch = Array.from({ length: frames + 1 }, () => source.next());
  const times: number[] = [];
  const cpuBefore = threadCpu();
  for (const frame of batch) {
    const start = performance.now();
    await master.show(frame);
    times.push(performance.now() - start);
  }
  const masterCpu = (threadCpu() - cpuBefore) / batch.length;
  const skews = batch.slice(0, -1).map(({ stamp }) => swaps.get(stamp.frameNumber)!)
    .map((times) => Math.max(...times) - Math.min(...times));
  const [barrier, barrierP99] = [quantile(times, 0.5), quantile(times, 0.99)];
  return {
    slaves,
    barrier,
    barrierP99,
    skew: quantile(skews, 0.5),
    skewP99: quantile(skews, 0.99),
    masterCpu,
  };
}

/** Milliseconds that the main thread has run for. */
function threadCpu(): number {
  return parseFloat(Deno.readTextFileSync("/proc/self/schedstat")) / 1e6;
}

const SERIES = [
  ["barrier", "Frame exchange and barrier, median", "#0072b2", "none"],
  ["barrierP99", "99th percentile", "#0072b2", "5 4"],
  ["skew", "Swap skew, median", "#d55e00", "none"],
  ["skewP99", "99th percentile", "#d55e00", "5 4"],
] as const;

/** The points as an SVG plot with logarithmic axes. */
export function plotScaling(points: readonly ScalingPoint[]): string {
  const area = { left: 70, right: 610, top: 20, bottom: 330 };
  const values = points.flatMap((point) => SERIES.map(([key]) => point[key])).filter((v) => v > 0);
  const low = Math.floor(Math.log10(Math.min(...values)));
  const high = Math.ceil(Math.log10(Math.max(...values)));
  const widest = Math.log2(Math.max(2, points.at(-1)!.slaves));
  const x = (slaves: number) => area.left + (area.right - area.left) * Math.log2(slaves) / widest;
  const y = (ms: number) =>
    area.bottom - (area.bottom - area.top) * (Math.log10(ms) - low) / (high - low);
  const label = (x: number, y: number, text: unknown, anchor = "middle") =>
    `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}">${text}</text>`;
  const line = (corners: number[][], style: string) =>
    `<polyline points="${
      corners.map((c) => c.map((n) => n.toFixed(1))).join(" ")
    }" fill="none" ${style}/>`;
  const grid = 'stroke="#ddd"';
  const decades = Array.from({ length: high - low + 1 }, (_, i) => Number(`1e${low + i}`));
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 380" font-family="sans-serif" font-size="13">',
    '<rect width="640" height="380" fill="white"/>',
    ...decades.flatMap((ms) => [
      line([[area.left, y(ms)], [area.right, y(ms)]], grid),
      label(area.left - 8, y(ms) + 4, `${ms} ms`, "end"),
    ]),
    ...points.flatMap(({ slaves }) => [
      line([[x(slaves), area.top], [x(slaves), area.bottom]], grid),
      label(x(slaves), area.bottom + 18, slaves),
    ]),
    label(
      340,
      370,
      `Slave processes, sharing ${navigator.hardwareConcurrency} cores with the master`,
    ),
    ...SERIES.flatMap(([key, name, color, dashes], i) => {
      const style = `stroke="${color}" stroke-width="2" stroke-dasharray="${dashes}"`;
      const row = area.top + 16 + 18 * i;
      return [
        line(points.filter((p) => p[key] > 0).map((p) => [x(p.slaves), y(p[key])]), style),
        line([[80, row], [105, row]], style),
        label(112, row + 4, name, "start"),
      ];
    }),
    "</svg>\n",
  ].join("\n");
}

if (import.meta.main) {
  const points = await measureScaling();
  print(points);
  if (Deno.args[0]) await writeFileAtomically(Deno.args[0], plotScaling(points));
}
