/** Morphing and skinning in the vertex stage. */
import type { Shade } from "../../viewer/render/state/extension.ts";
import {
  BONES_ATTRIB,
  type DeformationValues,
  LOOKUP_ATTRIB,
  WEIGHTS_ATTRIB,
} from "./deformation.ts";

const LOOKUP = `in.attrib${LOOKUP_ATTRIB}`;

function morphing(parts: number): string {
  return `
    let list = animationPose[0];
    for (var i = u32(list.x); i < u32(list.x + list.y); i++) {
      let entry = animationPose[i];
      let at = u32(entry.x) + ${parts} * u32(${LOOKUP}.x);
      out.position += entry.y * animationOffsets[at];
      ${parts > 1 ? "out.normal += entry.y * animationOffsets[at + 1].xyz;" : ""}
      ${parts > 2 ? "out.tangent += entry.y * animationOffsets[at + 2];" : ""}
    }
    ${parts > 1 ? "out.normal /= max(length(out.normal), 1e-20);" : ""}`;
}

function skinning(influences: number): string {
  const terms = [..."xyzw".slice(0, influences)].map((part) =>
    `animationBone(in.attrib${BONES_ATTRIB}.${part}) * in.attrib${WEIGHTS_ATTRIB}.${part}`
  );
  const further = `
    for (var i = u32(${LOOKUP}.y); i < u32(${LOOKUP}.y + ${LOOKUP}.z); i++) {
      rows += animationBone(animationInfluences[i].x) * animationInfluences[i].y;
    }`;
  return `
    var rows = ${terms.join(" + ")};
    ${influences > 4 ? further : ""}
    out.position = vec4f(out.position * rows, 1);
    out.normal = vec4f(out.normal, 0) * rows;
    out.tangent = vec4f(vec4f(out.tangent.xyz, 0) * rows, out.tangent.w);`;
}

export const shade: Shade<DeformationValues> = (values, { device }) => {
  const { influences, morphParts, poseLength } = values;
  if (
    ![influences, morphParts, poseLength].every((count) => Number.isInteger(count) && count >= 0)
  ) {
    throw new Error("expected counts of influences, morph parts and pose vectors");
  }
  if (influences + morphParts === 0) return undefined;
  const fits = 16 * poseLength <= device.limits.maxUniformBufferBindingSize;
  return {
    deform: "animationDeform",
    uniformArrays: fits ? [{ name: "animationPose", length: poseLength }] : [],
    vertex: `
      fn animationBone(bone: f32) -> mat3x4f {
        let at = 1 + 3 * u32(bone);
        return mat3x4f(animationPose[at], animationPose[at + 1], animationPose[at + 2]);
      }
      fn animationDeform(in: Vertex) -> Vertex {
        var out = in;
        ${morphParts > 0 ? morphing(morphParts) : ""}
        ${influences > 0 ? skinning(influences) : ""}
        return out;
      }`,
  };
};
