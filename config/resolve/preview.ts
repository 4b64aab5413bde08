/** `--preview`: any display on this machine's one screen. */
import { add, scale, type Vec3 } from "../../core/base/math.ts";
import { isLoopback } from "../values/address.ts";
import { DEFAULT_CLUSTER, DEFAULT_LAUNCH, mapWindows } from "../layout/defaults.ts";
import type { Layout, NodeLayout, ViewportLayout, WindowLayout } from "../layout/layout.ts";
import type { ScreenSize } from "../command_line/placement.ts";
import { planeCorners } from "../layout/room.ts";

/** Beyond this many, nodes with the same settings share a process. */
const MAX_PROCESSES = 9;
/** Pixels between windows. */
const GAP = 2;

/** The middle of a window's screens in the room, and their height; undefined unless all are flat. */
function spotOf(window: WindowLayout): { center: Vec3; height: number } | undefined {
  if (window.viewports.some(({ projection }) => projection.kind !== "plane")) return undefined;
  const corners = window.viewports.flatMap(({ projection }) =>
    projection.kind === "plane" ? planeCorners(projection) : []
  );
  const heights = corners.map((corner) => corner[1]);
  return {
    center: scale(corners.reduce(add), 1 / corners.length),
    height: Math.max(...heights) - Math.min(...heights),
  };
}

/** Rows of windows as they stand in the room, so a CAVE unfolds; otherwise a grid in config order. */
function arrange(windows: WindowLayout[], head: Vec3): WindowLayout[][] {
  const spots = windows.flatMap((window) => {
    const spot = spotOf(window);
    return spot
      ? [{
        window,
        ...spot,
        bearing: Math.atan2(spot.center[0] - head[0], head[2] - spot.center[2]),
      }]
      : [];
  });
  if (spots.length < windows.length) {
    const columns = Math.ceil(Math.sqrt(windows.length));
    return [...Map.groupBy(windows, (_, index) => Math.floor(index / columns)).values()];
  }
  const rows: (typeof spots)[] = [];
  for (const spot of spots.toSorted((a, b) => b.center[1] - a.center[1])) {
    const first = rows.at(-1)?.[0];
    if (first && first.center[1] - spot.center[1] <= Math.min(first.height, spot.height) / 3) {
      rows.at(-1)!.push(spot);
    } else rows.push([spot]);
  }
  return rows.map((row) => row.sort((a, b) => a.bearing - b.bearing).map(({ window }) => window));
}

/** A curved projection's cube faces follow the smaller window. */
function shrink(viewport: ViewportLayout): ViewportLayout {
  const { projection } = viewport;
  return "resolution" in projection
    ? { ...viewport, projection: { ...projection, resolution: undefined } }
    : viewport;
}

function fit(rows: WindowLayout[][], screen: ScreenSize): Map<WindowLayout, WindowLayout> {
  const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);
  const heights = rows.map((row) => Math.max(...row.map(({ height }) => height)));
  const factor = Math.min(
    1,
    (screen.height - GAP * (rows.length - 1)) / sum(heights),
    ...rows.map((row) =>
      (screen.width - GAP * (row.length - 1)) / sum(row.map(({ width }) => width))
    ),
  );
  const scaled = (pixels: number) => Math.max(1, Math.floor(pixels * factor));
  const span = (sides: number[]) => sum(sides.map(scaled)) + GAP * (sides.length - 1);
  const placed = new Map<WindowLayout, WindowLayout>();
  let y = Math.floor((screen.height - span(heights)) / 2);
  rows.forEach((row, index) => {
    let x = Math.floor((screen.width - span(row.map(({ width }) => width))) / 2);
    for (const window of row) {
      const [width, height] = [scaled(window.width), scaled(window.height)];
      const viewports = window.viewports.map(shrink);
      placed.set(window, {
        ...window,
        screen: 0,
        x,
        y,
        width,
        height,
        fullscreen: false,
        decoration: false,
        viewports,
      });
      x += width + GAP;
    }
    y += scaled(heights[index]) + GAP;
  });
  return placed;
}

function localNodes(nodes: readonly NodeLayout[]): NodeLayout[] {
  const groups = Map.groupBy(
    nodes,
    (node) => nodes.length > MAX_PROCESSES ? JSON.stringify(node.display) : node.name,
  );
  return [...groups.values()].map((group) => ({
    name: group[0].name,
    launch: DEFAULT_LAUNCH,
    display: group[0].display,
    windows: group.flatMap((node) => node.windows),
  }));
}

/**
 * The same pictures in small windows on one screen, with no other machine involved. Window names and
 * the canvas stay, so captures, HUDs and levels of detail are those of the real display.
 */
export function previewLayout(layout: Layout, screen: ScreenSize): Layout {
  const placed = fit(
    arrange(layout.nodes.flatMap((node) => node.windows), layout.head.position),
    screen,
  );
  const { barrierDeadline, gracePeriod } = layout.cluster;
  const { input } = layout;
  const ifLocal = <T extends { host: string }>(device?: T): T | undefined =>
    device && isLoopback(device.host) ? device : undefined;
  return {
    ...layout,
    nodes: localNodes(mapWindows(layout, (window) => placed.get(window)!).nodes),
    tracker: ifLocal(layout.tracker),
    ...input && {
      input: {
        ...input,
        wand: ifLocal(input.wand),
        osc: ifLocal(input.osc),
        tuio: ifLocal(input.tuio),
      },
    },
    cluster: { ...DEFAULT_CLUSTER, barrierDeadline, gracePeriod },
  };
}
