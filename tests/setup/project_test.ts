/** A user's project, made and run by the installed package. */
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { readPng } from "../support/pictures.ts";
import { run, Running, runOk, TempFolder, tessera } from "../support/process.ts";

function fingerprint(folder) {
  return readdirSync(folder, { recursive: true }).sort().map((name) => {
    const path = join(folder, name);
    const bytes = Deno.statSync(path).isFile ? readFileSync(path) : "";
    return `${name} ${createHash("sha256").update(bytes).digest("hex")}`;
  });
}

Deno.test("installed: init, check, an npm import, an argument and --watch", async () => {
  using prefix = new TempFolder(), project = new TempFolder();
  const packed = await runOk(["npm", "pack", "--silent", "--pack-destination", prefix.path]);
  const npm = ["npm", "install", "--global", "--offline", "--no-audit", "--no-fund"];
  await runOk([...npm, "--prefix", prefix.path, prefix.file(packed.stdout.trim())]);
  const installed = fingerprint(prefix.path);
  const PATH = [prefix.file("bin"), dirname(Deno.execPath()), Deno.env.get("PATH")].join(delimiter);
  const here = { cwd: project.path, env: { PATH } };
  const edit = (name, from, to) => {
    const text = readFileSync(project.file(name), "utf8");
    assert(text.includes(from), from);
    project.write(name, text.replace(from, to));
  };

  await runOk(["tessera", "init"], here);
  edit("wall.json", "[640, 360]", "[96, 54]");
  edit("deno.json", '"imports": {}', '"imports": { "cut": "npm:earcut@3.2.5", "@/": "./parts/" }');
  const part = (color) => `export const color: [number, number, number, number] = [${color}, 1];`;
  project.write("parts/color.ts", part("1, 0, 0"));
  edit("app.ts", "[1, 0.6, 0.1, 1]", "color");
  edit("app.ts", "\n\n", '\nimport cut from "cut";\nimport { color } from "@/color.ts";\n\n');
  edit(
    "app.ts",
    "  return spinner;",
    `console.log("started", color.join(), viewer.arguments, cut([0, 0, 1, 0, 0, 1]).length,
       "handlers", viewer.view.handlers.length);
     return spinner;`,
  );
  await runOk(["deno", "check", "app.ts"], here);
  const edited = fingerprint(project.path);
  assert.match((await runOk(["tessera", "init"], here)).stdout, /kept +app\.ts/);
  assert.deepEqual(fingerprint(project.path), edited);

  const flags = "--watch --headless --run-max-frame-rate 10 --capture out --trace trace.jsonl";
  const words = ["tessera", "view", "wall.json", ...flags.split(" "), "--", "0", "--frames"];
  await using view = new Running(words, here);
  const trace = () => readFileSync(project.file("trace.jsonl"), "utf8");
  const frames = () => trace().match(/"frame"/g)?.length ?? 0;
  const moreFrames = (seen = frames()) => view.until("frames", () => frames() > seen + 8);
  const [, handlers] = await view.output(/started 1,0,0,1 \[ "0", "--frames" \] 3 handlers (\d+)/);
  await moreFrames();
  project.write("parts/color.ts", part("0, 1, 0"));
  await view.output(new RegExp(`started 0,1,0,1 .* handlers ${handlers}\\n`));
  project.write("parts/color.ts", "export const color = ;");
  await view.output(/the scene stays as it was: .*color\.ts: line 1/);
  await moreFrames();
  view.kill("SIGINT");
  assert.equal((await view.result).code, 0, view.stderr);
  assert.equal(trace().match(/"join"/g).length, 2);
  for (const tile of ["r0c0", "r0c1"]) {
    const { data } = readPng(project.file("out", `${tile}.png`));
    const green = data.filter((value, at) => at % 4 === 1 && value > 60 && data[at - 1] < 20);
    assert(green.length > 100, `${tile} has ${green.length} green pixels`);
  }

  const listed = (await runOk(["tessera", "examples"], here)).stdout.trim().split("\n");
  assert(listed.length > 10 && listed.every((path) => Deno.statSync(path).isFile));
  await runOk(["tessera", "examples", "copies"], here);
  await runOk(["tessera", "check", "copies/curved-screen.json"], here);
  assert.equal((await run(["tessera", "test"], here)).code, 2);
  assert.deepEqual(fingerprint(prefix.path), installed);
});

Deno.test("check refuses a camera path that view would", async () => {
  using folder = new TempFolder();
  const check = (text) =>
    run(tessera("check", "examples/wall-2x2.json", "-p", folder.write("a.path", text)));
  assert.equal((await check("0 0 0 0 0 0 0 1\n1 1 0 0 0 0 0 1\n")).code, 0);
  const { code, stderr } = await check("0 0 0 nonsense\n");
  assert.equal(code, 2);
  assert.match(stderr, /a\.path: line 1/);
});

Deno.test("a slave, and a view of the demo, need only the small libraries", async () => {
  const small = ["gl-matrix", "msgpackr", "zod", "jsonc-parser", "damerau-levenshtein"];
  const { stdout } = await runOk([Deno.execPath(), "info", "--json", "main.ts"]);
  const modules = new Map(JSON.parse(stdout).modules.map((module) => [module.specifier, module]));
  const starts =
    /\/(main|commands\/(slave|view|open_show)|demo\/demo|cluster\/master\/master)\.ts$/;
  const reached = new Set([...modules.keys()].filter((url) => starts.test(url)));
  const others = [];
  for (const url of reached) {
    for (const { code, isDynamic } of modules.get(url)?.dependencies ?? []) {
      if (!code || isDynamic) continue;
      const name = /^npm:\/?(@?[^@]+)/.exec(code.specifier)?.[1];
      if (!name) reached.add(code.specifier);
      else if (!small.includes(name)) others.push(`${url} imports ${name}`);
    }
  }
  assert(reached.size > 100);
  assert.deepEqual(others, [], "reach these through await import()");
});
