import { sphereOfBox } from "../../core/base/bounds.ts";
import { formatBytes } from "../../core/base/files.ts";
import { notify } from "../../core/base/notify.ts";
import { measure, vertexBounds } from "../../core/util/optimizer/statistics.ts";
import { readCommandLine } from "./model_arguments.ts";
import { readNodeFile } from "../../core/formats/registry.ts";

const HELP = `Usage: tessera info MODEL [--json] [-O OPTIONS]

Prints a model's statistics. What is shared counts each time it is drawn, and so does every loaded
level of detail. Bounds are in the world, which is Z-up.

  --json      Prints them as JSON
  -O OPTIONS  Words for the reader, such as noRotation`;

/** The `info` command. */
export async function run(args: string[]): Promise<void> {
  const line = readCommandLine(args, HELP, 1, { json: { type: "boolean" } });
  if (!line) return;
  const { files: [file], optionString } = line;
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    notify("WARN", message);
  };
  const model = await readNodeFile(file, { optionString, onWarning });
  const { instances: _, ...statistics } = measure(model);
  const box = vertexBounds(model);
  const sphere = sphereOfBox(box);
  const bounds = sphere.radius < 0 ? null : { ...box, ...sphere };
  if (line.flags.json) {
    return console.log("%s", JSON.stringify({ ...statistics, bounds, warnings }, undefined, 2));
  }
  const show = (...numbers: readonly number[]): string =>
    numbers.map((each) => Number(each.toFixed(Math.abs(each) < 0.01 ? 8 : 4))).join(" ");
  const rows = {
    triangles: statistics.triangles,
    lines: statistics.lines,
    points: statistics.points,
    vertices: statistics.vertices,
    nodes: Object.entries(statistics.nodes).map(([type, count]) => `${count} ${type}`).join(", "),
    "state sets": statistics.stateSets,
    images: statistics.images,
    memory: formatBytes(statistics.bytes),
    bounds: bounds ? `${show(...bounds.min)} to ${show(...bounds.max)}` : "none",
    ...bounds && { sphere: `radius ${show(bounds.radius)} round ${show(...bounds.center)}` },
  };
  for (const [name, value] of Object.entries(rows)) console.log("%s", name.padEnd(12) + value);
}
