import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";

const ROOT = resolve(import.meta.dirname, "..");
const LAYERS = ["core", "config", "viewer", "cluster"];

const sources = (pattern) =>
  globSync(pattern, { cwd: ROOT }).map((file) => [file, readFileSync(join(ROOT, file), "utf8")]);

Deno.test("imports run one way: core, config, viewer, cluster", () => {
  const backwards = [];
  let count = 0;
  for (const [file, text] of sources(`{${LAYERS}}/**/*.ts`)) {
    for (const [, target] of text.matchAll(/(?:from |import\()"(\.[^"]+\.ts)"/g)) {
      const layer = LAYERS.indexOf(
        relative(ROOT, resolve(ROOT, dirname(file), target)).split(sep)[0],
      );
      if (layer < 0 || layer > LAYERS.indexOf(file.split(sep)[0])) {
        backwards.push(`${file} imports ${target}`);
      }
      count++;
    }
  }
  assert.ok(count > 100);
  assert.deepEqual(backwards, []);
});

Deno.test("scene, cull and render code does not call Deno", () => {
  const files = sources(
    "{core/scene,core/state,core/flat,core/cull,viewer/render,viewer/output}/**/*.ts",
  );
  assert.ok(files.length > 30);
  assert.deepEqual(files.filter(([, text]) => /\bDeno\.\w/.test(text)).map(([file]) => file), []);
});
