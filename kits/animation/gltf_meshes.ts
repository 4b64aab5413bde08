import type * as gltf from "@gltf-transform/core";
import { cross, normalize, subtract, type Vec3 } from "../../core/base/math.ts";
import { floatsOf } from "../../core/formats/gltf/read_meshes.ts";
import { Geometry } from "../../core/scene/geometry.ts";
import { forEachPrimitive } from "../../core/scene/primitives.ts";
import { copyShape } from "./copy_shape.ts";
import { MorphGeometry } from "./morph_geometry.ts";
import { RigGeometry } from "./skeleton.ts";
import type { VertexInfluence } from "./skin.ts";

type Gather = (accessor: gltf.Accessor | null, size: number) => Float32Array | undefined;

/** A primitive with its targets and joints. `plain` has each vertex's number in the file as attribute 0. */
export function deformedGeometry(
  plain: Geometry,
  primitive: gltf.Primitive,
  joints: readonly string[] | null,
): MorphGeometry {
  const numbers = plain.vertexAttribs[0]!.data;
  const gather: Gather = (accessor, size) => {
    if (!accessor) return undefined;
    const all = floatsOf(accessor, size);
    return new Float32Array(size * numbers.length)
      .map((_, i) => all[size * numbers[Math.floor(i / size)] + i % size] ?? 0);
  };
  const isFlat = !primitive.getAttribute("NORMAL") && plain.normals;
  const morphTargets = primitive.listTargets().map((target) => {
    const vertices = gather(target.getAttribute("POSITION"), 3) ?? new Float32Array(0);
    return new Geometry({
      name: target.getName(),
      vertices,
      normals: isFlat
        ? flatNormalOffsets(plain, vertices)
        : gather(target.getAttribute("NORMAL"), 3),
      tangents: gather(target.getAttribute("TANGENT"), 4),
    });
  });
  const shape = joints
    ? new RigGeometry({ influences: influencesOf(primitive, joints, gather) })
    : new MorphGeometry();
  return Object.assign(copyShape(plain, shape), { morphTargets, method: "RELATIVE" as const });
}

/** How a target turns the faces of a mesh that came without normals. */
function flatNormalOffsets(plain: Geometry, offsets: Float32Array): Float32Array {
  const { vertices } = plain, out = new Float32Array(vertices.length);
  const moved = (vertex: number): Vec3 =>
    [0, 1, 2].map((i) => vertices[3 * vertex + i] + (offsets[3 * vertex + i] ?? 0)) as never;
  forEachPrimitive(plain, 3, (a, b, c) => {
    const normal = normalize(cross(subtract(moved(b), moved(a)), subtract(moved(c), moved(a))));
    for (const at of [3 * a, 3 * b, 3 * c]) {
      for (let i = 0; i < 3; i++) out[at + i] = normal[i] - plain.normals![at + i];
    }
  });
  return out;
}

function influencesOf(
  primitive: gltf.Primitive,
  joints: readonly string[],
  gather: Gather,
): VertexInfluence[] {
  const all = joints.map((name) => ({ name, indices: [] as number[], weights: [] as number[] }));
  for (let set = 0;; set++) {
    const bones = gather(primitive.getAttribute(`JOINTS_${set}`), 4);
    const weights = gather(primitive.getAttribute(`WEIGHTS_${set}`), 4);
    if (!bones || !weights) return all.filter(({ indices }) => indices.length > 0);
    weights.forEach((weight, i) => {
      if (!(weight > 0)) return;
      all[bones[i]]?.indices.push(i >> 2);
      all[bones[i]]?.weights.push(weight);
    });
  }
}
