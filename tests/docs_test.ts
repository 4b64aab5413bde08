import assert from "node:assert/strict";
import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { resolveLayout } from "../config/resolve/resolve.ts";
import { isBlank, readPng } from "./support/pictures.ts";
import { denoCommand, ROOT, runOk, TempFolder, tessera } from "./support/process.ts";

const pages = globSync(["README.md", "docs/*.md"], { cwd: ROOT }).sort()
  .map((page) => ({ page, text: readFileSync(join(ROOT, page), "utf8") }));

/** The blocks fenced as exactly `language`; one marked `ts ignore` is a fragment. */
function samples(language) {
  return pages.flatMap(({ page, text }) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, "gm"))].map((
      { 1: code, index },
    ) => ({
      place: `${page}:${text.slice(0, index).split("\n").length}`,
      code,
    }))
  );
}

Deno.test("the code samples of the manual have the right types", async () => {
  using folder = new TempFolder();
  const files = samples("ts").map(({ place, code }) =>
    folder.write(`${place.replace(/\W/g, "_")}.ts`, code)
  );
  assert.ok(files.length > 10);
  await runOk([Deno.execPath(), "check", "--config", "deno.json", ...files]);
});

// tests/manual/applications_test.ts runs the tutorial.
for (const { place, code } of samples("ts").filter(({ place }) => !/tutorial/.test(place))) {
  Deno.test(`the code sample at ${place} runs`, async () => {
    using folder = new TempFolder();
    const file = folder.write("sample.ts", code);
    if (!/^export default /m.test(code)) {
      return void await runOk(denoCommand(file), { cwd: folder.path });
    }
    const flags = [
      "--headless",
      "--window",
      "0",
      "0",
      "160",
      "120",
      "--frames",
      "2",
      "--capture",
      ".",
    ];
    const { stderr } = await runOk(tessera("view", file, ...flags), { cwd: folder.path });
    assert.equal(stderr, "");
    assert.ok(!isBlank(readPng(folder.file("overview.png"))));
  });
}

Deno.test("the configs of the manual resolve", async () => {
  assert.ok(samples("jsonc").length >= 8);
  for (const { place, code } of samples("jsonc")) {
    const resolving = resolveLayout({
      config: code,
      configFile: join(ROOT, "examples", place.replace(/\W/g, "_")),
      env: {},
      quiet: true,
    });
    assert.ok((await resolving).layout.nodes.length > 0, place);
  }
});

Deno.test("the manual's links and examples exist, and the README lists every page", () => {
  const missing = pages.flatMap(({ page, text }) => [
    ...[...text.matchAll(/\]\((?!\w+:|#)([^)#]+)/g)].map(([, link]) => join(dirname(page), link)),
    ...text.match(/\bexamples\/[\w./-]*\w/g) ?? [],
  ]).filter((path) => !existsSync(join(ROOT, path)));
  assert.deepEqual(missing, []);
  const [readme, ...rest] = pages;
  assert.deepEqual(
    rest.map(({ page }) => page).filter((page) => !readme.text.includes(`(${page})`)),
    [],
  );
});

Deno.test("every public symbol has a doc comment", async () => {
  const { stdout } = await runOk([Deno.execPath(), "doc", "--json", "mod.ts"]);
  const symbols = Object.values(JSON.parse(stdout).nodes).flatMap((module) => module.symbols);
  assert.ok(symbols.length > 100);
  const bare = symbols.filter(({ declarations }) => !declarations.some(({ jsDoc }) => jsDoc?.doc));
  assert.deepEqual(bare.map(({ name }) => name), []);
});

/** The places of the lines for which `isWrong` holds. */
function linesWhere(isWrong) {
  return pages.flatMap(({ page, text }) =>
    text.split("\n").flatMap((line, index) => isWrong(line) ? [`${page}:${index + 1}`] : [])
  );
}

Deno.test("no line of the manual is over 200 characters", () => {
  assert.deepEqual(linesWhere((line) => line.length > 200), []);
});

Deno.test("no table cell of the manual has a second sentence, or over 25 words", () => {
  const hasProse = (line) =>
    line.startsWith("|") &&
    line.replace(/`[^`]*`/g, "X").replace(/\]\([^)]*\)/g, "").split(/(?<!\\)\|/)
      .some((cell) => /[^\s.]\. [A-Z[*]/.test(cell) || cell.trim().split(/\s+/).length > 25);
  assert.ok(hasProse("| `a` | One thing. `b` is another |"));
  assert.deepEqual(linesWhere(hasProse), []);
});
