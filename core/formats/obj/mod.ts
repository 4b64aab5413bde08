import { InputError } from "../../base/errors.ts";
import { Geometry } from "../../scene/geometry.ts";
import { Geode, Group } from "../../scene/group.ts";
import type { Node } from "../../scene/node.ts";
import { Material } from "../../state/lighting.ts";
import { OFF } from "../../state/state_set.ts";
import { drawElements } from "../../util/mesh/plain_mesh.ts";
import { smooth, smoothNormals } from "../../util/mesh/smoothing.ts";
import { gatherRows, weldRows } from "../../util/mesh/weld.ts";
import type { ReadContext, ReaderWriter } from "../reader_writer.ts";
import { forEachInParallel } from "../../base/parallel.ts";
import { MaterialLibrary } from "./materials.ts";
import { ObjFile, type ObjPart } from "./parse.ts";

function geometryOf(file: ObjFile, part: ObjPart, facets: boolean): Geometry {
  const rows = part.rows.view();
  const { kinds, firsts } = weldRows(rows, 3);
  const gather = (values: Float32Array, width: number, column: number): Float32Array =>
    gatherRows(values, width, firsts.map((row) => rows[3 * row + column]));
  const geometry = new Geometry({
    vertices: gather(file.positions.data, 3, 0),
    primitiveSets: [drawElements(part.corners, kinds, firsts.length)],
  });
  if (file.colors.length > 0) geometry.colors = gather(file.colors.data, 4, 0);
  if (part.hasTexCoords) {
    geometry.texCoords = [{ size: 2, data: gather(file.texCoords.data, 2, 1) }];
  }
  if (part.hasNormals) geometry.normals = gather(file.normals.data, 3, 2);
  else if (facets) smooth(geometry, 0);
  else if (part.corners === 3) geometry.normals = smoothNormals(geometry.vertices, kinds);
  return geometry;
}

/** A file of vertices alone, as scanners write. */
function pointCloudOf({ positions, normals, colors }: ObjFile): Geometry {
  return new Geometry({
    vertices: positions.copy(),
    normals: normals.length === positions.length ? normals.copy() : undefined,
    colors: colors.length > 0 ? colors.copy() : undefined,
    primitiveSets: [{ mode: "POINTS", first: 0, count: positions.length / 3 }],
  });
}

/** Lines and points without normals cannot be lit, so they show their plain colour. */
function geodeOf(geometry: Geometry, name: string): Geode {
  const geode = new Geode({ name, children: [geometry] });
  if (geometry.normals) return geode;
  geode.getOrCreateStateSet().setMode("LIGHTING", OFF);
  const material = geometry.stateSet?.getAttribute(Material);
  if (material && !geometry.colors) {
    geometry.colors = new Float32Array(material.diffuse);
    geometry.colorBinding = "OVERALL";
  }
  return geode;
}

async function readNode(bytes: Uint8Array, context: ReadContext): Promise<Node> {
  const file = new ObjFile(bytes, context);
  if (file.positions.length === 0) {
    const clue = file.unknown ? ` (${file.unknown})` : "";
    throw new InputError(`expected an OBJ model, found no vertices${clue}`, context);
  }
  if (file.unknown) context.warn(file.unknown);
  const materials = new MaterialLibrary(context);
  for (const library of file.libraries) await materials.read(library);
  // Their images are decoded side by side.
  const used = [...file.parts.values()].filter(({ rows }) => rows.length > 0);
  const names = new Set(used.map(({ material }) => material));
  await forEachInParallel(names, (name) => materials.stateSetOf(name));
  const facets = context.option("generateFacetNormals") !== undefined;
  const group = new Group();
  for (const part of file.parts.values()) {
    if (part.rows.length === 0) continue;
    const geometry = geometryOf(file, part, facets);
    geometry.stateSet = await materials.stateSetOf(part.material);
    group.addChild(geodeOf(geometry, part.name));
  }
  if (file.parts.size === 0) group.addChild(geodeOf(pointCloudOf(file), ""));
  return file.positions.place(group, context);
}

/** Wavefront OBJ with its MTL materials, shown as osgviewer shows it. */
export const readerWriters: readonly ReaderWriter[] = [
  { name: "Wavefront OBJ", extensions: ["obj"], readNode },
];
