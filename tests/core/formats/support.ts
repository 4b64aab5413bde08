/** Reads models from memory and looks into them. */
import assert from "node:assert/strict";
import { readNodeFile } from "../../../core/formats/registry.ts";
import { Geometry } from "../../../core/scene/geometry.ts";
import type { Node } from "../../../core/scene/node.ts";
import { descendants } from "../../../core/scene/node_visitor.ts";
import { primitiveIndices } from "../../../core/scene/primitives.ts";
import { faceNormals } from "../../../core/util/mesh/smoothing.ts";
import { TempFolder } from "../../support/process.ts";

export const TRIANGLE_OBJ = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

export function geometriesOf(node: Node): Geometry[] {
  return [...descendants(node)].filter((each) => each instanceof Geometry);
}

/** Reads a model, and keeps its warnings. */
export async function load(file: string, optionString?: string) {
  const warnings: string[] = [];
  const node = await readNodeFile(file, { optionString, onWarning: (text) => warnings.push(text) });
  const geometries = geometriesOf(node);
  return { node, warnings, geometries, geometry: geometries[0] };
}

/** Saves the files, and reads the first. */
export async function loadFiles(files: Record<string, unknown>, optionString?: string) {
  using dir = new TempFolder();
  const [first] = Object.entries(files).map(([name, content]) => dir.write(name, content));
  return await load(first, optionString);
}

export function assertClose(
  actual: ArrayLike<number> | undefined,
  expected: ArrayLike<number>,
  tolerance = 1e-5,
): void {
  const numbers = Array.from(actual ?? []);
  const isClose = numbers.length === expected.length &&
    numbers.every((value, i) => Math.abs(value - expected[i]) <= tolerance);
  assert(isClose, `expected ${Array.from(expected)}, got ${numbers}`);
}

/** The area of each triangle as seen from +z; negative if it faces away. */
export function areasOf(geometry: Geometry): number[] {
  const normals = faceNormals(geometry.vertices, primitiveIndices(geometry, 3));
  return [...normals].filter((_, i) => i % 3 === 2).map((z) => z / 2);
}

/** The area of triangles that must all face +z. */
export function areaOf(geometry: Geometry): number {
  const areas = areasOf(geometry);
  assert(areas.every((area) => area >= 0), `some triangles face away: ${areas}`);
  return areas.reduce((sum, area) => sum + area, 0);
}
