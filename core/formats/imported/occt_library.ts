/** Open CASCADE, on the worker's thread: it turns the surfaces of STEP and IGES into triangles. */
import occtimportjs from "occt-import-js";
import type { Vec3 } from "../../base/math.ts";
import { gatherRows, weldRows } from "../../util/mesh/weld.ts";
import { type CadPart, type ImportFunction, SILENT } from "./jobs.ts";

interface OcctNode {
  name: string;
  meshes: number[];
  children: OcctNode[];
}

interface OcctMesh {
  name: string;
  color?: Vec3;
  brep_faces: { first: number; last: number; color: Vec3 | null }[];
  attributes: { position: { array: number[] }; normal?: { array: number[] } };
  index: { array: number[] };
}

/** A solid or shell, with a shape for each colour of its faces. */
function bodyOf({ name, color, brep_faces, attributes, index }: OcctMesh): CadPart {
  const vertices = Float32Array.from(attributes.position.array, (millimetres) => millimetres / 1e3);
  const normals = attributes.normal && new Float32Array(attributes.normal.array);
  const drawn = brep_faces.filter(({ first, last }) => last >= first);
  const byColor = Map.groupBy(drawn, (face) => String(face.color ?? color));
  const shapes = [...byColor.values()].map((faces): CadPart["shapes"][number] => {
    const corners = faces.flatMap(({ first, last }) => index.array.slice(3 * first, 3 * last + 3));
    const { kinds, firsts } = weldRows(new Uint32Array(corners), 1);
    const used = firsts.map((corner) => corners[corner]);
    const rgb = faces[0].color ?? color;
    return {
      mesh: {
        vertices: gatherRows(vertices, 3, used),
        normals: normals && gatherRows(normals, 3, used),
        indices: kinds,
      },
      color: rgb && [...rgb, 1],
    };
  });
  return { name, shapes, children: [] };
}

function partOf(node: OcctNode, meshes: readonly OcctMesh[]): CadPart {
  const bodies = node.meshes.map((index) => bodyOf(meshes[index]));
  const isOwn = (body: CadPart): boolean => !body.name || body.name === node.name;
  return {
    name: node.name,
    shapes: bodies.filter(isOwn).flatMap((body) => body.shapes),
    children: [
      ...bodies.filter((body) => !isOwn(body)),
      ...node.children.map((child) => partOf(child, meshes)),
    ],
  };
}

/** Starts the library. */
export async function load(): Promise<ImportFunction> {
  const occt = await occtimportjs({ ...SILENT });
  return ({ bytes, extension, deflection = 0.001 }) => {
    // The library's tolerances suit millimetres.
    const result = occt[extension === "step" ? "ReadStepFile" : "ReadIgesFile"](bytes, {
      linearUnit: "millimeter",
      linearDeflectionType: "bounding_box_ratio",
      linearDeflection: deflection,
    });
    return result.success ? partOf(result.root, result.meshes) : undefined;
  };
}
