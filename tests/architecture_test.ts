import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join, posix, resolve } from "node:path";

const ROOT = resolve(import.meta.dirname, "..");
const LAYERS = ["core", "config", "viewer", "kits", "cluster", "app"];

const sources = (pattern) =>
  globSync(pattern, { cwd: ROOT }).map((file) => [
    file.replaceAll("\\", "/"),
    readFileSync(join(ROOT, file), "utf8"),
  ]);
const SOURCES = sources(`{${LAYERS}}/**/*.ts`);

/** Pairs of importer and imported. Imports of types and dynamic ones count. */
const IMPORTS = SOURCES.flatMap(([file, text]) =>
  [...text.matchAll(/(?:from |import ?\(?)"(\.[^"]+\.ts)"/g)]
    .map(([, target]) => [file, posix.join(posix.dirname(file), target)])
);

/**
 * The imports that lie on a circle through a folder. Each import is an edge between the two entries,
 * files or folders, of the deepest folder that holds both its ends.
 */
function importsOnCircles(imports) {
  const edges = imports.filter(([from, to]) => from !== to).map(([from, to]) => {
    const [a, b] = [from.split("/"), to.split("/")];
    const depth = a.findIndex((part, i) => part !== b[i]) + 1;
    return { a: a.slice(0, depth).join("/"), b: b.slice(0, depth).join("/"), from, to };
  });
  const leaving = Map.groupBy(edges, ({ a }) => a);
  const reach = new Map([...leaving.keys()].map((start) => {
    const reached = new Set([start]);
    for (const entry of reached) for (const { b } of leaving.get(entry) ?? []) reached.add(b);
    return [start, reached];
  }));
  const returns = (entry, to) => reach.get(entry)?.has(to);
  return edges.filter(({ a, b }) =>
    returns(b, a) && reach.get(a).values().some((each) => !each.endsWith(".ts") && returns(each, a))
  ).map(({ from, to }) => `${from} imports ${to}`);
}

Deno.test(`imports run one way: ${LAYERS.join(", ")}`, () => {
  const layerOf = (file) => LAYERS.indexOf(file.split("/")[0]);
  assert.ok(IMPORTS.length > 1000);
  assert.deepEqual(
    IMPORTS.filter(([from, to]) => layerOf(to) < 0 || layerOf(to) > layerOf(from)),
    [],
  );
});

Deno.test("no import circle crosses a folder", () => {
  const throughFolder = [["a/b/x.ts", "a/y.ts"], ["a/y.ts", "a/b/z.ts"]];
  assert.equal(importsOnCircles(throughFolder).length, 2);
  assert.deepEqual(importsOnCircles([["a/x.ts", "a/y.ts"], ["a/y.ts", "a/x.ts"]]), []);
  assert.deepEqual(importsOnCircles(IMPORTS), []);
});

Deno.test("a type name has one meaning", () => {
  const declared = SOURCES.flatMap(([file, text]) =>
    [...text.matchAll(/^(?:export )?(?:abstract )?(?:class|interface|type|enum) (\w+)/gm)]
      .map(([, name]) => ({ name, file }))
  );
  assert.ok(declared.length > 500);
  const twice = [...Map.groupBy(declared, ({ name }) => name)]
    .map(([name, places]) => [name, ...new Set(places.map(({ file }) => file))])
    .filter((row) => row.length > 2);
  assert.deepEqual(twice, []);
});

Deno.test("scene, cull and render code does not call Deno", () => {
  const files = sources(
    "{core/scene,core/state,core/flat,core/cull,viewer/frame,viewer/render,viewer/output}/**/*.ts",
  );
  assert.ok(files.length > 30);
  const drawing = SOURCES.filter(([file, text]) => /^kits\//.test(file) && /\bGPU[A-Z]/.test(text));
  const callers = [...files, ...drawing].filter(([, text]) => /\bDeno\.\w/.test(text));
  assert.deepEqual(callers.map(([file]) => file), []);
});
