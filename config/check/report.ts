/** What `check` prints. */
import { formatInline, formatJson } from "../file/format.ts";
import { formatSetting } from "../command_line/help.ts";
import type { Layout, NodeLayout, ViewportLayout, WindowLayout } from "../layout/layout.ts";
import { show } from "../values/nearest.ts";
import type { Resolution } from "../resolve/resolve.ts";
import type { DisplaySettings } from "../settings/settings.ts";
import type { Origins } from "../settings/layers.ts";
import { SETTING_ROWS } from "../settings/table.ts";
import { VERTEX_FLOATS } from "../calibration/mesh.ts";

/** Plain JSON, with meshes and pictures reduced to their sizes and numbers to `digits`. */
function summarize(value: unknown, digits = 15): Record<string, unknown> {
  return JSON.parse(JSON.stringify(value, (_, item) => {
    if (typeof item === "number") {
      return Math.abs(item) < 1e-12 ? 0 : Number(item.toPrecision(digits));
    }
    if (item instanceof Float64Array) return [...item];
    if (item?.vertices instanceof Float32Array) {
      return { vertices: item.vertices.length / VERTEX_FLOATS, triangles: item.indices.length / 3 };
    }
    return item?.data instanceof Uint8Array ? { width: item.width, height: item.height } : item;
  }));
}

/** The whole Layout, with `origins` on it and on each node, and the warnings. */
export function jsonReport(
  { layout, configFile, origins, nodeOrigins, warnings }: Resolution,
): string {
  return formatJson(summarize({
    configFile,
    ...layout,
    nodes: layout.nodes.map((node, index) => ({ ...node, origins: nodeOrigins[index] })),
    origins: Object.fromEntries(SETTING_ROWS.map(([key]) => [key, origins[key] ?? "default"])),
    warnings,
  }));
}

function fields(value: object): string {
  return Object.entries(summarize(value, 6)).map(([key, item]) => `${key} ${formatInline(item)}`)
    .join(", ");
}

function settingLines(
  display: DisplaySettings,
  origins: Origins,
  { defaults }: { defaults: boolean },
): string[] {
  const rows = SETTING_ROWS.filter(([key]) => defaults || origins[key]);
  const width = Math.max(...rows.map(([key]) => key.length));
  return rows.map(([key, row]) =>
    `${key.padEnd(width)}  ${formatSetting(row, display[key]).padEnd(39)}  ${
      origins[key] ?? "default"
    }`
  );
}

function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function viewportLines(
  { rect, projection: { kind, ...projection }, eye, tracked, view, correction }: ViewportLayout,
): string[] {
  const own = fields({
    rect: String(rect) === "0,0,1,1" ? undefined : rect,
    eye,
    tracked: tracked ? undefined : false,
    view: view || undefined,
  });
  return [
    `${kind}: ${fields(projection)}`,
    ...indented([own, correction ? `correction: ${fields(correction)}` : ""].filter(Boolean)),
  ];
}

function windowLines(
  { name, width, height, x, y, screen, fullscreen, decoration, viewports }: WindowLayout,
): string[] {
  const place = fullscreen ? "full screen" : `${decoration ? "" : "borderless "}at ${x},${y}`;
  return [
    `window ${show(name)}: ${width}x${height}, ${place} on screen ${screen}`,
    ...indented(viewports.flatMap(viewportLines)),
  ];
}

function nodeLines(
  { name, host, xDisplay, launch, display, windows }: NodeLayout,
  origins: Origins,
): string[] {
  return [
    `node ${show(name)} on ${host ?? "this machine"}${xDisplay ? `, DISPLAY ${xDisplay}` : ""}`,
    ...indented([
      ...host ? [`launch: ${fields(launch)}`] : [],
      ...settingLines(display, origins, { defaults: false }),
      ...windows.flatMap(windowLines),
    ]),
  ];
}

function roomLines(
  { scene, camera, scale, head, canvas, tracker, input, cluster, clustered, modelFolders }: Layout,
): string[] {
  return [
    `scene: ${scene.join(", ") || "the built-in demo"}`,
    `camera: ${camera ? fields(camera) : "frames the scene"}${scale ? `, ${scale} m a unit` : ""}`,
    `head: ${fields(head)}`,
    `canvas: ${fields({ pixels: canvas.pixels, ...canvas.plane })}`,
    ...tracker ? [`tracker: ${fields(tracker)}`] : [],
    ...input ? [`input: ${fields(input)}`] : [],
    `cluster: ${clustered ? fields(cluster) : "none; the master draws"}`,
    ...modelFolders.length > 0 ? [`modelFolders: ${modelFolders.join(", ")}`] : [],
  ];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The same for people. It ends with the verdict, which is what stays on the screen. */
export function textReport(
  { layout, configFile, origins, nodeOrigins, warnings }: Resolution,
): string {
  const windows = layout.nodes.flatMap((node) => node.windows);
  return [
    "settings:",
    ...indented(settingLines(layout.display, origins, { defaults: true })),
    "",
    ...roomLines(layout),
    "",
    ...layout.nodes.flatMap((node, index) => nodeLines(node, nodeOrigins[index])),
    "",
    `${configFile} is valid: ${counted(layout.nodes.length, "node")}, ${
      counted(windows.length, "window")
    }, ${counted(warnings.length, "warning")}`,
  ].join("\n");
}
