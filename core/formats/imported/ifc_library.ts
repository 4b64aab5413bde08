/** web-ifc, on the worker's thread. */
import * as ifc from "web-ifc";
import { linearColor } from "./colors.ts";
import type { CadMesh, CadPart, ImportFunction } from "./jobs.ts";

/** The relations that make the tree of site, building, storey and element. */
const RELATIONS = [
  [ifc.IFCRELCONTAINEDINSPATIALSTRUCTURE, "RelatingStructure", "RelatedElements"],
  [ifc.IFCRELAGGREGATES, "RelatingObject", "RelatedObjects"],
] as const;

function parentsIn(api: ifc.IfcAPI, model: number): Map<number, number> {
  const parents = new Map<number, number>();
  for (const [type, whole, parts] of RELATIONS) {
    const ids = api.GetLineIDsWithType(model, type);
    for (let i = 0; i < ids.size(); i++) {
      const relation = api.GetLine(model, ids.get(i));
      for (const part of relation[parts] ?? []) parents.set(part.value, relation[whole]?.value);
    }
  }
  return parents;
}

function meshOf(api: ifc.IfcAPI, model: number, id: number): CadMesh {
  const geometry = api.GetGeometry(model, id);
  const rows = api.GetVertexArray(geometry.GetVertexData(), geometry.GetVertexDataSize());
  const indices = api.GetIndexArray(geometry.GetIndexData(), geometry.GetIndexDataSize()).slice();
  const vertices = rows.filter((_, i) => i % 6 < 3);
  const normals = rows.filter((_, i) => i % 6 >= 3);
  geometry.delete();
  return { vertices, normals, indices };
}

function buildingOf(api: ifc.IfcAPI, model: number): CadPart {
  const root: CadPart = { name: "", shapes: [], children: [] };
  const parents = parentsIn(api, model);
  const parts = new Map<number, CadPart>();
  const meshes = new Map<number, CadMesh>();
  const partOf = (id: number | undefined): CadPart => {
    const known = id ? parts.get(id) : root;
    if (known) return known;
    const line = api.GetLine(model, id!);
    if (!line) return root;
    const type = api.GetNameFromTypeCode(line.type);
    const userData = { type, globalId: String(line.GlobalId?.value ?? "") };
    const part = { name: String(line.Name?.value || type), userData, shapes: [], children: [] };
    // Each relation is followed once, so a circle of them ends.
    const parentId = parents.get(id!);
    parents.delete(id!);
    const parent = partOf(parentId);
    if (parts.has(id!)) return parts.get(id!)!;
    parent.children.push(part);
    parts.set(id!, part);
    return part;
  };
  api.StreamAllMeshes(model, ({ expressID, geometries }) => {
    for (let i = 0; i < geometries.size(); i++) {
      const { geometryExpressID: id, color: { x, y, z, w }, flatTransformation } = geometries.get(
        i,
      );
      partOf(expressID).shapes.push({
        mesh: meshes.getOrInsertComputed(id, () => meshOf(api, model, id)),
        color: linearColor([x, y, z, w]),
        matrix: [...flatTransformation],
      });
    }
  });
  return root;
}

/** Starts the library. Its models are Y-up. */
export async function load(): Promise<ImportFunction> {
  const api = new ifc.IfcAPI();
  await api.Init(undefined, true);
  api.SetLogLevel(ifc.LogLevel.LOG_LEVEL_OFF);
  return ({ bytes }) => {
    const model = api.OpenModel(bytes);
    return model < 0 ? undefined : buildingOf(api, model);
  };
}
