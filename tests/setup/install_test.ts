/** The ways to install Tessera that docs/installation.md gives, each used from an empty folder. */
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { delimiter, dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { assertSimilar, drawnShare, isBlank, readPng } from "../support/pictures.ts";
import { ROOT, runOk, TempFolder } from "../support/process.ts";

const TILES = ["r0c0", "r0c1", "r1c0", "r1c1"];
const WALL = {
  version: 1,
  wall: { columns: 2, rows: 2, pixels: [96, 54], size: [1.2, 0.675], distance: 2 },
};
const RUN = ["--headless", "--frames", "2", "--fixed-step", "0.5", "--capture", "out"];
const NPM = ["--offline", "--no-audit", "--no-fund"];

async function pack(folder) {
  const { stdout } = await runOk(["npm", "pack", "--silent", "--pack-destination", folder.path]);
  return folder.file(stdout.trim());
}

/** Installs the command under `prefix`, and returns the tiles that it draws on worker threads. */
async function tilesOfInstalled(source, prefix) {
  await runOk(["npm", "install", "--global", "--prefix", prefix.path, ...NPM, source]);
  using empty = new TempFolder();
  const PATH = [prefix.file("bin"), dirname(Deno.execPath()), Deno.env.get("PATH")].join(delimiter);
  const config = prefix.write("wall.json", WALL);
  const { stderr } = await runOk(["tessera", "view", config, ...RUN], {
    cwd: empty.path,
    env: {
      PATH,
      OSG_THREADING: "CullThreadPerCameraDrawThreadPerContext",
      OSG_NOTIFY_LEVEL: "INFO",
    },
  });
  assert.match(stderr, /\[r.c.\] .*threading model CullThreadPerCamera/);
  assert.deepEqual(readdirSync(empty.path), ["out"]);
  return TILES.map((name) => readPng(empty.file("out", `${name}.png`)));
}

Deno.test("installed from a package or a git URL, tessera runs the 2×2 wall", async () => {
  using fromPackage = new TempFolder(), fromGit = new TempFolder();
  const packaged = await tilesOfInstalled(await pack(fromPackage), fromPackage);
  const cloned = await tilesOfInstalled(`git+${pathToFileURL(ROOT)}`, fromGit);
  packaged.forEach((tile, index) => assertSimilar(tile, cloned[index]));
});

Deno.test("a separate Deno project imports the library and runs on the wall", async () => {
  using project = new TempFolder();
  const library = project.file("tessera");
  Deno.mkdirSync(library);
  await runOk(["tar", "-xzf", await pack(project), "-C", library, "--strip-components=1"]);
  project.write("app/deno.json", { links: ["../tessera"], unstable: ["webgpu", "net"] });
  project.write("app/wall.json", WALL);
  project.write(
    "app/main.ts",
    `import { createViewer, ShapeDrawable, Sphere } from "tessera";
     const viewer = await createViewer();
     viewer.scene = new ShapeDrawable({ shape: new Sphere({ radius: 1 }), color: [1, 0, 0, 1] });
     await viewer.run();`,
  );
  const permissions = ["read", "write", "net", "env", "sys", "ffi", "run"].map((name) =>
    `--allow-${name}`
  );
  const cwd = project.file("app");
  await runOk([Deno.execPath(), "run", "--check", ...permissions, "main.ts", "wall.json", ...RUN], {
    cwd,
  });
  for (const name of TILES) {
    const tile = readPng(project.file("app/out", `${name}.png`));
    assert(!isBlank(tile) && drawnShare(tile) > 0.02, name);
  }
});
