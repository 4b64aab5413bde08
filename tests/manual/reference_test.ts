import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { withMistakeHandler } from "../../core/base/mistakes.ts";
import * as library from "../../mod.ts";
import { ROOT, TempFolder } from "../support/process.ts";
import { writeReference } from "./reference.ts";

/** The text of each class, by its name, up to the next declaration. */
const SOURCES = Map.groupBy(
  globSync("{core,config,viewer,kits,cluster,app}/**/*.ts", { cwd: ROOT }).flatMap((file) => [
    ...readFileSync(join(ROOT, file), "utf8")
      .matchAll(/^(?:export )?(?:abstract )?class (\w+)(?:.*\{\}$|[^]*?^\})/gm),
  ]),
  ([, name]) => name,
);

function ancestry(type) {
  const isOurs = type && SOURCES.has(type.name) && !`${type}`.includes("[native code]");
  return isOurs ? [type, ...ancestry(Object.getPrototypeOf(type))] : [];
}

/** What a running program finds on the class, less what its source keeps from users. */
function publicMembers(type) {
  const types = ancestry(type);
  const names = types.flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype));
  try {
    names.push(...Object.keys(withMistakeHandler(() => {}, () => new type())));
  } catch {
    // It needs arguments, so only its accessors and methods are seen.
  }
  const source = types.flatMap(({ name }) => SOURCES.get(name).map(([text]) => text)).join("\n");
  const hidden = [...source.matchAll(
    /(?:@internal[^]*?\*\/\s*(?:@.*\s+)*|\b(?:protected|private) )(?:[a-z]+ )*\*?(\w+)/g,
  )].map(([, name]) => name);
  return new Set(names).difference(new Set(["constructor", ...hidden]));
}

Deno.test("the reference has every public property and method of every class", async () => {
  using folder = new TempFolder();
  await writeReference(folder.file("reference"));
  assert.ok(publicMembers(library.Material).isSupersetOf(new Set(["diffuse", "type", "name"])));
  assert.ok(publicMembers(library.ShapeDrawable).has("texCoords"));
  assert.ok(!publicMembers(library.Geometry).has("settleArrays"));

  const missing = Object.entries(library).flatMap(([name, type]) => {
    if (typeof type !== "function" || !/^class\b/.test(`${type}`)) return [];
    const page = readFileSync(folder.file(`reference/classes/${name}.html`), "utf8");
    const headings = [...page.matchAll(/<h3 class="tsd-anchor-link"[^>]*>(.*?)<\/h3>/g)];
    const listed = headings.map(([, html]) => /<span[^>]*>(.*?)<\/span>/.exec(html)[1]);
    return [
      ...publicMembers(type).difference(new Set(listed.map((x) => x.replace(/<wbr\/>/g, "")))),
    ]
      .map((member) => `${name}.${member}`);
  });
  assert.deepEqual(missing, []);
});
