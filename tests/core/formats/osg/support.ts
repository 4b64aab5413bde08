/** Reading, converting and comparing scenes, for the tests of OSG's formats. */
import assert from "node:assert/strict";
import { setterNames } from "../../../../core/base/scene_object.ts";
import { fileContext } from "../../../../core/formats/file_context.ts";
import { readerWriters } from "../../../../core/formats/osg/mod.ts";
import { readNodeFile } from "../../../../core/formats/registry.ts";
import { keyOf, StateSet } from "../../../../core/state/state_set.ts";
import { Text } from "../../../../core/text/text.ts";
import { runOk } from "../../../support/process.ts";

/** Converts a file with osgconv, in `folder`, without optimizing it. */
export function osgconv(folder, from, to, options = "", ...flags) {
  const command = ["osgconv", ...flags, ...(options ? ["-O", options] : []), from, to];
  return runOk(command, { cwd: folder.path, env: { OSG_OPTIMIZER: "OFF" } });
}

/** The scene in a file, and the warnings that reading it gave. */
export async function load(path) {
  const warnings = [];
  const root = await readNodeFile(path, { onWarning: (message) => warnings.push(message) });
  return { root, warnings };
}

/** The same for text or bytes in memory, beside which there are no other files. */
export async function parse(data, source = "scene.osgt") {
  const warnings = [];
  const nothing = () => Promise.resolve(undefined);
  const context = {
    ...fileContext(source, "osgt", { onWarning: (message) => warnings.push(message) }),
    ...{ readNode: nothing, readImage: nothing, decodeImage: nothing },
  };
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  return { root: await readerWriters[0].readNode(bytes, context), warnings };
}

/** An `.osgt` file with this body. */
export function osgt(body, version = 161) {
  return `#Ascii Scene\n#Version ${version}\n#Generator OpenSceneGraph 3.6.5\n\n${body}\n`;
}

/** Each value of a scene by its path. Objects met again give the path where they were first met. */
function valuesOf(root, omit) {
  const values = new Map();
  const firstPaths = new Map();
  const visit = (value, path) => {
    if (omit?.test(path) || value === undefined) return;
    if (typeof value !== "object") return void values.set(path, value);
    if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      return value.forEach((item, index) => visit(item, `${path}[${index}]`));
    }
    if (value.constructor !== Object) {
      values.set(path, firstPaths.get(value) ?? value.constructor.name);
      if (firstPaths.has(value)) return;
      firstPaths.set(value, path);
    }
    const keys = new Set([...Object.keys(value), ...setterNames(value)]);
    // Pixels count as a program sees them, however they are stored.
    if (keys.delete("deferredPixels")) keys.add("data");
    for (const key of [...keys.add("points")].sort()) {
      if (value instanceof StateSet && key === "entries") {
        const sorted = value.entries.toSorted((a, b) => keyOf(a).localeCompare(keyOf(b)));
        for (const entry of sorted) visit(entry, `${path}<${keyOf(entry)}>`);
      } else if (key === "children") {
        // The children of a Text are its letters, with the whole font.
        if (!(value instanceof Text)) {
          value.children.forEach((child, index) => visit(child, `${path}/${index}${child.name}`));
        }
      } else if (!key.endsWith("Watcher")) visit(value[key], `${path}.${key}`);
    }
  };
  visit(root, "");
  return values;
}

/** Asserts that two scenes have the same objects, sharing and values, but for paths that match `omit`. */
export function assertSameScene(actual, expected, omit) {
  const [found, wanted] = [valuesOf(actual, omit), valuesOf(expected, omit)];
  assert.ok(wanted.size > 5, "the expected scene is empty");
  const differences = [...new Set([...found.keys(), ...wanted.keys()])].flatMap((path) => {
    const [a, b] = [found.get(path), wanted.get(path)];
    // OSG writes text with six digits.
    const near = typeof a === "number" && Math.abs(a - b) <= 1e-5 * Math.max(1, Math.abs(b));
    return near || a === b ? [] : [`${path}: ${a}, expected ${b}`];
  });
  assert.ok(
    differences.length === 0,
    `${differences.length} differ:\n${differences.slice(0, 30).join("\n")}`,
  );
}
