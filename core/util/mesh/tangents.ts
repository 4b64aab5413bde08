import type { Geometry } from "../../scene/geometry.ts";
import { assignPlainMesh, plainMeshOf, positionsOf, withCornerValues } from "./plain_mesh.ts";
import { smoothNormals } from "./smoothing.ts";

/** Makes the tangents that a normal map needs, as MikkTSpace and so most baking tools do. */
export class TangentSpaceGenerator {
  /**
   * Sets `geometry.tangents` from the texture coordinates of a unit, and `normals` if there are none.
   * Vertices are split where the texture is mirrored.
   */
  async generate(geometry: Geometry, unit = 0): Promise<void> {
    const { MeshoptTangents } = await import("meshoptimizer/tangents");
    await MeshoptTangents.ready;
    const mesh = plainMeshOf(geometry);
    const uv = mesh.channels.get(`texCoords${unit}`);
    if (!uv || uv.size < 2) {
      throw new RangeError(`Cannot make tangents: texture unit ${unit} has no s and t coordinates`);
    }
    const [xyz, triangles] = [positionsOf(mesh), mesh.indices[3]];
    if (triangles.length === 0) return;
    const normals = mesh.channels.get("normals")?.data ?? smoothNormals(xyz, triangles);
    mesh.channels.set("normals", { size: 3, data: normals });
    const data = MeshoptTangents.generateTangents(triangles, xyz, 3, normals, 3, uv.data, uv.size, [
      "Compatible",
    ]);
    assignPlainMesh(geometry, withCornerValues(mesh, "tangents", { size: 4, data }));
  }
}
