import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sharedData, testWithSharedData } from "../../../support/data.ts";
import { ROOT } from "../../../support/process.ts";

const page = readFileSync(join(ROOT, "docs/osg-classes.md"), "utf8");

Deno.test("every name that the class map gives is in the source", () => {
  const source = globSync("{core,config,viewer}/**/*.ts", { cwd: ROOT })
    .map((file) => readFileSync(join(ROOT, file), "utf8")).join("\n");
  const exported = new Set(
    source.matchAll(/^export (?:abstract )?\w+ (\w+)/gm).map(([, name]) => name),
  );
  const words = new Set(source.match(/\w+/g));
  const names = [...page.matchAll(/`(\w+)`|\b([A-Z]+_[A-Z_]+)\b/g)].map((match) =>
    match[1] ?? match[2]
  );
  assert.ok(names.length > 100);
  const isClass = (name) => /^[A-Z]\w*[a-z]/.test(name);
  assert.deepEqual(names.filter((name) => !(isClass(name) ? exported : words).has(name)), []);
});

testWithSharedData("the class map has every class of the manual", () => {
  const manual = readFileSync(sharedData("../reference/osg-2.2-manual.txt"), "utf8");
  const names = new Set(
    manual.matchAll(/^\s*[456]\.\d+ osg\w*::([\w:]+?)(Struct)?[ <]/gm).map(([, name]) => name),
  );
  assert.ok(names.size > 150, `found only ${names.size} classes`);
  const listed = new Set(page.match(/[\w:]+/g));
  assert.deepEqual([...names].filter((name) => !listed.has(name)), []);
});
