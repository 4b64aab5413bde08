import { ClusterCullingCallback } from "../../../scene/cluster_culling.ts";
import { FLOAT, VEC3F } from "../codecs.ts";
import { type AnyClass, ignoredLinks, sceneClass, value } from "../fields.ts";
import { OBJECT } from "./object.ts";

export const CLUSTER_CULLING_CLASS: AnyClass = sceneClass(
  "ClusterCullingCallback",
  ClusterCullingCallback,
  [
    ...OBJECT,
    ...ignoredLinks("NestedCallback"),
    value("ControlPoint", VEC3F, "controlPoint"),
    value("Normal", VEC3F, "normal"),
    value("Radius", FLOAT, "radius"),
    value("Deviation", FLOAT, "deviation"),
  ],
);
