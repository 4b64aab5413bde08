import type { NodeStatistics } from "../frame/display.ts";
import type { View } from "../view/view.ts";
import type { ViewerStatistics } from "../view/viewer.ts";
import { TableHandler } from "./table_handler.ts";
import type { TextTable } from "./table_hud.ts";

/** Numbers that change faster than this, in milliseconds, cannot be read. */
const REFRESH = 500;
const MOST_NODES = 24;
const TIMES = ["cull", "draw", "gpu", "barrier"] as const;

/** On `s`, shows the frame rate and what the master and each node spend on a frame. */
export class StatsHandler extends TableHandler {
  #frames: ViewerStatistics[] = [];
  #table: TextTable | undefined;
  #madeAt = 0;

  constructor() {
    super("s", "Statistics", "left");
  }

  protected table({ viewer }: View, isFirst: boolean): TextTable {
    if (isFirst) this.#frames = [];
    this.#frames.push(viewer.statistics);
    const now = performance.now();
    if (!this.#table || isFirst || now - this.#madeAt >= REFRESH) {
      this.#table = statisticsTable(this.#frames.splice(0));
      this.#madeAt = now;
    }
    return this.#table;
  }
}

/** The means over some frames. Of very many nodes, it lists those that take longest. */
export function statisticsTable(frames: readonly ViewerStatistics[]): TextTable {
  const byNode = Map.groupBy(frames.flatMap(({ nodes }) => nodes), ({ node }) => node);
  const work = (name: string): number =>
    mean(byNode.get(name)!, ({ cull, draw, gpu }) => cull + draw + gpu);
  const slowest = new Set(
    [...byNode.keys()].sort((a, b) => work(b) - work(a)).slice(0, MOST_NODES),
  );
  const nodeRow = ([name, samples]: [string, NodeStatistics[]]): string[] => [
    name,
    "",
    "",
    ...TIMES.map((phase) => mean(samples, (sample) => sample[phase]).toFixed(2)),
    `${samples.at(-1)!.items}`,
    `${samples.at(-1)!.triangles}`,
  ];
  const header = ["ms", "event", "update", "cull", "draw", "GPU", "barrier", "items", "triangles"];
  const padded = (...cells: string[]): string[] => header.map((_, index) => cells[index] ?? "");
  const [period, event, update] = (["frame", "event", "update"] as const)
    .map((phase) => mean(frames, (frame) => frame[phase]));
  const others = byNode.size - slowest.size;
  return {
    title: period > 0 ? `${(1000 / period).toFixed(1)} frames a second` : "First frame",
    numeric: true,
    rows: [
      header,
      padded("master", event.toFixed(2), update.toFixed(2)),
      ...[...byNode].filter(([name]) => slowest.has(name)).map(nodeRow),
      ...others > 0 ? [padded(`${others} faster`)] : [],
    ],
  };
}

function mean<T>(samples: readonly T[], valueOf: (sample: T) => number): number {
  return samples.reduce((sum, sample) => sum + valueOf(sample), 0) / samples.length;
}
