/** The `init` command: writes a starting project. */
import { shellQuote } from "../../cluster/launch/command.ts";
import { userPath } from "../../core/base/files.ts";
import tessera from "../../deno.json" with { type: "json" };
import { INSTALLATION } from "../project/deno_config.ts";
import { parseFolder, SCHEMA_URL, writeNewFiles } from "../project/new_files.ts";

const USAGE = `Usage: tessera init [FOLDER]

Writes a starting project into FOLDER, or here: a wall config, an application and a deno.json.
A file that exists is kept.`;

const APPLICATION =
  `import { axisAngle, Box, PositionAttitudeTransform, ShapeDrawable, type Viewer } from "tessera";

/** Runs on the master. Every edit of the scene reaches all screens in the same frame. */
export default function (viewer: Viewer) {
  // tessera view wall.json -- 3
  const speed = Number(viewer.arguments[0] ?? 1);

  const box = new ShapeDrawable({ shape: new Box(), color: [1, 0.6, 0.1, 1] });
  const spinner = new PositionAttitudeTransform({ children: [box] });
  spinner.updateCallback = (_, { simulationTime }) => {
    spinner.attitude = axisAngle([1, 1, 1], 0.5 + speed * simulationTime);
  };

  viewer.view.addEventHandler({
    usage: { n: "Another colour" },
    handle(event) {
      if (event.type !== "keydown" || event.key !== "n") return false;
      box.color = [Math.random(), Math.random(), Math.random(), 1];
      return true;
    },
  });

  return spinner;
}
`;

const WALL = `// Two tiles side by side, each drawn by a slave process of its own.
{
  "$schema": ${JSON.stringify(SCHEMA_URL)},
  "version": 1,
  "scene": "app.ts",
  "wall": {
    "columns": 2,
    "rows": 1,
    "pixels": [640, 360], // one tile's picture in pixels
    "size": [1.2, 0.675], // and in metres
    "distance": 2
  }
}
`;

function json(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Runs `init` with the words after it. */
export async function run(args: string[]): Promise<void> {
  const { help, folder } = parseFolder(args);
  if (help) return console.log(USAGE);
  const { unstable, compilerOptions, nodeModulesDir, allowScripts } = tessera;
  const config = {
    links: [INSTALLATION],
    imports: {},
    tasks: { dev: "tessera view wall.json --watch" },
    nodeModulesDir,
    unstable,
    compilerOptions,
    allowScripts,
  };
  const path = userPath(folder ?? ".");
  const hasJsonc = await Deno.lstat(`${path}/deno.jsonc`).then(() => true, () => false);
  await writeNewFiles(path, [
    ["app.ts", APPLICATION],
    ["wall.json", WALL],
    // A new deno.json would hide it.
    [hasJsonc ? "deno.jsonc" : "deno.json", json(config)],
    [
      ".vscode/settings.json",
      json({ "deno.enable": true, "files.associations": { "wall.json": "jsonc" } }),
    ],
  ]);
  const enter = folder ? `cd ${shellQuote(path)} && ` : "";
  console.log("\nRun it with: %s", `${enter}tessera view wall.json --watch`);
}
